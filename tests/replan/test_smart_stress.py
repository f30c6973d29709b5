"""Stress and the safety margin under smart charging and several shifts."""

from dataclasses import replace
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.cases import Json
from tests.support.line import errand, line, plan_of, route, yard
from tests.support.planted import planted_day
from tests.support.smart_mixes import smart_day

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

NONE = ev.Risk(0, 0, 0, 0)
DAYS: Json = {"shifts": [[60, 90], [90, 300]], "count": 1}


def test_no_disturbance_gives_back_the_plans_times() -> None:
    for seed in range(120):
        planted = planted_day(seed, 12, smart=True, shifts=seed % 3 > 0)
        instance, plan = ev.Instance.from_dict(planted.instance), ev.Plan.from_dict(planted.plan)
        if seed % 2:
            plan = ev.solve(instance, max_iterations=5, threads=1).plan
        found = ev.stress(instance, plan)
        assert found.risk == NONE, seed
        for vehicle, driven in zip(found.vehicles, plan.routes, strict=True):
            assert vehicle.start_min == tuple(stop.start_min for stop in driven.stops), seed


def test_a_plan_with_a_margin_is_legal_and_keeps_it() -> None:
    for seed in range(80):
        instance = ev.Instance.from_dict(smart_day(seed, shifts=seed % 2 == 1))
        plan = ev.solve(instance, margin=0.15, max_iterations=10, threads=1).plan
        assert ev.check(instance, plan).violations == (), seed
        assert ev.stress(instance, plan, consumption=0.15, driving=0.15).risk.stranded == 0, seed


def test_extra_consumption_carries_into_a_route_without_a_charge() -> None:
    day = yard(**DAYS)
    plan = plan_of(errand("B", 100, None, vehicle=0), errand("A", 60, 0, 50, vehicle=0))
    later, first = ev.stress(day, plan, consumption=0.26).vehicles
    assert (first.risk, first.spare_consumption) == (NONE, 1.5)
    assert (later.risk.stranded, later.spare_consumption) == (1, 0.25)
    assert ev.stress(day, plan, consumption=0.24).risk == NONE
    assert ev.stress(yard(**DAYS, leave_kwh=30), plan, consumption=0.1).risk == ev.Risk(0, 1, 0, 0)


def test_a_later_route_waits_for_its_van_and_its_charge() -> None:
    plan = plan_of(errand("A", 60, 0, 30, vehicle=0), errand("B", 100, 80, 20, vehicle=0))
    first, later = ev.stress(yard(**DAYS), plan, driving=0.6, consumption=0.2).vehicles
    # It is back at 92 with 6 kWh, and takes 24.
    assert (first.risk, first.spare_min) == (ev.Risk(0, 0, 0, 1), 10)
    assert (later.start_min, later.risk) == (pytest.approx((116, 132, 148)), NONE)


def test_a_stranded_van_starts_its_next_route_empty() -> None:
    plan = plan_of(errand("A", 60, 0, vehicle=0), errand("B", 110, 80, 30, vehicle=0))
    first, later = ev.stress(yard(**DAYS), plan, consumption=0.4).vehicles
    assert (first.risk.stranded, later.risk, later.start_min[0]) == (1, NONE, 110)


@pytest.mark.parametrize(("again", "leaves", "late"), [(95, 115, 0), (1000, 112, 1)])
def test_a_van_that_misses_the_hours_for_plugging_in(
    again: float, leaves: float, late: int
) -> None:
    day = yard(**DAYS, Y={"windows": [[0, 85], [again, again]]})
    plan = plan_of(errand("A", 60, 0, vehicle=0), errand("B", 100, 80, vehicle=0))
    later = ev.stress(day, plan, driving=0.6).vehicles[1]
    assert (later.start_min[0], later.risk.late) == (pytest.approx(leaves), late)


def test_nobody_waits_at_a_customer_for_the_next_day() -> None:
    day = yard(**DAYS, A={"windows": [[60, 70], [200, 210]]})
    (van,) = ev.stress(day, plan_of(errand("A", 60, 0)), driving=0.1).vehicles
    assert (van.start_min[1], van.risk) == (71, ev.Risk(0, 0, 1, 0))


def on_the_road(customer: str, charger: str, ends: float, **charge: Any) -> ev.Route:
    """It reaches the charger at minute 40 with 10 kWh, and takes 10."""
    return route(("D", 0), (customer, 30), ev.Stop(charger, 40, 10, **charge), ("D", ends + 20))


@pytest.mark.parametrize(
    ("changes", "throttle", "ends", "really"),
    [
        # 5 kWh before the pause, 5 after it, and the other 12 at full power.
        ({}, [(0, 60), (45, 0), (60, 30), (70, 0)], 70, 82),
        ({"S": {"current": "ac"}, "max_ac_kw": 30}, None, 60, 84),
        ({"S": {"site_kw": [[0, 80], [50, 40]], "efficiency": 0.75}}, None, 50, 74),
        ({"S": {"site_kw": 60, "site_load_kw": [[0, 0], [50, 40], [80, 0]]}}, None, 50, 82),
        ({"S": {"site_kw": [[0, 60], [50, 20], [80, 60]], "min_kw": 21}}, None, 50, 92),
    ],
)
def test_a_charge_that_needs_more(changes: Json, throttle: Any, ends: float, really: float) -> None:
    day = line({"C": 30}, {"S": 20}, battery_kwh=50, **changes)
    plan = ev.Plan([on_the_road("C", "S", ends, max_kw_steps=throttle)])
    (van,) = ev.stress(day, plan, consumption=0.2).vehicles
    assert van.start_min[-1] == pytest.approx(really + 20)


def test_chargers_share_the_power_of_their_site() -> None:
    fields: Json = {"battery_kwh": 50, "S": {"site_kw": 90}, "T": {"site": "S"}}
    day = line({"C": 30, "E": 30}, {"S": 20, "T": 20}, **fields)
    second = on_the_road("E", "T", 50)
    later = replace(second, stops=[replace(s, start_min=s.start_min + 10) for s in second.stops])
    vans = ev.stress(day, ev.Plan([on_the_road("C", "S", 50), later]), consumption=0.2).vehicles
    # It draws 30 kW from minute 50 until the first van is done at 62.
    assert [van.start_min[-1] for van in vans] == pytest.approx([82, 98])
