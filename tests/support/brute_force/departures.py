"""The best plan of a `tiny_timed_day`, among every split and order, on a grid of departures.

A service starts on arrival, late if need be, or when any later window opens. A break starts as
early or as late as it may, or when the van arrives or leaves anywhere. An engine may find better
between the points of the grid, or by other waits, but never worse.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise, permutations, product
from typing import NamedTuple

import evrp_heri as ev
from tests.support.clockwork import (
    Json,
    Leg,
    Span,
    late_by,
    leg_of,
    most_late,
    wages,
    windows_of,
    work_min,
)


class _Timing(NamedTuple):
    """A route so far. `moments` are its arrivals and departures."""

    starts: tuple[float, ...]
    moments: tuple[float, ...]
    driving_min: float = 0.0
    late_cost: float = 0.0


def best_plan(data: Json, grid_min: float = 1.0) -> ev.Plan:
    """With its cost. Each type has a count of 1, a `shift`, and at most one `after_min`."""
    customers, vans = data["customers"], data["vehicle_types"]

    @cache
    def cheapest(van: int, served: tuple[int, ...]) -> tuple[float, ev.Route | None]:
        orders = permutations(customers[at] for at in served)
        routes = (each for order in orders for each in _routes(data, vans[van], order, grid_min))
        cost, make = min(routes, key=lambda found: found[0], default=(math.inf, None))
        return cost, make and _route(*make)

    ranked = []
    for drivers in product([*range(len(vans)), None], repeat=len(customers)):
        found = [
            cheapest(van, tuple(at for at, driver in enumerate(drivers) if driver == van))
            for van in sorted(set(drivers) - {None})
        ]
        left = [c for c, driver in zip(customers, drivers, strict=True) if driver is None]
        missing = [c.get("priority", 0) for c in left if "skip_penalty" not in c]
        cost = sum(cost for cost, _ in found) + sum(c.get("skip_penalty", 0) for c in left)
        if cost < math.inf:
            plan = ev.Plan(
                [route for _, route in found], [ev.Unserved(c["id"]) for c in left], cost
            )
            ranked.append(((sum(missing), len(missing), cost), plan))
    return min(ranked, key=lambda entry: entry[0])[1]


def _route(van: Json, places: list[Json], timing: _Timing, rest: float | None) -> ev.Route:
    stops = [ev.Stop(p["id"], start) for p, start in zip(places, timing.starts, strict=True)]
    return ev.Route(van["id"], stops, breaks=[rest] * len(van.get("breaks", ())))


def _routes(data: Json, van: Json, order: tuple[Json, ...], grid_min: float) -> Iterator[tuple]:
    """Each legal timing's cost, with the arguments of `_route`."""
    places = [data["depots"][0], *order, data["depots"][0]]
    legs = [leg_of(data["travel"], van, a, b) for a, b in pairwise(places)]
    if (km := sum(leg.km for leg in legs)) == math.inf:
        return
    fixed = van.get("fixed_cost", 0) + van.get("cost_per_km", 1) * km
    earliest, latest = van["shift"]
    for step in range(int((latest - earliest) / grid_min) + 1):
        out = earliest + step * grid_min
        # A break only holds things up, and so does a later departure.
        if not (unbroken := _timings(places, legs, latest, out, [])):
            return
        for timing, rest in _with_break(van, places, legs, out, unbroken):
            if timing.driving_min <= van.get("max_driving_min", math.inf):
                cost = fixed + wages(van, timing.starts[-1] - out) + timing.late_cost
                yield cost, (van, places, timing, rest)


def _with_break(
    van: Json, places: list[Json], legs: list[Leg], out: float, unbroken: list[_Timing]
) -> Iterator[tuple[_Timing, float | None]]:
    if not van.get("breaks"):
        yield from ((timing, None) for timing in unbroken)
        return
    (rule,) = van["breaks"]
    opens, closes = (out + minutes for minutes in rule["after_min"])
    yield from ((timing, None) for timing in unbroken if timing.starts[-1] <= closes)
    moments = {m for timing in unbroken for m in timing.moments if opens < m < closes}
    for start in {opens, closes, *moments}:
        rest = start, start + rule["duration_min"]
        timings = _timings(places, legs, van["shift"][1], out, [rest])
        yield from ((timing, start) for timing in timings if rest[1] <= timing.starts[-1])


def _timings(
    places: list[Json], legs: list[Leg], latest: float, out: float, rests: list[Span]
) -> list[_Timing]:
    timings = [_Timing((out,), (out,))]
    for place, leg in zip(places[1:], legs, strict=True):
        timings = [
            new
            for old in timings
            for new in _visits(old, place, leg, rests)
            if new.moments[-1] <= latest
        ]
    return timings


def _visits(before: _Timing, place: Json, leg: Leg, rests: list[Span]) -> Iterator[_Timing]:
    arrival, at_wheel = leg.driven(before.moments[-1], rests)
    minutes = work_min(place, leg.km)
    for start in {max(arrival, opens) for opens, _ in windows_of(place)}:
        start = next((b for a, b in rests if a < start + minutes and start < b), start)
        if (late := late_by(place, start)) <= most_late(place):
            yield _Timing(
                (*before.starts, start),
                (*before.moments, arrival, start + minutes),
                before.driving_min + at_wheel,
                before.late_cost + late * place.get("late_cost_per_min", 0),
            )
