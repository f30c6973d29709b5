"""Chooses the plan with the most even days, among those that the engine has finished."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from evrp_heri._errors import InputError
from evrp_heri._model.plan import Plan, day_min
from evrp_heri._model.results import Progress
from evrp_heri._solver.results import Result
from evrp_heri._validation import arguments, rules, shown


@dataclass
class _Given:
    balance: Annotated[float | None, rules.optional(rules.number(0, 1))]


def checked_balance(balance: object, method: str) -> float | None:
    share: float | None = arguments(_Given, {"balance": balance})["balance"]
    if share is not None and method != "auto":
        raise InputError(f"method {shown(method)} does not take `balance`", code="unsupported")
    return share


def most_even(
    found: Result, others: Sequence[Plan], share: float, retell: Callable[[Plan], Plan] | None
) -> Result:
    """With a margin, costs and days count as `retell` gives them: on the real day."""
    plans = [found.plan, *others]
    real = plans if retell is None else list(map(retell, plans))
    least = min(plan.cost or 0.0 for plan in real)
    extras = [(plan.cost or 0.0) - least for plan in real]
    _, extra, index = min(
        (round(_gap_min(plan), 6), extra, index)
        for index, (plan, extra) in enumerate(zip(real, extras, strict=True))
        if extra <= share * abs(least) + 1e-7
    )
    if index == 0:
        return replace(found, balance_cost=extra)
    plan, cost = plans[index], plans[index].cost or 0.0
    last = Progress(found.seconds, found.iterations, cost, len(plan.routes), len(found.missing))
    return replace(found, plan=plan, cost=cost, balance_cost=extra, history=(*found.history, last))


def _gap_min(plan: Plan) -> float:
    days = list(map(day_min, plan.routes))
    return max(days, default=0.0) - min(days, default=0.0)
