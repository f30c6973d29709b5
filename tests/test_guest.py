"""The library is a good guest in someone else's process."""

import gc
import multiprocessing
import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest

import evrp_heri as ev
from tests.support.cases import scattered, unending
from tests.support.methods import BASELINES, PAPER_METHODS

each_method = pytest.mark.parametrize("method", ["auto", *PAPER_METHODS])
each_size = pytest.mark.parametrize(
    ("method", "customers"),
    [
        ("auto", 100),
        ("auto", 10_000),
        ("haco", 100),
        ("haco", 4_000),
        *((method, 4_000) for method in BASELINES),
    ],
)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


def is_ever_within(seconds: float, measure: Callable[[], float]) -> bool:
    """A busy machine can delay any one try, but a late library is late every time."""
    return any(measure() <= seconds for _ in range(3))


@each_size
def test_the_time_limit_is_kept(method: str, customers: int) -> None:
    instance = scattered(customers)

    def duration() -> float:
        started = time.perf_counter()
        ev.solve(instance, time_limit=0.5, **unending(method))
        return time.perf_counter() - started

    assert is_ever_within(0.5 * 1.05 + 0.1, duration)


@posix_only
@each_size
def test_ctrl_c_raises_promptly(method: str, customers: int) -> None:
    instance = scattered(customers)

    def delay() -> float:
        timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
        due = time.perf_counter() + 0.3
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            ev.solve(instance, time_limit=20, **unending(method))
        return time.perf_counter() - due

    # Hypothesis hooks into the collector, where the interruption would be swallowed.
    gc.disable()
    try:
        assert is_ever_within(0.2, delay)
    finally:
        gc.enable()


@each_method
def test_other_threads_run_during_a_search(method: str) -> None:
    ticks = 0
    with ThreadPoolExecutor(1) as pool:
        search = pool.submit(ev.solve, scattered(50), time_limit=0.4, threads=1, **unending(method))
        while not search.done():
            time.sleep(0.001)
            ticks += 1
    assert search.result().is_complete
    assert ticks > 50


@each_method
@pytest.mark.parametrize("threads", [1, 2, 3])
def test_concurrent_calls_with_one_seed_give_one_plan(method: str, threads: int) -> None:
    solve = partial(ev.solve, method=method, seed=7, threads=threads)
    iterations = 2000 if method == "auto" else 5
    with ThreadPoolExecutor(3) as pool:
        calls = [pool.submit(solve, scattered(40), max_iterations=iterations) for _ in range(3)]
    assert len({call.result().plan for call in calls}) == 1


@posix_only
@pytest.mark.parametrize("method", ["auto", "haco", "ga"])
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_worker_processes_give_the_parents_plan(method: str, start: str) -> None:
    solve = partial(ev.solve, scattered(20), method=method, max_iterations=5, threads=2)
    expected = solve()
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) as pool:
        assert pool.submit(solve).result(timeout=60).plan == expected.plan


def test_results_and_errors_pickle() -> None:
    instance = scattered(5)
    result = ev.solve(instance, method="haco")
    for value in (result, ev.check(instance, ev.Plan([])), ev.HacoParameters(ants=3)):
        assert pickle.loads(pickle.dumps(value)) == value
    for error in (ev.InputError("a", "b"), ev.UndrivableError({2: "too far"})):
        copy = pickle.loads(pickle.dumps(error))
        assert (str(copy), vars(copy)) == (str(error), vars(error))


@each_method
def test_nothing_is_printed(method: str, capfd: pytest.CaptureFixture[str]) -> None:
    ev.solve(scattered(20), method=method, max_iterations=5)
    assert capfd.readouterr() == ("", "")


@each_method
def test_progress_comes_on_the_callers_thread_and_ends_at_the_result(method: str) -> None:
    seen: list[tuple[ev.Progress, int]] = []
    result = ev.solve(
        scattered(30),
        time_limit=0.4,
        on_progress=lambda progress: seen.append((progress, threading.get_ident())),
        **unending(method),
    )
    assert len(seen) > 1
    assert {thread for _, thread in seen} == {threading.get_ident()}
    assert (seen[-1][0].cost, seen[-1][0].iterations) == (result.cost, result.iterations)


@each_method
def test_an_exception_in_the_callback_ends_the_search_as_itself(method: str) -> None:
    mine = LookupError("mine")

    def fail(_: ev.Progress) -> None:
        raise mine

    started = time.perf_counter()
    with pytest.raises(LookupError) as caught:
        ev.solve(scattered(30), time_limit=30, on_progress=fail, **unending(method))
    assert caught.value is mine
    assert time.perf_counter() - started < 10
