"""An ordinary day in a city: several models of van and depots, wages, windows and scarce plugs."""

import math
from random import Random
from typing import Any

from evrp_heri._errors import InputError
from evrp_heri._generator.geometry import Point, below, between, in_disc, one_of, position
from evrp_heri._validation import rules

_Fields = dict[str, Any]

# Name, kWh, kWh a km, load, fixed cost, cost a km, and share of the fleet. Each day varies them.
_MODELS = (
    ("small", 22, 0.17, 300, 60, 0.14, 3),
    ("medium", 36, 0.24, 650, 95, 0.19, 2),
    ("large", 50, 0.34, 1200, 150, 0.26, 1),
    ("truck", 80, 0.5, 2000, 210, 0.36, 0.5),
)
_RESERVE = 0.1
_DAY = (420, 1080)
_SHIFTS = (_DAY, _DAY, (420, 900), (480, 1020), (570, 1080))
_DEMANDS = (5, 10, 10, 20, 40, 90)
_PRICES = (0.35, 0.55, [[0, 0.6], [720, 0.3]])

# As shares of the shortest range: a station is this near a depot, and a customer this near a depot
# or a charger. With the range counted as at most so many hours, any customer fits into a shift.
_STATION_REACH, _CUSTOMER_REACH = 0.6, 0.3
_RANGE_HOURS = 2.5
# Fleets have a van for every so many customers, which is well above what a plan needs.
_CUSTOMERS_PER_VAN = (4, 6)
_CUSTOMERS_PER_STATION = (25, 45)


def city(random: Random, customers: int, stations: int | None, van_by_van: bool) -> _Fields:
    speed, wage = round(between(random, 32, 48)), round(between(random, 18, 30))
    models = _models(random, wage)
    range_km = min(speed * _RANGE_HOURS, *map(_range_km, models))
    radius = min(between(random, 30, 55), 0.7 * range_km)
    depots = _depots(random, radius)
    districts = [
        (in_disc(random, (0, 0), radius), between(random, 5, 16))
        for _ in range(4 + below(random, 6))
    ]
    count = round(customers / between(random, *_CUSTOMERS_PER_STATION))
    count = stations or min(max(3, count), rules.MOST_STATIONS)
    sites = [_site(random, districts, depots, _STATION_REACH * range_km) for _ in range(count)]
    # Fewer stations than usual are larger ones.
    size = max(1, round(customers / count / _CUSTOMERS_PER_STATION[1]))
    places = [_station(random, number, site, size) for number, site in enumerate(sites, 1)]
    # Only some vans can swap, so only chargers bring a customer within reach.
    chargers = [site for site, s in zip(sites, places, strict=True) if s["kind"] == "charge"]
    anchors, timed = [*depots, *chargers], between(random, 0.4, 0.85)
    drops = []
    for number in range(1, customers + 1):
        point = _site(random, districts, anchors, _CUSTOMER_REACH * range_km)
        km = min(math.dist(point, depot) for depot in depots)
        drops.append(_customer(random, number, point, timed, 60 * km / speed))
    return {
        "travel": {"metric": "euclidean", "speed_kmh": speed},
        "depots": [{"id": f"D{n}", **position(*point)} for n, point in enumerate(depots, 1)],
        "customers": drops,
        "stations": places,
        "vehicle_types": _fleet(random, models, len(depots), customers, van_by_van),
    }


def _models(random: Random, wage: float) -> list[_Fields]:
    batteries, longest_min = between(random, 0.55, 1.2), one_of(random, (480, 540, 600))
    models = []
    for name, kwh, per_km, load, fixed, km_cost, _ in _MODELS[: one_of(random, (2, 3, 3, 3, 4))]:
        battery = round(kwh * batteries * between(random, 0.9, 1.1), 1)
        models.append(
            {
                "id": name,
                "load_capacity": 10 * round(load * between(random, 0.08, 0.12)),
                "battery_kwh": battery,
                "reserve_kwh": round(_RESERVE * battery, 2),
                "consumption_kwh_per_km": per_km,
                "max_charge_kw": [[0, 50], [0.8, 18]],
                "can_swap": name == "small",
                "fixed_cost": round(fixed * between(random, 0.8, 1.2)),
                "cost_per_km": km_cost,
                "cost_per_hour": wage,
                "shift": _DAY,
                "max_duration_min": longest_min,
            }
        )
    return models


