"""`solve`, which stands above the core's methods, the MIP and the bound, and picks among them."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from evrp_heri._errors import InputError, bad_argument, blaming
from evrp_heri._exact.bound import checked_bound_time, ensure_boundable, with_bound
from evrp_heri._exact.mip.parameters import MipParameters
from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._model.parameters import HacoParameters
from evrp_heri._model.plan import Plan
from evrp_heri._solver.balance import checked_balance
from evrp_heri._solver.given_routes import FixedRoute, Routes, fixed_routes
from evrp_heri._solver.margin import checked_margin, on_the_real_day, with_margin
from evrp_heri._solver.plan_charging import as_routes, plan_to_start_from
from evrp_heri._solver.results import Result, warned_of
from evrp_heri._solver.run import CancelToken, OnProgress, Run, stopping_when
from evrp_heri._solver.search import search
from evrp_heri._validation import nearest, shown
from evrp_heri.formats._arguments import as_instance
from evrp_heri.formats._options import (
    Days,
    Depot,
    Document,
    Profiles,
    Rounding,
    Series,
    Source,
    Table,
)

_Parameters = HacoParameters | MipParameters

METHODS = ("auto", "haco", "mip", "br-grasp", "sa", "ga", "ga-gsk")
_PARAMETERS: dict[str, type[_Parameters]] = {"haco": HacoParameters, "mip": MipParameters}


def solve(
    instance: Instance | Source,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    max_iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    margin: float = 0.0,
    balance: float | None = None,
    initial: Plan | FilePath | Routes | None = None,
    parameters: HacoParameters | MipParameters | None = None,
    on_progress: OnProgress | None = None,
    cancel: CancelToken | None = None,
    bound_time: float | None = None,
    fleet: Document | None = None,
    vehicles: Table | None = None,
    stations: Table | None = None,
    depot: Depot | None = None,
    osrm: str | None = None,
    map: FilePath | None = None,
    profiles: Profiles | None = None,
    sheet: str | None = None,
    rounding: Rounding | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    codes: Mapping[str, Mapping[Any, Any]] | None = None,
    defaults: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    timezone: str | None = None,
    days: Days | None = None,
    prices: Series | None = None,
    site_load: Series | None = None,
) -> Result:
    """Finds the cheapest legal plan it can. With no limit, it stops by itself.

    Args:
        instance: The problem, or anything that `read` takes. The arguments from `fleet` on are
            those of `read`.
        method: `"auto"`, the default engine; `"haco"`, the paper's ant colony; `"mip"`, its
            exact model; or one of its baselines, `"br-grasp"`, `"sa"`, `"ga"` and `"ga-gsk"`.
        time_limit: Seconds for the whole call, set-up included.
        max_iterations: Over all threads. Without a time limit, the same seed, iteration limit
            and thread count give the same plan.
        seed: For the random choices.
        threads: By default, the cores that the process may use.
        margin: With 0.1, the plan still holds on a day with 10 % more consumption and 10 % more
            driving time. Its times are that day's.
        balance: With 0.03, the plan may cost 3 % more than the cheapest found, to bring the longest
            and the shortest day together. `Result.balance_cost` is what it does cost more.
        initial: A plan to start from, repaired if the instance has changed. Without a margin or a
            balance, the result is never worse than a legal one. Or routes, as `plan_charging`
            takes them.
        parameters: The settings of `"haco"` or of `"mip"`.
        on_progress: Called on the caller's thread when the best plan improves, a few times a
            second in between, and at the end. An exception from it ends the search.
        cancel: A `threading.Event`, or anything with `is_set()`. Once it is set, the call returns
            its best plan so far.
        bound_time: Up to so many more seconds after the search, for `Result.bound` and `gap`.

    Raises:
        InputError: The input is bad, or the method does not honour a field that it uses.
    """
    run = Run(
        on_progress,
        cancel,
        time_limit=time_limit,
        max_iterations=max_iterations,
        seed=seed,
        threads=threads,
    )
    bound_time, margin = checked_bound_time(bound_time), checked_margin(margin)
    parameters = _parameters_for(known_method(method), parameters)
    balance = checked_balance(balance, method)
    run.enter("input")
    instance = as_instance(
        instance,
        fleet=fleet,
        vehicles=vehicles,
        stations=stations,
        depot=depot,
        osrm=osrm,
        map=map,
        profiles=profiles,
        sheet=sheet,
        rounding=rounding,
        columns=columns,
        codes=codes,
        defaults=defaults,
        encoding=encoding,
        timezone=timezone,
        days=days,
        prices=prices,
        site_load=site_load,
    )
    if bound_time is not None:
        ensure_boundable(instance)
    given = None if initial is None else _start(instance, initial)

    def plan(day: Instance) -> Result:
        if margin:
            run.retell = partial(on_the_real_day, instance, day, margin)
        if isinstance(given, list):
            run.enter("initial routes")
        start = plan_to_start_from(run, day, given) if isinstance(given, list) else given
        if isinstance(parameters, MipParameters):
            from evrp_heri._exact.mip.solving import solve_mip

            return solve_mip(run, day, parameters, start)
        return search(run, day, method, parameters, start, balance=balance)

    result = warned_of(with_margin(instance, margin, plan))
    if bound_time is not None:
        run.enter("bound")
        with stopping_when(run.should_stop):
            result = with_bound(result, bound_time, threads)
    run.conclude(result)
    return result


def _start(instance: Instance, initial: Plan | FilePath | Routes) -> Plan | list[FixedRoute]:
    given = as_routes(initial)
    if isinstance(given, Plan):
        return given
    if not isinstance(given, Iterable):
        raise bad_argument(f"expected a Plan or the path of a file, or routes, got {shown(given)}")
    with blaming("initial"):
        return fixed_routes(instance, given)


def known_method(method: str) -> str:
    if method not in METHODS:
        choices = ", ".join(map(shown, METHODS))
        hint = nearest(method, METHODS)
        raise InputError(
            f"method must be one of {choices}, got {shown(method)}{hint}", code="bad-argument"
        )
    return method


def _parameters_for(method: str, given: object) -> _Parameters | None:
    if given is None:
        return _PARAMETERS[method]() if method in _PARAMETERS else None
    if not isinstance(given, _Parameters):
        raise InputError(
            f"parameters must be HacoParameters or MipParameters, got {shown(given)}",
            code="bad-argument",
        )
    owner = next(name for name, kind in _PARAMETERS.items() if isinstance(given, kind))
    if method != owner:
        raise InputError(
            f"these parameters are for method {shown(owner)}, not {shown(method)}",
            code="bad-argument",
        )
    return given
