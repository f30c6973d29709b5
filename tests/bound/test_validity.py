"""The bound never exceeds the cost of a legal, complete plan."""

import math
import random
from dataclasses import replace
from itertools import count
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri import _core
from evrp_heri._exact.bound.pricing import Answer, Pricing
from evrp_heri._exact.bound.warm_start import first_columns
from evrp_heri._solver.prepared import prepared
from tests.support.brute_force.routes import cheapest_lone_trip, only
from tests.support.cases import scattered
from tests.support.mixes import random_mix


def unaided(instance: ev.Instance, time_limit: float = 20) -> ev.Bound:
    """The bound from a plan that serves nobody, so that no good plan's cost caps it."""
    nobody = ev.Plan([], [ev.Unserved(customer.id) for customer in instance.customers])
    return ev.bound(instance, time_limit=time_limit, threads=1, initial=nobody)


def solvable(seed: int) -> ev.Result:
    """A plan for a random mix, in which those that the search leaves out are made optional."""
    instance = ev.Instance.from_dict(random_mix(seed, 8))
    result = ev.solve(instance, max_iterations=300, threads=1)
    customers = [
        replace(c, skip_penalty=500) if c.id in result.missing else c for c in instance.customers
    ]
    eased = replace(instance, customers=customers)
    return ev.solve(eased, max_iterations=100, threads=1, initial=result.plan)


def test_it_stays_below_the_plans_of_random_mixes_and_mostly_meets_them() -> None:
    met = 0
    for seed in range(60):
        result = solvable(seed)
        found = unaided(result.instance)
        assert found.lower_bound <= result.cost + 1e-6, seed
        assert found.is_final
        assert found.condition is None
        met += found.lower_bound >= result.cost - 0.01
    assert met > 30


@pytest.mark.parametrize("time_limit", [0, 0.001, 0.004])
def test_it_holds_when_stopped_early(time_limit: float) -> None:
    for seed in range(60, 100):
        result = solvable(seed)
        assert 0 <= unaided(result.instance, time_limit).lower_bound <= result.cost + 1e-6, seed


@pytest.mark.parametrize("last_call", [0, 1, 5, 10, 20, 40])
def test_it_holds_wherever_it_is_cancelled(last_call: int, monkeypatch: pytest.MonkeyPatch) -> None:
    ask, calls = Pricing._ask, count()

    def cancelling(self: Pricing, *args: Any, **options: Any) -> Answer:
        if next(calls) == last_call:
            self._pricer.cancel()
        return ask(self, *args, **options)

    monkeypatch.setattr(Pricing, "_ask", cancelling)
    instance = scattered(14)
    cost = ev.solve(instance, max_iterations=500, threads=1).cost
    assert 0 < unaided(instance).lower_bound <= cost + 1e-6


def test_it_stays_below_every_lone_trip_that_brute_force_finds() -> None:
    trips = 0
    for seed in range(80):
        data = random_mix(seed)
        for customer in data["customers"][:1]:
            cost = cheapest_lone_trip(data, customer)
            found = unaided(ev.Instance.from_dict(only(data, customer)))
            assert found.lower_bound <= cost + 1e-6, seed
            trips += math.isfinite(cost)
    assert trips > 30


def test_the_walks_stay_below_the_plans_of_random_mixes() -> None:
    raised = 0
    for seed in range(100, 140):
        result = solvable(seed)
        pricer = _core.Pricer(prepared(result.instance).model, 20, 1)
        counted = pricer.counting_bounds()
        _, bounds, _ = pricer.ascend([0.0] * (len(counted) - 1), counted, 2 * result.cost + 1, 0.02)
        assert min(counted) <= min(bounds) <= result.cost + 1e-6, seed
        raised += min(bounds) > min(counted)
    assert raised > 15


def pricing_faults(seed: int) -> list[str]:
    """The routes of a plan that undercut what pricing says, under duals that favour them."""
    result, draw, faults = solvable(seed), random.Random(seed), []
    instance = result.instance
    pricer = _core.Pricer(prepared(instance).model, 60, 1)
    for route in first_columns(instance, result.plan):
        duals = [draw.uniform(-300, 0) for _ in instance.customers]
        for customer in route.customers:
            duals[customer] = draw.uniform(0.5, 3) * route.cost / len(route.customers)
        value = route.cost - sum(duals[customer] for customer in route.customers)
        question = {"vehicle_type": route.vehicle_type, "weight": 1, "duals": duals}
        question |= {"below": value + 1e-4, "most_columns": 1000}
        for width in (0, 1, 3, 1000):
            if pricer.price(question | {"mode": "exact", "width": width})[0] > value + 1e-6:
                faults.append(f"{route} at width {width}")
        listed = pricer.price(question | {"mode": "enumeration", "width": 10**6})[2]
        if not any(tuple(c) == route.customers and cost <= route.cost + 1e-6 for cost, c in listed):
            faults.append(f"{route} is not listed")
    return faults


def test_pricing_misses_no_legal_route_however_narrow() -> None:
    for seed in range(140, 220):
        assert not pricing_faults(seed), seed
