"""A region of towns around one depot, with a station in each town."""

import math
from random import Random
from typing import Any

from evrp_heri._generator.geometry import Point, below, in_disc, position

# A van's range is 100 km, so it reaches any town from the depot, and any customer and back from
# that town's station. That makes every customer servable, and most routes too long for one battery.
_REGION_RADIUS_KM = 65
_MAX_TOWN_RADIUS_KM = 25
_VAN = {
    "id": "van",
    "load_capacity": 150,
    "battery_kwh": 25,
    "consumption_kwh_per_km": 0.25,
    "fixed_cost": 150,
    "shift": [0, 600],
}

# Each block of ten stations repeats this. The slow chargers are the cheap ones, so they queue.
_SLOW = {"kind": "charge", "power_kw": 22, "price_per_kwh": 0.3}
_FAST = {"kind": "charge", "power_kw": 50, "price_per_kwh": 0.6}
_SWAP = {"kind": "swap", "swap_min": 8, "price_per_swap": 25}
_SERVICES = (_FAST, _SLOW, _SWAP, _SLOW, _FAST, _SLOW, _SLOW, _FAST, _SLOW, _SLOW)
_CUSTOMERS_PER_PLUG = 75

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def region(random: Random, customers: int, stations: int) -> dict[str, Any]:
    towns = [_town(random, index, stations) for index in range(stations)]
    radius = min(_MAX_TOWN_RADIUS_KM, 2 * _REGION_RADIUS_KM / math.sqrt(stations))
    plugs = max(1, math.ceil(customers / stations / _CUSTOMERS_PER_PLUG))

    def customer(number: int) -> dict[str, Any]:
        town = towns[below(random, stations)]
        point = in_disc(random, town, radius if random.random() < 0.5 else radius / 3)
        return {
            "id": f"C{number}",
            **position(*point),
            "demand": 1 + below(random, 9),
            "service_min": 8,
        }

    return {
        "travel": {"metric": "euclidean", "speed_kmh": 50},
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "customers": [customer(number) for number in range(1, customers + 1)],
        "stations": [
            {"id": f"S{index + 1}", **position(*town), **_SERVICES[index % 10], "capacity": plugs}
            for index, town in enumerate(towns)
        ],
        "vehicle_types": [dict(_VAN)],
    }


def _town(random: Random, index: int, count: int) -> Point:
    """A point of a jittered sunflower spiral, which covers a disc evenly."""
    distance = _REGION_RADIUS_KM * math.sqrt((index + random.random()) / count)
    angle = index * _GOLDEN_ANGLE + random.random() / math.sqrt(count)
    return distance * math.cos(angle), distance * math.sin(angle)
