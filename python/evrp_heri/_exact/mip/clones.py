"""How many clones a station gets when the user does not say."""

import math

import numpy as np

from evrp_heri._exact.mip.places import Places, longest_min
from evrp_heri._model.vehicles import VehicleType, battery_of, consumption_of, initial_kwh_of

# A tour is about this much longer than the hops to each customer's nearest neighbour.
_TOUR_FACTOR = 1.3
_SPARE_STOPS = 2
# With more stations than this, the stops are taken to spread out.
_BUSY_STATIONS = 3


def default_clones(places: Places) -> int:
    """An estimate of the stops in a good plan, with some to spare."""
    instance = places.instance
    stops = max(_stops(places, vehicle) for vehicle in places.vehicles)
    stops = min(stops, 2 * len(instance.customers)) + _SPARE_STOPS
    share = min(_BUSY_STATIONS / max(len(instance.stations), 1), 1)
    return max(math.ceil(stops * share), 2)


def _stops(places: Places, vehicle: VehicleType) -> float:
    """If this type served everyone."""
    depot, customers = places.depot_of(vehicle), np.flatnonzero(places.is_customer)
    usable_kwh = battery_of(vehicle) - vehicle.reserve_kwh
    if not len(customers) or not usable_kwh or vehicle.count == 0:
        return 0
    roads = np.stack([places.km, places.minutes])
    roads = np.minimum(roads, roads[np.isfinite(roads)].max(initial=0))
    trip_km, trip_min = (roads[:, depot, customers] + roads[:, customers, depot]).mean(axis=1)
    hops = np.sort(roads[:, customers][:, :, customers])[:, :, :2].max(axis=2)
    tour_km, tour_min = _TOUR_FACTOR * hops.sum(axis=1)

    work_min = tour_min + places.stay_min[customers].sum()
    by_time = work_min / max(longest_min(vehicle) - trip_min, 1)
    by_load = places.demand.sum() / max(places.capacity_of(vehicle), 1e-9)
    routes = math.ceil(min(max(by_time, by_load, 1), vehicle.count or math.inf, len(customers)))
    route_kwh = (trip_km + tour_km / routes) * consumption_of(vehicle)
    short_kwh = route_kwh + vehicle.reserve_kwh - initial_kwh_of(vehicle)
    return routes * float(max(np.ceil(short_kwh / usable_kwh), 1))
