"""The paper's four baselines give legal, good and repeatable plans over their whole scope."""

from dataclasses import replace
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.cases import Json, scattered
from tests.support.methods import BASELINES
from tests.support.mixes import random_mix

pytestmark = pytest.mark.parametrize("method", BASELINES)


def mix_in_scope(seed: int) -> ev.Instance:
    """A random mix without the fields that the paper's methods refuse."""
    data: Json = random_mix(seed, most_customers=16)
    del data["vehicle_types"][1:]
    for place in data["customers"] + data["stations"]:
        for field in ("window", "skip_penalty", "batteries", "recharge_min"):
            place.pop(field, None)
        if isinstance(steps := place.get("price_per_kwh"), list):
            place["price_per_kwh"] = steps[0][1]
    return ev.Instance.from_dict(data)


def test_every_plan_in_scope_is_legal_and_costs_what_the_search_thought(method: str) -> None:
    for seed in range(100):
        instance = mix_in_scope(seed)
        result = ev.solve(instance, method=method, max_iterations=2, seed=seed, threads=1)
        assert ev.check(instance, result.plan).is_legal, seed
        assert result.history[-1].cost == pytest.approx(result.cost), seed
        assert all(left_out.reason for left_out in result.plan.unserved), seed


def test_the_search_improves_its_first_plan_to_near_the_default_engines(method: str) -> None:
    instance = scattered(20)
    result = ev.solve(instance, method=method, threads=1)
    assert result.is_complete
    assert result.cost < result.history[0].cost
    assert result.cost < 1.05 * ev.solve(instance, max_iterations=2000, threads=1).cost


def test_vehicles_share_a_scarce_plug(method: str) -> None:
    instance = ev.generate("congested", 25)
    free = ev.solve(instance.with_overrides(plugs=25), method=method, max_iterations=10)
    assert "no_free_plug" in {fault.kind for fault in ev.check(instance, free.plan).violations}
    result = ev.solve(instance, method=method, max_iterations=10)
    assert result.is_complete
    assert ev.check(instance, result.plan).is_legal


def test_a_small_fleet_serves_more_as_the_search_goes_on(method: str) -> None:
    instance = scattered(40)
    instance = replace(instance, vehicle_types=[replace(instance.vehicle_types[0], count=2)])
    result = ev.solve(instance, method=method, max_iterations=20, threads=1)
    assert len(result.plan.routes) == 2
    assert 0 < len(result.missing) < result.history[0].missing


def test_the_plan_depends_on_the_seed_and_not_on_threads_or_an_ample_limit(method: str) -> None:
    def plan(**options: Any) -> ev.Plan:
        return ev.solve(scattered(40), method=method, max_iterations=4, **options).plan

    assert plan(threads=1) == plan(threads=3) == plan(time_limit=1000) != plan(seed=1)
