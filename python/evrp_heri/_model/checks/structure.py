"""Errors in how an instance is put together: sizes, ids, positions and vehicles' depots.

These checks read objects and dicts alike and skip malformed values, so that their faults are listed
together with those of single fields.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Sized
from typing import Any

from evrp_heri._errors import Problem
from evrp_heri._model.travel import TABLES
from evrp_heri._validation import nearest, rules, shown

_PLACES = ("depots", "customers", "stations")
_PAIRS = {"euclidean": ("x", "y"), "haversine": ("lat", "lon")}
BATTERY = ("battery_kwh", "consumption_kwh_per_km")
MOST_ITEMS = {
    "depots": rules.MOST_DEPOTS,
    "customers": rules.MOST_CUSTOMERS,
    "stations": rules.MOST_STATIONS,
    "vehicle_types": rules.MOST_VEHICLE_TYPES,
}


def size_faults(fields: Mapping[str, Any]) -> Iterator[Problem]:
    for group, most in MOST_ITEMS.items():
        items = fields.get(group)
        if not (rules.is_list(items) or isinstance(items, Sequence)) or len(fields[group]) <= most:
            continue
        size, singles = len(fields[group]), _singles(fields, group)
        if size - singles > most:
            fault = f"{group}: at most {most:,} are supported, got {size - singles:,}"
            yield Problem(fault, "too-large")
        elif singles > rules.MOST_UNDER_WAY:
            limit = f"at most {rules.MOST_UNDER_WAY:,} vehicles under way are supported"
            yield Problem(f"{group}: {limit}, got {singles:,}", "too-large")


def _singles(fields: Mapping[str, Any], group: str) -> int:
    """How many of the items only stand for a vehicle that has set to work, or for where it is."""
    vehicles = [
        (own, _get(item, "start_at")) for *_, own, item in _entries(fields, "vehicle_types")
    ]
    if group == "depots":
        starts = {start for _, start in vehicles if isinstance(start, str)}
        return sum(own in starts for *_, own, _ in _entries(fields, group))
    tracked = _entries({"vehicles": _get(fields.get("resumed"), "vehicles")}, "vehicles")
    names = {own for *_, own, _ in tracked}
    return sum(bool(start) or own in names for own, start in vehicles) * (group == "vehicle_types")


def structure_faults(fields: Mapping[str, Any]) -> Iterator[Problem]:
    places = [entry for group in _PLACES for entry in _entries(fields, group)]
    vehicles = _entries(fields, "vehicle_types")
    yield from _duplicates(places)
    yield from _duplicates(vehicles)
    travel = fields.get("travel")
    metric = _get(travel, "metric")
    yield from _coordinates(places, metric if isinstance(metric, str) else "")
    if rules.is_list(_get(travel, "ids")):
        yield from _matrix(places, travel)
    depots = [own_id for _, _, own_id, _ in _entries(fields, "depots")]
    for entry in vehicles:
        for fault in _vehicle(entry[3], depots):
            yield fault.reworded(f"{_name(entry)}: {fault}")


# The list that an item is in, its index there, its id, and the item.
_Entry = tuple[str, int, str, Any]


def _get(item: Any, name: str) -> Any:
    return item.get(name) if isinstance(item, dict) else getattr(item, name, None)


def _entries(fields: Mapping[str, Any], group: str) -> list[_Entry]:
    items = fields[group] if rules.is_list(fields.get(group)) else ()
    entries = ((group, index, _get(item, "id"), item) for index, item in enumerate(items))
    return [entry for entry in entries if isinstance(entry[2], str)]


def _name(entry: _Entry) -> str:
    return f"{entry[0]}[{entry[1]}] {shown(entry[2])}"


def _duplicates(entries: list[_Entry]) -> Iterator[Problem]:
    first: dict[str, _Entry] = {}
    for entry in entries:
        earlier = first.setdefault(entry[2], entry)
        if earlier is not entry:
            fault = f"{_name(entry)}: duplicate id, also used by {earlier[0]}[{earlier[1]}]"
            yield Problem(fault, "duplicate-id")


def _coordinates(places: list[_Entry], metric: str) -> Iterator[Problem]:
    for user, pair in _PAIRS.items():
        for entry in places:
            absent = [name for name in pair if _get(entry[3], name) is None]
            if absent and (user == metric or len(absent) == 1):
                why = f"{metric} travel needs" if user == metric else "give both or neither of"
                verb = "is" if len(absent) == 1 else "are"
                yield Problem(
                    f"{_name(entry)}: {' and '.join(absent)} {verb} missing; "
                    f"{why} {' and '.join(pair)}",
                    "missing-field",
                )


def _matrix(places: list[_Entry], travel: Any) -> Iterator[Problem]:
    ids = _get(travel, "ids")
    uses = Counter(own_id for own_id in ids if isinstance(own_id, str))
    for own_id, times in uses.items():
        if times > 1:
            yield Problem(f"travel: ids has the duplicate {shown(own_id)}", "duplicate-id")
    for entry in places:
        if entry[2] not in uses:
            yield Problem(f"{_name(entry)}: id is not in the travel matrix's ids", "unknown-id")
    for name in TABLES:
        table: Sized = _get(travel, name)
        if rules.is_list(table) and len(table) != len(ids):
            fault = f"travel: {name} has {len(table)} rows, but ids has {len(ids)} entries"
            yield Problem(fault, "contradiction")


def _vehicle(vehicle: Any, depots: list[str]) -> Iterator[Problem]:
    reloads, size = _get(vehicle, "reload_depots"), _get(vehicle, "battery_kwh")
    named = [(name, _get(vehicle, name)) for name in ("depot", "end_depot")]
    named += [("reload_depots:", depot) for depot in (reloads if rules.is_list(reloads) else ())]
    for name, depot in named:
        if isinstance(depot, str) and depot not in depots:
            fault = f"{name} {shown(depot)} is not one of the depots{nearest(depot, depots)}"
            yield Problem(fault, "unknown-id")
    if _get(vehicle, "returns") is False and _get(vehicle, "end_depot") is not None:
        fault = "end_depot is given, but returns is false; leave one of them out"
        yield Problem(fault, "contradiction")
    if (size is None) != (_get(vehicle, "consumption_kwh_per_km") is None):
        absent, given = BATTERY if size is None else reversed(BATTERY)
        fault = f"{absent} is missing; give it with {given}, or neither for a fuel vehicle"
        yield Problem(fault, "missing-field")
    for name in ("initial_kwh", "reserve_kwh", "end_kwh", "leave_kwh"):
        level = _get(vehicle, name)
        if rules.is_number(level) and rules.is_number(size) and level > size >= 0:
            fault = f"{name} must be at most battery_kwh ({shown(size)}), got {shown(level)}"
            yield Problem(fault, "contradiction")
