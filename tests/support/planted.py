"""Days that are known to have a complete plan: the plan is drawn first, under a random mix of
rules, and the instance is then tightened around it.

A new rule gets a name in `RULES`, and a line where the figure that it limits is known.
"""

import math
import random
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

from tests.support.swap_mixes import OF_A_BATTERY

Json = dict[str, Any]
Span = tuple[float, float]

RULES = (
    "window", "windows", "release_min", "skills", "skip_penalty", "deliver_to", "pickup",
    "load_capacity", "dimensions", "reload_depots", "end_depot", "returns", "start_at", "breaks",
    "shift", "max_duration_min", "max_km", "max_stops", "count", "matrix", "energy_km",
    "load_kwh_per_km", "end_kwh", "initial_kwh", "full", "max_charge_kw", "tariff", "setup_min",
    "capacity", "batteries", "busy", "opening_hours", "site_kw", "charger",
)  # fmt: skip
SWAP_RULES = ("swap_tariff", "recharge_kw", "kinds_of_pack", "fuel")

_MORNING, _YARD_OPENS = 900.0, 0.0


@dataclass(frozen=True)
class Planted:
    instance: Json
    plan: Json
    rules: frozenset[str]


def planted_day(
    seed: int, most_customers: int = 25, *, yard: bool = False, swaps: bool = False
) -> Planted:
    """With `yard`, depots may have chargers. With `swaps` it also draws from `SWAP_RULES`."""
    return _Planter(seed, most_customers, yard, swaps).day()


@dataclass
class _Tour:
    van: Json
    places: list[Json]
    # On leaving each place, and for the leg that follows it.
    loads: list[dict[str, float]] = field(default_factory=list)
    kwh: list[float] = field(default_factory=list)
    stops: list[Json] = field(default_factory=list)
    rests: list[float | None] = field(default_factory=list)
    last_kwh: float = 0
    end_min: float = 0


