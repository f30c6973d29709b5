"""One call into the core: its limits, its clock and its progress reports."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import starmap
from typing import TYPE_CHECKING, Annotated, Any

from evrp_heri import _core
from evrp_heri._errors import InputError, UndrivableError
from evrp_heri._model.instance import Instance
from evrp_heri._model.results import Progress
from evrp_heri._solver.from_core import plan_from, quick_maker
from evrp_heri._solver.prepared import Prepared, prepared
from evrp_heri._solver.results import Result
from evrp_heri._validation import arguments, rules, shown

if TYPE_CHECKING:
    from evrp_heri._core import Solved

OnProgress = Callable[[Progress], object]

_progress = quick_maker(Progress)

_HEARTBEAT_SECONDS = 0.25
# Held back from the time limit for checking the plan and building the result.
_FINISH_SECONDS_PER_CUSTOMER = 1e-5

_should_stop: ContextVar[Callable[[], bool] | None] = ContextVar("should_stop", default=None)


@contextmanager
def stopping_when(condition: Callable[[], bool]) -> Iterator[None]:
    """Makes searches started in this context return their best plan once the condition holds."""
    token = _should_stop.set(condition)
    try:
        yield
    finally:
        _should_stop.reset(token)


def stop_condition() -> Callable[[], bool] | None:
    """The condition of the `stopping_when` that this is called in."""
    return _should_stop.get()


@dataclass
class _Limits:
    time_limit: Annotated[float | None, rules.optional(rules.number(0, 1e9))]
    max_iterations: Annotated[int | None, rules.optional(rules.whole(0, 2**63 - 1))]
    seed: Annotated[int, rules.whole(0, 2**64 - 1)]
    threads: Annotated[int | None, rules.optional(rules.whole(1, rules.MOST_THREADS))]


class Run:
    """Its clock starts when it is made, so that reading and conversion count."""

    def __init__(self, on_progress: OnProgress | None, **limits: object) -> None:
        self._started = time.perf_counter()
        self._limits = arguments(_Limits, limits)
        if on_progress is not None and not callable(on_progress):
            raise InputError(
                f"on_progress must be a function, got {shown(on_progress)}", code="bad-argument"
            )
        self._on_progress = on_progress
        self._should_stop = stop_condition()
        self._last_report: Progress | None = None

    def result(
        self,
        instance: Instance,
        search: Callable[[dict[str, Any]], "Solved"],
        *,
        parallel: bool = True,
    ) -> Result:
        """Calls `search` with the core's settings and turns its answer into a result."""
        ready = prepared(instance)
        try:
            data = search(self._settings(ready, parallel))
        except _core.Unsupported as error:
            raise InputError(str(error), code="unsupported") from None
        except _core.Undrivable as error:
            refusals = sorted(error.args[0])
            reasons = {index: text for index, text, _ in refusals}
            raise UndrivableError(reasons, {index: code for index, _, code in refusals}) from None
        plan, missing = plan_from(ready, data), data["missing"]
        cost, iterations = data["cost"], data["iterations"]
        if self._on_progress is not None:
            last = Progress(self._seconds(), iterations, cost, len(plan.routes), len(missing))
            self._on_progress(last)
        return Result(
            instance=instance,
            plan=plan,
            cost=cost,
            missing=missing,
            iterations=iterations,
            history=tuple(starmap(_progress, data["history"])),
            seconds=self._seconds(),
        )

    def share_of_the_rest(self, share: float) -> float | None:
        """A time limit for a step on the way."""
        limit = self._limits["time_limit"]
        return None if limit is None else share * max(limit - self._seconds(), 0.0)

    def _seconds(self) -> float:
        return time.perf_counter() - self._started

    def _settings(self, instance: Prepared, parallel: bool) -> dict[str, Any]:
        time_limit, threads = self._limits["time_limit"], self._limits["threads"]
        reserve = _FINISH_SECONDS_PER_CUSTOMER * len(instance.customers)
        if threads is None:
            # Asking for the cores reads files, which would double the time of a small job.
            threads = min(_core.available_cores(), rules.MOST_THREADS) if parallel else 1
        return self._limits | {
            "time_limit": time_limit and max(time_limit - reserve, 0.0),
            "threads": threads,
            "clock": self._seconds,
            "poll": None if self._on_progress is None and not self._should_stop else self._poll,
        }

    def _poll(self, iterations: int, best: tuple[float, int, float, int, int] | None) -> bool:
        if self._on_progress is not None and best is not None:
            now, last = Progress(self._seconds(), iterations, *best[2:]), self._last_report
            if (
                last is None
                or (now.missing, now.cost) != (last.missing, last.cost)
                or now.seconds >= last.seconds + _HEARTBEAT_SECONDS
            ):
                self._last_report = now
                self._on_progress(now)
        return self._should_stop is not None and self._should_stop()
