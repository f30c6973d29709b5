"""VROOM's matrices, and its cost of driving time as a cost per km."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from evrp_heri._errors import InputError, blaming
from evrp_heri._model.travel import Matrix, road_table
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tables.columns import compact

# Routes are made of short legs, so the speed is judged by each place's nearest.
_NEAREST = 5


def tables_of(data: Mapping[str, Any], profile: str) -> dict[str, Any]:
    """`durations` and perhaps `distances`, or nothing."""
    given = {profile: {"durations": data["matrix"]}} if "matrix" in data else data.get("matrices")
    if given is None:
        return {}
    tables = given.get(profile) if isinstance(given, Mapping) else None
    if not isinstance(tables, Mapping) or "durations" not in tables:
        raise InputError(
            f"matrices: the vehicles' profile {shown(profile)} has no durations",
            code="missing-field",
        )
    found = {}
    for name, table in tables.items():
        with blaming(f"matrices: {name}"):
            if name not in ("durations", "distances"):
                raise InputError(
                    "cannot be honoured; only durations and distances are", code="unsupported"
                )
            try:
                found[name] = road_table(table)
            except ValueError as error:
                raise InputError(str(error), code="bad-value") from None
    return found


def row_of(station: Mapping[str, Any]) -> int | None:
    """From its table's column `location_index`."""
    texts = (text for title, text in station["extra"].items() if compact(title) == "locationindex")
    text = next(texts, "")
    return int(text) if text.isdecimal() and len(text) < 10 else None


def matrix_of(
    tables: Mapping[str, Any], ids: Sequence[str], rows: Mapping[str, int | None], speed_kmh: float
) -> Matrix:
    """The speed gives the distances if there are none."""
    size = min(map(len, tables.values()))
    if len(ids) > rules.MOST_MATRIX_ROWS:
        raise InputError(
            f"with matrices, at most {rules.MOST_MATRIX_ROWS:,} places are supported",
            code="too-large",
        )
    order = [-1 if (row := rows.get(name)) is None else row for name in ids]
    if lost := [name for name, row in zip(ids, order, strict=True) if not 0 <= row < size]:
        raise InputError(
            *(f"{shown(n)} needs a location_index from 0 to {size - 1}" for n in lost),
            code="missing-field",
        )
    cells = np.ix_(order, order)
    minutes = tables["durations"][cells] / 60
    km = tables["distances"][cells] / 1000 if "distances" in tables else minutes * speed_kmh / 60
    return Matrix(ids=ids, distance_km=km, duration_min=minutes)


def hours_per_km(matrix: Matrix) -> tuple[float, bool]:
    """On a typical leg, and whether it is the same on all."""
    km, hours = matrix.distance_km, matrix.duration_min / 60
    is_road = (km > 0) & np.isfinite(km + hours)
    if not is_road.any():
        return 0.0, True
    nearest = min(_NEAREST, len(km) - 1)
    limits = np.partition(np.where(is_road, km, np.inf), nearest, axis=1)[:, nearest, None]
    is_short = is_road & (km <= limits)
    pace = float(hours[is_short].sum() / km[is_short].sum())
    return pace, bool(np.allclose(hours[is_road], pace * km[is_road]))
