"""The fleet."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from evrp_heri._validation import record, rules
from evrp_heri._validation.hints import default


@dataclass(frozen=True, slots=True, kw_only=True)
class Break:
    """A driver's rest, taken in one piece.

    Attributes:
        duration_min: Its length.
        window: When it may start.
        after_min: In place of `window`, the same counted from the route's departure.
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
    """Identical vehicles, or with a `count` of 1 a named one.

    Attributes:
        id: Unique over the vehicle types.
        depot: Where its routes start. Default: the first depot.
        count: The number of vehicles. Each drives at most one route, or one in each of `shifts`.
            Default: unlimited.
        load_capacity: The amount that fits on board. A dimension that is absent is unlimited.
        battery_kwh: The size of the battery. Give it with `consumption_kwh_per_km`, or neither for
            a fuel vehicle.
        consumption_kwh_per_km: The energy used without a load. With 0, the range has no limit.
        initial_kwh: The level at the first stop, before any charge there. Default: full.
        reserve_kwh: The least level on arriving anywhere.
        max_charge_kw: The most power that the battery takes. It may step by state of charge.
        can_swap: Whether it may use swap stations.
        fixed_cost: Paid for each route.
        cost_per_km: Paid for each km driven.
        cost_per_hour: Paid from departure to return. It may step by the route's minutes, as for
            overtime.
        shift: The earliest departure and the latest return.
        max_duration_min: The longest time from departure to return.
        skills: What it has or can do, such as a fridge. Its own `id` counts as one.
        end_depot: Where its routes end. Default: its `depot`.
        returns: If false, a route and its hours end when its last stop does.
        end_kwh: The least level at the end of a route.
        load_kwh_per_km: What each unit of load on board adds to the consumption. It has the form of
            an amount.
        start_at: The id of any place. The type is then one vehicle, already on the road there, so
            any `count` must be 1.
        initial_load: With `start_at`: an amount already collected, and carried to the end of the
            first trip. It must fit `load_capacity`.
        reload_depots: The depots that it may visit in mid-route, any number of times.
        breaks: The driver's breaks.
        extra: Your own texts, such as the driver's name. They are carried to the plan.
        max_km: The longest route, with its detours to stations and depots.
        max_stops: The most customers on a route, over all its trips. A pair is two; stations and
            depots do not count. Default: unlimited.
        pack: The kind of pack that it takes and hands in at a swap. Default: its `id`.
        max_ac_kw: Its on-board charger: a further limit at `"ac"` stations.
        leave_kwh: The least level on leaving the depot at the start of each route. A vehicle that
            cannot reach it stays at home.
        shifts: In place of `shift`, a list of them, ascending and not overlapping.
        back_min: The earliest start of its charge before leaving. Until then it is still on its way
            home, or on another plug.
        driven_km: What the route has already used up of `max_km`. With `shifts`, this is the route
            in the first of them.
        stops_done: As `driven_km`, for `max_stops`. Default: 0.
        profile: The name of one of the matrix's `profiles`, on whose roads it drives. Default: the
            plain roads.
        speed_factor: Divides all its driving times.
        max_driving_min: The most time at the wheel on a route, without service, waiting, charging
            and breaks.
        driven_min: As `driven_km`, for `max_driving_min`.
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
