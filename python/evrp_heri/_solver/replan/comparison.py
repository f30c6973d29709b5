"""What a new plan changes, vehicle by vehicle."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from evrp_heri._model.calendar import Clocks
from evrp_heri._model.changes import VehicleChange
from evrp_heri._model.plan import Plan, Route, Stop, refills
from evrp_heri._model.vehicles import shift_at
from evrp_heri._solver.replan.van import TOLERANCE, Van


def compared(vans: Sequence[Van], plan: Plan, clocks: Clocks) -> Iterator[VehicleChange]:
    """The vehicles that had something left to do or are in trouble, then those that are new."""
    vans = [van for van in vans if van.rest or van.problem or van.due is not None]
    matches = _matches(vans, plan)
    for position, van in enumerate(vans):
        name = van.rest.vehicle_type if van.rest else van.name or van.before.id
        index = matches.get(position)
        change = _change(name, van.index, index, van.ahead, plan)
        stops = van.done if index is None else plan.routes[index].stops
        over = 0.0 if van.due is None else (stops[-1].end_min or 0.0) - van.due
        problem = clocks.in_message(van.problem)
        yield replace(change, problem=problem, overtime_min=over if over > TOLERANCE else 0.0)
    for index in sorted(set(range(len(plan.routes))).difference(matches.values())):
        yield _change(plan.routes[index].vehicle_type, None, index, (), plan)


def _customers(stops: Sequence[Stop]) -> list[str]:
    return [stop.id for stop in stops if stop.kind == "customer"]


def _matches(vans: Sequence[Van], plan: Plan) -> dict[int, int]:
    """Each van's new route. Among vans of one type, those that share the most customers pair up."""
    route_of = {name: i for i, route in enumerate(plan.routes) for name in _customers(route.stops)}
    by_type = defaultdict(list)
    for index, route in enumerate(plan.routes):
        by_type[route.vehicle_type].append(index)
    pairs = []
    for position, van in enumerate(vans):
        shared = Counter(route_of.get(name) for name in _customers(van.ahead))
        alike = by_type[van.rest.vehicle_type] if van.rest else []
        pairs += [
            (-shared[i], position, i) for i in alike if _are_in_one_shift(van, plan.routes[i])
        ]
    matches: dict[int, int] = {}
    taken = set()
    for _, position, index in sorted(pairs):
        if position not in matches and index not in taken:
            matches[position] = index
            taken.add(index)
    return matches


def _are_in_one_shift(van: Van, route: Route) -> bool:
    was_on_the_road, is_on_the_road = van.type and van.type.start_at, route.stops[0].kind == "start"
    if was_on_the_road or is_on_the_road:
        return bool(was_on_the_road) and is_on_the_road
    old, new = (shift_at(van.before, each.stops[0].start_min) for each in (van.route, route))
    return old == new


def _change(
    name: str, old: int | None, new: int | None, ahead: Sequence[Stop], plan: Plan
) -> VehicleChange:
    stops = () if new is None else plan.routes[new].stops
    had, has = dict.fromkeys(_customers(ahead)), dict.fromkeys(_customers(stops))
    return VehicleChange(
        vehicle_type=name,
        old_route=old,
        new_route=new,
        gained=tuple(c for c in has if c not in had),
        lost=tuple(c for c in had if c not in has),
        is_reordered=[c for c in had if c in has] != [c for c in has if c in had],
        old_refills=tuple(stop.id for stop in ahead if refills(stop)),
        new_refills=tuple(stop.id for stop in stops if refills(stop)),
        problem="",
    )
