"""Moments of a day, and what may go wrong at them."""

import random
from typing import Any

import evrp_heri as ev


def moments(plan: ev.Plan, draw: random.Random) -> list[float]:
    """Some fall exactly on the start or the end of a stop."""
    marks = [t for r in plan.routes for s in r.stops for t in (s.start_min, s.end_min)] or [0]
    return sorted([*(draw.uniform(0, max(marks)) for _ in range(4)), draw.choice(marks)])


def visits(plan: ev.Plan, before: float = float("inf")) -> list[str]:
    stops = (stop for route in plan.routes for stop in route.stops)
    return [stop.id for stop in stops if stop.kind == "customer" and stop.start_min < before]


def mishaps(instance: ev.Instance, plan: ev.Plan, now: float, draw: random.Random) -> Any:
    waiting = [c for c in instance.customers if c.id not in visits(plan, now)]
    sizes = {vehicle.id: vehicle.battery_kwh for vehicle in instance.vehicle_types}
    vans = {str(n): sizes[route.vehicle_type] for n, route in enumerate(plan.routes, 1)}

    def some(items: Any) -> list[Any]:
        return [item for item in items if draw.random() < 0.15]

    return {
        "cancel": [customer.id for customer in some(waiting)],
        "change": [{"id": c.id, "window": [now, now + 90]} for c in some(waiting)],
        "close": [station.id for station in some(instance.stations)],
        "plugs": {s.id: 1 for s in some(instance.stations) if s.capacity != 0},
        "level_kwh": {van: draw.uniform(0, vans[van]) for van in some(vans) if vans[van]},
        "delay_min": {van: draw.uniform(0, 90) for van in some(vans)},
        "broken_down": some(some(vans) + some(vans)),
    }
