"""Trucks and vans that serve far valleys, where stations are unlike and packs and plugs are few."""

import math
from random import Random
from typing import Any

from evrp_heri._generator.geometry import Point, below, between, in_disc, one_of, position

_Fields = dict[str, Any]

# Name, kWh, kWh a km, load in kg, the most kW, fixed cost, cost a km, and customers for each.
_MODELS = (
    ("heavy", 280, 1.35, 12_000, 250, 210, 0.45, 12),
    ("light", 140, 0.95, 6_000, 120, 140, 0.35, 12),
    ("van", 75, 0.38, 1_100, 80, 70, 0.18, 12),
)
_DAY, _LUNCH = (330, 1110), (600, 780)
_CUSTOMERS_PER_VALLEY = 32
# Only the largest trucks get to a valley and back on one battery, and then not far within it.
_VALLEY_KM, _VALLEY_RADIUS_KM, _CITY_RADIUS_KM = (62, 84), 16, 9
_CITY_SHARE = 0.3
_TARIFFS = (0.69, [[0, 0.45], [480, 0.59], [1020, 0.75]], [[0, 0.62], [660, 0.34], [900, 0.62]])


def scarce(random: Random, customers: int) -> _Fields:
    count, turn = max(2, round(customers / _CUSTOMERS_PER_VALLEY)), math.tau * random.random()
    valleys = []
    for index in range(count):
        km, angle = between(random, *_VALLEY_KM), turn + math.tau * index / count
        valleys.append((km * math.cos(angle), km * math.sin(angle)))
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 55},
        "depots": [{"id": "D", **position(0, 0)}],
        "customers": [_customer(random, number, valleys) for number in range(1, customers + 1)],
        "stations": [
            station
            for number, valley in enumerate(valleys, 1)
            for station in _stations(random, number, valley)
        ],
        "vehicle_types": [_vehicle(customers, *model) for model in _MODELS],
    }


def _vehicle(customers: int, name: str, *figures: float) -> _Fields:
    kwh, per_km, kg, kw, fixed, km_cost, customers_each = figures
    return {
        "id": name,
        "count": 2 + int(customers / customers_each),
        "load_capacity": kg,
        "battery_kwh": kwh,
        "reserve_kwh": kwh / 10,
        "consumption_kwh_per_km": per_km,
        "max_charge_kw": [[0, kw], [0.8, round(0.4 * kw)]],
        "can_swap": name != "van",
        "fixed_cost": fixed,
        "cost_per_km": km_cost,
        "cost_per_hour": 27 if name == "van" else 32,
        "shift": _DAY,
        "breaks": [{"duration_min": 45, "window": _LUNCH}],
    }


def _stations(random: Random, number: int, valley: Point) -> list[_Fields]:
    """A charger in the valley, and on the way there swap stations or slow chargers."""

    def place(name: str, share: float) -> _Fields:
        point = in_disc(random, (share * valley[0], share * valley[1]), 5)
        return {"id": f"{name}{number}", **position(*point), "capacity": 1}

    charger = {"kind": "charge", "price_per_kwh": one_of(random, _TARIFFS), "setup_min": 4}
    opens = one_of(random, (540, 660, 780))
    hindrances: tuple[_Fields, ...] = (
        {},
        {"busy": [[opens, opens + 60]]},
        {"capacity": 2, "site_kw": 180},
    )
    fast = place("Fast", 0.95) | charger | {"power_kw": 150} | one_of(random, hindrances)
    stations = [fast]
    for name, kwh, *_ in _MODELS[:2]:
        swap = {"kind": "swap", "swap_min": 6, "price_per_swap": round(10 + 0.25 * kwh)}
        packs = {"batteries": 1 + below(random, 3) // 2, "recharge_min": round(30 + kwh / 4)}
        slow = charger | {"power_kw": one_of(random, (22, 50)), "price_per_kwh": 0.35}
        fields = swap | packs | {"skills": [name]} if random.random() < 0.6 else slow
        stations.append(place(name.title(), between(random, 0.5, 0.8)) | fields)
    return stations


def _customer(random: Random, number: int, valleys: list[Point]) -> _Fields:
    is_near = random.random() < _CITY_SHARE
    area = ((0, 0), _CITY_RADIUS_KM) if is_near else (one_of(random, valleys), _VALLEY_RADIUS_KM)
    kg = one_of(random, (60, 120, 200) if is_near else (150, 400, 900, 1600))
    customer = {"id": f"C{number}", **position(*in_disc(random, *area)), "demand": kg}
    opens = one_of(random, (420, 480, 600, 720))
    window = {"window": [opens, opens + 300]} if random.random() < 0.7 else {}
    return customer | {"service_min": 8 if is_near else 14} | window
