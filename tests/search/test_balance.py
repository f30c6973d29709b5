"""`balance`: even days within a cost, by moving work and never by padding."""

from collections.abc import Callable
from functools import cache, partial
from itertools import combinations, pairwise
from math import dist
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.brute_force.shares import least_km, shares, small_day
from tests.support.cases import Json
from tests.support.commands import run
from tests.support.methods import PAPER_METHODS
from tests.support.rule_mixes import grid_day, rest_of_day
from tests.support.smart_mixes import smart_day

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")


def gap_min(plan: ev.Plan) -> float:
    days = [
        route.stops[-1].end_min - route.stops[0].start_min - sum(s.wait_min for s in route.stops)
        for route in plan.routes
    ]
    return max(days, default=0) - min(days, default=0)


def solved(instance: ev.Instance, iterations: int, **options: Any) -> ev.Result:
    return ev.solve(instance, **{"max_iterations": iterations, "threads": 1} | options)


def is_within(result: ev.Result, share: float) -> bool:
    return 0 <= result.balance_cost <= share * abs(result.cost - result.balance_cost) + 1e-6


@cache
def city() -> ev.Instance:
    return ev.read(Path(__file__).parents[2] / "instances/days/plain-150.json")


@cache
def balanced_city() -> ev.Result:
    return solved(city(), 40_000, balance=0.05)


@pytest.mark.parametrize("seed", range(12))
def test_brute_force_finds_no_more_even_plan(seed: int) -> None:
    data, share = small_day(seed, 7), (0.05, 0.1, 0.3)[seed % 3]
    plans = [
        (sum(cost for cost, _ in tours), max(m for _, m in tours) - min(m for _, m in tours))
        for tours, left_out in shares(data)
        if not left_out
    ]
    cheapest = min(plans)[0]
    least_gap = min(gap for cost, gap in plans if cost <= (1 + share) * cheapest)
    result = solved(ev.Instance.from_dict(data), 20_000, balance=share)
    # A smaller gap would be padded.
    assert gap_min(result.plan) == pytest.approx(least_gap, abs=1e-6)
    assert result.cost - result.balance_cost == pytest.approx(cheapest)


@pytest.mark.parametrize("seed", range(4))
def test_no_order_of_stops_is_shorter_even_where_detours_are_free(seed: int) -> None:
    data = small_day(seed, 12, count=6, cost_per_km=0, cost_per_hour=0)
    places = {customer["id"]: customer for customer in data["customers"]}
    result = solved(ev.Instance.from_dict(data), 10_000, balance=0)
    assert gap_min(result.plan) < 30
    for route in result.plan.routes:
        customers = [places[stop.id] for stop in route.stops[1:-1]]
        assert route.distance_km == pytest.approx(least_km(data["depots"][0], customers))


def test_the_gap_of_a_city_day_halves() -> None:
    result = balanced_city()
    assert result.is_complete
    assert is_within(result, 0.05)
    assert gap_min(result.plan) < gap_min(solved(city(), 20_000).plan) / 2
    assert result.history[-1].cost == result.cost == ev.check(city(), result.plan).cost


def test_no_route_of_it_gains_by_other_charging_or_by_moving_a_stop() -> None:
    plan, points = balanced_city().plan, {c.id: (c.x, c.y) for c in city().customers}
    routes = [
        {"vehicle_type": r.vehicle_type, "customers": [s.id for s in r.stops if s.id in points]}
        for r in plan.routes
    ]
    assert plan.costs.charging > 0
    assert ev.plan_charging(city(), routes, threads=1).cost > plan.cost - 0.01

    def km(order: list[str]) -> float:
        return sum(dist(points[a], points[b]) for a, b in pairwise(order))

    for route in routes:
        own = route["customers"]
        least = ev.plan_charging(city(), [route]).cost
        for a, b in combinations(range(len(own) + 1), 2):
            head, part, tail = own[:a], own[a:b], own[b:]
            for other in (part[::-1], part[1:] + part[:1], part[-1:] + part[:-1]):
                if km(order := head + other + tail) < km(own):
                    changed = [route | {"customers": order}]
                    found = ev.plan_charging(city(), changed, skip_undrivable=True)
                    assert found.undrivable or found.cost > least - 0.01


