"""What one vehicle type can do at best. It prunes arcs and sets the big Ms."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from evrp_heri._exact.mip.places import Places, longest_min
from evrp_heri._exact.mip.program import Array
from evrp_heri._model.packs import kind_taken, packs_of
from evrp_heri._model.places import Charger, SwapStation
from evrp_heri._model.travel import Matrix
from evrp_heri._model.vehicles import VehicleType, battery_of, consumption_of, initial_kwh_of, swaps

_ROUNDING = 1e-8


@dataclass(frozen=True)
class Reach:
    """By place, but for `can_drive`, which is by pair. At the depot, `earliest` and `fullest`
    are about leaving, and `latest` and `needed` about coming back.

    Attributes:
        earliest, latest: The start of a stop.
        fullest: The most kWh on leaving.
        needed: The least kWh on arriving.
    """

    can_drive: Array
    earliest: Array
    latest: Array
    fullest: Array
    needed: Array


def reach_of(places: Places, vehicle: VehicleType, checkpoint: Callable[[], None]) -> Reach:
    """Every limit comes from shortest paths, so none relies on the triangle inequality."""
    depot, usable = places.depot_of(vehicle), _usable(places, vehicle)
    can_drive = np.isfinite(places.km) & usable & usable[:, None]
    can_drive &= places.demand + places.demand[:, None] <= places.capacity_of(vehicle) + _ROUNDING
    np.fill_diagonal(can_drive, can_drive.diagonal() & _worth_a_pause(places))
    kwh = np.where(can_drive, places.km, 0) * consumption_of(vehicle)
    elapsed = places.minutes + places.stay_min[:, None]
    is_depot = np.arange(len(usable)) == depot

    def least(step: Array, at_depot: float, floor: Array | float, refill: float = np.inf) -> Array:
        best = np.where(is_depot, at_depot, np.where(places.is_station, refill, np.inf))
        is_free = ~is_depot & np.isinf(best)
        while True:
            checkpoint()
            better = np.maximum((best[:, None] + step).min(axis=0), floor)
            if not (improves := is_free & (better < best)).any():
                return best
            best = np.where(improves, better, best)

    # Finite, so that a missing road stays infinite in the sums.
    last_return = min(vehicle.shift[1], 1e15)
    while True:
        minutes, drain = np.where(can_drive, elapsed, np.inf), np.where(can_drive, kwh, np.inf)
        earliest = least(minutes, vehicle.shift[0], places.opens)
        latest = -least(minutes.T, -last_return, -places.closes)
        fullest = -least(drain, -initial_kwh_of(vehicle), -np.inf, -battery_of(vehicle))
        needed = least(drain.T, vehicle.reserve_kwh, 0, vehicle.reserve_kwh)
        trip = least(minutes, 0, 0)[:, None] + minutes + least(minutes.T, 0, 0)
        kept = (
            can_drive.any(axis=0).reshape(-1, 1)
            & can_drive.any(axis=1)
            & np.isfinite(trip)
            & (np.maximum(earliest[:, None] + minutes, earliest) <= latest + _ROUNDING)
            & (fullest[:, None] - drain >= needed - _ROUNDING)
            & (trip <= vehicle.max_duration_min + _ROUNDING)
        )
        if (kept == can_drive).all():
            return Reach(can_drive, earliest, latest, fullest, needed)
        can_drive = kept


def _usable(places: Places, vehicle: VehicleType) -> Array:
    usable = places.is_customer.copy()
    if _may_want_a_station(places, vehicle):
        usable[places.is_station] = [
            station.capacity != 0
            and (isinstance(station, Charger) or (swaps(vehicle) and _has_packs(station, vehicle)))
            for station in places.instance.stations
        ]
    usable[places.depot_of(vehicle)] = vehicle.count != 0
    return usable


def _has_packs(station: SwapStation, vehicle: VehicleType) -> bool:
    """The checker asks for none if the pack handed in is back at once."""
    packs = packs_of(station)
    is_stocked = not packs or packs.get(kind_taken(station, vehicle), 0) > 0
    return is_stocked or station.swap_min + station.recharge_min == 0


def _may_want_a_station(places: Places, vehicle: VehicleType) -> bool:
    travel = places.instance.travel
    if places.has_shortcuts or isinstance(travel, Matrix):
        return True
    most_km = min(longest_min(vehicle) * travel.speed_kmh / 60, places.km.max(axis=1).sum())
    spare_kwh = initial_kwh_of(vehicle) - vehicle.reserve_kwh
    return bool(most_km * consumption_of(vehicle) > spare_kwh)


def _worth_a_pause(places: Places) -> Array:
    """The chargers at which two stops in a row can pay: to lend the plug, or to sit out a price."""
    return np.array(
        [
            isinstance(place, Charger)
            and (place.capacity is not None or isinstance(place.price_per_kwh, tuple))
            for place in places.all
        ]
    )
