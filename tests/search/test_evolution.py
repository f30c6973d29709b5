"""Searches that are long enough to recombine routes, under mixes of all rules."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.rule_mixes import grid_day, random_day
from tests.support.swap_mixes import swap_day

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

# Evolution takes 30 customers, and five times their square in iterations.
_ITERATIONS = 9000


@pytest.mark.parametrize("mix", [random_day, grid_day, swap_day])
def test_the_plan_is_legal_and_no_worse_than_its_start(mix: Callable[[int, int], Any]) -> None:
    days = (day for seed in range(200) if len((day := mix(seed, 40))["customers"]) >= 34)
    for _, day in zip(range(3), days, strict=False):
        instance = ev.Instance.from_dict(day)
        first = ev.solve(instance, max_iterations=100, threads=1)
        result = ev.solve(instance, max_iterations=_ITERATIONS, threads=2, initial=first.plan)
        assert ev.check(instance, ev.Plan.from_dict(result.plan.to_dict())).violations == ()
        assert (len(result.missing), result.cost) <= (len(first.missing), first.cost + 1e-6)


def test_a_fleet_listed_van_by_van_with_optional_orders_repeats_its_plan() -> None:
    day = ev.generate("city", 36, van_by_van=True)
    vans = [replace(van, max_stops=7) for van in day.vehicle_types]
    orders = [replace(order, skip_penalty=25) for order in day.customers]
    day = replace(day, vehicle_types=vans, customers=orders)
    one, other = (ev.solve(day, max_iterations=_ITERATIONS, threads=2) for _ in range(2))
    assert one.plan == other.plan
    assert len(one.plan.routes) >= 3
    assert one.plan.unserved


def test_a_search_without_an_end_improves_early() -> None:
    class GoodEnoughError(Exception):
        pass

    day = ev.generate("city", 36)
    day = replace(day, vehicle_types=[replace(van, max_stops=7) for van in day.vehicle_types])
    day = replace(day, customers=[replace(order, skip_penalty=25) for order in day.customers])
    goal = 1.01 * ev.solve(day, max_iterations=_ITERATIONS, threads=1).cost
    assert ev.solve(day, max_iterations=0).cost > goal

    def watch(progress: ev.Progress) -> None:
        assert progress.iterations < 500_000
        if progress.cost <= goal:
            raise GoodEnoughError

    with pytest.raises(GoodEnoughError):
        ev.solve(day, max_iterations=10**12, threads=1, on_progress=watch)
