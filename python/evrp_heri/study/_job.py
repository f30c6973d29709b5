"""One search, as it travels to a worker and back."""

import sys
from collections.abc import Callable
from dataclasses import dataclass

from evrp_heri._errors import Code, InputError
from evrp_heri._model.bound import Bound
from evrp_heri._model.instance import Instance
from evrp_heri._model.parameters import HacoParameters
from evrp_heri._model.plan import Plan
from evrp_heri._solve import solve
from evrp_heri._solver.run import stopping_when

# The studies that have ended. Only searches on the caller's own threads can see this.
ended: set[str] = set()


@dataclass(frozen=True, kw_only=True)
class Job:
    """The arguments of `solve`."""

    instance: Instance
    method: str
    seed: int
    time_limit: float | None
    max_iterations: int | None
    threads: int
    parameters: HacoParameters | None
    initial: Plan | None = None


@dataclass(frozen=True, kw_only=True)
class Found:
    plan: Plan
    cost: float
    missing: int
    seconds: float
    bound: Bound | None
    is_resumed: bool = False


@dataclass(frozen=True)
class Failure:
    message: str
    code: Code = "bad-value"


Outcome = Found | Failure


def perform(job: Job, study: str) -> Outcome:
    """Runs on a worker. Errors come back as text, since not every exception can be pickled."""
    is_cancelled = _dask_cancellation()
    try:
        with stopping_when(lambda: study in ended or is_cancelled()):
            result = solve(**vars(job))
    except Exception as error:
        return failure(error)
    if study in ended or is_cancelled():
        return Failure("the run was cancelled")
    return Found(
        plan=result.plan,
        cost=result.cost,
        missing=len(result.missing),
        seconds=result.seconds,
        bound=result.bound,
    )


def _dask_cancellation() -> Callable[[], bool]:
    """Dask only marks a running task as cancelled; the task has to look."""
    try:
        worker = sys.modules["distributed"].get_worker()
        task = worker.state.tasks[worker.get_current_task()]
    except (AttributeError, KeyError, ValueError):
        return lambda: False
    return lambda: bool(task.state == "cancelled")


def failure(error: BaseException) -> Failure:
    if isinstance(error, InputError):
        return Failure(printable(str(error)), error.problems[0].code)
    return Failure(printable(f"{type(error).__name__}: {error}".removesuffix(": ")))


def printable(text: str) -> str:
    """A file's name may hold bytes that no encoding can write."""
    return text.encode(errors="backslashreplace").decode()
