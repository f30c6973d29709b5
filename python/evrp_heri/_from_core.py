"""Builds the plan that users read from the extension module's answer."""

from collections.abc import Mapping
from dataclasses import field, make_dataclass
from itertools import starmap
from typing import TYPE_CHECKING, Any

from evrp_heri._model.plan import Costs, Plan, Route, Stop
from evrp_heri._prepared import Prepared
from evrp_heri._validation.rules import NO_EXTRA

if TYPE_CHECKING:
    from evrp_heri._core import Checked

# A frozen dataclass sets each field through a call. Filling a twin with the same slots and then
# changing its class is five times quicker, and stops are most of a plan.
_OpenStop = make_dataclass(
    "_OpenStop",
    [*Stop.__match_args__[:-1], ("extra", object, field(default=NO_EXTRA))],
    slots=True,
)


def _stops(
    rows: list[tuple[Any, ...]], extras: Mapping[str, Mapping[str, str]]
) -> tuple[Stop, ...]:
    stops = tuple(starmap(_OpenStop, rows))
    if extras:
        for stop in stops:
            stop.extra = extras.get(stop.id, NO_EXTRA)
    for stop in stops:
        stop.__class__ = Stop
    return stops


def plan_from(instance: Prepared, data: "Checked") -> Plan:
    routes = [
        Route(vehicle_type, _stops(stops, instance.extras), km, cost)
        for vehicle_type, stops, km, cost in data["routes"]
    ]
    places, reasons = data["unserved"], data["reasons"]
    if reasons is None:
        unserved = map(instance.unrouted.__getitem__, places)
    else:
        unserved = map(instance.unserved, map(instance.ids.__getitem__, places), reasons)
    return Plan(tuple(routes), tuple(unserved), data["cost"], Costs(*data["costs"]))
