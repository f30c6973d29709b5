"""A morning of deliveries by latitude and longitude, with windows and two types of van."""

import math
from random import Random
from typing import Any

from evrp_heri._generator.geometry import Point, below, in_disc

_DEPOT = (52.13, 11.62)
_KM_PER_DEGREE = 111.2
# Each town's centre in km east and north of the depot, and its radius. The small van reaches every
# town's station, and from there any of its customers and back, so each can be served.
_TOWNS = {
    "Northgate": ((6, 50), 8),
    "Eastfield": ((47, -6), 9),
    "Southbrook": ((-4, -47), 9),
    "Westmoor": ((-43, 14), 8),
}
# Two towns have twice the customers and a slow charger that opens at 9:30, so the vans queue.
_DRAWS = ("Northgate", "Southbrook", *_TOWNS)
_SLOW = {"kind": "charge", "power_kw": 22, "window": [570, 1200]}
_SERVICES: tuple[dict[str, Any], ...] = (
    _SLOW | {"price_per_kwh": 0.32},
    {"kind": "charge", "power_kw": [[0, 50], [0.8, 20]], "price_per_kwh": 0.49},
    _SLOW | {"price_per_kwh": [[0, 0.45], [600, 0.35]]},
    {"kind": "swap", "swap_min": 8, "price_per_swap": 19, "recharge_min": 90},
)
_CUSTOMERS_PER_PLUG = 49
_PACKS_PER_BAY = 6
_SHARED = {"reserve_kwh": 2, "cost_per_hour": 20, "shift": [420, 780]}
_VANS = (
    {"id": "small van", "load_capacity": 450, "battery_kwh": 22, "consumption_kwh_per_km": 0.19}
    | {"fixed_cost": 90, "cost_per_km": 0.18},
    {"id": "large van", "load_capacity": 800, "battery_kwh": 35, "consumption_kwh_per_km": 0.3}
    | {"fixed_cost": 120, "cost_per_km": 0.28, "can_swap": False},
)
_WINDOWS = ([480, 540], [480, 570], [480, 600], [510, 600], None)
_TRADES = ("Bakery", "Cafe", "Clinic", "Florist", "Garage", "Grocer", "Hotel", "Pharmacy", "School")


def delivery(random: Random, customers: int) -> dict[str, Any]:
    towns = [_DRAWS[below(random, len(_DRAWS))] for _ in range(customers)]
    return {
        "travel": {"metric": "haversine", "speed_kmh": 52, "detour_factor": 1.25},
        "depots": [{"id": "depot", **_position((0, 0))}],
        "customers": [_customer(random, number, town) for number, town in enumerate(towns, 1)],
        "stations": [
            _station(town, service, towns.count(town))
            for town, service in zip(_TOWNS, _SERVICES, strict=True)
        ],
        "vehicle_types": [van | _SHARED for van in _VANS],
    }


def _customer(random: Random, number: int, town: str) -> dict[str, Any]:
    centre, radius = _TOWNS[town]
    return {
        "id": f"C{number:03}",
        **_position(in_disc(random, centre, radius if random.random() < 0.6 else radius / 3)),
        "extra": {"name": f"{_TRADES[below(random, len(_TRADES))]}, {town}"},
        "demand": 10 + 5 * below(random, 15),
        "service_min": 4 + 2 * below(random, 4),
        "window": _WINDOWS[below(random, len(_WINDOWS))],
    }


def _station(town: str, service: dict[str, Any], customers: int) -> dict[str, Any]:
    plugs = max(1, math.ceil(customers / _CUSTOMERS_PER_PLUG))
    packs = {"batteries": _PACKS_PER_BAY * plugs} if service["kind"] == "swap" else {}
    return {"id": town, **_position(_TOWNS[town][0]), **service, "capacity": plugs, **packs}


def _position(point: Point) -> dict[str, float]:
    lat, lon = _DEPOT
    east = point[0] / _KM_PER_DEGREE / math.cos(math.radians(lat))
    return {"lat": round(lat + point[1] / _KM_PER_DEGREE, 4), "lon": round(lon + east, 4)}
