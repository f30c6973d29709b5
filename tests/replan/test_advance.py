"""A live plan that is moved on through the day."""

import random
import warnings
from typing import Any

import pytest

import evrp_heri as ev
from tests.replan.test_events import case
from tests.replan.test_replan import CHARGE, ROUND, charge_day, round_day
from tests.replan.test_weeks import planted_week
from tests.support.line import line, route
from tests.support.mishaps import mishaps, moments, visits
from tests.support.rule_mixes import mixed_day


def stops(live: ev.Dispatch) -> list[list[str]]:
    return [[stop.id for stop in each.stops] for each in live.plan.routes]


def day_or_week(seed: int) -> tuple[ev.Instance, ev.Plan]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ev.InputWarning)
        return planted_week(seed // 3) if seed % 3 == 0 else mixed_day(seed)


def test_the_stop_that_a_van_is_bound_for_stays_in_the_plan() -> None:
    live = ev.Dispatch(round_day(count=2), ROUND)
    live.advance(20)
    assert stops(live) == [["B", "B", "C", "D"]]
    live.advance(21, {"broken_down": "van#1"})
    assert [entry.id for entry in live.plan.unserved] == ["B", "C"]
    live.improve(max_iterations=10)
    assert {entry.reason for entry in live.plan.unserved} == {
        'its goods are on "van#1", which broke down at 00:21'
    }


def test_a_charge_goes_on_in_the_plan_until_its_charger_fails() -> None:
    live = ev.Dispatch(charge_day(), CHARGE)
    assert not live.advance(42).vehicles[0].has_changed
    assert [(s.id, s.added_kwh) for s in live.plan.routes[0].stops[:2]] == [("S", None), ("S", 18)]
    live.advance(44, {"close": "S"})
    assert (stops(live), live.plan.routes[0].stops[0].departure_kwh) == ([["S", "T", "D"]], 14)


def test_a_level_counts_from_where_the_van_is_at_each_call() -> None:
    live = ev.Dispatch(round_day(), ROUND)
    live.advance(17)
    live.advance(21, {"level_kwh": {"van": 100}})
    # Four of the 10 km to B are still ahead.
    assert live.plan.routes[0].stops[0].departure_kwh == pytest.approx(96)


def test_a_van_on_its_way_home_still_reports() -> None:
    live = ev.Dispatch(round_day(reload_depots=["D"]), ROUND)
    live.advance(50)
    live.advance(55)
    live.advance(65, {"level_kwh": {"van": 100}, "delay_min": {"van": 5}})
    (van,) = live.instance.vehicle_types
    assert (van.initial_kwh, van.back_min, van.shift[0]) == (pytest.approx(90), 80, 80)


def test_it_is_one_step_and_a_refused_one_is_none() -> None:
    live = ev.Dispatch(round_day(shift=(0, 80)), ROUND)
    before = live.instance, live.plan
    new = live.advance(20, {"delay_min": {"van": 10}, "overtime_min": 30})
    assert (new.instance, new.plan, new.is_complete) == (live.instance, live.plan, True)
    with pytest.raises(ev.InputError, match="is past"):
        live.advance(10)
    live.undo()
    assert (live.instance, live.plan) == before


def test_pins_and_locks_outlive_it() -> None:
    day = line({"B": 30, "E": -5, "F": -25}, {}, count=2)
    far = route(("D", 0), ("B", 30), ("D", 60))
    live = ev.Dispatch(day, ev.Plan([far, route(("D", 0), ("E", 5), ("F", 25), ("D", 50))]))
    live.lock(0)
    live.pin("F")
    new = live.advance(1, {"add": {"id": "N", "x": 29, "y": 0}})
    locked, other = new.vehicles
    assert (live.locks, live.pins) == ({locked.new_route}, {"F"})
    assert (locked.gained, other.gained) == ((), ("N",))


def test_a_van_that_is_home_takes_an_order_at_once_or_later() -> None:
    day, plan, news = case("home-early")
    live = ev.Dispatch(day, plan)
    assert live.advance("10:00", news).is_complete
    live.advance("12:00")
    live.add({"id": "M", "x": 5, "y": 0, "demand": 1})
    assert (stops(live), live.plan.routes[0].stops[0].start_min) == ([["D", "M", "D"]], 720)


def test_goods_on_board_keep_their_place_beside_a_new_order() -> None:
    day, plan, news = case("on-board")
    live = ev.Dispatch(day, plan)
    live.advance(565, news)
    live.improve(max_iterations=500)
    carried = {customer.id for customer in live.instance.customers if customer.on_board}
    assert len(carried) > 4
    assert carried.isdisjoint(entry.id for entry in live.plan.unserved)


def future(plan: ev.Plan, now: float) -> dict[str, Any]:
    calls = (s for r in plan.routes for s in r.stops if s.kind == "customer" and s.start_min >= now)
    return {s.id: (s.start_min, s.arrival_kwh or 0) for s in calls}


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_with_no_news_the_rest_of_the_plan_stays_as_it_is(subtests: pytest.Subtests) -> None:
    for seed in range(90):
        instance, plan = day_or_week(seed)
        with subtests.test(seed=seed):
            live = ev.Dispatch(instance, plan)
            for now in moments(plan, random.Random(seed)):
                new = live.advance(now)
                assert new.previous_cost == pytest.approx(live.plan.cost)
                assert not [
                    str(each) for each in new.vehicles if each.has_changed and not each.problem
                ]
                served = set(live.instance.resumed.served)
                ahead = {
                    name: pytest.approx(figures, abs=1e-5)
                    for name, figures in future(plan, now).items()
                    if name not in served
                }
                assert future(live.plan, 0) == ahead
                assert served >= set(visits(plan, now))


def more_mishaps(live: ev.Dispatch, now: float, draw: random.Random) -> dict[str, Any]:
    instance, plan = live.instance, live.plan
    news = mishaps(instance, plan, now, draw)
    named = {*news["cancel"], *(change["id"] for change in news["change"])}
    paired = {name for c in instance.customers if c.deliver_to for name in (c.id, c.deliver_to)}
    free = [n for n in visits(plan) if n not in named | paired and draw.random() < 0.15]
    places = [place.id for place in (*instance.depots, *instance.customers, *instance.stations)]
    vans = (str(n + 1) for n in range(len(plan.routes)) if draw.random() < 0.2)
    return news | {
        "done": free[::2],
        "not_done": free[1::2],
        "position": {van: draw.choice(places) for van in vans},
        "overtime_min": draw.choice([0, 0, 30]),
        "stranded_goods": draw.choice(["stay", "fetch", "resend"]),
    }


def live_through_a_bad_day(seed: int) -> None:
    (instance, plan), draw = day_or_week(seed), random.Random(seed)
    live, cancelled = ev.Dispatch(instance, plan), set()
    for now in moments(plan, draw):
        news, before = more_mishaps(live, now, draw), (live.instance, live.plan)
        pairs = [{c.id, c.deliver_to} for c in live.instance.customers]
        cancelled.update(*(pair for pair in pairs if pair & set(news["cancel"])))
        live.advance(now, news)
        saved = ev.Instance.from_dict(live.instance.to_dict())
        assert ev.check(saved, live.plan).violations == ()
        ahead, served = {c.id for c in saved.customers}, set(saved.resumed.served)
        assert ahead | served | cancelled >= {customer.id for customer in instance.customers}
        assert not ahead & served
        assert served >= set(news["done"])
        assert served.isdisjoint(news["not_done"])
        for stop in (stop for each in live.plan.routes for stop in each.stops):
            start = stop.start_min if stop.charge_start_min is None else stop.charge_start_min
            assert start >= now - 1e-6 or stop.kind == "start"
        if draw.random() < 0.2:
            live.undo()
            assert (live.instance, live.plan) == before
        elif draw.random() < 0.5:
            live.improve(max_iterations=10)


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_nobody_is_lost_on_a_bad_day(subtests: pytest.Subtests) -> None:
    for seed in range(90):
        with subtests.test(seed=seed):
            live_through_a_bad_day(seed)
