"""The waiting that a limit on plugs forces.

A plan's own waits do not show it. The default engine moves them to the depot by leaving later, and
a plan taken over from a step with fewer plugs has waits that it no longer needs.
"""

import heapq
from collections import defaultdict
from itertools import pairwise

from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan


def queue_minutes(instance: Instance, plan: Plan) -> float:
    """If all leave when their shift starts, and take their turns in the plan's order."""
    opens = {place.id: place.window[0] for place in (*instance.customers, *instance.stations)}
    plugs = {station.id: station.capacity for station in instance.stations}
    shifts = {vehicle.id: vehicle.shift[0] for vehicle in instance.vehicle_types}
    clocks = [shifts[route.vehicle_type] for route in plan.routes]
    legs = [
        (index, before, stop)
        for index, route in enumerate(plan.routes)
        for before, stop in pairwise(route.stops[:-1])
    ]
    # By station, when each plug that has been used is free again.
    free: defaultdict[str, list[float]] = defaultdict(list)
    queued = 0.0
    for index, before, stop in sorted(legs, key=lambda leg: leg[2].start_min):
        drive = (stop.arrival_min or 0) - (before.end_min or 0)
        duration = (stop.end_min or 0) - stop.start_min
        start = ready = max(clocks[index] + drive, opens[stop.id])
        if (capacity := plugs.get(stop.id)) and duration > 0:
            if len(free[stop.id]) == capacity:
                start = max(ready, heapq.heappop(free[stop.id]))
            heapq.heappush(free[stop.id], start + duration)
        queued += start - ready
        clocks[index] = start + duration
    return queued
