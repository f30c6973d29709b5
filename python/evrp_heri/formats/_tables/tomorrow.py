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
from evrp_heri._model.plan import Plan, Route
from evrp_heri._model.summary import some
from evrp_heri._model.vehicles import VehicleType, battery_of, initial_kwh_of, runs_on_fuel
from evrp_heri._validation import plain
from evrp_heri.formats._tables.cells import in_unit
from evrp_heri.formats._tables.frame import records_grid
from evrp_heri.formats._tables.roster import Change, Roster
from evrp_heri.formats._tables.vehicle_cells import models_of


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
    vans, roster = instance.vehicle_types, origin_of(instance).roster
    # A replan or a study may have other vehicles than the table had.
    if not roster or roster.numbers.keys() != {van.id for van in vans}:
        roster = roster_of(vans, are_whole=True)
    last: dict[str, dict[int, Route]] = {}
    for index, route in enumerate(sorted(plan.routes, key=lambda route: route.stops[0].start_min)):
        which = index if route.vehicle is None else route.vehicle
        last.setdefault(route.vehicle_type, {})[which] = route
    if away := [van for van in vans if van.id in last and not van.returns]:
        warn(f"{some(away)}: the level is that at the last stop, without the way home")
    if done := [v for v in vans if v.count == 0 and battery_of(v) and v.id not in roster.off]:
        warn(f"{some(done)}: out of this plan, as after a replan, so the level is the morning's")
    routes = {van.id: list(last.get(van.id, {}).values()) for van in vans}
    changes = (c for van in vans for c in _changes(roster, instance, van, routes[van.id]))
    roster.write(path, format, list(changes))


def _changes(
    roster: Roster, instance: Instance, van: VehicleType, routes: list[Route]
) -> Iterator[Change]:
    """A row of several vehicles gives one to each that has driven, and keeps the others."""
    left = math.inf if van.count is None else van.count - len(routes)
    is_split = bool(routes) and van.count != 1 and not runs_on_fuel(van)
    taken = {vehicle.id for vehicle in instance.vehicle_types}
    names = (name for number in count(1) if (name := f"{van.id} {number}") not in taken)
    groups: list[tuple[Route | None, dict[str, Any]]] = [(next(iter(routes), None), {})]
    if is_split:
        own = _by_id(roster, instance, van)
        groups = [(None, {"count": "unlimited" if left == math.inf else left})] * bool(left)
        groups += [(route, {"id": next(names), "count": 1, **own}) for route in routes]
    for route, cells in groups:
        for number in roster.numbers[van.id]:
            ids = {"id": van.id} if is_split else {}
            yield number, ids | cells | _at_home(roster, number, van, route)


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


def _at_home(roster: Roster, number: int, van: VehicleType, route: Route | None) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    if route and van.returns and van.end_depot:
        cells["depot"] = van.end_depot
    if van.start_at:
        cells |= {name: "" for name in ("start_at", "initial_load") if name in roster.columns}
    if not (size := battery_of(van)):
        return cells
    last = route.stops[-1] if route else None
    kwh = (last.departure_kwh or last.arrival_kwh or 0) if last else initial_kwh_of(van)
    named = roster.units.get(number, "")
    unit = named or roster.bare or "%"
    scale = {"%": 100 / size, "percent": 100 / size, "pct": 100 / size, "share": 1 / size}
    steps = 1000 if unit == "share" else 10 if unit in scale else 100
    # Rounded down, so that no plan counts on energy that is not there.
    level = math.floor(max(kwh, 0) * scale.get(unit, 1) * steps + 1e-6) / steps
    is_bare = not named and roster.bare in (*scale, "kwh")
    cells["initial_kwh"] = level if is_bare else in_unit(level, "%" if unit in scale else "kWh")
    return cells
