"""Instances and plans as the extension module takes them: places by index, numbers in arrays."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evrp_heri._model.amounts import UNNAMED, Amount, figure
from evrp_heri._model.instance import Instance, dimensions_of
from evrp_heri._model.packs import busy_packs_of, packs_of
from evrp_heri._model.places import (
    Charger,
    Place,
    SwapStation,
    chargers_of,
    late_min_of,
    site_of,
    windows_of,
)
from evrp_heri._model.plan import Stop, Unserved
from evrp_heri._model.travel import Euclidean, Matrix, Profile
from evrp_heri._model.vehicles import (
    VehicleType,
    battery_of,
    consumption_of,
    initial_kwh_of,
    pack_of,
    shifts_of,
    skills_of,
    swaps,
)
from evrp_heri._solver.shared_roads import shared_roads
from evrp_heri._validation.rules import Steps

# No plan can use this many vehicles, plugs or packs, so the core need not keep count of them.
_PLENTY = 1_000_000


class TypedRoute(NamedTuple):
    """A route with the index of its vehicle type."""

    vehicle_type: int
    stops: Sequence[Stop]
    breaks: Sequence[float | None] = ()
    vehicle: int | None = None


def index_by_id(items: Iterable[Place | VehicleType]) -> dict[str, int]:
    return {item.id: index for index, item in enumerate(items)}


def instance_data(instance: Instance) -> dict[str, Any]:
    customers = instance.customers
    places: list[Place] = [*instance.depots, *instance.stations, *customers]
    indices, dimensions = index_by_id(places), dimensions_of(instance)
    asked = {skill for place in (*customers, *instance.stations) for skill in place.skills}
    skills = {name: index for index, name in enumerate(sorted(asked))}
    stocked = (packs_of(s) for s in instance.stations if isinstance(s, SwapStation))
    named = dict.fromkeys(kind for packs in stocked for kind in packs if kind is not None)
    kinds = {name: index for index, name in enumerate(named)}
    profiles = {name: index for index, name in enumerate(getattr(instance.travel, "profiles", ()))}
    return {
        "ids": [place.id for place in places],
        "dimensions": dimensions,
        "skills": list(skills),
        "depots": [
            {"reload_min": depot.reload_min, "chargers": [indices[c] for c in chargers_of(depot)]}
            for depot in instance.depots
        ],
        "customers": {
            "demand": _amounts([c.demand for c in customers], dimensions),
            "pickup": _amounts([c.pickup for c in customers], dimensions),
            "window": _column([c.window for c in customers]).reshape(-1, 2),
            "service_min": _column([c.service_min for c in customers]),
            "release_min": _column([c.release_min for c in customers]),
            "skip_penalty": _column([c.skip_penalty for c in customers]),
        },
        "particulars": _particulars(instance, indices, skills),
        "stations": [_station(station, skills, kinds) for station in instance.stations],
        "sites": _sites(instance, indices),
        "vehicle_types": [
            _vehicle_type(each, indices, dimensions, skills)
            | {"pack": kinds.get(pack_of(each)), "profile": profiles.get(each.profile)}
            for each in instance.vehicle_types
        ],
        "roads": _roads(instance, places),
        "full_charging": instance.charging == "full",
    }


def plan_data(
    routes: Sequence[TypedRoute], unserved: Iterable[Unserved], places: dict[str, int]
) -> dict[str, Any]:
    """The id of every stop is in `places`."""
    stops = [stop for route in routes for stop in route.stops]
    return {
        "routes": [
            {
                "vehicle_type": r.vehicle_type,
                "vehicle": r.vehicle or 0,
                "stop_count": len(r.stops),
                "breaks": r.breaks,
            }
            for r in routes
        ],
        "places": np.array([places[stop.id] for stop in stops], dtype=np.uintp),
        "start_min": _column([stop.start_min for stop in stops]),
        "added_kwh": _column([stop.added_kwh or 0 for stop in stops]),
        "charges": [
            {
                "index": index,
                "max_kw": stop.max_kw_steps if stop.max_kw is None else _steps(stop.max_kw),
                "charge_start_min": stop.charge_start_min,
                "charger": places.get(stop.charger or ""),
            }
            for index, stop in enumerate(stops)
            if stop.max_kw is not None or stop.max_kw_steps or stop.charge_start_min is not None
        ],
        "unserved": [places[left_out.id] for left_out in unserved],
    }


def _column(figures: Sequence[Any]) -> NDArray[np.float64]:
    """`None` becomes NaN."""
    return np.array(figures, dtype=np.float64)


def _amounts(amounts: list[Amount], dimensions: list[str]) -> NDArray[np.float64]:
    """A row for each amount."""
    is_bare = dimensions == [UNNAMED]
    figures = amounts if is_bare else [figure(a, name) for a in amounts for name in dimensions]
    return _column(figures).reshape(-1, len(dimensions))


def _particulars(
    instance: Instance, places: dict[str, int], skills: dict[str, int]
) -> list[dict[str, Any]]:
    """The fields that fit in no array, for the customers who have any."""
    types = index_by_id(instance.vehicle_types)
    return [
        {
            "index": index,
            "deliver_to": places.get(c.deliver_to or ""),
            "windows": windows_of(c),
            "skills": _indices(c.skills, skills),
            "on_board": types.get(c.on_board or ""),
            "late_cost_per_min": c.late_cost_per_min,
            "late_min": late_min_of(c),
            "setup_min": c.setup_min,
            "priority": c.priority,
        }
        for index, c in enumerate(instance.customers)
        if c.deliver_to
        or c.windows
        or c.skills
        or c.on_board
        or c.late_cost_per_min
        or c.late_min
        or c.setup_min
        or c.priority
    ]


def _fields(record: Any) -> dict[str, Any]:
    return {name: getattr(record, name) for name in record.__dataclass_fields__}


def _indices(names: Iterable[str], known: dict[str, int]) -> list[int]:
    return sorted({known[name] for name in names if name in known})


def _steps(value: float | Steps) -> Steps:
    return value if isinstance(value, tuple) else ((0.0, value),)


def _count(count: int | None) -> int | None:
    return None if count is None or count >= _PLENTY else count


def _stocks(station: SwapStation, kinds: dict[str, int]) -> list[dict[str, Any]]:
    """The last is for every vehicle that has no other."""
    packs, busy = packs_of(station), busy_packs_of(station)
    if not packs or packs.get(None, 0) >= _PLENTY:
        return []
    return [
        {
            "kind": None if kind is None else kinds[kind],
            "packs": min(count, _PLENTY),
            "busy": busy.get(kind, ()),
        }
        for kind, count in (packs | {None: packs.get(None, 0)}).items()
    ]


def _station(
    s: Charger | SwapStation, skills: dict[str, int], kinds: dict[str, int]
) -> dict[str, Any]:
    service: dict[str, Any] = (
        {"power_kw": _steps(s.power_kw)}
        if isinstance(s, Charger)
        else _fields(s) | {"stocks": _stocks(s, kinds)}
    )
    return {
        "capacity": _count(s.capacity),
        "windows": windows_of(s),
        "service": service | {"price_per_kwh": _steps(s.price_per_kwh)},
        "setup_min": s.setup_min if isinstance(s, Charger) else 0.0,
        "min_kw": s.min_kw if isinstance(s, Charger) else 0.0,
        "efficiency": s.efficiency if isinstance(s, Charger) else 1.0,
        "is_ac": isinstance(s, Charger) and s.current == "ac",
        "busy": s.busy,
        "skills": _indices(s.skills, skills),
    }


def _sites(instance: Instance, places: dict[str, int]) -> list[dict[str, Any]]:
    """The grid connections that have a limit or a demand charge."""
    chargers = [s for s in instance.stations if isinstance(s, Charger)]
    sites: dict[str, dict[str, Any]] = {
        s.id: _fields(s)
        | {
            "chargers": [places[s.id]],
            "site_kw": None if s.site_kw == math.inf else _steps(s.site_kw),
            "site_load_kw": _steps(s.site_load_kw),
        }
        for s in chargers
        if s.site_kw != math.inf or s.peak_cost_per_kw
    }
    for s in chargers:
        if site_of(s) != s.id and site_of(s) in sites:
            sites[site_of(s)]["chargers"].append(places[s.id])
    return list(sites.values())


def _vehicle_type(
    vehicle: VehicleType, places: dict[str, int], dimensions: list[str], skills: dict[str, int]
) -> dict[str, Any]:
    depot, shifts = places.get(vehicle.depot or "", 0), shifts_of(vehicle)
    return _fields(vehicle) | {
        "depot": depot,
        "end_depot": places.get(vehicle.end_depot or "", depot) if vehicle.returns else None,
        "reload_depots": _indices(vehicle.reload_depots, places),
        "start_at": places.get(vehicle.start_at or ""),
        "count": 1 if vehicle.start_at else _count(vehicle.count),
        "initial_load": [figure(vehicle.initial_load, name) for name in dimensions],
        "load_kwh_per_km": [figure(vehicle.load_kwh_per_km, name) for name in dimensions],
        "load_capacity": [figure(vehicle.load_capacity, name, math.inf) for name in dimensions],
        "battery_kwh": battery_of(vehicle),
        "consumption_kwh_per_km": consumption_of(vehicle),
        "initial_kwh": initial_kwh_of(vehicle),
        "can_swap": swaps(vehicle),
        "max_charge_kw": _steps(vehicle.max_charge_kw),
        "cost_per_hour": _steps(vehicle.cost_per_hour),
        "shift": (shifts[0][0], shifts[-1][1]),
        "shifts": vehicle.shifts or (),
        "breaks": [_fields(rest) for rest in vehicle.breaks],
        "skills": _indices(skills_of(vehicle), skills),
    }


def _roads(instance: Instance, places: list[Place]) -> list[tuple[dict[str, Any], list[Any]]]:
    """The plain ones and then each profile's, with the start and the pace of each period."""
    travel = instance.travel
    if isinstance(travel, Matrix):
        ids = [place.id for place in places]
        every: list[Matrix | Profile] = [travel, *travel.profiles.values()]
        return [shared_roads(travel, roads, ids) for roads in every]
    if isinstance(travel, Euclidean):
        points = {"xy": _column([(place.x, place.y) for place in places])}
    else:
        points = {"lat_lon": _column([(place.lat, place.lon) for place in places])}
    return [(_fields(travel) | points, [(p.from_min, p.speed_factor) for p in travel.traffic])]
