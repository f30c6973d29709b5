"""What clock times mean once the fleet's shifts are known, where the work passes midnight."""

import datetime as dt
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from evrp_heri._errors import inform, unsupported, warn
from evrp_heri._model.clocks import Span, real_minutes, retimed, with_each
from evrp_heri._model.instance import Instance
from evrp_heri._model.summary import some
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._validation import shown
from evrp_heri.formats._tables.clock import DAY, as_clock

# How long a tariff goes on after the last time that an instance names, if a shift has no end.
_OPEN_END = 3 * DAY
# A shift or window that ends later than this has a large number for no end.
_NO_END = 60 * DAY
# Dated windows that open this far apart are more than one day's or one night's work.
_TWO_DAYS = 20 * 60
_NEVER_DATED = ("breaks", "busy", "price_per_kwh", "site_kw")


def with_night_times(
    instance: Instance, by_clock: Collection[str], by_date: Collection[str], name: str
) -> Instance:
    """Moves to the next day each window that a night shift can meet only there."""
    shifts = [vehicle.shift for vehicle in instance.vehicle_types]
    first = min(start for start, _ in shifts)
    places: list[Any] = [*instance.customers, *instance.stations]
    dated = [window for place in places if place.id in by_date for window in _windows(place)]
    opens = [start for start, _ in dated if start]
    if opens and max(opens) - min(opens) >= _TWO_DAYS:
        warn(f"{name}: the windows are on two days, and are planned as one; are the dates right?")
    # If all dates are after midnight, the table's day is the one after the shift's.
    movable = {*by_clock, *(by_date if all(end < first for _, end in dated) else ())}
    places = [place for place in places if place.id in movable]

    def fits_next_day(start: float) -> bool:
        return any(start + DAY < end < _NO_END for _, end in shifts)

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
        return instance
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
        change = {"windows": windows} if windows[1:] else {"window": windows[0]}
        moved[place.id] = replace(place, **change)
    return replace(
        instance,
        customers=[moved.get(place.id, place) for place in instance.customers],
        stations=[moved.get(place.id, place) for place in instance.stations],
    )


def _windows(place: Any) -> Sequence[Span]:
    return getattr(place, "windows", None) or [getattr(place, "shift", None) or place.window]


def _next_day(window: Span) -> Span:
    """A window without a start stays open from the beginning."""
    return window[0] and window[0] + DAY, window[1] + DAY


def _with_night_breaks(instance: Instance, name: str) -> Instance:
    """A break whose window closes before its shift starts would never be due."""
    vehicles, moved = [], []
    for vehicle in instance.vehicle_types:
        (start, end), breaks = vehicle.shift, []
        for rest in vehicle.breaks:
            is_early = rest.window[1] < start and rest.window[0] + DAY < end < _NO_END
            breaks.append(replace(rest, window=_next_day(rest.window)) if is_early else rest)
        vehicles.append(replace(vehicle, breaks=tuple(breaks)))
        moved += [vehicle] if vehicles[-1] != vehicle else []
    if not moved:
        return instance
    warn(f"{name}: {some(moved)}: a break before the night shift is read as the next day's")
    return replace(instance, vehicle_types=vehicles)


def from_the_evening_before(
    instance: Instance, by_clock: Collection[str], daily: Mapping[str, Collection[str]]
) -> Instance:
    """If there is such a charger, starts the clock a day earlier: all else moves to the second day.

    `daily` has, for each field with steps, the chargers at which those hold on every day.
    """
    at_depots = {depot.charger for depot in instance.depots}
    chargers = (s for s in instance.stations if s.id in at_depots and s.id in by_clock)
    evenings = {s.id: s for s in chargers if _is_evening(s.window, instance)}
    if not evenings:
        return instance
    for name, charger in evenings.items():
        for field, ids in daily.items():
            if isinstance(getattr(charger, field), tuple) and name not in ids:
                raise unsupported(
                    f"{shown(name)} opens the evening before the shift, so the steps of its "
                    f"{field} must be clock times before 24:00, which hold on every day"
                )
    name, charger = next(iter(evenings.items()))
    inform(
        f"{shown(name)} opens at {as_clock(charger.window[0])} on the evening before the shift, so "
        "the plan's clock starts on that day, and 8:00 of the shift is 32:00 or 08:00 +1d"
    )

    def moved(item: Any) -> Any:
        # At the evening's charger, a span from its opening on is of that evening.
        stays_from = item.window[0] if item in evenings.values() else math.inf
        same = [field for field, ids in daily.items() if item.id in ids]
        return retimed(item, lambda s: s if s[0] >= stays_from else (s[0] + DAY, s[1] + DAY), same)

    return with_each(instance, moved)


