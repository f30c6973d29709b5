"""The MIP beside exhaustive search and the default engine."""

import math

import pytest

import evrp_heri as ev
from tests.support.brute_force.queues import cheapest_plan, crowded
from tests.support.brute_force.routes import cheapest_lone_trip, only
from tests.support.mip import solved
from tests.support.mixes import random_mix


@pytest.mark.parametrize(
    ("seed", "charging"), [(3, "partial"), (5, "partial"), (0, "full"), (1, "full")]
)
def test_it_equals_brute_force_where_the_plugs_change_the_optimum(seed: int, charging: str) -> None:
    costs = []
    for plugs in (1, 2, None):
        data = crowded(seed, plugs, charging)
        result = solved(data, clones=3)
        assert result.cost == pytest.approx(cheapest_plan(data))
        assert result.bound.is_final
        assert result.bound.lower_bound == pytest.approx(result.cost)
        costs.append(result.cost)
    assert costs[0] > costs[2] + 1


def test_no_lone_trip_that_brute_force_finds_is_cheaper() -> None:
    equal = 0
    for seed in range(40):
        data = random_mix(seed)
        data["stations"] = data["stations"][:2]
        for customer in data["customers"][:1]:
            result = solved(only(data, customer), clones=2)
            cost = result.cost if result.is_complete else math.inf
            tried = cheapest_lone_trip(data, customer)
            # Brute force knows only two sizes of charge and never waits for a price.
            assert cost <= tried + 1e-5, seed
            assert result.bound.lower_bound == pytest.approx(cost, abs=1e-4), seed
            equal += cost == pytest.approx(tried)
    assert equal > 30


@pytest.mark.parametrize("seed", range(30))
def test_the_engine_finds_no_better_plan_within_the_clones(seed: int) -> None:
    data = random_mix(seed, most_customers=4)
    instance = ev.Instance.from_dict(data | {"stations": data["stations"][:1]})
    rival = ev.solve(instance, max_iterations=200, threads=1)
    stops = sum(s.kind in ("charge", "swap") for r in rival.plan.routes for s in r.stops)
    result = solved(instance, clones=max(stops, 1))
    assert result.bound.is_final
    assert (len(result.missing), result.cost) <= (len(rival.missing), rival.cost + 1e-5)
    proven = result.cost if result.is_complete else math.inf
    assert result.bound.lower_bound == pytest.approx(proven, abs=1e-4)
