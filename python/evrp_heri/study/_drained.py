"""The energy that a day takes out of the batteries, and what it costs to put it back."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger, SwapStation
from evrp_heri._model.plan import Route
from evrp_heri._model.results import Checked
from evrp_heri._model.vehicles import VehicleType, initial_kwh_of, runs_on_fuel, skills_of, swaps
from evrp_heri._validation import rules

_DAY = 24 * 60
_Array = NDArray[np.float64]


class Drained(NamedTuple):
    """`shortfall_kwh` is the part that the depots' chargers have no room for."""

    kwh: float
    cost: float
    shortfall_kwh: float


class _Return(NamedTuple):
    route: Route
    vehicle: VehicleType
    kwh: float


class Refill:
    """Prices the plans of one day's variants.

    Prices away from the depot are those of `day` as given. They only stand in for what the
    instance does not say, and must not make one variant look cheaper than another.
    """

    def __init__(self, day: Instance, price: float | None) -> None:
        at_depots = {depot.charger for depot in day.depots}
        self._on_the_road = [station for station in day.stations if station.id not in at_depots]
        self._road_prices: dict[VehicleType, float] = {}
        self._is_given = price is not None
        self._flat = _lowest_price(day) if price is None else price

    def of(self, checked: Checked) -> Drained:
        instance = checked.instance
        vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
        homes = {depot.id: depot.charger for depot in instance.depots}
        chargers = {s.id: s for s in instance.stations if isinstance(s, Charger)}
        by_charger: defaultdict[str | None, list[_Return]] = defaultdict(list)
        for route in checked.plan.routes:
            if not runs_on_fuel(vehicle := vehicles[route.vehicle_type]):
                last = route.stops[-1]
                left = last.arrival_kwh if last.departure_kwh is None else last.departure_kwh
                home = vehicle.end_depot or vehicle.depot or instance.depots[0].id
                charger = None if self._is_given else homes[home]
                if charger and not {*chargers[charger].skills} <= skills_of(vehicle):
                    charger = None
                kwh = initial_kwh_of(vehicle) - (left or 0.0)
                by_charger[charger].append(_Return(route, vehicle, kwh))
        kwh = math.fsum(each.kwh for each in by_charger.pop(None, ()))
        parts = [Drained(kwh, kwh * self._flat, 0.0)]
        parts += [self._in_yard(checked, chargers[name or ""], e) for name, e in by_charger.items()]
        return Drained(*map(math.fsum, zip(*parts, strict=True)))

    def _in_yard(self, checked: Checked, charger: Charger, fleet: Sequence[_Return]) -> Drained:
        """As if the day repeated: in the cheapest minutes that have room, else on the road."""
        start = max(max(each.route.stops[-1].start_min for each in fleet) - _DAY, 0)
        minutes = math.ceil(start) + 0.5 + np.arange(_DAY, dtype=np.float64)
        prices, room = _at(charger.price_per_kwh, minutes), _room(checked, charger, fleet, minutes)
        needed = math.fsum(each.kwh for each in fleet)
        if needed <= 0:
            return Drained(needed, needed * max(float(prices.min()), 0.0), 0.0)
        empty = [each for each in fleet if each.kwh > 0]
        elsewhere = [self._road_price(each.vehicle) for each in empty]
        elsewhere = [float(prices.max()) if price == math.inf else price for price in elsewhere]
        road = float(np.average(elsewhere, weights=[each.kwh for each in empty]))
        order = np.argsort(prices, kind="stable")
        taken = np.diff(np.minimum(np.cumsum(room[order]), needed), prepend=0.0)
        shortfall = max(needed - float(room.sum()), 0.0)
        cost = float(taken @ np.clip(prices[order], 0, max(road, 0))) + shortfall * max(road, 0)
        return Drained(needed, cost, shortfall)

    def _road_price(self, vehicle: VehicleType) -> float:
        """Of a kWh during the shift, with the driver's time; infinite if there is no station."""
        if vehicle not in self._road_prices:
            minutes = np.linspace(vehicle.shift[0], min(vehicle.shift[1], vehicle.shift[0] + _DAY))
            self._road_prices[vehicle] = min(
                (
                    float(_at(station.price_per_kwh, minutes).mean())
                    + fee
                    + hours * vehicle.cost_per_hour
                    for station, fee, hours in _offers(self._on_the_road, vehicle)
                ),
                default=math.inf,
            )
        return self._road_prices[vehicle]


def _room(checked: Checked, charger: Charger, fleet: Sequence[_Return], minutes: _Array) -> _Array:
    """The kWh that could flow in each minute, beside what the plan itself draws."""
    powers = np.zeros((len(fleet), len(minutes)))
    for row, (route, vehicle, _) in zip(powers, fleet, strict=True):
        leaves, returns = route.stops[0].start_min, route.stops[-1].start_min
        row[(minutes - leaves) % _DAY >= returns - leaves] = _kw(charger, vehicle)
    plugs = np.full(len(minutes), len(fleet) if charger.capacity is None else charger.capacity)
    for begins, ends in charger.busy:
        plugs -= (begins <= minutes) & (minutes < ends)
    strongest = -np.sort(-powers, axis=0)
    kw = (strongest * (np.arange(len(fleet))[:, None] < plugs)).sum(axis=0)
    kw = np.minimum(kw, _at(charger.site_kw, minutes))
    for draw in checked._draws():
        if draw.station == charger.id:
            overlap = np.minimum(draw.end_min, minutes + 0.5)
            overlap -= np.maximum(draw.start_min, minutes - 0.5)
            kw -= draw.kw * np.maximum(overlap, 0)
    is_open = (charger.window[0] <= minutes) & (minutes <= charger.window[1])
    room: _Array = np.maximum(kw, 0) * is_open / 60
    return room


def _offers(
    stations: Sequence[Charger | SwapStation], vehicle: VehicleType
) -> Iterator[tuple[Charger | SwapStation, float, float]]:
    """The stations that it may use, each with the fee and the hours that fall on a kWh."""
    skills = skills_of(vehicle)
    for station in stations:
        if not vehicle.battery_kwh or not skills.issuperset(station.skills):
            continue
        if isinstance(station, Charger):
            yield station, 0.0, 1 / _kw(station, vehicle)
        elif swaps(vehicle):
            kwh = vehicle.battery_kwh
            yield station, station.price_per_swap / kwh, station.swap_min / 60 / kwh


def _lowest_price(day: Instance) -> float:
    """Of a kWh at any station and hour. A station without a price says nothing."""
    prices = (
        price + fee
        for vehicle in day.vehicle_types
        for station, fee, _ in _offers(day.stations, vehicle)
        for price in values_of(station.price_per_kwh)
    )
    return min((price for price in prices if price > 0), default=0.0)


def _kw(charger: Charger, vehicle: VehicleType) -> float:
    return min(max(values_of(charger.power_kw)), max(values_of(vehicle.max_charge_kw)))


def values_of(steps: float | rules.Steps) -> list[float]:
    return [value for _, value in steps] if isinstance(steps, tuple) else [steps]


def _at(steps: float | rules.Steps, minutes: _Array) -> _Array:
    starts = [start for start, _ in steps] if isinstance(steps, tuple) else [0.0]
    return np.array(values_of(steps))[np.searchsorted(starts, minutes, side="right") - 1]