def test_an_even_plan_to_start_from_is_not_lost() -> None:
    even = balanced_city()
    again = solved(city(), 8000, balance=0.1, initial=even.plan, seed=1)
    assert gap_min(again.plan) <= gap_min(even.plan) + 1


def test_with_a_margin_the_cost_is_that_of_the_real_day() -> None:
    seen: list[ev.Progress] = []
    result = solved(city(), 12_000, balance=0.05, margin=0.1, on_progress=seen.append)
    assert result.balance_cost > 0
    assert is_within(result, 0.05)
    assert ev.check(city(), result.plan).cost == pytest.approx(result.cost)
    assert seen[-1].plan() == result.plan


@pytest.mark.parametrize(
    "draw",
    [grid_day, rest_of_day, smart_day, partial(smart_day, shifts=True)],
    ids=["rules", "under-way", "yard", "shifts"],
)
def test_under_any_rules_it_serves_the_same_customers(draw: Callable[[int], Json]) -> None:
    gains = 0
    for seed in range(30):
        instance = ev.Instance.from_dict(draw(seed))
        try:
            # This is the share of the iterations that looks for the cheapest plan.
            plain = solved(instance, 300)
        except ev.InputError:
            # A vehicle under way is stranded.
            continue
        result = solved(instance, 500, balance=0.2)
        assert result.plan.unserved == plain.plan.unserved, seed
        assert is_within(result, 0.2), seed
        assert result.cost - result.balance_cost <= plain.cost + 1e-6, seed
        assert gap_min(result.plan) <= gap_min(plain.plan) + 1e-6, seed
        gains += gap_min(result.plan) < gap_min(plain.plan) - 1
    assert gains >= 3


@pytest.mark.parametrize("iterations", [0, 1, 7, 8000])
def test_an_iteration_limit_holds_and_fixes_the_plan(iterations: int) -> None:
    first, second = (solved(city(), iterations, balance=0.05, threads=2) for _ in range(2))
    assert first.plan == second.plan
    assert first.iterations <= iterations


def test_it_ends_on_time() -> None:
    assert ev.solve(city(), balance=0.05, time_limit=0.3).seconds < 1


def test_cancelling_it_while_it_balances_gives_the_plan_so_far(
    caplog: pytest.LogCaptureFixture,
) -> None:
    caplog.set_level("INFO", "evrp_heri")
    cancel = SimpleNamespace(is_set=lambda: any(r.phase == "balance" for r in caplog.records))
    result = solved(city(), 30_000, balance=0.05, cancel=cancel)
    assert 18_000 <= result.iterations < 30_000
    assert result.is_complete
    assert is_within(result, 0.05)


def test_without_it_there_is_no_cost_of_balance() -> None:
    assert solved(city(), 0).balance_cost is None


@pytest.mark.parametrize("method", ["mip", *PAPER_METHODS])
def test_the_other_methods_refuse_it(method: str) -> None:
    with pytest.raises(ev.InputError, match=f'"{method}" does not take `balance`'):
        ev.solve(city(), method=method, balance=0.03)


@pytest.mark.parametrize("share", [-0.01, 3, float("nan"), "3%", True])
def test_what_is_no_share_is_refused(share: Any) -> None:
    with pytest.raises(ev.InputError, match="balance"):
        ev.solve(city(), balance=share)


def test_the_command_takes_per_cent(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    city().write("day.json")
    done = run("solve day.json --balance 5% --max-iterations 8000 --threads 1 --out plan.json")
    same = solved(city(), 8000, balance=0.05)
    assert f"costs {same.balance_cost:,.2f}" in done.output
    assert ev.check(city(), "plan.json").plan == same.plan
    assert "write 3% if that is meant" in run("solve day.json --balance 3").output
