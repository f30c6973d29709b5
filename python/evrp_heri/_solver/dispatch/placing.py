"""The ways in which a state can take an order, or serve one of its customers otherwise."""

import enum
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

from evrp_heri import _core
from evrp_heri._errors import InputError, bad_argument
from evrp_heri._model.places import Customer
from evrp_heri._model.summary import count
from evrp_heri._solver.dispatch.answers import Quote, Quotes
from evrp_heri._solver.dispatch.orders import Order, amounts_of, check_among, stops_of
from evrp_heri._solver.dispatch.state import State
from evrp_heri._solver.grown_matrix import Roads
from evrp_heri._validation import arguments, nearest, rules, shown

_USUAL_LIMIT = 3
# A place, and one of its windows.
_Slot = tuple[int, tuple[float, float]]


class Anywhere(enum.Enum):
    """The default `route`, since `None` is a spare vehicle."""

    ANYWHERE = enum.auto()

    def __repr__(self) -> str:
        return "<the cheapest>"


ANYWHERE = Anywhere.ANYWHERE


class Target(NamedTuple):
    route: int | None = None
    position: int | None = None
    is_spare: bool = False
    vehicle_type: int | None = None


@dataclass
class _Given:
    route: Annotated[int | None, rules.optional(rules.whole(0, 10**9))] = None
    position: Annotated[int | None, rules.optional(rules.whole(0, 10**9))] = None
    limit: Annotated[int | None, rules.optional(rules.whole(1, 10**9))] = None
    vehicle_type: rules.OptionalId = None


def route_index(state: State, route: object) -> int:
    index: int | None = arguments(_Given, {"route": route})["route"]
    if index is None or index >= len(state.day):
        has = f"the plan has {count(len(state.day), 'route')}"
        raise bad_argument(f"route must be an index into plan.routes, got {shown(route)}; {has}")
    return index


def place_of(state: State, customer: object) -> int:
    if not isinstance(customer, str):
        raise bad_argument(f"customer must be the id of a customer, got {shown(customer)}")
    place = state.catalogue.place_in(state.day, customer)
    if place is None:
        ids = (
            state.catalogue.customer(own).id for own in state.catalogue.core.customers(state.day)
        )
        fault = f"{shown(customer)} is not one of the customers{nearest(customer, ids)}"
        raise InputError(fault, code="unknown-id")
    return place


def pinnable(state: State, customer: str) -> str:
    if state.day.route_of(place_of(state, customer)) is None:
        raise InputError(f"cannot pin {shown(customer)}: it is on no route", code="refused-edit")
    return customer


def target_of(
    state: State, route: int | Anywhere | None, position: int | None, vehicle_type: str | None
) -> Target:
    given = arguments(_Given, {"position": position, "vehicle_type": vehicle_type})
    types = state.catalogue.ready.types
    if vehicle_type is not None and vehicle_type not in types:
        fault = f"unknown vehicle_type {shown(vehicle_type)}{nearest(vehicle_type, types)}"
        raise InputError(fault, code="unknown-id")
    kind = None if vehicle_type is None else types[vehicle_type]
    if route is None or route is ANYWHERE:
        if given["position"] not in ((None, 0) if route is None else (None,)):
            raise bad_argument("position is on a route of the plan; give that as route")
        return Target(is_spare=route is None or kind is not None, vehicle_type=kind)
    index = route_index(state, route)
    if kind not in (None, own := state.catalogue.core.route(state.day, index)[0]):
        driver = shown(state.catalogue.instance.vehicle_types[own].id)
        name = state.catalogue.core.route_name(index)
        raise bad_argument(f"{name} is driven by {driver}, not by {shown(vehicle_type)}")
    return Target(index, given["position"])


