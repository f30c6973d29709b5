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
    """`extra` holds the user's own text, such as a name or an address, for the output."""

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
    """Where routes start, end and reload. A visit in mid-route takes `reload_min`.

    `charger` is the id of a charge station that vehicles can use while they stand here, or a list
    of such ids.
    """

    reload_min: rules.Minutes = 0.0
    charger: rules.OneOrMoreIds = None


def chargers_of(depot: Depot) -> tuple[str, ...]:
    """A charge that names none of them is at the first."""
    return (depot.charger,) if isinstance(depot.charger, str) else tuple(depot.charger or ())


@dataclass(frozen=True, slots=True, kw_only=True)
class Customer(Place):
    """A visit. `window` bounds the start of service; without `skip_penalty` it is required.

    `demand` comes from the depot. `pickup` goes to the end of the trip, or to the customer
    `deliver_to`. Each is a number, or a mapping by dimension such as `{"kg": 120, "parcels": 3}`.
    `on_board` is the vehicle type with `start_at` that already carries the demand.

    Service may start up to `late_min` after a window, for `late_cost_per_min`; with such a price
    and no `late_min`, at any later time. `setup_min` is for parking: it is added to the service,
    unless the stop before is 0 km away. If not all required customers fit, the least sum of
    `priority` is left out.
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
    """A station with `capacity` plugs. Power steps by state of charge, price by minute.

    A vehicle is plugged in within `window` or one of `windows`, and holds the plug for `setup_min`
    before energy flows. Each span of `busy` holds one plug. A throttle is 0, or at least `min_kw`.

    `site_kw` is the most that the plugs and `site_load_kw` draw together; both may step by minute.
    `peak_cost_per_kw` is paid for each kW by which charging lifts the highest draw above both
    `peak_paid_kw` and the highest `site_load_kw`. With `site`, these four are another charger's.
    They and the price are at the meter, of which the share `efficiency` reaches the battery.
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
    """A station with `capacity` bays and `batteries` charged packs at time 0.

    `batteries` is one stock for all, or a mapping by kind of pack such as `{"large": 4}`. A swap
    costs `price_per_swap`, and for what it adds the `price_per_kwh` at its start. The pack handed
    in is full `recharge_min` after the swap, or when `recharge_kw` has filled it. Each span of
    `busy` holds one bay, and each of `busy_packs`, which is by kind if `batteries` is, one pack.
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
