"""Rush hours for a city day, and what they do to a plan that was made without them."""

import math

import evrp_heri
from benches.protocol import Run
from evrp_heri import Customer, Instance

# The minute from which each share of the usual speed holds.
RUSH_HOURS: dict[float, float] = {450: 0.6, 570: 1, 960: 0.7, 1080: 1}


def late_stops(day: Instance, run: Run) -> int:
    """Of vans that leave and charge as planned, and find a plug free whenever they come."""
    places = {place.id: place for place in (*day.depots, *day.stations, *day.customers)}
    assert isinstance(day.travel, evrp_heri.Euclidean)
    changes, late = [*RUSH_HOURS.items(), (math.inf, 1)], 0
    for route in run.result.plan.routes:
        clock = route.stops[0].start_min
        for before, stop in zip(route.stops, route.stops[1:], strict=False):
            a, b = places[before.id], places[stop.id]
            left = 60 * math.dist((a.x or 0, a.y or 0), (b.x or 0, b.y or 0)) / day.travel.speed_kmh
            for (_, factor), (end, _) in zip([(0, 1), *changes], changes, strict=False):
                driven = min(left / factor, max(end - clock, 0))
                clock, left = clock + driven, left - driven * factor
            opens, closes = b.window if isinstance(b, Customer) else (0, math.inf)
            late += clock > closes + 1e-6
            clock = max(clock, opens) + (stop.end_min or stop.start_min) - stop.start_min
    return late
