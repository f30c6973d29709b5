"""VRPLIB `.vrp` files: capacities, windows, prizes, depots, fleets and trips, without stations."""

from collections import Counter
from pathlib import Path
from typing import Any

from evrp_heri._errors import InputError, missing
from evrp_heri._io.files import read_text
from evrp_heri._model.instance import Instance
from evrp_heri.formats._lines import Line
from evrp_heri.formats._tsplib import Sheet
from evrp_heri.formats._vrp_travel import read_travel

_Fields = dict[str, Any]

# Each is a key that holds for all vehicles, or a section with a row for each.
_OF_VEHICLES = {
    "CAPACITY": "load_capacity",
    "VEHICLES_DEPOT": "depot",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_km",
    "VEHICLES_MAX_DURATION": "max_duration_min",
    "VEHICLES_MAX_DISTANCE": "battery_kwh",
}
_RELOADS, _ALLOWED = "VEHICLES_RELOAD_DEPOT_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION"
_KNOWN = (
    "NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE",
    *_OF_VEHICLES, "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION",
    "DEMAND_SECTION", "SERVICE_TIME_SECTION", "TIME_WINDOW_SECTION", "PRIZE_SECTION",
    "DEPOT_SECTION", *(f"{key}_SECTION" for key in _OF_VEHICLES), "RELEASE_TIME_SECTION",
    _RELOADS, _ALLOWED,
)  # fmt: skip
_TYPES = (
    "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "PCVRP", "PCVRPTW", "MDVRP", "MDVRPTW", "HFVRP",
    "HFVRPTW", "MTVRP", "MTVRPTW", "MTVRPTWR", "SDVRP", "SDVRPTW",
)  # fmt: skip


def read(path: Path, rounding: str | None = None) -> Instance:
    """A unit of distance is a km and takes a minute."""
    sheet = Sheet(read_text(path), _KNOWN)
    kind = sheet.choice("TYPE", *_TYPES)
    size = sheet.count("DIMENSION")
    demands = [demand for (demand,) in sheet.table("DEMAND_SECTION", size, "demand")]
    if kind.startswith("SD"):
        # The published files of this type name no depot.
        sheet.sections.setdefault("DEPOT_SECTION", [Line(0, "1")])
    depots = sheet.depots(demands)
    travel, points = read_travel(sheet, size, rounding)
    places: dict[int, _Fields] = {node: {"id": str(node)} for node in range(1, size + 1)}
    for node, (x, y) in enumerate(points, 1):
        places[node] |= {"x": x, "y": y}

    columns: dict[str, list[Any]] = {"demand": demands}
    if _is_section(sheet, "SERVICE_TIME"):
        columns["service_min"] = _of_customers(sheet, "SERVICE_TIME_SECTION", size, depots)
    elif "SERVICE_TIME" in sheet.values:
        columns["service_min"] = [sheet.number("SERVICE_TIME")] * size
    if "TW" in kind or "TIME_WINDOW_SECTION" in sheet.sections:
        columns["window"] = sheet.table("TIME_WINDOW_SECTION", size, "earliest", "latest")
    if kind.startswith("PC") or "PRIZE_SECTION" in sheet.sections:
        # A customer without a prize is required, as in PyVRP.
        prizes = _of_customers(sheet, "PRIZE_SECTION", size, depots)
        columns["skip_penalty"] = [prize or None for prize in prizes]
    if kind.endswith("TWR") or "RELEASE_TIME_SECTION" in sheet.sections:
        columns["release_min"] = _of_customers(sheet, "RELEASE_TIME_SECTION", size, depots)
    types = _vehicle_types(sheet, _fleet(sheet, kind, size, depots), depots, columns)
    if _ALLOWED in sheet.sections:
        columns["skills"] = _skills(types, size, depots)

    fields = {
        "name": path.stem,
        "travel": travel,
        "depots": [places.pop(node) for node in depots],
        "customers": [
            place | {name: column[node - 1] for name, column in columns.items()}
            for node, place in places.items()
        ],
        "vehicle_types": types,
    }
    return Instance.from_dict(fields)


def _is_section(sheet: Sheet, key: str) -> bool:
    is_section = f"{key}_SECTION" in sheet.sections
    if is_section and key in sheet.values:
        raise sheet.line(key).error(f"give {key} or {key}_SECTION, not both", "contradiction")
    return is_section


