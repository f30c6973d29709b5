"""VROOM's matrices, and its cost of driving time as a cost per km."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from evrp_heri._errors import InputError, blaming, missing, too_large
from evrp_heri._model.travel import Matrix, Profile
from evrp_heri._validation import rules, shown
from evrp_heri.formats._matrices import checked
from evrp_heri.formats._tables.columns import compact
from evrp_heri.formats._vroom.document import Document
from evrp_heri.formats._vroom.keys import meant

# Routes are made of short legs, so the speed is judged by each place's nearest.
_NEAREST = 5
_UNITS = {"durations": 60, "distances": 1000}
_TABLES = (*_UNITS, "costs")
# No drive takes three days, and few are slower than 25 km/h.
_NO_ROAD_S, _SECONDS_A_DEGREE = 3 * 86_400, 16_000


def tables_of(data: Mapping[str, Any], profile: str, *, has_server: bool) -> dict[str, Any]:
    """`durations`, and perhaps `distances` and `costs`; or nothing."""
    given = data.get("matrices") or ("matrix" in data and {profile: {"durations": data["matrix"]}})
    tables = given.get(profile) if isinstance(given, Mapping) else None
    if not given or (has_server and not tables):
        return {}
    if not isinstance(tables, Mapping) or "durations" not in tables:
        raise missing(f"matrices: the vehicles' profile {shown(profile)} has no durations")
    found = {}
    for name, table in tables.items():
        with blaming(f"matrices: {name}"):
            if name in _TABLES:
                found[name] = _table(table)
            elif real := meant(name, _TABLES, tables):
                raise InputError(f"is unknown; did you mean {shown(real)}?", code="unknown-field")
    return found


def _table(rows: Any) -> Any:
    """VROOM has no way to say "no road" but a huge number."""
    with suppress(TypeError, ValueError):
        rows = [
            [None if cell and cell > rules.LARGEST_TIME else cell for cell in row]
            if max(filter(None, row), default=0) > rules.LARGEST_TIME
            else row
            for row in rows
        ]
    return checked(rows)


def longest_leg_s(document: Document, tables: Mapping[str, Any]) -> float:
    if tables:
        seconds = tables["durations"].max(where=tables["durations"] < _NO_ROAD_S, initial=0)
    else:
        seconds = np.ptp(document.locations or [(0, 0)], axis=0).sum() * _SECONDS_A_DEGREE
    return float(min(seconds / min(v.speed_factor for v in document.vehicles), _NO_ROAD_S))


def row_of(station: Mapping[str, Any]) -> int | None:
    """From its table's column `location_index`."""
    texts = (text for title, text in station["extra"].items() if compact(title) == "locationindex")
    text = next(texts, "")
    return int(text) if text.isdecimal() and len(text) < 10 else None


def with_profiles(
    tables: Mapping[str, Any],
    others: Mapping[str, Mapping[str, Any]],
    ids: Sequence[str],
    rows: Mapping[str, int | None],
    rest: Matrix | float,
) -> Matrix:
    """`others` has the tables of each further profile."""
    profiles = {}
    for name, own in others.items():
        roads = _matrix_of(
            own, ids, rows, rest.profiles[name] if isinstance(rest, Matrix) else rest
        )
        profiles[name] = Profile(distance_km=roads.distance_km, duration_min=roads.duration_min)
    return replace(_matrix_of(tables, ids, rows, rest), profiles=profiles)


def _matrix_of(
    tables: Mapping[str, Any],
    ids: Sequence[str],
    rows: Mapping[str, int | None],
    rest: Matrix | Profile | float,
) -> Matrix:
    """`rest` is a speed for the distances if there are none, or a server's roads between `ids`.

    Those also stand in where a row is `None`.
    """
    if len(ids) > rules.MOST_MATRIX_ROWS:
        raise too_large(f"with matrices, at most {rules.MOST_MATRIX_ROWS:,} places are supported")
    own = [
        i for i, n in enumerate(ids) if rows.get(n, 0) is not None or isinstance(rest, (int, float))
    ]
    given = {n: in_order(t, [ids[i] for i in own], rows) / _UNITS[n] for n, t in tables.items()}
    if isinstance(rest, (Matrix, Profile)):
        roads = {"distances": rest.distance_km.copy(), "durations": rest.duration_min.copy()}
        for name, table in given.items():
            roads[name][np.ix_(own, own)] = table
    else:
        roads = {"distances": given["durations"] * rest / 60} | given
    return Matrix(ids=ids, distance_km=roads["distances"], duration_min=roads["durations"])


def in_order(table: Any, ids: Sequence[str], rows: Mapping[str, int | None]) -> Any:
    size = len(table)
    order = [size if (row := rows.get(name)) is None else row for name in ids]
    if lost := [shown(name) for name, row in zip(ids, order, strict=True) if row >= size]:
        raise missing(*(f"{name} needs a location_index from 0 to {size - 1}" for name in lost))
    return table[np.ix_(order, order)]


def hours_per_km(roads: Any) -> tuple[float, bool]:
    """On a typical leg, and whether it is the same on all."""
    if not isinstance(roads, (Matrix, Profile)):
        return 1 / roads.speed_kmh, True
    km, hours = roads.distance_km, roads.duration_min / 60
    is_road = (km > 0) & np.isfinite(km + hours)
    if not is_road.any():
        return 0.0, True
    nearest = min(_NEAREST, len(km) - 1)
    limits = np.partition(np.where(is_road, km, np.inf), nearest, axis=1)[:, nearest, None]
    is_short = is_road & (km <= limits)
    pace = float(hours[is_short].sum() / km[is_short].sum())
    return pace, bool(np.allclose(hours[is_road], pace * km[is_road]))
