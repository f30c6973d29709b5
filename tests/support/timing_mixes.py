"""The other seeded mixes, with traffic, vehicles' roads, lateness and hours laid over them."""

import random
from collections.abc import Collection

from tests.support.mixes import Json, random_mix
from tests.support.rule_mixes import random_day
from tests.support.smart_mixes import smart_day

TIMING_RULES = (
    "traffic", "traffic_tables", "profile", "speed_factor", "lateness", "parking", "wages",
    "max_driving_min", "after_min", "priority",
)  # fmt: skip


def timed_day(
    seed: int,
    most_customers: int = 10,
    rules: Collection[str] = TIMING_RULES,
    *,
    shifts: bool = False,
    under_way: bool = False,
) -> Json:
    """Any of the other mixes with some of these rules. Customers may be impossible to serve."""
    if shifts or under_way or seed % 3 == 2:
        data = smart_day(seed, most_customers, shifts=shifts, under_way=under_way)
    else:
        data = (random_mix, random_day)[seed % 3](seed, most_customers)
    draw = random.Random(f"rules {seed}")
    share = draw.choice([0.3, 0.6, 1])
    return with_timing(data, seed, [rule for rule in rules if draw.random() < share] or rules)


def with_timing(data: Json, seed: int, rules: Collection[str] = TIMING_RULES) -> Json:
    """Changes any instance's data. Profiles and periods' tables need a matrix."""
    _TimingMixer(f"timing {seed}").lay_over(data, rules)
    return data


def tiny_timed_day(seed: int, rules: Collection[str]) -> Json:
    """For `brute_force.departures`: four customers and two fuel vans, with tight windows."""
    draw = random.Random(f"tiny {seed}")
    points = [(0, 0), *((draw.randint(-25, 25), draw.randint(-25, 25)) for _ in range(4))]
    points[4] = draw.choice([points[3], points[4]])
    ids, customers = ["D", "A", "B", "C", "E"], []
    for name in ids[1:]:
        opens = draw.randint(20, 200)
        first, second = [opens, opens + draw.randint(5, 60)], [opens + 110, opens + 130]
        windows = draw.choice(
            [{}, {"window": first}, {"window": first}, {"windows": [first, second]}]
        )
        customers.append({"id": name, "service_min": draw.randint(0, 25)} | windows)
    van = {"count": 1, "cost_per_hour": 30, "shift": [0, draw.choice([260, 400])]}
    km = [[float(abs(complex(*a) - complex(*b))) for b in points] for a in points]
    data = {
        "travel": {"metric": "matrix", "ids": ids, "distance_km": km, "duration_min": km},
        "depots": [{"id": "D"}],
        "vehicle_types": [van | {"id": f"V{n}", "fixed_cost": 40 + 15 * n} for n in range(2)],
        "customers": customers,
    }
    _TimingMixer(f"timing {seed}").lay_over(data, rules, day_min=300)
    return data


class _TimingMixer(random.Random):
    def lay_over(self, data: Json, rules: Collection[str], day_min: float = 600) -> None:
        self.rules, self.day_min, travel = rules, day_min, data["travel"]
        vans = data["vehicle_types"]
        self.last_min = max([day_min, *(end for v in vans for _, end in v.get("shifts", ()))])
        self.add_traffic(travel)
        if "profile" in rules and travel["metric"] == "matrix":
            travel["profiles"] = {name: self.profile(travel) for name in ("bike", "Truck")}
        for van in vans:
            self.equip(van, list(travel.get("profiles", ())))
        for customer in data["customers"]:
            self.vary(customer)

    def uses(self, rule: str) -> bool:
        return rule in self.rules and self.random() < 0.7

    def scaled(
        self, table: list[list[float | None]], low: float, high: float
    ) -> list[list[float | None]]:
        return [[cell and cell * self.uniform(low, high) for cell in row] for row in table]

    def add_traffic(self, roads: Json) -> None:
        has_tables = "traffic_tables" in self.rules and "duration_min" in roads
        if not has_tables and "traffic" not in self.rules:
            return
        starts = {
            self.randrange(0, int(self.last_min), 10) for _ in range(self.choice([1, 3, 6, 20]))
        }
        roads["traffic"] = [
            {"from_min": start, "duration_min": self.scaled(roads["duration_min"], 0.6, 2)}
            if has_tables and ("traffic" not in self.rules or self.random() < 0.5)
            else {"from_min": start, "speed_factor": self.choice([0.3, 0.5, 0.7, 1, 1, 1.5])}
            for start in sorted(starts)
        ]

    def profile(self, travel: Json) -> Json:
        """It lacks some roads, and may be shorter and quicker than the plain ones."""
        roads = {
            "distance_km": self.scaled(travel["distance_km"], 0.7, 1.2),
            "duration_min": self.scaled(travel["duration_min"], 0.6, 1.8),
        }
        if self.random() < 0.3:
            roads["energy_km"] = self.scaled(travel["distance_km"], 0.3, 1.5)
        if len(travel["ids"]) > 1:
            a, b = self.sample(range(len(travel["ids"])), 2)
            roads["distance_km"][a][b] = None
        if self.random() < 0.6:
            self.add_traffic(roads)
        return roads

    def equip(self, van: Json, profiles: list[str]) -> None:
        if profiles and self.uses("profile"):
            van["profile"] = self.choice(profiles)
        if self.uses("speed_factor"):
            van["speed_factor"] = self.choice([0.6, 0.8, 1.3])
        if self.uses("wages"):
            first, second = sorted(self.sample(range(30, int(0.7 * self.day_min), 10), 2))
            overtime, guaranteed = [[0, 24], [first, 60]], [[0, 0], [first, 24], [second, 48]]
            van["cost_per_hour"] = self.choice([overtime, guaranteed, [[0, 40], [first, 10]]])
        if self.uses("max_driving_min"):
            van["max_driving_min"] = self.day_min * self.uniform(0.15, 0.5)
        if self.uses("after_min"):
            opens = self.choice([0, self.day_min * self.uniform(0.05, 0.3)])
            after = [opens, opens + self.choice([0, 20, 60, 120])]
            rest = {"duration_min": self.choice([10, 30]), "after_min": after}
            van["breaks"] = [*van.get("breaks", ()), rest]

    def vary(self, customer: Json) -> None:
        if self.uses("lateness"):
            price = {"late_cost_per_min": self.choice([0.05, 0.5, 5])}
            cap = {"late_min": self.choice([0, 10, 45])}
            customer |= self.choice([price, cap, price | cap])
        if self.uses("parking"):
            customer["setup_min"] = self.choice([2, 5, 15])
        if self.uses("priority"):
            customer["priority"] = self.choice([1, 2, 10, 100])
