"""Real minutes and the time on the clocks, which differ once those have been put on or back."""

import datetime as dt
import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any, TypeVar

from evrp_heri._validation.rules import ANY_TIME

Span = tuple[float, float]
_Item = TypeVar("_Item")

_MINUTE = dt.timedelta(minutes=1)
# A later minute stands for no end, and may be beyond the calendar.
_LATEST = 366 * 1440


def on_the_clocks(midnight: dt.datetime | None, minutes: float) -> float:
    """What the clocks show so many real minutes after a midnight in their zone."""
    if midnight is None or midnight.tzinfo is None or not 0 <= minutes < _LATEST:
        return minutes
    then = (midnight.astimezone(dt.timezone.utc) + minutes * _MINUTE).astimezone(midnight.tzinfo)
    return minutes + _put_on(midnight, then)


def real_minutes(midnight: dt.datetime | None, shown: float) -> float:
    """When the clocks first show that time or a later one, as they skip an hour in spring."""
    if midnight is None or not 0 <= shown < _LATEST:
        return shown
    then = midnight + shown * _MINUTE
    first, second = (shown - _put_on(midnight, then.replace(fold=fold)) for fold in (0, 1))
    if first <= second:
        return first
    minutes = range(math.ceil(second), math.ceil(first) + 1)
    return float(next(m for m in minutes if on_the_clocks(midnight, m) >= shown))


def _put_on(midnight: dt.datetime, then: dt.datetime) -> float:
    before, after = (moment.utcoffset() or dt.timedelta() for moment in (midnight, then))
    return (after - before) / _MINUTE


def with_each(instance: _Item, change: Callable[[Any], Any]) -> _Item:
    """An instance with a change to everything in it that has times."""
    untyped: Any = instance
    groups = ("customers", "stations", "vehicle_types")
    changed: _Item = replace(
        untyped, **{g: list(map(change, getattr(instance, g))) for g in groups}
    )
    return changed


def retimed(item: _Item, move: Callable[[Span], Span], but: Collection[str] = ()) -> _Item:
    """A place or a vehicle type with each of its times moved, except in those fields."""

    def window(span: Span) -> Span:
        return span if span == ANY_TIME else move(span)

    def moment(minute: float) -> float:
        return minute and move((minute, minute))[0]

    def steps(given: Any) -> Any:
        if not isinstance(given, tuple):
            return given
        return list({moment(since): value for since, value in given}.items())

    movers: dict[str, Callable[[Any], Any]] = {
        "window": window,
        "shift": window if getattr(item, "shifts", None) else move,
        "shifts": lambda spans: spans and list(map(move, spans)),
        **dict.fromkeys(("release_min", "back_min"), moment),
        "breaks": lambda rests: [retimed(rest, move) for rest in rests],
        **dict.fromkeys(("windows", "busy"), lambda spans: spans and list(map(window, spans))),
        **dict.fromkeys(("price_per_kwh", "site_kw", "site_load_kw"), steps),
    }
    fields = [name for name in movers if hasattr(item, name) and name not in but]
    untyped: Any = item
    moved: _Item = replace(untyped, **{name: movers[name](getattr(item, name)) for name in fields})
    return moved
