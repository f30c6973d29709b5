"""Lays a table's rows on the plan's minutes, fills what the user allows, and makes steps."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import InputError, ambiguous, bad_value, blaming, missing
from evrp_heri._model.clocks import on_the_clocks
from evrp_heri._model.power import as_steps
from evrp_heri._validation import shown
from evrp_heri.formats._series.settings import Settings
from evrp_heri.formats._series.stamps import ANY_DAY
from evrp_heri.formats._series.table import Readings
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.cells import Row, as_cell
from evrp_heri.formats._tables.clock import DAY, as_clock
from evrp_heri.formats._tables.dates import NAME_THE_ZONE
from evrp_heri.formats._tables.values import Daily, Quantity, parts_of

# How far back a filled minute looks for its figure.
_FILLS = {"last": 1, "day": DAY, "week": 7 * DAY}
_MOST_DAYS_BACK = 280
# No usual price of a kWh is as high, so such figures are in hundredths or per MWh.
_DEAR = 3
_MINUTE = dt.timedelta(minutes=1)

_Array = NDArray[Any]
_Span = tuple[int, int | None, Row]


def steps_of(
    readings: Readings, settings: Settings, midnight: dt.datetime | None, span: tuple[float, float]
) -> list[tuple[float, float]]:
    """From minute 0. Each minute of the span must have a figure."""
    first, last = math.floor(span[0]), max(math.ceil(span[1]), math.floor(span[0]) + 1)
    if readings.stamps.is_daily:
        day = _laid(readings, settings, list(_spans(readings, ANY_DAY)), 0, 2 * DAY)
        # A period may pass midnight.
        by_clock, before = np.where(np.isnan(day[:DAY]), day[DAY:], day[:DAY]), 0
        clock = _clocks(midnight, last)
        values = by_clock[clock % DAY]
    elif midnight is None:
        raise missing("has dates, but the plan has none; add --days DATE, or days= in Python")
    else:
        spans = list(_spans(readings, midnight))
        # A week to fill from, before the plan or else at the file's end.
        latest = max((start for start, _, _ in spans if start <= 0), default=0)
        days = min(8 - latest // DAY, _MOST_DAYS_BACK) if settings.fill is not None else 0
        origin = midnight - dt.timedelta(days)
        before = _minute(midnight, origin)
        values = _laid(readings, settings, spans, -before, last + DAY * 8 * bool(days))
        clock = _clocks(origin, len(values))
    values = _with_extras(values, clock, readings, settings)
    if settings.fill is not None:
        values = _filled(values, clock, readings, settings)
    values = values[before : before + last]
    if np.isnan(values[first:]).any():
        raise _gap(values, first, midnight, settings)
    # What comes before a vehicle can charge changes nothing.
    values = _held(values, 1)
    starts = [0, *(np.flatnonzero(np.diff(values)) + 1)]
    return [(float(start), round(float(values[start]), 9)) for start in starts]


def _minute(moment: dt.datetime, midnight: dt.datetime) -> int:
    """In real minutes, which Python counts only between two zones."""
    start = midnight.astimezone(dt.timezone.utc) if midnight.tzinfo else midnight
    return round((moment - start) / _MINUTE)


def _clocks(midnight: dt.datetime | None, size: int) -> _Array:
    """What the clocks show at each minute."""
    changes = [round(on_the_clocks(midnight, m)) - m for m in range(0, size, 30)]
    return np.asarray(np.arange(size) + np.repeat(changes, 30)[:size])


def _spans(readings: Readings, midnight: dt.datetime) -> Iterator[_Span]:
    """Each row's start and end. Of two rows for a time that comes twice, the earlier is first."""
    stamps, is_daily = readings.stamps, readings.stamps.is_daily
    rows = list(zip(stamps.read(readings.rows, midnight.date()), readings.rows, strict=True))
    has_zone = stamps.zone or any(time.tzinfo for times, _ in rows for time in times)
    if has_zone and not midnight.tzinfo:
        cause = "have no date" if is_daily else f"are in a zone; {NAME_THE_ZONE}"
        raise missing(f"its times {cause}" + ", so they cannot be in a zone" * is_daily)
    zone, seen = stamps.zone or midnight.tzinfo, Counter[Any]()
    if rows and rows[0][0][0].replace(tzinfo=None) > rows[-1][0][0].replace(tzinfo=None):
        rows.reverse()

    def minute(time: dt.datetime, fold: int) -> int:
        return _minute(time if time.tzinfo else time.replace(tzinfo=zone, fold=fold), midnight)

    for (opens, *closes), row in rows:
        start = minute(opens, min(seen[opens], 1))
        seen[opens] += 1
        if not closes:
            yield start, None, row
            continue
        ends = {minute(closes[0], fold) for fold in (0, 1)}
        length = round((closes[0].replace(tzinfo=None) - opens.replace(tzinfo=None)) / _MINUTE)
        # 2:00-3:00 is one hour, also the first time round. 23:00-0:00 may have one date.
        if not (opens.tzinfo and closes[0].tzinfo):
            ends |= {start + length} if length <= 60 else set()
            ends |= {minute(closes[0] + dt.timedelta(1), 0)} if -DAY < length <= 0 else set()
        if (end := min((end for end in ends if end > start), default=None)) is None:
            raise bad_value(f"row {row.number}: ends before it starts")
        # A period may end at 0:59.
        yield start, end + (end % 5 == 4), row


