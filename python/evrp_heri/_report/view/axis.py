"""Ranges with round ticks."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from evrp_heri._report.view.words import DAY_MIN, Clocks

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
    low, high = _extent(minutes, least=10)
    least = (high - low) / 9
    step = next((step for step in _CLOCK_STEPS if step >= least), None)
    return _axis(low, high, step or DAY_MIN * round_step(least / DAY_MIN), clocks.time)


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
