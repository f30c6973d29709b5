"""An Excel workbook: the stops, a summary, the yard schedule, the swaps and each driver's sheet."""

import datetime as dt
import io
from typing import Any

import xlsxwriter

from evrp_heri._errors import InputError
from evrp_heri._report.exports.cells import Cells, Time
from evrp_heri._report.exports.drivers import write_driver, write_summary
from evrp_heri._report.exports.staff import write_staff
from evrp_heri._report.exports.swaps import swap_table
from evrp_heri._report.exports.table import Clock, Table, table_of
from evrp_heri._report.exports.yard import yard_table
from evrp_heri._report.view import View

_MOST_ROWS, _MOST_COLUMNS = 1_048_575, 16_384
_WIDEST, _DATE_WIDTH = 40, 15


def workbook(view: View) -> bytes:
    table = table_of(view)
    if len(table.rows) > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
        raise InputError(
            "the table is larger than a sheet can be; write it as .csv", code="too-large"
        )
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        cells = Cells(book)
        # First, as that is the sheet that programs read.
        _write_table(cells, book.add_worksheet("Stops"), table)
        write_summary(cells, view)
        if view.yard_schedule:
            _write_yard(cells, book, view)
        if view.swaps:
            _write_table(cells, book.add_worksheet("Swaps"), swap_table(view))
        for vehicle in view.vehicles:
            write_driver(cells, view, vehicle)
    return content.getvalue()


def yard_workbook(view: View) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _write_yard(Cells(book), book, view)
    return content.getvalue()


def _write_yard(cells: Cells, book: Any, view: View) -> None:
    _write_table(cells, book.add_worksheet("Yard"), yard_table(view))
    write_staff(cells, view)


def _write_table(cells: Cells, sheet: Any, table: Table) -> None:
    for column, (name, kind) in enumerate(table.columns.items()):
        cells.write(sheet, 0, column, name, bold=True, bottom=1)
        look = {"num_format": "0.00"} if kind is float and name not in ("lat", "lon") else {}
        # The filter's button covers the end of a heading.
        width = max(len(name) + 2, _DATE_WIDTH * (kind is dt.date))
        for number, row in enumerate(table.rows, 1):
            if (value := row.get(name)) is not None:
                width = max(width, len(value) if kind is str else 0)
                value = Time(value.minutes) if isinstance(value, Clock) else value
                cells.write(sheet, number, column, value, **look)
        sheet.set_column(column, column, min(max(width, 8), _WIDEST) + 2)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
