"""What is left of a vehicle type's shifts, and of its limits for the present route."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from evrp_heri._model.plan import Plan
from evrp_heri._model.vehicles import VehicleType, shift_at, shifts_of
from evrp_heri._validation.rules import ANY_TIME, Steps

# Past the checker's tolerance, so that a route that leaves at once is not in the next shift.
_MOMENT_MIN = 1e-5
_INSTANT_MIN = 1e-9

_Shifts = Sequence[tuple[float, float]]


class Used(NamedTuple):
    """Of a route's limits."""

    km: float
    driving_min: float
    stops: int


def routes_by_vehicle(plan: Plan) -> list[list[int]]:
    """The indices of each vehicle's routes in a checked plan, in the order that it drives them."""
    found: dict[object, list[int]] = {}
    for index, route in enumerate(plan.routes):
        key = index if route.vehicle is None else (route.vehicle_type, route.vehicle)
        found.setdefault(key, []).append(index)
    return [sorted(own, key=lambda i: plan.routes[i].stops[0].start_min) for own in found.values()]


def _from(shifts: _Shifts, earliest: float) -> _Shifts:
    return [(max(opens, earliest), closes) for opens, closes in shifts if closes > earliest]


def from_then(vehicle: VehicleType, earliest: float) -> VehicleType:
    """With its shifts from that minute on. If all are over, it has one that takes no time."""
    left = _from(shifts_of(vehicle), earliest) or [(earliest, earliest)]
    if not vehicle.shifts:
        return replace(vehicle, shift=left[0])
    if vehicle.shifts[0][1] <= earliest:
        vehicle = afresh(vehicle)
    return replace(vehicle, shifts=left)


def shifts_after(vehicle: VehicleType, out: float, now: float) -> _Shifts:
    """Those that follow the shift of a route that left then, and are not over."""
    return [shift for shift in shifts_of(vehicle)[shift_at(vehicle, out) + 1 :] if shift[1] > now]


def latest_end(vehicle: VehicleType, out: float) -> float:
    return min(shifts_of(vehicle)[shift_at(vehicle, out)][1], out + vehicle.max_duration_min)


def afresh(vehicle: VehicleType) -> VehicleType:
    """With nothing used up of its limits."""
    return replace(vehicle, driven_km=0.0, driven_min=0.0, stops_done=None)


def going_on(vehicle: VehicleType, out: float, ready: float, used: Used) -> VehicleType:
    """From `ready` on, with what a route that left at `out` has not used of its limits.

    Limits and wages hold for each route, so they change only where no shift follows.
    """
    km, minutes, stops = used
    if (rank := shift_at(vehicle, out)) == 0:
        km, minutes = km + vehicle.driven_km, minutes + vehicle.driven_min
        stops += vehicle.stops_done or 0
    if later := shifts_after(vehicle, out, ready):
        return replace(
            ending_at(replace(vehicle, shifts=[(ready, ready), *later]), latest_end(vehicle, out)),
            driven_km=min(km, vehicle.max_km) if vehicle.max_km < math.inf else 0.0,
            driven_min=minutes if vehicle.max_driving_min < math.inf else 0.0,
            stops_done=None if vehicle.max_stops is None else stops,
        )
    return replace(
        afresh(vehicle),
        shift=(ready, max(shifts_of(vehicle)[rank][1], ready)),
        shifts=None,
        fixed_cost=0.0,
        cost_per_hour=_wages_after(vehicle.cost_per_hour, ready - out),
        max_duration_min=max(vehicle.max_duration_min - (ready - out), 0.0),
        max_km=max(vehicle.max_km - km, 0.0) if vehicle.max_km < math.inf else math.inf,
        max_stops=vehicle.max_stops and max(vehicle.max_stops - stops, 0),
        max_driving_min=max(vehicle.max_driving_min - minutes, 0.0),
    )


def _wages_after(wages: float | Steps, worked_min: float) -> float | Steps:
    """A step that is over stays for an instant, as overtime is known by a cheaper one before it."""
    if not isinstance(wages, tuple):
        return wages
    return tuple(
        (max(at - worked_min, n * _INSTANT_MIN), rate) for n, (at, rate) in enumerate(wages)
    )


def ending_at(vehicle: VehicleType, end: float) -> VehicleType:
    """With another end for a route that leaves at the start of its first shift."""
    (ready, _), *later = shifts_of(vehicle)
    end, longest = max(end, ready), vehicle.max_duration_min
    if vehicle.shifts is None:
        longest = longest if longest == math.inf else end - ready
        return replace(vehicle, shift=(ready, end), max_duration_min=longest)
    shifts = [(ready, end), *_from(later, max(end, ready + _MOMENT_MIN))]
    return replace(
        vehicle, shift=ANY_TIME, shifts=shifts, max_duration_min=max(longest, end - ready)
    )
