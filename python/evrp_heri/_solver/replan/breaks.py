"""Which of a driver's breaks are over."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from evrp_heri._model.vehicles import Break
from evrp_heri._solver.replan.van import TOLERANCE


class Rested(NamedTuple):
    """When the vehicle can go on, the breaks still `owed`, and each rule's planned start."""

    ready: float
    owed: list[Break]
    starts: list[float | None]


def rested(
    rules: Sequence[Break],
    planned: Sequence[float | None],
    span: tuple[float, float],
    delay: float,
    next_shift: float,
) -> Rested:
    """`span` is from the route's departure until the vehicle would go on, before its delay."""
    (out, ready), starts = span, planned or [None] * len(rules)
    over = {n for n, rule in enumerate(rules) if starts[n] is None and rule.window[1] <= out}
    for start, number in sorted((s, n) for n, s in enumerate(starts) if s is not None):
        if start < ready - TOLERANCE / 10 or rules[number].window[1] <= ready + TOLERANCE:
            ready = max(ready, start + rules[number].duration_min)
            over.add(number)
    ready += delay
    for number, rule in sorted(enumerate(rules), key=lambda each: each[1].window[1]):
        # The driver is still owed a break whose window the delay has passed.
        if delay and number not in over and rule.window[1] <= ready:
            ready += rule.duration_min
            over.add(number)
    # One that has been taken may be due again on the next route.
    owed = [rule for n, rule in enumerate(rules) if n not in over or rule.window[1] > next_shift]
    return Rested(ready, owed, [None if n in over else start for n, start in enumerate(starts)])


def not_before(rule: Break, free: float) -> Break:
    """A driver who is free from then leaves without this break only after a rest as long."""
    opens, closes = rule.window
    return replace(rule, window=(min(max(opens, free), closes), closes))
