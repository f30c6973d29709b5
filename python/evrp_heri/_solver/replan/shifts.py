"""What is left of a vehicle type's shifts, and which routes one vehicle drives."""

from collections.abc import Sequence
from dataclasses import replace

from evrp_heri._errors import InputError
from evrp_heri._model.plan import Plan, Route
from evrp_heri._model.vehicles import VehicleType, shift_at, shifts_of
from evrp_heri._validation import shown
from evrp_heri._validation.rules import ANY_TIME

# Past the checker's tolerance, so that a route that leaves at once is not in the next shift.
_MOMENT_MIN = 1e-5

_Shifts = Sequence[tuple[float, float]]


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
    return replace(vehicle, shifts=left) if vehicle.shifts else replace(vehicle, shift=left[0])


def shifts_after(vehicle: VehicleType, route: Route, now: float) -> _Shifts:
    """Those that follow the route's, and are not over."""
    later = shifts_of(vehicle)[shift_at(vehicle, route.stops[0].start_min) + 1 :]
    return [shift for shift in later if shift[1] > now]


def home_from(vehicle: VehicleType, route: Route, shifts: _Shifts) -> VehicleType:
    """The vehicle after a checked route, with the level that it brought home."""
    return replace(
        vehicle,
        shifts=shifts,
        initial_kwh=route.stops[-1].departure_kwh,
        count=1 if vehicle.start_at else vehicle.count,
        start_at=None,
        initial_load=0.0,
    )


def on_the_road(
    vehicle: VehicleType, place: str, shift: tuple[float, float], later: _Shifts
) -> VehicleType:
    """It goes on from the place at the start of `shift`."""
    later = _from(later, max(shift[1], shift[0] + _MOMENT_MIN))
    if not later:
        return replace(vehicle, start_at=place, shift=shift, shifts=None, fixed_cost=0.0)
    return replace(vehicle, start_at=place, shift=ANY_TIME, shifts=[shift, *later])


def refuse_route_limits(vehicle: VehicleType) -> None:
    """What is left of a limit for this route would hold for the later ones too."""
    limits = {"max_km": vehicle.max_km < float("inf"), "max_stops": vehicle.max_stops is not None}
    if names := " and ".join(name for name, is_set in limits.items() if is_set):
        raise InputError(
            f"replan does not honour {names} for a vehicle on the road that has later shifts "
            f"(vehicle type {shown(vehicle.id)}); replan between two shifts",
            code="unsupported",
        )
