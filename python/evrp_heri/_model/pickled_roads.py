"""Road tables on their way to or from a worker: as few bytes as say them exactly, and shared again.

A pickle holds a table once, however many variants and results in it use that table. On arrival, a
table that this process has sent or received before is that same array again.
"""

import math
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

_Table = NDArray[np.float64]
# A cell is a whole number, divided by these two in turn: its decimals, then its unit.
_Scale = tuple[int, int]
_SCALES = [(10**decimals, unit) for unit in (1, 60, 1000) for decimals in range(5)]
_SAMPLE_ROWS = 8

# Both by the identity of the table.
_parcels: "WeakValueDictionary[int, _Parcel]" = WeakValueDictionary()
_known: WeakValueDictionary[int, _Table] = WeakValueDictionary()


class _Parcel:
    """Unpickles as its table. A pickler knows the same parcel when it meets it again."""

    def __init__(self, table: _Table) -> None:
        self.table = table

    def __reduce__(self) -> tuple[Any, ...]:
        table = self.table
        if table.flags.owndata:
            _known[id(table)] = table
        is_symmetric = all(np.array_equal(row[:at], table[:at, at]) for at, row in enumerate(table))
        cells = table[np.tri(len(table), dtype=bool)] if is_symmetric else table
        for scale in _SCALES:
            is_likely = _packed(table[:: len(table) // _SAMPLE_ROWS + 1], scale) is not None
            if is_likely and (whole := _packed(cells, scale)) is not None:
                return _unpickled, (whole, scale, len(table))
        return _unpickled, (cells, None, len(table))


def for_pickling(table: Any) -> Any:
    """Only a table that validation has made is packed; what else a `Matrix` holds is left alone."""
    is_valid = type(table) is np.ndarray and table.dtype == np.float64 and not table.flags.writeable
    if not is_valid or table.ndim != 2 or not 0 < len(table) == table.shape[1]:
        return table
    return _parcels.setdefault(id(table), _Parcel(table))


def _packed(cells: _Table, scale: _Scale) -> NDArray[Any] | None:
    """In the narrowest type, whose largest number means no road. `None` if that loses a digit."""
    is_road = cells != math.inf
    whole = np.rint(np.where(is_road, cells, 0) * math.prod(scale))
    if not 0 <= whole.min() <= whole.max() < np.iinfo(np.uint32).max:
        return None
    packed = whole.astype(np.min_scalar_type(int(whole.max()) + 1))
    packed[~is_road] = np.iinfo(packed.dtype).max
    return packed if np.array_equal(_unpacked(packed, scale), cells) else None


def _unpacked(packed: NDArray[Any], scale: _Scale) -> _Table:
    cells: _Table = packed.astype(np.float64)
    cells /= scale[0]
    cells /= scale[1]
    cells[packed == np.iinfo(packed.dtype).max] = math.inf
    return cells


def _unpickled(cells: NDArray[Any], scale: _Scale | None, size: int) -> _Table:
    table = cells if scale is None else _unpacked(cells, scale)
    if table.ndim == 1:
        half, table, is_lower = table, np.empty((size, size)), np.tri(size, dtype=bool)
        table[is_lower] = table.T[is_lower] = half
    for reference in _known.valuerefs():
        if (known := reference()) is not None and _can_stand_for(known, table):
            return known
    # Only an array that owns its cells is shared with variants.
    table = table if table.flags.owndata else table.copy()
    table.flags.writeable = False
    _known[id(table)] = table
    return table


def _can_stand_for(known: _Table, table: _Table) -> bool:
    """Its owner may have made it writable again. One row tells most tables apart."""
    is_likely = not known.flags.writeable and np.array_equal(known[-1], table[-1])
    return is_likely and np.array_equal(known, table)
