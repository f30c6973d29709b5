"""The waiting that a limit on plugs forces.

A plan's own waits do not show it. The default engine moves them to the depot by leaving later, and
a plan taken over from a step with fewer plugs has waits that it no longer needs.
"""

import heapq
from collections import defaultdict
from itertools import pairwise

from evrp_heri._model.instance import Instance, places_of
from evrp_heri._model.places import Charger, Customer, Place, SwapStation, windows_of
from evrp_heri._model.plan import Plan, Route, Stop
from evrp_heri._model.vehicles import VehicleType, shift_at, shifts_of

# A plan may start this long after a window closes.
_ROUNDING = 2e-6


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
    legs: list[tuple[tuple[int, int], Stop, float, float]] = []
    for index, route in enumerate(plan.routes):
        vehicle, earliest = vehicles[route.vehicle_type], _earliest_starts(route, places)
        shift = shift_at(vehicle, route.stops[0].start_min) if route.stops else 0
        clocks.append(max([shifts_of(vehicle)[shift][0], *earliest[:1]]))
        for number, (before, stop) in enumerate(pairwise(route.stops), 1):
            drive = (stop.arrival_min or 0) - (before.end_min or 0)
            drive += _resting_min(route, vehicle, stop)
            legs.append(((index, number), stop, drive, earliest[number]))
    # By station, when each plug that has been used is free again.
    free: defaultdict[str, list[float]] = defaultdict(list)
    queued = {}
    for (index, number), stop, drive, opens in sorted(legs, key=lambda leg: leg[1].start_min):
        duration = (stop.end_min or 0) - stop.start_min
        start = ready = max(clocks[index] + drive, opens)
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
            opens = (a for a, b in windows_of(place) if stop.start_min <= b + _ROUNDING)
            starts.append(next(opens, 0.0))
        else:
            starts.append(release)
            release = 0.0
    return starts[::-1]


def _resting_min(route: Route, vehicle: VehicleType, stop: Stop) -> float:
    """The minutes of breaks in the wait before a stop, which no free plug would save."""
    taken = zip(route.breaks, vehicle.breaks, strict=False)
    spans = ((start, start + rest.duration_min) for start, rest in taken if start is not None)
    return sum(max(min(b, stop.start_min) - max(a, stop.arrival_min or 0), 0) for a, b in spans)
