"""Times with a date, and perhaps a zone, as real minutes from the start of a table's first day."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from evrp_heri._errors import InputError, ambiguous, bad_argument, bad_value, unsupported
from evrp_heri._model.clocks import real_minutes
from evrp_heri._model.origin import zone_of
from evrp_heri._validation import shown
from evrp_heri.formats._tables.clock import DAY, clock_minutes

DATE = r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2})"
# Without seconds or a "T", 8:00-10:00 after a date is a range, and not ten hours west.
ZONE = r"(?: ?(?:z|utc|gmt)| ?\+\d\d(?::?\d\d)?|-\d\d(?::?\d\d)?)"
_DATED = re.compile(rf"({DATE})(,? +|t)(\d.{{0,20}}?)({ZONE})?", re.IGNORECASE)
MOST_DAYS = 31
NAME_THE_ZONE = "name the zone of the places, as with --timezone Europe/London or timezone="


class Dated(NamedTuple):
    """`offset` is in minutes east of UTC."""

    date: str
    minutes: float
    offset: int | None


def dated(cell: Any) -> Dated | None:
    parts = _DATED.fullmatch(str(cell)[:80])
    if not parts:
        return None
    date, between, time, zone = parts.groups()
    if zone and zone[0] == "-" and between not in "tT" and time.count(":") < 2:
        return None
    with suppress(InputError):
        if (minutes := clock_minutes(time)) is not None:
            return Dated(date, minutes, _offset(zone) if zone else None)
    return None


def _offset(zone: str) -> int:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (-1 if "-" in zone else 1) * (60 * int(digits[:2]) + int(digits[2:]))


def zone_named(name: object) -> dt.tzinfo | None:
    try:
        return None if name is None else zone_of(name)
    except ValueError as error:
        raise bad_argument(f"unknown timezone {shown(name)}: {error}") from None


class Calendar:
    """Judges each date by the others of its table. `doubt` is what the user should be told.

    A date that is `near` settles which figure is the month. Else that may stay `is_open`.
    """

    def __init__(
        self, cells: Iterable[Any], zone: dt.tzinfo | None, near: dt.date | None = None
    ) -> None:
        found = set(filter(None, map(dated, cells)))
        self._zone = zone
        self._offsets = set() if zone else {d.offset for d in found if d.offset is not None}
        self._dates, other = _readings({each.date for each in found}, near)
        # Outside America, a zone makes it safe that the day comes first.
        self.is_open = other != self._dates and (not zone or str(zone).startswith("America"))
        days = {self._day(each) for each in found if each.date in self._dates}
        self.today = min(days, default=None)
        self.days = (max(days) - min(days)).days + 1 if days else 0
        self.doubt = f"its times are in UTC, and are read as local; {NAME_THE_ZONE}"
        self.doubt *= self._offsets == {0}
        if other != self._dates and any(map(self._is_changing, (self._dates, other))):
            self.doubt = (
                f"its day is read as {self.today}, but may be {min(other.values())}, and the "
                "clocks change on one of them; write its dates with the year first"
            )

    def _is_changing(self, dates: dict[str, dt.date]) -> bool:
        midnight = dt.datetime.combine(min(dates.values()), dt.time(), self._zone)
        return real_minutes(midnight, 2 * DAY) != 2 * DAY

    def date(self, text: str) -> dt.date:
        if text not in self._dates:
            raise bad_value(f"{text} is no date")
        return self._dates[text]

    def minutes(self, time: Dated) -> float:
        date = self.date(time.date)
        today = self.today or date
        if len(self._offsets) > 1 and time.offset not in (None, min(self._offsets)):
            raise ambiguous(f"is in another time zone than other cells; {NAME_THE_ZONE}")
        day = self._day(time)
        if (days := (day - today).days) >= MOST_DAYS:
            cause = f"is on {day}, but the table's day is {today}, its earliest"
            raise unsupported(f"{cause}, and a plan has at most {MOST_DAYS} days")
        midnight = dt.datetime.combine(today, dt.time(), self._zone)
        if self._zone and time.offset is not None:
            return (self._moment(time) - midnight) / dt.timedelta(minutes=1)
        return real_minutes(midnight, days * DAY + time.minutes)

    def _day(self, time: Dated) -> dt.date:
        if time.offset is None or self._zone is None:
            return self._dates[time.date]
        return self._moment(time).astimezone(self._zone).date()

    def _moment(self, time: Dated) -> dt.datetime:
        midnight = dt.datetime.combine(self._dates[time.date], dt.time(), dt.timezone.utc)
        return midnight + dt.timedelta(minutes=time.minutes - (time.offset or 0))


def _readings(
    texts: set[str], near: dt.date | None
) -> tuple[dict[str, dt.date], dict[str, dt.date]]:
    """Day first or month first: whichever makes the most of them dates, and those closest.

    The second is the other order where that fits as well, and else the same.
    """

    def misfit(dates: dict[str, dt.date]) -> tuple[int, int]:
        days = [*dates.values(), *filter(None, [near])]
        return -len(days), (max(days) - min(days)).days if days else 0

    day_first, month_first = (
        {text: date for text in texts if (date := _date(text, is_day_first))}
        for is_day_first in (True, False)
    )
    return min(day_first, month_first, key=misfit), min(month_first, day_first, key=misfit)


def _date(text: str, is_day_first: bool) -> dt.date | None:
    first, second, third = map(int, parts := re.split(r"[-/.]", text))
    year, month, day = first, second, third
    if len(parts[0]) < 4:
        year = third + 2000 * (third < 100)
        day, month = (first, second) if is_day_first else (second, first)
    with suppress(ValueError):
        # At the calendar's edges, a zone could not be applied.
        return dt.date(year, month, day) if 1 < year < 9999 else None
    return None
