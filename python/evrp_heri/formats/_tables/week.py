"""The days of a plan, and each item's hours on them, as clock minutes from the first midnight."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from evrp_heri._errors import bad_argument, too_large, warn
from evrp_heri._model.clocks import Span, on_the_clocks
from evrp_heri._model.instance import Instance, quietly_replaced
from evrp_heri.formats._tables.clock import DAY
from evrp_heri.formats._tables.dates import MOST_DAYS
from evrp_heri.formats._tables.weekdays import Days, day_name
from evrp_heri.formats._tables.windows import Period

# Dated windows that open this far apart are more than one day's or one night's work.
_TWO_DAYS = 20 * 60
_Items = Sequence[Mapping[str, Any]]


class Week:
    """`count` days from `first`, which is a date, a weekday or unknown.

    Unless it `is_aligned`, each table has one day, and its dated times stay as they were read.
    """

    def __init__(self, orders: _Items, vans: _Items, given: Days, zone: dt.tzinfo | None) -> None:
        self._zone, self._is_warned = zone, False
        shifts = [p for van in vans for p in van.get("shift") or [Period(0, math.inf)]]
        daily = [(p.start % DAY, p.end - p.start) for p in shifts if p.end - p.start <= DAY]
        self.begin = min((start for start, _ in daily), default=0.0)
        # Until then, a morning belongs to the night shift of the day before.
        self.dawn = max([0.0, *(start + length - DAY for start, length in daily)])
        windows = [p for order in orders for p in order.get("window", ())]
        timed = windows + [order["release_min"] for order in orders if "release_min" in order]
        of_orders = self._dates(timed, max((p.end for p in shifts), default=math.inf))
        of_vans = self._dates(shifts, math.inf, of_shifts=True)
        self.is_aligned = bool(given) or None in (*of_orders, *of_vans)
        wishes = [order.get("day", ()) for order in orders]
        # Hours for several weekdays tell when a customer is open, and not which days to plan.
        wishes += [o["window"][0].days for o in orders if _is_for_one_day(o.get("window", ()))]
        offers = {day for van in vans for day in van.get("day", ())}
        offers |= {day for p in shifts for day in p.days} | of_vans - {None}
        is_any_free = not all(o.get("day") or _is_for_one_day(o.get("window", ())) for o in orders)
        days = given or _days_of([*wishes, *zip(of_orders - {None})], offers, is_any_free)
        self.first = days[0] if days else None
        self.count = max((self._index(day) for day in days), default=0) + 1
        self._given = {self._index(day) for day in given} or range(self.count)
        self.is_aligned |= self.count > 1
        if self.count > MOST_DAYS:
            raise too_large(
                f"the days from {self} are more than the limit of {MOST_DAYS}; choose some with "
                "--days, or days= in Python"
            )

    def __str__(self) -> str:
        ends = dict.fromkeys((0, self.count - 1))
        return " to ".join(day_name(self._day(index)) for index in ends)

    @property
    def date(self) -> dt.date | None:
        return self.first if isinstance(self.first, dt.date) else None

    def _dates(self, periods: list[Period], last: float, *, of_shifts: bool = False) -> set[Any]:
        """The working days of those that are dated, and `None` too if they are not just one."""
        dated = [(p, p.since) for p in periods if p.since]
        opens = [p.start for p, _ in dated if p.start] or [0.0]
        times = [t for p, _ in dated for t in p[:2] if t < math.inf]
        is_met = max(opens) <= max(last, DAY - 1) and max(times, default=0) <= 2 * DAY
        if is_met and max(opens) - min(opens) < _TWO_DAYS:
            return {since for _, since in dated}
        found: set[Any] = {None}
        for period, since in dated:
            start, end = self._by_clock(period, since)
            days = [start // DAY] if of_shifts else self._working_days(start, end)
            found |= {since + dt.timedelta(day) for day in days}
        return found

    def _working_days(self, start: float, end: float) -> list[float]:
        """Of the two ends of a window, where it has them."""
        is_night = end - start // DAY * DAY < self.begin and start % DAY < self.dawn
        days = [start // DAY - is_night] if start else []
        return days + ([max([(end - self.dawn - 1) // DAY, *days])] if end < math.inf else [])

    def _by_clock(self, period: Period, since: dt.date) -> Span:
        """From the midnight that begins that date."""
        midnight = dt.datetime.combine(period.since or since, dt.time(), self._zone)
        later = (midnight.date() - since).days * DAY
        start, end = (on_the_clocks(midnight, minute) + later for minute in period[:2])
        return period.start and start, end

    def _index(self, day: dt.date | int) -> int:
        """A weekday's is that of the first such day."""
        if isinstance(day, dt.date):
            return (day - self.date).days if self.date else 0
        return (day - _weekday(self.first or 0)) % 7

    def _day(self, index: int) -> dt.date | int:
        return self.date + dt.timedelta(index) if self.date else (self._weekday + index) % 7

    @property
    def _weekday(self) -> int:
        return _weekday(self.first or 0)

    def _is_among(self, index: int, days: Days) -> bool:
        is_free = not days or self.first is None
        return is_free or self._day(index) in days or (self._weekday + index) % 7 in days

    def indices(self, days: Days) -> list[int]:
        """Of those days that are planned."""
        return [index for index in sorted(self._given) if self._is_among(index, days)]

    def spans(self, periods: Sequence[Period], on: Sequence[int]) -> list[Span]:
        """The periods on the days with those indices. One that has a date is not repeated."""
        if self.first is None and len(labels := dict.fromkeys(p.days for p in periods)) > 1:
            periods = [p for p in periods if p.days == next(iter(labels))]
            if not self._is_warned:
                warn("no day is known, so the hours of the first weekdays count; add --days DATE")
            self._is_warned = True
        # Times from the second day on are on the plan's own clock.
        is_daily = all(p.since or p.days or self._is_of_one_day(p) for p in periods)
        return [span for period in periods for span in self._each(period, on, is_daily)]

    def _is_of_one_day(self, period: Period) -> bool:
        is_long = period.start + DAY < period.end < math.inf
        return period.start < DAY + self.dawn and not is_long

    def _each(self, period: Period, on: Sequence[int], is_daily: bool) -> Iterator[Span]:
        start, end = period[:2]
        if period.since and self.date and self.is_aligned:
            start, end = self._by_clock(period, self.date)
            is_open = period.start == 0
            if any(end > DAY * i and (is_open or start < DAY * (i + 1) + self.dawn) for i in on):
                yield max(start, DAY * min(0, *on)), end
        elif not is_daily:
            yield from [(start, end)] * (max(on, default=-1) >= 0)
        else:
            end = max(start, DAY + self.dawn) if self.count > 1 and end == math.inf else end
            for index in on:
                if self._is_among(index, period.days):
                    yield start + index * DAY, end + index * DAY


