"""Finds a table's header, the column of each field, and the rows that hold places."""

import re
from typing import Any

from evrp_heri._errors import InputError, warn
from evrp_heri._validation import shown
from evrp_heri.formats._tables.cells import Grid, Row, require_size, text_of
from evrp_heri.formats._tables.columns import Column, columns_of, find_header, resembled
from evrp_heri.formats._tables.values import known_type

_REQUIRED = {"id": "a name for each place", "type": "depot, customer, charge or swap"}
_TIME = re.compile(r"\d\d?:\d\d")
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum):?", re.IGNORECASE)
# Neither an id such as #12, nor an error such as #REF! or #N/A.
_COMMENT = re.compile(r"#(?!\d|[A-Z/0]+[!?]?$)")
_UNTITLED = re.compile(r"|Unnamed: \d+")


class Layout:
    """Raises `InputError` for a header by which no row can be read. `faults` holds the rest."""

    def __init__(self, grid: Grid) -> None:
        self.name, self._delimiter = grid.name, grid.delimiter
        self.fields: dict[str, Column] = {}
        self.carried: dict[str, Column] = {}
        self.faults: list[str] = []
        found, index = find_header(grid.rows)
        if found < 2:
            raise InputError(
                "no header row found; it must name the columns, such as id, type, lat, lon"
            )
        self._header = grid.rows[index]
        self._at_header = f"row {self._header.number}" if self._header.number > 0 else "header"
        require_size(columns=len(self._header.cells))
        columns = columns_of(self._header)
        self._assign(columns)
        self.rows = [row for row in grid.rows[index + 1 :] if self._is_place(row)]
        if grid.delimiter:
            self._drop_shifted()
        self._warn_of_untitled(columns)
        self._warn_of_unused_times()

    @staticmethod
    def cell(row: Row, column: Column | None) -> Any:
        return row.cells[column.index] if column and column.index < len(row.cells) else ""

    def _assign(self, columns: list[Column]) -> None:
        faults: list[str] = []
        for column in sorted((c for c in columns if c.field), key=lambda c: c.rank):
            first = self.fields.setdefault(column.field, column)
            if first is column:
                faults += column.unit_faults()
            elif first.rank == column.rank:
                faults.append(f"{first} and {column} both give {column.field}; rename one")
        if "window" in self.fields:
            for end in sorted(self.fields.keys() & {"window_start", "window_end"})[-1:]:
                faults.append(
                    f"{self.fields['window']} and {self.fields[end]} both give the window"
                )
        for column in columns:
            # A name is worth showing even where it serves as the id.
            is_field = self.fields.get(column.field) is column and column.title.lower() != "name"
            if not is_field and not _UNTITLED.fullmatch(column.title):
                self._carry(column)
        for field, what in _REQUIRED.items():
            if field not in self.fields:
                faults.append(f"the column {shown(field)} is missing; it holds {what}")
        if faults:
            raise InputError(*(f"{self._at_header}: {fault}" for fault in faults))

    def _carry(self, column: Column) -> None:
        title, times = column.title, 1
        while title in self.carried:
            times += 1
            title = f"{column.title} ({times})"
        self.carried[title] = column
        field = None if column.field else resembled(column.title)
        # pandas renames the second of two equal headers to "demand.1".
        if field and (field not in self.fields or re.search(r"\.\d+$", title)):
            warn(
                f"{self.name}: {column} is only carried to the output; did you mean {shown(field)}?"
            )

    def _is_place(self, row: Row) -> bool:
        """Not a comment, a total, or the header again as where two exports were joined."""
        first = text_of(row.cells[0])
        kind = self.cell(row, self.fields["type"])
        if row.is_comment:
            parts = Row(row.number, first.split(self._delimiter)) if self._delimiter else row
            if len(parts.cells) > 1 and known_type(self.cell(parts, self.fields["type"])):
                warn(f'{self.name}: row {row.number} starts with "# ", so that place is left out')
            return False
        if row.cells == self._header.cells:
            return False
        if known_type(kind):
            return True
        is_total = kind in ("", first) and _TOTAL.fullmatch(first)
        return not is_total and not _COMMENT.match(first)

    def _drop_shifted(self) -> None:
        """One delimiter too many moves every later cell of its row into the wrong column."""
        width = len(self._header.cells)
        # Some exports end every row but the header with a delimiter.
        allowed = max(width, min((len(row.cells) for row in self.rows), default=0))
        rows, self.rows = self.rows, []
        for row in rows:
            if len(row.cells) > allowed or any(row.cells[width:]):
                self.faults.append(
                    f"row {row.number}: has {len(row.cells)} cells, but the header has {width}; "
                    f"put a cell that holds {shown(self._delimiter)} in quotes"
                )
            else:
                self.rows.append(row)
        short = [row for row in rows if len(row.cells) < width]
        if len(short) == 1 and len(rows) > 2:
            warn(
                f"{self.name}: row {short[0].number} alone has {len(short[0].cells)} cells where "
                f"the header has {width}; is a cell missing, or the file cut off?"
            )

    def _warn_of_untitled(self, columns: list[Column]) -> None:
        titled = {column.index for column in columns if not _UNTITLED.fullmatch(column.title)}
        used = {i for row in self.rows for i, cell in enumerate(row.cells) if cell != ""}
        # An untitled first column is the row numbers that pandas and R write.
        for index in sorted(used - titled - {0}):
            warn(f"{self.name}: {Column(index, '')} has no header, so it is left out")

    def _warn_of_unused_times(self) -> None:
        if "window" in self.fields or {"window_start", "window_end"} <= self.fields.keys():
            return
        for column in self.carried.values():
            texts = [text for row in self.rows[:100] if (text := text_of(self.cell(row, column)))]
            if texts and all(map(_TIME.match, texts)) and not resembled(column.title):
                warn(
                    f"{self.name}: {column} holds times, but is only carried to the output; "
                    'a window needs "window_start" or "window_end"'
                )
