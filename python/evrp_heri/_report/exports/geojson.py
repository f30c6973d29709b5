"""Routes and stops as GeoJSON (RFC 7946)."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from evrp_heri._errors import InputError
from evrp_heri._model.instance import Instance, places_of
from evrp_heri._model.places import Place
from evrp_heri._report.exports.table import Row, duty_cells, has_hours, plain, table_of
from evrp_heri._report.view import View
from evrp_heri._report.view.duties import Duty
from evrp_heri._validation import shown

_Position = tuple[float, float]
_HOURS = ("late_min", "driving_min", "overtime_min")


def require_lat_lon(instance: Instance, what: str) -> None:
    for place in places_of(instance):
        if place.lat is None:
            raise InputError(
                f"{what} needs lat and lon, and {shown(place.id)} has none", code="missing-field"
            )


def feature_collection(view: View) -> dict[str, Any]:
    visited = {visit.place.id for visit in view.visits}
    idle = [p for p in (*view.instance.depots, *view.instance.stations) if p.id not in visited]
    table = table_of(view, idle)
    routes = [_route(duty, view) for duty in view.duties if len(duty.visits) > 1]
    columns = [name for name in table.columns if name not in ("lat", "lon")]
    points = [
        _feature(
            "Point", _position(view.places[row["id"]]), {c: plain(row.get(c)) for c in columns}
        )
        for row in table.rows
    ]
    return {"type": "FeatureCollection", "features": routes + points}


def _feature(shape: str, coordinates: Sequence[object], properties: Row) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _position(place: Place) -> _Position:
    lon = place.lon or 0.0
    return (lon - 360 if lon > 180 else lon), place.lat or 0.0


def _route(duty: Duty, view: View) -> dict[str, Any]:
    properties = {
        **{name: plain(cell) for name, cell in duty_cells(view, duty).items()},
        "kind": "route",
        "distance_km": duty.km,
        "cost": duty.cost,
        "energy_kwh": duty.energy_kwh if duty.battery else None,
        **({"powertrain": duty.powertrain} if view.is_mixed else {}),
        **{name: getattr(duty.planned, name) for name in _HOURS if has_hours(view)},
    }
    positions = [_position(duty.visits[0].place)]
    for start, end in pairwise(visit.place for visit in duty.visits):
        road = view.bends.get((duty.type.profile, start.id, end.id))
        positions += [*([] if road is None else map(tuple, road.tolist())), _position(end)]
    lines = _cut_at_date_line(positions)
    if len(lines) == 1:
        return _feature("LineString", lines[0], properties)
    return _feature("MultiLineString", lines, properties)


def _cut_at_date_line(positions: Sequence[_Position]) -> list[list[_Position]]:
    """Uncut, a leg over the date line would be drawn the long way round the world."""
    lines = [[positions[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(positions):
        if abs(next_lon - lon) > 180:
            edge, span = math.copysign(180, lon), 360 - abs(next_lon - lon)
            crossing = lat + (next_lat - lat) * (abs(edge - lon) / span if span else 0)
            lines[-1].append((edge, crossing))
            lines.append([(-edge, crossing)])
        lines[-1].append((next_lon, next_lat))
    return lines
