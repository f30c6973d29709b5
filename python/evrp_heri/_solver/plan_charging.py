"""Plans the charging for routes that another solver made."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from evrp_heri import _core
from evrp_heri._errors import InputError, Problem
from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._solver.prepared import Prepared, prepared
from evrp_heri._solver.results import Result, warned_of
from evrp_heri._solver.run import OnProgress, Run
from evrp_heri._validation import nearest, record, rules, shown, validate
from evrp_heri.formats._arguments import as_instance

# A `_FixedRoute` with indices for its ids.
_Indexed = dict[str, Any]


@dataclass(frozen=True, slots=True)
class _FixedRoute:
    customers: Annotated[Sequence[str], rules.items(rules.ID)]
    vehicle_type: Annotated[str | None, rules.optional(rules.ID)] = None


@dataclass
class _Given:
    routes: Annotated[Sequence[_FixedRoute], rules.items(record(_FixedRoute))]


def plan_charging(
    instance: Instance | FilePath,
    routes: Iterable[Sequence[str] | Mapping[str, Any]],
    *,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
) -> Result:
    """Keeps the given routes and finds the cheapest charging that fits the shared stations.

    A route is a list of customer ids in order, without the depot, or a dict with `customers`
    and `vehicle_type`. A depot's id between two customers is a reloading stop. Without a type,
    one is chosen. Empty routes are left out of the plan, and customers on no route are unserved.
    A type with `start_at` always gets a route, if need be without customers. It takes only a
    route that names it, whose list may be empty or begin with a reloading stop. The other arguments
    are those of `solve`.

    Raises:
        InputError: The input is bad.
        UndrivableError: No charging makes some of the routes legal.
    """
    run = Run(
        on_progress,
        time_limit=time_limit,
        max_iterations=max_iterations,
        seed=seed,
        threads=threads,
    )
    instance = as_instance(instance)
    problem = prepared(instance)
    fixed = _plain_lists(problem, routes) or _checked(instance, _parsed(routes))
    result = run.result(
        instance,
        lambda limits: _core.plan_charging(problem.model, fixed, limits),
        parallel=len(fixed) > 1,
    )
    return warned_of(result)


def _plain_lists(instance: Prepared, routes: object) -> list[_Indexed] | None:
    """The usual input, quickly: lists of distinct customer ids. Anything else gives `None`."""
    if type(routes) is not list:
        return None
    fixed: list[_Indexed] = []
    seen: set[int] = set()
    for route in routes:
        if type(route) is not list:
            return None
        try:
            places = list(map(instance.customers.__getitem__, route))
        except (KeyError, TypeError):
            return None
        expected = len(seen) + len(places)
        seen.update(places)
        if len(seen) < expected:
            return None
        fixed.append({"vehicle_type": None, "customers": places})
    return fixed


def _checked(instance: Instance, routes: Sequence[_FixedRoute]) -> list[_Indexed]:
    if faults := list(_reference_faults(instance, routes)):
        raise InputError(*faults)
    ready = prepared(instance)
    return [
        {
            "vehicle_type": ready.types.get(route.vehicle_type or ""),
            "customers": [ready.places[name] for name in route.customers],
        }
        for route in routes
    ]


def _parsed(routes: object) -> Sequence[_FixedRoute]:
    if isinstance(routes, Iterable) and not isinstance(routes, (str, bytes, Mapping)):
        routes = [dict(r) if isinstance(r, Mapping) else {"customers": r} for r in routes]
    return _Given(**validate(_Given, {"routes": routes})).routes


def _reference_faults(instance: Instance, routes: Sequence[_FixedRoute]) -> Iterator[Problem]:
    ready = prepared(instance)
    places, types, customers = ready.places, ready.types, ready.customers
    can_reload = any(vehicle.reload_depots for vehicle in instance.vehicle_types)
    first_route: dict[str, int] = {}
    for index, route in enumerate(routes):
        vehicles = instance.vehicle_types
        if (name := route.vehicle_type) is not None and name not in types:
            fault = f"routes[{index}]: unknown vehicle_type {shown(name)}{nearest(name, types)}"
            yield Problem(fault, "unknown-id")
        elif name is not None:
            vehicles = [vehicles[types[name]]]
        for position, name in enumerate(route.customers):
            if name not in places:
                yield Problem(f"routes[{index}]: unknown customer {shown(name)}", "unknown-id")
            elif can_reload and places[name] < len(instance.depots):
                if cause := _reload_fault(route, position, vehicles):
                    yield Problem(f"routes[{index}]: {cause}", "bad-value")
            elif name not in customers:
                fault = f"routes[{index}]: {shown(name)} is a depot or station; list customers only"
                yield Problem(fault, "bad-value")
            elif name in first_route:
                fault = f"routes[{index}]: {shown(name)} is already on routes[{first_route[name]}]"
                yield Problem(fault, "duplicate-id")
            first_route.setdefault(name, index)


def _reload_fault(route: _FixedRoute, position: int, vehicles: Sequence[VehicleType]) -> str | None:
    depot = route.customers[position]
    may_lead = route.vehicle_type is not None and vehicles[0].start_at is not None
    if position == len(route.customers) - 1 or (position == 0 and not may_lead):
        return f"{shown(depot)} is a depot; list it only between customers, to reload there"
    if not any(depot in vehicle.reload_depots for vehicle in vehicles):
        owner = shown(vehicles[0].id) if len(vehicles) == 1 else "any vehicle type"
        return f"{shown(depot)} is not one of the reload_depots of {owner}"
    return None
