"""`priority` decides who is left out when not all fit."""

import random

import pytest

import evrp_heri as ev
from tests.support.brute_force.shares import shares, small_day
from tests.support.line import line


def solved(instance: ev.Instance, iterations: int = 2000, **options: object) -> ev.Result:
    return ev.solve(instance, max_iterations=iterations, threads=1, **options)


def lost(result: ev.Result) -> tuple[int, int]:
    left_out = [c for c in result.instance.customers if c.id in result.missing]
    return sum(customer.priority for customer in left_out), len(left_out)


def one_for_two() -> ev.Instance:
    """The van carries either A, or B and C."""
    goods = {"A": {"demand": 2, "priority": 1}, "B": {"demand": 1}, "C": {"demand": 1}}
    return line({"A": 50, "B": 1, "C": 2}, {}, count=1, load_capacity=2, **goods)


@pytest.mark.parametrize("seed", range(40))
def test_brute_force_leaves_out_no_less(seed: int) -> None:
    data, rng = small_day(seed, 8, count=1 + seed % 2, load_capacity=8), random.Random(seed)
    for customer in data["customers"]:
        customer["priority"] = rng.choice([[0, 0, 1, 2, 3], [0, 1, 49, 50, 100]][seed // 20])
    *best, cost = min(
        (sum(c["priority"] for c in left_out), len(left_out), sum(tour.cost for tour in tours))
        for tours, left_out in shares(data)
    )
    result = solved(ev.Instance.from_dict(data))
    assert (*lost(result), result.cost) == pytest.approx((*best, cost))


def test_a_fleet_that_is_too_small_carries_the_most_priority() -> None:
    data, rng = (
        small_day(0, 120, count=8, load_capacity=20, max_duration_min=2000),
        random.Random(0),
    )
    for customer in data["customers"]:
        customer["priority"] = rng.choice([0, 1, 5, 20, 100])
    # One knapsack as large as all the vans together.
    most = [0] * (8 * 20 + 1)
    for size, priority in ((c["demand"], c["priority"]) for c in data["customers"]):
        most[size:] = map(max, most[size:], [value + priority for value in most])
    least_lost = sum(customer["priority"] for customer in data["customers"]) - most[-1]
    assert lost(solved(ev.Instance.from_dict(data), 20_000))[0] == least_lost


def test_one_with_a_priority_goes_before_two_without_and_they_are_told() -> None:
    result = solved(one_for_two())
    assert result.missing == ("B", "C")
    for left_out in result.plan.unserved:
        assert left_out.reason.startswith("1 customer with a priority above its 0 comes first; ")
        assert left_out.code == "fleet"


def test_a_plan_to_start_from_that_serves_more_does_not_win() -> None:
    seen: list[ev.Progress] = []
    result = solved(one_for_two(), initial=[["B", "C"]], on_progress=seen.append)
    assert result.missing == ("B", "C")
    assert result.history[-1].missing == seen[-1].missing == 2


def test_one_that_no_van_could_serve_is_not_told_of_priorities() -> None:
    day = line({"A": 5, "B": 9}, {}, count=1, load_capacity=2, A={"priority": 9}, B={"demand": 3})
    assert "priority" not in solved(day).plan.unserved[0].reason


def test_goods_on_board_go_before_any_priority() -> None:
    van = {"count": 1, "max_stops": 1, "start_at": "D"}
    goods = {"A": {"demand": 1, "on_board": "van"}, "B": {"priority": 100}}
    assert solved(line({"A": 50, "B": 1}, {}, **van, **goods)).missing == ("B",)
