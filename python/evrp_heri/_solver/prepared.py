"""An instance in the core's form, made once and kept for as long as the instance lives."""

import weakref
from collections.abc import Container, Iterable
from functools import cached_property
from typing import Any

from evrp_heri import _core
from evrp_heri._errors import InputError
from evrp_heri._model.instance import Instance, has_timing_rules, places_of, stuck_goods
from evrp_heri._model.plan import Plan, Route, Unserved
from evrp_heri._model.vehicles import is_electric, runs_on_fuel
from evrp_heri._solver.to_core import TypedRoute, index_by_id, instance_data, plan_data
from evrp_heri._validation.rules import NO_EXTRA


class Prepared:
    """Pipelines call with one instance many times, and converting it would be most of the work."""

    def __init__(self, instance: Instance) -> None:
        data = instance_data(instance)
        self.model = _core.Model(data)
        self.dimensions: list[str] = data["dimensions"]
        self.ids: list[str] = data["ids"]
        self.places = {name: index for index, name in enumerate(self.ids)}
        self.extras = {p.id: p.extra for p in places_of(instance) if p.extra}
        self.type_extras = {kind.id: kind.extra for kind in instance.vehicle_types}
        self.types = index_by_id(instance.vehicle_types)
        self.under_way = {vehicle.id for vehicle in instance.vehicle_types if vehicle.start_at}
        self.on_fuel = {vehicle.id for vehicle in instance.vehicle_types if runs_on_fuel(vehicle)}
        self.electric = {vehicle.id for vehicle in instance.vehicle_types if is_electric(vehicle)}
        self.customers = {customer.id: self.places[customer.id] for customer in instance.customers}
        self.has_timing_rules = has_timing_rules(instance)
        self._stuck = stuck_goods(instance)

    @cached_property
    def unrouted(self) -> list[Unserved]:
        """For each place, the entry of a plan whose given routes leave it out."""
        return [self.unserved(name, "not on any given route", "not-routed") for name in self.ids]

    def surviving(self, plan: Plan) -> list[TypedRoute]:
        """A plan's routes without the places that are gone; a lost type becomes the first."""
        return [
            TypedRoute(
                self.types.get(route.vehicle_type, 0),
                [s for s in route.stops if s.id in self.places],
                route.breaks,
                route.vehicle,
            )
            for route in plan.routes
            if route.vehicle_type in self.under_way
            or any(stop.id in self.customers for stop in route.stops)
        ]

    def route_data(self, routes: Iterable[Route]) -> dict[str, Any]:
        """Routes that name only what the instance has, as the core takes a plan."""
        typed = [
            TypedRoute(self.types[r.vehicle_type], r.stops, r.breaks, r.vehicle) for r in routes
        ]
        return plan_data(typed, (), self.places)

    def refuse_rules(self, who: str, honoured: Container[str] = (), advice: str = "") -> None:
        """For a method that honours only some of the rules beyond the paper's."""
        refused = [words for field, words in self.model.rules() if field not in honoured]
        if refused:
            raise InputError(
                *(f"{who} does not honour {words}{advice}" for words in refused), code="unsupported"
            )

    def unserved(self, name: str, reason: str, code: str) -> Unserved:
        if name in self._stuck:
            reason, code = self._stuck[name], "under-way"
        return Unserved(name, reason, self.extras.get(name, NO_EXTRA), code=code)


# By identity: hashing an instance would visit all of it.
_alive: dict[int, Prepared] = {}


def prepared(instance: Instance) -> Prepared:
    found = _alive.get(id(instance))
    if found is None:
        found = _alive[id(instance)] = Prepared(instance)
        weakref.finalize(instance, _alive.pop, id(instance), None)
    return found