def _is_evening(window: Span, instance: Instance) -> bool:
    starts, ends = zip(*(vehicle.shift for vehicle in instance.vehicle_types), strict=True)
    opens, closes = window
    return bool(
        min(starts) < opens < DAY and (opens >= max(ends) or (opens >= DAY / 2 and closes > DAY))
    )


def in_real_minutes(
    instance: Instance, as_read: Instance, dated: Collection[tuple[bool, str]], today: dt.datetime
) -> tuple[Instance, dt.datetime]:
    """The instance, of which only the dated times are real minutes yet, and its minute 0.

    `dated` has whether each is a vehicle, and its id. They may have been moved to a later day.
    """

    def is_dated(item: Any) -> bool:
        return (isinstance(item, VehicleType), item.id) in dated

    def times(of: Instance) -> list[float]:
        items = filter(is_dated, (*of.customers, *of.stations, *of.vehicle_types))
        return [t for item in items for span in _windows(item) for t in span if t < math.inf]

    moved = max((b - a for a, b in zip(times(as_read), times(instance), strict=False)), default=0)
    # An evening's charger moves the shifts too, which a depot's hours do by less than a day.
    later = instance.vehicle_types[0].shift[0] - as_read.vehicle_types[0].shift[0]
    midnight = today - dt.timedelta(days=(days := max(round(moved / DAY), later // DAY)))
    if all(real_minutes(midnight, day * DAY) == day * DAY for day in range(_NO_END // DAY)):
        return instance, midnight
    lost = days * DAY - real_minutes(midnight, days * DAY)

    def by_clock(span: Span) -> Span:
        return real_minutes(midnight, span[0]), real_minutes(midnight, span[1])

    def real(item: Any) -> Any:
        if not is_dated(item):
            return retimed(item, by_clock)
        item = retimed(item, lambda s: (s[0] and s[0] - lost, s[1] - lost), _NEVER_DATED)
        return retimed(item, by_clock, ("window", "windows", "release_min", "shift"))

    return with_each(instance, real), midnight


def with_daily_steps(instance: Instance, daily: Mapping[str, Collection[str]]) -> Instance:
    """Repeats each field's steps at its chargers, for as long as a vehicle may be out."""
    days = math.ceil(_last_minute(instance) / DAY) if any(daily.values()) else 0
    if days < 2:
        return instance
    stations = [
        replace(s, **{f: _repeated(getattr(s, f), days) for f, ids in daily.items() if s.id in ids})
        for s in instance.stations
    ]
    return replace(instance, stations=stations)


def _last_minute(instance: Instance) -> float:
    if not instance.customers:
        return 0.0
    times = [
        time for customer in instance.customers for span in _windows(customer) for time in span
    ]
    times += [vehicle.shift[0] for vehicle in instance.vehicle_types]
    open_end = max((time for time in times if time < _NO_END), default=0.0) + _OPEN_END
    ends = (vehicle.shift[1] for vehicle in instance.vehicle_types)
    return max(end if end < _NO_END else open_end for end in ends)


def _repeated(steps: Any, days: int) -> Any:
    repeated = list(steps)
    for day in range(1, days):
        for since, price in steps:
            if price != repeated[-1][1]:
                repeated.append((day * DAY + since, price))
    return repeated
