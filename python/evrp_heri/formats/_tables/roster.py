"""A table of vehicles as the user wrote it, kept so that it can be written with other cells."""

import csv
import io
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from evrp_heri._errors import unknown_format
from evrp_heri._io.csv import write_csv
from evrp_heri._io.files import FilePath, Writable, write_bytes
from evrp_heri.formats._tables.cells import Grid, Marked, is_blank, text_of
from evrp_heri.formats._tables.values import parts_of
from evrp_heri.formats._tables.vehicles import Vehicles

# The number of the row that a row of the new table is a copy of, and the cells that differ.
Change = tuple[int, Mapping[str, Any]]


@dataclass(frozen=True)
class Roster:
    """`columns` has each field's index, and `numbers` the rows of each vehicle, even if `off` duty.

    `units` has the unit that each row's level names, and `bare` that of a level that names none.
    """

    grid: Grid
    header: int
    columns: dict[str, int]
    numbers: dict[str, list[int]]
    off: set[str]
    units: dict[int, str] = field(default_factory=dict)
    bare: str = "kwh"
    mark: str = "."

    @classmethod
    def of(cls, table: Vehicles) -> "Roster":
        layout, numbers = table.layout, dict[str, list[int]]()
        for van in table.items:
            numbers.setdefault(van["id"], []).append(van.number)
        columns = {name: c.index for name, c in layout.fields.items() if not c.is_default}
        level = layout.fields["initial_kwh"] if "initial_kwh" in columns else None
        units = {row.number: parts_of(layout.cell(row, level))[1] for row in layout.rows}
        off = {van["id"] for van in table.items if van["count"] == 0}
        header = layout.header.number
        return cls(layout.grid, header, columns, numbers, off, units, *table.level_style())

    def write(self, path: FilePath | Writable, format: str | None, changes: list[Change]) -> None:
        """A row's first change is made in its place, and any other in a copy of it."""
        is_buffer = hasattr(path, "write")
        kind = (format or ("csv" if is_buffer else Path(str(path)).suffix)).lower().lstrip(".")
        if kind not in ("csv", "tsv", "xlsx"):
            raise unknown_format("vehicles are written as .csv, .tsv or .xlsx")
        width = max(len(row.cells) for row in self.grid.rows)
        added = list(
            {name: 0 for _, cells in changes for name in cells if name not in self.columns}
        )
        columns = self.columns | {name: width + index for index, name in enumerate(added)}
        edits: dict[int, list[dict[int, Any]]] = {self.header: [{columns[n]: n for n in added}]}
        for number, cells in changes:
            edits.setdefault(number, []).append({columns[name]: c for name, c in cells.items()})
        if kind == "xlsx" and self.grid.book and (sheet := _loaded(*self.grid.book)):
            write_bytes(path, _edited(sheet, edits))
            return
        rows = []
        for row in self.grid.rows:
            size = (
                len(row.cells) if row.is_comment or row.number < self.header else width + len(added)
            )
            own = dict(enumerate(row.cells))
            for edit in edits.get(row.number, [{}]):
                rows.append([(own | edit).get(index, "") for index in range(size)])
        if kind == "xlsx":
            write_bytes(path, _workbook(rows))
        else:
            self._write_text(path, rows, "\t" if kind == "tsv" else self.grid.delimiter or ",")

    def _write_text(self, path: FilePath | Writable, rows: list[list[Any]], delimiter: str) -> None:
        if not self.grid.delimiter:
            header, *body = ([_typed(cell) for cell in row] for row in rows)
            write_csv(path, header, body, delimiter)
            return
        # What was text in such a file is no more of a formula than before, and must not change.
        texts = [[c if isinstance(c, str) else self._number(c) for c in row] for row in rows]
        csv.writer(content := io.StringIO(), delimiter=delimiter).writerows(texts)
        write_bytes(path, content.getvalue().encode("utf-8-sig"))

    def _number(self, cell: Any) -> str:
        return _text(cell).replace(".", self.mark)


def _text(cell: Any) -> str:
    return str(cell).replace(" %", "%") if isinstance(cell, Marked) else text_of(cell)


def _typed(cell: Any) -> Any:
    is_number = type(cell) in (int, float)
    return cell if is_number else "" if is_blank(cell) else _text(cell)


def _put(cell: Any, value: Any) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    # A cell's format may show the unit.
    if isinstance(value, Marked) and value.unit.lower() in cell.number_format.lower():
        cell.value = float(value) / (100 if "%" in cell.number_format.split('"')[0] else 1)
    elif isinstance(value := _typed(value), str):
        cell.value = ILLEGAL_CHARACTERS_RE.sub("", value) or None
        cell.data_type = "s" if cell.value else "n"
    else:
        cell.value = value


def _saved(book: Any) -> bytes:
    book.save(content := io.BytesIO())
    return content.getvalue()


def _workbook(rows: list[list[Any]]) -> bytes:
    from openpyxl import Workbook

    sheet = Workbook().active
    sheet.title = "Vehicles"
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            _put(sheet.cell(number, column), value)
    return _saved(sheet.parent)


def _loaded(content: bytes, title: str) -> Any:
    """Formulas become their results, which would else be lost until a spreadsheet saved it."""
    from openpyxl import load_workbook

    # It is stricter than the reader of tables, and fails with nearly any exception.
    with suppress(Exception):
        return load_workbook(io.BytesIO(content), data_only=True)[title]
    return None


def _edited(sheet: Any, edits: Mapping[int, list[dict[int, Any]]]) -> bytes:
    for merged in list(sheet.merged_cells.ranges):
        if edits.keys() & (below := range(merged.min_row + 1, merged.max_row + 1)):
            sheet.unmerge_cells(str(merged))
            for number in below:
                sheet.cell(number, merged.min_col).value = merged.start_cell.value
    last = max(cell.row for row in sheet.iter_rows() for cell in row if cell.value is not None)
    for number, (own, *others) in edits.items():
        for edit in others:
            last += 1
            for cell in sheet[number]:
                twin = sheet.cell(last, cell.column)
                twin.value, twin.data_type = cell.value, cell.data_type
                twin._style = copy(cell._style)
            for index, value in edit.items():
                _put(sheet.cell(last, index + 1), value)
        for index, value in own.items():
            _put(sheet.cell(number, index + 1), value)
    return _saved(sheet.parent)
