"""Shapes that strain the engine still get a whole plan, in time and in bounded memory."""

import gc
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import pytest

import evrp_heri as ev
from tests.support.awkward import SHAPES, awkward, tapering

instance_of = cache(awkward)


def is_ever_within(seconds: float, call: Callable[[], object]) -> bool:
    """A busy machine can delay any one try, but a late library is late every time."""

    def duration() -> float:
        started = time.perf_counter()
        call()
        return time.perf_counter() - started

    return any(duration() <= seconds for _ in range(3))


def sequences(plan: ev.Plan) -> list[list[str]]:
    inner = (route.stops[1:-1] for route in plan.routes)
    return [[s.id for s in stops if s.kind in ("customer", "depot")] for stops in inner]


@pytest.mark.parametrize("shape", SHAPES)
def test_everyone_is_placed_within_the_time_limit(shape: str) -> None:
    instance, results = instance_of(shape, 100), []

    def solve() -> None:
        results.append(ev.solve(instance, time_limit=2, threads=1))

    assert is_ever_within(2 * 1.05 + 0.1, solve)
    assert results[-1].is_complete


@pytest.mark.parametrize("shape", ["pairs", "reloads", "stations-500"])
def test_the_time_limit_is_kept_before_the_first_plan_is_whole(shape: str) -> None:
    solve = partial(ev.solve, instance_of(shape, 3000), time_limit=0.7, threads=1)
    assert is_ever_within(0.7 * 1.05 + 0.1, solve)


@pytest.mark.parametrize("shape", ["pairs", "reloads", "stations-500"])
def test_plan_charging_and_replan_keep_the_time_limit(shape: str) -> None:
    instance = instance_of(shape, 100)
    plan = ev.solve(instance, time_limit=1.5, threads=1).plan
    limits = {"time_limit": 0.4, "threads": 1}
    charge = partial(ev.plan_charging, instance, sequences(plan), **limits)
    assert is_ever_within(0.4 * 1.05 + 0.1, charge)
    closed = next(s.id for s in reversed(plan.routes[0].stops) if s.kind == "charge")
    at = plan.routes[0].stops[2].start_min
    assert is_ever_within(
        0.4 * 1.05 + 0.1, partial(ev.replan, instance, plan, at, {"close": [closed]}, **limits)
    )


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("shape", ["long-routes", "reloads", "stations-5000"])
def test_ctrl_c_answers_during_the_first_plan_and_the_last_pass(shape: str) -> None:
    instance = instance_of(shape, 3000)

    def interrupted() -> None:
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            ev.solve(instance, max_iterations=0, threads=1)

    gc.disable()
    try:
        assert is_ever_within(1 + 0.5, interrupted)
    finally:
        gc.enable()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_thorough_pass_over_a_long_route_stays_in_its_memory() -> None:
    script = (
        "import evrp_heri as ev; from tests.support.awkward import awkward\n"
        "assert ev.solve(awkward('long-routes', 300), max_iterations=0, threads=1).is_complete\n"
        "print(open('/proc/self/status').read().partition('VmHWM:')[2].split()[0])"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert int(run.stdout) < 300_000


def test_hundreds_of_stops_at_one_plug_are_booked_without_drift() -> None:
    day = instance_of("pairs", 1200)
    van = replace(day.vehicle_types[0], battery_kwh=25, shift=(0, 30_000), count=4)
    day = replace(day, vehicle_types=[van])
    result = ev.solve(day, max_iterations=0, threads=1)
    assert ev.check(day, result.plan).is_legal
    assert max(sum(s.kind == "charge" for s in r.stops) for r in result.plan.routes) > 100


@pytest.mark.parametrize("steps", [100, 1000])
def test_a_fine_curve_costs_what_a_coarse_one_does(steps: int) -> None:
    coarse = instance_of("curve-5", 100)
    routes = sequences(ev.solve(coarse, max_iterations=2000, threads=1).plan)
    van = replace(coarse.vehicle_types[0], shift=(480, 1200))
    costs = [
        ev.plan_charging(
            replace(coarse, vehicle_types=[replace(van, max_charge_kw=curve)]), routes
        ).cost
        for curve in (tapering(5), tapering(steps))
    ]
    assert costs[1] == pytest.approx(costs[0], rel=0.005)


def test_a_ragged_curve_is_planned_as_it_is_measured() -> None:
    day = instance_of("curve-100", 100)
    ragged = [[at, kw * (0.7 if rank % 3 else 1)] for rank, (at, kw) in enumerate(tapering(100))]
    day = replace(day, vehicle_types=[replace(day.vehicle_types[0], max_charge_kw=ragged)])
    result = ev.solve(day, max_iterations=1000, threads=1)
    assert result.is_complete
    assert ev.check(day, result.plan).is_legal
    assert result.plan.costs.charging > 0
