"""The engine under random mixes with smart charging and several shifts."""

from functools import cache

import pytest

import evrp_heri as ev
from tests.support.brute_force.shifts import best_over_shifts, tiny_shifts
from tests.support.planted import SMART_RULES, planted_day
from tests.support.results import assert_a_warm_start_loses_nothing, assert_legal_and_explained
from tests.support.smart_mixes import smart_day

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

# The odd ones have several shifts.
SEEDS = range(240)


@cache
def solved(seed: int) -> ev.Result:
    instance = ev.Instance.from_dict(smart_day(seed, shifts=seed % 2 == 1))
    return ev.solve(instance, max_iterations=60, threads=1)


def test_the_plan_is_legal_from_its_file_and_says_why_anyone_is_left_out() -> None:
    for seed in SEEDS:
        assert_legal_and_explained(solved(seed), seed)


def test_the_plans_pause_choose_a_charger_and_drive_again() -> None:
    plans = [solved(seed).plan for seed in SEEDS]
    stops = [stop for plan in plans for route in plan.routes for stop in route.stops]
    assert sum(any(kw == 0 for _, kw in stop.max_kw_steps or ()) for stop in stops) >= 5
    assert sum(stop.charger is not None for stop in stops) >= 5
    assert sum(plan.costs.peaks > 0 for plan in plans) >= 5
    vans = [[(r.vehicle_type, r.vehicle) for r in p.routes if r.vehicle is not None] for p in plans]
    assert sum(len(set(each)) < len(each) for each in vans) >= 5


def test_a_warm_start_loses_nothing() -> None:
    for seed in SEEDS:
        assert_a_warm_start_loses_nothing(solved(seed), seed)


def test_every_planted_plan_is_legal_and_complete() -> None:
    drawn = set()
    for seed in range(150):
        day = planted_day(seed, smart=True, shifts=True, swaps=seed % 3 == 0)
        verdict = ev.check(ev.Instance.from_dict(day.instance), ev.Plan.from_dict(day.plan))
        assert (verdict.violations, verdict.missing) == ((), ()), seed
        drawn |= day.rules
    assert drawn >= set(SMART_RULES)


@pytest.mark.parametrize("shifts", [False, True])
@pytest.mark.parametrize("seed", range(25))
def test_a_planted_day_is_served_whole(seed: int, shifts: bool) -> None:
    instance = ev.Instance.from_dict(planted_day(seed, 15, smart=True, shifts=shifts).instance)
    assert ev.solve(instance, max_iterations=1000, threads=1).is_complete


@pytest.mark.parametrize("seed", range(30))
def test_brute_force_finds_no_better_use_of_the_shifts(seed: int) -> None:
    best = best_over_shifts(tiny_shifts(seed))
    result = ev.solve(best.instance, max_iterations=500, threads=1)
    assert len(result.missing) == len(best.missing)
    assert result.cost == pytest.approx(best.cost, abs=1e-3)


@pytest.mark.parametrize("orders", [0, 1, 25, 200])
def test_every_order_of_a_generated_week_is_served(orders: int) -> None:
    for seed in range(2):
        week = ev.generate("week", orders, seed=seed)
        assert ev.solve(week, max_iterations=200, threads=1).is_complete, seed
