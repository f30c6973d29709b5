"""The data in what `solve`, `plan_charging` and `check` return."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from evrp_heri._errors import bad_argument
from evrp_heri._model.bound import Bound, gap_between
from evrp_heri._model.calendar import clocks_of
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan, Route
from evrp_heri._model.plan_lines import plan_lines
from evrp_heri._model.queueing import queue_minutes
from evrp_heri._model.summary import count


class _Watching:
    # No field, so that a report compares, prints and pickles as its figures alone.
    __slots__ = ("_best_plan",)
    _best_plan: Callable[[], Plan]


@dataclass(frozen=True, slots=True)
class Progress(_Watching):
    """The best plan at a moment of the search.

    Attributes:
        seconds: The time since the call began.
        iterations: How many the search has made.
        cost: The plan's cost.
        vehicles: How many routes it has.
        missing: How many required customers it leaves out.
    """

    seconds: float
    iterations: int
    cost: float
    vehicles: int
    missing: int

    def plan(self) -> Plan:
        """The best plan that `on_progress` has been told of, legal and with every figure.

        It is worked out on the first call. Any thread may ask, during the search or after it.
        """
        if not hasattr(self, "_best_plan"):
            raise bad_argument("only a Progress that on_progress was given has a plan")
        return self._best_plan()


def watching(progress: Progress, best_plan: Callable[[], Plan]) -> Progress:
    object.__setattr__(progress, "_best_plan", best_plan)
    return progress


@dataclass(frozen=True, slots=True)
class UndrivableRoute:
    """A given route that is left out.

    Attributes:
        index: Its place among the given routes, from 0.
        reason: Why no charging makes it legal, in words.
        code: The kind of reason, on which programs may rely.
    """

    index: int
    reason: str
    code: str

    def __str__(self) -> str:
        return f"route {self.index + 1} cannot be driven: {self.reason}"


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken rule.

    Attributes:
        kind: Which rule it is.
        route: An index into the plan's routes, if the rule concerns one.
        stop: An index into that route's stops, if the rule concerns one.
        id: The place, if the rule concerns one.
        amount: How far the limit is passed, in its own unit, or 1 for a rule without a size.
        message: The same in words. It counts routes from 1, as the reports do.
    """

    kind: str
    route: int | None
    stop: int | None
    id: str | None
    amount: float
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, kw_only=True)
class Checked(ABC):
    """A plan with its figures worked out.

    Attributes:
        instance: The problem to which the plan belongs.
        plan: The routes, with every figure.
        cost: The plan's total cost.
        missing: The ids of the required customers that are left out.
    """

    instance: Instance = field(repr=False)
    plan: Plan
    cost: float
    missing: tuple[str, ...]

    @property
    def is_complete(self) -> bool:
        """Whether every required customer is served."""
        return not self.missing

    def _plan_lines(self, *more: str) -> Iterator[str]:
        return plan_lines(self.instance, self.plan, self.missing, *more)

    @abstractmethod
    def _margins(self, routes: Sequence[Route]) -> list[tuple[float, float]]:
        """The spare share of consumption and the spare minutes of each of its legal routes."""


@dataclass(frozen=True, kw_only=True)
class Searched(Checked):
    """The data of a `Result`.

    Attributes:
        iterations: How many the search made, over all threads.
        seconds: The time taken.
        history: Each improvement of the best plan.
        bound: A lower bound on the cost, from `bound_time` or `method="mip"`.
        undrivable: The routes that `plan_charging` left out, with `skip_undrivable`.
        balance_cost: With `balance`: what the plan costs above the cheapest one found.
    """

    iterations: int
    seconds: float
    history: tuple[Progress, ...] = field(repr=False)
    bound: Bound | None = None
    undrivable: tuple[UndrivableRoute, ...] = ()
    # What the plan costs above the cheapest that was found, if `solve` was given a `balance`.
    balance_cost: float | None = None

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most.

        `None` without a bound, and for an incomplete plan, of which a bound says nothing.
        """
        if self.bound is None or not self.is_complete:
            return None
        return gap_between(self.bound, self.cost)

    def summary(self) -> str:
        """Cost by part, vehicles, charges, swaps, waiting and who is left out, as text."""
        search = f"Search      {count(self.iterations, 'iteration')} in {self.seconds:.2f} s"
        waits = (
            stop.wait_min or 0 for route in self.plan.routes for stop in route.stops if stop.plug
        )
        queueing = queue_minutes(self.instance, self.plan)
        if queueing > sum(waits) + 0.5:
            search = (
                f"Queueing    {queueing:,.1f} min if no vehicle left later to avoid it\n{search}"
            )
        more = *self._balance_lines(), search, *self._bound_lines(), *self._skipped_lines()
        return "\n".join(self._plan_lines(*more))

    def _balance_lines(self) -> Iterator[str]:
        if (extra := self.balance_cost) is not None:
            share = f" ({100 * extra / least:.1f} %)" if (least := self.cost - extra) > 0 else ""
            yield f"Balance     costs {extra:,.2f}{share} more than the cheapest plan found"

    def _skipped_lines(self) -> Iterator[str]:
        if self.undrivable:
            clocks = clocks_of(self.instance, self.plan)
            yield f"Left out    {count(len(self.undrivable), 'given route')}"
            yield from (f"  {clocks.in_message(str(route))}" for route in self.undrivable)

    def _bound_lines(self) -> Iterator[str]:
        if self.bound is None:
            return
        if math.isinf(self.bound.lower_bound):
            yield "Bound       no plan serves every required customer"
        else:
            gap = "" if self.gap is None else f" (gap {100 * self.gap:.2f} %)"
            yield f"Bound       {self.bound.lower_bound:,.2f}{gap}"
        if self.bound.condition is not None:
            yield f"  holds only for {self.bound.condition}"


@dataclass(frozen=True, kw_only=True)
class Judged(Checked):
    """The data of a `Verdict`.

    Attributes:
        violations: Every rule that the plan breaks.
    """

    violations: tuple[Violation, ...]

    @property
    def is_legal(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations

    def summary(self) -> str:
        """The violations, or the figures of a legal plan, as text."""
        if self.is_legal:
            return "\n".join(["The plan is legal.", *self._plan_lines()])
        heading = f"The plan has {count(len(self.violations), 'violation')}:"
        clocks = clocks_of(self.instance, self.plan)
        return "\n  ".join([heading, *(clocks.in_message(v.message) for v in self.violations)])
