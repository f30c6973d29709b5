"""Tries every way to share a few customers among vans that never charge, or to leave them out."""

import math
import random
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

from tests.support.cases import Json


class Tour(NamedTuple):
    cost: float
    minutes: float


def small_day(seed: int, customers: int, **van: float) -> Json:
    """A km takes a minute. `van` replaces fields of the one vehicle type."""
    rng = random.Random(seed)
    places = [
        {"id": f"C{n}", "x": rng.randint(-30, 30), "y": rng.randint(-30, 30)}
        | {"demand": rng.randint(1, 5), "service_min": rng.choice([5, 10, 30])}
        for n in range(customers)
    ]
    fields = {"id": "van", "battery_kwh": 1000, "consumption_kwh_per_km": 0.1, "count": 3}
    fields |= {"load_capacity": 12, "fixed_cost": 40, "cost_per_km": 1, "max_duration_min": 240}
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "customers": places,
        "vehicle_types": [fields | {"cost_per_hour": rng.choice([0, 30])} | van],
    }


def least_km(depot: Json, customers: Sequence[Json]) -> float:
    home, points = (depot["x"], depot["y"]), [(c["x"], c["y"]) for c in customers]
    tours = (pairwise([home, *order, home]) for order in permutations(points))
    return min(sum(math.dist(*leg) for leg in tour) for tour in tours)


def shares(data: Json) -> Iterator[tuple[list[Tour], list[Json]]]:
    """The tours of each legal plan, all in their best order, and the customers left out."""
    (van,), (depot,), everyone = data["vehicle_types"], data["depots"], data["customers"]

    @cache
    def tour(indices: tuple[int, ...]) -> Tour | None:
        customers = [everyone[index] for index in indices]
        if sum(customer["demand"] for customer in customers) > van["load_capacity"]:
            return None
        km = least_km(depot, customers)
        minutes = km + sum(customer["service_min"] for customer in customers)
        cost = van["fixed_cost"] + km * van["cost_per_km"] + minutes * van["cost_per_hour"] / 60
        return Tour(cost, minutes) if minutes <= van["max_duration_min"] else None

    def onward(waiting: list[int], vans: int) -> Iterator[tuple[list[Tour], list[Json]]]:
        if not (waiting and vans):
            yield [], [everyone[index] for index in waiting]
            return
        first, *rest = waiting
        yield from ((tours, [everyone[first], *left]) for tours, left in onward(rest, vans))
        for size in range(len(waiting)):
            for others in combinations(rest, size):
                if own := tour((first, *others)):
                    for tours, left in onward([i for i in rest if i not in others], vans - 1):
                        yield [own, *tours], left

    return onward(list(range(len(everyone))), van["count"])