class Ways:
    """The quotes, each with the state that it would lead to."""

    def __init__(self, state: State, name: str, widest: list[int]) -> None:
        self.state, self.name, self._widest = state, name, widest
        self._found: list[tuple[Quote, _core.Day]] = []
        self._refusals: dict[tuple[float, float] | None, tuple[str, str]] = {}

    def quotes(self) -> Quotes:
        refused = {slot: why for slot, (why, _) in self._refusals.items() if slot is not None}
        reason, code = (None, None) if self._found else next(iter(self._refusals.values()))
        return Quotes((quote for quote, _ in self._found), reason, code, refused)

    def cheapest(self, verb: str, target: Target) -> State:
        if not self._found:
            where = " to a spare vehicle" if target.is_spare else ""
            if target.route is not None:
                where = f" to {self.state.catalogue.core.route_name(target.route)}"
            fault = f"cannot {verb} {shown(self.name)}{where}: {self.quotes().reason}"
            raise InputError(fault, code="refused-edit")
        return replace(self.state, day=self._found[0][1])

    def refuse(self, why: str, code: str) -> "Ways":
        self._refusals[None] = why, code
        return self

    def look(
        self,
        place: int,
        target: Target,
        limit: int | None,
        slots: Sequence[_Slot] = (),
    ) -> "Ways":
        """With `slots`, it looks for the cheapest way to serve a place within each window."""
        state, core = self.state, self.state.catalogue.core
        if target.route is not None and state.day.is_locked(target.route):
            return self.refuse(f"{core.route_name(target.route)} is locked", "locked")
        if target.route is not None and target.position is not None:
            self._check_position(place, target.route, target.position)
        self._widest[0] = max(self._widest[0], _USUAL_LIMIT, 0 if slots else limit or 0)
        each: Sequence[_Slot | None] = slots or (None,)
        for slot in each:
            window = slot and slot[1]
            try:
                ways = core.ways(state.day, place, target, self._widest[0], slot)
            except _core.Refused as refusal:
                self._refusals[window] = refusal.args
                continue
            for day, route, now, stops in ways[: 1 if slots else limit or _USUAL_LIMIT]:
                quote = Quote(
                    route=route,
                    vehicle_type=state.catalogue.instance.vehicle_types[core.route(day, now)[0]].id,
                    position=stops[0][0],
                    start_min=stops[0][1],
                    extra_cost=day.cost - state.day.cost,
                    delivery_min=stops[1][1] if stops[1:] else None,
                    window=window,
                )
                self._found.append((quote, day))
        self._found = sorted(self._found, key=lambda way: way[0].extra_cost)[:limit]
        return self

    def _check_position(self, place: int, route: int, position: int) -> None:
        core, day = self.state.catalogue.core, self.state.day
        order = core.order_of(day, place)
        others = sum(other not in order for other in core.route(day, route)[1])
        first = self.state.catalogue.first_number
        least, given = order.index(place) + first, position + first
        if not least <= given <= least + others:
            span = f"from {least} to {least + others}"
            raise bad_argument(f"position must be {span} on {core.route_name(route)}, got {given}")


def ways_to_move(state: State, customer: str, target: Target, limit: int | None) -> Ways:
    limit, place = arguments(_Given, {"limit": limit})["limit"], place_of(state, customer)
    ways = Ways(state, customer, state.widest)
    catalogue, source = state.catalogue, state.day.route_of(place)
    if source is None:
        return ways.look(place, target, limit)
    name = catalogue.core.route_name(source)
    if state.day.is_locked(source):
        return ways.refuse(f"its route, {name}, is locked", "locked")
    order = (catalogue.customer(own).id for own in catalogue.core.order_of(state.day, place))
    if pinned := next((own for own in order if own in state.pins), None):
        target = Target(source) if target == Target() else target
        if target.route not in catalogue.core.same_vehicle(state.day, source):
            return ways.refuse(f"{pinned} is pinned to the vehicle of {name}", "pinned")
    return ways.look(place, target, limit)


def ways_to_add(
    state: State,
    order: Order,
    roads: Roads | Sequence[Roads | None] | None,
    target: Target,
    limit: int | None,
) -> Ways:
    """It leaves the order in the catalogue."""
    limit, catalogue = arguments(_Given, {"limit": limit})["limit"], state.catalogue
    stops = stops_of(order, catalogue.instance.travel.metric)
    ways = Ways(_with_room_for(state, stops, roads), stops[0].id, state.widest)
    if lacking := [s for stop in stops for s in stop.skills if s not in catalogue.holders]:
        hint = nearest(lacking[0], catalogue.holders)
        return ways.refuse(f"no vehicle type has the skill {shown(lacking[0])}{hint}", "skill")
    first = catalogue.push(stops, ways.state.matrix)
    choosers = [(at, stop.windows) for at, stop in enumerate(stops, first) if stop.windows]
    slots = [(at, window) for at, windows in choosers[-1:] for window in dict.fromkeys(windows)]
    return ways.look(first, target, limit, slots if len(slots) > 1 else ())


def _with_room_for(
    state: State, stops: Sequence[Customer], roads: Roads | Sequence[Roads | None] | None
) -> State:
    """The state as it would be with the order, but for its day."""
    catalogue, matrix = state.catalogue, state.matrix
    for stop in stops:
        if catalogue.is_taken(state.day, stop.id):
            fault = "duplicate id, also used by a place of the instance"
            raise InputError(f"order {shown(stop.id)}: {fault}", code="duplicate-id")
        if stop.id in catalogue.served:
            fault = "duplicate id, also used by a customer who has been served"
            raise InputError(f"order {shown(stop.id)}: {fault}", code="duplicate-id")
    each: Sequence[Any] = roads if isinstance(roads, (list, tuple)) else [roads, None][: len(stops)]
    if len(each) != len(stops):
        raise bad_argument(f"roads must be one for each of the order's stops, got {len(each)}")
    if matrix is None and any(own is not None for own in each):
        raise bad_argument("roads are for an instance whose travel is a matrix")
    matrix = matrix and matrix.with_order(stops, each)
    amounts, are_named = amounts_of(stops), state.has_named_amounts
    is_usual = all(
        are_named is False
        if isinstance(amount, (float, int))
        else are_named and amount.keys() <= {*catalogue.ready.dimensions}
        for amount in amounts
    )
    is_crowded = len(catalogue.customers) + len(stops) > rules.MOST_CUSTOMERS
    if not is_usual or is_crowded or any(stop.on_board for stop in stops):
        check_among(stops, state.instance())
        are_named = not isinstance(amounts[0], float) if amounts else are_named
    return replace(state, matrix=matrix, has_named_amounts=are_named, lineup=object())
