"""The engine under traffic, lateness, overtime, parking and the limits on a driver's hours."""

import random
from dataclasses import replace
from functools import cache
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri._model.plan import day_min
from tests.support.brute_force.departures import best_plan
from tests.support.line import in_traffic, line
from tests.support.planted import planted_day
from tests.support.results import assert_a_warm_start_loses_nothing, assert_legal_and_explained
from tests.support.timing_mixes import TIMING_RULES, timed_day, tiny_timed_day

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")


def solve(instance: ev.Instance) -> ev.Result:
    return ev.solve(instance, max_iterations=300, threads=1)


def only_route(instance: ev.Instance) -> ev.Route:
    (route,) = solve(instance).plan.routes
    return route


@cache
def mix(seed: int) -> ev.Result:
    day = ev.Instance.from_dict(timed_day(seed, shifts=seed % 4 == 3))
    return ev.solve(day, max_iterations=100, threads=1)


def test_any_mix_of_rules_is_legal_and_survives_a_warm_start() -> None:
    for seed in range(200):
        assert_legal_and_explained(mix(seed), seed)
        assert_a_warm_start_loses_nothing(mix(seed), seed)
    routes = [route for seed in range(200) for route in mix(seed).plan.routes]
    assert sum(bool(route.late_min) for route in routes) >= 5
    assert sum(bool(route.overtime_min) for route in routes) >= 5


@pytest.mark.parametrize("seed", range(30))
def test_a_planted_day_is_served_whole(seed: int) -> None:
    instance = ev.Instance.from_dict(planted_day(seed, timing=True).instance)
    assert ev.solve(instance, max_iterations=1000, threads=1).is_complete


@pytest.mark.parametrize(
    ("seed", "rules"),
    [(60152, ()), (50169, ()), (60510, ("shifts",)), (50303, ("smart", "shifts", "swaps"))],
)
def test_a_tight_planted_route_gets_its_charging(seed: int, rules: tuple[str, ...]) -> None:
    planted = planted_day(seed, 12, timing=True, **dict.fromkeys(rules, True))
    instance = ev.Instance.from_dict(planted.instance)
    assert ev.plan_charging(instance, ev.Plan.from_dict(planted.plan)).is_complete


# The brute force may leave early in order to earn a break by waiting, which the engine never does.
@pytest.mark.parametrize("seed", sorted(set(range(50)) - {10, 40}))
def test_no_order_and_no_departure_on_a_grid_is_better(seed: int) -> None:
    data = tiny_timed_day(
        seed, [r for r in TIMING_RULES if random.Random(f"{seed}{r}").random() < 0.5]
    )
    priorities = {customer["id"]: customer.get("priority", 0) for customer in data["customers"]}

    def left_out(plan: ev.Plan) -> tuple[int, int]:
        return sum(priorities[own.id] for own in plan.unserved), len(plan.unserved)

    found, best = solve(ev.Instance.from_dict(data)), best_plan(data, grid_min=5)
    assert (left_out(found.plan), found.cost) <= (left_out(best), best.cost + 1e-5)


def test_a_paid_driver_leaves_after_the_rush() -> None:
    day = in_traffic(line({"A": 30}, {}, cost_per_hour=60, shift=[0, 300]), {0: 0.5, 100: 1})
    assert [stop.start_min for stop in only_route(day).stops] == [100, 130, 160]


@pytest.mark.parametrize(("rush", "chosen"), [((30, 70), "S"), ((90, 130), "T")])
def test_a_charge_falls_into_the_slow_hours(rush: tuple[int, int], chosen: str) -> None:
    van = {"battery_kwh": 140, "initial_kwh": 100, "cost_per_hour": 60, "start_at": "D"}
    day = line({"A": 140}, {"S": 30, "T": 90}, returns=False, **van)
    route = only_route(in_traffic(day, {rush[0]: 0.25, rush[1]: 1}))
    assert [stop.id for stop in route.stops] == ["D", chosen, "A"]
    assert route.stops[-1].start_min == pytest.approx(180)


def test_a_break_falls_into_the_slow_hours() -> None:
    rest = {"duration_min": 30, "window": [10, 90]}
    day = line({"A": 100}, {}, cost_per_hour=60, start_at="D", returns=False, breaks=[rest])
    route = only_route(in_traffic(day, {50: 0.2, 80: 1}))
    assert (*route.breaks, route.stops[-1].start_min) == pytest.approx((50, 130))


