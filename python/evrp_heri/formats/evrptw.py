"""The E-VRPTW text files of Schneider, Stenger and Goeke."""

import re
from typing import Any

from evrp_heri._errors import bad_value, missing
from evrp_heri.formats._lines import Line, below_header
from evrp_heri.formats._time_windows import vehicles_first

_HEADER = ("StringID", "Type", "x", "y", "demand", "ReadyTime", "DueDate", "ServiceTime")
_SETTINGS = {
    "Q": "battery capacity",
    "C": "load capacity",
    "r": "consumption rate",
    "g": "inverse charging rate",
    "v": "speed",
}
_KEYS = {key.lower(): key for key in _SETTINGS}
_SETTING = re.compile(r"(\S+)\s[^/]*/([^/]*)/")


def parse(lines: list[Line]) -> dict[str, Any]:
    """A large fixed cost puts the fewest vehicles first."""
    columns, lines = below_header(lines, _HEADER)
    settings = _settings([line for line in lines if "/" in line.text])
    places: dict[str, list[dict[str, Any]]] = {"d": [], "c": [], "f": []}
    for line in lines:
        if "/" not in line.text:
            kind, place = _place(line, columns)
            places[kind].append(place)
    if len(places["d"]) != 1:
        raise bad_value(f"expected one row of Type d, the depot, found {len(places['d'])}")
    depot = places["d"][0]
    opens, closes = depot.pop("window")
    for station in places["f"]:
        station.update(kind="charge", power_kw=60 / settings["g"])
        if station["window"][0] <= opens and closes <= station["window"][1]:
            del station["window"]
    vehicle = {
        "id": "vehicle",
        "load_capacity": settings["C"],
        "battery_kwh": settings["Q"],
        "consumption_kwh_per_km": settings["r"],
        "fixed_cost": vehicles_first(depot, places["c"]),
        "shift": [opens, closes],
    }
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 60 * settings["v"]},
        "depots": [depot],
        "customers": places["c"],
        "stations": places["f"],
        "vehicle_types": [vehicle],
    }


def _place(line: Line, columns: tuple[str, ...]) -> tuple[str, dict[str, Any]]:
    name, kind, *words = map(line.cells(columns).__getitem__, _HEADER)
    x, y, demand, ready, due, service = map(line.number, words, _HEADER[2:])
    place = {"id": name, "x": x, "y": y, "window": [ready, due]}
    kind = kind.lower()
    if kind == "c":
        return kind, place | {"demand": demand, "service_min": service}
    if kind not in ("d", "f"):
        raise line.error(f"Type must be d (depot), f (station) or c (customer), not {kind!r}")
    if demand or service:
        raise line.error(f"{name} is no customer, so its demand and ServiceTime must be 0")
    return kind, place


def _settings(lines: list[Line]) -> dict[str, float]:
    settings: dict[str, float] = {}
    for line in lines:
        match = _SETTING.fullmatch(line.text)
        key = _KEYS.get(match[1].lower()) if match else None
        if not match or not key:
            raise line.error(
                f"expected one of {', '.join(_SETTINGS)} and its /value/: {line.text[:60]!r}",
                "bad-syntax",
            )
        if key in settings:
            raise line.error(f"{key} appears twice", "bad-syntax")
        settings[key] = line.number(match[2], f"{key} ({_SETTINGS[key]})")
        if key in "gv" and settings[key] <= 0:
            raise line.error(f"{key} ({_SETTINGS[key]}) must be above 0")
    for key, meaning in _SETTINGS.items():
        if key not in settings:
            raise missing(f"the line for {key} ({meaning}) is missing; the file may be cut off")
    return settings