def _of_customers(sheet: Sheet, section: str, size: int, depots: list[int]) -> list[float]:
    what = section.removesuffix("_SECTION").replace("_", " ").lower()
    values = [value for (value,) in sheet.table(section, size, what)]
    for node in depots:
        if values[node - 1]:
            raise sheet.rows(section)[node - 1].error(
                f"{section} gives the depot, node {node}, a {what}"
            )
    return values


def _vehicle_types(
    sheet: Sheet, types: list[_Fields], depots: list[int], columns: dict[str, list[Any]]
) -> list[_Fields]:
    if "load_capacity" not in types[0]:
        raise missing("CAPACITY is missing")
    if len(depots) > 1 and "depot" not in types[0]:
        raise missing("DEPOT_SECTION lists several depots, which needs a VEHICLES_DEPOT_SECTION")
    for number, vehicle in enumerate(types, 1):
        vehicle["id"] = f"vehicle-{number}" if len(types) > 1 else "vehicle"
        depot = vehicle.pop("depot", depots[0])
        if depot not in depots:
            raise InputError(
                f"VEHICLES_DEPOT names node {depot:g}, which DEPOT_SECTION lacks", code="unknown-id"
            )
        if len(depots) > 1:
            vehicle["depot"] = str(int(depot))
        if "window" in columns:
            vehicle["shift"] = columns["window"][int(depot) - 1]
        if "DISTANCE" in sheet.values:
            field = _limited_by_distance(sheet, columns)
            vehicle[field] = min(sheet.number("DISTANCE"), vehicle.get(field, float("inf")))
        # A battery that nothing refills is a limit on the distance.
        vehicle["consumption_kwh_per_km"] = int("battery_kwh" in vehicle)
        vehicle.setdefault("battery_kwh", 1)
    return types


def _skills(types: list[_Fields], size: int, depots: list[int]) -> list[list[str]]:
    """Those of each node: one for the group of types that may serve it, which the types get."""
    allowed = [vehicle.pop("allowed") for vehicle in types]
    names: dict[tuple[int, ...], str] = {}
    skills: list[list[str]] = []
    for node in range(1, size + 1):
        group = tuple(index for index, nodes in enumerate(allowed) if node in nodes)
        is_open = len(group) == len(types) or node in depots
        skills.append([] if is_open else [names.setdefault(group, f"site-{len(names) + 1}")])
    for index, vehicle in enumerate(types):
        vehicle["skills"] = [name for group, name in names.items() if index in group]
    return skills


def _fleet(sheet: Sheet, kind: str, size: int, depots: list[int]) -> list[_Fields]:
    """The file's values for each group of vehicles whose rows agree, in order of appearance."""
    shared: _Fields = {"count": sheet.count("VEHICLES")} if "VEHICLES" in sheet.values else {}
    listed: dict[str, list[Any]] = {}
    for key, field in _OF_VEHICLES.items():
        if _is_section(sheet, key):
            rows = sheet.table(f"{key}_SECTION", sheet.count("VEHICLES"), key, row="vehicle")
            listed[field] = [value for (value,) in rows]
        elif key in sheet.values:
            shared[field] = sheet.number(key)
    if kind.startswith("MT") or _RELOADS in sheet.sections:
        lists = sheet.lists(_RELOADS, sheet.count("VEHICLES"), depots, "a depot")
        listed["reload_depots"] = [tuple(map(str, sorted(nodes))) for nodes in lists]
    if kind.startswith("SD") or _ALLOWED in sheet.sections:
        nodes = range(1, size + 1)
        listed["allowed"] = sheet.lists(_ALLOWED, sheet.count("VEHICLES"), nodes, "in the file")
    if listed and not shared["count"]:
        raise sheet.line("VEHICLES").error("VEHICLES must be at least 1 where sections list them")
    groups = Counter(zip(*listed.values(), strict=True))
    return [
        shared | dict(zip(listed, row, strict=True)) | {"count": count}
        for row, count in groups.items()
    ] or [shared]


def _limited_by_distance(sheet: Sheet, columns: dict[str, list[Any]]) -> str:
    """`DISTANCE` limits driving and service together, and says nothing of waiting."""
    if sheet.number("DISTANCE") <= 0:
        raise sheet.line("DISTANCE").error("DISTANCE must be above 0; leave it out for no limit")
    if "window" not in columns:
        return "max_duration_min"
    if not any(columns.get("service_min", ())):
        return "battery_kwh"
    raise sheet.line("DISTANCE").error(
        "DISTANCE is not supported with both windows and service times; "
        "use VEHICLES_MAX_DURATION, which counts waiting, or VEHICLES_MAX_DISTANCE",
        "unsupported",
    )