class _Planter(random.Random):
    def __init__(self, seed: int, most_customers: int, yard: bool, swaps: bool) -> None:
        super().__init__(f"planted {seed}")
        richness = self.choice([0.15, 0.3, 0.5, 0.7])
        self.rules = {rule for rule in RULES if self.random() < richness}
        self.rules -= set() if yard else {"charger"}
        self.charger_share = 0.3 if swaps else 0.7
        if swaps:
            self.rules |= {"batteries", *(rule for rule in SWAP_RULES if self.random() < 0.6)}
        # The most that a limit lies beyond the plan, as a share of what is usual for it.
        self.looseness = self.choice([0.02, 0.1, 0.3])
        self.dimensions = ("kg", "parcels") if "dimensions" in self.rules else ("kg",)
        self.depots = [self.place(f"d{n}") for n in range(self.choice([1, 1, 2]))]
        self.stations = [self.station(f"s{n}") for n in range(self.randint(0, 4))]
        self.customers = [self.customer(f"c{n}") for n in range(self.randint(2, most_customers))]
        self.on_the_road = list(self.stations)
        for depot in self.depots:
            if self.uses("charger"):
                self.stations.append(self.charger(depot | {"id": f"y{depot['id']}"}))
                depot["charger"] = self.stations[-1]["id"]
            depot["reload_min"] = self.choice([0, 10, 20])
        self.places = {p["id"]: p for p in (*self.depots, *self.stations, *self.customers)}
        self.roads = {(a, b): self.road(a, b) for a in self.places for b in self.places}
        # By station, what each of its turns adds.
        self.swapped: dict[str, list[float]] = {s["id"]: [] for s in self.stations}
        # By station: who holds a plug when, and with how much power at most.
        self.turns: dict[str, list[tuple[Span, Json, float]]] = {s["id"]: [] for s in self.stations}

    def uses(self, rule: str) -> bool:
        """A rule of the mix holds for most of the items that it could hold for."""
        return rule in self.rules and self.random() < 0.7

    def slack(self, usual: float) -> float:
        return 0.001 + usual * self.looseness * self.random()

    def place(self, name: str) -> Json:
        return {"id": name, "x": self.randint(-250, 250) / 10, "y": self.randint(-250, 250) / 10}

    def amount(self, low: int, high: int) -> dict[str, float]:
        return {name: self.randint(low, high) for name in self.dimensions}

    def customer(self, name: str) -> Json:
        fields = {"service_min": self.choice([0, 5, 10]), "demand": self.amount(0, 20)}
        pickup = {"pickup": self.amount(1, 20)} if self.uses("pickup") else {}
        return self.place(name) | fields | pickup

    def station(self, name: str) -> Json:
        if self.random() < self.charger_share:
            return self.charger(self.place(name))
        swap = {"kind": "swap", "swap_min": self.choice([3, 6]), "price_per_swap": 12}
        if self.uses("swap_tariff"):
            swap["price_per_kwh"] = self.choice([0.4, [[0, 0.6], [self.randint(900, 1200), 0.2]]])
        return self.place(name) | swap | self.plugs()

    def charger(self, place: Json) -> Json:
        tariff = [[0, 0.5], [self.randint(300, 1000), 0.1], [self.randint(1001, 1300), 0.6]]
        return place | self.plugs() | {
            "kind": "charge",
            "power_kw": self.choice([11, 22, 50]),
            "price_per_kwh": tariff if self.uses("tariff") else self.choice([0, 0.3]),
            "setup_min": 4 if self.uses("setup_min") else 0,
        }  # fmt: skip

    def plugs(self) -> Json:
        return {"capacity": self.choice([1, 1, 2])} if self.uses("capacity") else {}

    def road(self, a: str, b: str) -> tuple[float, float, float]:
        """Its km, its minutes, and its km for energy."""
        km = math.dist(*((self.places[end]["x"], self.places[end]["y"]) for end in (a, b)))
        if "matrix" not in self.rules:
            return km, 1.5 * km, km
        km *= self.uniform(1, 1.3)
        slope = self.uniform(0.6, 1.4) if "energy_km" in self.rules else 1
        return km, km * self.uniform(1.2, 1.8), km * slope

    def day(self) -> Planted:
        tours = self.tours()
        vans = list({tour.van["id"]: tour.van for tour in tours}.values())
        for tour in tours:
            self.load(tour)
        fleets = [(van, [tour for tour in tours if tour.van is van]) for van in vans]
        for van, own in fleets:
            self.fit_battery(van, own)
        for tour in tours:
            self.drive(tour)
            self.tighten_customers(tour)
        for van, own in fleets:
            self.tighten_van(van, own)
        for station in self.stations:
            self.tighten_station(station)
        for van, own in fleets:
            refills = (self.station_at(t, at) for t in own for at in range(len(t.places)))
            if not any(refills) and self.uses("fuel"):
                for name in OF_A_BATTERY:
                    van.pop(name, None)
        instance = {
            "charging": "full" if "full" in self.rules else "partial",
            "travel": self.travel(),
            "depots": self.depots,
            "stations": self.stations,
            "customers": self.customers,
            "vehicle_types": vans,
        }
        routes = [{"vehicle_type": t.van["id"], "stops": t.stops, "breaks": t.rests} for t in tours]
        plan = {"format": "evrp-heri/plan", "version": 1, "routes": routes, "unserved": []}
        return Planted(instance, plan, frozenset(self.rules))

    def travel(self) -> Json:
        if "matrix" not in self.rules:
            return {"metric": "euclidean", "speed_kmh": 40}
        names = ("distance_km", "duration_min", "energy_km")[: 2 + ("energy_km" in self.rules)]
        return {"metric": "matrix", "ids": list(self.places)} | {
            name: [[self.roads[a, b][at] for b in self.places] for a in self.places]
            for at, name in enumerate(names)
        }

    def van(self, name: str) -> Json:
        depot = self.choice(self.depots)["id"]
        van: Json = {
            "id": name,
            "depot": depot,
            "consumption_kwh_per_km": self.choice([0.15, 0.2, 0.3]),
            "fixed_cost": self.choice([0, 50]),
            "cost_per_hour": self.choice([0, 24]),
            "skills": [skill for skill in ("fridge", "lift") if self.random() < 0.5],
        }
        optional = {
            "reload_depots": [self.choice(self.depots)["id"]],
            "end_depot": self.choice(self.depots)["id"],
            "max_charge_kw": [[0, 50], [0.8, 10]],
            "load_kwh_per_km": {"kg": 0.001},
        }
        van |= {rule: value for rule, value in optional.items() if self.uses(rule)}
        if "end_depot" not in van and self.uses("returns"):
            van["returns"] = False
        if self.uses("kinds_of_pack"):
            van["pack"] = self.choice(["large", "small"])
        if self.uses("start_at") and self.random() < 0.5:
            van["start_at"] = self.choice(list(self.places))
        opens = accumulate(self.uniform(60, 200) for _ in range(self.choice([1, 1, 2])))
        if self.uses("breaks"):
            van["breaks"] = [{"duration_min": 30, "window": [_MORNING + at] * 2} for at in opens]
        return van

    def tours(self) -> list[_Tour]:
        """Of customers who lie in about one direction, or anywhere."""
        blur = self.choice([0.3, 1, 10])
        left = sorted(
            self.customers, key=lambda c: math.atan2(c["y"], c["x"]) + self.gauss(0, blur)
        )
        tours: list[_Tour] = []
        while left:
            shared = [tour.van for tour in tours if "start_at" not in tour.van]
            van = (
                self.choice(shared)
                if shared and self.random() < 0.6
                else self.van(f"v{len(tours)}")
            )
            count = self.randint(1, 9)
            own, left = left[:count], left[count:]
            tours.append(_Tour(van, self.path(van, own)))
        return tours

    def path(self, van: Json, customers: list[Json]) -> list[Json]:
        places = [self.places[van.get("start_at", van["depot"])]]
        trip: list[Json] = []
        is_under_way = "start_at" in van
        for customer in customers:
            if trip and "reload_depots" in van and self.random() < 0.3:
                places.append(self.places[van["reload_depots"][0]])
                trip, is_under_way = [], False
            if self.on_the_road and self.random() < 0.3:
                places.append(self.near_station(places[-1], customer))
            if is_under_way:
                customer["on_board"] = van["id"]
            if trip and self.uses("deliver_to") and self.random() < 0.5:
                sender = trip.pop(self.randrange(len(trip)))
                sender |= {"pickup": self.amount(1, 20), "deliver_to": customer["id"]}
            else:
                trip.append(customer)
            places.append(customer)
        end = [self.places[van.get("end_depot", van["depot"])]] if van.get("returns", True) else []
        return places + end

    def near_station(self, a: Json, b: Json) -> Json:
        def detour(station: Json) -> float:
            km = self.roads[a["id"], station["id"]][0] + self.roads[station["id"], b["id"]][0]
            return km * self.uniform(1, 1.5)

        return min(self.on_the_road, key=detour)

    def trips(self, tour: _Tour) -> list[range]:
        """Each from the depot that starts it."""
        firsts = [at for at, place in enumerate(tour.places) if at == 0 or place in self.depots]
        return [range(*ends) for ends in pairwise([*firsts, len(tour.places)])]

    def load(self, tour: _Tour) -> None:
        sent = {c["deliver_to"]: c["pickup"] for c in self.customers if "deliver_to" in c}

        def change(place: Json, name: str) -> float:
            dropped = place.get("demand", {}).get(name, 0) + sent.get(place["id"], {}).get(name, 0)
            return place.get("pickup", {}).get(name, 0) - dropped

        for trip in self.trips(tour):
            served = tour.places[trip.start + 1 : trip.stop]
            load = {n: sum(p.get("demand", {}).get(n, 0) for p in served) for n in self.dimensions}
            tour.loads.append(load)
            for place in served:
                tour.loads.append({n: tour.loads[-1][n] + change(place, n) for n in load})
        per_kg = tour.van.get("load_kwh_per_km", {}).get("kg", 0)
        tour.kwh = [
            self.roads[a["id"], b["id"]][2]
            * (tour.van["consumption_kwh_per_km"] + per_kg * load["kg"])
            for (a, b), load in zip(pairwise(tour.places), tour.loads, strict=False)
        ]

    def station_at(self, tour: _Tour, at: int) -> Json | None:
        """Where the van gets energy at this place of its route, if it does."""
        place = tour.places[at]
        if at == len(tour.places) - 1 or (at == 0 and "start_at" in tour.van):
            return None
        return place if "kind" in place else self.places.get(place.get("charger"))

    def needed_kwh(self, tour: _Tour, at: int) -> float:
        """From a place to the next one with energy."""
        later = range(at + 1, len(tour.places))
        return sum(tour.kwh[at : next((n for n in later if self.station_at(tour, n)), None)])

    def fit_battery(self, van: Json, tours: list[_Tour]) -> None:
        needs = [self.needed_kwh(tour, at) for tour in tours for at in range(len(tour.places))]
        van["reserve_kwh"] = self.choice([0, 2])
        van["battery_kwh"] = van["reserve_kwh"] + max(1, *needs) + self.slack(max(needs))
        if self.station_at(tours[0], 0):
            van["initial_kwh"] = max(van["reserve_kwh"], van["battery_kwh"] * self.random() / 2)
        elif self.uses("initial_kwh"):
            first = van["reserve_kwh"] + max(self.needed_kwh(tour, 0) for tour in tours)
            van["initial_kwh"] = min(first + self.slack(first), van["battery_kwh"])

    def drive(self, tour: _Tour) -> None:
        """Times the stops and the breaks, behind the routes that have been driven before."""
        van = tour.van
        clock = _MORNING + self.choice([0, 0, self.uniform(0, 120)])
        level = van.get("initial_kwh", van["battery_kwh"])
        owed = list(van.get("breaks", []))
        for at, place in enumerate(tour.places):
            if at > 0:
                left = self.roads[tour.places[at - 1]["id"], place["id"]][1]
                while owed and owed[0]["window"][0] <= clock + left:
                    tour.rests.append(start := max(clock, owed[0]["window"][0]))
                    left, clock = left - (start - clock), start + owed.pop(0)["duration_min"]
                clock, level = clock + left, level - tour.kwh[at - 1]
            stop = {"id": place["id"], "start_min": clock}
            is_inner = 0 < at < len(tour.places) - van.get("returns", True)
            clock += (place.get("service_min", 0) + place.get("reload_min", 0)) * is_inner
            if station := self.station_at(tour, at):
                least = van["reserve_kwh"] + self.needed_kwh(tour, at) + 1e-4
                end, level = self.refill(van, station, stop, level, least, is_first=at == 0)
                clock = max(clock, end)
                if at == 0:
                    stop["start_min"] = clock
            tour.stops.append(stop)
        tour.rests += [None] * len(owed)
        tour.last_kwh, tour.end_min = level, clock

    def refill(
        self, van: Json, station: Json, stop: Json, level: float, least: float, *, is_first: bool
    ) -> tuple[float, float]:
        """Takes the first free turn. Returns when it ends, and the level then."""
        full, minutes, kw = van["battery_kwh"], station.get("swap_min", 0), 0.0
        wanted = full
        if station["kind"] == "charge":
            if "full" not in self.rules:
                wanted = min(full, max(level, least) + self.slack(full))
            curve = van.get("max_charge_kw", [[0, math.inf]])
            minutes, kw = station["setup_min"], min(station["power_kw"], curve[0][1])
            for (low, own_kw), (high, _) in pairwise([*curve, [1, 0]]):
                kwh = min(wanted, high * full) - max(level, low * full)
                minutes += 60 * max(kwh, 0) / min(own_kw, station["power_kw"])
            stop["added_kwh"] = wanted - level
        taken = [span for span, *_ in self.turns[station["id"]]]
        ready = _YARD_OPENS if is_first else stop["start_min"]
        start = next(
            start
            for start in sorted({ready, *(end for _, end in taken if end > ready)})
            if sum(a < start + minutes and start < b for a, b in taken)
            < station.get("capacity", math.inf)
        )
        stop["start_min" if station["id"] == stop["id"] else "charge_start_min"] = start
        self.turns[station["id"]].append(((start, start + minutes), van, kw))
        self.swapped[station["id"]].append(wanted - level)
        return start + minutes, wanted

    def around(self, first: float, last: float) -> list[float]:
        return [max(0, first - self.slack(120)), last + self.slack(120)]

    def tighten_customers(self, tour: _Tour) -> None:
        for trip in self.trips(tour):
            for at in trip[1:]:
                if (customer := tour.places[at]) not in self.customers:
                    continue
                window = self.around(*[tour.stops[at]["start_min"]] * 2)
                if self.uses("windows"):
                    shift = self.choice([-1, 1]) * self.uniform(80, 300)
                    customer["windows"] = [window, [minute + shift for minute in window]]
                elif self.uses("window"):
                    customer["window"] = window
                if self.uses("release_min") and "on_board" not in customer:
                    customer["release_min"] = tour.stops[trip.start]["start_min"] - self.slack(120)
                if self.uses("skills") and self.random() < 0.5:
                    customer["skills"] = [self.choice([*tour.van["skills"], tour.van["id"]])]
                if self.uses("skip_penalty") and self.random() < 0.5:
                    customer["skip_penalty"] = self.choice([20, 100, 500])

    def tighten_van(self, van: Json, tours: list[_Tour]) -> None:
        def km(tour: _Tour) -> float:
            return sum(self.roads[a["id"], b["id"]][0] for a, b in pairwise(tour.places))

        leaves = min(tour.stops[0]["start_min"] for tour in tours)
        loads = [load for tour in tours for load in tour.loads]
        limits = {
            "count": len(tours),
            "load_capacity": {
                n: max(a[n] for a in loads) + self.slack(40) for n in self.dimensions
            },
            "max_duration_min": max(t.end_min - t.stops[0]["start_min"] for t in tours)
            + self.slack(120),
            "max_km": max(map(km, tours)) + self.slack(60),
            "max_stops": max(sum(p in self.customers for p in t.places[1:]) for t in tours),
            "end_kwh": max(0, min(tour.last_kwh for tour in tours) - self.slack(5)),
        }
        van |= {rule: limit for rule, limit in limits.items() if self.uses(rule)}
        ends = max(tour.end_min for tour in tours) + self.slack(120 if self.uses("shift") else 1e5)
        van["shift"] = [leaves, ends]
        for at, rule in enumerate(van.get("breaks", [])):
            # A route that has not taken it ends before it is due.
            starts = [t.end_min if t.rests[at] is None else t.rests[at] for t in tours]
            rule["window"] = self.around(rule["window"][0], max(*starts, rule["window"][0]))

    def tighten_station(self, station: Json) -> None:
        if not (turns := self.turns[station["id"]]):
            return
        spans = [span for span, *_ in turns]

        def peak(more_min: list[float], weights: list[float]) -> float:
            def at(minute: float) -> float:
                out = zip(spans, more_min, strict=True)
                held = (a <= minute <= b + more for (a, b), more in out)
                return sum(weight for weight, is_held in zip(weights, held, strict=True) if is_held)

            return max(at(start) for start, _ in spans)

        if self.uses("opening_hours"):
            station["window"] = self.around(min(spans)[0], max(spans)[0])
        if self.uses("skills"):
            shared = set.intersection(*(set(van["skills"]) for _, van, _ in turns))
            station["skills"] = sorted(shared)
        if station["kind"] == "swap" and self.uses("batteries"):
            if self.uses("recharge_kw"):
                kw = station["recharge_kw"] = self.choice([3, 7, 22])
                recharge = [60 * kwh / kw for kwh in self.swapped[station["id"]]]
            else:
                station["recharge_min"] = self.choice([30, 90, 240])
                recharge = [station["recharge_min"]] * len(spans)
            station["batteries"] = peak(recharge, [1] * len(spans))
            if self.uses("kinds_of_pack"):
                kinds = [van.get("pack", van["id"]) for _, van, _ in turns]
                station["batteries"] = {k: peak(recharge, [k == o for o in kinds]) for k in kinds}
        if station["kind"] == "charge" and self.uses("site_kw"):
            station["site_kw"] = peak([0] * len(spans), [kw for *_, kw in turns]) + self.slack(10)
        if "capacity" in station and self.uses("busy"):
            start = self.uniform(_MORNING, _MORNING + 400)
            is_free = all(b < start or start + 60 < a for a, b in spans)
            station["busy"] = [[start, start + 60]] if is_free else []
