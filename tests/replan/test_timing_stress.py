"""Stress and safety margins in traffic, with lateness, parking and breaks by hours worked."""

import math
from dataclasses import replace

import pytest

import evrp_heri as ev
from evrp_heri import _core
from evrp_heri._solver.margin import with_margin
from evrp_heri._solver.prepared import prepared
from tests.support.cases import Json
from tests.support.line import errand, in_traffic, line, plan_of, route, yard
from tests.support.planted import planted_day

ERRAND = ev.Plan([route(("D", 0), ("C", 30), ("D", 60))])


def day(**fields: object) -> ev.Instance:
    return line({"C": 30}, {}, **fields)


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_no_disturbance_gives_back_the_plans_times() -> None:
    for seed in range(80):
        known = planted_day(seed, 10, timing=True, smart=seed % 3 == 0, shifts=seed % 4 == 0)
        plan = ev.Plan.from_dict(known.plan)
        found = ev.stress(ev.Instance.from_dict(known.instance), plan)
        assert found.risk == ev.Risk(0, 0, 0, 0), seed
        for vehicle, driven in zip(found.vehicles, plan.routes, strict=True):
            assert vehicle.start_min == tuple(stop.start_min for stop in driven.stops), seed
            assert vehicle.spare_min > -1e-6, seed


def test_a_delay_runs_into_the_rush_hour() -> None:
    # At half its speed it has driven 30 km by minute 60, and the rest takes four times as long.
    (van,) = ev.stress(in_traffic(day(), {60: 0.5}), ERRAND, driving=1).vehicles
    assert van.start_min == pytest.approx((0, 60, 180))


@pytest.mark.parametrize(
    ("customer", "is_late", "spare_min"),
    [
        ({"window": [0, 35]}, True, 5),
        ({"window": [0, 20], "late_min": 20}, True, 10),
        ({"window": [0, 20], "late_min": 25}, False, 15),
        ({"windows": [[0, 20], [500, 600]], "late_cost_per_min": 1}, False, math.inf),
    ],
)
def test_lateness_that_is_allowed_is_no_failure(
    customer: Json, is_late: bool, spare_min: float
) -> None:
    (van,) = ev.stress(day(C=customer), ERRAND, driving=0.5).vehicles
    assert (van.risk.late, van.spare_min) == (is_late, spare_min)
    assert van.start_min[1] == pytest.approx(45)


@pytest.mark.parametrize(("driving", "is_over"), [(0.1, False), (0.2, True)])
def test_too_long_at_the_wheel_is_over_the_shift(driving: float, is_over: bool) -> None:
    found = ev.stress(day(max_driving_min=80, driven_min=10), ERRAND, driving=driving)
    assert found.risk.over_shift == is_over


def test_a_diversion_makes_a_van_park_again() -> None:
    instance = line({"C": 30}, {"S": 30, "T": 29}, C={"setup_min": 9})
    plan = ev.Plan([route(("D", 0), ("S", 30, 0), ("C", 30), ("D", 60))])
    (van,) = ev.stress(instance, plan, closed=["S"]).vehicles
    assert van.start_min == pytest.approx((0, 30, 31, 31 + 9 + 30))


def test_a_break_by_hours_worked_follows_a_late_departure() -> None:
    breaks = [{"duration_min": 5, "after_min": [12, 20]}]
    instance = yard(shifts=[[0, 40], [40, 200]], initial_kwh=60, breaks=breaks)
    routes = [errand("A", 20, None, vehicle=0), errand("B", 40, None, vehicle=0)]
    first, second = ev.stress(instance, plan_of(*routes), driving=0.5).vehicles
    # Each rests after 20 minutes, which is on its way back.
    assert first.start_min == pytest.approx((20, 35, 55))
    assert second.start_min == pytest.approx((55, 70, 90))


def test_the_energy_still_to_be_used_follows_the_traffic() -> None:
    ready = prepared(in_traffic(day(), {20: 0.25}))
    routes = ready.route_data([route(("D", 0), ("C", 60), ("D", 180))])
    (state,) = _core.states_at(ready.model, routes, 20)
    assert state["ahead_kwh"] == pytest.approx(10)


def test_a_margin_slows_every_period_and_profile() -> None:
    km, rush = [[0, 30], [30, 0]], [[0, 50], [50, 0]]
    own = ev.Profile(
        distance_km=km, duration_min=km, traffic=[{"from_min": 0, "duration_min": rush}]
    )
    roads = ev.Matrix(ids=["D", "C"], distance_km=km, duration_min=km, profiles={"bike": own})
    bike = ev.VehicleType("van", profile="bike", speed_factor=2)
    instance = replace(day(), travel=roads, vehicle_types=[bike])

    def given(harder: ev.Instance) -> ev.Result:
        plan = ev.check(harder, ERRAND).plan
        assert plan.routes[0].stops[1].arrival_min == pytest.approx(30)
        return replace(ev.solve(day(), max_iterations=0), instance=harder, plan=plan)

    real = with_margin(instance, 0.2, given).plan.routes[0]
    assert (real.stops[1].arrival_min, real.stops[1].start_min) == (25, 30)
