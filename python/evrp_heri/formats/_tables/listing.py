"""Which rows below a header list something, and which have slipped out of their columns."""

import math
import re
from contextlib import suppress

from evrp_heri._errors import Problem
from evrp_heri._model.summary import count
from evrp_heri._validation import shown
from evrp_heri.formats._tables.cells import Grid, Row, is_blank, is_total, text_of
from evrp_heri.formats._tables.columns import Column
from evrp_heri.formats._tables.values import known_type

# Neither an id such as #12, nor an error such as #REF! or #N/A.
_COMMENT = re.compile(r"#(?!\d|[A-Z/0]+[!?]?$)")


class Listing:
    """`rows` are without comments, totals and repeats of the header. `types` is that column."""

    def __init__(
        self, grid: Grid, header: Row, below: list[Row], columns: list[Column], types: Column | None
    ) -> None:
        self._grid, self._header, self._below, self._types = grid, header, below, types
        self._positions = [c for c in columns if c.field in ("lat", "x", "lat_lon")]
        self.faults: list[Problem] = []
        self.doubts: list[str] = []
        self.rows = list(filter(self._is_listed, below))
        if grid.delimiter:
            self._drop_shifted()
        if hidden := [row.number for row in self.rows if row.number in grid.hidden]:
            self.doubts.append(
                f"has {count(len(hidden), 'hidden row')}, from row {hidden[0]} on, and hidden rows "
                "are planned too; delete any that are not meant"
            )

    def _is_listed(self, row: Row) -> bool:
        kind = self._types.cell(row) if self._types else ""
        if row.is_comment:
            self._doubt_if_row(row)
            return False
        if row.cells == self._header.cells:
            return False
        if known_type(kind):
            return True
        label = next((cell for cell in row.cells if cell != ""), "")
        # A filling station may be named Total, but it has a position.
        is_placed = not self._types and not all(is_blank(c.cell(row)) for c in self._positions)
        is_sum = kind in ("", label) and is_total(label) and (not is_placed or self._sums_up(row))
        return not is_sum and not _COMMENT.match(text_of(row.cells[0]))

    def _sums_up(self, total: Row) -> bool:
        """Some add up every column of numbers, also the latitudes."""
        if total is not self._below[-1]:
            return False
        cells = map(self._positions[0].cell, self._below)
        with suppress(ValueError):
            *numbers, stated = (float(str(c).replace(",", ".")) for c in cells if c != "")
            return bool(numbers[1:]) and math.isclose(sum(numbers), stated, rel_tol=1e-4)
        return False

    def _doubt_if_row(self, comment: Row) -> None:
        number, delimiter = comment.number, self._grid.delimiter
        parts = Row(number, comment.cells[0].split(delimiter)) if delimiter else comment
        is_as_wide = len(parts.cells) >= len(self._header.cells)
        if parts.cells[1:] and (known_type(self._types.cell(parts)) if self._types else is_as_wide):
            self.doubts.append(f'row {number} starts with "# ", so that row is left out')

    def _drop_shifted(self) -> None:
        """One delimiter too many moves every later cell of its row into the wrong column."""
        width = len(self._header.cells)
        # Some exports end every row but the header with a delimiter.
        allowed = max(width, min((len(row.cells) for row in self.rows), default=0))
        rows, self.rows = self.rows, []
        for row in rows:
            if len(row.cells) > allowed or any(row.cells[width:]):
                cause = (
                    f"row {row.number}: has {len(row.cells)} cells, but the header has {width}; "
                    f"put a cell that holds {shown(self._grid.delimiter)} in quotes"
                )
                self.faults.append(Problem(cause, "bad-syntax"))
            else:
                self.rows.append(row)
        short = [row for row in rows if len(row.cells) < width]
        if len(short) == 1 and len(rows) > 2:
            self.doubts.append(
                f"row {short[0].number} alone has {len(short[0].cells)} cells "
                f"where the header has {width}; is a cell missing, or the file cut off?"
            )
