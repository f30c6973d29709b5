"""What reading a row takes in any table: its cells as values, and faults by row and column."""

import datetime as dt
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

from evrp_heri._errors import Code, InputError, Problem, bad_value
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.cells import Broken, Row, few, is_blank, text_of
from evrp_heri.formats._tables.choice import flag
from evrp_heri.formats._tables.clock import lacks_its_half
from evrp_heri.formats._tables.columns import Column
from evrp_heri.formats._tables.dates import Calendar
from evrp_heri.formats._tables.layout import Layout
from evrp_heri.formats._tables.numbers import NO_THOUSANDS, decimal_mark, marks_in
from evrp_heri.formats._tables.settled import with_role
from evrp_heri.formats._tables.values import Quantity, place_id
from evrp_heri.formats._tables.vocabulary import GOODS, PICKUP_WINDOW, UNITS, WINDOWS, plain
from evrp_heri.formats._tables.weekdays import Days, dates_in, days_in
from evrp_heri.formats._tables.windows import Period, Times, each_period, overnight, worded

_NO_NUMBERS = (
    *("id", "type", "lat_lon", "deliver_to", "skills", "depot", "end_depot"),
    *("charger", "on_board", "start_at", "busy", "charge_window", "pair"),
    *("pack", "pack_kind", "busy_packs", "fuel", "day", "site", "current"),
    *("priority", "rank", "profile"),
)
_FIGURES, _TEXTS = re.compile(r"\d[\d.,:]*"), re.compile(r'\d[\d.,:]*|(?<=[^A-Z] )"[^"]*"')
_MOST_ALIKE = 5


class Item(dict[str, Any]):
    """The fields of a place or a vehicle, and the row that gave them."""

    def __init__(self, table: "Rows", number: int) -> None:
        super().__init__()
        self.table, self.number = table, number
        # The fields that came from a vehicle type of the fleet file, and that type's id.
        self.inherited: dict[str, str] = {}
        # A station's `window` and `busy` as they were written, before the days were known.
        self.periods: dict[str, list[Period]] = {}
        self.is_on_return = False

    def has_by_default(self, field: str, default: Any) -> bool:
        """Whether its own cell is empty, and that default stands in."""
        layout = self.table.layout
        row = next(row for row in layout.rows if row.number == self.number)
        column = layout.fields.get(field)
        return bool(column and is_blank(column.cell(row)) and layout.cell(row, column) == default)

    def fail(self, field: str, rest: str, code: Code = "contradiction") -> None:
        if located := self.table.located(self.number, field, rest):
            self.table.faults.append(Problem(located, code))


