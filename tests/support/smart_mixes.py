"""The other seeded mixes, with smart charging and several shifts laid over them."""

import random

from tests.support.mixes import Json
from tests.support.rule_mixes import grid_day, rest_of_day
from tests.support.swap_mixes import swap_day


def smart_day(
    seed: int, most_customers: int = 10, *, shifts: bool = False, under_way: bool = False
) -> Json:
    """A `grid_day`, `rest_of_day` or `swap_day` with a yard. Customers may be impossible to serve.

    With `shifts`, most types have several, and the customers are spread over them.
    """
    if seed % 4 == 3:
        data = swap_day(seed, most_customers, under_way=under_way)
    else:
        data = (rest_of_day if under_way else grid_day)(seed, most_customers)
    mixer = _SmartMixer(f"smart {seed}")
    mixer.add_yards(data)
    if shifts:
        mixer.add_shifts(data)
    return data


class _SmartMixer(random.Random):
    def some(self, **fields: object) -> Json:
        return {name: value for name, value in fields.items() if self.random() < self.richness}

    def steps(self, low: float, high: float) -> float | list[list[float]]:
        starts = [0, *sorted(self.uniform(0, 700) for _ in range(self.randint(1, 5)))]
        steps = [[start, self.uniform(low, high)] for start in starts]
        return self.choice([steps[0][1], steps, steps])

    def add_yards(self, data: Json) -> None:
        self.richness = self.choice([0.2, 0.5, 0.8])
        for depot in data["depots"]:
            self.add_chargers(depot, data["stations"])
        if data["travel"]["metric"] == "matrix":
            _list_without_roads(data["travel"], data["stations"])
        chargers = [station for station in data["stations"] if station["kind"] == "charge"]
        for charger in chargers:
            power = charger["power_kw"]
            lowest = min(kw for _, kw in power) if isinstance(power, list) else power
            charger |= self.some(
                min_kw=min(lowest, self.choice([1.4, 4.2, 9])),
                efficiency=self.uniform(0.8, 1),
                current="ac",
            )
            self.connect(charger, chargers[0])
        for station in data["stations"]:
            if self.random() < self.richness / 2:
                station.pop("window", None)
                opens = [0, *(self.uniform(0, 600) for _ in range(2))][self.randint(0, 1) :]
                station["windows"] = [[at, at + self.choice([0, 30, 120])] for at in opens]
        for van in data["vehicle_types"]:
            if "battery_kwh" in van:
                van |= self.some(
                    max_ac_kw=self.choice([3.7, 7.4, 11]),
                    leave_kwh=van["battery_kwh"] * self.choice([0.3, 0.8, 1]),
                )

    def add_chargers(self, depot: Json, stations: list[Json]) -> None:
        names = [depot["charger"]] if "charger" in depot else []
        for number in range(self.choice([0, 1] if names else [0, 1, 1, 2])):
            place = {axis: depot[axis] for axis in ("x", "y", "lat", "lon") if axis in depot}
            charger = {"id": f"Y{depot['id']}{number}", "kind": "charge"} | place
            charger |= {"power_kw": self.choice([7.4, 11, 22, 50])} | self.some(
                capacity=self.choice([1, 1, 2, 4]),
                price_per_kwh=self.steps(self.choice([-0.2, 0, 0]), 1),
                site_kw=self.steps(3, 40),
            )
            stations.append(charger)
            names.append(charger["id"])
        if names:
            depot["charger"] = names if len(names) > 1 else self.choice([names, names[0]])

    def connect(self, charger: Json, first: Json) -> None:
        if charger is not first and self.random() < self.richness:
            charger.pop("site_kw", None)
            charger["site"] = first["id"]
            return
        charger |= self.some(site_load_kw=self.steps(-10, 25))
        if self.random() < self.richness:
            charger["peak_cost_per_kw"] = self.choice([0.1, 1, 10])
            charger |= self.some(peak_paid_kw=self.uniform(0, 30))

    def add_shifts(self, data: Json) -> None:
        """A period is a day, or so short that one shift may begin as the last ends."""
        count, period = self.choice([2, 2, 3, 5]), self.choice([240, 400, 1440])
        for van in data["vehicle_types"]:
            if self.random() < 0.8:
                for name in ("shift", "end_depot", "returns"):
                    van.pop(name, None)
                opens = self.choice([0, 60, 120])
                length = min(period, self.choice([150, 240, 500]))
                days = [day for day in range(count) if day == 0 or self.random() < 0.85]
                van["shifts"] = [[opens + d * period, opens + d * period + length] for d in days]
                if "start_at" not in van and self.random() < 0.6:
                    van["count"] = self.choice([1, 1, 2])
        for customer in data["customers"]:
            if "on_board" not in customer:
                self.postpone(customer, [period * day for day in range(count)])
        for station in data["stations"]:
            if self.random() < 0.7 and (spans := _taken_windows(station)):
                station["windows"] = _repeated(spans, [period * day for day in range(count)])

    def postpone(self, customer: Json, offsets: list[float]) -> None:
        """To one of the periods, or to any of several."""
        chosen = sorted(self.sample(offsets, self.choice([1, 1, 2])))
        if spans := _taken_windows(customer):
            customer["windows"] = _repeated(spans, chosen)
        if "release_min" in customer:
            customer["release_min"] += chosen[0]


def _list_without_roads(travel: Json, stations: list[Json]) -> None:
    new = [station["id"] for station in stations if station["id"] not in travel["ids"]]
    travel["ids"] += new
    for name in travel.keys() & {"distance_km", "duration_min", "energy_km"}:
        rows = [row + [None] * len(new) for row in travel[name]]
        travel[name] = rows + [[0 if a == b else None for b in travel["ids"]] for a in new]


def _taken_windows(place: Json) -> list[list[float]]:
    return [place.pop("window")] if "window" in place else place.pop("windows", [])


def _repeated(spans: list[list[float]], offsets: list[float]) -> list[list[float]]:
    return [[opens + offset, closes + offset] for offset in offsets for opens, closes in spans]
