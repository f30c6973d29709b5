"""The core's copy of a road matrix, made once and kept for as long as its arrays live."""

import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

from evrp_heri import _core
from evrp_heri._model.travel import Matrix, Profile


class _Copy(NamedTuple):
    tables: _core.Tables
    # The copy's row for each row of the matrix that it has.
    rows: dict[int, int]
    # The tables of periods, by the identity of their arrays.
    periods: dict[int, _core.Minutes]


# By the identity of the arrays, which are read-only and pass from variant to variant.
_alive: dict[tuple[int, ...], _Copy] = {}


def shared_roads(
    matrix: Matrix, roads: Matrix | Profile, ids: Sequence[str]
) -> tuple[dict[str, Any], list[tuple[float, Any]]]:
    """The tables of the matrix or of a profile, with the rows of these places; and the periods."""
    arrays = roads.distance_km, roads.duration_min, roads.energy_km
    row_of = {name: row for row, name in enumerate(matrix.ids)}
    key, wanted = tuple(map(id, arrays)), [row_of[name] for name in ids]
    copy = _alive.get(key)
    if copy is None or not copy.rows.keys() >= set(wanted):
        # In the places' order they are quickest to read. A small part is all that most will need.
        is_small_part = copy is None and 2 * len(wanted) < len(row_of)
        order = wanted if is_small_part else list(dict.fromkeys([*wanted, *row_of.values()]))
        tables = _core.Tables(order, *arrays)
        copy = _alive[key] = _Copy(tables, {row: own for own, row in enumerate(order)}, {})
        for array in arrays:
            if array is not None:
                weakref.finalize(array, _alive.pop, key, None)
    periods = [
        (p.from_min, p.speed_factor or _minutes(copy, key, p.duration_min)) for p in roads.traffic
    ]
    return {"tables": copy.tables, "rows": [copy.rows[row] for row in wanted]}, periods


def _minutes(copy: _Copy, key: tuple[int, ...], array: Any) -> _core.Minutes:
    if id(array) not in copy.periods:
        copy.periods[id(array)] = copy.tables.period(array)
        weakref.finalize(array, _forget, key, id(array))
    return copy.periods[id(array)]


def _forget(key: tuple[int, ...], period: int) -> None:
    if copy := _alive.get(key):
        copy.periods.pop(period, None)
