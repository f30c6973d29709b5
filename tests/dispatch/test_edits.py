"""Moves, pins, locks, improving and the history."""

import copy
import json
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import jsonschema
import pytest

import evrp_heri as ev
from tests.support.awkward import awkward
from tests.support.editing import by_checker, lists, seen
from tests.support.line import line, route


def crossed(**fields: Any) -> ev.Dispatch:
    """Each van serves one customer on the other's side: 120 km, where 80 would do."""
    day = line({"A": 10, "B": 20, "Y": -10, "Z": -20}, {}, **{"count": 2, "max_stops": 3} | fields)
    return ev.Dispatch(day, ev.plan_charging(day, [["B", "Y"], ["A", "Z"]]).plan)


@cache
def city() -> ev.Result:
    return ev.solve(ev.generate("city", 80), max_iterations=0, threads=1)


def refusal(call: Any, *arguments: Any, **more: Any) -> str:
    with pytest.raises(ev.InputError) as caught:
        call(*arguments, **more)
    return f"{caught.value.code}: {caught.value}"


def test_a_move_says_what_it_changed() -> None:
    live = crossed()
    edit = live.move("Y", route=1, position=2)
    assert (edit.cost, edit.extra_cost) == (100, -20)
    told = [(c.previous, c.route, c.customers, c.gained, c.lost, c.extra_cost) for c in edit.routes]
    assert told == [(0, 0, ("B",), (), ("Y",), -20), (1, 1, ("A", "Z", "Y"), ("Y",), (), 0)]
    assert "4 customers, the limit is 3" in refusal(live.move, "B", 1)
    assert "2 of 2 are in use" in refusal(live.move, "A", None)
    assert live.undo().extra_cost == 20
    assert live.redo() == edit


def test_a_route_that_is_emptied_goes_and_the_locks_follow() -> None:
    live = crossed(max_stops=4)
    live.move("B", 1)
    live.lock(1)
    assert [(c.previous, c.route) for c in live.cancel("Y").routes] == [(0, None)]
    assert live.locks == {0}


def test_an_unserved_customer_can_be_moved_in_or_cancelled() -> None:
    live = ev.Dispatch(line({"A": 10, "B": 20}, {}, B={"skip_penalty": 7}))
    assert (live.cost, [entry.code for entry in live.plan.unserved]) == (7, ["not-routed"] * 2)
    assert "on no route" in refusal(live.pin, "A")
    assert live.move("B").extra_cost == 40 - 7
    assert live.cancel("A").routes == ()
    assert (live.plan.unserved, live.plan.cost) == ((), 40)
    assert refusal(live.move, "A").startswith("unknown-id")


def test_pins_and_locks_forbid_edits_until_they_are_released() -> None:
    live = crossed()
    live.pin("Y")
    assert "Y is pinned to the vehicle of routes[0]" in refusal(live.move, "Y", 1)
    assert [quote.route for quote in live.quote("Y")] == [0]
    live.unpin("Y")
    live.lock(1)
    before = seen(live)
    for call, *given in [(live.move, "Y", 1), (live.move, "A", 0), (live.cancel, "A")]:
        assert refusal(call, *given).startswith("refused-edit")
    assert [quote.route for quote in live.quote({"id": "N", "x": -15, "y": 0})] == [0]
    assert seen(live) == before
    live.unlock(1)
    assert live.move("Y", 1).extra_cost == -20


@pytest.mark.parametrize(("move_cost", "cost"), [(0, 80), (19, 80), (21, 120)])
def test_a_customer_moves_only_for_more_than_move_cost(move_cost: float, cost: float) -> None:
    assert crossed().improve(max_iterations=300, move_cost=move_cost).cost == cost


@pytest.mark.parametrize(
    ("pins", "lock", "cost"), [("BY", None, 100), ("BYAZ", None, 120), ("", 0, 120)]
)
def test_improving_keeps_pins_and_locks(pins: str, lock: int | None, cost: float) -> None:
    live = crossed()
    for name in pins:
        live.pin(name)
    if lock is not None:
        live.lock(lock)
    assert live.improve(max_iterations=300).cost == cost
    assert {"B", "Y"} <= {*lists(live.plan)[0]}


def test_a_pinned_customer_does_not_make_room_for_two_others() -> None:
    loads = {name: {"demand": demand} for name, demand in (("A", 2), ("B", 1), ("C", 1))}
    day = line({"A": 10, "B": 1, "C": 2}, {}, count=1, load_capacity=2, **loads)
    live = ev.Dispatch(day, ev.plan_charging(day, [["A"]]).plan)
    live.pin("A")
    live.improve(max_iterations=200)
    assert [entry.code for entry in live.plan.unserved] == ["fleet", "fleet"]
    live.unpin("A")
    live.improve(max_iterations=200)
    assert [entry.id for entry in live.plan.unserved] == ["A"]


