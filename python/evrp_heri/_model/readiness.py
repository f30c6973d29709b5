"""Vehicles that stay at home, as they cannot reach their `leave_kwh` even with the yard alone."""

import math
from collections.abc import Iterator, Mapping

from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger, chargers_of, site_of, windows_of
from evrp_heri._model.power import as_steps, draws_of, value_at
from evrp_heri._model.summary import some
from evrp_heri._model.vehicles import VehicleType, battery_of, initial_kwh_of, shifts_of, skills_of
from evrp_heri._validation import shown

_TOLERANCE = 1e-6


def stay_at_home_warnings(instance: Instance) -> Iterator[str]:
    """Types with the same cause share one."""
    short = [
        vehicle
        for vehicle in instance.vehicle_types
        if vehicle.leave_kwh > initial_kwh_of(vehicle) + _TOLERANCE
        if vehicle.count != 0 and vehicle.start_at is None
    ]
    if not short:
        return
    chargers = {each.id: each for each in instance.stations if isinstance(each, Charger)}
    depots = {depot.id: depot for depot in instance.depots}
    by_cause: dict[str, list[VehicleType]] = {}
    for vehicle in short:
        depot = depots[vehicle.depot or instance.depots[0].id]
        usable = [
            charger
            for charger in map(chargers.__getitem__, chargers_of(depot))
            if charger.capacity != 0 and skills_of(vehicle).issuperset(charger.skills)
        ]
        goal = battery_of(vehicle) if instance.charging == "full" else vehicle.leave_kwh
        ready = min((_ready_min(vehicle, goal, c, chargers) for c in usable), default=math.inf)
        shifts = shifts_of(vehicle)
        missed = sum(ready > latest + _TOLERANCE or ready == math.inf for _, latest in shifts)
        if not missed:
            continue
        when = "" if missed == len(shifts) else f" for {missed} of its {len(shifts)} shifts"
        why = (
            f"its depot {shown(depot.id)} has no charger that it can use"
            if not usable
            else "the site never has the power for it"
            if ready == math.inf
            else f"charging takes until minute {ready:,.0f} at least"
        )
        cause = f"cannot reach leave_kwh, and so stays at home{when}: {why}"
        by_cause.setdefault(cause, []).append(vehicle)
    yield from (f"{some(vehicles)}: {cause}" for cause, vehicles in by_cause.items())


def _ready_min(
    vehicle: VehicleType, goal_kwh: float, charger: Charger, chargers: Mapping[str, Charger]
) -> float:
    site = chargers[site_of(charger)]
    limit, load = as_steps(site.site_kw), as_steps(site.site_load_kw)
    spare = tuple(
        (minute, max(value_at(limit, minute) - value_at(load, minute), 0.0) * charger.efficiency)
        for minute in sorted({minute for minute, _ in (*limit, *load)})
    )
    level, plugged = initial_kwh_of(vehicle), windows_of(charger)[0][0]
    draws = list(draws_of(charger, vehicle, plugged, level, goal_kwh - level, spare))
    level += sum(draw.kw * (draw.end_min - draw.start_min) / 60 for draw in draws)
    return draws[-1].end_min if draws and level >= goal_kwh - _TOLERANCE else math.inf
