"""Plans large enough to be searched in parts."""

from dataclasses import replace

import pytest

import evrp_heri as ev
from tests.support.cases import scattered
from tests.support.mixes import random_mix


@pytest.mark.parametrize("threads", [1, 2, 16])
def test_parts_that_share_plugs_join_into_a_better_legal_plan(threads: int) -> None:
    instance = scattered(600)
    result = ev.solve(instance, max_iterations=4000, threads=threads)
    assert ev.check(instance, result.plan).is_legal
    assert result.is_complete
    assert result.cost < 0.99 * result.history[0].cost
    assert ev.solve(instance, max_iterations=4000, threads=threads).plan == result.plan


@pytest.mark.parametrize("seed", range(12))
def test_a_large_random_mix_passes_the_checker(seed: int) -> None:
    instance = ev.Instance.from_dict(random_mix(seed, most_customers=400))
    result = ev.solve(instance, max_iterations=500, seed=seed, threads=2)
    assert ev.check(instance, result.plan).violations == ()


def test_one_very_long_route_is_planned() -> None:
    instance = scattered(1000)
    (van,) = instance.vehicle_types
    endless = replace(van, shift=(0, 1e9), battery_kwh=60, count=1)
    result = ev.solve(replace(instance, vehicle_types=[endless]), max_iterations=20)
    assert result.is_complete


def test_the_useful_stations_are_found_among_many() -> None:
    instance = ev.generate("region", 200, stations=600)
    result = ev.solve(instance, max_iterations=300, threads=1)
    assert result.is_complete
    assert any(stop.kind == "charge" for route in result.plan.routes for stop in route.stops)


def test_the_search_goes_on_from_an_initial_plan() -> None:
    instance = scattered(300)
    good = ev.solve(instance, max_iterations=2000, threads=2)
    again = ev.solve(instance, initial=good.plan, max_iterations=1000, seed=1, threads=2)
    assert again.history[0].cost == pytest.approx(good.cost)
    assert again.cost < good.cost


def test_a_start_with_one_broken_route_keeps_the_others_without_any_time() -> None:
    instance = scattered(300)
    good = ev.solve(instance, max_iterations=2000, threads=1).plan
    first = good.routes[0]
    late = replace(first, stops=[*first.stops[:-1], replace(first.stops[-1], start_min=1e4)])
    start = replace(good, routes=[late, *good.routes[1:]], cost=None)
    again = ev.solve(instance, initial=start, time_limit=0, threads=1)
    assert again.is_complete
    assert again.cost <= good.cost + 1e-6 * good.cost + 0.05 * first.cost
