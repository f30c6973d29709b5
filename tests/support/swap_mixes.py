"""The other seeded mixes, with swaps by the kWh, kinds of pack and fuel vehicles laid over them."""

import random

from tests.support.mixes import Json
from tests.support.rule_mixes import grid_day, rest_of_day
from tests.support.tight_mixes import tight_mix

OF_A_BATTERY = (
    "battery_kwh", "consumption_kwh_per_km", "initial_kwh", "reserve_kwh", "end_kwh",
    "max_charge_kw", "load_kwh_per_km", "pack", "max_ac_kw", "leave_kwh",
)  # fmt: skip


def swap_day(seed: int, most_customers: int = 10, *, under_way: bool = False) -> Json:
    """A `grid_day` or a `rest_of_day`. Some of its prices are negative, and some packs busy."""
    data = (rest_of_day if under_way else grid_day)(seed, most_customers)
    return _SwapMixer(f"swap {seed}").laid_over(data, is_whole=True)


def tight_swap_mix(seed: int) -> Json:
    """A `tight_mix` with a swap station, and only the fields that the MIP honours."""
    return _SwapMixer(f"swap {seed}").laid_over(tight_mix(seed), is_whole=False)


class _SwapMixer(random.Random):
    def laid_over(self, data: Json, *, is_whole: bool) -> Json:
        vans, at_depots = data["vehicle_types"], {d.get("charger") for d in data["depots"]}
        for van in vans:
            if self.random() < 0.2:
                for name in OF_A_BATTERY:
                    van.pop(name, None)
                van["cost_per_km"] = van.get("cost_per_km", 1) + self.uniform(0, 1)
            elif self.random() < 0.5:
                van |= {"pack": self.choice(["large", "small"]), "can_swap": True}
        kinds = sorted({van.get("pack", van["id"]) for van in vans})
        stations = [station for station in data["stations"] if station["id"] not in at_depots]
        if stations and all(station["kind"] == "charge" for station in stations):
            for name in ("power_kw", "price_per_kwh", "setup_min", "site_kw"):
                stations[0].pop(name, None)
            stations[0] |= {"kind": "swap", "swap_min": self.choice([0, 5, 12])}
        for station in stations:
            if station["kind"] == "swap":
                self.stock(station, kinds)
                self.price(station, -0.5 if is_whole and self.random() < 0.15 else 0)
                if is_whole and "batteries" in station and self.random() < 0.3:
                    self.take_packs(station)
        return data

    def stock(self, station: Json, kinds: list[str]) -> None:
        if self.random() < 0.6:
            stocked = (kind for kind in kinds if self.random() < 0.9)
            station["batteries"] = {kind: self.choice([1, 1, 1, 2, 3]) for kind in stocked}
        if self.random() < 0.6:
            station.pop("recharge_min", None)
            station.setdefault("batteries", self.choice([1, 2]))
            station["recharge_kw"] = self.uniform(4, 30)

    def price(self, station: Json, lowest: float) -> None:
        starts = [0, *sorted(self.uniform(20, 300) for _ in range(self.randint(1, 3)))]
        steps = [[start, self.uniform(lowest, 3)] for start in starts]
        station["price_per_kwh"] = self.choice([0, steps[0][1], steps[0][1], steps, steps])

    def take_packs(self, station: Json) -> None:
        def spans(packs: int) -> list[list[float]]:
            starts = (self.choice([0, self.uniform(0, 200)]) for _ in range(packs))
            return [[start, start + self.uniform(10, 200)] for start in starts]

        packs = station["batteries"]
        by_kind = isinstance(packs, dict)
        station["busy_packs"] = {k: spans(n) for k, n in packs.items()} if by_kind else spans(packs)


def long_haul(seed: int) -> Json:
    """One truck, which needs several charges or metered swaps to serve one far customer."""
    draw = _SwapMixer(f"haul {seed}")
    charger = {"kind": "charge", "power_kw": draw.choice([30, 60, 120])}
    charger |= {"price_per_kwh": draw.uniform(0.1, 1), "x": draw.uniform(30, 90)}
    swap = {"kind": "swap", "swap_min": 6, "price_per_swap": draw.choice([0, 10])}
    draw.price(swap, 0)
    draw.stock(swap, ["truck"])
    truck = {"id": "truck", "battery_kwh": 100, "consumption_kwh_per_km": 1, "count": 1}
    truck |= {"cost_per_hour": draw.choice([0, 10, 40]), "shift": [0, draw.uniform(330, 600)]}
    return {
        "charging": draw.choice(["partial", "partial", "partial", "full"]),
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "vehicle_types": [truck],
        "stations": [
            {"id": "S0", "y": draw.uniform(-5, 5)} | charger,
            {"id": "S1", "x": draw.uniform(85, 110), "y": draw.uniform(-5, 5)} | swap,
        ],
        "customers": [{"id": "C", "x": draw.uniform(100, 140), "y": 0, "service_min": 20}],
    }
