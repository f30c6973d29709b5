"""When each row of a table by time starts and ends, by its clock and in its zone."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from evrp_heri._errors import InputError, ambiguous, bad_argument, bad_value, blaming, missing
from evrp_heri._model.origin import zone_of
from evrp_heri._validation import shown
from evrp_heri.formats._series.settings import Settings
from evrp_heri.formats._tables.cells import Row, is_blank, text_of
from evrp_heri.formats._tables.clock import DAY, clock_minutes, in_english
from evrp_heri.formats._tables.columns import Column, compact, words_of
from evrp_heri.formats._tables.dates import DATE, Calendar, Dated, dated, zone_named
from evrp_heri.formats._tables.signs import is_stamp
from evrp_heri.formats._tables.windows import both_ends

# In a cell, such a name is an offset. In a header it is a zone, with its summer time.
_OFFSETS = {"utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1}
_OFFSETS |= {"mesz": 2, "eet": 2, "eest": 3}
_ZONES = {"cet": "Europe/Brussels", "eet": "Europe/Athens", "wet": "Europe/Lisbon"}
_ZONES |= {"bst": "Europe/London", "utc": "UTC", "gmt": "UTC"}
_NAMED = re.compile(rf"(?i) ?\(?\b({'|'.join(_OFFSETS)})\b\)?(?![+-]\d)")
_ENDS = frozenset({"to", "end", "ending", "until", "till", "bis", "ende", "fin"})
# The day of times that have no date.
ANY_DAY = dt.datetime(2000, 1, 1)


def _ends(cell: Any) -> list[str]:
    """One time or two."""
    text = in_english(str(cell)[:100])
    text = _NAMED.sub(lambda name: f"+{_OFFSETS[name[1].lower()]:02}:00", text)
    return [text] if dated(text) or _minutes(text) is not None else both_ends(text)


def _minutes(text: str) -> float | None:
    with suppress(InputError):
        return clock_minutes(text)
    return None


def names_hours(title: Any) -> bool:
    return bool(re.fullmatch("hour(ending)?|stunde|hora", compact(str(title))))


def kind_of_time(cell: Any) -> str:
    """`"dated"`, `"clock"` or `"date"`; empty for a cell that is no time, nor two."""
    if re.fullmatch(DATE, in_english(text_of(cell)[:100])):
        return "date"
    with suppress(InputError):
        if all(map(dated, ends := _ends(cell))):
            return "dated"
        # By itself, 10p is a price.
        return "clock" * all(_minutes(end) is not None and end[-1] != "p" for end in ends)
    return ""


class Stamps:
    """`zone` is that of times without an offset, if the file or the user says."""

    def __init__(self, columns: Sequence[Column], rows: Sequence[Row], settings: Settings) -> None:
        kinds: dict[str, list[Column]] = {"dated": [], "clock": [], "date": []}
        for column in (column for column in columns if not is_stamp(column)):
            cells = [cell for row in rows[:5] if not is_blank(cell := column.cell(row))]
            # A workbook shows a time at midnight as a mere date.
            found = set(map(kind_of_time, cells))
            kinds.get(next((kind for kind in kinds if kind in found), ""), []).append(column)
        hours = [column for column in columns if names_hours(column.title)]
        self.columns = [*kinds["dated"], *kinds["clock"], *kinds["date"], *hours]
        self._date = None if kinds["dated"] else next(iter(kinds["date"]), None)
        if not (times := kinds["dated"] or kinds["clock"] or hours):
            raise missing("no column holds times of day, such as 2027-01-05 17:00 or 17:00")
        # Of a time that is given both in UTC and by the clock, the first is never in doubt.
        times = [c for c in times if _zone_in(c) == dt.timezone.utc] or times
        self._start = next((c for c in times if not _is_end(c)), times[0])
        others = (c for c in times if c != self._start)
        self._end = next((c for c in others if _is_end(c) or not c.title), None)
        if settings.stamps not in (None, "start", "end"):
            raise bad_argument(f'stamps must be "start" or "end", got {shown(settings.stamps)}')
        self.are_ends = (
            _is_end(self._start) if settings.stamps is None else settings.stamps == "end"
        )
        self._is_by_hour = times == hours and not kinds["clock"]
        if self._is_by_hour and settings.stamps is None:
            edges = {text_of(self._start.cell(row)) for row in rows} & {"0", "24"}
            if len(edges) != 1:
                how = settings.how("stamps", "start")
                raise ambiguous(f"{self._start} may count from 0 or from 1; add {how}, or =end")
            self.are_ends = edges == {"24"}
        self.zone = zone_named(settings.timezone) or _zone_in(self._start)
        self.is_daily = not kinds["dated"] and not kinds["date"]

    def read(self, rows: Sequence[Row], near: dt.date | None) -> list[list[dt.datetime]]:
        """Each row's one time or two. They are naive unless the cell has an offset."""
        found = [self._times(row) for row in rows]
        calendar = Calendar({f"{time.date} 0:00" for times in found for time in times}, None, near)
        moments: list[list[dt.datetime]] = []
        for row, times in zip(rows, found, strict=True):
            with blaming(f"row {row.number}, {self._start}"):
                moments.append([_moment(time, calendar) for time in times])
        return moments

    def _times(self, row: Row) -> list[Dated]:
        times = []
        day = in_english(text_of(self._date.cell(row))) if self._date else str(ANY_DAY.date())
        for column in filter(None, (self._start, self._end)):
            if is_blank(cell := column.cell(row)) and column is self._end:
                continue
            cell = f"{text_of(cell)}:00" if self._is_by_hour else cell
            with blaming(f"row {row.number}, {column}"):
                ends = [f"{cell} 0:00"] if re.fullmatch(DATE, str(cell)) else _ends(cell)
                ends = [
                    end if dated(end) else f"{day} {end}" * bool(self._date or self.is_daily)
                    for end in ends
                ]
                if len(found := list(filter(None, map(dated, ends)))) < len(ends):
                    raise bad_value(f"must be a time such as 2027-01-05 17:00, got {shown(cell)}")
            times += found
        return times[:2]


def _moment(time: Dated, calendar: Calendar) -> dt.datetime:
    zone = None if time.offset is None else _east_by(time.offset)
    midnight = dt.datetime.combine(calendar.date(time.date), dt.time(), zone)
    return midnight + dt.timedelta(minutes=round(time.minutes))


def _is_end(column: Column) -> bool:
    return not _ENDS.isdisjoint(words_of(column.title))


def _zone_in(column: Column) -> dt.tzinfo | None:
    words = words_of(column.title)
    name = next((zone for name, zone in _ZONES.items() if name in words), None)
    if name == "UTC" and (east := re.search(r"([+-])(\d\d?)(?::?(\d\d))?", column.title)):
        return _east_by(int(f"{east[1]}1") * (60 * int(east[2]) + int(east[3] or 0)))
    return zone_of(name) if name else None


def _east_by(minutes: int) -> dt.tzinfo:
    return dt.timezone(dt.timedelta(minutes=max(1 - DAY, min(minutes, DAY - 1))))
