"""How long each leg is, and which way it goes."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import origin_of
from evrp_heri._model.places import Place
from evrp_heri._model.travel import Haversine, Matrix, roads_of
from evrp_heri._report.view.embedding import Floats
from evrp_heri.formats._globe import straight_km

# The longitude and latitude of each bend between two places, by profile and their ids.
Bends = dict[tuple[str | None, str, str], Floats]


def leg_km(instance: Instance) -> Callable[..., float]:
    """From two places, and the vehicle's profile if it has one."""
    travel = instance.travel
    rows = {name: row for row, name in enumerate(travel.ids)} if isinstance(travel, Matrix) else {}

    def km(start: Place, end: Place, profile: str | None = None) -> float:
        if isinstance(travel, Matrix):
            return float(roads_of(travel, profile).distance_km[rows[start.id], rows[end.id]])
        if isinstance(travel, Haversine):
            ends = (start.lat, start.lon), (end.lat, end.lon)
            return float(straight_km(*ends)) * travel.detour_factor
        length = math.dist((start.x or 0, start.y or 0), (end.x or 0, end.y or 0))
        return math.floor(length + 0.5) if travel.round_km else length

    return km


def bends_of(instance: Instance, routes: Sequence[tuple[str | None, Sequence[Place]]]) -> Bends:
    """Each route has its profile. From what gave the instance's matrix; nothing if none did."""
    if (source := origin_of(instance).roads) is None:
        return {}
    from evrp_heri._roads.router import spot_of
    from evrp_heri._roads.shapes import fetch_shapes

    spots = {p.id: spot_of(p.lat or 0.0, p.lon or 0.0) for _, route in routes for p in route}
    bends = {}
    for profile in dict.fromkeys(profile for profile, _ in routes):
        own = [[place.id for place in route] for name, route in routes if name == profile]
        shapes = fetch_shapes(source, profile, [[spots[p] for p in r] for r in own])
        for start, end in (leg for route in own for leg in pairwise(route)):
            if (shape := shapes.get(ends := (spots[start], spots[end]))) is not None:
                # A place that is on its road is the shape's first or last point.
                first, last = ((np.round(1e6 * shape) == spot).all(axis=1) for spot in ends)
                bends[profile, start, end] = shape[int(first[0]) : len(shape) - int(last[-1])]
    return bends
