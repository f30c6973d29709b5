"""What the vehicles under way carry, and the customers who are still to be served."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from evrp_heri._errors import InputError
from evrp_heri._model.amounts import UNNAMED, Amount, figure, is_nothing, names_in, scaled, total
from evrp_heri._model.instance import Instance, quietly_replaced
from evrp_heri._model.places import Customer
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._solver.replan.news import News
from evrp_heri._solver.replan.vans import Van, is_parked
from evrp_heri._validation import shown


class Goods:
    """`customers` are right once every van has been `loaded`."""

    def __init__(self, news: News, vans: Sequence[Van]) -> None:
        gone = news.cancelled | {s.id for van in vans for s in van.done if s.kind == "customer"}
        self._before = {customer.id: customer for customer in news.before.customers}
        self.customers = {c.id: c for c in news.after.customers if c.id not in gone}
        self._has_pickups = not all(is_nothing(c.pickup) for c in self.customers.values())

    def loaded(self, van: Van) -> Van:
        """With its `initial_load`. The customers whose goods it carries become its own."""
        stops, reached = van.route.stops, len(van.done)
        first = max((i for i, stop in enumerate(van.done) if stop.kind == "depot"), default=0)
        if first > 0 and van.before.start_at:
            self._hand_back(van)
        if van.type is None or van.type.start_at is None:
            return van
        depots = (i for i in range(reached, len(stops)) if stops[i].kind == "depot")
        served, ahead = (
            [self._before[stop.id] for stop in part if stop.kind == "customer"]
            for part in (stops[first:reached], stops[reached : next(depots, len(stops))])
        )
        collected = [van.before.initial_load] if first == 0 else []
        collected += [customer.pickup for customer in served if customer.deliver_to is None]
        parcels = {customer.deliver_to: customer.pickup for customer in served}
        collected += [self._take(c, parcels.get(c.id), van.type) for c in ahead]
        if is_parked(van.type):
            return van
        return replace(van, type=replace(van.type, initial_load=total(collected)))

    def _hand_back(self, van: Van) -> None:
        """Goods that it could not deliver are at a depot again, from when it got there."""
        back = next(stop.start_min for stop in van.done if stop.kind == "depot")
        for name, each in self.customers.items():
            if each.on_board == van.before.id:
                release = max(each.release_min, back)
                self.customers[name] = replace(each, on_board=None, release_min=release)

    def _take(self, old: Customer, parcel: Amount | None, vehicle: VehicleType) -> Amount:
        """Returns what is on board for the customer, but no longer wanted.

        `parcel` is what the sender of its pair has handed over.
        """
        if (new := self.customers.get(old.id)) is None:
            return total([old.demand, parcel or 0.0])
        surplus = total([old.demand, scaled(new.demand, -1)])
        if any(figure(surplus, name) < 0 for name in names_in([surplus]) or [UNNAMED]):
            if parcel is not None:
                raise InputError(
                    f"change: the pickup for {shown(old.id)} is on its way, so its demand cannot "
                    "grow; add a customer for the rest",
                    code="unsupported",
                )
            self.customers[old.id] = replace(new, on_board=None)
            return old.demand
        if parcel is not None:
            new = replace(new, demand=total([new.demand, parcel]), skip_penalty=None)
        elif is_nothing(new.demand) and old.on_board is None:
            return surplus
        elif self._minds_its_load(vehicle) and not is_parked(vehicle):
            # To skip the customer would not take its goods off the van.
            new = replace(new, skip_penalty=None)
        self.customers[old.id] = replace(new, on_board=vehicle.id)
        return surplus

    def _minds_its_load(self, vehicle: VehicleType) -> bool:
        may_fill_up = self._has_pickups and vehicle.load_capacity != math.inf
        return may_fill_up or not is_nothing(vehicle.load_kwh_per_km)


def with_dead_weight(instance: Instance, undelivered: Collection[str]) -> Instance:
    """The goods of these customers stay on board to the end of the trip."""
    vehicles = []
    for vehicle in instance.vehicle_types:
        own = (c for c in instance.customers if c.on_board == vehicle.id and c.id in undelivered)
        goods = [customer.demand for customer in own] if vehicle.start_at else []
        load = _at_most(total([vehicle.initial_load, *goods]), vehicle.load_capacity)
        vehicles.append(replace(vehicle, initial_load=load) if goods else vehicle)
    return quietly_replaced(instance, vehicle_types=vehicles)


def _at_most(load: Amount, room: Amount) -> Amount:
    """Goods that an earlier plan gave up and a later one took on again are counted twice."""
    if isinstance(load, (float, int)):
        return min(load, figure(room, UNNAMED, math.inf))
    return {name: min(each, figure(room, name, math.inf)) for name, each in load.items()}