def _range_km(model: _Fields) -> float:
    return float((model["battery_kwh"] - model["reserve_kwh"]) / model["consumption_kwh_per_km"])


def _depots(random: Random, radius: float) -> list[Point]:
    count, turn = one_of(random, (1, 2, 2, 3)), math.tau * random.random()
    km = radius * between(random, 0.2, 0.4)
    angles = (turn + math.tau * index / count for index in range(count))
    return [(km * math.cos(angle), km * math.sin(angle)) for angle in angles]


def _site(
    random: Random, districts: list[tuple[Point, float]], anchors: list[Point], reach_km: float
) -> Point:
    """A point in a district or, if that is out of reach of every anchor, on the way there."""
    centre, radius = one_of(random, districts)
    x, y = point = in_disc(random, centre, radius if random.random() < 0.8 else 2.5 * radius)
    if any(math.dist(point, anchor) <= reach_km for anchor in anchors):
        return point
    near = min(anchors, key=lambda anchor: math.dist(point, anchor))
    share = reach_km * between(random, 0.6, 1) / math.dist(point, near)
    return near[0] + share * (x - near[0]), near[1] + share * (y - near[1])


def _station(random: Random, number: int, point: Point, size: int) -> _Fields:
    place = {"id": f"S{number}", **position(*point)}
    if number % 12 == 3:
        packs = {"batteries": 3 + below(random, 4), "recharge_min": 150}
        return place | {"kind": "swap", "capacity": 1, "swap_min": 6, "price_per_swap": 18} | packs
    return place | {
        "kind": "charge",
        "capacity": size * one_of(random, (1, 1, 2)),
        "power_kw": one_of(random, (22, 50, 50)),
        "price_per_kwh": one_of(random, _PRICES),
    }


def _customer(random: Random, number: int, point: Point, timed: float, drive_min: float) -> _Fields:
    customer: _Fields = {
        "id": f"C{number}",
        **position(*point),
        "demand": one_of(random, _DEMANDS),
        "service_min": one_of(random, (4, 6, 10)),
    }
    if random.random() < timed:
        # The window leaves time for the drive from the depot, with a charge on the way.
        length = one_of(random, (120, 240))
        starts = [s for s in (480, 540, 600, 720, 780) if s + length >= _DAY[0] + 2 * drive_min]
        start = one_of(random, starts)
        customer["window"] = [start, start + length]
    return customer


def _fleet(
    random: Random, models: list[_Fields], depots: int, customers: int, van_by_van: bool
) -> list[_Fields]:
    shares = [model[-1] for model in _MODELS[: len(models)]]
    vans = customers / between(random, *_CUSTOMERS_PER_VAN) / depots / sum(shares)
    types: list[_Fields] = [
        model
        | {"id": f"{model['id']}-D{depot}", "depot": f"D{depot}", "count": 2 + int(vans * share)}
        for depot in range(1, depots + 1)
        for model, share in zip(models, shares, strict=True)
    ]
    if not van_by_van:
        return types
    if (total := sum(kind["count"] for kind in types)) > rules.MOST_VEHICLE_TYPES:
        raise InputError(
            f"van_by_van lists at most {rules.MOST_VEHICLE_TYPES:,} vans, "
            f"and {customers:,} customers get {total:,}",
            code="bad-argument",
        )
    lowest = between(random, 0.4, 0.8)
    return [_van(random, kind, n, lowest) for kind in types for n in range(1, kind["count"] + 1)]


def _van(random: Random, kind: _Fields, number: int, lowest_charge: float) -> _Fields:
    """The first two of a kind are full and free all day, so no customer is out of reach."""
    van = kind | {"id": f"{kind['id']}-{number}", "count": 1}
    if number > 2:
        van["initial_kwh"] = round(kind["battery_kwh"] * between(random, lowest_charge, 1), 1)
        van["shift"] = one_of(random, _SHIFTS)
    return van
