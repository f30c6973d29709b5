"""An instance whose queue binds, and executors that let a test watch or spoil a study's jobs."""

import os
import signal
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import replace
from pathlib import Path
from typing import Any

import evrp_heri as ev
from tests.support.cases import line_instance

ENDLESS = {"max_iterations": 10**15}


def queue(name: str = "queue") -> ev.Instance:
    """A and B need a van each: 120 km and 4 kWh, in a shift with no minute to wait.

    On the way out both reach the plug at minute 50, and it opens no later. So with one plug the
    second van must swap: 248 with two plugs, 274 with one and 300 with none.
    """
    van = {"load_capacity": 4, "shift": [0, 134]}
    plug = {"capacity": 1, "window": [0, 51]}
    return line_instance(van=van, P=plug, S={"swap_min": 4}, top={"name": name})


class Inline(Executor):
    """Runs each job as it is submitted, after `before(job)`, and keeps it in `jobs`."""

    def __init__(self, before: Callable[[Any], object] = lambda job: None) -> None:
        self.jobs: list[Any] = []
        self._before = before

    def submit(self, fn: Callable[..., Any], /, *args: Any) -> Future[Any]:
        self.jobs.append(args[0])
        self._before(args[0])
        future: Future[Any] = Future()
        future.set_result(fn(*args))
        return future


def quick(**options: Any) -> dict[str, Any]:
    return {"max_iterations": 100, "executor": Inline()} | options


class _Deadly(ev.Instance):
    def __getattribute__(self, name: str) -> Any:
        if name == "customers" and os.getpid() != int(self.name.removeprefix("deadly ")):
            os.kill(os.getpid(), signal.SIGKILL)
        return super().__getattribute__(name)


def deadly() -> ev.Instance:
    """Kills any other process that solves it, as a lack of memory would."""
    return _Deadly(**vars(replace(queue(), name=f"deadly {os.getpid()}", charging="full")))


def saved(out: Path) -> list[Path]:
    return sorted((out / "runs").glob("*.json"))


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.02)
