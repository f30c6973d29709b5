"""No proof is false, whatever plan it starts from, and a false one would raise.

`python -m tests.bound.test_proofs FIRST LAST` tries more seeds than the suite does.
"""

import math
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri import _core
from evrp_heri._exact.bound.pool import Pool
from evrp_heri._exact.mip import solving
from evrp_heri._exact.mip.messages import Report
from tests.support.brute_force.plans import legal_plans
from tests.support.cases import line_instance, line_plan, scattered
from tests.support.mip import solved
from tests.support.mixes import random_mix
from tests.support.traps import random_trap

CASES = Path(__file__).parents[1] / "cases" / "plans"
CLONES = 2


def nobody(instance: ev.Instance) -> ev.Plan:
    return ev.Plan([], [ev.Unserved(customer.id) for customer in instance.customers])


def most_stops_at_a_station(plan: ev.Plan) -> int:
    stops = (stop for route in plan.routes for stop in route.stops)
    return max(Counter(s.id for s in stops if s.kind in ("charge", "swap")).values(), default=0)


def judge(seed: int) -> Counter[str]:
    """Holds the bound and the MIP to each other and to brute force, and counts what was shown."""
    data = random_trap(seed) if seed % 4 else random_mix(seed, most_customers=3)
    data["stations"] = data["stations"][: None if seed % 4 else 2]
    instance, tried = ev.Instance.from_dict(data), legal_plans(data)
    exact = solved(instance, CLONES, max_iterations=100)
    known = [*tried, exact] if exact.is_complete else tried
    best = min((plan.cost for plan in known), default=math.inf)
    slack = 1e-5 + 1e-9 * best

    for plan in tried:
        if exact.bound.condition is None or most_stops_at_a_station(plan.plan) <= CLONES:
            assert exact.bound.lower_bound <= plan.cost + 10 * slack, f"the MIP, seed {seed}"
    poor = [plan.plan for plan in tried if plan.cost > best + slack]
    starts = [nobody(instance), *poor[:1], *poor[1:][-1:]]
    bounds = [ev.bound(instance, threads=1, initial=start).lower_bound for start in starts]
    assert max(bounds) <= best + slack, f"the bound, seed {seed}"
    is_met = math.isfinite(best) and min(bounds) >= best - 0.01
    return Counter(mixes=1, bounds=len(starts), solvable=math.isfinite(best), met=is_met)


def test_no_start_leads_above_brute_force_or_the_mip() -> None:
    shown = sum(map(judge, range(90, 140)), Counter[str]())
    assert shown["bounds"] > 80
    assert shown["met"] > 25


def test_a_start_that_pays_a_huge_penalty_does_not_blur_small_costs() -> None:
    spots = [(28, 4), (25, 2), (20, 1), (22, 3)]
    customers = [ev.Customer(f"C{x}", x=x, y=0, demand=demand) for x, demand in spots]
    customers[1] = replace(customers[1], skip_penalty=1e9)
    van = ev.VehicleType(
        "van", battery_kwh=60, consumption_kwh_per_km=1, load_capacity=8, cost_per_km=0.001
    )
    instance = ev.Instance(
        travel=ev.Euclidean(speed_kmh=60),
        depots=[ev.Depot("D", x=0, y=0)],
        customers=customers,
        vehicle_types=[van],
    )
    found = ev.bound(instance, initial=nobody(instance))
    assert found.lower_bound == pytest.approx(0.001 * (56 + 44))
    assert judge(1854)["met"]


def test_a_route_may_end_at_the_station_where_it_began() -> None:
    found = ev.bound(CASES / "false-proof.json", initial=CASES / "false-proof.poor-plan.json")
    assert found.lower_bound == pytest.approx(158.2152, abs=1e-3)


@pytest.mark.parametrize("row", (CASES / "reference.csv").read_text().split()[1:])
def test_it_stays_below_the_known_plans_of_hard_cases(row: str) -> None:
    name, cost = row.split(",")
    instance = ev.read(CASES / f"{name}.json")
    assert 0 < ev.bound(instance, initial=nobody(instance)).lower_bound <= float(cost) + 1e-4


def test_a_swap_that_the_checker_passes_without_a_pack_is_counted() -> None:
    instant = {"batteries": 0, "swap_min": 0, "recharge_min": 0}
    instance = line_instance(P={"capacity": 0}, S=instant)
    assert solved(instance).cost == pytest.approx(150)
    assert ev.bound(instance, initial=nobody(instance)).lower_bound == pytest.approx(150)


def overstating(monkeypatch: pytest.MonkeyPatch, method: str, spoil: Any) -> None:
    """Passes the answers of one of the pricer's methods through `spoil`."""
    honest = _core.Pricer

    class Pricer:
        def __init__(self, *args: Any) -> None:
            self._honest = honest(*args)

        def __getattr__(self, name: str) -> Any:
            call = getattr(self._honest, name)
            return (lambda *args: spoil(call(*args))) if name == method else call

    monkeypatch.setattr(_core, "Pricer", Pricer)


@pytest.mark.parametrize("customers", [5, 2000])
def test_false_counting_raises(customers: int, monkeypatch: pytest.MonkeyPatch) -> None:
    plan = ev.solve(instance := scattered(customers), max_iterations=1, threads=1).plan
    overstating(monkeypatch, "counting_bounds", lambda bounds: [b + plan.cost for b in bounds])
    with pytest.raises(RuntimeError, match="above a legal cost"):
        ev.bound(instance, initial=plan)


def test_false_pricing_raises(monkeypatch: pytest.MonkeyPatch) -> None:
    overstating(monkeypatch, "price", lambda answer: (answer[0] + 1000, *answer[1:]))
    with pytest.raises(RuntimeError, match="above a legal cost"):
        ev.bound(line_instance(van={"cost_per_hour": 60}), initial=None)


def test_a_false_integer_bound_raises(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(Pool, "cheapest_plan", lambda *_: 1e6)
    with pytest.raises(RuntimeError, match="above a legal cost"):
        ev.bound(line_instance(), initial=line_plan())


def test_a_false_bound_of_the_mip_raises(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(solving, "supervise", lambda job, take, _: take(Report(1, 125.0)))
    with pytest.raises(RuntimeError, match="above a legal cost"):
        solved(line_instance(), initial=line_plan())


if __name__ == "__main__":
    print(sum(map(judge, range(*map(int, sys.argv[1:]))), Counter[str]()))
