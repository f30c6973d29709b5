"""What the vehicles under way carry, and the customers who are still to be served."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import takewhile

from evrp_heri._errors import InputError, warn
from evrp_heri._model.amounts import UNNAMED, Amount, figure, is_nothing, names_in, scaled, total
from evrp_heri._model.instance import Instance, quietly_replaced
from evrp_heri._model.places import Customer, Depot, Place
from evrp_heri._model.summary import some
from evrp_heri._model.vehicles import VehicleType, is_parked
from evrp_heri._solver.replan.news import News, free_name
from evrp_heri._solver.replan.van import TOLERANCE, Van, trip_start
from evrp_heri._validation import shown


class Goods:
    """`vans` have their `initial_load`. `pickups` has the place of each pickup at one of them."""

    def __init__(self, news: News, vans: Sequence[Van]) -> None:
        self._news, self._before = news, {c.id: c for c in news.before.customers}
        visited = (stop.id for van in vans for stop in van.done if stop.kind == "customer")
        served = {*visited, *news.done} & self._before.keys()
        gone = news.cancelled | served
        self.customers = {c.id: c for c in news.after.customers if c.id not in gone}
        ever = dict.fromkeys([*news.past.served, *filter(served.__contains__, self._before)])
        self.served = [name for name in ever if name not in self.customers]
        # What the senders have handed over, by receiver.
        senders = (c for c in self._before.values() if c.id in served)
        self._parcels = {c.deliver_to: c.pickup for c in senders if c.deliver_to}
        self.collected = {*news.past.collected, *self._parcels}
        self._carried = defaultdict(list)
        for customer in self.customers.values():
            self._carried[customer.on_board].append(customer.id)
        self.vans = list(map(self._loaded, vans))
        for name in self._parcels.keys() & self.customers.keys():
            # It has been brought to a depot.
            each = self.customers[name]
            self.customers[name] = replace(each, demand=total([each.demand, self._parcels[name]]))
        self.pickups: dict[str, str] = {}
        if news.changes.stranded_goods != "stay":
            self._rescue()

    def _loaded(self, van: Van) -> Van:
        """The customers whose goods it carries become its own."""
        first, was_out = trip_start(van.done), van.done and van.done[0].kind == "start"
        if first > 0:
            passed = [stop.id for stop in van.done[1:first]]
            self._hand_back(passed + self._carried[van.before.id] * bool(was_out), van, first)
        if van.type is None or van.type.start_at is None:
            return van
        served, ahead = (
            [self._before[stop.id] for stop in part if stop.kind == "customer"]
            for part in (van.done[first:], takewhile(lambda s: s.kind != "depot", van.ahead))
        )
        load = [van.before.initial_load] if was_out and first == 0 else []
        load += [customer.pickup for customer in served if customer.deliver_to is None]
        load += [self._take(customer, van.type) for customer in ahead]
        if is_parked(van.type):
            return van
        self._park(van)
        load_now = _at_most(total(load), van.type.load_capacity)
        return replace(van, type=replace(van.type, initial_load=load_now))

    def _park(self, van: Van) -> None:
        """It starts 0 km from the customer that it is bound for, but has yet to park there."""
        if not (van.ahead and van.type) or (stop := van.ahead[0]).id != van.type.start_at:
            return
        new, minutes = self.customers.get(stop.id), (stop.end_min or 0.0) - stop.start_min
        if new and new.setup_min and minutes > self._before[stop.id].service_min + TOLERANCE:
            service_min = new.service_min + new.setup_min
            self.customers[new.id] = replace(new, service_min=service_min, setup_min=0.0)

    def _hand_back(self, names: Sequence[str], van: Van, at: int) -> None:
        """Goods that it has not delivered are at a depot again, from when it got there."""
        for each in filter(None, map(self.customers.get, names)):
            release = max(each.release_min, van.done[at].start_min)
            self.customers[each.id] = replace(each, on_board=None, release_min=release)
            self.collected.discard(each.id)

    def _take(self, old: Customer, vehicle: VehicleType) -> Amount:
        """Returns what is on board for the customer, but no longer wanted."""
        parcel = self._parcels.pop(old.id, None)
        if (new := self.customers.get(old.id)) is None:
            return total([old.demand, parcel or 0.0])
        surplus = total([old.demand, scaled(new.demand, -1)])
        if any(figure(surplus, name) < 0 for name in names_in([surplus]) or [UNNAMED]):
            if old.id in self.collected:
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
        elif not is_parked(vehicle):
            # Goods that have been loaded are due: to skip them would not take them off the van.
            new = replace(new, skip_penalty=None)
        self.customers[old.id] = replace(new, on_board=vehicle.id)
        return surplus

    def _rescue(self) -> None:
        """Goods that are fetched make a pair, from a pickup where their vehicle stands."""
        news, now = self._news, self._news.now
        places = {v.type.id: v.type.start_at for v in self.vans if v.type and is_parked(v.type)}
        pairs = ((c.id, c.deliver_to) for c in self.customers.values() if c.deliver_to)
        paired, left = {name for pair in pairs for name in pair}, []
        for each in [c for c in self.customers.values() if c.on_board in places]:
            is_resent = news.changes.stranded_goods == "resend" and each.id not in self.collected
            if is_resent or is_nothing(each.demand):
                self.customers[each.id] = replace(each, on_board=None)
            elif each.id in paired:
                left.append(each)
            else:
                at = news.places[places[each.on_board or ""] or ""]
                name = free_name(f"{each.id} from {each.on_board}", news.places)
                self.customers[each.id] = replace(each, on_board=None, demand=0.0)
                self.customers[name] = Customer(
                    name,
                    **{axis: getattr(at, axis) for axis in ("x", "y", "lat", "lon")},
                    pickup=each.demand,
                    deliver_to=each.id,
                    service_min=news.changes.transfer_min,
                    window=(now, math.inf),
                    skip_penalty=None if each.skip_penalty is None else 0.0,
                )
                self.pickups[name] = at.id
        if left:
            warn(f"{some(left)}: is in a pair already, so its goods cannot be fetched; resend them")


def with_dead_weight(instance: Instance, undelivered: Collection[str]) -> Instance:
    """The goods of these customers stay on board to the end of the trip."""
    goods = defaultdict(list)
    for customer in instance.customers:
        if customer.id in undelivered:
            goods[customer.on_board].append(customer.demand)
    vehicles = [
        replace(v, initial_load=_at_most(total([v.initial_load, *goods[v.id]]), v.load_capacity))
        if v.id in goods
        else v
        for v in instance.vehicle_types
    ]
    return quietly_replaced(instance, vehicle_types=vehicles)


def without(instance: Instance, cancelled: Collection[str]) -> Instance:
    """Their goods stay on board, and a vehicle that is bound for one of them still gets there."""
    starts = {vehicle.start_at for vehicle in instance.vehicle_types}
    spots = [spot_at(c) for c in instance.customers if c.id in cancelled and c.id in starts]
    return quietly_replaced(
        with_dead_weight(instance, cancelled),
        customers=[customer for customer in instance.customers if customer.id not in cancelled],
        depots=[*instance.depots, *spots],
    )


def spot_at(place: Place) -> Depot:
    """Where a vehicle stands at no place of the day, that is a depot that nobody else uses."""
    return Depot(place.id, x=place.x, y=place.y, lat=place.lat, lon=place.lon, extra=place.extra)


def _at_most(load: Amount, room: Amount) -> Amount:
    """Goods that an earlier plan gave up and a later one took on again are counted twice."""
    if isinstance(load, (float, int)):
        return min(load, figure(room, UNNAMED, math.inf))
    return {name: min(each, figure(room, name, math.inf)) for name, each in load.items()}
