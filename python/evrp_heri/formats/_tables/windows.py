"""Reads windows and shifts, in which a bare number and a clock time are easily confused."""

import datetime as dt
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from evrp_heri._errors import InputError, ambiguous, bad_value
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tables.cells import as_cell, is_blank, text_of
from evrp_heri.formats._tables.clock import (
    DAY,
    as_clock,
    clock_minutes,
    closing,
    ends_of,
    in_english,
)
from evrp_heri.formats._tables.dates import DATE, Calendar, dated
from evrp_heri.formats._tables.values import Quantity, as_list
from evrp_heri.formats._tables.weekdays import Days, by_weekday

AFTER = r"(?:after|from|not before|ab|>=?) ?"
BEFORE = r"(?:before|by|until|till|pre|not after|no later than|bis|<=?)[ -]?"
ANY_TIME = r"any ?(?:time)?|all day|none|24 ?[/x] ?7"
ALL_DAY = rf"{ANY_TIME}|(?:open )?24 ?(?:h|hrs?|hours|小时)(?: daily| a day)?"
HALVES = {"am": (0.0, 720.0), "pm": (720.0, 1440.0)}

_CLOCK_SIGN = re.compile(r"[:\uff1a]|\d ?([ap]\.?m|uhr|h\d)|noon|midnight|^[ap]m$", re.IGNORECASE)
_MILITARY = re.compile(r"0\d{3}")
_ONE_END = re.compile(rf"(?:(?P<after>{AFTER})|{BEFORE})(?P<time>.{{1,40}})", re.IGNORECASE)
_TWO_DATES = re.compile(rf"({DATE}.{{1,30}}?) ?(?:-|\u2013|/|to) ?({DATE}.{{1,30}})")
_ONE_DATE = re.compile(rf"({DATE}),? +(.{{1,40}})")
_BETWEEN_WINDOWS = re.compile(r"[|;\n&]|,(?=\s|\d\d?:)|\s(?:or|/|\+)\s|(?<=:\d\d)/(?=\d\d?:)")


class Period(NamedTuple):
    """A span of minutes on those weekdays, or on each day; or else counted `since` a date."""

    start: float
    end: float
    days: Days = ()
    since: dt.date | None = None


def worded(cell: Any) -> Any:
    return in_english(cell) if isinstance(cell, str) else cell


def both_ends(cell: Any) -> list[Any]:
    """The two cells that a window in one cell stands for."""
    if rules.is_list(cell) and len(cell) == 2:
        return [as_cell(end) for end in cell]
    text = in_english(text_of(cell))
    if re.fullmatch(ALL_DAY, text, re.IGNORECASE):
        return ["", ""]
    if text.lower() in HALVES:
        return [text, text]
    if dates := _TWO_DATES.fullmatch(text):
        return list(dates.groups())
    if (day := _ONE_DATE.fullmatch(text)) and not dated(text):
        return [end and f"{day[1]} {end}" for end in both_ends(day[2])]
    try:
        ends = ends_of(text)
    except InputError:
        if not (one := _ONE_END.fullmatch(text)):
            raise
        return [one["time"], ""] if one["after"] else ["", one["time"]]
    return ["", ends[1]] if ends[0].lower() == "pre" else list(ends)


def each_window(cell: Any) -> list[Any]:
    """The cells that a list of windows, such as `8:00-10:00 | 14:00-16:00`, stands for."""
    cell = worded(cell)
    if isinstance(cell, str) and re.match(r"[\[(]\s*[\[(]", cell):
        cell = as_list(cell)
    if rules.is_list(cell):
        are_windows = len(cell) and all(rules.is_list(c) or _is_range(c) for c in cell)
        return list(map(as_cell, cell)) if are_windows else [cell]
    if not isinstance(cell, str) or cell.startswith(("[", "(")):
        return [cell]
    if _ONE_DATE.match(cell):
        return re.split(rf"\s*[|;,\n]\s*(?={DATE})", cell)
    parts = [part.strip() for part in _BETWEEN_WINDOWS.split(cell) if part.strip()]
    if len(parts) == 1 and all(map(_is_range, halves := cell.split(" and "))):
        return halves
    return parts or [cell]