@pytest.mark.parametrize(("price", "vans"), [(1, 1), (100, 2)])
def test_lateness_is_weighed_against_another_van(price: float, vans: int) -> None:
    order = {"window": [0, 10], "service_min": 2, "late_cost_per_min": price}
    result = solve(line({"A": 10, "B": 10}, {}, fixed_cost=100, A=order, B=order))
    assert (len(result.plan.routes), result.cost) == (vans, pytest.approx({1: 122, 2: 240}[vans]))


def test_dear_lateness_is_still_taken_where_it_pays() -> None:
    order = {"window": [0, 10], "service_min": 0.5, "late_cost_per_min": 100}
    day = line({"A": 10, "B": 10}, {}, fixed_cost=100, A=order, B=order)
    apart = ev.plan_charging(day, [["A"], ["B"]]).plan
    assert ev.solve(day, initial=apart, max_iterations=300).cost == pytest.approx(170)


def test_overtime_spreads_the_work() -> None:
    order = {"service_min": 100}
    day = line({"A": 5, "B": 5}, {}, cost_per_hour=[[0, 6], [120, 60]], A=order, B=order)
    assert solve(day).cost == pytest.approx(2 * (10 + 11))


def test_one_address_is_parked_at_once() -> None:
    orders = {name: {"setup_min": 10} for name in "ABC"}
    day = line({"A": 5, "B": 8, "C": 5}, {}, cost_per_hour=60, fixed_cost=50, **orders)
    assert solve(day).cost == pytest.approx(50 + 16 + 16 + 2 * 10)


def test_no_van_leaves_early_to_earn_its_break_by_waiting() -> None:
    orders = {name: {"service_min": 100, "window": [600, 1400]} for name in "ABCE"}
    rest = {"duration_min": 30, "after_min": [180, 360]}
    route = only_route(line(dict.fromkeys(orders, 10), {}, count=1, breaks=[rest], **orders))
    assert route.stops[0].start_min == 590
    assert route.stops[-1].start_min == pytest.approx(590 + 20 + 400 + 30)


@pytest.mark.parametrize("level", [500, 300], ids=["full", "charged in the yard"])
def test_a_break_on_the_first_leg_is_no_reason_to_leave_early(level: float) -> None:
    van = {"initial_kwh": level, "breaks": [{"duration_min": 30, "after_min": [180, 200]}]}
    day = line({"A": 190}, {"Y": -50}, D={"charger": "Y"}, A={"window": [700, 900]}, **van)
    route = only_route(day)
    assert route.stops[0].start_min == pytest.approx(700 - 190 - 30)


def test_an_unpaid_wait_buys_slack() -> None:
    first, second = {"window": [100, 200]}, {"window": [400, 430]}
    day = line({"A": 10, "B": 20}, {}, count=1, A=first, B=second)
    assert only_route(day).stops[1].start_min == pytest.approx(170)
    paid = replace(day, vehicle_types=[replace(day.vehicle_types[0], cost_per_hour=1)])
    assert only_route(paid).stops[1].start_min == pytest.approx(200)


def test_a_break_goes_where_it_leaves_most_slack() -> None:
    first, second = {"window": [0, 115], "service_min": 30}, {"window": [150, 400]}
    rest = {"duration_min": 30, "window": [20, 140]}
    day = line({"A": 80, "B": 90}, {}, cost_per_hour=60, breaks=[rest], A=first, B=second)
    assert only_route(day).stops[1].start_min == pytest.approx(80)


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"max_driving_min": 100}, "max-driving", "drive for 120 minutes, the limit is 100"),
        (
            {"A": {"window": [0, 30], "late_min": 20}},
            "window",
            "01:00, its late_min runs out at 00:50",
        ),
        ({"shift": [0, 110]}, "shift", "it would be back at 02:00"),
    ],
)
def test_the_reason_names_the_rule(fields: dict[str, Any], code: str, words: str) -> None:
    day = line({"A": 30}, {}, **{"shift": [0, 130]} | fields)
    (left_out,) = solve(in_traffic(day, {0: 0.5})).plan.unserved
    assert left_out.code == code
    assert words in left_out.reason


def test_days_are_evened_out_in_traffic_too() -> None:
    day = in_traffic(ev.generate("city", 60, seed=4), {450: 0.5, 570: 1, 960: 0.6})

    def gap_min(**options: Any) -> float:
        routes = ev.solve(day, max_iterations=8000, threads=1, **options).plan.routes
        return max(map(day_min, routes)) - min(map(day_min, routes))

    assert gap_min(balance=0.05) < 0.6 * gap_min()
