"""Depots, customers and stations. They are validated when an `Instance` is built from them."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from evrp_heri._errors import InputError, Problem
from evrp_heri._validation import nearest, rules, shown
from evrp_heri._validation.hints import default, required

_P = TypeVar("_P", bound="Place")
_FAR = rules.LARGEST_COORDINATE
_Coordinate = Annotated[float | None, rules.optional(rules.number(-_FAR, _FAR))]


@dataclass(frozen=True, slots=True)
class Place:
    """A depot, a customer or a station.

    Attributes:
        id: Unique over all depots, customers and stations.
        x: Its position in km, with `y`. Euclidean travel needs both.
        y: Its position in km, with `x`.
        lat: Its latitude in degrees, with `lon`. Haversine travel needs both. With a matrix,
            coordinates are optional, and do not change its distances.
        lon: Its longitude in degrees, with `lat`.
        extra: Your own texts, such as `{"name": "Bakery"}`. They are carried to the plan.
    """

    id: rules.Id
    _: KW_ONLY
    x: _Coordinate = None
    y: _Coordinate = None
    lat: Annotated[float | None, rules.optional(rules.number(-90, 90))] = None
    lon: Annotated[float | None, rules.optional(rules.number(-180, 360))] = None
    extra: rules.Extra = rules.NO_EXTRA

    @classmethod
    def from_arrays(cls: type[_P], **columns: ArrayLike) -> list[_P]:
        """One place for each entry of `id`.

        Every other field is an array with one entry a place, or a single value for all.
        """
        fields = {field.name: field for field in dataclasses.fields(cls)}
        lists = {name: _as_list(column) for name, column in columns.items()}
        if not isinstance(lists.get("id"), list):
            raise InputError(
                f"{cls.__name__}: id must be an array with one id a place", code="bad-argument"
            )
        size = len(lists["id"])
        problems = [
            Problem(f"{name} is missing", "missing-field")
            for name, field in fields.items()
            if field.default is dataclasses.MISSING and name not in lists
        ]
        for name, column in lists.items():
            if name not in fields:
                fault = f"unknown field {shown(name)}{nearest(name, fields)}"
                problems.append(Problem(fault, "unknown-field"))
            elif not isinstance(column, list):
                lists[name] = [column] * size
            elif len(column) != size:
                fault = f"{name} has {len(column)} entries, but id has {size}"
                problems.append(Problem(fault, "contradiction"))
        if problems:
            raise InputError(*(each.reworded(f"{cls.__name__}: {each}") for each in problems))
        rows = zip(*lists.values(), strict=True)
        return [cls(**dict(zip(lists, row, strict=True))) for row in rows]


def _as_list(column: Any) -> Any:
    if isinstance(column, (list, tuple, range)):
        return list(column)
    if isinstance(column, Mapping):
        return column
    return np.asanyarray(column).tolist()


@dataclass(frozen=True, slots=True, kw_only=True)
class Depot(Place):
    """Where routes start, end and reload.

    Attributes:
        reload_min: The time that a visit in mid-route takes.
        charger: The id of a charge station that vehicles can use while they stand here, or a list
            of such ids.
    """

    reload_min: rules.Minutes = 0.0
    charger: rules.OneOrMoreIds = None


def chargers_of(depot: Depot) -> tuple[str, ...]:
    """A charge that names none of them is at the first."""
    return (depot.charger,) if isinstance(depot.charger, str) else tuple(depot.charger or ())


@dataclass(frozen=True, slots=True, kw_only=True)
class Customer(Place):
    """A place to visit, in order to deliver, collect or work there.

    Attributes:
        demand: The amount delivered here, from the depot at which the trip starts.
        service_min: The time spent here.
        window: When service may start.
        skip_penalty: The cost of leaving the customer out. Default: must be served.
        pickup: The amount collected here, and carried to the end of the trip.
        deliver_to: The customer who gets the `pickup` instead, later on the same trip.
        windows: In place of `window`, a list of them. Service starts in any one. They may be in any
            order, and overlap.
        release_min: When its goods are ready. The trip that serves it starts no earlier.
        skills: The vehicle that serves it must have all of these.
        on_board: The vehicle type with `start_at` that already carries the `demand`. That vehicle
            alone serves it, on its first trip.
        late_cost_per_min: Paid for each minute by which service starts late.
        late_min: The most that service may be late. Default: 0, but unlimited with a
            `late_cost_per_min` above 0.
        setup_min: The time for parking. It is added to the service unless the stop before is 0 km
            away, so several orders at one address pay it once.
        priority: If not all required customers fit, the least sum of priorities is left out.
    """

    demand: rules.Goods = 0.0
    service_min: rules.Minutes = 0.0
    window: rules.Window = rules.ANY_TIME
    skip_penalty: rules.OptionalAmount = None
    pickup: rules.Goods = 0.0
    deliver_to: rules.OptionalId = None
    windows: rules.Windows = default(None)
    release_min: rules.Moment = default(0.0)
    skills: rules.Ids = ()
    on_board: rules.OptionalId = None
    late_cost_per_min: rules.Amount = 0.0
    late_min: rules.OptionalLimit = None
    setup_min: rules.Minutes = 0.0
    priority: Annotated[int, rules.whole(0, rules.MOST_PRIORITY)] = 0


def late_min_of(customer: Customer) -> float:
    """The most that it may be late."""
    if customer.late_min is None:
        return math.inf if customer.late_cost_per_min else 0.0
    return customer.late_min


@dataclass(frozen=True, slots=True, kw_only=True)
class Charger(Place):
    """A station with plugs.

    Attributes:
        kind: Says that the station is a charger. A file must have it.
        capacity: The number of plugs; 0 is closed. A vehicle may wait for one, and then holds it
            without a break. Default: unlimited.
        window: When a vehicle may be plugged in. The charge may go on after the window closes.
        power_kw: The power of each plug, which may step by state of charge. The lower of this and
            the vehicle's `max_charge_kw` applies.
        price_per_kwh: The price of energy at the meter, paid as it flows. It may step by minute.
        skills: A vehicle must have all of these to charge here, such as a connector.
        setup_min: The plug is held this long before energy flows.
        site_kw: The most that the site draws at any instant at which a vehicle charges. It may step
            by minute.
        busy: Times at which others use the station. Each span holds one plug, and none of
            `site_kw`. An open station may have no more at once than its `capacity`.
        windows: In place of `window`, a list of them: when someone is there to plug in.
        min_kw: The least power to which a charge can be throttled, short of a pause. At most the
            highest `power_kw`.
        efficiency: The share of the metered energy that reaches the battery.
        current: At an `"ac"` charger, the vehicle's `max_ac_kw` applies too.
        site: The charger whose grid connection this one shares. That charger has no `site`, and
            alone has `site_kw`, `site_load_kw`, `peak_cost_per_kw` and `peak_paid_kw`. Default: its
            own.
        site_load_kw: What else the site draws, negative for a solar surplus. It may step by minute,
            and counts towards `site_kw` and the peak. While it is above `site_kw`, nothing charges.
        peak_cost_per_kw: A demand charge. It is paid once, for each kW by which charging lifts the
            site's highest draw above what is paid anyway.
        peak_paid_kw: The peak that is paid anyway is this, or the highest `site_load_kw` if that is
            more.
    """

    kind: Annotated[Literal["charge"], rules.one_of("charge")] = "charge"
    capacity: rules.Count = None
    window: rules.Window = rules.ANY_TIME
    power_kw: rules.Power = required()
    price_per_kwh: rules.Tariff = default(0.0)
    skills: rules.Ids = ()
    setup_min: rules.Minutes = 0.0
    site_kw: rules.SitePower = default(math.inf)
    busy: rules.Spans = default(())
    windows: rules.Windows = default(None)
    min_kw: rules.Amount = 0.0
    efficiency: rules.Efficiency = 1.0
    current: Annotated[Literal["dc", "ac"], rules.one_of("dc", "ac")] = "dc"
    site: rules.OptionalId = None
    site_load_kw: rules.SiteLoad = default(0.0)
    peak_cost_per_kw: rules.Amount = 0.0
    peak_paid_kw: rules.Amount = 0.0


def site_of(charger: Charger) -> str:
    """The id of the charger that has its grid connection."""
    return charger.site or charger.id


@dataclass(frozen=True, slots=True, kw_only=True)
class SwapStation(Place):
    """A station that exchanges a vehicle's battery pack for a full one.

    Attributes:
        kind: Says that the station swaps. A file must have it.
        capacity: The number of bays; 0 is closed. A vehicle may wait for one. Default: unlimited.
        window: When a swap may start.
        swap_min: The time that a swap takes.
        price_per_swap: Paid for each swap, beside `price_per_kwh`.
        batteries: The charged packs at time 0: one stock for all, or a stock for each kind of pack,
            such as `{"large": 4}`. A swap takes one at its start. Default: unlimited.
        recharge_min: The time from the end of a swap until the pack handed in is charged. Default:
            never.
        skills: A vehicle must have all of these to swap here.
        busy: Times at which others use the station. Each span holds one bay, and no pack. An open
            station may have no more at once than its `capacity`.
        price_per_kwh: Paid for what a swap adds to the battery, at the price at its start. It may
            step by minute.
        recharge_kw: In place of `recharge_min`: the pack handed in is charged at this power from
            the end of its swap, until it is full.
        busy_packs: Each span holds one of the `batteries`, such as a pack that is still recharging.
            They are by kind if `batteries` is.
        windows: In place of `window`, a list of them.
    """

    kind: Annotated[Literal["swap"], rules.one_of("swap")] = "swap"
    capacity: rules.Count = None
    window: rules.Window = rules.ANY_TIME
    swap_min: rules.Minutes
    price_per_swap: rules.Amount = 0.0
    batteries: rules.Stock = None
    recharge_min: rules.Limit = math.inf
    skills: rules.Ids = ()
    busy: rules.Spans = default(())
    price_per_kwh: rules.Tariff = default(0.0)
    recharge_kw: rules.OptionalPower = None
    busy_packs: rules.SpansByKind = default(())
    windows: rules.Windows = default(None)


def windows_of(place: Customer | Charger | SwapStation) -> list[tuple[float, float]]:
    """When a visit may start, by either field: at least one span, ascending and apart."""
    merged: list[tuple[float, float]] = []
    for opens, closes in sorted(place.windows or [place.window]):
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], closes)
        else:
            merged.append((opens, closes))
    return merged