class Rows:
    """`faults` are those of single cells. `load_units` has the unit of each column of goods.

    Each time in the `items` is a `Period`, and `day` has their days, until a `Week` is applied.
    """

    def __init__(self, layout: Layout, zone: dt.tzinfo | None, near: dt.date | None) -> None:
        self.layout, self.name = layout, layout.name
        self.faults = list(layout.faults)
        self.items: list[Item] = []
        self.by_date: list[Item] = []
        goods = [column for column in layout.fields.values() if column.family in GOODS]
        goods.sort(key=lambda column: (layout.unit_of(column) != "kg", column.index))
        goods += filter(None, [layout.fields.get("initial_load")])
        self.load_units = {c.field: layout.unit_of(c) for c in goods}
        self._failed: set[tuple[int, str]] = set()
        self._quantities = _quantities(layout, self.load_units)
        self._span = layout.vocabulary.span
        spans = (self._span, *WINDOWS[1:], PICKUP_WINDOW)
        self._spans = [span for span in spans if not layout.fields.keys().isdisjoint(span)]
        others = layout.fields.items()
        apart = ("id", "type", "pair", "day", *self._span)
        self._others = [c for f, c in others if plain(f) not in apart]
        self._timed = [c for f, c in others if plain(f) in ("release_min", *self._span)]
        # Thousands of rows share a few times, which are read once for all.
        rows = {self._timing(row): row for row in layout.rows}
        self._time_cells = {timing: self._times_in(row) for timing, row in rows.items()}
        self.times = Times(cells := list(chain(*self._time_cells.values())), zone, near)
        own = (row for row in layout.rows if layout.kinds[row.number] in ("customer", "vehicle"))
        days = {str(cell := layout.cell(row, layout.fields.get("day"))): cell for row in own}
        dates = [date for cell in days.values() for date in dates_in(cell)]
        # Beside dated times, one date for all rows may as well be that of the export.
        self._has_days = len(days) > 1 or not (dates and self.times.calendar.today)
        self.calendar = self.times.calendar
        if dates and self._has_days:
            self.calendar = Calendar(cells + dates, zone, near)
        self._known: dict[tuple[Any, ...], Any] = {}
        layout.doubts += filter(None, [self.calendar.doubt])

    @property
    def is_whole(self) -> bool:
        return len(self.items) >= len(self.layout.rows) and not self.layout.faults

    def located(self, number: int, field: str, rest: str) -> str | None:
        """An item's fault by row and column; `None` if it only follows from a cell's fault."""
        subject, is_missing, _ = f"{field}{rest}".partition(" missing")
        if is_missing and any((number, word) in self._failed for word in subject.split()):
            return None
        fields, (whole, start, end) = self.layout.fields, self._span
        key = "id" if field == "duplicate" else re.sub("^(window|shift)s$", r"\1", field)
        dimension = re.match(r' in "([^"]+)"', rest)
        column = fields.get(f"{key} {dimension[1]}") if dimension else None
        column = column or fields.get(key)
        column = column or fields.get(f"swap_{key}") or fields.get(f"charge_{key}")
        if not column and key == whole:
            column = fields.get(start if rest.startswith(" start") else end)
        if not column and rest == " is missing" and field in self.layout.vocabulary.fields:
            advice = f"; name its column with {flag(field)}, or add --default {field}=VALUE"
            rest += with_role(advice, self.layout.role)
        return f"row {number}{f', {column}' if column else ''}: {field}{rest}"

    def gathered_faults(self) -> Iterator[Problem]:
        """By row. Those that differ only in their figures, or in many texts, have one cause."""
        faults = [(int(at[1]) if (at := re.match(r"row (\d+)", f)) else 0, f) for f in self.faults]
        vague = Counter(_TEXTS.sub("", fault) for fault in self.faults)
        alike: dict[str, list[tuple[int, Problem]]] = {}
        for number, fault in sorted(faults, key=lambda each: each[0]):
            is_many = vague[key := _TEXTS.sub("", fault)] > _MOST_ALIKE
            key = key if is_many else _FIGURES.sub("", fault)
            alike.setdefault(key, []).append((number, fault))
        for (first, fault), *others in alike.values():
            rows = [str(n) for n in dict.fromkeys(n for n, _ in others) if n != first]
            also = f" (likewise row{'s' * (len(rows) > 1)} {few(rows, _MOST_ALIKE)})"
            yield fault.reworded(f"{self.name}: {fault}{also * bool(rows)}")

    def _id(self, row: Row) -> str | None:
        column = self.layout.fields.get("id")
        return self._read(row, column, place_id) if column else self.layout.serial(row)

    def _extra(self, row: Row) -> dict[str, str]:
        layout = self.layout
        texts = ((title, text_of(layout.cell(row, c))) for title, c in layout.carried.items())
        return {title: text for title, text in texts if text}

    def _days(self, row: Row) -> dict[str, Days]:
        """As the field `day`, if the row has any."""
        column = self.layout.fields.get("day")
        if not column or not self._has_days or is_blank(cell := self.layout.cell(row, column)):
            return {}
        key = ("day", str(cell))
        if self._known.get(key) is None:
            self._known[key] = self._read(row, column, partial(days_in, calendar=self.calendar))
        return {"day": self._known[key] or ()}

    def _filled(self, row: Row) -> Iterator[tuple[Column, Quantity]]:
        """The row's columns that are not empty, other than id, type and period."""
        for column in self._others:
            if not is_blank(self.layout.cell(row, column)):
                yield column, self._quantities[column.field]

    def _timing(self, row: Row) -> tuple[Any, ...]:
        """The same for rows whose times are written alike."""
        return tuple((type(cell := self.layout.cell(row, c)), str(cell)) for c in self._timed)

    def _ends(self, row: Row, span: Sequence[str]) -> list[tuple[Days, list[Any]]]:
        """The weekdays and the two cells of each of the row's periods."""
        whole, *ends = (self.layout.cell(row, self.layout.fields.get(name)) for name in span)
        pairs = [((), ends)] if is_blank(whole) else each_period(whole)
        return [(days, list(map(worded, pair))) for days, pair in pairs]

    def _times_in(self, row: Row) -> list[Any]:
        cells = [worded(self.layout.cell(row, self.layout.fields.get("release_min")))]
        for span in self._spans:
            with suppress(InputError):
                cells += (cell for _, ends in self._ends(row, span) for cell in ends)
        return cells

    def _periods(self, row: Row, span: Sequence[str], by_night: bool = False) -> list[Period]:
        """With `by_night`, one may pass midnight, as `18:00-7:00` does."""
        if span not in self._spans:
            return []
        if (key := (span, by_night, self._timing(row))) in self._known:
            return list(self._known[key])
        whole, read = self.layout.fields.get(span[0]), partial(self._ends, row, span)
        faults = len(self.faults)
        found = self._read(row, whole, lambda _: read()) if whole else read()
        periods = [
            self._period(row, span, overnight(ends) if by_night else ends)._replace(days=days)
            for days, ends in found or ()
            if days or not all(map(is_blank, ends))
        ]
        if len(self.faults) == faults:
            self._known[key] = periods
        return periods

    def _period(self, row: Row, span: Sequence[str], cells: list[Any]) -> Period:
        fields, (whole, *ends) = self.layout.fields, span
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
        last = math.inf if period[1] is None else period[1]
        return Period(period[0] or 0.0, last, since=self.times.since(*cells))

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


def _quantities(layout: Layout, load_units: dict[str, str]) -> dict[str, Quantity]:
    marks = {}
    for name, column in layout.fields.items():
        texts = set() if plain(name) in _NO_NUMBERS else _texts(layout, column)
        # Degrees have no thousands, so even 52,105 proves its mark.
        is_degrees = plain(name) in ("lat", "lon")
        marks[name] = set("".join(texts)) & set(".,") if is_degrees else marks_in(texts)
    anywhere = set().union(*marks.values())
    # Degrees are often pasted from a map, so their points say little against the semicolons.
    others = (marks[name] for name in marks if plain(name) not in ("lat", "lon"))
    if layout.delimiter == ";" and not any(others):
        anywhere -= {"."}
    quantities = {}
    for name, column in layout.fields.items():
        mark = decimal_mark(marks[name], anywhere, layout.delimiter)
        known, unit = UNITS[column.family], column.unit
        if name in load_units:
            # Without a dimension, all goods are put into the unit of the first.
            own, first = load_units[name], next(filter(None, load_units.values()), "")
            usual = units.load_unit(column.dimension) or (first if not column.dimension else own)
            is_kin = own in units.measured_in(usual) or (column.dimension and not own)
            known = units.measured_in(usual if is_kin else own)
            unit = own if own in known else ""
        is_degrees = plain(name) in ("lat", "lon")
        quantities[name] = Quantity(known, unit, NO_THOUSANDS if is_degrees else mark)
    return quantities
