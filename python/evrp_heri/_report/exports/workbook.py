"""The table of stops as an Excel workbook."""

import io
from typing import Any

import xlsxwriter

from evrp_heri._errors import InputError
from evrp_heri._report.exports.table import CLOCKS, Table
from evrp_heri._report.view.words import DAY_MIN
from evrp_heri._validation.rules import LARGEST_TIME

_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS = 1_048_575, 16_384, 32_767
_WIDEST = 40


def workbook(table: Table) -> bytes:
    if len(table.rows) > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
        raise InputError("the table is larger than a sheet can be; write it as .csv")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Stops")
        heading = book.add_format({"bold": True, "bottom": 1, "num_format": "@"})
        text, time, figure = (book.add_format({"num_format": f}) for f in ("@", "[hh]:mm", "0.00"))
        for column, (name, kind) in enumerate(table.columns.items()):
            _write_text(sheet, 0, column, name, heading)
            style = figure if kind is float and name not in ("lat", "lon") else None
            # The filter's button covers the end of a heading.
            width = len(name) + 2
            for row, cells in enumerate(table.rows, 1):
                if (cell := cells.get(name)) is None:
                    continue
                # Excel cannot show the times that only an illegal plan has.
                if name in CLOCKS and 0 <= (minutes := cells[f"{name}_min"]) <= LARGEST_TIME:
                    sheet.write_number(row, column, minutes / DAY_MIN, time)
                elif kind is str:
                    _write_text(sheet, row, column, cell, text)
                    width = max(width, len(cell))
                else:
                    sheet.write_number(row, column, cell, style)
            sheet.set_column(column, column, min(max(width, 8), _WIDEST) + 2)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
    return content.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"row {row + 1} has more text than a cell can hold; write it as .csv")
    # XlsxWriter takes such a string for its own markup; in pieces, it is escaped.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
