"""Plans the charging for routes that another solver made."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from evrp_heri import _core
from evrp_heri._errors import UndrivableError
from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan, Route, Stop, validated
from evrp_heri._solver.given_routes import FixedRoute, Routes, ends_of, fixed_routes
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.results import Result, warned_of
from evrp_heri._solver.run import CancelToken, OnProgress, Run
from evrp_heri._validation import arguments, rules
from evrp_heri.formats import read_routes
from evrp_heri.formats._arguments import as_instance

# Of a search's time limit, for charging the routes that it starts from; and the most tries.
_START_SHARE, _START_TRIES = 0.25, 1_000


@dataclass
class _Flags:
    skip_undrivable: rules.Flag


def plan_charging(
    instance: Instance | FilePath,
    routes: Routes | Plan | FilePath,
    *,
    skip_undrivable: bool = False,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
    cancel: CancelToken | None = None,
) -> Result:
    """Keeps the given routes and finds the cheapest charging that fits the shared stations.

    A route is a list or array of ids in order, with or without its depots at the ends, or a dict
    with `customers` and `vehicle_type`. A whole number stands for the id with those digits. Any
    other depot is a reloading stop. Without a type, one is chosen. `routes`
    may also be a `Plan`, or the path of a plan or of such a list in JSON.

    Empty routes are left out of the plan, and customers on no route are unserved. A type with
    `start_at` always gets a route, if need be without customers. It takes only a route that names
    it, whose list may be empty or begin with a reloading stop.

    With `skip_undrivable`, the routes that no charging makes legal are left out, and named in
    `Result.undrivable`. The other arguments are those of `solve`.

    Raises:
        InputError: The input is bad.
        UndrivableError: No charging makes some of the routes legal. With `skip_undrivable`, only
            if a vehicle under way cannot even get home.
    """
    run = Run(
        on_progress,
        cancel,
        time_limit=time_limit,
        max_iterations=max_iterations,
        seed=seed,
        threads=threads,
    )
    if skip_undrivable is not False:
        arguments(_Flags, {"skip_undrivable": skip_undrivable})
    instance = as_instance(instance)
    fixed = fixed_routes(instance, as_routes(routes))
    result = warned_of(_charged(run, instance, fixed, bool(skip_undrivable)))
    run.conclude(result)
    return result


def as_routes(given: Routes | Plan | FilePath) -> Routes | Plan:
    if isinstance(given, list):
        return given
    if isinstance(given, (str, os.PathLike)):
        found: Routes | Plan = read_routes(given)
        return found
    return validated(given) if isinstance(given, Plan) else given


def plan_to_start_from(run: Run, instance: Instance, fixed: Sequence[FixedRoute]) -> Plan:
    """The routes with their charging, then those that have none, for a search to repair."""
    try:
        found = _charged(run.step(_START_SHARE, _START_TRIES), instance, fixed, skips=True)
        timed, others = found.plan.routes, [fixed[each.index] for each in found.undrivable]
    except UndrivableError:
        timed, others = (), list(fixed)
    untimed = [_untimed(instance, route) for route in others]
    # A vehicle under way goes on with its route, and not with the way home that stood in for it.
    under_way = prepared(instance).under_way & {route.vehicle_type for route in untimed}
    return Plan([*(route for route in timed if route.vehicle_type not in under_way), *untimed])


def _charged(run: Run, instance: Instance, fixed: Sequence[FixedRoute], skips: bool) -> Result:
    ready = prepared(instance)
    charge = partial(_core.plan_charging, ready.model, fixed, skips)
    explain = partial(_with_reasons, ready.ids, fixed) if skips else None
    return run.result(instance, charge, parallel=len(fixed) > 1, amend=explain)


def _with_reasons(ids: Sequence[str], fixed: Sequence[FixedRoute], result: Result) -> Result:
    """Each customer of a route that is left out gets that route's reason."""
    why = {
        ids[place]: (f"given route {each.index + 1} cannot be driven: {each.reason}", each.code)
        for each in result.undrivable
        for place in fixed[each.index].places
    }
    unserved = tuple(
        replace(entry, reason=why[entry.id][0], code=why[entry.id][1]) if entry.id in why else entry
        for entry in result.plan.unserved
    )
    return replace(result, plan=replace(result.plan, unserved=unserved))


def _untimed(instance: Instance, route: FixedRoute) -> Route:
    vehicles, ids = instance.vehicle_types, prepared(instance).ids
    named = route.among if route.vehicle_type is None else [route.vehicle_type]
    free = (vehicle for vehicle in vehicles if vehicle.start_at is None)
    vehicle = vehicles[named[0]] if named else next(free, vehicles[0])
    start, end = ends_of(instance, vehicle)
    names = [start, *(ids[place] for place in route.places), *[end] * vehicle.returns]
    return Route(vehicle.id, [Stop(name, 0.0) for name in names])
