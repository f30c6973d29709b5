"""Straight lines on the globe, against which positions and roads are judged."""

import math
from typing import Any

import numpy as np

from evrp_heri._model.places import Place

_NEAR_KM = 0.15
EARTH_RADIUS_KM = 6371.0088


def straight_km(a: Any, b: Any) -> Any:
    """Great circles between arrays whose last axis is latitude and longitude."""
    a, b = np.radians(a), np.radians(b)
    half = np.sin((a - b) / 2) ** 2
    chord = half[..., 0] + np.cos(a[..., 0]) * np.cos(b[..., 0]) * half[..., 1]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(chord, 0, 1)))


def is_near(one: Place, other: Place, km: float = _NEAR_KM) -> bool:
    """Whether a reported position is that place, as far as a satellite fix can tell."""
    if one.lat is not None and other.lat is not None:
        return bool(straight_km((one.lat, one.lon), (other.lat, other.lon)) <= km)
    if one.x is not None and other.x is not None:
        return math.dist((one.x, one.y or 0), (other.x, other.y or 0)) <= km
    return one.id == other.id
