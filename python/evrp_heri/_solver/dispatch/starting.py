"""The first state for an instance and a plan."""

import math
from collections.abc import Mapping
from dataclasses import replace

from evrp_heri import _core
from evrp_heri._errors import InputError
from evrp_heri._model.amounts import UNNAMED
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._solver.dispatch.catalogue import Catalogue
from evrp_heri._solver.dispatch.orders import amounts_of
from evrp_heri._solver.dispatch.state import State
from evrp_heri._solver.from_core import plan_from
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.to_core import plan_data


def first_state(instance: Instance, legal: Plan, ids: Mapping[int, int]) -> State:
    """`ids` has the names under which some of the routes go on."""
    catalogue = Catalogue(instance)
    ready, reasons = catalogue.ready, {entry.id: entry for entry in legal.unserved}
    data = ready.route_data(legal.routes) | {"unserved": [ready.places[name] for name in reasons]}
    day = catalogue.core.start(data, [ids.get(at) for at in range(len(legal.routes))], False)
    return replace(_state(catalogue, day), reasons=lambda: reasons)


def repaired_state(instance: Instance, plan: Plan, ids: Mapping[int, int]) -> State:
    """With what can be kept of a plan that may be illegal, or have places that are gone."""
    catalogue = Catalogue(instance)
    ready = catalogue.ready
    each = [(at, ready.surviving(Plan([route]))) for at, route in enumerate(plan.routes)]
    data = plan_data([route for _, kept in each for route in kept], (), ready.places)
    try:
        day = catalogue.core.start(data, [ids.get(at) for at, kept in each if kept], True)
    except _core.Unsupported as error:
        raise InputError(str(error), code="unsupported") from None
    return _state(catalogue, day).explained_anew()


def continuing(old: State, new: State) -> State:
    """The new state with the locks of the routes that go on, and the pins of their customers."""
    day, old_ids, new_ids = new.day, old.day.ids(), new.day.ids()
    locked = {old_ids[route] for route in old.locks()}
    for route in (route for route, name in enumerate(new_ids) if name in locked):
        day = day.with_lock(route, True)

    def stays(customer: str) -> bool:
        was, now = old.route_of(customer), new.route_of(customer)
        return was is not None and now is not None and old_ids[was] == new_ids[now]

    return replace(new, day=day, pins=frozenset(filter(stays, old.pins)), steps=old.steps)


def within(state: State, instance: Instance) -> tuple[State, bool]:
    """For a variant of its instance, and whether its plan had to be repaired for that."""
    ready, ids = prepared(instance), dict(enumerate(state.day.ids()))
    data = state.catalogue.core.checked(state.day, ready.model, None)
    if data["violations"]:
        return continuing(state, repaired_state(instance, plan_from(ready, data), ids)), True
    new = continuing(state, first_state(instance, plan_from(ready, data), ids))
    return replace(new, reasons=state.reasons), False


def with_goods_left(state: State, instance: Instance, cannot: str) -> State:
    """After a cancelling that leaves goods on board, or a vehicle bound for that place."""
    try:
        new, _ = within(state, instance)
    except InputError as error:
        raise InputError(f"{cannot}: {error}", code="refused-edit") from None
    if lost := [name for change in state.edit_to(new).routes for name in change.lost]:
        fault = f"with its goods left on board, its vehicle could not serve {lost[0]}"
        raise InputError(f"{cannot}: {fault}", code="refused-edit")
    return new


def _state(catalogue: Catalogue, day: _core.Day) -> State:
    instance, are_named = catalogue.instance, catalogue.ready.dimensions != [UNNAMED]
    limits = (vehicle.load_capacity for vehicle in instance.vehicle_types)
    is_known = (
        are_named or any(each != math.inf for each in limits) or amounts_of(instance.customers)
    )
    return State(catalogue, day, catalogue.matrix, dict, are_named if is_known else None)
