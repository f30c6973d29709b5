"""Finds the times and the figures in a table by time, by its cells and in any language."""

import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from evrp_heri._errors import InputError, ambiguous, bad_argument, bad_value, blaming, missing
from evrp_heri._io.decoding import decoding_as
from evrp_heri._io.files import holding
from evrp_heri._model.frames import is_frame
from evrp_heri._validation import nearest, shown
from evrp_heri.formats._options import suffix_of
from evrp_heri.formats._series.settings import Settings
from evrp_heri.formats._series.stamps import Stamps, kind_of_time, names_hours
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.cells import (
    Broken,
    Grid,
    Row,
    few,
    folded,
    is_blank,
    is_total,
    text_of,
)
from evrp_heri.formats._tables.choice import column_named, listed
from evrp_heri.formats._tables.columns import Column, compact, units_in, with_units
from evrp_heri.formats._tables.delimited import DELIMITERS, grid_of, text_in, top_rows
from evrp_heri.formats._tables.frame import frame_grid, records_grid
from evrp_heri.formats._tables.numbers import decimal_mark, marks_in
from evrp_heri.formats._tables.sources import WORKBOOKS
from evrp_heri.formats._tables.values import AMOUNT, Quantity, parts_of

# The headers of figures that are known to be in a unit that they do not name.
_UNNAMED_UNITS = {"value(inc|exc)vat": "p/kwh"}
_COUNTERS = re.compile(r"|unnamed\d+|(settlement)?period|hour|index|id|mpan|sequence|position|no")
_NO_FIGURE = re.compile(r"n/e|nan|none|#n/a")
_MOST_SAMPLED, _MOST_NAMED = 200, 4


class Reading(NamedTuple):
    """A row's figure in kW, kWh or the currency for each kWh, and the unit that it was in."""

    value: float
    unit: str


class Readings:
    """`rows` are those that the user has chosen, and `column` has their figures."""

    def __init__(self, settings: Settings, encoding: str | None) -> None:
        self._settings, grid = settings, _grid(settings, encoding)
        if (first := _first_listed(grid.rows)) is None:
            noun = settings.kind.noun
            raise missing(f"no row has a time, such as 2027-01-05 17:00, and a {noun}")
        header = grid.rows[first - 1] if first else Row(0, [])
        header = (first > 1 and with_units(grid.rows[first - 2], header)) or header
        self.rows = [r for r in grid.rows[first:] if not _is_aside(r, header)]
        width = max(len(header.cells), len(self.rows[0].cells) if self.rows else 0)
        if long := next((row for row in self.rows if any(row.cells[width:])), None):
            raise bad_value(f"row {long.number}: has more cells than the header")
        titles = [" ".join(text_of(cell).split()) for cell in header.cells] + [""] * width
        self._columns = [Column(index, titles[index]) for index in range(width)]
        self._choose_rows()
        self.stamps = Stamps(self._columns, self.rows, settings)
        self.column = self._choose_column()
        cells = [self.column.cell(row) for row in self.rows]
        mark = decimal_mark(marks_in(cells), set(), grid.delimiter)
        self._quantity = Quantity(settings.kind.known, self._unit(), mark)

    @property
    def is_scaled(self) -> bool:
        """Whether its figures are in hundredths or per MWh, unlike a bare surcharge."""
        return self._quantity.known.get(self._quantity.unit, 1) != 1

    def read(self, row: Row) -> Reading | None:
        if _is_empty(cell := self.column.cell(row)):
            return None
        with blaming(f"row {row.number}, {self.column}"):
            if isinstance(cell, Broken):
                raise bad_value(cell.cause)
            value, unit = self._quantity.as_written(cell)
        return Reading(units.converted(value, self._quantity.known[unit]) if unit else value, unit)

    def two_for_a_time(self, one: Row, other: Row) -> InputError:
        """With the advice to choose by a cell in which they differ."""
        noun, taken = self._settings.kind.noun, {self.column, *self.stamps.columns}
        cause = f"rows {one.number} and {other.number} give two {noun}s for one time"
        for column in (c for c in self._columns if c not in taken and c.cell(one) != c.cell(other)):
            choices = list(dict.fromkeys(text_of(column.cell(row)) for row in self.rows))
            if len(choices) < len(self.rows) or len(self.rows) == 2:
                chosen = [*self._wanted(), text_of(column.cell(one))]
                how = self._settings.how("rows", " & ".join(chosen))
                named = few(list(map(shown, choices)), _MOST_NAMED)
                return ambiguous(f"{cause}, as {column} holds {named}; choose, as with {how}")
        zone = "; if the clocks go back then, add --timezone" * (not self.stamps.zone)
        return ambiguous(cause + zone)

    def _wanted(self) -> list[str]:
        return [] if self._settings.rows is None else text_of(self._settings.rows).split(" & ")

    def _choose_rows(self) -> None:
        """By a whole cell, or else by its last words, as `Sequence 1` in `Sequence Sequence 1`."""
        for wanted in self._wanted():
            title, _, text = wanted.partition(":")
            is_named = bool(text) and any(folded(c.title) == folded(title) for c in self._columns)
            columns = [column_named(self._columns, "rows", title)] if is_named else self._columns
            text = folded(text if is_named else wanted)
            cells = [{text_of(c.cell(row)) for row in self.rows} for c in columns]
            # A column of codes has few texts, and one of figures many.
            ranked = sorted(zip(columns, cells, strict=True), key=lambda each: len(each[1]))
            found = (
                (column, chosen)
                for column, texts in ranked
                for ends in (False, True)
                if (chosen := {t for t in texts if text in _endings(t, ends)})
            )
            column, chosen = next(found, (None, set()))
            if column is None:
                hint = nearest(wanted, [t for texts in cells for t in texts if len(texts) < 100])
                raise bad_argument(f"rows: no row has the cell {shown(wanted)}{hint}")
            self.rows = [row for row in self.rows if text_of(column.cell(row)) in chosen]

    def _choose_column(self) -> Column:
        kind, named = self._settings.kind, self._settings.column
        if named is not None:
            return column_named(self._columns, f"the {kind.noun}", text_of(named))
        found = []
        for column in (c for c in self._columns if c not in self.stamps.columns):
            cells = [c for row in self.rows if not _is_empty(c := column.cell(row))][:_MOST_SAMPLED]
            is_counter = column.title and _COUNTERS.fullmatch(compact(column.title))
            if 2 * sum(map(_is_figure, cells)) > len(cells) and not is_counter:
                found.append(column)
        # One that is in some other unit, such as a volume beside a price, is no rival.
        own = [column for column in found if self._named(column) or not _has_unit(column)]
        if len(found := own or found) == 1:
            return found[0]
        if not found:
            raise missing(f"no column holds {kind.noun}s; {listed(self._columns)}")
        how = self._settings.how("column", found[0].title or "A")
        named = few(list(map(str, found)), _MOST_NAMED)
        raise ambiguous(f"{named} may each be the {kind.noun}; choose one, as with {how}")

    def _named(self, column: Column) -> list[str]:
        """The units in its header that such figures can have."""
        kind, is_per = self._settings.kind, "/" in units.slashed(column.title)
        named = (*units_in(column.title, kind.field), *units_in(column.title, "pack_kwh"))
        return [unit for unit in named if unit in kind.known and (is_per or unit[0] != "/")]

    def _unit(self) -> str:
        kind, title, given = self._settings.kind, compact(self.column.title), self._settings.unit
        if given is not None:
            if (unit := units.spelt(text_of(given))) not in kind.known:
                raise InputError(f"unit: {units.unknown(unit, kind.known)}", code="unknown-unit")
            return unit
        usual = [unit for header, unit in _UNNAMED_UNITS.items() if re.fullmatch(header, title)]
        for column in self._columns:
            cells = {units.spelt(text_of(column.cell(row))) for row in self.rows[:_MOST_SAMPLED]}
            usual += cells if len(cells) == 1 and cells <= kind.known.keys() else ()
        named = [*self._named(self.column), *usual]
        # "Price [Currency/MWh]" beside a column "Currency" names half of a unit.
        per = re.search(r"/ ?([km]wh)\W*$", units.slashed(self.column.title))
        unit = next(iter(named), "")
        return units.completed(unit, f"/{per[1]}") if per and kind.noun == "price" else unit


