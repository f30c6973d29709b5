"""Road matrices from CSV, `.npy` and a saved OSRM table response."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from evrp_heri._errors import (
    InputError,
    ambiguous,
    bad_argument,
    bad_value,
    blaming,
    collecting,
    contradiction,
    missing,
    unknown_format,
)
from evrp_heri._model.frames import has_labels, in_order_of, is_frame
from evrp_heri._model.travel import TABLES, Matrix, road_table, with_tables
from evrp_heri._roads.choice import is_address
from evrp_heri._validation import nearest, rules, shown, validate
from evrp_heri.formats._matrices.delimited import read_csv
from evrp_heri.formats._matrices.labels import positions
from evrp_heri.formats._matrices.npy import read_npy
from evrp_heri.formats._matrices.osrm import Degrees, read_osrm

# Each source's field in a `Matrix`, and how many of its unit make one of that field's.
_TABLES = {
    "distance_km": ("distance_km", 1),
    "distance_m": ("distance_km", 1000),
    "duration_min": ("duration_min", 1),
    "duration_s": ("duration_min", 60),
    "energy_km": ("energy_km", 1),
}
SOURCES = {"osrm", *_TABLES}


@dataclass
class _Options:
    ids: Annotated[Sequence[str] | None, rules.optional(rules.items(rules.ID))] = None
    speed_kmh: Annotated[float | None, rules.optional(rules.SPEED)] = None


def matrix_from(
    given: Mapping[str, Any], folder: Path, usual_ids: list[str] | None, degrees: Degrees
) -> Matrix:
    """`given` is as the arguments of `read_matrix`; `usual_ids` stands in for absent `ids`."""
    known = [*sorted(SOURCES), "ids", "speed_kmh", "profiles", "map"]
    if unknown := [name for name in given if name not in known]:
        raise InputError(
            *(f"unknown field {shown(n)}{nearest(n, known)}" for n in unknown), code="unknown-field"
        )
    options = validate(_Options, {n: v for n, v in given.items() if n in ("ids", "speed_kmh")})
    sources = {name: given[name] for name in sorted(SOURCES) if given.get(name) is not None}
    _require_one_of_each([*sources, *(["speed_kmh"] if options["speed_kmh"] else [])])
    order = options["ids"] or usual_ids

    if is_address(sources.get("osrm")):
        raise bad_argument("a server needs the places' positions; give its address to read")

    tables: list[tuple[str, str, list[str] | None, Any]] = []
    problems: list[str] = []
    for key, source in sources.items():
        is_file = isinstance(source, (str, os.PathLike))
        name = str(folder / source) if is_file else key
        with collecting(problems), blaming(name):
            found = (
                _read(key, folder / source, order, degrees)
                if is_file
                else _inline(key, source, order)
            )
            for unit, (labels, values) in found.items():
                field, per_unit = _TABLES[unit]
                tables.append((field, name, labels, checked(values) / per_unit))
    if problems:
        raise InputError(*problems)

    labelled = [labels for _, _, labels, _ in tables if labels]
    ids = list(order or (labelled[0] if labelled else ()))
    if not ids:
        raise missing("ids is missing; it gives the order of a matrix without labels")
    if labelled and len(labelled) < len(tables) and not options["ids"] and labelled[0] != ids:
        raise ambiguous(
            "one matrix has labels in another order than the places, and the other has none; "
            "ids gives the place of each of its rows"
        )
    fields: dict[str, Any] = {}
    for field, name, labels, table in tables:
        with blaming(name):
            fields[field] = _in_order(table, labels, ids)
    if options["speed_kmh"]:
        fields["duration_min"] = fields["distance_km"] * 60 / options["speed_kmh"]
    if repeated := [name for name, times in Counter(options["ids"] or ()).items() if times > 1]:
        raise InputError(f"ids has the duplicate {shown(repeated[0])}", code="duplicate-id")
    fields["profiles"] = given.get("profiles") or {}
    if isinstance(fields["profiles"], Mapping):
        named = fields["profiles"].items()
        fields["profiles"] = {n: _profile(n, each, folder, ids, degrees) for n, each in named}
    return Matrix(**validate(Matrix, {"ids": ids, **fields}))


def _profile(name: str, given: Any, folder: Path, ids: list[str], degrees: Degrees) -> Any:
    """Its files are named as those of the plain roads are."""
    with blaming(f"profiles: {shown(name)}"):
        if isinstance(given, str):
            raise bad_argument("needs its own matrices, unless the roads come from osrm or map")
        if not isinstance(given, Mapping) or "profiles" in given:
            return given
        roads = matrix_from(given, folder, ids, degrees)
        order = positions(ids, list(roads.ids), "has no row")
        if order != list(range(len(roads.ids))):
            roads = with_tables(roads, lambda table: table[np.ix_(order, order)])
    return {field: getattr(roads, field) for field in TABLES}


def _require_one_of_each(names: list[str]) -> None:
    for what, choices in (
        ("distances", ("osrm", "distance_km", "distance_m")),
        ("driving times", ("osrm", "duration_min", "duration_s", "speed_kmh")),
    ):
        if len(chosen := [name for name in choices if name in names]) != 1:
            got = f", not by {' and '.join(chosen)}" if chosen else ""
            raise bad_argument(f"give the {what} by one of {', '.join(choices)}{got}")


def _read(key: str, path: Path, order: Sequence[str] | None, degrees: Degrees) -> dict[str, Any]:
    if key == "osrm":
        metres, seconds = read_osrm(path, order, degrees)
        return {"distance_m": (None, metres), "duration_s": (None, seconds)}
    if path.suffix.lower() == ".npy":
        return {key: (None, read_npy(path))}
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        return {key: read_csv(path, key, order)}
    raise unknown_format(
        "the name must end in .csv, .tsv, .txt or .npy; give an OSRM response as osrm"
    )


def _inline(key: str, source: Any, order: Sequence[str] | None) -> dict[str, Any]:
    if key != "osrm" and order and is_frame(source):
        return {key: (list(order) if has_labels(source) else None, in_order_of(order, source))}
    if key == "osrm" or not rules.is_list(source):
        raise bad_value(f"must be the path of a file, got {shown(source)}")
    return {key: (None, source)}


def checked(values: Any) -> Any:
    try:
        return road_table(values)
    except ValueError as error:
        raise bad_value(str(error)) from None


def _in_order(table: Any, labels: list[str] | None, ids: list[str]) -> Any:
    if labels is None:
        if len(table) != len(ids):
            raise contradiction(
                f"has {len(table)} rows and no labels, but there are {len(ids)} places; "
                "ids gives the place of each row"
            )
        return table
    rows = positions(ids, labels, "has no row")
    return table if labels == ids else table[np.ix_(rows, rows)]
