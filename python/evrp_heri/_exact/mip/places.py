"""An instance's places and roads as arrays, in the core's order: depots, customers, stations."""

from dataclasses import replace

import numpy as np

from evrp_heri._exact.mip.program import Array
from evrp_heri._model.amounts import figure
from evrp_heri._model.instance import Instance, dimensions_of, places_of
from evrp_heri._model.places import Charger, Customer, Place, SwapStation, windows_of
from evrp_heri._model.travel import Euclidean, Haversine, Matrix
from evrp_heri._model.vehicles import VehicleType, shifts_of
from evrp_heri._validation.rules import ANY_TIME

_EARTH_RADIUS_KM = 6371.0088


class Places:
    """`stay_min` is the part of a stop that no decision changes: service, or a swap."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        # A list of several is refused.
        self.vehicles = [
            replace(vehicle, shift=shifts_of(vehicle)[0], shifts=None)
            for vehicle in instance.vehicle_types
        ]
        self.all = places_of(instance)
        self.index = {place.id: index for index, place in enumerate(self.all)}
        self.km, self.minutes = _roads(instance, self.all)
        index = np.arange(len(self.all))
        self.is_station = index >= len(instance.depots) + len(instance.customers)
        self.is_customer = (index >= len(instance.depots)) & ~self.is_station
        self.is_swap = np.array([isinstance(place, SwapStation) for place in self.all])
        (self._dimension,) = dimensions_of(instance)
        demands = (getattr(place, "demand", 0.0) for place in self.all)
        self.demand = np.array([figure(demand, self._dimension) for demand in demands])
        self.stay_min = self._field("service_min") + self._field("swap_min")
        self.opens, self.closes = np.array([_window(place) for place in self.all]).T
        travel = instance.travel
        # Without the triangle inequality, a station may be worth passing for the road alone.
        self.has_shortcuts = isinstance(travel, Matrix) or getattr(travel, "round_km", False)

    def depot_of(self, vehicle: VehicleType) -> int:
        ids = [depot.id for depot in self.instance.depots]
        return 0 if vehicle.depot is None else ids.index(vehicle.depot)

    def capacity_of(self, vehicle: VehicleType) -> float:
        return figure(vehicle.load_capacity, self._dimension, np.inf)

    def _field(self, name: str) -> Array:
        return np.array([getattr(place, name, 0.0) for place in self.all])


def longest_min(vehicle: VehicleType) -> float:
    return min(vehicle.max_duration_min, vehicle.shift[1] - vehicle.shift[0])


def _window(place: Place) -> tuple[float, float]:
    return windows_of(place)[0] if isinstance(place, (Customer, Charger, SwapStation)) else ANY_TIME


def _roads(instance: Instance, places: list[Place]) -> tuple[Array, Array]:
    """Distances and driving times, both infinite where there is no road."""
    travel = instance.travel
    if isinstance(travel, Euclidean):
        x, y = np.array([(place.x, place.y) for place in places], dtype=float).T
        km = np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
        km = np.floor(km + 0.5) if travel.round_km else km
    elif isinstance(travel, Haversine):
        lat, lon = np.radians(np.array([(place.lat, place.lon) for place in places], dtype=float)).T
        across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
        half_chord = np.sqrt(np.sin((lat[:, None] - lat) / 2) ** 2 + across)
        km = 2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(half_chord, 1)) * travel.detour_factor
    else:
        row = {name: index for index, name in enumerate(travel.ids)}
        rows = [row[place.id] for place in places]
        km, minutes = (t[np.ix_(rows, rows)] for t in (travel.distance_km, travel.duration_min))
        is_road = np.isfinite(km + minutes)
        return np.where(is_road, km, np.inf), np.where(is_road, minutes, np.inf)
    return km, km * (60 / travel.speed_kmh)
