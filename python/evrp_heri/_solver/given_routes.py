"""Routes as other solvers give them: lists of ids, with or without the depots at their ends."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from evrp_heri._errors import InputError, Problem, collecting
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan, Route
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._solver.prepared import Prepared, prepared
from evrp_heri._validation import nearest, record, rules, shown, validate

# Each is a sequence of ids, or a mapping with `customers` and `vehicle_type`.
Routes = Iterable[Iterable[Any]]


class FixedRoute(NamedTuple):
    """By index, as the core takes it. Without a type, one is chosen `among` these, or among all."""

    places: Sequence[int]
    vehicle_type: int | None = None
    among: Sequence[int] = ()


def _id(given: Any) -> str:
    if isinstance(given, str):
        return given
    if not rules.is_number(given) or not abs(given) < 2**64 or given % 1:
        raise ValueError("must be text or a whole number")
    return str(int(given))


@dataclass(frozen=True, slots=True)
class _Listed:
    customers: Annotated[Sequence[str], rules.items(rules.parsed_by(_id))]
    vehicle_type: Annotated[str | None, rules.optional(rules.parsed_by(_id))] = None


@dataclass
class _Given:
    routes: Annotated[Sequence[_Listed], rules.items(record(_Listed))]


def fixed_routes(instance: Instance, routes: Routes | Plan) -> list[FixedRoute]:
    """One for each of the routes. Raises `InputError` with every fault."""
    ready = prepared(instance)
    if (plain := _plain_lists(ready, routes)) is not None:
        return plain
    if isinstance(routes, Plan):
        listed: Sequence[_Listed] = [_calls_of(instance, route) for route in routes.routes]
    else:
        listed = _parsed(routes)
    faults: list[str] = []
    fixed, first_route = [], dict[str, int]()
    for index, route in enumerate(listed):
        own: list[str] = []
        with collecting(own):
            fixed.append(_fixed(instance, route))
        for name in filter(ready.customers.__contains__, _from_the_start(instance, route)):
            if name in first_route:
                fault = f"{shown(name)} is already on routes[{first_route[name]}]"
                own.append(Problem(fault, "duplicate-id"))
            first_route.setdefault(name, index)
        faults += (Problem(each).reworded(f"routes[{index}]: {each}") for each in own)
    if faults:
        raise InputError(*faults)
    return fixed


def _plain_lists(instance: Prepared, routes: object) -> list[FixedRoute] | None:
    """The usual input, quickly: lists of distinct customer ids. Anything else gives `None`."""
    if type(routes) is not list:
        return None
    fixed = []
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
        fixed.append(FixedRoute(places))
    return fixed


def _parsed(routes: object) -> Sequence[_Listed]:
    if isinstance(routes, Iterable) and not isinstance(routes, (str, bytes, Mapping)):
        routes = [dict(r) if isinstance(r, Mapping) else {"customers": r} for r in routes]
    return _Given(**validate(_Given, {"routes": routes})).routes


def _calls_of(instance: Instance, route: Route) -> _Listed:
    """A plan's route without its end and its stations, which need no longer exist."""
    ready, names = prepared(instance), []
    for stop in route.stops[1:]:
        if stop.id in ready.places:
            is_station = stop.id not in ready.customers and not _is_depot(instance, stop.id)
        else:
            is_station = stop.kind in ("charge", "swap") or stop.added_kwh is not None
        names += [] if is_station else [stop.id]
    while names and _is_depot(instance, names[-1]):
        names.pop()
    if (own := _named_type(instance, route.vehicle_type)) is not None and own.start_at is None:
        # With its start, a depot before the first customer is a reloading stop.
        names.insert(0, ends_of(instance, own)[0])
    return _Listed(names, route.vehicle_type)


def _is_depot(instance: Instance, name: str) -> bool:
    return prepared(instance).places.get(name, len(instance.depots)) < len(instance.depots)


def _named_type(instance: Instance, name: str | None) -> VehicleType | None:
    index = prepared(instance).types.get(name or "")
    return None if index is None else instance.vehicle_types[index]


def _from_the_start(instance: Instance, route: _Listed) -> list[str]:
    """Its ids, less the place where a vehicle under way stands, unless it has work to do there."""
    names, own = list(route.customers), _named_type(instance, route.vehicle_type)
    if own is None or names[:1] != [own.start_at]:
        return names
    has_work = names[0] in own.reload_depots or names[0] in prepared(instance).customers
    return names if has_work and names[0] not in names[1:2] else names[1:]


def _fixed(instance: Instance, route: _Listed) -> FixedRoute:
    ready, own = prepared(instance), _named_type(instance, route.vehicle_type)
    if own is None and (name := route.vehicle_type) is not None:
        hint = nearest(name, ready.types)
        raise InputError(f"unknown vehicle_type {shown(name)}{hint}", code="unknown-id")
    names, is_under_way = _from_the_start(instance, route), bool(own and own.start_at)
    end = names.pop() if names and _is_depot(instance, names[-1]) else None
    start = names.pop(0) if names and _is_depot(instance, names[0]) and not is_under_way else None
    vehicles = [own] if own else instance.vehicle_types
    if (start or end) and (names or is_under_way):
        vehicles = _between(instance, own, start, end)
    if faults := list(_stop_faults(instance, names, vehicles)):
        raise InputError(*faults)
    places = [ready.places[name] for name in names]
    if own is not None:
        return FixedRoute(places, ready.types[own.id])
    is_any = len(vehicles) == len(instance.vehicle_types)
    return FixedRoute(places, None, () if is_any else [ready.types[each.id] for each in vehicles])


def ends_of(instance: Instance, vehicle: VehicleType) -> tuple[str, str]:
    """Other solvers close an open route with its depot, which then stands for its end."""
    depot = vehicle.depot or instance.depots[0].id
    return vehicle.start_at or depot, vehicle.end_depot or depot


def _between(
    instance: Instance, own: VehicleType | None, start: str | None, end: str | None
) -> list[VehicleType]:
    """The vehicle types whose routes have these ends."""

    def fits(vehicle: VehicleType) -> bool:
        first, last = ends_of(instance, vehicle)
        return start in (None, first) and end in (None, last)

    free = (vehicle for vehicle in instance.vehicle_types if vehicle.start_at is None)
    if found := list(filter(fits, [own] if own else free)):
        return found
    ends = [f"{verb} at {shown(at)}" for verb, at in (("starts", start), ("ends", end)) if at]
    but = "no vehicle type does"
    if own is not None:
        but = "{} drives from {} to {}".format(*map(shown, (own.id, *ends_of(instance, own))))
    raise InputError(f"it {' and '.join(ends)}, but {but}", code="contradiction")


def _stop_faults(
    instance: Instance, names: Sequence[str], vehicles: Sequence[VehicleType]
) -> Iterator[Problem]:
    ready = prepared(instance)
    for position, name in enumerate(names):
        if name in ready.customers:
            continue
        if name not in ready.places:
            hint = "; a number is taken as an id, not as a position" * name.isdigit()
            yield Problem(f"unknown customer {shown(name)}{hint}", "unknown-id")
        elif not _is_depot(instance, name):
            yield Problem(f"{shown(name)} is a station; leave it out, as the stations are chosen")
        elif position == len(names) - 1:
            yield Problem(f"{shown(name)} is a depot; list it at an end, or before a customer")
        elif not any(name in vehicle.reload_depots for vehicle in vehicles):
            owner = shown(vehicles[0].id) if len(vehicles) == 1 else "any vehicle type"
            yield Problem(f"{shown(name)} is not one of the reload_depots of {owner}")
