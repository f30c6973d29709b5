"""Seeded random instances with the rules about goods, people, ends, energy and vans under way."""

import math
import random
import warnings
from collections.abc import Collection
from functools import cache
from typing import Any

import evrp_heri as ev
from tests.support.mixes import Json, Mixer

RULES = (
    "charging", "dimensions", "pickup", "deliver_to", "windows", "release_min", "skills",
    "end_depot", "returns", "end_kwh", "reload_depots", "breaks", "max_km", "max_stops",
)  # fmt: skip
GRID_RULES = ("energy_km", "load_kwh_per_km", "setup_min", "site_kw", "charger", "start_at", "busy")


def random_day(seed: int, most_customers: int = 10) -> Json:
    """A mix of `RULES` and the paper's. Some customers may be impossible to serve."""
    return _DayMixer(seed).day(most_customers)


def grid_day(seed: int, most_customers: int = 10) -> Json:
    """A `random_day` with the rules about energy and the grid, and stations that are busy."""
    return _GridMixer(seed).day(most_customers)


def rest_of_day(seed: int, most_customers: int = 10) -> Json:
    """A `grid_day` with vans under way: every feature of the format. They may be stranded."""
    mixer = _GridMixer(seed)
    return mixer.set_off(mixer.day(most_customers))


def mixed_instance(seed: int) -> ev.Instance:
    """A `grid_day` that is busy enough for vans to charge, queue and reload."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ev.InputWarning)
        return ev.Instance.from_dict(grid_day(seed, 14))


@cache
def mixed_day(seed: int) -> tuple[ev.Instance, ev.Plan]:
    instance = mixed_instance(seed)
    return instance, ev.solve(instance, max_iterations=30, threads=1).plan


def tiny_day(seed: int, rules: Collection[str]) -> Json:
    """Three or four customers, with these of `RULES` drawn so tight that they tend to matter.

    Stations have plugs for all, and one power and price, so that each route can be solved alone.
    """
    return _TinyMixer(f"{seed}").day(rules)


def tiny_grid_day(seed: int, rules: Collection[str]) -> Json:
    """A `tiny_day` that needs charging, with these of `RULES` and `GRID_RULES`.

    With `site_kw` or `busy` it has one van, so that routes still share nothing.
    """
    return _TinyGridMixer(f"{seed}").day(rules)


class _DayMixer(Mixer):
    def day(self, most_customers: int) -> Json:
        data = self.instance(most_customers)
        self.richness = self.choice([0.1, 0.25, 0.5, 0.8])
        self.names = self.choice([(), (), ("kg",), ("kg", "parcels"), ("kg", "m3", "parcels")])
        self.skills = ["fridge", "lift", data["vehicle_types"][-1]["id"]]
        for depot in data["depots"]:
            depot |= self.some(reload_min=self.uniform(0, 30))
        for station in data["stations"]:
            station |= self.rarely(skills=self.sample(self.skills, 1))
        for vehicle in data["vehicle_types"]:
            self.equip(vehicle, [depot["id"] for depot in data["depots"]])
        for customer in data["customers"]:
            self.vary(customer)
        shuffled = self.sample(data["customers"], len(data["customers"]))
        for sender, receiver in zip(shuffled[::2], shuffled[1::2], strict=False):
            sender |= self.rarely(deliver_to=receiver["id"])
        return data

    def rarely(self, **fields: Any) -> Json:
        return self.some(**fields) if self.random() < 0.5 else {}

    def amount(self, low: float, high: float) -> float | dict[str, float]:
        if not self.names:
            return self.uniform(low, high)
        return {name: self.uniform(low, high) for name in self.names if self.random() < 0.8}

    def equip(self, vehicle: Json, depots: list[str]) -> None:
        if "load_capacity" in vehicle or self.random() < self.richness:
            vehicle["load_capacity"] = self.amount(5, 25)
        breaks = [
            {"duration_min": self.choice([5, 30, 45]), "window": self.window(300, 0, 150)}
            for _ in range(self.choice([1, 1, 2, 3]))
        ]
        vehicle |= self.some(
            reload_depots=self.sample(depots, self.randint(1, len(depots))),
            end_kwh=vehicle["battery_kwh"] * self.uniform(0, 0.7),
            breaks=breaks,
        )
        vehicle |= self.rarely(max_km=self.uniform(40, 300), max_stops=self.randint(0, 5))
        vehicle |= self.some(**self.choice([{"returns": False}, {"end_depot": depots[-1]}]))
        vehicle["skills"] = [skill for skill in self.skills[:2] if self.random() < 0.7]

    def vary(self, customer: Json) -> None:
        if "demand" in customer or self.random() < self.richness:
            customer["demand"] = self.amount(0, 10)
        customer |= self.some(pickup=self.amount(0, 10))
        customer |= self.rarely(
            release_min=self.uniform(0, 200), skills=self.sample(self.skills, self.randint(1, 2))
        )
        if "window" not in customer:
            windows = [self.window(450, 0, 90) for _ in range(self.randint(1, 3))]
            customer |= self.some(windows=windows)


class _GridMixer(_DayMixer):
    def day(self, most_customers: int) -> Json:
        data = super().day(most_customers)
        self.richness = self.choice([0.25, 0.5, 0.8])
        chargers = [station for station in data["stations"] if station["kind"] == "charge"]
        for charger in chargers:
            charger |= self.some(setup_min=self.uniform(0, 15), site_kw=self.site_kw())
        for station in data["stations"]:
            cuts = sorted(self.uniform(0, 400) for _ in range(4))
            station |= self.rarely(busy=[cuts[2:], cuts[:2]][: self.randint(1, 2)])
        for depot in data["depots"]:
            if chargers and self.random() < 0.7:
                depot["charger"] = self.choice(chargers)["id"]
        for vehicle in data["vehicle_types"]:
            vehicle |= self.some(
                load_kwh_per_km=self.amount(0, 0.01),
                initial_kwh=vehicle["battery_kwh"] * self.choice([0, 0.2, 0.5]),
            )
        if rows := data["travel"].get("distance_km"):
            slopes = [[km and km * self.uniform(0, 1.8) for km in row] for row in rows]
            data["travel"] |= self.some(energy_km=slopes)
        return data

    def site_kw(self) -> float | list[list[float]]:
        limit = self.steps(400, 5, 80)
        if isinstance(limit, list) and self.random() < 0.4:
            self.choice(limit)[1] = self.choice([0, 1e15])
        return limit

    def set_off(self, data: Json) -> Json:
        places = [*data["depots"], *data["customers"], *data["stations"]]
        vans = data["vehicle_types"]
        for van in self.sample(vans, self.randint(1, len(vans))):
            van |= {"start_at": self.choice(places)["id"], "count": self.choice([1, None])}
            van["initial_kwh"] = van["battery_kwh"] * self.uniform(0.6, 1)
            van |= self.some(initial_load=self.amount(0, 5))
            for customer in data["customers"]:
                customer |= self.rarely(on_board=van["id"])
        return data


class _TinyMixer(random.Random):
    """Each rule draws its figures whether it is used or not, so the rest stays the same."""

    def day(self, rules: Collection[str]) -> Json:
        customers = [self.customer(f"C{index}") for index in range(self.choice([3, 3, 4]))]
        # An early call keeps a van from leaving after the breaks.
        customers[0] |= {"window": self.span(10, 45, 70)}
        vans = [self.van("V0", 20), self.van("V1", 35)]
        data = {
            "charging": self.choice(["partial", "partial", "full"]),
            "travel": {"metric": "euclidean", "speed_kmh": 60},
            "depots": [self.place(name) | {"reload_min": self.randint(0, 15)} for name in "DE"],
            "vehicle_types": vans,
            "stations": [self.station()],
            "customers": customers,
        }
        for rule, changes in self.changes(customers, vans, data["stations"][0]).items():
            for item, fields in changes if rule in rules else ():
                item |= fields
        for customer in customers:
            if "windows" in customer:
                customer.pop("window", None)
        if "dimensions" in rules:
            self.split_amounts(customers, vans)
        return data

    def place(self, name: str) -> Json:
        return {"id": name, "x": self.randint(-25, 25), "y": self.randint(-25, 25)}

    def span(self, latest_start: int, least: int, most: int) -> list[int]:
        start = self.randint(0, latest_start)
        return [start, start + self.randint(least, most)]

    def customer(self, name: str) -> Json:
        fields = {"demand": self.randint(2, 6), "service_min": self.randint(0, 25)}
        timed = {"window": self.span(150, 60, 150)}
        optional = {"skip_penalty": self.randint(40, 200)}
        return self.place(name) | fields | self.choice([{}, {}, timed, timed, optional])

    def van(self, name: str, fixed_cost: int) -> Json:
        return {
            "id": name,
            "count": 1,
            "load_capacity": self.randint(8, 14),
            "battery_kwh": 40,
            "consumption_kwh_per_km": 0.15,
            "fixed_cost": fixed_cost,
            "cost_per_hour": self.choice([0, 30, 30]),
            "shift": [0, 480],
        }

    def station(self) -> Json:
        charger = {"kind": "charge", "power_kw": self.choice([11, 22, 50]), "price_per_kwh": 0.5}
        swap = {"kind": "swap", "swap_min": 10, "price_per_swap": 8}
        return self.place("S") | self.choice([charger, charger, charger, swap])

    def changes(
        self, customers: list[Json], vans: list[Json], station: Json
    ) -> dict[str, list[tuple[Json, Json]]]:
        """For each rule, the items that it changes, with their new fields."""
        sender, receiver = self.sample(customers, 2)
        rests = [
            {"duration_min": 30, "window": [self.randint(20, 60), self.randint(60, 85)]},
            {"duration_min": 15, "window": [90, self.randint(100, 150)]},
        ]
        return {
            "charging": [(v, {"consumption_kwh_per_km": self.uniform(0.4, 0.6)}) for v in vans],
            "pickup": [(c, {"pickup": self.randint(2, 9)}) for c in customers[1:]],
            "deliver_to": [(sender, {"pickup": self.randint(2, 6), "deliver_to": receiver["id"]})],
            "windows": [
                (c, {"windows": [self.span(70, 5, 25), [t + 130 for t in self.span(90, 5, 40)]]})
                for c in customers[:2]
            ],
            "release_min": [(c, {"release_min": self.randint(60, 200)}) for c in customers[-2:]],
            "skills": [
                (customers[0], {"skills": ["fridge"]}),
                (customers[1], {"skills": self.choice([[], ["V0"], ["V1"]])}),
                (station, {"skills": self.choice([[], ["fridge"]])}),
                (vans[1], {"skills": ["fridge"]}),
            ],
            "end_depot": [(vans[0], {"end_depot": "E"})],
            "returns": [(vans[1], {"returns": False})],
            "end_kwh": [(v, {"end_kwh": self.randint(24, 32)}) for v in vans],
            "reload_depots": [
                (v, {"reload_depots": self.choice([["D"], ["D", "E"]])}) for v in vans
            ],
            "breaks": [(v, {"breaks": rests[: self.choice([1, 1, 2])]}) for v in vans],
            "max_km": [(v, {"max_km": 8 * v["load_capacity"]}) for v in vans],
            "max_stops": [(v, {"max_stops": 1 + v["load_capacity"] % 2}) for v in vans],
        }

    def split_amounts(self, customers: list[Json], vans: list[Json]) -> None:
        for customer in customers:
            for field in ("demand", "pickup"):
                if field in customer:
                    customer[field] = {"kg": customer[field], "parcels": self.randint(1, 5)}
        for van in vans:
            van["load_capacity"] = {"kg": van["load_capacity"], "parcels": self.randint(5, 9)}


class _TinyGridMixer(_TinyMixer):
    def station(self) -> Json:
        power = {"power_kw": self.choice([22, 50]), "price_per_kwh": 0.5}
        return self.place("S") | {"kind": "charge"} | power

    def day(self, rules: Collection[str]) -> Json:
        data = super().day({*rules, "charging"})
        (station,), vans = data["stations"], data["vehicle_types"]
        for van in vans:
            van |= {"initial_kwh": self.randint(26, 36), "cost_per_hour": 30}
        if "site_kw" in rules or "busy" in rules:
            vans[:] = [vans[0] | {"load_capacity": self.amount(25, rules)}]
        for rule, changes in self.grid_changes(data, rules).items():
            for item, fields in changes if rule in rules else ():
                item |= fields
        if "charger" in rules:
            yard = {"id": "Y", "x": 99, "y": 99, "power_kw": 44, "price_per_kwh": 0.1}
            own = {"capacity": None, "busy": [], "skills": []}
            data["stations"].append(station | yard | own)
        if "energy_km" in rules:
            data["travel"] = self.hills([*data["depots"], *data["customers"], *data["stations"]])
        return data

    def amount(self, kg: float, rules: Collection[str]) -> float | dict[str, float]:
        return {"kg": kg} if "dimensions" in rules else kg

    def grid_changes(
        self, data: Json, rules: Collection[str]
    ) -> dict[str, list[tuple[Json, Json]]]:
        (station,), vans, customers = data["stations"], data["vehicle_types"], data["customers"]
        under_way = {"start_at": self.choice(["E", "S", "C2"]), "reload_depots": ["D"]}
        return {
            "load_kwh_per_km": [(v, {"load_kwh_per_km": self.amount(0.02, rules)}) for v in vans],
            "setup_min": [(station, {"setup_min": self.randint(5, 20)})],
            "site_kw": [(station, {"site_kw": self.randint(12, 20)})],
            "busy": [(station, {"capacity": 1, "busy": [[0, 50], [70, 130], [150, 220]]})],
            "charger": [(data["depots"][0], {"charger": "Y"})],
            "start_at": [
                (vans[0], under_way | {"initial_load": self.amount(2, rules)}),
                (customers[0], {"on_board": "V0"}),
            ],
        }

    def hills(self, places: list[Json]) -> Json:
        km = [[math.hypot(a["x"] - b["x"], a["y"] - b["y"]) for b in places] for a in places]
        return {
            "metric": "matrix",
            "ids": [place["id"] for place in places],
            "distance_km": km,
            "duration_min": km,
            "energy_km": [[each * self.uniform(0.4, 1.6) for each in row] for row in km],
        }
