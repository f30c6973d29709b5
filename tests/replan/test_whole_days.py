"""Replanning again and again, on random mixes of all rules and on a real-sized day."""

import random
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.joining import Day
from tests.support.mishaps import mishaps, moments, visits
from tests.support.rule_mixes import mixed_day

QUICK: dict[str, Any] = {"max_iterations": 20, "threads": 1}
BATCHES = [range(first, first + 40) for first in range(0, 160, 40)]


def replay_quiet_day(instance: ev.Instance, plan: ev.Plan, seed: int) -> None:
    day, missing = Day(instance, plan), len(ev.check(instance, plan).missing)
    for now in moments(plan, random.Random(seed)):
        new = ev.replan(day.instance, day.plan, now, move_cost=seed % 2, seed=seed, **QUICK)
        assert new.previous_cost is not None, "what is left of the old plan is legal"
        assert (len(new.missing), new.cost) <= (missing, new.previous_cost + 1e-6)
        missing = len(new.missing)
        day.follow(now, new)
    whole = day.whole()
    assert whole.is_legal, whole.summary()
    everyone = [*visits(whole.plan), *(entry.id for entry in whole.plan.unserved)]
    assert Counter(everyone) == Counter(customer.id for customer in instance.customers)


@pytest.mark.parametrize("seeds", BATCHES)
def test_the_pieces_join_into_one_drivable_day(seeds: range, subtests: pytest.Subtests) -> None:
    for seed in seeds:
        with subtests.test(seed=seed):
            replay_quiet_day(*mixed_day(seed), seed)


def test_the_pieces_of_a_city_day_join() -> None:
    instance = ev.read(Path(__file__).parents[2] / "instances/days/short-range-200.json")
    result = ev.solve(instance, max_iterations=300, threads=1)
    assert result.is_complete
    replay_quiet_day(instance, result.plan, 0)


def replay_bad_day(seed: int) -> None:
    (instance, plan), draw = mixed_day(seed), random.Random(seed)
    for now in moments(plan, draw):
        changes = mishaps(instance, plan, now, draw)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ev.InputWarning)
            new = ev.replan(instance, plan, now, changes, seed=seed, **QUICK)
            saved = ev.Instance.from_dict(new.instance.to_dict())
        assert ev.check(saved, new.plan).violations == ()
        assert all(entry.reason for entry in new.plan.unserved)

        ahead = {customer.id for customer in saved.customers}
        assert not ahead & {*visits(plan, now), *changes["cancel"]}
        pairs = [{c.id, c.deliver_to} for c in instance.customers]
        cancelled = set().union(*(pair for pair in pairs if pair & set(changes["cancel"])))
        bound_for = [next((s.id for s in r.stops if s.end_min >= now), "") for r in plan.routes]
        known = {*ahead, *cancelled, *visits(plan, now), *bound_for}
        assert known >= {customer.id for customer in instance.customers}
        for stop in (stop for route in new.plan.routes for stop in route.stops):
            start = stop.start_min if stop.charge_start_min is None else stop.charge_start_min
            assert start >= now - 1e-6 or stop.kind == "start"
        instance, plan = saved, new.plan


@pytest.mark.parametrize("seeds", BATCHES)
def test_nobody_is_lost_on_a_day_of_mishaps(seeds: range, subtests: pytest.Subtests) -> None:
    for seed in seeds:
        with subtests.test(seed=seed):
            replay_bad_day(seed)
