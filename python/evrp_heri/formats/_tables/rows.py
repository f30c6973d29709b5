"""What reading a row takes in any table: its cells as values, and faults by row and column."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from evrp_heri._errors import Code, InputError, Problem, bad_value, warn
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.cells import Broken, Row, is_blank, text_of
from evrp_heri.formats._tables.clock import lacks_its_half
from evrp_heri.formats._tables.columns import Column
from evrp_heri.formats._tables.layout import Layout
from evrp_heri.formats._tables.numbers import NO_THOUSANDS, decimal_mark, marks_in
from evrp_heri.formats._tables.values import Quantity, place_id
from evrp_heri.formats._tables.vocabulary import GOODS, UNITS
from evrp_heri.formats._tables.windows import Times, both_ends, each_window

_NO_NUMBERS = (
    *("id", "type", "lat_lon", "deliver_to", "skills", "depot", "end_depot"),
    *("charger", "on_board", "start_at", "busy", "charge_window"),
)
_UNIT_IN_CELL = re.compile(r".*\d\s*([^\W\d]+3?)")


class Item(dict[str, Any]):
    """The fields of a place or a vehicle, and the row that gave them."""

    def __init__(self, table: "Rows", number: int) -> None:
        super().__init__()
        self.table, self.number = table, number


class Rows:
    """`faults` are those of single cells. `load_units` has the unit of each column of goods."""

    def __init__(self, layout: Layout, zone: dt.tzinfo | None) -> None:
        self.layout, self.name = layout, layout.name
        self.faults = list(layout.faults)
        self.items: list[Item] = []
        self.load_units = {
            field: _load_unit(layout, column)
            for field, column in layout.fields.items()
            if column.family in GOODS
        }
        self._failed: set[tuple[int, str]] = set()
        self._quantities = _quantities(layout, self.load_units)
        self._span = layout.vocabulary.span
        self.times = Times((cell for row in layout.rows for cell in self._time_cells(row)), zone)
        if doubt := self.times.calendar.doubt:
            warn(f"{self.name}: {doubt}")

    @property
    def is_whole(self) -> bool:
        return len(self.items) == len(self.layout.rows) and not self.layout.faults

    def located(self, number: int, field: str, rest: str) -> str | None:
        """An item's fault by row and column; `None` if it only follows from a cell's fault."""
        subject, is_missing, _ = f"{field}{rest}".partition(" missing")
        if is_missing and any((number, word) in self._failed for word in subject.split()):
            return None
        fields, (whole, start, end) = self.layout.fields, self._span
        key = "id" if field == "duplicate" else field.replace("windows", "window")
        dimension = re.match(r' in "([^"]+)"', rest)
        column = fields.get(f"{key} {dimension[1]}") if dimension else None
        column = column or fields.get(key)
        if not column and key == whole:
            column = fields.get(start if rest.startswith(" start") else end)
        return f"row {number}{f', {column}' if column else ''}: {field}{rest}"

    def _id(self, row: Row) -> str | None:
        column = self.layout.fields.get("id")
        return self._read(row, column, place_id) if column else self.layout.serial(row)

    def _extra(self, row: Row) -> dict[str, str]:
        layout = self.layout
        texts = ((title, text_of(layout.cell(row, c))) for title, c in layout.carried.items())
        return {title: text for title, text in texts if text}

    def _filled(self, row: Row) -> Iterator[tuple[Column, Quantity]]:
        """The row's columns that are not empty, other than id, type and period."""
        for field, column in self.layout.fields.items():
            is_other = field not in ("id", "type", *self._span)
            if is_other and not is_blank(self.layout.cell(row, column)):
                yield column, self._quantities[field]

    def _ends(self, row: Row) -> list[list[Any]]:
        """The two cells of each of the row's periods."""
        whole, *ends = (self.layout.cell(row, self.layout.fields.get(name)) for name in self._span)
        return [ends] if is_blank(whole) else list(map(both_ends, each_window(whole)))

    def _time_cells(self, row: Row) -> list[Any]:
        cells = [self.layout.cell(row, self.layout.fields.get("release_min"))]
        with suppress(InputError):
            cells += (cell for ends in self._ends(row) for cell in ends)
        return cells

    def _periods(self, row: Row) -> list[list[float]]:
        whole = self.layout.fields.get(self._span[0])
        ends = self._read(row, whole, lambda _: self._ends(row)) if whole else self._ends(row)
        return [self._period(row, cells) for cells in ends or () if not all(map(is_blank, cells))]

    def _period(self, row: Row, cells: list[Any]) -> list[float]:
        fields, (whole, *ends) = self.layout.fields, self._span
        if whole not in fields and lacks_its_half(*map(text_of, cells)):
            cause = f'{cells[0]} may be morning or afternoon; add "am" or "pm", as in the end'
            self._fail(row, fields[ends[0]], cause, "ambiguous")
        period: list[Any] = [0.0, None]
        for side, (name, cell) in enumerate(zip(ends, cells, strict=True)):
            if not is_blank(cell):
                column = fields.get(name) or fields[whole]
                how = {"quantity": self._quantities[column.field]}
                start = partial(self.times.start, **how)
                end = partial(self.times.end, **how, start=period[0] or 0.0)
                period[side] = self._read(row, column, end if side else start, cell)
        return [period[0] or 0.0, math.inf if period[1] is None else period[1]]

    def _read(self, row: Row, column: Column, read: Callable[[Any], Any], cell: Any = None) -> Any:
        cell = self.layout.cell(row, column) if cell is None else cell
        try:
            if isinstance(cell, Broken):
                raise bad_value(cell.cause)
            return read(cell)
        except InputError as error:
            self._fail(row, column, error.problems[0], error.problems[0].code)
            return None

    def _fail(self, row: Row, column: Column, cause: str, code: Code) -> None:
        fields = {"lat_lon": ("lat", "lon"), "range_km": ("consumption_kwh_per_km",)}
        self._failed |= {(row.number, f) for f in fields.get(column.field, (column.family,))}
        self.faults.append(Problem(f"row {row.number}, {column}: {cause}", code))


