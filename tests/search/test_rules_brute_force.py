"""The engine beside exhaustive search, under each rule of a working day and each pair of them."""

from functools import cache
from itertools import combinations, product

import pytest

import evrp_heri as ev
from tests.support.brute_force.rules import best_plan
from tests.support.rule_mixes import GRID_RULES, RULES, tiny_day, tiny_grid_day

# The rules that a depot's charger, a load's weight and a van under way have most to do with.
PARTNERS = ("reload_depots", "pickup", "breaks", "end_kwh", "returns", "dimensions")
# Seeds from 1,000 on are days that need charging.
CASES = [
    *((seed, (rule,)) for rule in RULES for seed in range(4)),
    *enumerate(combinations(RULES, 2), 100),
    *((seed, RULES) for seed in range(200, 206)),
    *((seed, (rule,)) for rule in GRID_RULES for seed in range(1000, 1003)),
    *enumerate(combinations(GRID_RULES, 2), 1100),
    *enumerate(product(("charger", "load_kwh_per_km", "start_at"), PARTNERS), 1200),
]
IDS = [f"{'all' if rules == RULES else '+'.join(rules)}-{seed}" for seed, rules in CASES]


@cache
def exhausted(seed: int, rules: tuple[str, ...]) -> ev.Verdict:
    data = (tiny_day if seed < 1000 else tiny_grid_day)(seed, rules)
    verdict = ev.check(ev.Instance.from_dict(data), best_plan(data))
    assert verdict.is_legal, verdict.summary()
    return verdict


@pytest.mark.parametrize("rule", [*RULES, *GRID_RULES])
def test_the_rule_changes_the_best_plan_of_some_case(rule: str) -> None:
    cases = ((seed, rules) for seed, rules in CASES if rule in rules)
    assert any(
        abs(
            exhausted(seed, rules).cost - exhausted(seed, tuple(r for r in rules if r != rule)).cost
        )
        > 0.01
        for seed, rules in cases
    )


@pytest.mark.parametrize(("seed", "rules"), CASES, ids=IDS)
def test_brute_force_finds_no_better_plan(seed: int, rules: tuple[str, ...]) -> None:
    best = exhausted(seed, rules)
    result = ev.solve(best.instance, max_iterations=1000, threads=1)
    assert (len(result.missing), result.cost) <= (len(best.missing), best.cost + 1e-4)


@pytest.mark.parametrize(("seed", "rules"), CASES, ids=IDS)
def test_brute_force_finds_no_better_charging(seed: int, rules: tuple[str, ...]) -> None:
    best = exhausted(seed, rules)
    ends = {van.id: -1 if van.returns else None for van in best.instance.vehicle_types}
    routes = [
        {
            "vehicle_type": route.vehicle_type,
            "customers": [s.id for s in route.stops[1 : ends[route.vehicle_type]] if s.id != "S"],
        }
        for route in best.plan.routes
    ]
    assert ev.plan_charging(best.instance, routes, threads=1).cost <= best.cost + 1e-4
