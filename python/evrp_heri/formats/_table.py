"""A table of places and a fleet, together an instance."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from evrp_heri._errors import InputError, blaming, collecting
from evrp_heri._files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._validation import shown
from evrp_heri.formats._doubts import warn_of_doubts
from evrp_heri.formats._fleet import Fleet
from evrp_heri.formats._tables.cells import Grid
from evrp_heri.formats._tables.clock import as_clock
from evrp_heri.formats._tables.delimited import by_header, read_delimited
from evrp_heri.formats._tables.frame import frame_grid
from evrp_heri.formats._tables.places import Places
from evrp_heri.formats._tables.workbook import read_workbook

_NO_FLEET = (
    "a table of places needs a fleet file: add --fleet FILE, or fleet= in Python; "
    '"evrp-heri init" writes an example'
)
_OF_FLEET = re.compile(r"name|charging|travel|vehicle_types")


def read_table(
    source: Any,
    fleet_source: FilePath | Mapping[str, Any] | None,
    sheet: str | None,
    *,
    is_workbook: bool,
) -> Instance:
    problems: list[str] = []
    places = fleet = None
    name = str(source) if isinstance(source, Path) else "DataFrame"
    with collecting(problems):
        with blaming(name):
            grid = read_workbook(source, sheet) if is_workbook else _grid(source)
        with blaming(name := grid.name):
            places = Places(grid)
    of_fleet: list[str] = []
    with collecting(of_fleet):
        if fleet_source is None:
            raise InputError(f"{name}: {_NO_FLEET}")
        fleet = Fleet(fleet_source)
    if places is None:
        raise InputError(*problems, *of_fleet)

    instance, faults = _assemble(places, fleet)
    problems += [f"{name}: {fault}" for fault in sorted(faults, key=_row_number)]
    problems += of_fleet + ([f"{fleet.name}: {fault}" for fault in fleet.faults] if fleet else [])
    if problems or instance is None:
        raise InputError(*problems)
    with blaming(name):
        instance = _within_depot_hours(instance, places.depot_hours)
    warn_of_doubts(instance, name)
    return instance


def _grid(source: Any) -> Grid:
    return read_delimited(source, by_header) if isinstance(source, Path) else frame_grid(source)


def _assemble(places: Places, fleet: Fleet | None) -> tuple[Instance | None, list[str]]:
    """The instance or the table's faults. Those of the fleet are added to its own list."""
    faults = list(places.faults)
    unread: list[str] = []
    if fleet:
        has_degrees = any("lat" in place for group in places.groups.values() for place in group)
        with collecting(unread):
            fleet.resolve_travel(places.ids, has_degrees)
        # With rows left out, a matrix in the table's order cannot fit.
        fleet.faults += unread if places.is_whole else []
    try:
        return Instance.from_dict((fleet.fields if fleet else {}) | places.groups), faults
    except InputError as error:
        problems = error.problems
    for problem in problems:
        if _OF_FLEET.match(problem):
            # A repeated id is the table's fault, and is reported with its rows.
            is_echo = problem.startswith("travel: ids has the duplicate")
            if fleet and not is_echo and not (unread and problem == "travel is missing"):
                fleet.faults.append(problem)
        elif problem.startswith("depots must"):
            faults += ['no row has the type "depot"'] if places.is_whole else []
        elif located := places.located(problem):
            is_lat = "lat must be at" in located
            faults.append(located + ("; are lat and lon swapped?" if is_lat else ""))
    return None, faults


def _row_number(fault: str) -> int:
    at = re.match(r"row (\d+)", fault)
    return int(at[1]) if at else 0


def _within_depot_hours(instance: Instance, hours: dict[str, list[float]]) -> Instance:
    """A depot has no window of its own, so its hours narrow the shifts of its vehicles."""
    vehicles = []
    for vehicle in instance.vehicle_types:
        depot = vehicle.depot or instance.depots[0].id
        opens, closes = hours.get(depot, vehicle.shift)
        shift = max(opens, vehicle.shift[0]), min(closes, vehicle.shift[1])
        if not shift[0] <= shift[1]:
            raise InputError(
                f"the window of the depot {shown(depot)} has no time in common with the shift "
                f"of {shown(vehicle.id)}, which starts at {as_clock(vehicle.shift[0])}"
            )
        vehicles.append(replace(vehicle, shift=shift))
    return replace(instance, vehicle_types=vehicles) if hours else instance
