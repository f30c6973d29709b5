"""Charging for routes that come from elsewhere."""

import re
from dataclasses import replace

import pytest

import evrp_heri as ev
from tests.support.cases import line_instance
from tests.support.mixes import random_mix


def customer_lists(plan: ev.Plan) -> list[list[str]]:
    return [[stop.id for stop in route.stops if stop.kind == "customer"] for route in plan.routes]


def test_the_order_is_kept_and_the_cheapest_charge_is_found() -> None:
    result = ev.plan_charging(line_instance(), [["B", "A"]])
    assert customer_lists(result.plan) == [["B", "A"]]
    assert result.cost == pytest.approx(124)


def test_routes_share_the_plugs() -> None:
    # The plug can be had only at minute 50, so the second van has to swap.
    instance = line_instance(P={"capacity": 1, "window": [50, 50]})
    result = ev.plan_charging(instance, [["A"], ["B"]])
    assert result.cost == pytest.approx(240 + 4 + 30)


def test_a_customer_on_no_route_is_unserved() -> None:
    result = ev.plan_charging(line_instance(), [[], ["A"]])
    assert customer_lists(result.plan) == [["A"]]
    assert result.plan.unserved == (ev.Unserved("B", "not on any given route"),)
    assert not result.is_complete


def test_a_given_vehicle_type_is_kept_and_a_missing_one_chosen() -> None:
    instance = line_instance()
    (van,) = instance.vehicle_types
    instance = replace(instance, vehicle_types=[replace(van, id="dear", fixed_cost=99), van])
    result = ev.plan_charging(instance, [{"vehicle_type": "dear", "customers": ["A"]}, ["B"]])
    assert [route.vehicle_type for route in result.plan.routes] == ["dear", "van"]


def test_an_undrivable_route_is_named_with_its_reason() -> None:
    with pytest.raises(ev.UndrivableError, match="route 3 cannot be driven") as caught:
        ev.plan_charging(line_instance(B={"x": 150}), [["A"], [], ["B"]])
    assert list(caught.value.reasons) == [2]
    assert "kWh" in caught.value.reasons[2]


@pytest.mark.parametrize("seed", range(60))
def test_the_routes_of_a_legal_plan_can_be_charged(seed: int) -> None:
    instance = ev.Instance.from_dict(random_mix(seed))
    plan = ev.solve(instance, max_iterations=60, threads=1).plan
    routes = [
        {"vehicle_type": route.vehicle_type, "customers": customers}
        for route, customers in zip(plan.routes, customer_lists(plan), strict=True)
    ]
    result = ev.plan_charging(instance, routes, max_iterations=200, threads=1)
    assert customer_lists(result.plan) == customer_lists(plan)
    assert ev.check(instance, result.plan).is_legal


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([["A", "Z"]], 'routes[0]: unknown customer "Z"'),
        ([["P", "A"]], '"P" is a station'),
        ([["A", "D", "D"]], '"D" is a depot; list it at an end'),
        ([["A", "D", "B"]], '"D" is not one of the reload_depots of "van"'),
        ([[1]], 'unknown customer "1"; a number is taken as an id'),
        ([["A"], ["A"]], 'routes[1]: "A" is already on routes[0]'),
        ([[1.5]], "routes[0].customers[0]: must be text or a whole number"),
        ([[True]], "must be text or a whole number"),
        ([[float("nan")]], "must be text or a whole number"),
        (["AB"], "routes[0]: customers must be a list"),
        ({"van": ["A"]}, "routes must be a list"),
        ("routes.json", "routes.json: cannot be read"),
        ([{"customers": ["A"], "vehicle_type": "vann"}], 'did you mean "van"'),
    ],
)
def test_bad_routes_are_refused(routes: object, message: str) -> None:
    with pytest.raises(ev.InputError, match=re.escape(message)):
        ev.plan_charging(line_instance(), routes)


@pytest.mark.parametrize("routes", [[], [{"vehicle_type": "van", "customers": []}]])
def test_a_van_under_way_is_brought_home_without_customers(routes: list[object]) -> None:
    instance = line_instance(van={"start_at": "A", "initial_kwh": 5}, S={"capacity": 0})
    (home,) = ev.plan_charging(instance, routes).plan.routes
    assert [(stop.id, stop.added_kwh) for stop in home.stops] == [
        ("A", None),
        ("P", pytest.approx(7)),
        ("D", None),
    ]


def test_a_van_under_way_may_begin_by_reloading() -> None:
    instance = line_instance(van={"start_at": "P", "reload_depots": ["D"], "battery_kwh": 40})
    given = {"vehicle_type": "van", "customers": ["D", "A"]}
    (driven,) = ev.plan_charging(instance, [given]).plan.routes
    assert [stop.id for stop in driven.stops] == list("PDAD")
