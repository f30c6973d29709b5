"""The table of vehicles for the next day, with the levels that a plan brings home."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from evrp_heri._errors import warn
from evrp_heri._io.files import FilePath, Writable
from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import origin_of
from evrp_heri._model.plan import Plan
from evrp_heri._model.summary import some
from evrp_heri._model.vehicles import (
    VehicleType,
    battery_of,
    initial_kwh_of,
    is_parked,
    runs_on_fuel,
)
from evrp_heri._validation import plain
from evrp_heri.formats._tables.cells import in_unit
from evrp_heri.formats._tables.frame import records_grid
from evrp_heri.formats._tables.roster import Change, Roster
from evrp_heri.formats._tables.vehicle_cells import models_of
from evrp_heri.formats._tables.vocabulary import POSITIONS


def roster_of(vehicles: Sequence[VehicleType], *, are_whole: bool) -> Roster:
    """For vehicles that no table listed. Unless they `are_whole`, a fleet file has the rest."""
    records = []
    for vehicle in vehicles:
        fields = plain(vehicle) if are_whole else {"id": vehicle.id, "Type": vehicle.id}
        fields |= {"count": "unlimited" if vehicle.count is None else vehicle.count}
        fields |= {"Fuel": "combustion"} if runs_on_fuel(vehicle) else {}
        records.append({f: json.dumps(v) if isinstance(v, list) else v for f, v in fields.items()})
    grid = records_grid(records, "vehicles")
    columns = {title: index for index, title in enumerate(grid.rows[0].cells)}
    numbers = {vehicle.id: [number] for number, vehicle in enumerate(vehicles)}
    off = {vehicle.id for vehicle in vehicles if vehicle.count == 0 and not are_whole}
    return Roster(grid, -1, columns, numbers, off)


def write_tomorrow(
    instance: Instance, plan: Plan, path: FilePath | Writable, format: str | None
) -> None:
    """`plan` is checked, and legal."""
    past, roster = instance.resumed, origin_of(instance).roster
    vans = past.fleet if past else instance.vehicle_types
    # A study may have other vehicles than the table had, and so may the rest of a day.
    if not roster or roster.numbers.keys() != {van.id for van in vans}:
        roster = roster_of(vans, are_whole=True)
    # By type and vehicle: its last level. One that is tracked may have no route left.
    levels: dict[str, dict[object, float]] = {van.id: {} for van in vans}
    tracked = {each.id: each for each in (past.vehicles if past else ()) if each.of in levels}
    for each in tracked.values():
        levels[each.of][each.id] = each.level_kwh or 0.0
    for index, route in enumerate(sorted(plan.routes, key=lambda route: route.stops[0].start_min)):
        name, last = route.vehicle_type, route.stops[-1]
        which = name if name in tracked else index if route.vehicle is None else route.vehicle
        own = levels.setdefault(tracked[name].of if name in tracked else name, {})
        own[which] = last.departure_kwh or last.arrival_kwh or 0.0
    if away := [van for van in vans if levels[van.id] and not van.returns]:
        warn(f"{some(away)}: the level is that at the last stop, without the way home")
    if stopped := [van for van in instance.vehicle_types if is_parked(van)]:
        warn(f"{some(stopped)}: did not come home, so the level is that where it stopped")
    changes = (c for v in vans for c in _changes(roster, instance, v, [*levels[v.id].values()]))
    roster.write(path, format, list(changes))


def _changes(
    roster: Roster, instance: Instance, van: VehicleType, levels: list[float]
) -> Iterator[Change]:
    """A row of several vehicles gives one to each that has driven, and keeps the others."""
    left = math.inf if van.count is None else van.count - len(levels)
    is_split = bool(levels) and van.count != 1 and not runs_on_fuel(van)
    taken = {vehicle.id for vehicle in instance.vehicle_types}
    names = (name for number in count(1) if (name := f"{van.id} {number}") not in taken)
    groups: list[tuple[float | None, dict[str, Any]]] = [(next(iter(levels), None), {})]
    if is_split:
        own = _by_id(roster, instance, van)
        groups = [(None, {"count": "unlimited" if left == math.inf else left})] * bool(left)
        groups += [(kwh, {"id": next(names), "count": 1, **own}) for kwh in levels]
    for kwh, cells in groups:
        for number in roster.numbers[van.id]:
            ids = {"id": van.id} if is_split else {}
            yield number, ids | cells | _at_home(roster, number, van, kwh)


def _by_id(roster: Roster, instance: Instance, van: VehicleType) -> dict[str, Any]:
    """What a vehicle has by its id alone, and would lose with another."""
    cells: dict[str, Any] = {}
    if "Type" not in roster.columns and not models_of({"extra": van.extra}):
        cells["Type"] = van.id
    if any(van.id in place.skills for place in (*instance.customers, *instance.stations)):
        cells["skills"] = json.dumps([*van.skills, van.id], ensure_ascii=False)
    if not van.pack and any(
        isinstance(getattr(s, "batteries", 0), Mapping) for s in instance.stations
    ):
        cells["pack"] = van.id
    return cells


def _at_home(roster: Roster, number: int, van: VehicleType, kwh: float | None) -> dict[str, Any]:
    """`kwh` is what it brings home, if it has driven."""
    cells: dict[str, Any] = {}
    if kwh is not None and van.returns and van.end_depot:
        cells["depot"] = van.end_depot
    if van.start_at:
        cells |= {
            name: "" for name in (*POSITIONS, "start_at", "initial_load") if name in roster.columns
        }
    if not (size := battery_of(van)):
        return cells
    kwh = initial_kwh_of(van) if kwh is None else kwh
    named = roster.units.get(number, "")
    unit = named or roster.bare or "%"
    scale = {"%": 100 / size, "percent": 100 / size, "pct": 100 / size, "share": 1 / size}
    steps = 1000 if unit == "share" else 10 if unit in scale else 100
    # Rounded down, so that no plan counts on energy that is not there.
    level = math.floor(max(kwh, 0) * scale.get(unit, 1) * steps + 1e-6) / steps
    is_bare = not named and roster.bare in (*scale, "kwh")
    cells["initial_kwh"] = level if is_bare else in_unit(level, "%" if unit in scale else "kWh")
    return cells
