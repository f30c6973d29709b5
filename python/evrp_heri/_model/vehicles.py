"""The fleet."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from evrp_heri._validation import record, rules
from evrp_heri._validation.hints import default


@dataclass(frozen=True, slots=True, kw_only=True)
class Break:
    """A rest in one piece, which starts within `window`, or within `after_min` of the departure.

    It is due on a route that leaves before the window's end and ends after it.
    """

    duration_min: rules.Minutes
    window: rules.BreakWindow = default(rules.NO_WINDOW)
    after_min: rules.OptionalWindow = default(None)


def break_window(rest: Break, departure_min: float) -> tuple[float, float]:
    """When it may start on a route that leaves then, by either field."""
    if rest.after_min is None:
        return rest.window
    return departure_min + rest.after_min[0], departure_min + rest.after_min[1]


@dataclass(frozen=True, slots=True)
class VehicleType:
    """Identical vehicles, each of which drives at most one route, or one in each of `shifts`.

    `None` means the first depot, any number of vehicles or stops, or a full battery at the start.
    Routes end at `end_depot`, by default where they start; without `returns`, at their last stop.
    With `start_at` the type is one vehicle, under way at that place with `initial_load` collected.
    `max_km`, `max_driving_min` and `max_stops` hold for each route; only customers count as stops.
    It drives on the roads of its `profile`, and `speed_factor` divides its driving times.
    `cost_per_hour` may step by the route's minutes, as for overtime.
    Without `battery_kwh` and `consumption_kwh_per_km` it runs on fuel, and never charges or swaps.
    `pack` is the kind that it takes and hands in at a swap, by default its `id`.
    `max_ac_kw` is a further limit at `"ac"` chargers. Each route leaves with `leave_kwh` at least.
    With `shifts`, `initial_kwh` and `start_at` are for a vehicle's first route, and each later one
    starts with what the last brought home. The route in the first of them has used up `driven_km`,
    `driven_min` and `stops_done` of its limits. No charge before leaving starts before `back_min`.
    `extra` holds the user's own text, such as the driver's name, for the output.
    """

    id: rules.Id
    _: KW_ONLY
    depot: rules.OptionalId = None
    count: rules.Count = None
    load_capacity: rules.Room = math.inf
    battery_kwh: rules.OptionalAmount = None
    consumption_kwh_per_km: rules.OptionalAmount = None
    initial_kwh: rules.OptionalAmount = None
    reserve_kwh: rules.Amount = 0.0
    max_charge_kw: rules.PowerLimit = default(math.inf)
    can_swap: rules.Flag = True
    fixed_cost: rules.Amount = 0.0
    cost_per_km: rules.Amount = 1.0
    cost_per_hour: rules.Wages = default(0.0)
    shift: rules.Window = rules.ANY_TIME
    max_duration_min: rules.Limit = math.inf
    skills: rules.Ids = ()
    end_depot: rules.OptionalId = None
    returns: rules.Flag = True
    end_kwh: rules.Amount = 0.0
    load_kwh_per_km: rules.Goods = 0.0
    start_at: rules.OptionalId = None
    initial_load: rules.Goods = 0.0
    reload_depots: rules.Ids = ()
    breaks: Annotated[Sequence[Break], rules.items(record(Break), most=rules.MOST_BREAKS)] = ()
    extra: rules.Extra = rules.NO_EXTRA
    max_km: rules.Limit = math.inf
    max_stops: rules.Count = None
    pack: rules.OptionalId = None
    max_ac_kw: rules.PowerCap = math.inf
    leave_kwh: rules.Amount = 0.0
    shifts: rules.Shifts = default(None)
    back_min: rules.Moment = default(0.0)
    driven_km: rules.Amount = 0.0
    stops_done: rules.Count = None
    profile: rules.OptionalId = None
    speed_factor: rules.Factor = 1.0
    max_driving_min: rules.Limit = math.inf
    driven_min: rules.Minutes = 0.0


def shifts_of(vehicle: VehicleType) -> tuple[tuple[float, float], ...]:
    """By either field: at least one, ascending."""
    return tuple(vehicle.shifts or [vehicle.shift])


def shift_at(vehicle: VehicleType, departure_min: float) -> int:
    """The index of the shift of a route that leaves then: the last that has begun."""
    begun = sum(opens <= departure_min + 1e-6 for opens, _ in shifts_of(vehicle))
    return max(begun - 1, 0)


def wages_for(vehicle: VehicleType, duration_min: float) -> float:
    """What the hours of a route of that length cost."""
    if not isinstance(steps := vehicle.cost_per_hour, tuple):
        return steps * duration_min / 60
    ends = [*(start for start, _ in steps[1:]), math.inf]
    paid = zip(steps, ends, strict=True)
    return sum(rate * max(min(end, duration_min) - start, 0) for (start, rate), end in paid) / 60


def is_parked(vehicle: VehicleType) -> bool:
    """Whether the type stands for a vehicle that goes no further, and only holds its goods."""
    return bool(vehicle.start_at) and not vehicle.returns and vehicle.shift[0] == vehicle.shift[1]


def runs_on_fuel(vehicle: VehicleType) -> bool:
    return vehicle.battery_kwh is None


def is_electric(vehicle: VehicleType) -> bool:
    """Whether driving drains a battery. One with a consumption of 0 stands for any vehicle."""
    return bool(vehicle.consumption_kwh_per_km or vehicle.load_kwh_per_km)


def battery_of(vehicle: VehicleType) -> float:
    """In kWh, and 0 for a fuel vehicle."""
    return vehicle.battery_kwh or 0.0


def consumption_of(vehicle: VehicleType) -> float:
    """In kWh a km, and 0 for a fuel vehicle."""
    return vehicle.consumption_kwh_per_km or 0.0


def initial_kwh_of(vehicle: VehicleType) -> float:
    return battery_of(vehicle) if vehicle.initial_kwh is None else vehicle.initial_kwh


def swaps(vehicle: VehicleType) -> bool:
    return vehicle.can_swap and not runs_on_fuel(vehicle)


def pack_of(vehicle: VehicleType) -> str:
    return vehicle.pack or vehicle.id


def skills_of(vehicle: VehicleType) -> set[str]:
    return {vehicle.id, *vehicle.skills}
