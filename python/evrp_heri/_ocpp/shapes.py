"""The limits of one stay, within the room that the site has for it in each second."""

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from evrp_heri._ocpp.stays import Limits, Series, Stay, starts_of

_CRUMB_KWH = 1e-6
# Of a tenth: less is an error of floating point, and no reason to round up.
_NOISE = 1e-3
# New limits are chosen from so many stretches, and have so many periods, at most.
_MOST_STRETCHES, _MOST_PERIODS = 200, 24


def rounded_down(stay: Stay) -> Limits:
    limits = np.floor(stay.planned() + _NOISE).astype(np.int64)
    return np.where(limits < stay.least, 0, limits)


def following(stay: Stay, room: Limits, prices: Series, *, is_frugal: bool) -> Limits:
    """The plan's power, rounded up where there is room, and prolonged by what it then lacks.

    A frugal stay rounds up only for as long as its energy takes.
    """
    planned = stay.planned()
    upper = np.maximum(np.ceil(planned - _NOISE).astype(np.int64), stay.least * (planned > 0))
    limits: Limits = np.minimum(upper, room)
    if is_frugal or stay.is_low():
        lower = np.minimum(rounded_down(stay), room)
        limits = _raised(stay, lower, limits, np.argsort(prices, kind="stable"))
    if stay.lacking_kwh(limits) <= _CRUMB_KWH or not planned.any():
        return limits
    nearest, distance = _nearest(limits if limits.any() else upper)
    order = np.argsort(distance, kind="stable")
    limits = _raised(stay, limits, np.minimum(upper[nearest], room), order)
    return _raised(stay, limits, room, order)


def _nearest(limits: Limits) -> tuple[Limits, Limits]:
    """For each second, the nearest one that has power, and how far off that is."""
    running, seconds = np.flatnonzero(limits), np.arange(len(limits))
    at = np.searchsorted(running, seconds, side="right")
    before, after = running[np.maximum(at - 1, 0)], running[np.minimum(at, len(running) - 1)]
    # A charge rather ends a little later than begins sooner.
    ahead, behind = abs(seconds - before) + 2 * (before > seconds), abs(after - seconds) + 2
    return np.where(ahead <= behind, before, after), np.minimum(ahead, behind)


def _raised(stay: Stay, limits: Limits, most: Limits, order: Limits) -> Limits:
    """Raised to `most` in as few seconds of that order as give the energy, or all that they can."""
    order = order[most[order] > limits[order]]

    def with_first(count: int) -> Limits:
        raised = limits.copy()
        raised[order[:count]] = most[order[:count]]
        return raised

    return _least(stay, with_first, len(order))


def _least(stay: Stay, limits_of: Callable[[int], Limits], most: int) -> Limits:
    """The first of a rising series of limits that leaves no more lacking than its last."""
    allowed = max(stay.lacking_kwh(limits_of(most)), 0) + _CRUMB_KWH
    if stay.lacking_kwh(limits := limits_of(0)) <= allowed:
        return limits
    return limits_of(
        bisect_left(range(most), True, key=lambda n: stay.lacking_kwh(limits_of(n)) <= allowed)
    )


def rebuilt(stay: Stay, room: Limits, prices: Series, periods: int) -> Limits:
    """Cheap limits of so many periods at most that give the energy, or else as much as they can."""
    if not room.any():
        return room
    starts = np.union1d(starts_of(room), starts_of(prices))
    if len(starts) > _MOST_STRETCHES:
        # The longest stretches stay whole, and those between two of them become one.
        longest = np.argsort(np.diff(starts, append=len(room)))[-_MOST_STRETCHES // 2 :]
        starts = starts[np.union1d(longest, [0, *(longest[longest + 1 < len(starts)] + 1)])]
    distinct = np.unique(prices)
    # What a kWh is taken to be worth. At the last, only the energy counts.
    worths = [
        *(distinct + np.diff(distinct, append=distinct[-1] + 1) / 2),
        1e6 * (1 + max(abs(distinct))),
    ]

    def best(worth: float) -> Limits:
        return _most_valuable(room, worth - prices, starts, min(periods, _MOST_PERIODS))

    enough = bisect_left(worths[:-1], True, key=lambda w: stay.lacking_kwh(best(w)) <= _CRUMB_KWH)
    limits, seconds = best(worths[enough]), np.arange(len(room))
    # Neither cut adds a period.
    early = _least(stay, lambda count: limits * (seconds < count), len(room))
    late = _least(stay, lambda count: limits * (seconds >= len(room) - count), len(room))
    return late if late @ prices < early @ prices - 1e-3 * abs(early @ prices) else early


def _most_valuable(room: Limits, values: Series, starts: Limits, periods: int) -> Limits:
    """The limits with the highest sum of limit times value, whose periods begin at `starts`."""
    edges = np.append(starts, len(room))
    sums = np.append(0, np.cumsum(values))[edges]
    # For a period from edge i to edge j: its limit, and what it gains.
    is_period = np.triu(np.ones((len(edges),) * 2, bool), 1)
    rooms = np.append(0, np.minimum.reduceat(room, starts))
    levels = np.minimum.accumulate(np.where(is_period, rooms, room.max()), axis=1)
    levels *= is_period & (sums > sums[:, None])
    gains = np.where(is_period, levels * (sums - sums[:, None]), -np.inf)

    best, choices, top, end = np.zeros(len(edges)), [], 0.0, (0, 0)
    for count in range(1, periods + 1):
        totals = best[:, None] + gains
        choices.append(totals.argmax(axis=0))
        best = totals.max(axis=0)
        if best.max() > top * (1 + 1e-9):
            top, end = best.max(), (count, int(best.argmax()))
    limits = np.zeros_like(room)
    count, edge = end
    for choice in reversed(choices[:count]):
        limits[edges[choice[edge]] : edges[edge]] = levels[choice[edge], edge]
        edge = choice[edge]
    return limits
