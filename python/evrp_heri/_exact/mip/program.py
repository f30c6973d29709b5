"""A mixed-integer program that grows by whole arrays of columns and rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evrp_heri._errors import InputError

Array = NDArray[Any]
# Row numbers within a block, columns and coefficients, broadcast against each other.
Term = tuple[ArrayLike, ArrayLike, ArrayLike]

MOST_COLUMNS = 500_000


@dataclass(frozen=True)
class Numbers:
    """A program as plain arrays. `entries` holds blocks of rows, columns and coefficients."""

    cost: Array
    low: Array
    high: Array
    is_whole: Array
    row_low: Array
    row_high: Array
    entries: list[list[Array]]


class Program:
    """Calls `checkpoint` before each block of rows, which may raise to abandon the work."""

    def __init__(self, checkpoint: Callable[[], None]) -> None:
        self.cost, self.low, self.high = np.empty(0), np.empty(0), np.empty(0)
        self._is_whole: Array = np.empty(0, dtype=bool)
        self._checkpoint = checkpoint
        self._columns: list[tuple[str, list[Array]]] = []
        self._blocks: list[tuple[str, int]] = []
        self._row_bounds = [np.empty((2, 0))]
        self._entries: list[list[Array]] = []
        self._row_count = 0

    def columns(
        self,
        name: str,
        *labels: ArrayLike,
        low: ArrayLike = 0.0,
        high: ArrayLike = 1.0,
        cost: ArrayLike = 0.0,
        whole: bool = False,
    ) -> Array:
        """The indices of new columns, in the shape that the labels broadcast to."""
        parts = list(np.broadcast_arrays(*labels))
        first, shape, size = len(self.cost), parts[0].shape, parts[0].size
        if first + size > MOST_COLUMNS:
            raise InputError(
                f"too large for the MIP: it needs more than {MOST_COLUMNS:,} variables; "
                "use fewer clones, or fewer steps in power_kw, max_charge_kw and price_per_kwh",
                code="too-large",
            )
        self._columns.append((name, parts))
        self.cost = np.append(self.cost, np.broadcast_to(cost, shape))
        self.low = np.append(self.low, np.broadcast_to(low, shape))
        self.high = np.append(self.high, np.broadcast_to(np.maximum(low, high), shape))
        self._is_whole = np.append(self._is_whole, np.full(size, whole))
        return np.arange(first, first + size).reshape(shape)

    def rows(
        self, name: str, size: int, *terms: Term, low: ArrayLike = -np.inf, high: ArrayLike = np.inf
    ) -> None:
        """Adds `size` rows, each the sum of the entries that the terms give it."""
        self._checkpoint()
        for term in terms:
            row, column, value = (part.ravel() for part in np.broadcast_arrays(*term))
            self._entries.append([row + self._row_count, column, value])
        self._row_bounds.append(np.stack([np.broadcast_to(side, size) for side in (low, high)]))
        self._blocks.append((name, size))
        self._row_count += size

    def each(
        self,
        name: str,
        *terms: tuple[Array, ArrayLike],
        low: ArrayLike = -np.inf,
        high: ArrayLike = np.inf,
    ) -> None:
        """Adds a row for each of the first term's columns. A term is columns and coefficients."""
        row = np.arange(terms[0][0].size).reshape(terms[0][0].shape)
        self.rows(name, row.size, *((row, *term) for term in terms), low=low, high=high)

    def exceeds(
        self,
        name: str,
        larger: Array,
        smaller: Array,
        gap: Array | float,
        switch: Array,
        on: int = 1,
    ) -> None:
        """`larger >= smaller + gap` where the binary `switch` is `on`, with the least big M."""
        big = self.high[smaller] + gap - self.low[larger]
        binds = big > 0
        big, gap = big[binds], np.broadcast_to(gap, binds.shape)[binds]
        self.each(
            name,
            (larger[binds], 1),
            (smaller[binds], -1),
            (switch[binds], -big if on else big),
            low=gap - big * on,
        )

    def at_least(self, name: str, columns: Array, at: Array, switch: Array, value: Array) -> None:
        """`columns[at] >= value` where `switch` is 1, as at most one switch of a column is."""
        own, low = (np.arange(len(columns)), columns, 1), self.low[columns]
        self.rows(name, len(columns), own, (at, switch, np.minimum(low[at] - value, 0)), low=low)

    def at_most(self, name: str, columns: Array, at: Array, switch: Array, value: Array) -> None:
        """The mirror image of `at_least`."""
        own, top = (np.arange(len(columns)), columns, 1), self.high[columns]
        self.rows(name, len(columns), own, (at, switch, np.maximum(top[at] - value, 0)), high=top)

    def pieces(self, name: str, labels: Array, columns: Array, edges: Array) -> Array:
        """For each column, a row of columns: how much of each span between edges it covers."""
        widths, labels = np.diff(edges), labels[:, None]
        spans = np.arange(len(widths))
        covered = self.columns(name, labels, spans, high=widths)
        row = np.arange(len(columns))
        terms = (row, columns, 1), (row[:, None], covered, -1)
        self.rows(name, len(row), *terms, low=edges[0], high=edges[0])
        past = self.columns(f"{name}_past", labels, spans[:-1], whole=True)
        self.each(f"{name}_filled", (covered[:, :-1], 1), (past, -widths[:-1]), low=0)
        self.each(f"{name}_begun", (covered[:, 1:], 1), (past, -widths[1:]), high=0)
        return covered

    def numbers(self) -> Numbers:
        low, high = np.concatenate(self._row_bounds, axis=1)
        return Numbers(self.cost, self.low, self.high, self._is_whole, low, high, self._entries)

    def column_names(self) -> Iterator[str]:
        for name, labels in self._columns:
            for parts in zip(*(label.ravel().tolist() for label in labels), strict=True):
                yield "_".join([name, *map(str, parts)])

    def row_names(self) -> Iterator[str]:
        families = (name for name, size in self._blocks for _ in range(size))
        return (f"{name}_r{row}" for row, name in enumerate(families))
