"""Days that are known to have a complete plan: the plan is drawn first, under a random mix of
rules, and the instance is then tightened around it.

A new rule gets a name in `RULES`, and a line where the figure that it limits is known.
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

from tests.support.clockwork import Leg, leg_of, work_min
from tests.support.swap_mixes import OF_A_BATTERY
from tests.support.timing_mixes import TIMING_RULES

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
SMART_RULES = (
    "pauses", "min_kw", "efficiency", "max_ac_kw", "leave_kwh", "attended", "site", "site_load_kw",
    "peak_cost_per_kw", "chargers",
)  # fmt: skip

_MORNING, _YARD_OPENS = 900.0, 0.0


@dataclass(frozen=True)
class Planted:
    instance: Json
    plan: Json
    rules: frozenset[str]


def planted_day(
    seed: int,
    most_customers: int = 25,
    *,
    yard: bool = False,
    swaps: bool = False,
    smart: bool = False,
    shifts: bool = False,
    timing: bool = False,
) -> Planted:
    """With `yard`, depots may have chargers. With `swaps` it also draws from `SWAP_RULES`.

    With `smart` most depots have chargers, and it draws from `SMART_RULES`. With `shifts`, most
    types have several. With `timing` it draws from `TIMING_RULES`.
    """
    return _Planter(seed, most_customers, yard, swaps, smart, shifts, timing).day()


@dataclass
class _Tour:
    van: Json
    places: list[Json] = field(default_factory=list)
    # Which of its type's vehicles drives it, in which shift, and after which tour.
    vehicle: int = 0
    shift: int = 0
    before: "_Tour | None" = None
    after: "_Tour | None" = None
    # Which of a depot's chargers it takes.
    charger: int = 0
    # On leaving each place, and for the leg that follows it.
    loads: list[dict[str, float]] = field(default_factory=list)
    kwh: list[float] = field(default_factory=list)
    stops: list[Json] = field(default_factory=list)
    rests: list[float | None] = field(default_factory=list)
    first_kwh: float = 0
    last_kwh: float = 0
    end_min: float = 0
    driving_min: float = 0

    @property
    def is_under_way(self) -> bool:
        return "start_at" in self.van and self.shift == 0


class _Planter(random.Random):
    def __init__(
        self,
        seed: int,
        most_customers: int,
        yard: bool,
        swaps: bool,
        smart: bool,
        shifts: bool,
        timing: bool,
    ) -> None:
        super().__init__(f"planted {seed}")
        richness = self.choice([0.15, 0.3, 0.5, 0.7])
        self.rules = {rule for rule in RULES if self.random() < richness}
        self.rules -= set() if yard else {"charger"}
        self.charger_share = 0.3 if swaps else 0.7
        if swaps:
            self.rules |= {"batteries", *(rule for rule in SWAP_RULES if self.random() < 0.6)}
        if smart:
            self.rules |= {
                "charger",
                *(r for r in (*SMART_RULES, "site_kw") if self.random() < 0.5),
            }
        self.rules |= {"shifts"} if shifts else set()
        self.rules |= {rule for rule in TIMING_RULES if timing and self.random() < 0.5}
        self.rules |= {"matrix"} if self.rules & {"traffic_tables", "profile"} else set()
        # The most that a limit lies beyond the plan, as a share of what is usual for it.
        self.looseness = self.choice([0.02, 0.1, 0.3])
        self.dimensions = ("kg", "parcels") if "dimensions" in self.rules else ("kg",)
        self.depots = [self.place(f"d{n}") for n in range(self.choice([1, 1, 2]))]
        self.stations = [self.station(f"s{n}") for n in range(self.randint(0, 4))]
        self.customers = [self.customer(f"c{n}") for n in range(self.randint(2, most_customers))]
        self.on_the_road = list(self.stations)
        for depot in self.depots:
            if self.uses("charger"):
                names = [f"y{depot['id']}", f"z{depot['id']}"][: 1 + self.uses("chargers")]
                self.stations += [self.charger(depot | {"id": name}) for name in names]
                depot["charger"] = names if len(names) > 1 else names[0]
            depot["reload_min"] = self.choice([0, 10, 20])
        in_yards = self.stations[len(self.on_the_road) :]
        self.share_sites(in_yards)
        self.share_sites([station for station in self.on_the_road if station["kind"] == "charge"])
        # By site: when it has no power to give.
        sites = [charger["id"] for charger in in_yards if "site" not in charger]
        self.outages = {site: self.outage() for site in sites if self.uses("pauses")}
        self.places = {p["id"]: p for p in (*self.depots, *self.stations, *self.customers)}
        self.roads = {(a, b): self.road(a, b) for a in self.places for b in self.places}
        self.travel = self.plain_travel()
        self.travel |= self.traffic(self.travel)
        if "profile" in self.rules:
            bike = {
                name: self.scaled(self.travel[name]) for name in ("distance_km", "duration_min")
            }
            self.travel["profiles"] = {"bike": bike | self.traffic(bike)}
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
        fields |= {"setup_min": 6} if self.uses("parking") else {}
        fields |= {"priority": self.randint(1, 100)} if self.uses("priority") else {}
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
        charger = place | self.plugs() | {
            "kind": "charge",
            "power_kw": self.choice([11, 22, 50]),
            "price_per_kwh": tariff if self.uses("tariff") else self.choice([0, 0.3]),
            "setup_min": 4 if self.uses("setup_min") else 0,
        }  # fmt: skip
        optional = {"min_kw": 4.2, "efficiency": 0.9}
        charger |= {rule: value for rule, value in optional.items() if self.uses(rule)}
        return charger | ({"current": "ac"} if self.uses("max_ac_kw") else {})

    def share_sites(self, chargers: list[Json]) -> None:
        for charger in chargers[1:]:
            if self.uses("site"):
                charger["site"] = chargers[0]["id"]

    def outage(self) -> Span:
        start = _YARD_OPENS + self.uniform(5, 40)
        return start, start + self.choice([30, 200, 600])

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
        for tour in sorted(tours, key=lambda tour: tour.shift):
            earlier = [t.end_min for t in tours if t.van is tour.van and t.shift < tour.shift]
            self.drive(tour, max(earlier) + self.choice([1, 60, 900]) if earlier else _MORNING)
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
            "travel": self.travel,
            "depots": self.depots,
            "stations": self.stations,
            "customers": self.customers,
            "vehicle_types": vans,
        }
        routes = [
            {"vehicle_type": tour.van["id"], "stops": tour.stops, "breaks": tour.rests}
            | ({"vehicle": tour.vehicle} if "shifts" in tour.van else {})
            for tour in tours
        ]
        plan = {"format": "evrp-heri/plan", "version": 1, "routes": routes, "unserved": []}
        return Planted(instance, plan, frozenset(self.rules))

    def leg(self, van: Json, a: Json, b: Json) -> Leg:
        return leg_of(self.travel, van, a, b)

    def scaled(self, table: list[list[float]]) -> list[list[float]]:
        return [[cell * self.uniform(0.7, 1.5) for cell in row] for row in table]

    def traffic(self, roads: Json) -> Json:
        if not self.rules & {"traffic", "traffic_tables"}:
            return {}
        starts = accumulate((self.uniform(20, 150) for _ in range(7)), initial=_MORNING - 40)
        periods = [
            {"from_min": start, "duration_min": self.scaled(roads["duration_min"])}
            if self.uses("traffic_tables")
            else {"from_min": start, "speed_factor": self.choice([0.5, 0.7, 1, 1.4])}
            for start in starts
        ]
        return {"traffic": periods}

    def plain_travel(self) -> Json:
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
            "max_ac_kw": 7.4,
            "shifts": [],
            "profile": "bike",
            "speed_factor": 0.8,
        }
        if self.uses("wages"):
            van["cost_per_hour"] = self.choice([[[0, 24], [120, 48]], [[0, 0], [90, 24]]])
        van |= {rule: value for rule, value in optional.items() if self.uses(rule)}
        if "shifts" in van:
            van.pop("end_depot", None)
        elif "end_depot" not in van and self.uses("returns"):
            van["returns"] = False
        if self.uses("kinds_of_pack"):
            van["pack"] = self.choice(["large", "small"])
        if self.uses("start_at") and self.random() < 0.5:
            van["start_at"] = self.choice(list(self.places))
        opens = accumulate(self.uniform(60, 200) for _ in range(self.choice([1, 1, 2])))
        if self.uses("breaks"):
            van["breaks"] = [{"duration_min": 30, "window": [_MORNING + at] * 2} for at in opens]
        elif self.uses("after_min"):
            van["breaks"] = [{"duration_min": 30, "after_min": [at] * 2} for at in opens]
        return van

    def tours(self) -> list[_Tour]:
        """Of customers who lie in about one direction, or anywhere."""
        blur = self.choice([0.3, 1, 10])
        left = sorted(
            self.customers, key=lambda c: math.atan2(c["y"], c["x"]) + self.gauss(0, blur)
        )
        tours: list[_Tour] = []
        while left:
            shared = [
                tour.van for tour in tours if "start_at" not in tour.van or "shifts" in tour.van
            ]
            van = (
                self.choice(shared)
                if shared and self.random() < 0.6
                else self.van(f"v{len(tours)}")
            )
            count = self.randint(1, 9)
            own, left = left[:count], left[count:]
            tours.append(tour := self.next_tour(van, [t for t in tours if t.van is van]))
            tour.places = self.path(van, own, tour.is_under_way)
            tour.charger = self.randrange(2) if "chargers" in self.rules else 0
        return tours

    def next_tour(self, van: Json, others: list[_Tour]) -> _Tour:
        """In the next shift of a vehicle that has driven, or on a new one."""
        parked = [tour for tour in others if not tour.after]
        if "shifts" in van and parked and ("start_at" in van or self.random() < 0.75):
            last = self.choice(parked)
            last.after = _Tour(van, vehicle=last.vehicle, shift=last.shift + 1, before=last)
            return last.after
        return _Tour(van, vehicle=len(parked))

    def path(self, van: Json, customers: list[Json], is_under_way: bool) -> list[Json]:
        places = [self.places[van["start_at" if is_under_way else "depot"]]]
        trip: list[Json] = []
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
            self.leg(tour.van, a, b).energy_km
            * (tour.van["consumption_kwh_per_km"] + per_kg * load["kg"])
            for (a, b), load in zip(pairwise(tour.places), tour.loads, strict=False)
        ]

    def station_at(self, tour: _Tour, at: int) -> Json | None:
        """Where the van gets energy at this place of its route, if it does."""
        place = tour.places[at]
        if at == len(tour.places) - 1 or (at == 0 and tour.is_under_way):
            return None
        if isinstance(name := place.get("charger"), list):
            name = name[tour.charger]
        return place if "kind" in place else self.places.get(name)

    def needed_kwh(self, tour: _Tour, at: int) -> float:
        """From a place to the next one with energy, which may be in a later shift."""
        later = range(at + 1, len(tour.places))
        refill = next((n for n in later if self.station_at(tour, n)), None)
        goes_on = refill is None and tour.after and not self.station_at(tour.after, 0)
        return sum(tour.kwh[at:refill]) + (self.needed_kwh(tour.after, 0) if goes_on else 0)

    def fit_battery(self, van: Json, tours: list[_Tour]) -> None:
        needs = [self.needed_kwh(tour, at) for tour in tours for at in range(len(tour.places))]
        van["reserve_kwh"] = self.choice([0, 2])
        van["battery_kwh"] = van["reserve_kwh"] + max(1, *needs) + self.slack(max(needs))
        if self.station_at(tours[0], 0):
            van["initial_kwh"] = max(van["reserve_kwh"], van["battery_kwh"] * self.random() / 2)
        elif self.uses("initial_kwh"):
            first = van["reserve_kwh"] + max(self.needed_kwh(tour, 0) for tour in tours)
            van["initial_kwh"] = min(first + self.slack(first), van["battery_kwh"])

    def drive(self, tour: _Tour, earliest: float) -> None:
        """Times the stops and the breaks, behind the routes that have been driven before."""
        van = tour.van
        clock = earliest + self.choice([0, 0, self.uniform(0, 120)])
        back, level = _YARD_OPENS, van.get("initial_kwh", van["battery_kwh"])
        if tour.before:
            back, level = tour.before.end_min, tour.before.last_kwh
        owed = list(van.get("breaks", []))
        for at, place in enumerate(tour.places):
            if at > 0:
                leg, rests = self.leg(van, tour.places[at - 1], place), [(clock, clock)]
                while owed and (due := _due(owed[0], tour)) <= leg.driven(clock, rests)[0]:
                    tour.rests.append(start := max(rests[-1][1], due))
                    rests.append((start, start + owed.pop(0)["duration_min"]))
                arrival, at_wheel = leg.driven(clock, rests)
                clock, level = max(arrival, rests[-1][1]), level - tour.kwh[at - 1]
                tour.driving_min += at_wheel
            stop = {"id": place["id"], "start_min": clock}
            is_inner = 0 < at < len(tour.places) - van.get("returns", True)
            if is_inner:
                clock += work_min(place, leg.km) if place in self.customers else 0
                clock += place.get("reload_min", 0)
            if station := self.station_at(tour, at):
                least = van["reserve_kwh"] + self.needed_kwh(tour, at) + 1e-4
                ready = stop["start_min"] if at else back
                end, level = self.refill(van, station, stop, level, least, ready)
                if isinstance(place.get("charger"), list):
                    stop["charger"] = station["id"]
                clock = max(clock, end)
                if at == 0:
                    stop["start_min"] = clock
            if at == 0:
                tour.first_kwh = level
            tour.stops.append(stop)
        tour.rests += [None] * len(owed)
        tour.last_kwh, tour.end_min = level, clock

    def refill(
        self, van: Json, station: Json, stop: Json, level: float, least: float, ready: float
    ) -> tuple[float, float]:
        """Takes the first free turn. Returns when it ends, and the level then."""
        full, minutes, kw = van["battery_kwh"], station.get("swap_min", 0), 0.0
        wanted = full
        if station["kind"] == "charge":
            if "full" not in self.rules:
                wanted = min(full, max(level, least) + self.slack(full))
            curve = van.get("max_charge_kw", [[0, math.inf]])
            own_limit = van.get("max_ac_kw", math.inf) if "current" in station else math.inf
            power = min(station["power_kw"], own_limit)
            minutes, kw = station["setup_min"], min(power, curve[0][1])
            for (low, own_kw), (high, _) in pairwise([*curve, [1, 0]]):
                kwh = min(wanted, high * full) - max(level, low * full)
                minutes += 60 * max(kwh, 0) / min(own_kw, power)
            stop["added_kwh"] = wanted - level
        off, on = self.outages.get(station.get("site", station["id"]), (0, 0))
        if on:
            stop["max_kw"] = [[0, kw], [off, 0], [on, kw]]

        def end_of(start: float) -> float:
            pause = on - max(off, start + station.get("setup_min", 0))
            return start + minutes + (max(pause, 0) if start + minutes > off else 0)

        taken = [span for span, *_ in self.turns[station["id"]]]
        start = next(
            start
            for start in sorted({ready, *(end for _, end in taken if end > ready)})
            if sum(a < end_of(start) and start < b for a, b in taken)
            < station.get("capacity", math.inf)
        )
        stop["start_min" if station["id"] == stop["id"] else "charge_start_min"] = start
        metered_kw = kw / station["efficiency"] if "efficiency" in station else kw
        self.turns[station["id"]].append(((start, end_of(start)), van, metered_kw))
        self.swapped[station["id"]].append(wanted - level)
        return end_of(start), wanted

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
                if self.uses("lateness"):
                    self.make_late(customer, tour.stops[at]["start_min"])
                if self.uses("release_min") and "on_board" not in customer:
                    customer["release_min"] = tour.stops[trip.start]["start_min"] - self.slack(120)
                if self.uses("skills") and self.random() < 0.5:
                    customer["skills"] = [self.choice([*tour.van["skills"], tour.van["id"]])]
                if self.uses("skip_penalty") and self.random() < 0.5:
                    customer["skip_penalty"] = self.choice([20, 100, 500])

    def make_late(self, customer: Json, start: float) -> None:
        late = self.uniform(1, 60)
        customer.pop("windows", None)
        customer["window"] = [start - late - self.uniform(0, 60), start - late]
        price, cap = {"late_cost_per_min": 0.2}, {"late_min": late + self.slack(120)}
        customer |= self.choice([price, cap, price | cap])

    def tighten_van(self, van: Json, tours: list[_Tour]) -> None:
        def km(tour: _Tour) -> float:
            return sum(self.leg(van, a, b).km for a, b in pairwise(tour.places))

        loads = [load for tour in tours for load in tour.loads]
        limits = {
            "count": sum(not tour.before for tour in tours),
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
        if self.uses("max_driving_min"):
            van["max_driving_min"] = max(tour.driving_min for tour in tours) + self.slack(60)
        if self.uses("leave_kwh"):
            van["leave_kwh"] = max(0, min(tour.first_kwh for tour in tours) - self.slack(5))
        shifts = self.shifts(tours)
        van |= {"shifts": shifts} if "shifts" in van else {"shift": shifts[0]}
        for at, rule in enumerate(van.get("breaks", [])):
            # A route that has not taken it ends before it is due.
            starts = [t.end_min if t.rests[at] is None else t.rests[at] for t in tours]
            name = "window" if "window" in rule else "after_min"
            if name == "after_min":
                starts = [s - t.stops[0]["start_min"] for s, t in zip(starts, tours, strict=True)]
            rule[name] = self.around(rule[name][0], max(*starts, rule[name][0]))

    def shifts(self, tours: list[_Tour]) -> list[list[float]]:
        shifts: list[list[float]] = []
        for shift in sorted({tour.shift for tour in tours}):
            own = [tour for tour in tours if tour.shift == shift]
            leaves = min(tour.stops[0]["start_min"] for tour in own)
            if shifts:
                shifts[-1][1] = min(shifts[-1][1], leaves - 0.5)
            spare = self.slack(120 if self.uses("shift") else 1e5)
            shifts.append([leaves, max(tour.end_min for tour in own) + spare])
        return shifts

    def tighten_station(self, station: Json) -> None:
        if not (turns := self.turns[station["id"]]):
            return
        spans = [span for span, *_ in turns]
        if self.uses("attended"):
            station["windows"] = [self.around(start, start) for start, _ in sorted(spans)]
        elif self.uses("opening_hours"):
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
            station["batteries"] = _peak(spans, recharge, [1] * len(spans))
            if self.uses("kinds_of_pack"):
                kinds = [van.get("pack", van["id"]) for _, van, _ in turns]
                station["batteries"] = {
                    k: _peak(spans, recharge, [k == o for o in kinds]) for k in kinds
                }
        if station["kind"] == "charge" and "site" not in station:
            self.tighten_site(station)
        if "capacity" in station and self.uses("busy"):
            start = self.uniform(_MORNING, _MORNING + 400)
            is_free = all(b < start or start + 60 < a for a, b in spans)
            station["busy"] = [[start, start + 60]] if is_free else []

    def tighten_site(self, site: Json) -> None:
        chargers = [s["id"] for s in self.stations if s.get("site", s["id"]) == site["id"]]
        spans, _, kws = zip(*(turn for name in chargers for turn in self.turns[name]), strict=True)
        load = 0.0
        if self.uses("site_load_kw"):
            load = self.uniform(2, 30)
            site["site_load_kw"] = self.choice([load, [[0, load], [600, -5], [1000, load / 2]]])
        if self.uses("site_kw") or site["id"] in self.outages:
            site["site_kw"] = limit = _peak(spans, [0] * len(spans), kws) + self.slack(10) + load
            if outage := self.outages.get(site["id"]):
                site["site_kw"] = [[0, limit], [outage[0], 0], [outage[1], limit]]
        if self.uses("peak_cost_per_kw"):
            site["peak_cost_per_kw"] = self.choice([0.5, 10])
            site["peak_paid_kw"] = self.choice([0, 15])


def _due(rule: Json, tour: _Tour) -> float:
    if "window" in rule:
        return rule["window"][0]
    return tour.stops[0]["start_min"] + rule["after_min"][0]


def _peak(spans: Sequence[Span], more_min: Sequence[float], weights: Sequence[float]) -> float:
    """The most weight that is held at once, if each span lasts so many minutes more."""

    def at(minute: float) -> float:
        held = (a <= minute <= b + more for (a, b), more in zip(spans, more_min, strict=True))
        return sum(weight for weight, is_held in zip(weights, held, strict=True) if is_held)

    return max(at(start) for start, _ in spans)
