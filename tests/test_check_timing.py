"""The checker on traffic, vehicles' roads, lateness and hours worked."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest

import evrp_heri as ev
from tests.support import clockwork
from tests.support.cases import Json
from tests.support.line import in_traffic, line, route
from tests.support.planted import planted_day

THERE_AND_BACK = ev.Plan([route(("D", 0), ("C", 100), ("D", 300))])
TWO_WINDOWS = {"windows": [[0, 80], [120, 130]]}
AFTER = {"breaks": [{"duration_min": 30, "after_min": [60, 120]}]}


def day(**fields: object) -> ev.Instance:
    return line({"C": 30}, {}, **fields)


def rested(leaves: float, rest: float | None, returns: float = 300) -> ev.Plan:
    stops = route(("D", leaves), ("C", leaves + 30), ("D", returns))
    return ev.Plan([replace(stops, breaks=[rest])])


@pytest.mark.parametrize(
    ("paces", "van", "arrival"),
    [
        ({0: 0.5}, {}, 60),
        # 10 km, then 10 km in 20 minutes, then 10 km in 5.
        ({10: 0.5, 30: 2}, {}, 35),
        ({10: 0.5}, {"speed_factor": 2}, 20),
        ({30: 0.001}, {}, 30),
    ],
)
def test_a_leg_is_driven_at_the_pace_of_each_period(paces: Json, van: Json, arrival: float) -> None:
    (driven,) = ev.check(in_traffic(day(**van), paces | {90: 1}), THERE_AND_BACK).plan.routes
    assert driven.stops[1].arrival_min == pytest.approx(arrival)
    assert driven.driving_min == pytest.approx(arrival + 30 / van.get("speed_factor", 1))
    assert (driven.distance_km, driven.stops[-1].arrival_kwh) == (60, 440)


def test_a_break_sits_out_the_slow_hours() -> None:
    instance = in_traffic(day(breaks=[{"duration_min": 40, "window": [0, 20]}]), {10: 0.1, 50: 1})
    plan = ev.Plan([replace(THERE_AND_BACK.routes[0], breaks=[10])])
    (driven,) = ev.check(instance, plan).plan.routes
    assert (driven.stops[1].arrival_min, driven.driving_min) == (70, 60)


@pytest.mark.parametrize(
    ("customer", "late_min", "cost"),
    [
        ({"window": [0, 90], "late_cost_per_min": 2}, 10, 20),
        ({"window": [0, 90], "late_min": 10}, 10, 0),
        ({"window": [0, 100], "late_cost_per_min": 2}, None, 0),
        (TWO_WINDOWS | {"late_cost_per_min": 0.5}, 20, 10),
        ({"windows": [[0, 95], [10, 20]], "late_cost_per_min": 1}, 5, 5),
    ],
)
def test_lateness_counts_from_the_last_window_that_has_opened(
    customer: Json, late_min: float | None, cost: float
) -> None:
    verdict = ev.check(day(C=customer), THERE_AND_BACK)
    (driven,) = verdict.plan.routes
    assert verdict.violations == ()
    assert (driven.stops[1].late_min, driven.late_min) == (late_min, late_min or 0)
    assert (verdict.plan.costs.lateness, driven.cost, verdict.cost) == (cost, 60 + cost, 60 + cost)
    assert ev.Plan.from_dict(verdict.plan.to_dict()) == verdict.plan


@pytest.mark.parametrize(
    ("wages", "cost", "overtime_min"),
    [
        ([[0, 24], [240, 36]], 96 + 36, 60),
        ([[0, 0], [240, 24]], 24, 0),
        ([[0, 0], [120, 24], [270, 48]], 60 + 24, 30),
        ([[0, 30], [60, 12], [180, 18]], 30 + 24 + 36, 120),
        ([[0, 24], [400, 36]], 120, 0),
    ],
)
def test_hours_are_paid_by_their_steps(wages: list, cost: float, overtime_min: float) -> None:
    plan = ev.check(day(cost_per_hour=wages), THERE_AND_BACK).plan
    assert (plan.costs.hours, plan.routes[0].overtime_min) == (cost, overtime_min)


def test_an_address_is_parked_at_once() -> None:
    each = {"service_min": 5, "setup_min": 7}
    instance = line({"A": 30, "B": 30, "C": 31}, {}, A=each, B=each, C=each)
    plan = ev.Plan([route(("D", 0), ("A", 30), ("B", 42), ("C", 48), ("D", 91))])
    verdict = ev.check(instance, plan)
    assert verdict.violations == ()
    assert [stop.end_min for stop in verdict.plan.routes[0].stops] == [0, 42, 47, 60, 91]


@pytest.mark.parametrize("plan", [rested(100, 160), rested(100, 220), rested(180, None)])
def test_a_break_by_hours_worked_moves_with_the_departure(plan: ev.Plan) -> None:
    assert ev.check(day(**AFTER), plan).violations == ()


@pytest.mark.parametrize(
    ("fields", "plan", "kind", "words"),
    [
        (
            {"C": {"window": [0, 60], "late_min": 30, "late_cost_per_min": 1}},
            THERE_AND_BACK,
            "too_late",
            '"C": starts 10 min later than its late_min allows, which is until 01:30',
        ),
        ({"C": TWO_WINDOWS | {"late_min": 15}}, THERE_AND_BACK, "too_late", "starts 5 min later"),
        (
            {"C": {"window": [0, 60], "late_min": 0, "late_cost_per_min": 1}},
            THERE_AND_BACK,
            "after_window",
            "starts 40 min after",
        ),
        ({"C": {"window": [110, 120], "late_min": 30}}, THERE_AND_BACK, "before_window", "10 min"),
        ({"speed_factor": 0.25}, THERE_AND_BACK, "before_arrival", "starts 20 min before"),
        ({"C": {"setup_min": 175}}, THERE_AND_BACK, "before_arrival", "starts 5 min before"),
        ({"max_driving_min": 50}, THERE_AND_BACK, "too_much_driving", "drives 10 min more than"),
        ({"max_driving_min": 70, "driven_min": 15}, THERE_AND_BACK, "too_much_driving", "5 min"),
        (AFTER, rested(100, None), "missed_break", "goes on for 80 min after its window closes"),
        (AFTER, rested(100, 150), "break_outside_window", "starts 10 min before"),
        (AFTER, rested(100, 225), "break_outside_window", "starts 5 min after"),
    ],
)
def test_a_broken_rule_is_named(fields: Json, plan: ev.Plan, kind: str, words: str) -> None:
    (violation,) = ev.check(day(**fields), plan).violations
    assert violation.kind == kind
    assert words in violation.message


def test_a_plan_without_these_rules_has_none_of_their_figures() -> None:
    written = str(ev.check(day(C={"priority": 3}), THERE_AND_BACK).plan.to_dict())
    assert not any(name in written for name in ("late", "driving_min", "overtime_min"))


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_planted_days_have_the_figures_of_an_independent_clock() -> None:
    late = 0
    for seed in range(80):
        known = planted_day(seed, 10, timing=True, smart=seed % 3 == 0, shifts=seed % 4 == 0)
        data = known.instance
        verdict = ev.check(ev.Instance.from_dict(data), ev.Plan.from_dict(known.plan))
        assert verdict.violations == (), seed
        items = {i["id"]: i for group in data.values() if isinstance(group, list) for i in group}
        hours = lateness = 0.0
        for driven in verdict.plan.routes:
            van, at_wheel = items[driven.vehicle_type], 0.0
            taken = zip(driven.breaks, van.get("breaks", ()), strict=True)
            rests = [(at, at + rule["duration_min"]) for at, rule in taken if at is not None]
            for before, stop in pairwise(driven.stops):
                place = items[stop.id]
                leg = clockwork.leg_of(data["travel"], van, items[before.id], place)
                arrival, minutes = leg.driven(before.end_min, rests)
                assert stop.arrival_min == pytest.approx(arrival), seed
                at_wheel += minutes
                price = place.get("late_cost_per_min", 0)
                lateness += price * clockwork.late_by(place, stop.start_min)
            assert driven.driving_min is None or math.isclose(driven.driving_min, at_wheel), seed
            hours += clockwork.wages(van, driven.stops[-1].end_min - driven.stops[0].start_min)
        costs = verdict.plan.costs
        assert (costs.hours, costs.lateness) == pytest.approx((hours, lateness)), seed
        late += lateness > 0
    assert late > 20
