"""Builds the plan that users read from the extension module's answer."""

import math
from collections.abc import Callable, Sequence
from dataclasses import field, fields, make_dataclass
from itertools import starmap
from typing import TYPE_CHECKING, Any, TypeVar

from evrp_heri._model.amounts import UNNAMED, Amount
from evrp_heri._model.plan import Costs, Plan, Route, Stop
from evrp_heri._solver.prepared import Prepared
from evrp_heri._validation.labels import Frozen
from evrp_heri._validation.rules import NO_EXTRA

if TYPE_CHECKING:
    from evrp_heri._core import Checked, _Charged

_T = TypeVar("_T")


def _open_twin(cls: Any) -> type:
    """A class with the same fields that is not frozen.

    A frozen dataclass sets each field through a call. Filling a twin and then changing its class
    is several times quicker, and building the result is much of a small job.
    """
    same = [(each.name, object, field(default=each.default)) for each in fields(cls)]
    slots = "__slots__" in vars(cls)
    return make_dataclass(
        cls.__name__, same, bases=cls.__bases__, slots=slots, eq=False, repr=False
    )


def quick_maker(cls: type[_T]) -> Callable[..., _T]:
    """Builds objects of a frozen dataclass that has no checks of its own."""
    twin = _open_twin(cls)

    def make(*values: Any) -> Any:
        made = twin(*values)
        made.__class__ = cls
        return made

    return make


_OpenStop = _open_twin(Stop)
_route, _costs, _plan = quick_maker(Route), quick_maker(Costs), quick_maker(Plan)


def _stops(
    instance: Prepared,
    vehicle_type: str,
    rows: list[tuple[Any, ...]],
    cargo: Sequence[tuple[int | None, list[list[float]]]],
    charges: Sequence["_Charged"],
    late: Sequence[tuple[int, float]],
) -> tuple[Stop, ...]:
    stops = tuple(starmap(_OpenStop, rows))
    if extras := instance.extras:
        for stop in stops:
            stop.extra = extras.get(stop.id, NO_EXTRA)
    for stop, (trip, amounts) in zip(stops, cargo, strict=False):
        stop.trip = trip
        stop.load, stop.loaded, stop.unloaded = (_amount(a, instance.dimensions) for a in amounts)
    for position, throttle, *at_depot in charges:
        stop = stops[position]
        stop.charge_start_min, stop.charge_end_min, stop.charger = at_depot
        if throttle and len(throttle) == 1 and throttle[0][1] > 0:
            stop.max_kw = throttle[0][1]
        elif throttle:
            stop.max_kw_steps = tuple(throttle)
    for position, minutes in late:
        stops[position].late_min = minutes
    on_fuel = vehicle_type in instance.on_fuel
    for stop in stops:
        if stop.kind == "swap":
            stop.swapped_kwh = stop.departure_kwh - stop.arrival_kwh
        if on_fuel:
            stop.arrival_kwh = stop.departure_kwh = None
        stop.__class__ = Stop
    return stops


def _amount(figures: list[float], dimensions: list[str]) -> Amount:
    if dimensions[0] == UNNAMED:
        return figures[0]
    return Frozen(dict(zip(dimensions, figures, strict=True)))


def plan_from(instance: Prepared, data: "Checked") -> Plan:
    routes = []
    for kind, rows, cargo, charges, km, cost, rests, van, timing in data["routes"]:
        driving_min, overtime_min, late = timing
        stops, extra = (
            _stops(instance, kind, rows, cargo, charges, late),
            instance.type_extras[kind],
        )
        minutes: tuple[float, ...] = ()
        if instance.has_timing_rules:
            minutes = math.fsum(each for _, each in late), driving_min, overtime_min
        routes.append(_route(kind, stops, km, cost, rests, extra, van, *minutes))
    places, reasons = data["unserved"], data["reasons"]
    if reasons is None:
        unserved = list(map(instance.unrouted.__getitem__, places))
    else:
        unserved = [
            instance.unserved(instance.ids[place], *why)
            for place, why in zip(places, reasons, strict=True)
        ]
    costs = _costs(*data["costs"])
    return _plan(tuple(routes), tuple(unserved), data["cost"], costs, *_totals(instance, routes))


def _totals(instance: Prepared, routes: Sequence[Route]) -> tuple[float, float, float | None]:
    """The plan's `energy_kwh`, `swapped_kwh` and `electric_share`."""
    charged = swapped = km = electric_km = 0.0
    for route in routes:
        km += route.distance_km or 0.0
        if route.vehicle_type in instance.electric:
            electric_km += route.distance_km or 0.0
        for stop in route.stops:
            if stop.added_kwh:
                charged += stop.added_kwh
            elif stop.swapped_kwh:
                swapped += stop.swapped_kwh
    return charged + swapped, swapped, electric_km / km if km else None