def put(item: Item, family: str, dimension: str, value: Any) -> None:
    if dimension:
        item.setdefault(family, {})[dimension] = value
    else:
        item[family] = value


def _texts(layout: Layout, column: Column) -> set[str]:
    return {cell for row in layout.rows if isinstance(cell := layout.cell(row, column), str)}


def _load_unit(layout: Layout, column: Column) -> str:
    """That of its dimension or its header. Its cells can only say that it is kg, or all agree."""
    if unit := next(filter(None, map(units.load_unit, (column.dimension, *column.units))), ""):
        return unit
    cells = (_UNIT_IN_CELL.fullmatch(str(cell)[:100]) for cell in layout.contents(column).cells)
    named = {units.load_unit(match[1]) if match else "" for match in cells}
    # Nothing says that the vehicles' capacity is in tonnes too.
    return "kg" if "kg" in named else named.pop() if len(named) == 1 and named != {"t"} else ""


def _quantities(layout: Layout, load_units: dict[str, str]) -> dict[str, Quantity]:
    marks = {}
    for name, column in layout.fields.items():
        texts = set() if name in _NO_NUMBERS else _texts(layout, column)
        # Degrees have no thousands, so even 52,105 proves its mark.
        is_degrees = name in ("lat", "lon")
        marks[name] = set("".join(texts)) & set(".,") if is_degrees else marks_in(texts)
    anywhere = set().union(*marks.values())
    # Degrees are often pasted from a map, so their points say little against the semicolons.
    if layout.delimiter == ";" and not any(marks[name] for name in marks.keys() - {"lat", "lon"}):
        anywhere -= {"."}
    quantities = {}
    for name, column in layout.fields.items():
        mark = decimal_mark(marks[name], anywhere, layout.delimiter)
        known, worth = UNITS[column.family], column.worth
        if name in load_units:
            known = units.measured_in(load_units[name])
            worth = next((known[unit] for unit in column.units if unit in known), None)
        quantities[name] = Quantity(known, worth, NO_THOUSANDS if name in ("lat", "lon") else mark)
    return quantities
