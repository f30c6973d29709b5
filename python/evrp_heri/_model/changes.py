"""What has happened since a plan was made, and what that did to each vehicle's route."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from evrp_heri._model.places import Customer, Depot
from evrp_heri._model.travel import Matrix
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._validation import record, rules, shapes, shown

_MOST_NAMED = 8
# In place of a vehicle's name.
EVERY_VEHICLE = ""


def _by_name(is_good: Callable[[float], bool], wanted: str, each: shapes.Shape) -> Any:
    def parse(given: Any) -> dict[str, float]:
        if not isinstance(given, Mapping):
            raise ValueError("must be an object with a number for each name")
        for name, value in given.items():
            if not rules.is_number(value) or not is_good(value):
                raise ValueError(f"of {shown(name)} must be {wanted}")
        return {str(name): float(value) for name, value in given.items()}

    return rules.parsed_by(parse, {"type": "object", "additionalProperties": each})


def _fields(given: Any) -> Mapping[str, Any]:
    if not isinstance(given, Mapping) or not isinstance(given.get("id"), str):
        raise ValueError("must be an object with an id and the new fields")
    return given


_FIGURES = _by_name(
    lambda value: 0 <= value <= rules.LARGEST_TIME,
    "a number from 0",
    shapes.between(0, rules.LARGEST_TIME),
)
_COUNTS = _by_name(
    lambda value: value >= 0 and value % 1 == 0,
    "a whole number from 0",
    {"type": "integer", "minimum": 0},
)
_FIELDS = rules.parsed_by(_fields, {"type": "object", "required": ["id"]})
_NONE: Any = rules.NO_EXTRA

StrandedGoods = Literal["stay", "fetch", "resend"]


@dataclass(frozen=True)
class Changes:
    """What has happened since a plan was made.

    A vehicle is named by the id of its type, or by the number of its route, from 1.

    Attributes:
        add: New customers, as a list or a table of orders. A window may be text such as
            `"13:00-16:00"`.
        change: Customers' new fields, each with its `id`. A demand that grows is brought from a
            depot anew.
        cancel: Customers who are not to be served; both of a pair that has not begun. Their goods
            stay on board.
        done: Customers who are served, even if the plan has them later. Their vehicle is at the
            last of them. Those that the plan has before `at` need not be listed.
        not_done: Customers who are not served, though the plan has them before `at`. They are
            planned again, with their goods on the vehicle or back at the depot.
        close: Stations that are out. A charge there ends at once, and a vehicle that is bound for
            one gets there first.
        plugs: The plugs or bays that are left, by station.
        add_vehicles: Further vehicle types, as a list or a table. Each is one vehicle unless it has
            a `count`, and its shift may be text.
        position: By vehicle, where it is: a place's id, `"LAT,LON"` or `"X,Y"`, or an object with
            those coordinates.
        level_kwh: A vehicle's battery now. If it comes to a station below its reserve, that level
            is its reserve from then on.
        reserve_kwh: A vehicle's reserve from now on.
        delay_min: A vehicle leaves its present stop so much later than planned, or its `position`
            so long after `at`.
        overtime_min: By how much a vehicle on the road may pass its shift, in order to finish. Give
            it by vehicle, or as one number for all.
        broken_down: Vehicles that go no further.
        stranded_goods: Whether their goods stay on board, are fetched by others, or are sent again
            from a depot.
        transfer_min: The time to hand over each order that is fetched.
        travel: A new road matrix, for places that are not in the old one. Without `traffic`, it
            keeps the day's speed factors.
    """

    add: Annotated[Sequence[Customer], rules.items(record(Customer))] = ()
    change: Annotated[Sequence[Mapping[str, Any]], rules.items(_FIELDS)] = ()
    cancel: rules.Ids = ()
    done: rules.Ids = ()
    not_done: rules.Ids = ()
    close: rules.Ids = ()
    plugs: Annotated[Mapping[str, float], _COUNTS] = _NONE
    add_vehicles: Annotated[Sequence[VehicleType], rules.items(record(VehicleType))] = ()
    position: Annotated[Mapping[str, str | Depot], rules.parsed_by(dict, {"type": "object"})] = (
        _NONE
    )
    level_kwh: Annotated[Mapping[str, float], _FIGURES] = _NONE
    reserve_kwh: Annotated[Mapping[str, float], _FIGURES] = _NONE
    delay_min: Annotated[Mapping[str, float], _FIGURES] = _NONE
    overtime_min: Annotated[Mapping[str, float], _FIGURES] = _NONE
    broken_down: rules.Ids = ()
    stranded_goods: Annotated[StrandedGoods, rules.one_of("stay", "fetch", "resend")] = "stay"
    transfer_min: rules.Minutes = 0.0
    travel: Annotated[Matrix | None, rules.optional(record(Matrix))] = None


@dataclass(frozen=True, slots=True, kw_only=True)
class VehicleChange:
    """What a replan has changed for one vehicle, or with `shifts` for one of its routes.

    Attributes:
        vehicle_type: Its type in the new instance.
        old_route: The index of its route in the old plan, if it had one.
        new_route: The index of its route in the new plan, if it has one.
        gained: The customers that it did not have before.
        lost: The customers that it had still to serve, and no longer has.
        is_reordered: Whether those that it keeps come in another order.
        old_refills: The places at which it was still to charge or swap, in order.
        new_refills: The same in the new plan.
        problem: Why it cannot go on, or empty if it can.
        overtime_min: How much later than its shift allowed it ends.
    """

    vehicle_type: str
    old_route: int | None
    new_route: int | None
    gained: tuple[str, ...]
    lost: tuple[str, ...]
    is_reordered: bool
    old_refills: tuple[str, ...]
    new_refills: tuple[str, ...]
    problem: str
    overtime_min: float = 0.0

    def __str__(self) -> str:
        now = "no route" if self.new_route is None else f"route {self.new_route + 1}"
        before = "unused" if self.old_route is None else f"route {self.old_route + 1}"
        news = "; ".join(news_for(self, _MOST_NAMED)) or "as before"
        return f"{self.vehicle_type} ({now}, was {before}): {news}"

    @property
    def has_changed(self) -> bool:
        """Whether its stops or hours have changed. New times and amounts alone do not count."""
        return any(news_for(self, _MOST_NAMED))


@dataclass(frozen=True, kw_only=True)
class Compared:
    """The data that a replan adds to a result.

    Attributes:
        previous_cost: The cost of what was left of the old plan, or `None` if the changes break it.
        vehicles: What has changed for each vehicle.
    """

    previous_cost: float | None
    vehicles: tuple[VehicleChange, ...] = field(repr=False)


def news_for(change: VehicleChange, most: int | None = None) -> Iterator[str]:
    """What its driver has to be told, with so many ids in a list at most."""

    def listed(ids: Sequence[str]) -> str:
        more = len(ids) - len(ids[:most])
        return ", ".join(ids[:most]) + f" and {more:,} more" * bool(more)

    if change.problem:
        yield change.problem
    if change.overtime_min:
        yield f"works {math.ceil(change.overtime_min - 1e-6):,} min of overtime"
    if change.gained:
        yield f"gains {listed(change.gained)}"
    if change.lost:
        yield f"loses {listed(change.lost)}"
    if change.is_reordered:
        yield "a new order of stops"
    if (new := change.new_refills) != (old := change.old_refills):
        words = f"refills at {listed(new)}" if new else "no refill"
        yield words + (f" in place of {listed(old)}" if old else "")
