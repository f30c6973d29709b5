"""Tries every plan for a few customers who share one charger and one swap station."""

import math
import random
from collections.abc import Iterator
from functools import cache
from itertools import combinations_with_replacement, pairwise, permutations, product

from tests.support.cases import Json

# Minutes since the last charge ended or the route began, and minutes on the plug.
_Charge = tuple[float, float]
# Cost, charges, and minutes from the last of them to the depot.
_Trip = tuple[float, list[_Charge], float]


def crowded(seed: int, plugs: int | None, charging: str) -> Json:
    """Three customers so far out that each route refills, and a shift that barely lets it queue."""
    draw = random.Random(seed)
    van = {"id": "van", "battery_kwh": 20, "consumption_kwh_per_km": 0.2, "fixed_cost": 10}
    charger = {"id": "P", "kind": "charge", "x": 50, "y": 0, "power_kw": 12, "price_per_kwh": 1}
    swap = {"id": "S", "kind": "swap", "x": 52, "y": 3, "swap_min": 5, "price_per_swap": 40}
    spots = [(draw.uniform(60, 70), draw.uniform(-8, 8)) for _ in range(3)]
    return {
        "charging": charging,
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "vehicle_types": [van | {"load_capacity": 4, "shift": [0, draw.uniform(180, 215)]}],
        "stations": [charger | {"capacity": plugs}, swap],
        "customers": [
            {"id": f"C{i}", "x": x, "y": y, "demand": draw.choice([2, 3, 3]), "service_min": 5}
            for i, (x, y) in enumerate(spots)
        ],
    }


def cheapest_plan(data: Json) -> float:
    """The least cost of serving a `crowded` instance with up to two station stops a route."""
    plans = (
        trips
        for groups in _partitions(data["customers"])
        for trips in product(*(list(_trips(data, group)) for group in groups))
    )
    priced = sorted((sum(trip[0] for trip in trips), trips) for trips in plans)
    return next((cost for cost, trips in priced if _fits_the_plugs(data, trips)), math.inf)


def _partitions(items: list[Json]) -> Iterator[list[list[Json]]]:
    if not items:
        yield []
        return
    for rest in _partitions(items[1:]):
        yield [items[:1], *rest]
        for at in range(len(rest)):
            yield [*rest[:at], items[:1] + rest[at], *rest[at + 1 :]]


def _trips(data: Json, customers: list[Json]) -> Iterator[_Trip]:
    if sum(c["demand"] for c in customers) > data["vehicle_types"][0]["load_capacity"]:
        return
    for order, stops in product(permutations(customers), range(3)):
        gaps = combinations_with_replacement(range(len(order), -1, -1), stops)
        for positions, stations in product(gaps, product(data["stations"], repeat=stops)):
            places = list(order)
            for position, station in zip(positions, stations, strict=True):
                places.insert(position, station)
            places = [*data["depots"], *places, *data["depots"]]
            for greedy in {False, data["charging"] == "partial"}:
                yield from _driven(data, places, greedy)


def _driven(data: Json, places: list[Json], greedy: bool) -> Iterator[_Trip]:
    """A partial charge lasts to the next station or, if `greedy`, as far as it can."""
    van = data["vehicle_types"][0]
    size, rate = van["battery_kwh"], van["consumption_kwh_per_km"]
    legs = [math.dist((a["x"], a["y"]), (b["x"], b["y"])) for a, b in pairwise(places)]
    cost, level, minutes, charges = van["fixed_cost"] + sum(legs), size, 0.0, []
    for at, place in enumerate(places[1:], 1):
        level -= rate * legs[at - 1]
        minutes += legs[at - 1] + place.get("service_min", 0) + place.get("swap_min", 0)
        if level < -1e-9:
            return
        if place.get("kind") == "swap":
            cost, level = cost + place["price_per_swap"], size
        elif place.get("kind") == "charge":
            refills = [i for i in range(at + 1, len(places)) if "kind" in places[i] and not greedy]
            wanted = rate * sum(legs[at : min(refills, default=len(places))])
            added = max((size if data["charging"] == "full" else min(wanted, size)) - level, 0)
            if added < 1e-9:
                return
            charges.append((minutes, 60 * added / place["power_kw"]))
            cost, level, minutes = cost + added * place["price_per_kwh"], level + added, 0.0
    if minutes + sum(map(sum, charges)) <= van["shift"][1]:
        yield cost, charges, minutes


def _fits_the_plugs(data: Json, trips: tuple[_Trip, ...]) -> bool:
    """Whether some order of the charges, each on the first plug to come free, gets all home."""
    turns = [index for index, trip in enumerate(trips) for _ in trip[1]]
    for order in _orders(tuple(turns)):
        plugs = [0.0] * (data["stations"][0]["capacity"] or len(turns))
        clocks, pending = [0.0] * len(trips), [iter(trip[1]) for trip in trips]
        for index in order:
            drive, charge = next(pending[index])
            clocks[index] = plugs[0] = max(clocks[index] + drive, plugs[0]) + charge
            plugs.sort()
        last_return = max(clock + trip[2] for clock, trip in zip(clocks, trips, strict=True))
        if last_return <= data["vehicle_types"][0]["shift"][1]:
            return True
    return False


@cache
def _orders(turns: tuple[int, ...]) -> set[tuple[int, ...]]:
    return set(permutations(turns))
