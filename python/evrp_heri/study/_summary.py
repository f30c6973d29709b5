"""How each variant stands over the days and the seeds, and against the cheapest."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import Any

from evrp_heri.study._groups import Group, by_instance, by_setting, grouped
from evrp_heri.study._row import Row, Setting, worded

# Totals that differ by less than this share are equal.
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Summary:
    """One variant. Its costs are the mean over instances and seeds, or NaN without a plan.

    Attributes:
        setting: What the study varies, such as `{"plugs": 2}`.
        is_complete: Whether every run served every required customer.
        unserved: The required customers that a run left out, by instance.
        cost: The plans' cost.
        drained_cost: The cost of putting back what a day takes out of the batteries.
        total: `cost` and `drained_cost`.
        spread: Of `total`, from the cheapest seed to the dearest. `None` unless two seeds
            found plans of their own.
        yearly_cost: Of what the variant buys.
        yearly_total: `yearly_cost`, and `total` as often as a year has room for the instance's
            days. Variants rank by it.
        difference: The share by which that is above the cheapest complete variant's. `None` if
            this one is not complete.
        is_within_spread: Whether the difference is no more than the spread of either, so that it
            may be the search's luck. `None` without a difference or a spread.
        rows: Its runs.
    """

    setting: Setting
    is_complete: bool
    unserved: Mapping[str, tuple[str, ...]]
    cost: float
    drained_cost: float
    total: float
    spread: float | None
    yearly_cost: float
    yearly_total: float
    difference: float | None = None
    is_within_spread: bool | None = None
    rows: tuple[Row, ...] = field(repr=False)


def summaries(rows: Sequence[Row], days_per_year: float) -> list[Summary]:
    """In the order of the rows."""
    times = plans_per_year(rows, days_per_year)
    alone = [_summary(group, times) for group in by_setting(rows).values()]
    best = {winter: cheapest(rivals) for winter, rivals in by_winter(alone).items()}
    return [_against(each, best[winter_of(each)], times) for each in alone]


def plans_per_year(rows: Sequence[Row], days_per_year: float) -> float:
    """A year of 250 days has 50 weeks of five."""
    return days_per_year / fmean(row.days for row in rows)


def winter_of(summary: Summary) -> tuple[tuple[str, Any], ...]:
    """Nobody buys the weather: where more is varied, variants are compared under the same."""
    factors = tuple(item for item in summary.setting.items() if "consumption_factor" in item[0])
    return factors if len(factors) < len(summary.setting) else ()


def by_winter(every: Sequence[Summary]) -> dict[tuple[tuple[str, Any], ...], list[Summary]]:
    """The mildest first."""
    winters = sorted(set(map(winter_of, every)))
    return {winter: [each for each in every if winter_of(each) == winter] for winter in winters}


def cheapest(rivals: Sequence[Summary]) -> Summary | None:
    """Of those that serve everyone; of equals, the first."""
    complete = [each for each in rivals if each.is_complete]
    least = min((each.yearly_total for each in complete), default=0.0)
    return next((e for e in complete if e.yearly_total - least <= _ROUNDING * abs(least)), None)


def seed_totals(rows: Sequence[Row]) -> list[float]:
    """A day's total, as the mean over the days, for each seed that found its own plan for each."""
    seeds = grouped(rows, lambda row: str(row.seed)).values()
    own = (seed for seed in seeds if all(row.plan and not row.is_borrowed for row in seed.rows))
    return [seed.mean("total") for seed in own]


def _summary(group: Group, times: float) -> Summary:
    totals = seed_totals(group.rows)
    unserved = {
        name: tuple(dict.fromkeys(customer for row in day.rows for customer in row.unserved))
        for name, day in by_instance(group.rows).items()
    }
    # What the busiest day needs is owned all year.
    yearly_cost = max(row.yearly_cost for row in group.rows)
    return Summary(
        setting=group.rows[0].setting,
        is_complete=not group.caveat,
        unserved={name: customers for name, customers in unserved.items() if customers},
        cost=group.mean("cost"),
        drained_cost=group.mean("drained_cost"),
        total=group.mean("total"),
        spread=max(totals) - min(totals) if len(totals) > 1 else None,
        yearly_cost=yearly_cost,
        yearly_total=yearly_cost + times * group.mean("total"),
        rows=tuple(group.rows),
    )


def _against(one: Summary, best: Summary | None, times: float) -> Summary:
    if best is None or not one.is_complete:
        return one
    more = one.yearly_total - best.yearly_total
    if more <= _ROUNDING * abs(best.yearly_total):
        return replace(one, difference=0.0)
    difference = more / abs(best.yearly_total) if best.yearly_total else math.inf
    if one.spread is None or best.spread is None:
        return replace(one, difference=difference)
    is_within = more <= times * max(one.spread, best.spread)
    return replace(one, difference=difference, is_within_spread=is_within)


def summary_record(summary: Summary) -> dict[str, Any]:
    """A summary as the cells of a table."""
    group = Group(summary.rows)
    means = ("cost", "cost_charging", "cost_swaps", "drained_kwh", "drained_cost", "total")
    own = ("spread", "yearly_cost", "yearly_total", "difference", "is_within_spread", "is_complete")
    cells = {
        **{name: worded(value) for name, value in summary.setting.items()},
        **{name: group.mean(name) for name in means},
        **{name: getattr(summary, name) for name in own},
        **{name: group.mean(name) for name in ("vehicles", "swaps")},
        "unserved": "; ".join(f"{day}: {', '.join(ids)}" for day, ids in summary.unserved.items()),
        **{name: group.mean(name) for name in ("cost_peaks", "energy_kwh", "peak_kw")},
    }
    return {name: None if cell != cell else cell for name, cell in cells.items()}