def test_short_improvements_add_up_and_can_be_repeated() -> None:
    def improved() -> ev.Dispatch:
        live = ev.Dispatch(city().instance, city().plan)
        assert all(live.improve(max_iterations=300).extra_cost <= 0 for _ in range(12))
        return live

    live = improved()
    assert live.plan == improved().plan
    assert live.cost < 1.05 * ev.solve(city().instance, max_iterations=3600, threads=1).cost
    assert live.cost < 0.97 * city().cost


def test_a_day_that_comes_order_by_order_ends_near_one_solved_at_once() -> None:
    instance = ev.generate("city", 60, seed=2)
    live = ev.Dispatch(replace(instance, customers=()))
    for order in instance.customers:
        live.add(order)
        live.improve(max_iterations=300)
    assert live.instance == instance
    # By adding alone it costs twice as much.
    assert live.cost < 1.08 * ev.solve(instance, max_iterations=60 * 300, threads=1).cost


def test_improving_ends_when_it_is_cancelled() -> None:
    live, token = ev.Dispatch(city().instance, city().plan), threading.Event()
    token.set()
    assert live.improve(time_limit=1000, cancel=token).extra_cost <= 0


def test_an_edit_ends_what_could_be_redone() -> None:
    live = crossed()
    live.cancel("A")
    live.undo()
    live.pin("A")
    assert refusal(live.redo) == "refused-edit: there is nothing to redo"


def test_cancelled_goods_stay_on_board() -> None:
    van = {"start_at": "A", "load_capacity": 5, "A": {"demand": 4, "on_board": "van"}}
    day = line({"A": 10}, {}, **van)
    live = ev.Dispatch(day, ev.solve(day, max_iterations=0).plan)
    live.cancel("A")
    assert (live.instance.customers, live.plan.cost) == ((), 10)
    assert live.quote({"id": "N", "x": 5, "y": 0, "pickup": 2}).code == "load"


def test_cancelling_on_a_route_with_many_charges_saves_money() -> None:
    instance = awkward("long-routes", 200)
    live = ev.Dispatch(instance, ev.solve(instance, max_iterations=30, threads=1).plan)
    assert max(live.cancel(each.id).extra_cost for each in instance.customers[:15]) < 1e-6
    assert by_checker(live.instance, live.plan) == pytest.approx(live.cost)


def test_an_illegal_plan_is_no_start() -> None:
    late = ev.Plan([route(("D", 0), ("A", 5), ("D", 20))])
    assert refusal(ev.Dispatch, line({"A": 10}, {}), late).startswith("illegal-plan")


def held() -> ev.Dispatch:
    live = crossed()
    live.add({"id": "N", "x": 3, "y": 4, "window": ["0:00", "9:00"]})
    live.pin("N")
    live.lock(1)
    return live


def test_it_is_saved_opened_pickled_and_copied_whole(tmp_path: Path) -> None:
    live = held()
    live.write(path := tmp_path / "live.json")
    assert json.loads(path.read_bytes()) == live.to_dict()
    jsonschema.validate(live.to_dict(), ev.json_schema("dispatch"))
    for again in (ev.Dispatch.read(path), pickle.loads(pickle.dumps(live)), copy.copy(live)):
        assert (type(again), seen(again)) == (ev.Dispatch, seen(live))
        assert "nothing to undo" in refusal(again.undo)
        again.unlock(1)
    assert live.locks == {1}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"format": "evrp-heri/plan"}, 'format must be "evrp-heri/dispatch"'),
        ({"version": 2}, "version must be 1"),
        ({"pin": []}, '"pins"'),
        ({"pins": ["Q"]}, 'pins: "Q" is not one of the customers'),
        ({"locks": [2]}, "locks: route must be an index"),
        ({"locks": [0.5]}, "locks"),
        ({"instance": 3}, "instance"),
        ({"plan": {"routes": []}}, "the plan is not legal"),
    ],
)
def test_a_bad_file_is_refused(tmp_path: Path, changes: Any, words: str) -> None:
    (path := tmp_path / "live.json").write_text(json.dumps(held().to_dict() | changes))
    assert f"{path}: " in (text := refusal(ev.Dispatch.read, path))
    assert words in text


def test_threads_take_turns() -> None:
    instance = city().instance
    live = ev.Dispatch(instance, city().plan)

    def work(customer: ev.Customer) -> float:
        order = replace(customer, id=f"twin of {customer.id}")
        assert live.quote(order)
        extra = live.add(order).extra_cost + live.cancel(customer.id).extra_cost
        assert live.snapshot().is_legal
        return extra + live.improve(max_iterations=5).extra_cost

    with ThreadPoolExecutor(6) as pool:
        extra = sum(pool.map(work, instance.customers[:24]))
    assert by_checker(live.instance, live.plan) == pytest.approx(city().cost + extra)
    for _ in range(3 * 24):
        live.undo()
    assert (live.instance, live.plan) == (instance, city().plan)
