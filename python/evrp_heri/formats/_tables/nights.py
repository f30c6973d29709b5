"""What clock times mean once the fleet's shifts are known, where the work passes midnight."""

import datetime as dt
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from evrp_heri._errors import warn
from evrp_heri._model.clocks import Span, real_minutes, retimed, with_each
from evrp_heri._model.instance import Instance
from evrp_heri._model.summary import some
from evrp_heri._model.travel import Period
from evrp_heri._model.vehicles import VehicleType, shifts_of
from evrp_heri._validation import shown
from evrp_heri.formats._tables.clock import DAY, as_clock
from evrp_heri.formats._tables.hours import spelt_out
from evrp_heri.formats._tables.traffic import (
    Traffic,
    repeated_periods,
    retimed_periods,
    with_periods,
)
from evrp_heri.formats._tables.vocabulary import STEPPED

# How long a tariff goes on after the last time that an instance names, if a shift has no end.
_OPEN_END = 3 * DAY
# A shift or window that ends later than this has a large number for no end.
NO_END = 60 * DAY
_NEVER_DATED = ("breaks", "busy", *STEPPED)


def with_night_times(
    instance: Instance, by_clock: Collection[str], by_date: Collection[str], name: str
) -> tuple[Instance, int]:
    """Moves to the next day each window that a night shift can meet only there.

    The number is 1 if dated ones moved, since the plan then starts on the day before theirs.
    """
    shifts = [shift for vehicle in instance.vehicle_types for shift in shifts_of(vehicle)]
    first = min(start for start, _ in shifts)
    places: list[Any] = [*instance.customers, *instance.stations]
    dated = [window for place in places if place.id in by_date for window in _windows(place)]
    # If all dates are after midnight, the table's day is the one after the shift's.
    movable = {*by_clock, *(by_date if all(end < first for _, end in dated) else ())}
    places = [place for place in places if place.id in movable]

    def fits_next_day(start: float) -> bool:
        return any(start + DAY < end < NO_END for _, end in shifts)

    def is_early(window: Span) -> bool:
        return window[1] < first and fits_next_day(window[0])

    starts = [(p, "opens", start) for p in places for start, end in _windows(p) if end == math.inf]
    starts += [(p, "is released", getattr(p, "release_min", 0)) for p in places]
    for place, verb, start in starts:
        if start > 0 and fits_next_day(start):
            warn(
                f"{name}: {shown(place.id)} {verb} at {as_clock(start)}, before the night "
                f"shift; for the next day, write {as_clock(start + DAY)}"
            )
            break
    instance = _with_night_breaks(instance, name)
    early = [place for place in places if any(map(is_early, _windows(place)))]
    if not early:
        return instance, 0
    start, end = next(filter(is_early, _windows(early[0])))
    more = f", as are those of {len(early) - 1:,} more" if early[1:] else ""
    warn(
        f"{name}: the window of {shown(early[0].id)} closes at {as_clock(end)}, before the shift "
        f"starts at {as_clock(first)}, so it is read as the next day's{more}; "
        f"to say so, write {as_clock(start + DAY)} to {as_clock(end + DAY)}"
    )
    moved = {}
    for place in early:
        windows = [_next_day(w) if is_early(w) else w for w in _windows(place)]
        moved[place.id] = replace(place, **spelt_out("window", windows))
    instance = replace(
        instance,
        customers=[moved.get(place.id, place) for place in instance.customers],
        stations=[moved.get(place.id, place) for place in instance.stations],
    )
    return instance, int(any(place.id in by_date for place in early))


def _windows(place: Any) -> Sequence[Span]:
    return getattr(place, "windows", None) or [place.window]


def _next_day(window: Span) -> Span:
    """A window without a start stays open from the beginning."""
    return window[0] and window[0] + DAY, window[1] + DAY


def _with_night_breaks(instance: Instance, name: str) -> Instance:
    """A break whose window closes before its shift starts would never be due."""
    vehicles, moved = [], []
    for vehicle in instance.vehicle_types:
        start, end, breaks = shifts_of(vehicle)[0][0], shifts_of(vehicle)[-1][1], []
        for rest in vehicle.breaks:
            is_early = rest.window[1] < start and rest.window[0] + DAY < end < NO_END
            breaks.append(replace(rest, window=_next_day(rest.window)) if is_early else rest)
        vehicles.append(replace(vehicle, breaks=tuple(breaks)))
        moved += [vehicle] if vehicles[-1] != vehicle else []
    if not moved:
        return instance
    warn(f"{name}: {some(moved)}: a break before the night shift is read as the next day's")
    return replace(instance, vehicle_types=vehicles)


def in_real_minutes(
    instance: Instance, dated: Collection[tuple[bool, str]], midnight: dt.datetime, days: int
) -> Instance:
    """Only the dated times are real minutes yet, from so many days after the plan's `midnight`.

    `dated` has whether each is a vehicle, and its id.
    """
    if all(real_minutes(midnight, day * DAY) == day * DAY for day in range(NO_END // DAY)):
        return instance
    lost = days * DAY - real_minutes(midnight, days * DAY)

    def by_clock(span: Span) -> Span:
        return real_minutes(midnight, span[0]), real_minutes(midnight, span[1])

    def real(item: Any) -> Any:
        if (isinstance(item, VehicleType), item.id) not in dated:
            return retimed(item, by_clock)
        item = retimed(item, lambda s: (s[0] and s[0] - lost, s[1] - lost), _NEVER_DATED)
        return retimed(item, by_clock, ("window", "windows", "release_min", "shift", "shifts"))

    instance = with_periods(
        instance, lambda _, each: retimed_periods(each, partial(real_minutes, midnight))
    )
    return with_each(instance, real)


def with_daily_traffic(instance: Instance, traffic: Traffic, early: int) -> Instance:
    """Any that is not daily is moved, as the plan's clock starts so many days `early`."""

    def on_the_plans_clock(name: str | None, periods: Sequence[Period]) -> Sequence[Period]:
        if name in traffic.daily:
            return repeated_periods(periods, max(math.ceil(_last_minute(instance) / DAY), 1))
        return retimed_periods(periods, lambda minute: minute + early * DAY)

    traffic.tell_who_is_spared(instance)
    return with_periods(instance, on_the_plans_clock)


def with_daily_steps(instance: Instance, daily: Mapping[str, Collection[str]]) -> Instance:
    """Repeats each field's steps at its chargers, for as long as a vehicle may be out."""
    days = math.ceil(_last_minute(instance) / DAY) if any(daily.values()) else 0
    if days < 2 or not instance.customers:
        return instance
    stations = [
        replace(s, **{f: _repeated(getattr(s, f), days) for f, ids in daily.items() if s.id in ids})
        for s in instance.stations
    ]
    return replace(instance, stations=stations)


def _last_minute(instance: Instance) -> float:
    times = [
        time for customer in instance.customers for span in _windows(customer) for time in span
    ]
    shifts = [shifts_of(vehicle)[-1] for vehicle in instance.vehicle_types]
    times += [start for start, _ in shifts]
    open_end = max((time for time in times if time < NO_END), default=0.0) + _OPEN_END
    return max(end if end < NO_END else open_end for _, end in shifts)


def _repeated(steps: Any, days: int) -> Any:
    repeated = list(steps)
    for day in range(1, days):
        for since, price in steps:
            if price != repeated[-1][1]:
                repeated.append((day * DAY + since, price))
    return repeated