def _first_listed(rows: list[Row]) -> int | None:
    """A title may have a date too, but then no figure beside it. A first row may lack its own."""
    for first, row in enumerate(rows):
        times = [Column(at, "") for at, cell in enumerate(row.cells) if kind_of_time(cell)]
        is_by_hour = first and any(map(names_hours, rows[first - 1].cells))
        if (times or is_by_hour) and any(map(_is_figure, row.cells)):
            above = (i for i in range(first, 0, -1) if not _is_timed(times[:1], rows[i - 1]))
            return next(above, 0)
    return None


def _is_timed(columns: list[Column], row: Row) -> bool:
    return any(kind_of_time(column.cell(row)) for column in columns)


def _has_unit(column: Column) -> bool:
    named = (u for f in ("price_per_kwh", "site_kw", "pack_kwh") for u in units_in(column.title, f))
    return any(map(units.is_unit, named)) and "price" not in column.title.lower()


def _endings(text: str, also_last_words: bool) -> list[str]:
    words = re.split(r"[\s|]+", text) if also_last_words else [text]
    return [folded(" ".join(words[start:])) for start in range(len(words))]


def _is_empty(cell: Any) -> bool:
    return is_blank(cell) or bool(_NO_FIGURE.fullmatch(str(cell).lower()))


def _is_figure(cell: Any) -> bool:
    number, unit = parts_of(cell)
    is_amount = bool(AMOUNT.fullmatch(str(number)[:100])) and (not unit or units.is_unit(unit))
    return is_amount and not kind_of_time(cell)


def _is_aside(row: Row, header: Row) -> bool:
    return (
        row.is_comment or row.cells == header.cells or is_total(next(filter(None, row.cells), ""))
    )


def _grid(settings: Settings, encoding: str | None) -> Grid:
    source, name = settings.file, settings.name
    if isinstance(source, (list, tuple)):
        return records_grid(source, name)
    if hasattr(source, "to_frame"):
        source = source.to_frame()
    if is_frame(source):
        is_by_time = getattr(getattr(source, "index", None), "inferred_type", "") == "datetime64"
        return frame_grid(
            source.rename_axis(source.index.name or "time") if is_by_time else source, name
        )
    with ExitStack() as stack, decoding_as(encoding):
        if callable(getattr(source, "read", None)):
            source = stack.enter_context(holding(source, name, suffix_of))
        if not isinstance(source, Path):
            raise bad_argument(
                f"must be a file, a DataFrame or a list of dicts, got {shown(source)}"
            )
        if source.suffix.lower() in WORKBOOKS:
            from evrp_heri.formats._tables.workbook import Workbook

            return Workbook(source).sole_grid(settings.sheet, settings.how("sheet", "NAME"))
        return grid_of(source, *text_in(source, _delimiter))


def _delimiter(text: str) -> str:
    """The first by which a row has a time and a figure. A comma may also be within a figure."""
    fit = (each for each in DELIMITERS if _first_listed(top_rows(text, each)) is not None)
    return next(fit, ",")
