"""What a van under way has used up of its hours, and the traffic in which it goes on."""

import random
from dataclasses import replace
from typing import Any

import pytest

import evrp_heri as ev
from tests.replan.test_replan import ROUND, replan, round_day, stops, van
from tests.replan.test_whole_days import replay_quiet_day
from tests.support.line import in_traffic, line, route
from tests.support.mishaps import moments
from tests.support.planted import planted_day
from tests.support.rule_mixes import random_day
from tests.support.timing_mixes import with_timing

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

LATER = {"shifts": [(0, 200), (300, 500)]}


@pytest.mark.parametrize(("at", "hours"), [(12, 15 + 2 * 25), (27, 15 + 2 * 25), (42, 5 + 2 * 25)])
def test_wages_count_from_the_real_departure(at: float, hours: float) -> None:
    day = round_day(cost_per_hour=[[0, 0], [35, 60], [50, 120]])
    (rest,) = replan(day, ROUND, at).plan.routes
    assert (rest.cost - rest.distance_km, rest.overtime_min) == pytest.approx((hours, 25))


def test_a_van_that_is_in_overtime_stays_so() -> None:
    (rest,) = replan(round_day(cost_per_hour=[[0, 60], [20, 120]]), ROUND, 27).plan.routes
    assert (rest.cost, rest.overtime_min) == pytest.approx((40 + 2 * 45, 45))


@pytest.mark.parametrize("more", [{}, LATER])
def test_a_break_by_hours_worked_keeps_its_window(more: Any) -> None:
    rest = ev.Break(duration_min=10, after_min=(50, 70))
    drive = route(("D", 5), ("A", 15), ("B", 30), ("C", 45), ("D", 90))
    plan = ev.Plan([replace(drive, breaks=[60], vehicle=0 if more else None)])
    live, fixed = ev.Dispatch(round_day(breaks=[rest], **more), plan), replace(rest, after_min=None)
    for at in (27, 42):
        assert live.advance(at).previous_cost is not None
        (own,) = live.instance.vehicle_types
        assert list(own.breaks) == [*[rest] * bool(more), replace(fixed, window=(55, 75))]
        assert live.plan.routes[0].breaks[-1] == 60


@pytest.mark.parametrize("more", [{}, LATER])
def test_the_time_at_the_wheel_is_used_up(more: Any) -> None:
    rests = [ev.Break(duration_min=10, window=(0, 20))]
    day = in_traffic(
        line({"A": 10, "B": 20}, {}, max_driving_min=90, breaks=rests, count=1, **more), {0: 0.5}
    )
    drive = route(("D", 0), ("A", 30), ("B", 50), ("D", 90))
    live = ev.Dispatch(day, ev.Plan([replace(drive, breaks=[5], vehicle=0 if more else None)]))
    for at, driven in ((25, 20), (35, 40)):
        live.advance(at)
        (own,) = live.instance.vehicle_types
        assert own.max_driving_min - own.driven_min == 90 - driven
    near, far = ({"id": "N", "x": km, "y": 0} for km in (22.5, 23))
    assert (len(live.quote(near, route=0)), len(live.quote(far, route=0))) == (1, 0)


@pytest.mark.parametrize(("at", "done"), [(5, ["A", "A", "B", "D"]), (12, ["A", "B", "D"])])
def test_parking_is_paid_once(at: float, done: list[str]) -> None:
    parks = {"setup_min": 5, "service_min": 2}
    day = line({"A": 10, "B": 10}, {}, A=parks, B=parks, count=1)
    live = ev.Dispatch(day, ev.Plan([route(("D", 0), ("A", 10), ("B", 17), ("D", 29))]))
    live.advance(at - 1)
    # A change has it planned anew.
    live.advance(at, {"delay_min": {"van": 1}})
    (rest,) = live.plan.routes
    assert ([stop.id for stop in rest.stops], rest.stops[-1].start_min) == (done, 30)


def roads(per_km: float, **km: float) -> dict[str, Any]:
    table = [[per_km * abs(a - b) for b in km.values()] for a in km.values()]
    return {"distance_km": table, "duration_min": table}


def test_a_van_goes_on_from_its_position_on_its_own_roads() -> None:
    places = {"D": 0, "A": 10, "B": 20, "P": 14}
    travel = ev.Matrix(
        ids=list(places), **roads(1, **places), profiles={"bike": ev.Profile(**roads(2, **places))}
    )
    day = line({"A": 10, "B": 20}, {}, count=1, max_km=100)
    day = replace(day, travel=travel, vehicle_types=[replace(day.vehicle_types[0], profile="bike")])
    plan = ev.Plan([route(("D", 0), ("A", 20), ("B", 40), ("D", 80))])
    new = replan(day, plan, 28, {"position": {"van": "P"}})
    assert (van(new).initial_kwh, van(new).max_km) == (500 - 28, 100 - 28)
    assert (stops(new), new.plan.routes[0].stops[-1].start_min) == ([["P", "B", "D"]], 80)


def test_a_new_matrix_keeps_the_traffic() -> None:
    places = {"D": 0, "A": 10, "N": 20}
    travel = ev.Matrix(ids=["D", "A"], **roads(1, D=0, A=10))
    day = in_traffic(replace(line({"A": 10}, {}, count=1), travel=travel), {10: 0.5})
    news = {"add": {"id": "N"}, "travel": ev.Matrix(ids=list(places), **roads(1, **places))}
    new = replan(day, ev.Plan([route(("D", 0), ("A", 10), ("D", 30))]), 5, news)
    assert [stop.start_min for stop in new.plan.routes[0].stops] == [10, 30, 70]


def test_new_orders_of_a_higher_priority_are_placed_first() -> None:
    live = ev.Dispatch(round_day(max_stops=4), ROUND)
    orders = [{"id": f"N{n}", "x": 25, "y": 0, "priority": n} for n in (1, 7, 3)]
    assert set(live.advance(12, {"add": orders}).missing) == {"N1", "N3"}


def test_the_pieces_of_a_timed_day_join(subtests: pytest.Subtests) -> None:
    for seed in range(40):
        with subtests.test(seed=seed):
            day = ev.Instance.from_dict(with_timing(random_day(seed), seed))
            replay_quiet_day(day, ev.solve(day, max_iterations=20, threads=1).plan, seed)


def test_with_no_news_a_timed_plan_holds() -> None:
    for seed in range(40):
        planted = planted_day(seed, 14, timing=True)
        live = ev.Dispatch(ev.Instance.from_dict(planted.instance), ev.Plan.from_dict(planted.plan))
        for now in moments(live.plan, random.Random(seed)):
            assert live.advance(now).previous_cost == pytest.approx(live.cost), seed
