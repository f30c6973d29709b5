"""The checker on smart charging and several shifts, against figures worked out by hand."""

from dataclasses import replace

import pytest

import evrp_heri as ev
from tests.support.cases import Json
from tests.support.line import errand, line, plan_of, route, yard

# 5 kWh by minute 10, nothing until 30, and 15 kWh by minute 45.
PAUSED = [(0, 30), (10, 0), (30, 60)]
# Both take 60 kW, one on each charger, and overlap from minute 10 to 20.
PAIR = plan_of(errand("A", 60, 0), errand("B", 60, 10, charger="Z"))
DAYS: Json = {"shifts": [[60, 100], [200, 300]], "count": 2}
MONDAY = errand("A", 60, 0, 25, vehicle=0)
SHARED: Json = {"Z": {"site": "Y"}}


def one(**charge: object) -> ev.Plan:
    return plan_of(errand("A", 60, 0, 20, **charge))


@pytest.mark.parametrize(
    ("changes", "plan", "end_min", "charging"),
    [
        ({"Y": {"price_per_kwh": [[0, 1], [8, 9], [30, 2]]}}, one(max_kw_steps=PAUSED), 45, 43),
        ({"Y": {"setup_min": 12, "price_per_kwh": 1}}, one(max_kw_steps=PAUSED), 50, 20),
        ({"Y": {"power_kw": [[0, 60], [0.25, 20]]}}, one(max_kw_steps=PAUSED), 55, 0),
        # It is over as the pause begins.
        ({}, one(max_kw_steps=[(0, 60), (20, 0)]), 20, 0),
        ({"Y": {"efficiency": 0.8, "price_per_kwh": 2}}, one(), 20, 50),
        ({"Y": {"current": "ac"}, "max_ac_kw": 24}, one(), 50, 0),
        ({"max_ac_kw": 24}, one(), 20, 0),
        ({"Y": {"min_kw": 30}}, one(max_kw_steps=PAUSED), 45, 0),
        # The vehicle's own limit is no throttle.
        ({"Y": {"min_kw": 30}, "max_charge_kw": 20}, one(), 60, 0),
        ({"Z": {"power_kw": 30, "price_per_kwh": 3}}, one(charger="Z"), 40, 60),
        ({"Y": {"windows": [[0, 0], [90, 99]]}, "leave_kwh": 20}, one(), 20, 0),
    ],
)
def test_a_charge_ends_and_costs_as_worked_out(
    changes: Json, plan: ev.Plan, end_min: float, charging: float
) -> None:
    verdict = ev.check(yard(**changes), plan)
    assert verdict.violations == ()
    assert verdict.plan.routes[0].stops[0].charge_end_min == pytest.approx(end_min)
    assert (verdict.plan.costs.charging, verdict.cost) == pytest.approx((charging, charging + 20))


@pytest.mark.parametrize(
    ("changes", "peaks"),
    [
        ({"Y": {"peak_cost_per_kw": 2}}, 120),
        ({"Y": {"peak_cost_per_kw": 2}, "Z": {"peak_cost_per_kw": 1}}, 180),
        (SHARED | {"Y": {"peak_cost_per_kw": 2}}, 240),
        (SHARED | {"Y": {"peak_cost_per_kw": 2, "peak_paid_kw": 100}}, 40),
        (SHARED | {"Y": {"peak_cost_per_kw": 2, "peak_paid_kw": 130}}, 0),
        ({"Y": {"peak_cost_per_kw": 1}, "Z": {"site": "Y", "efficiency": 0.75}}, 140),
        # 120 + 5 at minute 15, and the building's own 50 is paid anyway.
        (SHARED | {"Y": {"peak_cost_per_kw": 1, "site_load_kw": [[0, -9], [15, 5], [70, 50]]}}, 75),
        (SHARED | {"Y": {"peak_cost_per_kw": 1, "site_load_kw": -30, "site_kw": 90}}, 90),
    ],
)
def test_the_peak_is_paid_once_a_site(changes: Json, peaks: float) -> None:
    verdict = ev.check(yard(**changes), PAIR)
    assert verdict.violations == ()
    assert (verdict.plan.costs.peaks, verdict.cost) == pytest.approx((peaks, peaks + 40))


def test_a_vehicle_starts_its_next_route_with_what_it_brought_home() -> None:
    plan = plan_of(errand("B", 200, 80, 15, vehicle=0), MONDAY)
    verdict = ev.check(yard(**DAYS, fixed_cost=7), plan)
    assert (verdict.violations, verdict.cost) == ((), 2 * (20 + 7))
    first = verdict.plan.routes[0].stops[0]
    assert (first.arrival_kwh, first.departure_kwh, verdict.plan.routes[0].vehicle) == (5, 20, 0)


