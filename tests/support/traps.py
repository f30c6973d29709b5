"""Seeded instances of up to four customers, made of what trips up exact methods.

Whole numbers make ties and exactly empty batteries common. Roads are missing, one-way, of no
length, or a big number; stations lie on the way home or are short cuts.
"""

from tests.support.mixes import Json, Mixer


def random_trap(seed: int) -> Json:
    """The content of a valid instance file, which may have no complete plan."""
    return _Trapper(seed).trap()


class _Trapper(Mixer):
    def trap(self) -> Json:
        self.richness = self.choice([0, 0.15, 0.3, 0.5])
        depots = [{"id": f"D{i}"} for i in range(self.choice([1, 1, 1, 2]))]
        customers = [self.customer(i) for i in range(self.choice([1, 2, 2, 3, 3, 3, 4]))]
        stations = [self.station(i) for i in range(self.choice([0, 1, 1, 1, 2, 2]))]
        travel = self.choice([self.plane, self.roads])(depots, customers, stations)
        return {
            "format": "evrp-heri/instance",
            "version": 1,
            "charging": self.choice(["partial", "partial", "full"]),
            "travel": travel,
            "depots": depots,
            "vehicle_types": [self.vehicle(i, depots) for i in range(self.choice([1, 1, 2]))],
            "stations": stations,
            "customers": customers,
        }

    def window(self, latest_start: int, *widths: int) -> list[int]:
        start = self.randint(0, latest_start)
        return [start, start + self.choice(widths)]

    def customer(self, index: int) -> Json:
        return {"id": f"C{index}", "demand": self.randint(0, 5)} | self.some(
            service_min=self.choice([0, 10]),
            window=self.window(150, 0, 30, 200),
            skip_penalty=self.choice([0, 20, 60, 200, 1e6, 1e9]),
        )

    def station(self, index: int) -> Json:
        common = {"id": f"S{index}"} | self.some(
            window=self.window(60, 60, 300), capacity=self.choice([0, 1, 1, 1])
        )
        if self.random() < 0.7:
            power = self.choice([30, 60, 600, [[0, 120], [0.5, 30]], [[0, 30], [0.5, 120]]])
            price = self.choice([0.5, 2, [[0, 2], [60, 0]], [[0, 0], [40, 1]]])
            return common | {"kind": "charge", "power_kw": power} | self.some(price_per_kwh=price)
        extras = self.some(
            price_per_swap=self.choice([1, 25]),
            batteries=self.randint(0, 2),
            recharge_min=self.choice([0, 60]),
        )
        return common | {"kind": "swap", "swap_min": self.choice([0, 5])} | extras

    def vehicle(self, index: int, depots: list[Json]) -> Json:
        size = self.choice([30, 40, 50, 60, 80])
        basics = {
            "id": f"V{index}",
            "battery_kwh": size,
            "consumption_kwh_per_km": self.choice([0, 0.5, 1, 1, 1, 1]),
            "load_capacity": self.choice([5, 8, 20]),
        }
        return basics | self.some(
            depot=self.choice(depots)["id"],
            count=self.randint(1, 2),
            initial_kwh=self.choice([size // 2, size - 10]),
            reserve_kwh=5,
            can_swap=self.random() < 0.5,
            fixed_cost=self.choice([10, 100, 1e5]),
            cost_per_km=self.choice([0, 1e-3, 2]),
            cost_per_hour=self.choice([6, 60]),
            shift=self.window(30, 150, 400),
            max_duration_min=self.choice([100, 200]),
        )

    def plane(self, depots: list[Json], customers: list[Json], stations: list[Json]) -> Json:
        """Stations lie between the depots and the customers."""
        across = self.choice([0, 5])
        for places, near, far in [(depots, 0, 2), (stations, 0, 25), (customers, 20, 40)]:
            for place in places:
                place.update(x=self.randint(near, far), y=self.randint(-across, across))
        return {"metric": "euclidean", "speed_kmh": 60}

    def roads(self, depots: list[Json], customers: list[Json], stations: list[Json]) -> Json:
        """A one-way ring through all places, and some other roads."""
        ids = [place["id"] for place in (*depots, *customers, *stations)]
        self.shuffle(ids)
        density, no_road = self.choice([0.1, 0.4, 0.7, 1]), self.choice([None, None, 1080, 99_999])

        def length(a: int, b: int) -> int | None:
            if b == (a + 1) % len(ids):
                return self.choice([0, 1, 5, 10, 20])
            return self.choice([0, 3, 10, 25, 40]) if self.random() < density else no_road

        span = range(len(ids))
        km = [[0 if a == b else length(a, b) for b in span] for a in span]
        minutes = [[leg and leg * self.choice([0, 1, 1, 1, 2]) for leg in row] for row in km]
        return {"metric": "matrix", "ids": ids, "distance_km": km, "duration_min": minutes}
