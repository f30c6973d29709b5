"""The rows and columns that new orders add to a road matrix."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import InputError, bad_value, contradiction, missing
from evrp_heri._model.travel import TABLES, Matrix
from evrp_heri._validation import nearest, rules, shown

# By the name of a table: the figures from a stop to each of the matrix's ids, and back.
Roads = Mapping[str, Any]
_Lines = NDArray[np.float64]


@dataclass(frozen=True)
class GrownMatrix:
    """A matrix with more places, none of which has cost a copy of it."""

    matrix: Matrix
    rows: Mapping[str, int]
    # For each further place, by direction and table: its figures with the places before it.
    added: tuple[tuple[str, _Lines], ...] = ()

    @classmethod
    def of(cls, matrix: Matrix) -> "GrownMatrix":
        return cls(matrix, {name: row for row, name in enumerate(matrix.ids)})

    def row_of(self, name: str) -> int | None:
        if name in self.rows:
            return self.rows[name]
        return next((lines.shape[2] for own, lines in self.added if own == name), None)

    def with_place(self, name: str, roads: Roads | None) -> "GrownMatrix":
        """`roads` are for a place that it lacks."""
        if self.row_of(name) is not None:
            if roads is not None:
                raise contradiction(f"roads: {shown(name)} is in the travel matrix already")
            return self
        if roads is None:
            fault = "id is not in the travel matrix's ids; give its row and column as roads"
            raise InputError(f"order {shown(name)}: {fault}", code="unknown-id")
        size = len(self.rows) + len(self.added)
        if size >= rules.MOST_MATRIX_ROWS:
            fault = f"a matrix may have at most {rules.MOST_MATRIX_ROWS:,} rows"
            raise InputError(f"order {shown(name)}: {fault}", code="too-large")
        lines = _checked(roads, self._names(), size, f"roads of {shown(name)}")
        return GrownMatrix(self.matrix, self.rows, (*self.added, (name, lines)))

    def lines(self, row: int) -> _Lines:
        """By direction, then km, minutes and `energy_km`: a row's figures with every place."""
        first = len(self.rows)
        tables = [getattr(self.matrix, name) for name in self._names()]
        if row < first:
            own = np.array([[table[row] for table in tables], [table[:, row] for table in tables]])
        else:
            own = np.pad(self.added[row - first][1], ((0, 0), (0, 0), (0, 1)))
        later = [lines[::-1, :, row, None] for _, lines in self.added[max(row - first + 1, 0) :]]
        return np.concatenate([own, *later], axis=2)[:, [0, 1, 2 % len(tables)]]

    def whole(self) -> Matrix:
        if not self.added:
            return self.matrix
        tables: dict[str, Any] = {}
        for index, name in enumerate(self._names()):
            table = tables[name] = np.pad(getattr(self.matrix, name), (0, len(self.added)))
            for row, (_, lines) in enumerate(self.added, len(self.rows)):
                table[row, :row], table[:row, row] = lines[:, index]
            table.flags.writeable = False
        return Matrix(ids=(*self.matrix.ids, *(name for name, _ in self.added)), **tables)

    def _names(self) -> list[str]:
        return [name for name in TABLES if getattr(self.matrix, name) is not None]


def _checked(roads: Roads, names: Sequence[str], size: int, place: str) -> _Lines:
    if not isinstance(roads, Mapping):
        raise bad_value(f"{place} must be an object with {' and '.join(names)}, got {shown(roads)}")
    for name in roads:
        if name not in names:
            fault = f"the matrix has no table {shown(name)}{nearest(name, names)}"
            raise InputError(f"{place}: {fault}", code="unknown-field")
    for name in names:
        if name not in roads:
            raise missing(f"{place}: {name} is missing")
    return np.stack([_both_ways(roads[name], size, f"{place}: {name}") for name in names], axis=1)


def _both_ways(given: Any, size: int, place: str) -> _Lines:
    if not rules.is_list(given) or len(given) != 2 or not all(map(rules.is_list, given)):
        raise bad_value(f"{place} must be two lists: from it to each of the ids, and back")
    lines = np.empty((2, size))
    for index, (line, part) in enumerate(zip(given, ("row", "column"), strict=True)):
        if len(line) != size:
            fault = f"needs {size:,} entries, one for each of the matrix's ids, got {len(line):,}"
            raise contradiction(f"{place}: its {part} {fault}")
        is_plain = isinstance(line, np.ndarray) and line.ndim == 1 and line.dtype.kind in "fiu"
        lines[index] = line if is_plain else [_figure(cell) for cell in line]
        is_good = (lines[index] >= 0) & (
            (lines[index] <= rules.LARGEST_TIME) | np.isinf(lines[index])
        )
        if not is_good.all():
            at = int(is_good.argmin())
            raise bad_value(
                f"{place}: entry {at} of its {part} must be a number from 0 to "
                f"{rules.LARGEST_TIME:g}, or null or infinity for no road, got {shown(line[at])}"
            )
    return lines


def _figure(cell: Any) -> float:
    """NaN for what is no figure."""
    if cell is None or (rules.is_number(cell) and cell == math.inf):
        return math.inf
    return float(cell) if rules.is_number(cell) and abs(cell) <= rules.LARGEST_TIME else math.nan
