"""What holds for the engine's plan of any mix of all rules."""

from functools import cache
from pathlib import Path

import pytest

import evrp_heri as ev
from tests.support.cases import line_instance
from tests.support.idle import idle_stops
from tests.support.results import assert_a_warm_start_loses_nothing, assert_legal_and_explained
from tests.support.rule_mixes import grid_day, random_day, rest_of_day
from tests.support.studies import quick

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

# The first half have the rules of a working day, and the others those of the grid too.
SEEDS = range(400)


@cache
def solved(seed: int) -> ev.Result:
    day = (random_day if seed < len(SEEDS) / 2 else grid_day)(seed)
    return ev.solve(ev.Instance.from_dict(day), max_iterations=100, threads=1)


def test_the_plan_is_legal_from_its_file_and_says_why_anyone_is_left_out() -> None:
    for seed in SEEDS:
        assert_legal_and_explained(solved(seed), seed)


def test_the_plans_reload_rest_and_end_elsewhere() -> None:
    routes = [route for seed in SEEDS for route in solved(seed).plan.routes]
    assert sum(route.stops[-1].trip not in (None, 1) for route in routes) >= 3
    assert sum(any(route.breaks) for route in routes) >= 3
    assert sum(route.stops[-1].kind == "customer" for route in routes) >= 3
    assert sum(route.stops[0].id != route.stops[-1].id == "D1" for route in routes) >= 1


def test_the_plans_charge_at_depots_and_throttle() -> None:
    stops = [stop for seed in SEEDS for route in solved(seed).plan.routes for stop in route.stops]
    assert sum(stop.charge_start_min is not None for stop in stops) >= 10
    assert sum(stop.max_kw is not None for stop in stops) >= 3


def test_vans_under_way_get_one_route_each_unless_they_are_named_as_stranded() -> None:
    planned, refusals = 0, []
    for seed in range(150):
        instance = ev.Instance.from_dict(rest_of_day(seed))
        try:
            result = ev.solve(instance, max_iterations=100, threads=1)
        except ev.InputError as error:
            refusals += error.problems
        else:
            assert_legal_and_explained(result, seed)
            planned += 1
    assert planned > 50
    assert all("is under way and cannot end its route" in words for words in refusals)


def test_no_stop_is_idle() -> None:
    for seed in SEEDS:
        assert not list(idle_stops(solved(seed).instance, solved(seed).plan)), seed


def test_a_warm_start_loses_nothing() -> None:
    for seed in SEEDS:
        assert_a_warm_start_loses_nothing(solved(seed), seed)


def test_a_plan_for_other_rules_is_a_safe_start() -> None:
    for seed in SEEDS:
        instance = solved(seed).instance
        result = ev.solve(instance, initial=solved(seed - 1 if seed else 1).plan, max_iterations=5)
        assert ev.check(instance, result.plan).is_legal, seed


def inner_stops(route: ev.Route, instance: ev.Instance) -> list[str]:
    """Its customers and reloading depots."""
    returns = next(van.returns for van in instance.vehicle_types if van.id == route.vehicle_type)
    stops = route.stops[1:-1] if returns else route.stops[1:]
    return [stop.id for stop in stops if stop.kind in ("customer", "depot")]


def test_each_route_can_be_charged_again_with_its_reloads() -> None:
    for seed in SEEDS:
        instance = solved(seed).instance
        for route in solved(seed).plan.routes:
            names = inner_stops(route, instance)
            # A depot before or after all customers is a short cut, which no given route can state.
            if names[0].startswith("C") and names[-1].startswith("C"):
                given = {"vehicle_type": route.vehicle_type, "customers": names}
                (again,) = ev.plan_charging(instance, [given], threads=1).plan.routes
                assert inner_stops(again, instance) == names, seed


def test_a_given_reload_is_kept_even_if_it_is_idle() -> None:
    instance = line_instance(van={"reload_depots": ["D"]}, A={"x": 20}, B={"x": 20})
    (route,) = ev.plan_charging(instance, [["A", "D", "B"]]).plan.routes
    assert [stop.id for stop in route.stops] == list("DADBD")


def test_a_study_carries_the_rules_and_resumes_with_them(tmp_path: Path) -> None:
    day = ev.generate("every-rule", 20)
    first, again = (
        ev.study.plugs(day, counts=[1, 2], out=tmp_path, **quick()).rows for _ in range(2)
    )
    assert all(row.is_resumed for row in again)
    assert [row.plan for row in again] == [row.plan for row in first]
    assert any(any(route.breaks) for route in again[0].plan.routes)
    assert ev.check(day.with_overrides(plugs=1), again[0].plan).is_legal


@pytest.mark.parametrize("customers", [0, 1, 12, 90])
def test_every_customer_of_a_generated_day_is_served(customers: int) -> None:
    for seed in range(6):
        day = ev.generate("every-rule", customers, seed=seed)
        assert ev.solve(day, max_iterations=200, threads=1).is_complete, seed
