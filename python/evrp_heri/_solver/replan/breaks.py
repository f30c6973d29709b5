"""Which of a driver's breaks are over."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from evrp_heri._model.vehicles import Break, break_window
from evrp_heri._solver.replan.van import TOLERANCE


class Rested(NamedTuple):
    """When the vehicle can go on, the breaks still `owed`, and each rule's planned start.

    One by hours worked is owed in a fixed window. Those come last, and so do their starts.
    """

    ready: float
    owed: list[Break]
    starts: list[float | None]


def rested(
    rules: Sequence[Break],
    planned: Sequence[float | None],
    span: tuple[float, float],
    delay: float,
    next_shift: float,
    has_fixed: bool,
) -> Rested:
    """`span` is from the route's departure until the vehicle would go on, before its delay.

    If an earlier cut `has_fixed` the breaks by hours worked, they are left for later routes only.
    """
    (out, ready), starts = span, planned or [None] * len(rules)
    fixed = [_by_the_clock(rule, out) for rule in rules]
    by_hours = [n for n, rule in enumerate(rules) if rule.after_min]
    over = {n for n, rule in enumerate(fixed) if starts[n] is None and rule.window[1] <= out}
    over.update(by_hours if has_fixed else ())
    for start, number in sorted((s, n) for n, s in enumerate(starts) if s is not None):
        if start < ready - TOLERANCE / 10 or fixed[number].window[1] <= ready + TOLERANCE:
            ready = max(ready, start + rules[number].duration_min)
            over.add(number)
    ready += delay
    for number, rule in sorted(enumerate(fixed), key=lambda each: each[1].window[1]):
        # The driver is still owed a break whose window the delay has passed.
        if delay and number not in over and rule.window[1] <= ready:
            ready += rule.duration_min
            over.add(number)
    # One that has been taken may be due again on the next route.
    again = {n for n, rule in enumerate(rules) if next_shift < rule.window[1]}
    owed = [rule for n, rule in enumerate(rules) if n in again or n not in {*over, *by_hours}]
    left = [None if n in over or n in by_hours else start for n, start in enumerate(starts)]
    anew = [n for n in by_hours if n not in over]
    return Rested(ready, owed + [fixed[n] for n in anew], left + [starts[n] for n in anew])


def _by_the_clock(rule: Break, out: float) -> Break:
    return Break(duration_min=rule.duration_min, window=break_window(rule, out))


def not_before(rule: Break, free: float) -> Break:
    """A driver who is free from then leaves without this break only after a rest as long."""
    opens, closes = rule.window
    return replace(rule, window=(min(max(opens, free), closes), closes))
