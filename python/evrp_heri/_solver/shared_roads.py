"""The core's copy of a road matrix, made once and kept for as long as its arrays live."""

import weakref
from collections.abc import Sequence
from typing import NamedTuple

from evrp_heri import _core
from evrp_heri._model.travel import Matrix


class _Copy(NamedTuple):
    tables: _core.Tables
    # The copy's row for each row of the matrix that it has.
    rows: dict[int, int]


# By the identity of the arrays, which are read-only and pass from variant to variant.
_alive: dict[tuple[int, ...], _Copy] = {}


def shared_roads(matrix: Matrix, ids: Sequence[str]) -> tuple[_core.Tables, list[int]]:
    """The tables, and the row that each of these places has in them."""
    arrays = matrix.distance_km, matrix.duration_min, matrix.energy_km
    row_of = {name: row for row, name in enumerate(matrix.ids)}
    key, wanted = tuple(map(id, arrays)), [row_of[name] for name in ids]
    copy = _alive.get(key)
    if copy is None or not copy.rows.keys() >= set(wanted):
        # In the places' order they are quickest to read. A small part is all that most will need.
        is_small_part = copy is None and 2 * len(wanted) < len(row_of)
        order = wanted if is_small_part else list(dict.fromkeys([*wanted, *row_of.values()]))
        tables = _core.Tables(order, *arrays)
        copy = _alive[key] = _Copy(tables, {row: own for own, row in enumerate(order)})
        for array in arrays:
            if array is not None:
                weakref.finalize(array, _alive.pop, key, None)
    return copy.tables, [copy.rows[row] for row in wanted]