def each_period(cell: Any) -> list[tuple[Days, list[Any]]]:
    """The weekdays and the two ends of each window in a cell."""
    cells = each_window(cell) if rules.is_list(cell) else [cell]
    parts = ((days, times) for each in cells for days, times in by_weekday(each))
    return [(days, both_ends(window)) for days, times in parts for window in each_window(times)]


def overnight(ends: list[Any]) -> list[Any]:
    """An end that is no later on the clock than its start is on the next day."""
    with suppress(InputError):
        opens, closes = (clock_minutes(str(end)) for end in ends)
        if opens is not None and closes is not None and closes <= opens:
            return [ends[0], as_clock(closes + DAY)]
    return ends


def _is_range(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.search(r"\d.*(-|\u2013| to ).*\d", cell[:40]))


def is_dated(cell: Any) -> bool:
    return dated(cell) is not None


def is_clock_time(cell: Any) -> bool:
    return not is_dated(cell) and bool(_CLOCK_SIGN.search(str(cell)))


def _bare(cell: Any) -> Any:
    """Without a word such as "before"."""
    one = _ONE_END.fullmatch(cell) if isinstance(cell, str) else None
    return one["time"] if one else cell


def _is_open(cell: Any) -> bool:
    return is_blank(cell) or bool(re.fullmatch(ANY_TIME, str(cell), re.IGNORECASE))


class Times:
    """Judges each time by all the others of its table."""

    def __init__(
        self, cells: Iterable[Any], zone: dt.tzinfo | None = None, near: dt.date | None = None
    ) -> None:
        texts = {str(_bare(worded(cell))) for cell in cells if not is_blank(cell)}
        self.calendar = Calendar(texts, zone, near)
        self._has_clocks = any(map(_CLOCK_SIGN.search, texts))
        numbers = []
        for text in texts:
            with suppress(ValueError):
                numbers.append(float(text.replace(",", ".")))
        self._are_fractions = any(n % 1 for n in numbers) and max(numbers) < 2

    def start(self, cell: Any, quantity: Quantity) -> float:
        is_open = _is_open(cell := worded(cell)) or re.fullmatch(ALL_DAY, str(cell).lower())
        return 0.0 if is_open else self._read(cell, quantity, is_start=True)[0]

    def end(self, cell: Any, quantity: Quantity, start: float) -> float:
        if _is_open(cell := worded(cell)):
            return math.inf
        minutes, is_clock = self._read(cell, quantity, is_start=False)
        if minutes == 0 and is_dated(cell):
            raise bad_value(f"must be a time such as 8:30, got the date {text_of(cell)}")
        return closing(start, minutes) if is_clock and start < math.inf else minutes

    def span(self, first: Any, last: Any, quantity: Quantity) -> list[float]:
        return [start := self.start(first, quantity), self.end(last, quantity, start)]

    def since(self, *cells: Any) -> dt.date | None:
        """The day from which their minutes count, if one has a date."""
        return self.calendar.today if any(is_dated(_bare(worded(c))) for c in cells) else None

    def _read(self, cell: Any, quantity: Quantity, *, is_start: bool) -> tuple[float, bool]:
        if isinstance(cell, str) and (one := _ONE_END.fullmatch(cell)):
            if bool(one["after"]) != is_start:
                raise bad_value(f"{shown(cell)} is no {'earliest' if is_start else 'latest'} time")
            cell = one["time"]
        text = str(cell)
        if half := HALVES.get(text.lower()):
            return half[not is_start], True
        if time := dated(text):
            return self.calendar.minutes(time), True
        if (minutes := clock_minutes(text)) is not None:
            return minutes, True
        try:
            minutes = quantity.read(cell)
        except InputError as error:
            if not str(error).startswith("must be a number"):
                raise
            raise bad_value(f"must be a time such as 8:30, or minutes, got {shown(text)}") from None
        if not quantity.unit and minutes > 0 and text[-1].isdigit():
            if self._are_fractions:
                raise ambiguous(
                    f"{text} looks like a spreadsheet's fraction of a day; format the cell as a "
                    'time, or add "(min)" to the header if it is minutes'
                )
            if _MILITARY.fullmatch(text) or (self._has_clocks and minutes <= 24):
                raise ambiguous(
                    f"{text} may be minutes or a time of day; write it like 8:30, or add "
                    '"(min)" to the header'
                )
        return minutes, False
