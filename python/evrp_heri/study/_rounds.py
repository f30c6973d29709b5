"""The variants of one day, searched in rounds of equal effort that share their plans.

Each seed is a repeat of the whole study. Seeds do not share their cheap plans, since their spread
would then no longer show how much is luck.
"""

import math
from collections.abc import Generator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

from evrp_heri._errors import InputError
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._solver.check import check
from evrp_heri._solver.results import Verdict
from evrp_heri.study._drained import Drained, Refill
from evrp_heri.study._job import Failure, Found, Job, Outcome

# The other methods take no starting plan, so a second round could learn nothing from the first.
_MOST_ROUNDS = {"auto": 4, "mip": 2}
# Gives each round random choices of its own, which are not those of another seed.
_SEED_STEP = 0x9E3779B97F4A7C15
# Totals that agree to so many decimals are equal.
_DECIMALS = 4


class Priced(NamedTuple):
    found: Found
    drained: Drained
    is_borrowed: bool


# Yields each round's searches, is sent their outcomes, and returns one for each first search.
Rounds = Generator[list[Job], list[Outcome], list[Priced | Failure]]


@dataclass(frozen=True, eq=False)
class _Offer:
    """A plan that is legal for a variant, with its figures there."""

    plan: Plan
    # The sum of the priorities of the required customers that it leaves out, and their number.
    lost: tuple[int, int]
    cost: float
    drained: Drained

    @property
    def total(self) -> float:
        return self.cost + self.drained.cost


class _Run:
    """One variant under one seed."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.failure: Failure | None = None
        self.searches: list[Found] = []
        self.starts: list[Plan] = []
        self.offers: list[_Offer] = []
        self.choice: _Offer
        self.is_borrowed = False

    def weigh(self, plans: Sequence[Plan], refill: Refill) -> None:
        # The core's form of an instance lives as long as it does, and a grid has many.
        instance = copy(self.job.instance)
        priorities = {customer.id: customer.priority for customer in instance.customers}
        for plan in plans:
            if verdict := _if_legal(instance, plan):
                lost = sum(map(priorities.__getitem__, verdict.missing)), len(verdict.missing)
                self.offers.append(_Offer(plan, lost, verdict.cost, refill.of(verdict)))

    def has_searched(self, plan: Plan) -> bool:
        return plan in self.starts or any(plan == found.plan for found in self.searches)

    def again(self, number: int, leader: Plan) -> Job:
        """From its best plan; or, by turns, from the best of any variant, which `auto` repairs."""
        repairs = number % 2 and self.job.method == "auto" and self.has_searched(self.choice.plan)
        self.starts.append(leader if repairs else self.choice.plan)
        seed = (self.job.seed + number * _SEED_STEP) % 2**64
        return replace(self.job, seed=seed, initial=self.starts[-1])

    def result(self) -> Priced | Failure:
        if self.failure:
            return self.failure
        plan = self.choice.plan
        if all(plan is not found.plan for found in self.searches):
            # Who is left out is the same, but why may not be.
            reasons = {entry.id: entry for own in self.searches for entry in own.plan.unserved}
            unserved = [reasons.get(entry.id, entry) for entry in plan.unserved]
            plan = check(copy(self.job.instance), Plan(plan.routes, unserved)).plan
        bounds = (found.bound for found in self.searches if found.bound)
        found = Found(
            plan=plan,
            cost=self.choice.cost,
            missing=self.choice.lost[1],
            seconds=sum(found.seconds for found in self.searches),
            bound=max(bounds, key=lambda bound: bound.lower_bound, default=None),
            is_resumed=all(found.is_resumed for found in self.searches),
        )
        return Priced(found, self.choice.drained, self.is_borrowed)


def rounds(jobs: Sequence[Job], refill: Refill) -> Rounds:
    """Ends when a round has brought no variant a better plan."""
    runs = live = [_Run(job) for job in jobs]
    is_alone = len({job.seed for job in jobs}) == len(jobs)
    most = 1 if is_alone else _MOST_ROUNDS.get(jobs[0].method, 1)
    searches = list(jobs)
    before: dict[_Run, tuple[tuple[int, int], float]] = {}
    for number in range(1, most + 1):
        for run, outcome in zip(live, (yield searches), strict=True):
            if isinstance(outcome, Found):
                run.searches.append(outcome)
            else:
                run.failure = outcome
        live = [run for run in live if not run.failure]
        seeds = dict.fromkeys(run.job.seed for run in live)
        repeats = {seed: [run for run in live if run.job.seed == seed] for seed in seeds}
        for repeat in repeats.values():
            _share([run.searches[-1].plan for run in repeat], repeat, refill)
        now = {run: _rank(run.choice)[:2] for run in live}
        if number == most or now.items() <= before.items():
            break
        before = now
        leaders = {
            seed: min((run.choice for run in repeat), key=_rank).plan
            for seed, repeat in repeats.items()
        }
        searches = [run.again(number, leaders[run.job.seed]) for run in live]
    for repeat in repeats.values():
        plans = _more_complete(repeat, live)
        _share(plans, repeat, refill)
        for run in repeat:
            run.is_borrowed = any(run.choice.plan is plan for plan in plans)
    return [run.result() for run in runs]


def _rank(offer: _Offer) -> tuple[tuple[int, int], float, float]:
    return offer.lost, round(offer.total, _DECIMALS), offer.cost


def _more_complete(repeat: Sequence[_Run], everyone: Sequence[_Run]) -> list[Plan]:
    """The plans of other seeds that serve more. Whether a variant can do the work is no average."""
    own = {id(run.job.instance): run.choice.lost for run in repeat}
    better = [run for run in everyone if run.choice.lost < own.get(id(run.job.instance), (0, 0))]
    better.sort(key=lambda run: _rank(run.choice), reverse=True)
    return list({id(run.job.instance): run.choice.plan for run in better}.values())


def _share(plans: Sequence[Plan], repeat: Sequence[_Run], refill: Refill) -> None:
    """Offers the plans to every variant, and gives each the best of those that any puts forward.

    From the strictest on, each puts forward its least total among the plans that cost no more on
    the day than those before. So neither figure rises with more packs or plugs.
    """
    if not plans:
        return
    for run in repeat:
        run.weigh(plans, refill)
    forward: set[int] = set()
    for run in sorted(repeat, key=lambda run: len(run.offers)):
        earlier = ((o.lost, o.cost) for o in run.offers if id(o.plan) in forward)
        most = min(earlier, default=((math.inf, 0), math.inf))
        forward.add(id(min((o for o in run.offers if (o.lost, o.cost) <= most), key=_rank).plan))
    for run in repeat:
        run.choice = min((offer for offer in run.offers if id(offer.plan) in forward), key=_rank)


def _if_legal(instance: Instance, plan: Plan) -> Verdict | None:
    try:
        # Without its cost, which is another where a variant has other prices.
        verdict = check(instance, Plan(plan.routes, plan.unserved))
    except InputError:
        # It uses a station or a vehicle that this variant lacks.
        return None
    return verdict if verdict.is_legal else None
