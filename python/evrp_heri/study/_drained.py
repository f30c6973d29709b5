"""The energy that a plan takes out of the batteries, and what it costs to put it back."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from evrp_heri._model.calendar import working_days
from evrp_heri._model.fleet import vehicle_numbers
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger, SwapStation, chargers_of
from evrp_heri._model.plan import Route
from evrp_heri._model.power import as_steps, charges_of
from evrp_heri._model.results import Checked
from evrp_heri._model.vehicles import (
    VehicleType,
    initial_kwh_of,
    runs_on_fuel,
    shifts_of,
    skills_of,
    swaps,
)
from evrp_heri.study._room import Room, at, most_kw, values_of

_DAY = 24 * 60
_HALVINGS = 30


class Drained(NamedTuple):
    """`shortfall_kwh` is the part that the depots' chargers have no room for."""

    kwh: float
    cost: float
    shortfall_kwh: float


class _Return(NamedTuple):
    """A vehicle at the plan's end, which lacks `kwh`. `routes` are those of the first day."""

    vehicle: VehicleType
    routes: Sequence[Route]
    kwh: float


class Refill:
    """Prices the plans of one day's variants.

    Prices away from the depot are those of `day` as given. They only stand in for what the
    instance does not say, and must not make one variant look cheaper than another.
    """

    def __init__(self, day: Instance, price: float | None) -> None:
        at_depots = {name for depot in day.depots for name in chargers_of(depot)}
        self._on_the_road = [station for station in day.stations if station.id not in at_depots]
        self._road_prices: dict[VehicleType, float] = {}
        self._is_given = price is not None
        self._flat = _lowest_price(day) if price is None else price

    def of(self, checked: Checked) -> Drained:
        instance = checked.instance
        chargers = {s.id: s for s in instance.stations if isinstance(s, Charger)}
        homes = {depot.id: chargers_of(depot) for depot in instance.depots}
        by_yard: defaultdict[tuple[str, ...], list[_Return]] = defaultdict(list)
        for each in _returns(checked):
            yard = homes[each.vehicle.end_depot or each.vehicle.depot or instance.depots[0].id]
            fits = any({*chargers[name].skills} <= skills_of(each.vehicle) for name in yard)
            by_yard[yard if fits and not self._is_given else ()].append(each)
        kwh = math.fsum(each.kwh for each in by_yard.pop((), ()))
        parts = [Drained(kwh, kwh * self._flat, 0.0)]
        charges = charges_of(instance, checked.plan) if by_yard else []
        for yard, fleet in by_yard.items():
            room = Room(chargers, yard, [(each.vehicle, each.routes) for each in fleet], charges)
            parts.append(self._in_yard(room, fleet))
        return Drained(*map(math.fsum, zip(*parts, strict=True)))

    def _in_yard(self, room: Room, fleet: Sequence[_Return]) -> Drained:
        """As if the plan repeated: in the cheapest minutes that have room, else on the road."""
        prices, needed = room.prices, math.fsum(each.kwh for each in fleet)
        if needed <= 0:
            return Drained(needed, needed * max(float(prices.min()), 0.0), 0.0)
        empty = [each for each in fleet if each.kwh > 0]
        elsewhere = [self._road_price(each.vehicle) for each in empty]
        elsewhere = [float(prices.max()) if price == math.inf else price for price in elsewhere]
        road = max(float(np.average(elsewhere, weights=[each.kwh for each in empty])), 0)
        order = np.argsort(prices, kind="stable")

        def cost(lift_kw: float) -> float:
            taken = np.diff(np.minimum(np.cumsum(room.kwh(lift_kw)[order]), needed), prepend=0.0)
            energy = taken @ np.clip(prices[order], 0, road) + (needed - taken.sum()) * road
            return float(energy) + lift_kw * room.peak_cost_per_kw

        # A higher peak buys cheaper hours, ever less of them, so the best one can be halved for.
        low, high = 0.0, room.most_lift_kw
        for _ in range(_HALVINGS if high else 0):
            lift, step = (low + high) / 2, (high - low) / 1000
            low, high = (lift, high) if cost(lift + step) < cost(lift) else (low, lift + step)
        shortfall = max(needed - float(room.kwh(math.inf).sum()), 0.0)
        return Drained(needed, cost(low), shortfall)

    def _road_price(self, vehicle: VehicleType) -> float:
        """Of a kWh during the shift, with the driver's time; infinite if there is no station."""
        if vehicle not in self._road_prices:
            begins, ends = shifts_of(vehicle)[0]
            minutes = np.linspace(begins, min(ends, begins + _DAY))
            wage = next((rate for _, rate in as_steps(vehicle.cost_per_hour) if rate), 0.0)
            self._road_prices[vehicle] = min(
                (
                    float(at(station.price_per_kwh, minutes).mean()) / _efficiency(station)
                    + fee
                    + hours * wage
                    for station, fee, hours in _offers(self._on_the_road, vehicle)
                ),
                default=math.inf,
            )
        return self._road_prices[vehicle]


def _returns(checked: Checked) -> Iterator[_Return]:
    """Of each vehicle with a battery. What it takes between its shifts is in the plan's cost."""
    instance, plan = checked.instance, checked.plan
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
    days, driven = working_days(instance, plan), defaultdict(list)
    for number, day, route in zip(vehicle_numbers(instance, plan), days, plan.routes, strict=True):
        driven[number].append((day, route))
    for routes in driven.values():
        final = max((route for _, route in routes), key=lambda route: route.stops[0].start_min)
        if not runs_on_fuel(vehicle := vehicles[final.vehicle_type]):
            last = final.stops[-1]
            left = last.arrival_kwh if last.departure_kwh is None else last.departure_kwh
            first = [route for day, route in routes if day == min(days) or not vehicle.shifts]
            yield _Return(vehicle, first, initial_kwh_of(vehicle) - (left or 0.0))


def _efficiency(station: Charger | SwapStation) -> float:
    return station.efficiency if isinstance(station, Charger) else 1.0


def _offers(
    stations: Sequence[Charger | SwapStation], vehicle: VehicleType
) -> Iterator[tuple[Charger | SwapStation, float, float]]:
    """The stations that it may use, each with the fee and the hours that fall on a kWh."""
    skills = skills_of(vehicle)
    for station in stations:
        if not vehicle.battery_kwh or not skills.issuperset(station.skills):
            continue
        if isinstance(station, Charger):
            yield station, 0.0, 1 / most_kw(station, vehicle)
        elif swaps(vehicle):
            kwh = vehicle.battery_kwh
            yield station, station.price_per_swap / kwh, station.swap_min / 60 / kwh


def _lowest_price(day: Instance) -> float:
    """Of a kWh at any station and hour. A station without a price says nothing."""
    prices = (
        price / _efficiency(station) + fee
        for vehicle in day.vehicle_types
        for station, fee, _ in _offers(day.stations, vehicle)
        for price in values_of(station.price_per_kwh)
    )
    return min((price for price in prices if price > 0), default=0.0)
