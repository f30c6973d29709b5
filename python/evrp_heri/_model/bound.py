"""A proven limit on how cheap a plan can be."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Bound:
    """No legal plan that serves every required customer costs less than `lower_bound`.

    Attributes:
        lower_bound: Infinite if it is proven that no such plan exists.
        is_final: Whether the method ran to its end, so that more time would not raise the bound.
        condition: `None`, or in words the plans to which the bound is confined.
        seconds: The time taken.
    """

    lower_bound: float
    is_final: bool
    condition: str | None = None
    seconds: float


def gap_between(bound: Bound, cost: float) -> float:
    """The share of a complete plan's cost that a better plan could save at most."""
    return max(1 - bound.lower_bound / cost, 0.0) if cost > 0 else 0.0