def test_start_at_and_its_exemptions_are_for_the_first_route() -> None:
    day = yard(shifts=DAYS["shifts"], start_at="A", initial_kwh=15, leave_kwh=30)
    home = replace(route(("A", 60), ("A", 60), ("D", 70)), vehicle=0)
    assert ev.check(day, plan_of(home, errand("B", 210, 70, 25, vehicle=0))).is_legal
    (low,) = ev.check(day, plan_of(home, errand("B", 210, 70, 24, vehicle=0))).violations
    assert (low.kind, low.route, low.amount) == ("leaves_low", 1, 1)


def test_a_route_has_a_start_for_each_break_of_the_week() -> None:
    rests = [{"duration_min": 5, "window": window} for window in ([60, 65], [200, 205])]
    stops = route(("D", 200), ("B", 215), ("D", 225)).stops
    day, rested = yard(**DAYS, initial_kwh=60, breaks=rests), ev.Route("van", stops, vehicle=0)
    assert ev.check(day, plan_of(replace(rested, breaks=[None, 200]))).is_legal
    assert not ev.check(day, plan_of(rested)).is_legal


def test_the_checked_plan_names_a_charger_and_a_vehicle_only_where_there_is_a_choice() -> None:
    assert [r.stops[0].charger for r in ev.check(yard(), PAIR).plan.routes] == ["Y", "Z"]
    (plain,) = ev.check(yard(D={"charger": "Y"}), one(charger="Y", vehicle=3)).plan.routes
    assert (plain.stops[0].charger, plain.vehicle) == (None, None)
    assert ev.check(yard(**DAYS), one()).plan.routes[0].vehicle == 0


@pytest.mark.parametrize(
    ("changes", "plan", "kind", "amount"),
    [
        ({"Y": {"min_kw": 34}}, one(max_kw_steps=PAUSED), "below_min_kw", 4),
        ({"Y": {"min_kw": 34}}, one(max_kw=25), "below_min_kw", 9),
        ({}, one(max_kw_steps=[(0, 60), (15, 0)]), "charge_never_ends", 5),
        ({}, one(max_kw_steps=[(0, 0), (47, 60)]), "charge_outside_stop", 7),
        ({"Y": {"current": "ac"}, "max_ac_kw": 15}, one(), "charge_outside_stop", 20),
        ({"leave_kwh": 26}, one(), "leaves_low", 6),
        ({"D": {"charger": ["Y"]}, "initial_kwh": 20}, one(charger="Z"), "no_charger", 1),
        (SHARED | {"Y": {"site_kw": 100}}, PAIR, "over_site_power", 20),
        ({"Y": {"site_kw": 70, "efficiency": 0.8}}, one(), "over_site_power", 5),
        ({"Y": {"site_kw": 70, "site_load_kw": [[0, 0], [19, 13]]}}, one(), "over_site_power", 3),
        # The plug stays held through the pause.
        (
            {"Y": {"capacity": 1}, "initial_kwh": 10},
            plan_of(errand("A", 60, 0, max_kw_steps=PAUSED), errand("B", 60, 15, 10)),
            "no_free_plug",
            1,
        ),
        (DAYS, plan_of(MONDAY, errand("B", 200, 77, vehicle=0)), "charge_outside_stop", 3),
        (DAYS, plan_of(MONDAY, errand("B", 200, 80, 13, vehicle=0)), "battery_low", 2),
        (DAYS, plan_of(MONDAY, errand("B", 200, 80, 58, vehicle=0)), "overcharged", 3),
        (DAYS, plan_of(MONDAY, errand("B", 200, 80, vehicle=2)), "too_many_vehicles", 1),
        (
            DAYS | {"initial_kwh": 20},
            plan_of(MONDAY, errand("B", 80, None, vehicle=0)),
            "second_route",
            1,
        ),
    ],
)
def test_a_broken_rule_is_caught(changes: Json, plan: ev.Plan, kind: str, amount: float) -> None:
    (violation,) = ev.check(yard(**changes), plan).violations
    assert (violation.kind, violation.amount) == (kind, pytest.approx(amount))


@pytest.mark.parametrize(
    ("leaves", "is_legal"), [(80, True), (81, False), (199, False), (280, True)]
)
def test_a_route_lies_within_one_shift(leaves: float, is_legal: bool) -> None:
    assert ev.check(yard(**DAYS), plan_of(errand("A", leaves, 0))).is_legal == is_legal


@pytest.mark.parametrize(("start", "is_legal"), [(12, True), (13, False), (29, False), (30, True)])
def test_a_charge_starts_within_one_of_the_windows(start: float, is_legal: bool) -> None:
    hours = {"windows": [[30, 40], [10, 12]]}
    assert ev.check(yard(Y=hours), plan_of(errand("A", 60, start))).is_legal == is_legal
    on_the_road = ev.Plan([route(("D", 0), ("S", start, 1), ("D", 60))])
    assert ev.check(line({}, {"S": 5}, S=hours), on_the_road).is_legal == is_legal


def test_a_charger_that_the_instance_lacks_is_bad_input() -> None:
    fault = r'routes\[0\]\.stops\[0\] "D": charger "z" is not one .* did you mean "Z"'
    with pytest.raises(ev.InputError, match=fault):
        ev.check(yard(), one(charger="z"))
