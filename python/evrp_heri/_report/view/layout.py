"""Where each place is drawn, in km east and north."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evrp_heri._model.places import Place
from evrp_heri._model.travel import Euclidean, Haversine, Matrix
from evrp_heri._report.view.embedding import Floats, embedded

_EARTH_RADIUS_KM = 6371.0088
_FROM_DISTANCES = (
    "Not every place has coordinates, so all are laid out from the road distances. "
    "Directions mean nothing, and the scale is approximate."
)


@dataclass(frozen=True)
class Layout:
    """`caveat` is what a reader has to know before trusting the picture."""

    points: dict[str, tuple[float, float]]
    caveat: str = ""


def layout_of(places: Sequence[Place], travel: Euclidean | Haversine | Matrix) -> Layout:
    plane = np.array([(place.x, place.y) for place in places], dtype=float)
    globe = np.array([(place.lat, place.lon) for place in places], dtype=float)
    caveat = ""
    if not isinstance(travel, Euclidean) and np.isfinite(globe).all():
        plane = _projected(*np.radians(globe).T)
    elif isinstance(travel, Matrix) and not np.isfinite(plane).all():
        rows = {name: row for row, name in enumerate(travel.ids)}
        plane = embedded(travel.distance_km)[[rows[place.id] for place in places]]
        caveat = _FROM_DISTANCES
    return Layout({p.id: (x, y) for p, (x, y) in zip(places, plane.tolist(), strict=True)}, caveat)


def _projected(lat: Floats, lon: Floats) -> Floats:
    """Azimuthal equidistant about the middle, which has no seam at the date line or a pole."""
    spots = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = spots.mean(axis=0)
    mid_lat, mid_lon = np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)
    towards = np.cos(lat) * np.cos(lon - mid_lon)
    east = np.cos(lat) * np.sin(lon - mid_lon)
    north = np.cos(mid_lat) * np.sin(lat) - np.sin(mid_lat) * towards
    up = np.sin(mid_lat) * np.sin(lat) + np.cos(mid_lat) * towards
    km, bearing = _EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up), np.arctan2(east, north)
    return np.column_stack([km * np.sin(bearing), km * np.cos(bearing)])