def _laid(
    readings: Readings, settings: Settings, spans: Sequence[_Span], first: int, last: int
) -> _Array:
    """The figure of each minute, or NaN."""
    values = np.full(last - first, np.nan)
    givers: dict[int, Row] = {}
    sources, found = np.zeros(last - first, int), []
    for start, end, row in _with_ends(readings, spans, first, last):
        place = slice(max(start - first, 0), max(end - first, 0))
        if start >= last or end <= first or not (reading := readings.read(row)):
            continue
        value = reading.value * (60 / (end - start) if reading.unit in units.KWH else 1)
        if len(other := np.flatnonzero(np.abs(values[place] - value) > 1e-12)):
            rows = sorted([givers[sources[place][other[0]]], row], key=lambda each: each.number)
            raise readings.two_for_a_time(*rows)
        values[place], sources[place], givers[row.number] = value, row.number, row
        found.append(reading)
    is_price = settings.kind.noun == "price"
    bare = [
        abs(each.value) for each in found if ("/" not in each.unit if is_price else not each.unit)
    ]
    if bare and (not is_price or max(bare) >= _DEAR) and settings.unit is None:
        how = settings.how("unit", settings.kind.example)
        raise InputError(
            f"{readings.column} has no whole unit; give it, as with {how}", code="unknown-unit"
        )
    return values


def _with_ends(
    readings: Readings, spans: Sequence[_Span], first: int, last: int
) -> Iterator[tuple[int, int, Row]]:
    """Rows at an even pace last that long, so a missing one shows. Others last until the next."""
    starts = sorted({start for start, _, _ in spans})
    near = [b - a for a, b in pairwise(starts) if first - DAY <= a and b <= last + DAY]
    gaps = Counter(near or [b - a for a, b in pairwise(starts)])
    pace = min(gaps, key=lambda gap: (gap > 60, -gaps[gap], gap), default=60)
    # A day's tariff may have a short period among long ones.
    is_even = pace <= 60 and (2 * gaps[pace] > gaps.total() or not readings.stamps.is_daily)
    final = starts[0] + DAY if readings.stamps.is_daily and not is_even else starts[-1] + pace
    lengths = {a: b - a for a, b in pairwise([*starts, final])}
    for start, end, row in spans:
        if end is not None:
            yield start, end, row
        elif readings.stamps.are_ends:
            late = DAY * (readings.stamps.is_daily and start < pace)
            yield start - pace + late, start + late, row
        else:
            yield start, start + min(lengths[start], pace if is_even else DAY), row


def _amount(name: str, readings: Readings, settings: Settings) -> Any:
    """A setting that is a figure, or steps by the time of day."""
    cell, known = as_cell(getattr(settings, name)), settings.kind.known
    with blaming(name):
        found = Quantity(units.KW if settings.kind.noun == "load" else known).tariff(cell)
        if isinstance(found, list) and not isinstance(found, Daily):
            raise bad_value(f"steps must be by the time of day, as 7:00=0.1, got {shown(cell)}")
        is_bare = not isinstance(found, list) and not parts_of(cell)[1]
        if is_bare and abs(found) >= 1 and readings.is_scaled and settings.kind.noun == "price":
            raise ambiguous(f"{cell} needs its unit, such as p/kWh or EUR/MWh")
    return found


def _by_day(amount: Any, clock: _Array) -> _Array:
    starts, values = np.array(as_steps(amount)).T
    found: _Array = values[np.searchsorted(starts, clock % DAY, side="right") - 1]
    return found


def _with_extras(values: _Array, clock: _Array, readings: Readings, settings: Settings) -> _Array:
    if settings.surcharge is not None:
        values = values + _by_day(_amount("surcharge", readings, settings), clock)
    if settings.vat is not None:
        with blaming("vat"):
            share, unit = Quantity(units.SHARE).as_written(as_cell(settings.vat))
            if not 0 <= (share := share / 100 if unit or share >= 1 else share) < 1:
                raise bad_value(f"must be a share such as 19%, got {shown(settings.vat)}")
        values = values * (1 + share)
    return values


def _filled(values: _Array, clock: _Array, readings: Readings, settings: Settings) -> _Array:
    period = _FILLS.get(word := str(settings.fill).lower())
    if period is None and word.isalpha():
        raise bad_value(f"fill must be last, day, week or a figure, got {shown(settings.fill)}")
    if period is None:
        others = _by_day(_amount("fill", readings, settings), clock)
    elif period == 1:
        others = _held(values, 1)
    else:
        by_clock = np.full((clock.max() // period + 1) * period, np.nan)
        by_clock[clock] = values
        others = _held(by_clock, period)[clock]
    return np.where(np.isnan(values), others, values)


def _held(values: _Array, period: int) -> _Array:
    """Each NaN has the last figure so many minutes before it, or else the first after it."""
    table = values.reshape(-1, period)
    for _ in range(2):
        rows = np.where(np.isnan(table), 0, np.arange(len(table))[:, None])
        table = np.take_along_axis(table, np.maximum.accumulate(rows), axis=0)[::-1]
    return table.ravel()


def _gap(
    values: _Array, first: int, midnight: dt.datetime | None, settings: Settings
) -> InputError:
    is_missing = np.isnan(np.append(values, 0))
    start = first + int(np.argmax(is_missing[first:]))
    end = start + int(np.argmin(is_missing[start:]))

    def time(minute: int) -> str:
        days, rest = divmod(on_the_clocks(midnight, minute), DAY)
        return (
            f"{midnight.date() + dt.timedelta(days)} {as_clock(rest)}"
            if midnight
            else as_clock(rest)
        )

    return missing(
        f"has no {settings.kind.noun} from {time(start)} to {time(end)}, when a vehicle may "
        f"charge; to fill such times, add {settings.how('fill', 'last')} for the figure before, "
        "fill=day or fill=week for that of a day or a week before, or fill=FIGURE"
    )