def with_date(instance: Instance, days: Days) -> Instance:
    """For an instance whose times are minutes already, the one day that it starts on."""
    if days and (days[1:] or isinstance(days[0], int) or instance.date not in (None, days[0])):
        own = f", which is {instance.date}" * bool(instance.date)
        raise bad_argument(f"is no table, so days can only be the date of its minute 0{own}")
    return quietly_replaced(instance, date=days[0]) if days else instance


def _weekday(day: dt.date | int) -> int:
    return day.weekday() if isinstance(day, dt.date) else day


def _is_for_one_day(periods: Sequence[Period]) -> bool:
    return len({day for period in periods for day in period.days}) == 1


def _days_of(wishes: list[Days], offers: set[Any], is_any_free: bool) -> Days:
    """The days of the orders, or else of the vehicles, with the first one first."""
    wished = {day for days in wishes for day in days}
    for days in (wished, offers):
        if dates := sorted(day for day in days if isinstance(day, dt.date)):
            ahead = [dates[0] + dt.timedelta(index) for index in range(7)]
            weekly = (days for days in set(wishes) if days and isinstance(days[0], int))
            return *dates, *(next(d for d in ahead if d.weekday() in days) for days in weekly)
    return tuple(sorted(wished | offers if is_any_free else wished, key=_weekday))
