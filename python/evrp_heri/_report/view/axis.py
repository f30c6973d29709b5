"""Ranges with round ticks."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from evrp_heri._model.calendar import DAY_MIN, Clocks
from evrp_heri._model.clocks import real_minutes

_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720, DAY_MIN)
_UNCHANGING = Clocks()


@dataclass(frozen=True, slots=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str]

    def percent(self, value: float) -> float:
        return round(100 * (value - self.low) / (self.high - self.low), 2)


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20... at any power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least)


def time_axis(minutes: Iterable[float], clocks: Clocks = _UNCHANGING) -> Axis:
    """Ticks are at round times on the clocks. Unless all are of `today`, each has its day below."""
    known = list(minutes)
    low, high = _extent(map(clocks.show, known), least=10)
    least = (high - low) / 9
    step = next((step for step in _CLOCK_STEPS if step >= least), None)
    shown = _axis(low, high, step or DAY_MIN * round_step(least / DAY_MIN), str)
    ticks = [real_minutes(clocks.midnight, tick) for tick in shown.ticks]
    is_today = clocks.day_of(ticks[0]) == clocks.day_of(ticks[-1] - 1) == clocks.today

    def label(minute: float) -> str:
        day = "" if is_today else clocks.near(clocks.day_of(minute)).removeprefix("the ")
        return f"{clocks.face(minute)}\n{day}".strip()

    # A time in the hour that comes twice may lie beyond the last tick.
    last = max(ticks[-1], ticks[0] + 1, *known)
    return Axis(ticks[0], last, {tick: label(tick) for tick in ticks})


def number_axis(values: Iterable[float]) -> Axis:
    low, high = _extent(values, least=0.01)
    step = round_step((high - low) / 5)
    digits = max(-math.floor(math.log10(step)), 0)
    return _axis(low, high, step, lambda value: f"{value:,.{digits}f}")


def _extent(values: Iterable[float], least: float) -> tuple[float, float]:
    known = list(values) or [0.0]
    low = min(known)
    # Far from zero, a small span would be lost in rounding.
    return low, max(*known, low + max(least, abs(low) * 1e-6))


def _axis(low: float, high: float, step: float, label: Callable[[float], str]) -> Axis:
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    ticks = {index * step: label(index * step) for index in range(first, last + 1)}
    return Axis(first * step, last * step, ticks)
