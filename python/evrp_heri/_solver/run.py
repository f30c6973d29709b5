"""One call into the core: its limits, its clock, its progress reports and its log."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, partial
from itertools import starmap
from typing import TYPE_CHECKING, Annotated, Any, Protocol

from evrp_heri import _core
from evrp_heri._errors import InputError, UndrivableError
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._model.results import Progress, UndrivableRoute, watching
from evrp_heri._model.summary import count
from evrp_heri._solver.from_core import plan_from, quick_maker
from evrp_heri._solver.prepared import Prepared, prepared
from evrp_heri._solver.results import Result
from evrp_heri._validation import arguments, rules, shown

if TYPE_CHECKING:
    from evrp_heri._core import Checked, Solved

OnProgress = Callable[[Progress], object]
_Drafted = Callable[[Any], Plan]

_logger = logging.getLogger("evrp_heri")
_progress = quick_maker(Progress)

_HEARTBEAT_SECONDS = 0.25
# Held back from the time limit for checking the plan and building the result.
_FINISH_SECONDS_PER_CUSTOMER = 1e-5
# The settings of a call into the core that reports to nobody.
UNATTENDED = {"poll": None, "wants_drafts": False, "log": None}

_should_stop: ContextVar[Callable[[], bool] | None] = ContextVar("should_stop", default=None)


class CancelToken(Protocol):
    """Such as the `Event` of `threading` or of `multiprocessing`."""

    def is_set(self) -> bool: ...


class Draft(Protocol):
    """A legal plan in the middle of a search."""

    def checked(self, model: _core.Model, /) -> "Checked": ...


@contextmanager
def stopping_when(condition: Callable[[], bool] | None) -> Iterator[None]:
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


class _BestPlan:
    """What `Progress.plan` calls. It has only the latest, so that kept reports hold no plans."""

    make: Callable[[], Plan]

    def __call__(self) -> Plan:
        return self.make()


class Run:
    """Its clock starts when it is made, so that reading and conversion count."""

    def __init__(
        self, on_progress: OnProgress | None, cancel: Any = None, **limits: object
    ) -> None:
        self._started = time.perf_counter()
        self._limits = arguments(_Limits, limits)
        if on_progress is not None and not callable(on_progress):
            raise InputError(
                f"on_progress must be a function, got {shown(on_progress)}", code="bad-argument"
            )
        self._on_progress, self._cancel = on_progress, cancel
        self.should_stop = stop_condition() if cancel is None else _also_at(cancel)
        # For a search on another instance than the caller's: makes a plan of it one of theirs.
        self.retell: Callable[[Plan], Plan] | None = None
        self._last_report: Progress | None = None
        self._best = _BestPlan()
        self._is_logged = _logger.isEnabledFor(logging.INFO)

    def step(self, share: float, most_iterations: int) -> "Run":
        """For a step on the way, with a share of the time that is left."""
        limits = {"time_limit": self.share_of_the_rest(share), "max_iterations": most_iterations}
        step = Run(None, self._cancel, **self._limits | limits)
        step._is_logged = False
        return step

    def enter(self, phase: str, seconds: float | None = None, more: str = "") -> None:
        """Logs that a phase begins, or began so many seconds into the call."""
        if self._is_logged:
            seconds = self.seconds() if seconds is None else seconds
            extra = {"phase": phase, "seconds": seconds}
            _logger.info("%.3f s: %s%s", seconds, phase, more, extra=extra)

    def conclude(self, result: Result) -> None:
        if self._is_logged:
            routes, missing = count(len(result.plan.routes), "route"), len(result.missing)
            self.enter("done", more=f", cost {result.cost:,.2f}, {routes}, {missing:,} missing")

    def result(
        self,
        instance: Instance,
        search: Callable[[dict[str, Any]], "Solved"],
        *,
        parallel: bool = True,
        amend: Callable[[Result], Result] | None = None,
    ) -> Result:
        """Calls `search` with the core's settings and turns its answer into a result."""
        ready = prepared(instance)
        try:
            data = search(self.settings(ready, parallel))
        except _core.Unsupported as error:
            raise InputError(str(error), code="unsupported") from None
        except _core.Undrivable as error:
            refusals = sorted(error.args[0])
            reasons = {index: text for index, text, _ in refusals}
            raise UndrivableError(reasons, {index: code for index, _, code in refusals}) from None
        plan, skipped = plan_from(ready, data), data["skipped"]
        # As in `quick_maker`: a frozen dataclass would set each field through a call.
        result = object.__new__(Result)
        vars(result).update(
            instance=instance,
            plan=plan,
            cost=data["cost"],
            missing=data["missing"],
            iterations=data["iterations"],
            history=tuple(starmap(_progress, data["history"])),
            seconds=self.seconds(),
            bound=None,
            undrivable=tuple(starmap(UndrivableRoute, skipped)) if skipped else (),
        )
        return self.reported(result if amend is None else amend(result))

    def reported(self, result: Result) -> Result:
        """Tells `on_progress` of it."""
        if self._on_progress is not None:
            plan = result.plan
            figures = result.cost, len(plan.routes), len(result.missing)
            self._keep(lambda: plan)
            last = Progress(result.seconds, result.iterations, *figures)
            self._on_progress(watching(last, self._best))
        return result

    def share_of_the_rest(self, share: float) -> float | None:
        """A time limit for a step on the way."""
        limit = self._limits["time_limit"]
        return None if limit is None else share * max(limit - self.seconds(), 0.0)

    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def settings(
        self, instance: Prepared, parallel: bool = True, drafted: _Drafted | None = None
    ) -> dict[str, Any]:
        """`drafted` makes a plan of a draft that is not of the instance as it stands."""
        drafted = drafted or (lambda draft: plan_from(instance, draft.checked(instance.model)))
        time_limit, threads = self._limits["time_limit"], self._limits["threads"]
        reserve = _FINISH_SECONDS_PER_CUSTOMER * len(instance.customers)
        if threads is None:
            # Asking for the cores reads files, which would double the time of a small job.
            threads = min(_core.available_cores(), rules.MOST_THREADS) if parallel else 1
        is_watched = self._on_progress is not None
        return self._limits | {
            "time_limit": time_limit and max(time_limit - reserve, 0.0),
            "threads": threads,
            "clock": self.seconds,
            "poll": partial(self._poll, drafted) if is_watched or self.should_stop else None,
            "wants_drafts": is_watched,
            "log": self.enter if self._is_logged else None,
        }

    def _keep(self, make: Callable[[], Plan]) -> None:
        retell = self.retell
        self._best.make = cache(make if retell is None else lambda: retell(make()))

    def _poll(
        self,
        drafted: _Drafted,
        iterations: int,
        best: tuple[float, int, float, int, int] | None,
        draft: Draft | None,
    ) -> bool:
        if self._on_progress is not None and best is not None and draft is not None:
            now, last = Progress(self.seconds(), iterations, *best[2:]), self._last_report
            is_news = last is None or (now.missing, now.cost) != (last.missing, last.cost)
            if is_news:
                self._keep(partial(drafted, draft))
            if is_news or (last and now.seconds >= last.seconds + _HEARTBEAT_SECONDS):
                self._last_report = now
                self._on_progress(watching(now, self._best))
        return self.should_stop is not None and self.should_stop()


def _also_at(cancel: CancelToken) -> Callable[[], bool]:
    if not callable(getattr(cancel, "is_set", None)):
        raise InputError(
            f"cancel must be a threading.Event, or have its is_set(), got {shown(cancel)}",
            code="bad-argument",
        )
    outer = stop_condition()
    return cancel.is_set if outer is None else lambda: cancel.is_set() or outer()
