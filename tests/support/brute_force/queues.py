"""Tries every plan for a few customers who share one charger and one swap station."""

import math
import random
from collections.abc import Iterator
from functools import cache
from itertools import permutations, product

import evrp_heri as ev
from tests.support.brute_force.routes import paths, ways_to_drive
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
    alone, (van,) = data | {"customers": customers}, data["vehicle_types"]
    instance = ev.Instance.from_dict(alone)
    for _, places in paths(alone, van, most_stops=2):
        for route in ways_to_drive(alone, van, places):
            if (verdict := ev.check(instance, ev.Plan([route]))).is_legal:
                stops = verdict.plan.routes[0].stops
                charges = [stop for stop in stops if stop.kind == "charge"]
                ends = [0, *(stop.end_min for stop in charges)]
                turns = [
                    (s.start_min - end, s.end_min - s.start_min)
                    for s, end in zip(charges, ends, strict=False)
                ]
                yield verdict.cost, turns, stops[-1].start_min - ends[-1]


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
