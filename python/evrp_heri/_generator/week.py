"""Monday to Friday: vans that are plugged in each evening, and some orders with no fixed day."""

import math
from random import Random
from typing import Any

from evrp_heri._generator.geometry import Point, below, in_disc, one_of, position

_Fields = dict[str, Any]

_HOUR, _DAY, _DAYS = 60, 1440, 5
# By the hour of each day. The building's load is a share of the site's limit.
_TARIFF = ((0, 0.1), (5, 0.25), (7, 0.32), (16, 0.42), (22, 0.25))
_BUILDING = ((0, 0.1), (6, 0.4), (19, 0.1))
_PLUG_IN, _OPENING = (15, 20), (8, 17)
_SHIFT_HOURS = 9

# Name, kWh, kWh a km, kW of its own charger, load in kg, fixed cost, cost a km, and the hour at
# which its shifts start.
_MODELS = (
    ("large", 68, 0.33, 11, 1000, 55, 0.14, 7),
    ("small", 50, 0.25, 7.4, 600, 40, 0.1, 7),
    ("late", 50, 0.25, 11, 600, 40, 0.1, 9),
)
_ORDERS_PER_VAN, _MEAN_KG = 50, 50
_RADIUS_KM, _TOWNS = 40, 8
# The night gives what the routes need, but its cheap hours only about half.
_SITE_KW_PER_VAN, _LEAST_SITE_KW = 2.8, 16
_FREE_SHARE, _TIMED_SHARE = 0.3, 0.3


def week(random: Random, customers: int) -> _Fields:
    vans = max(len(_MODELS), math.ceil(customers / _ORDERS_PER_VAN))
    towns = [in_disc(random, (0, 0), 0.7 * _RADIUS_KM) for _ in range(_TOWNS)]
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 45},
        "depots": [{"id": "depot", **position(0, 0), "charger": "yard"}],
        "vehicle_types": [_model(number, vans) for number in range(len(_MODELS))],
        "stations": [_yard(vans), *(_public(n, town) for n, town in enumerate(towns[:2], 1))],
        "customers": [_order(random, number, towns) for number in range(1, customers + 1)],
    }


def _daily(hours: tuple[int, int], days: range = range(_DAYS)) -> list[list[int]]:
    return [[day * _DAY + hour * _HOUR for hour in hours] for day in days]


def _daily_steps(steps: tuple[tuple[int, float], ...], scale: float = 1) -> list[list[float]]:
    return [
        [day * _DAY + hour * _HOUR, round(scale * value, 2)]
        for day in range(_DAYS)
        for hour, value in steps
    ]


def _model(number: int, vans: int) -> _Fields:
    """Its vans have been charged over the weekend."""
    name, kwh, per_km, own_kw, kg, fixed_cost, km_cost, leaves = _MODELS[number]
    return {
        "id": name,
        "count": len(range(number, vans, len(_MODELS))),
        "load_capacity": kg,
        "battery_kwh": kwh,
        "reserve_kwh": kwh / 10,
        "consumption_kwh_per_km": per_km,
        "max_ac_kw": own_kw,
        "fixed_cost": fixed_cost,
        "cost_per_km": km_cost,
        "cost_per_hour": 20,
        "shifts": _daily((leaves, leaves + _SHIFT_HOURS)),
    }


def _yard(vans: int) -> _Fields:
    site_kw = max(_LEAST_SITE_KW, round(_SITE_KW_PER_VAN * vans))
    return {
        "id": "yard",
        "kind": "charge",
        **position(0, 0),
        "capacity": vans,
        "windows": _daily(_PLUG_IN),
        "power_kw": 22,
        "current": "ac",
        "min_kw": 4.2,
        "efficiency": 0.9,
        "price_per_kwh": _daily_steps(_TARIFF),
        "site_kw": site_kw,
        "site_load_kw": _daily_steps(_BUILDING, site_kw),
    }


def _public(number: int, town: Point) -> _Fields:
    place = {"id": f"S{number}", "kind": "charge", **position(*town)}
    return place | {"capacity": 2, "power_kw": 50, "price_per_kwh": 0.69, "setup_min": 4}


def _order(random: Random, number: int, towns: list[Point]) -> _Fields:
    town = one_of(random, towns)
    area = (town, 0.3 * _RADIUS_KM) if random.random() < 0.7 else ((0, 0), _RADIUS_KM)
    order = {
        "id": f"C{number}",
        **position(*in_disc(random, *area)),
        "demand": round(_MEAN_KG * (0.4 + 1.2 * random.random())),
        "service_min": 12,
    }
    opens = one_of(random, (8, 10, 12))
    hours = (opens, opens + 4) if random.random() < _TIMED_SHARE else _OPENING
    if random.random() < _FREE_SHARE:
        # Any day up to the one on which it is due.
        return order | {"windows": _daily(hours, range(2 + below(random, _DAYS - 1)))}
    return order | {"window": _daily(hours)[number % _DAYS]}
