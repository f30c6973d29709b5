"""A lower bound on the cost of any complete plan, from the routes that a plan can have."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, TypeVar

from evrp_heri import _core
from evrp_heri._io.files import FilePath
from evrp_heri._model.bound import Bound, verified
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._solver.check import legal_plan
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.results import Result, Verdict
from evrp_heri._solver.run import Run, stop_condition
from evrp_heri._solver.search import search
from evrp_heri._validation import arguments, rules
from evrp_heri.formats._arguments import as_instance

_T = TypeVar("_T")

_POLL_SECONDS = 0.02
# Without a time limit: seconds for each customer, and the least and most in all.
_SECONDS_PER_CUSTOMER, _LEAST_SECONDS, _MOST_SECONDS = 0.4, 10.0, 60.0
# The search for a first plan ends at whichever of these comes first.
_SEARCH_SHARE, _SEARCH_ITERATIONS_PER_CUSTOMER = 0.1, 300
# These only forbid plans or make them dearer, so a bound that leaves them out still holds.
_RELAXED = (
    *("dimensions", "pickup", "deliver_to", "windows", "max_km", "max_stops"),
    *("release_min", "skills", "end_kwh", "breaks", "site_kw", "busy", "busy_packs"),
    *("efficiency", "max_ac_kw", "leave_kwh", "peak_cost_per_kw", "driven_km", "stops_done"),
    # Of steps in `cost_per_hour` it takes the lowest.
    *("parking", "max_driving_min", "priority", "cost_per_hour"),
)

_Seconds = Annotated[float | None, rules.optional(rules.number(0, 1e9))]


@dataclass
class _BoundTime:
    bound_time: _Seconds


@dataclass
class _Limits:
    time_limit: _Seconds
    threads: Annotated[int | None, rules.optional(rules.whole(1, rules.MOST_THREADS))]


def bound(
    instance: Instance | FilePath,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    initial: Plan | FilePath | None = None,
) -> Bound:
    """Proves a cost that no legal plan serving every required customer can undercut.

    The bound holds whenever it is stopped. With no limit, it stops by itself.

    Args:
        instance: The problem, or the path of a file in any supported format.
        time_limit: Seconds for the whole call, set-up included.
        threads: By default, the cores that the process may use.
        initial: A legal plan. The work starts from its routes, and ends if the bound reaches
            its cost. Without one, a brief search finds one.

    Raises:
        InputError: The input is bad, `initial` breaks a rule, or the instance has a rule that
            the bound cannot leave out, such as reloading or a depot's charger.
    """
    started = time.perf_counter()
    from evrp_heri._exact.bound.fleet_bounds import ROUNDING
    from evrp_heri._exact.bound.proof import prove

    limits = arguments(_Limits, {"time_limit": time_limit, "threads": threads})
    instance = as_instance(instance)
    ensure_boundable(instance)
    known: Result | Verdict | None = None if initial is None else legal_plan(instance, initial)
    customers, seconds = len(instance.customers), limits["time_limit"]
    if seconds is None:
        seconds = min(max(_SECONDS_PER_CUSTOMER * customers, _LEAST_SECONDS), _MOST_SECONDS)
    threads = limits["threads"] or min(_core.available_cores(), rules.MOST_THREADS)
    model = prepared(instance).model
    pricer = _core.Pricer(model, seconds - (time.perf_counter() - started), threads)

    counted = [each * (1 - ROUNDING) for each in _attended(pricer, pricer.counting_bounds)]
    if known is None and pricer.can_ascend() and pricer.seconds_left() > 0:
        run = Run(
            None,
            time_limit=_SEARCH_SHARE * pricer.seconds_left(),
            max_iterations=_SEARCH_ITERATIONS_PER_CUSTOMER * customers,
            seed=0,
            threads=threads,
        )
        known = search(run, instance)
    if known is not None and pricer.can_ascend():
        value, is_final = _attended(pricer, partial(prove, pricer, counted, known))
    else:
        value, is_final = min(counted), math.isinf(min(counted)) or not pricer.must_stop()
        if known is not None and known.is_complete:
            value = verified(value, known.cost)
    return Bound(lower_bound=value, is_final=is_final, seconds=time.perf_counter() - started)


def ensure_boundable(instance: Instance) -> None:
    prepared(instance).refuse_rules("the bound", _RELAXED)


def checked_bound_time(bound_time: float | None) -> float | None:
    """For `solve`, which has to refuse a bad value before its search."""
    seconds: float | None = arguments(_BoundTime, {"bound_time": bound_time})["bound_time"]
    return seconds


def with_bound(result: Result, seconds: float, threads: int | None) -> Result:
    """The result with a bound. One that its method proved stays, if it is as general and higher."""
    found = bound(result.instance, time_limit=seconds, threads=threads, initial=result.plan)
    own = result.bound
    is_better = own is not None and own.condition is None and own.lower_bound > found.lower_bound
    return replace(result, bound=own if is_better else found)


def _attended(pricer: _core.Pricer, job: Callable[[], _T]) -> _T:
    """Runs the job on a thread of its own, so that the caller's can attend to Ctrl-C."""
    from concurrent.futures import ThreadPoolExecutor, wait

    should_stop = stop_condition()
    with ThreadPoolExecutor(1, thread_name_prefix="evrp-heri") as pool:
        try:
            work = pool.submit(job)
            while not wait([work], _POLL_SECONDS).done:
                if should_stop is not None and should_stop():
                    pricer.cancel()
        except BaseException:
            pricer.cancel()
            raise
    return work.result()
