"""Tables of further orders and vehicles, for a day that has begun."""

import datetime as dt
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from evrp_heri._errors import InputError, unsupported, warn
from evrp_heri._model.amounts import UNNAMED
from evrp_heri._model.calendar import Clocks, days_in
from evrp_heri._model.clocks import Span, real_minutes, retimed
from evrp_heri._model.instance import Instance, dimensions_of
from evrp_heri._model.origin import origin_of
from evrp_heri._model.places import Customer
from evrp_heri._model.travel import Matrix
from evrp_heri._model.vehicles import VehicleType, shifts_of, skills_of
from evrp_heri._validation import plain, rules
from evrp_heri.formats._options import Options, as_paths
from evrp_heri.formats._tables.fleet import USUAL_KMH, Fleet
from evrp_heri.formats._tables.reader import read_table

_Item = TypeVar("_Item", Customer, VehicleType)
# Takes a span of clock times, and gives the minute from which they count.
_Midnight = Callable[[float, float], float]


def more_orders(
    table: Any, instance: Instance, roads: Matrix | None, midnight: _Midnight, options: Options
) -> list[Customer]:
    """Read beside one vehicle that can do what any of the day's can."""
    skills = sorted(set().union(*map(skills_of, instance.vehicle_types)))
    vehicle: dict[str, Any] = {"id": skills[0], "skills": skills}
    if (dimensions := dimensions_of(instance)) != [UNNAMED]:
        vehicle["load_capacity"] = dict.fromkeys(dimensions, rules.LARGEST_AMOUNT)
    fleet = {"travel": _travel(instance, roads), "vehicle_types": [vehicle]}
    depot = _depots(instance)[0]
    more = _read(table, instance, replace(_own(options, "orders"), fleet=fleet, depot=depot))
    if more.stations:
        raise unsupported("add: the table has stations, but only orders can be added")
    return _on_the_plans_clock(more.customers, more, instance, midnight)


def more_vehicles(
    table: Any, instance: Instance, roads: Matrix | None, midnight: _Midnight, options: Options
) -> list[VehicleType]:
    fleet = {"travel": _travel(instance, roads)}
    depots = [depot | {"type": "depot"} for depot in _depots(instance)]
    options = replace(_own(options, "vehicles"), fleet=fleet, vehicles=table)
    source = origin_of(instance).roads
    if source and not roads and getattr(instance.travel, "profiles", None):
        # Only a matrix can have the vehicles' profiles.
        options = replace(options, **vars(source))
    more = _read(depots, instance, options)
    return _on_the_plans_clock(more.vehicle_types, more, instance, midnight)


def _own(options: Options, role: str) -> Options:
    """Those that say how to read such a table."""

    def of_role(told: Any) -> Any:
        pairs = (told or {}).items()
        return {n: v for n, v in pairs if (n.rpartition(".")[0] or "orders") == role} or None

    told = {name: of_role(getattr(options, name)) for name in ("columns", "codes", "defaults")}
    # What the fleet file says of all orders, or all vehicles, holds for later ones too.
    filed = of_role(Fleet(options.fleet or {}).told.defaults) or {}
    filed.pop("setup_min", None)
    told["defaults"] = filed | (told["defaults"] or {}) or None
    return Options(encoding=options.encoding, **told)


def _depots(instance: Instance) -> list[dict[str, Any]]:
    fields = ("id", "x", "y", "lat", "lon")
    return [{f: v for f in fields if (v := getattr(d, f)) is not None} for d in instance.depots]


def _travel(instance: Instance, roads: Matrix | None) -> Any:
    """The roads to new places are asked for once all changes are known."""
    if roads is None and origin_of(instance).roads:
        return {"speed_kmh": USUAL_KMH}
    travel = roads or instance.travel
    return travel if isinstance(travel, Matrix) else plain(travel)


def _read(table: Any, instance: Instance, options: Options) -> Instance:
    days = None
    if instance.date and days_in(instance) > 1:
        clocks = Clocks(origin_of(instance).midnight)
        opens = [start for vehicle in instance.vehicle_types for start, _ in shifts_of(vehicle)]
        days = " to ".join(str(clocks.date(clocks.day_of(m))) for m in (min(opens), max(opens)))
    elif days_in(instance) > 1:
        warn("the plan has no date, so a table's first day is taken for the first that is left")
    with as_paths(table, replace(options, timezone=instance.timezone, days=days)) as found:
        more = read_table(*found)
    ours, theirs = (origin_of(each).load_unit for each in (instance, more))
    if ours and theirs and ours != theirs:
        raise InputError(
            f"the new table has its loads in {theirs}, but the day has them in {ours}",
            code="unknown-unit",
        )
    return more


def _on_the_plans_clock(
    items: Sequence[_Item], more: Instance, instance: Instance, midnight: _Midnight
) -> list[_Item]:
    zero, own = origin_of(instance).midnight, origin_of(more).midnight

    def moved(span: Span) -> Span:
        if zero and own:
            later = real_minutes(zero, (own.date() - zero.date()) / dt.timedelta(minutes=1))
            return max(span[0] + later, 0.0), max(span[1] + later, 0.0)
        times = [minute for minute in span if 0 < minute < math.inf] or [0.0]
        later = midnight(times[0], times[-1])
        return span[0] and real_minutes(zero, span[0] + later), real_minutes(zero, span[1] + later)

    return [retimed(item, moved) for item in items]
