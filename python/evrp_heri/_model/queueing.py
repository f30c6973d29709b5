"""The waiting that a limit on plugs forces.

A plan's own waits do not show it. The default engine moves them to the depot by leaving later, and
a plan taken over from a step with fewer plugs has waits that it no longer needs.
"""

import heapq
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from operator import attrgetter
from typing import Any

from evrp_heri._model.clocks import Span
from evrp_heri._model.instance import Instance, places_of
from evrp_heri._model.places import Charger, Customer, Place, SwapStation, windows_of
from evrp_heri._model.plan import Plan, Route, Stop
from evrp_heri._model.travel import Matrix, roads_of
from evrp_heri._model.vehicles import VehicleType, shift_at, shifts_of

# A plan may start this long before a window opens.
_ROUNDING = 2e-6
# Of a matrix, if the roads are one.
_Cell = tuple[int | None, int | None]


def queue_minutes(instance: Instance, plan: Plan) -> float:
    return sum(queues(instance, plan).values(), 0.0)


def queues(instance: Instance, plan: Plan) -> dict[tuple[int, int], float]:
    """If all leave as early as they may, and take their turns in the legal plan's order.

    The minutes are by the index of the route and of the stop.
    """
    plugs = {station.id: station.capacity for station in instance.stations}
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
    places = {place.id: place for place in places_of(instance)}
    clocks: list[float] = []
    legs: list[tuple[tuple[int, int], Stop, Stop, float]] = []
    ids = instance.travel.ids if isinstance(instance.travel, Matrix) else ()
    rows = {name: row for row, name in enumerate(ids)}
    for index, route in enumerate(plan.routes):
        vehicle, earliest = vehicles[route.vehicle_type], _earliest_starts(route, places)
        shift = shift_at(vehicle, route.stops[0].start_min) if route.stops else 0
        clocks.append(max([shifts_of(vehicle)[shift][0], *earliest[:1]]))
        for number, (before, stop) in enumerate(pairwise(route.stops), 1):
            legs.append(((index, number), stop, before, earliest[number]))
    # By station, when each plug that has been used is free again.
    free: defaultdict[str, list[float]] = defaultdict(list)
    queued = {}
    for (index, number), stop, before, opens in sorted(legs, key=lambda leg: leg[1].start_min):
        duration = (stop.end_min or 0) - stop.start_min
        vehicle = vehicles[(route := plan.routes[index]).vehicle_type]
        roads = roads_of(instance.travel, vehicle.profile)
        cell, rests = (rows.get(before.id), rows.get(stop.id)), _rests(route, vehicle)
        planned = before.end_min or 0, stop.arrival_min or 0
        arrival = _arrival(roads, cell, rests, planned, clocks[index])
        # No free plug would save the breaks in the wait.
        resting = sum(_overlap(rest, (stop.arrival_min or 0, stop.start_min)) for rest in rests)
        start = ready = max(arrival + resting, opens)
        if (capacity := plugs.get(stop.id)) and duration > 0:
            if len(free[stop.id]) == capacity:
                start = max(ready, heapq.heappop(free[stop.id]))
            heapq.heappush(free[stop.id], start + duration)
        if start > ready:
            queued[index, number] = start - ready
        clocks[index] = start + duration
    return queued


def _earliest_starts(route: Route, places: dict[str, Place]) -> list[float]:
    """For each stop, the opening of the window that it uses, or the release of its trip's goods."""
    starts, release = [], 0.0
    for stop in reversed(route.stops):
        place = places[stop.id]
        if stop.kind == "start":
            starts.append(stop.start_min)
        elif isinstance(place, (Customer, Charger, SwapStation)):
            release = max(release, place.release_min if isinstance(place, Customer) else 0.0)
            opens = (a for a, _ in windows_of(place) if a <= stop.start_min + _ROUNDING)
            starts.append(max(opens, default=0.0))
        else:
            starts.append(release)
            release = 0.0
    return starts[::-1]


def _rests(route: Route, vehicle: VehicleType) -> list[Span]:
    taken = zip(route.breaks, vehicle.breaks, strict=False)
    return [(start, start + rest.duration_min) for start, rest in taken if start is not None]


def _overlap(one: Span, other: Span) -> float:
    return max(min(one[1], other[1]) - max(one[0], other[0]), 0)


def _paces(roads: Any, cell: _Cell, minute: float) -> Iterator[tuple[Span, float]]:
    """Each period from that minute on, with the leg's speed in it against its plain speed."""
    periods = roads.traffic
    for begun in range(bisect_right(periods, minute, key=attrgetter("from_min")), len(periods) + 1):
        period = periods[begun - 1] if begun else None
        span = minute, periods[begun].from_min if begun < len(periods) else math.inf
        if period is None or period.duration_min is None:
            yield span, period.speed_factor if period else 1.0
        else:
            plain, own = (max(each.duration_min[cell], _ROUNDING) for each in (roads, period))
            yield span, float(plain / own)
        minute = span[1]


def _arrival(roads: Any, cell: _Cell, rests: Sequence[Span], leg: Span, leave: float) -> float:
    """Of a leg that was planned for that span, with the same breaks, if it begins at `leave`."""
    halts = [(max(a, leg[0]), min(b, leg[1])) for a, b in rests if _overlap((a, b), leg)]
    way = sum(
        pace * (_overlap(span, leg) - sum(_overlap(span, halt) for halt in halts))
        for span, pace in takewhile(lambda each: each[0][0] < leg[1], _paces(roads, cell, leg[0]))
    )
    for (start, end), pace in _paces(roads, cell, leave):
        if (leave := start + way / pace) <= end:
            break
        way -= pace * (end - start)
    return leave + sum(b - a for a, b in halts)
