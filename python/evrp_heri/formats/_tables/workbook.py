"""A sheet of an Excel workbook as rows of cells."""

import datetime as dt
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from evrp_heri._errors import InputError
from evrp_heri._files import read_bytes
from evrp_heri._validation import nearest, shown
from evrp_heri.formats._tables import cells
from evrp_heri.formats._tables.cells import Broken, Grid, Padded, Row, require_size
from evrp_heri.formats._tables.columns import find_header

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
# An id, a type and one more.
_LEAST_FIELDS = 3


def read_workbook(path: Path, sheet: str | None) -> Grid:
    raw = read_bytes(path, cells.MOST_TABLE_BYTES)
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions that are of no use here.
            warnings.filterwarnings("ignore", module="openpyxl")
            _require_small(raw)
            chosen = _choose(_open(raw, values=True), sheet)
            return Grid(f"{path}: sheet {shown(chosen.title)}", _whole_sheet(raw, chosen))
    except (InputError, ImportError):
        raise
    # A damaged archive surfaces as nearly any exception of zipfile, zlib, XML or openpyxl.
    except Exception as error:
        raise InputError(
            "not an .xlsx workbook, or one that is damaged or has a password"
        ) from error


def _require_small(raw: bytes) -> None:
    # zipfile unpacks no more than a member's stated size.
    unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist())
    if unpacked > cells.MOST_TABLE_BYTES:
        limit = cells.MOST_TABLE_BYTES >> 20
        raise InputError(f"unpacked, the workbook is larger than the limit of {limit} MiB")


def _open(raw: bytes, *, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(raw), read_only=True, data_only=values, keep_links=False)


def _choose(book: Any, wanted: str | None) -> Any:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    if wanted is not None:
        for title, sheet in sheets.items():
            if title.strip().casefold() == wanted.strip().casefold():
                return sheet
        hint = nearest(wanted, sheets) or f"; it has {', '.join(map(shown, sheets))}"
        raise InputError(f"there is no sheet {shown(wanted)}{hint}")
    visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
    fields = {title: find_header(list(islice(_rows(sheets[title]), 100)))[0] for title in visible}
    tables = [title for title in visible if fields[title] >= _LEAST_FIELDS]
    if len(tables) > 1:
        raise InputError(
            f"the sheets {', '.join(map(shown, tables))} all look like tables of places; "
            "choose one with --sheet, or sheet= in Python"
        )
    return sheets[max(visible, key=fields.__getitem__)]


def _whole_sheet(raw: bytes, sheet: Any) -> list[Row]:
    # The streaming reader tells of neither merged cells nor formulas beside their values.
    with sheet._get_source() as source:
        xml = source.read()
    formulas = set()
    if _FORMULA.search(xml):
        twin = _open(raw, values=False)[sheet.title]
        formulas = {
            (n, i) for n, row in _stored(twin) for i, c in enumerate(row) if c.data_type == "f"
        }
    rows = cells.all_rows(_rows(sheet, formulas))
    _fill_merged(rows, _MERGED.findall(xml))
    return rows


def _stored(sheet: Any) -> Iterator[tuple[int, Any]]:
    # The stated extent is often wrong, and padding rows to it is what makes sparse sheets huge.
    sheet.reset_dimensions()
    size = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if row or number > cells.MOST_ROWS:
            size += len(row)
            require_size(rows=number, cells=size)
            beyond = any(cell.value is not None for cell in row[cells.MOST_COLUMNS :])
            require_size(columns=len(row) if beyond else 0)
            yield number, row[: cells.MOST_COLUMNS]


def _rows(sheet: Any, formulas: Collection[tuple[int, int]] = ()) -> Iterator[Row]:
    epoch = sheet.parent.epoch
    for number, row in _stored(sheet):
        values = [_value(cell, (number, i) in formulas, epoch) for i, cell in enumerate(row)]
        if any(value != "" for value in values):
            yield Row(number, values)


def _value(cell: Any, is_formula: bool, epoch: dt.datetime) -> Any:
    value = cell.value
    if value is None:
        is_unsaved = is_formula and cell.data_type == "n"
        return (
            Broken("is a formula with no saved result; open and save the workbook")
            if is_unsaved
            else ""
        )
    if cell.data_type == "e":
        return Broken(f"holds the error {value}")
    if isinstance(value, dt.datetime) and dt.timedelta() <= value - epoch < dt.timedelta(days=60):
        # A time from 24:00 on is stored as one of the calendar's first days, and 1900 is a day off.
        value = value - epoch - dt.timedelta(days=epoch.year < 1900)
    elif type(value) is int and re.fullmatch("00+", cell.number_format):
        value = Padded(value)
        value.digits = len(cell.number_format)
    return cells.as_cell(value)


def _fill_merged(rows: list[Row], ranges: list[bytes]) -> None:
    """A cell merged downwards is meant for each of its rows."""
    from openpyxl.utils import range_boundaries

    numbers, filled = [row.number for row in rows], 0
    for reference in ranges:
        column, top, _, bottom = range_boundaries(reference.decode())
        merged = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        filled += len(merged)
        require_size(cells=filled)
        if merged and merged[0].number == top and column <= len(merged[0].cells):
            for row in merged[1:]:
                row.cells.extend([""] * (column - len(row.cells)))
                row.cells[column - 1] = merged[0].cells[column - 1]
