"""The best plan of a `tiny_day`, among every split, order, reloading stop and station stop.

It tries a reloading depot between any two customers, and up to three station stops that are not in
a row. An engine may find better by way of longer chains, but never worse.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain, pairwise, permutations, product

import evrp_heri as ev
from tests.support.brute_force.route_program import RouteProgram, work_min
from tests.support.brute_force.routes import leg_between
from tests.support.clockwork import windows_of
from tests.support.mixes import Json

_Places = list[Json]


def best_plan(data: Json) -> ev.Plan:
    """With its cost. Each vehicle type must have a count of 1."""
    customers, vans = data["customers"], data["vehicle_types"]
    searches: dict[tuple[int, tuple[int, ...]], _RouteSearch] = {}
    splits = []
    # A customer whose driver is None is left out.
    for drivers in product([*range(len(vans)), None], repeat=len(customers)):
        groups = [
            (van, tuple(at for at, driver in enumerate(drivers) if driver == van))
            for van in range(len(vans))
            if van in drivers or "start_at" in vans[van]
        ]
        for van, group in groups:
            if (van, group) not in searches:
                served = [customers[at] for at in group]
                searches[van, group] = _RouteSearch(data, vans[van], served)
        left_out = [c for c, driver in zip(customers, drivers, strict=True) if driver is None]
        splits.append(([searches[key] for key in groups], left_out))

    def rank(split: tuple[list[_RouteSearch], _Places]) -> tuple[bool, int, float]:
        routes, left_out = split
        cost = sum(r.least for r in routes) + sum(c.get("skip_penalty", 0) for c in left_out)
        return cost == math.inf, sum("skip_penalty" not in c for c in left_out), cost

    # Only the routes of the split that looks best are worked out further.
    while True:
        routes, left_out = best = min(splits, key=rank)
        if all(search.is_settled for search in routes):
            unserved = [ev.Unserved(customer["id"]) for customer in left_out]
            return ev.Plan([search.route for search in routes], unserved, rank(best)[2])
        next(search for search in routes if not search.is_settled).advance()


class _RouteSearch:
    """The cheapest route of one van through all of some customers, by rising lower bound."""

    def __init__(self, data: Json, van: Json, customers: _Places) -> None:
        self.data, self.van = data, van
        self.cost, self.route = math.inf, ev.Route(van["id"], [])
        bounded = ((self._lower_bound(places), places) for places in self._orders(customers))
        self.waiting = sorted(
            (entry for entry in bounded if entry[0] < math.inf), key=lambda entry: -entry[0]
        )

    @property
    def least(self) -> float:
        return min(self.cost, self.waiting[-1][0]) if self.waiting else self.cost

    @property
    def is_settled(self) -> bool:
        return self.cost <= self.least + 1e-7

    def advance(self) -> None:
        _, places = self.waiting.pop()
        legs = self._legs(places)
        drives = [(kwh, leg[1]) for kwh, leg in zip(self._kwh(places), legs, strict=True)]
        found = RouteProgram(self.van, places, drives, self.data["charging"] == "full").solve()
        if found and (cost := found[0] + self._fixed_cost(places, legs)) < self.cost:
            self.cost, self.route = cost, found[1]

    def _orders(self, customers: _Places) -> Iterator[_Places]:
        van, stations = self.van, {station["id"]: station for station in self.data["stations"]}
        depots = {
            depot["id"]: depot
            | ({"charger": stations.pop(name)} if (name := depot.get("charger")) else {})
            for depot in self.data["depots"]
        }
        skills = {van["id"], *van.get("skills", ())}
        if not all(skills.issuperset(customer.get("skills", ())) for customer in customers):
            return
        if len(customers) > van.get("max_stops", math.inf):
            return
        home = depots[van.get("depot", "D")]
        end = [depots[van.get("end_depot", home["id"])]] if van.get("returns", True) else []
        first = self._under_way() if "start_at" in van else home
        refills = [[], *([s] for s in stations.values() if skills.issuperset(s.get("skills", ())))]
        reloads = [[], *([depots[name]] for name in van.get("reload_depots", ()))]
        ways = [reloads if at or "start_at" in van else [[]] for at in range(len(customers))]
        for order, cuts in product(permutations(customers), product(*ways)):
            stops = list(chain(*([*cut, c] for cut, c in zip(cuts, order, strict=True))))
            if self._loads(stops) is not None:
                for extras in self._refills(refills, len(stops) + 1):
                    pairs = zip(stops, extras[1:], strict=True)
                    yield [first, *extras[0], *chain(*([s, *extra] for s, extra in pairs)), *end]

    def _under_way(self) -> Json:
        """The van's `start_at` as a mere point, since nothing is done there."""
        places = (*self.data["depots"], *self.data["customers"], *self.data["stations"])
        place = next(place for place in places if place["id"] == self.van["start_at"])
        return {name: place[name] for name in ("id", "x", "y")}

    @staticmethod
    def _refills(refills: list[_Places], gaps: int) -> Iterator[tuple[_Places, ...]]:
        """At most three station stops on a route."""
        return (way for way in product(refills, repeat=gaps) if sum(map(len, way)) <= 3)

    def _loads(self, stops: _Places) -> list[Counter[str]] | None:
        """On leaving the first stop and each of these that follow it, if the van can carry them."""
        trips: list[_Places] = [[]]
        for stop in stops:
            trips[-1:] = [trips[-1], []] if "reload_min" in stop else [[*trips[-1], stop]]
        is_under_way = "start_at" in self.van
        loads = [self._trip_loads(trip, is_under_way and not at) for at, trip in enumerate(trips)]
        return list(chain(*loads)) if all(loads) else None

    def _trip_loads(self, trip: _Places, is_under_way: bool) -> list[Counter[str]]:
        """Each consignment is on board from one position of the trip until another."""
        carrier = self.van["id"] if is_under_way else None
        if any(c.get("on_board") != carrier for c in trip if "demand" in c):
            return []
        position = {customer["id"]: at for at, customer in enumerate(trip, 1)}
        consignments = [(0, position[c["id"]], c.get("demand", 0)) for c in trip]
        if is_under_way:
            consignments.append((0, len(trip) + 1, self.van.get("initial_load", 0)))
        for sender in self.data["customers"]:
            picked, receiver = position.get(sender["id"]), sender.get("deliver_to")
            dropped = position.get(receiver) if receiver else picked and len(trip) + 1
            if picked and dropped and picked < dropped:
                consignments.append((picked, dropped, sender.get("pickup", 0)))
            elif picked or dropped:
                return []
        loads: list[Counter[str]] = [Counter() for _ in range(len(trip) + 1)]
        for at, load in enumerate(loads):
            for first, after, amount in consignments:
                load.update(_figures(amount) if first <= at < after else {})
            if any(load[name] > room for name, room in _figures(self.van["load_capacity"]).items()):
                return []
        return loads

    def _kwh(self, places: _Places) -> list[float]:
        """For each leg."""
        travel, per_unit = self.data["travel"], _figures(self.van.get("load_kwh_per_km", {}))
        if "energy_km" in travel:
            travel = travel | {"distance_km": travel["energy_km"]}
        loads = (per_unit and self._loads(places[1:])) or [Counter()] * len(places)
        rates = (sum(kwh * load[name] for name, kwh in per_unit.items()) for load in loads)
        return [
            leg_between(travel, a, b)[0] * (self.van["consumption_kwh_per_km"] + rate)
            for (a, b), rate in zip(pairwise(places), rates, strict=False)
        ]

    def _legs(self, places: _Places) -> list[tuple[float, float]]:
        return [leg_between(self.data["travel"], a, b) for a, b in pairwise(places)]

    def _fixed_cost(self, places: _Places, legs: list[tuple[float, float]]) -> float:
        swaps = sum(place.get("price_per_swap", 0) for place in places)
        km = sum(km for km, _ in legs)
        return self.van["fixed_cost"] + self.van.get("cost_per_km", 1) * km + swaps

    def _lower_bound(self, places: _Places) -> float:
        """As if charges were instant and free, and no break were due. Infinite if that fails."""
        van, legs = self.van, self._legs(places)
        if sum(km for km, _ in legs) > van.get("max_km", math.inf):
            return math.inf
        clock, level, busy = van["shift"][0], van["battery_kwh"], 0.0
        level = level if "charger" in places[0] else van.get("initial_kwh", level)
        drives = zip(places[1:], legs, self._kwh(places), strict=True)
        for at, (place, (_, minutes), kwh) in enumerate(drives):
            clock = max(clock, _release_min(places[at + 1 :]) if "reload_min" in places[at] else 0)
            level -= kwh
            arrival = clock + minutes
            starts = [
                max(arrival, opens) for opens, closes in windows_of(place) if arrival <= closes
            ]
            if level < 0 or not starts:
                return math.inf
            work = 0 if at + 1 == len(legs) and "reload_min" in place else work_min(place)
            clock, busy = min(starts) + work, busy + minutes + work
            level = van["battery_kwh"] if "kind" in place or "charger" in place else level
        if level < van.get("end_kwh", 0) or clock > van["shift"][1]:
            return math.inf
        return self._fixed_cost(places, legs) + van.get("cost_per_hour", 0) * busy / 60


def _release_min(places: _Places) -> float:
    """Of the trip that makes the first of these stops."""
    ends = next((at for at, place in enumerate(places) if "reload_min" in place), len(places))
    return max((place.get("release_min", 0) for place in places[:ends]), default=0)


def _figures(amount: float | Json) -> Json:
    return amount if isinstance(amount, dict) else {"": amount}
