"""Cancelling a call, asking for its plan so far, and its log."""

import dataclasses
import logging
import pickle
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import evrp_heri as ev
from tests.support.cases import line_instance, scattered, unending
from tests.support.rule_mixes import mixed_instance
from tests.support.smart_mixes import smart_day


@pytest.mark.parametrize("method", ["auto", "haco", "sa"])
def test_another_thread_cancels_and_gets_the_best_plan(method: str) -> None:
    day, cancel, has_plan, seen = scattered(40), threading.Event(), threading.Event(), []

    def note(now: ev.Progress) -> None:
        seen.append(now.cost)
        has_plan.set()

    with ThreadPoolExecutor(1) as pool:
        limits = unending(method) | {"time_limit": 60, "bound_time": 60}
        call = pool.submit(ev.solve, day, cancel=cancel, on_progress=note, **limits)
        assert has_plan.wait(30)
        cancel.set()
        result = call.result(timeout=10)
    assert result.is_complete
    assert ev.check(day, result.plan).is_legal
    assert result.cost <= seen[0] + 1e-6


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_token_that_is_set_already_still_gives_a_legal_plan(method: str) -> None:
    day, cancel = scattered(12), threading.Event()
    cancel.set()
    result = ev.solve(day, method=method, time_limit=60, cancel=cancel)
    assert ev.check(day, result.plan).is_legal
    assert result.seconds < 10


def test_charging_is_cancelled_too() -> None:
    # All want a plug that only one can have, so the tries would go on for long.
    day = line_instance(P={"capacity": 1, "window": [50, 50]})
    many = [dataclasses.replace(day.customers[0], id=f"C{index}") for index in range(1000)]
    day, routes = dataclasses.replace(day, customers=many), [[each.id] for each in many]
    cancel = threading.Event()
    cancel.set()
    result = ev.plan_charging(day, routes, skip_undrivable=True, cancel=cancel)
    assert ev.check(day, result.plan).is_legal
    more = result.iterations + 1
    assert ev.plan_charging(day, routes, max_iterations=more).iterations == more


def test_what_is_no_token_is_refused() -> None:
    with pytest.raises(ev.InputError, match="cancel must be a threading"):
        ev.solve(line_instance(), cancel=True)


@pytest.mark.parametrize(
    "options", [*map(unending, ["auto", "haco", "ga"]), {"margin": 0.1}, {"method": "mip"}]
)
def test_each_report_has_its_legal_plan(options: dict[str, object]) -> None:
    day, seen = scattered(7 if options.get("method") == "mip" else 80), []
    start = ev.solve(day, max_iterations=0).plan if options.get("method") == "mip" else None
    result = ev.solve(
        day,
        time_limit=0.4,
        initial=start,
        on_progress=lambda now: seen.append((now, now.plan())),
        **options,
    )
    assert len(seen) > 1
    for now, plan in seen:
        verdict = ev.check(day, plan)
        assert (verdict.violations, verdict.plan) == ((), plan)
        assert len(verdict.missing) == now.missing
        assert plan.cost <= now.cost + 1e-6
    assert seen[-1][1] == seen[0][0].plan() == result.plan


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
@pytest.mark.parametrize("seed", range(16))
def test_the_plan_so_far_is_legal_under_all_rules(seed: int) -> None:
    day = ev.Instance.from_dict(smart_day(seed)) if seed % 2 else mixed_instance(seed)
    cancel, plans = threading.Event(), []

    def note(now: ev.Progress) -> None:
        plans.append(now.plan())
        cancel.set()

    ev.solve(day, time_limit=0.3, threads=1, on_progress=note, cancel=cancel)
    assert all(ev.check(day, plan).is_legal for plan in plans)
    assert all(entry.code for entry in plans[0].unserved)


def test_asking_changes_no_plan() -> None:
    def ask(now: ev.Progress) -> None:
        now.plan()
        time.sleep(0.01)

    limits = {"max_iterations": 5000, "threads": 2}
    day = scattered(60)
    assert ev.solve(day, on_progress=ask, **limits).plan == ev.solve(day, **limits).plan


def test_a_report_is_still_its_five_figures() -> None:
    seen: list[ev.Progress] = []
    result = ev.solve(line_instance(), max_iterations=5, on_progress=seen.append)
    copy = pickle.loads(pickle.dumps(seen[-1]))
    assert copy == seen[-1] == ev.Progress(*dataclasses.astuple(seen[-1]))
    for without in (copy, result.history[-1]):
        with pytest.raises(ev.InputError, match="only a Progress that on_progress was given"):
            without.plan()


def test_the_phases_are_logged_in_order_on_the_callers_thread(
    caplog: pytest.LogCaptureFixture,
) -> None:
    ev.solve(line_instance(), max_iterations=5)
    assert not caplog.records
    caplog.set_level(logging.INFO, "evrp_heri")
    ev.solve(line_instance(), initial=[["A", "B"]], max_iterations=5, bound_time=0.1)
    assert [record.phase for record in caplog.records] == [
        *("input", "initial routes", "first plan", "search", "charging", "check", "bound", "done")
    ]
    seconds = [record.seconds for record in caplog.records]
    assert seconds == pytest.approx(sorted(seconds), abs=1e-3)
    assert {(r.name, r.thread) for r in caplog.records} == {("evrp_heri", threading.get_ident())}
    assert caplog.messages[-1].endswith("done, cost 124.00, 1 route, 0 missing")
