"""The engine beside exhaustive search, on cases small enough for it."""

import math
import random
from functools import cache
from itertools import combinations, pairwise, permutations

import pytest

import evrp_heri as ev
from tests.support.brute_force.routes import cheapest_lone_trip, only
from tests.support.mixes import random_mix


def test_a_customer_is_called_unservable_only_when_brute_force_agrees() -> None:
    crowded_out = ("vehicles are in use", "could go alone", "skip penalty")
    verdicts = 0
    for seed in range(150):
        data = random_mix(seed)
        plan = ev.solve(ev.Instance.from_dict(data), max_iterations=100, threads=1).plan
        reasons = {left_out.id: left_out.reason for left_out in plan.unserved}
        for customer in data["customers"]:
            reason = reasons.get(customer["id"])
            if reason and not any(words in reason for words in crowded_out):
                assert cheapest_lone_trip(data, customer) == math.inf, (seed, reason)
                verdicts += 1
    assert verdicts > 50


@pytest.mark.parametrize("seed", range(60))
def test_no_lone_trip_that_brute_force_finds_is_cheaper(seed: int) -> None:
    data = random_mix(seed)
    for customer in data["customers"][:1]:
        result = ev.solve(ev.Instance.from_dict(only(data, customer)), max_iterations=100)
        cost = result.cost if result.is_complete else math.inf
        assert cost <= cheapest_lone_trip(data, customer) + 1e-5


@pytest.mark.parametrize("seed", range(10))
def test_routes_are_optimal_on_seven_customers(seed: int) -> None:
    draw = random.Random(seed)
    spots = [(draw.uniform(-50, 50), draw.uniform(-50, 50)) for _ in range(7)]
    demands = [draw.randint(1, 6) for _ in spots]

    def length(order: tuple[int, ...]) -> float:
        return sum(
            math.dist(*leg) for leg in pairwise([(0, 0), *(spots[c] for c in order), (0, 0)])
        )

    @cache
    def least(left: frozenset[int]) -> float:
        groups = (g for size in range(len(left)) for g in combinations(left, size + 1))
        costs = (
            20 + min(map(length, permutations(group))) + least(left - set(group))
            for group in groups
            if min(left) in group and sum(demands[c] for c in group) <= 12
        )
        return min(costs, default=0)

    van = ev.VehicleType(
        "van", battery_kwh=1, consumption_kwh_per_km=0, load_capacity=12, fixed_cost=20
    )
    x, y = zip(*spots, strict=True)
    instance = ev.Instance(
        travel=ev.Euclidean(speed_kmh=40),
        depots=[ev.Depot("D", x=0, y=0)],
        vehicle_types=[van],
        customers=ev.Customer.from_arrays(id=list("ABCEFGH"), x=x, y=y, demand=demands),
    )
    result = ev.solve(instance, max_iterations=3000, threads=1)
    assert result.cost == pytest.approx(least(frozenset(range(7))))
