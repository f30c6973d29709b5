"""Warnings about an instance that is valid, but probably not what its author meant."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from evrp_heri._errors import warn
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger, Place
from evrp_heri._model.travel import Euclidean, Matrix
from evrp_heri._to_core import places_of
from evrp_heri._validation import shown

# South, north, west and east edges of the seas and ice where swapping puts well-peopled regions.
_DESERTED = (
    (-90, -60, -180, 360),
    (72, 90, -180, 360),
    (-60, -30, -45, 10),
    (-11, 14.5, 51.5, 72),
    (-11, 0, 44, 51.5),
    (0, 4, 48.2, 51.5),
)
_FAR_KM = 300
_MOST_SAMPLED = 300


def warn_of_doubts(instance: Instance, name: str) -> None:
    places = places_of(instance)
    for doubt in (*_positions(places), *_travel(instance, places), *_amounts(instance)):
        warn(f"{name}: {doubt}")


def _km(a: Any, b: Any) -> Any:
    """Great circles between arrays whose last axis is latitude and longitude."""
    a, b = np.radians(a), np.radians(b)
    half = np.sin((a - b) / 2) ** 2
    chord = half[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * half[..., 1]
    return 12742 * np.arcsin(np.sqrt(np.clip(chord, 0, 1)))


def _some(items: Sequence[Any]) -> str:
    return shown(items[0].id) + (f" and {len(items) - 1:,} more" if len(items) > 1 else "")


def _positions(places: list[Place]) -> Iterator[str]:
    places = [place for place in places if place.lat is not None]
    if not places:
        return
    points = np.array([(place.lat, place.lon) for place in places])
    centre = lat, lon = np.quantile(points, 0.5, axis=0, method="lower")
    if abs(lon) < 72 and any(s <= lat <= n and w <= lon <= e for s, n, w, e in _DESERTED):
        yield f"the places lie in sea or ice, at {lat:g}, {lon:g}; are lat and lon swapped?"
    away = _km(points, centre)
    is_far = away > max(_FAR_KM, 10 * float(np.median(away)))
    fits_swapped = _km(points[:, ::-1], centre) < away / 5
    for chosen, question in (
        (is_far & fits_swapped, "are lat and lon swapped there?"),
        (is_far & ~fits_swapped, "is the position right?"),
    ):
        if far := [places[index] for index in np.flatnonzero(chosen)]:
            yield f"{_some(far)}: {away[chosen][0]:,.0f} km from the other places; {question}"


def _travel(instance: Instance, places: list[Place]) -> Iterator[str]:
    travel = instance.travel
    if isinstance(travel, Matrix):
        yield from _roads(travel, places[:: len(places) // _MOST_SAMPLED + 1])
        return
    if not 3 <= travel.speed_kmh <= 200:
        yield f"speed_kmh is {travel.speed_kmh:g}; is that km an hour?"
    if isinstance(travel, Euclidean) and len(places) > 2:
        points = np.array([(place.x, place.y) for place in places])
        span, size = np.ptp(points, axis=0).max(), np.abs(points).max()
        if span > 3000:
            yield f'x and y span {span:,.0f} km; for metres, name them "x (m)" and "y (m)"'
        elif 0 < span < 2 and 5 < size <= 180:
            yield "x and y look like degrees, but are read as km; name the columns lon and lat"


def _roads(matrix: Matrix, places: list[Place]) -> Iterator[str]:
    row = {name: index for index, name in enumerate(matrix.ids)}
    rows = [row[place.id] for place in places]
    km, minutes = (t[np.ix_(rows, rows)] for t in (matrix.distance_km, matrix.duration_min))
    is_road = (km > 0) & (minutes > 1e-9) & np.isfinite(km + minutes)
    if not is_road.any():
        return
    speed = 60 * np.median(km[is_road] / minutes[is_road])
    if not 3 <= speed <= 200:
        yield f"the matrices give a speed of {speed:,.1f} km/h; are they in metres or seconds?"
    elif (leg := np.median(km[is_road])) > 2000:
        yield f"a typical distance in the matrix is {leg:,.0f} km; is it in metres?"
    if all(place.lat is not None for place in places):
        points = np.array([(place.lat, place.lon) for place in places])
        straight = _km(points[:, None], points)
        if (km < 0.8 * straight - 0.3)[is_road].mean() > 0.05:
            yield (
                "many roads in the matrix are shorter than the straight line; are its rows in "
                "another order than the places, is it in miles, or are lat and lon swapped?"
            )


def _amounts(instance: Instance) -> Iterator[str]:
    vehicles, customers = instance.vehicle_types, instance.customers
    chargers = [station for station in instance.stations if isinstance(station, Charger)]
    ends = [c.window[1] for c in customers if c.window[1] < np.inf]
    if ends and max(ends) <= 24:
        yield "every window ends by minute 24; if these are hours, write them like 8:00"
    if customers and (service := np.median([c.service_min for c in customers])) >= 180:
        yield f"a typical service takes {service:g} minutes; is service_min in seconds?"
    largest = max(vehicle.load_capacity for vehicle in vehicles)
    if customers and np.median([c.demand for c in customers]) > largest:
        yield "most demands exceed every load_capacity; are both in the same unit?"
    doubts: dict[str, Sequence[Any]] = {
        "the shift ends by minute 24; if these are hours, write them like 8:00": [
            v for v in vehicles if v.shift[1] <= 24
        ],
        "battery_kwh is over 2,000; is it in Wh?": [v for v in vehicles if v.battery_kwh > 2000],
        "consumption_kwh_per_km is over 5; is it per 100 km, or in Wh?": [
            v for v in vehicles if v.consumption_kwh_per_km > 5
        ],
        "power_kw is over 2,000; is it in W?": [c for c in chargers if np.max(c.power_kw) > 2000],
        "the price's steps end by minute 24; if these are hours, write them like 17:00": [
            c
            for c in chargers
            if isinstance(c.price_per_kwh, tuple) and 0 < c.price_per_kwh[-1][0] <= 24
        ],
    }
    yield from (f"{_some(items)}: {doubt}" for doubt, items in doubts.items() if items)
