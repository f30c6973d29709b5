"""The paper's kind of instance: a far depot, and two stations among the customers."""

from random import Random
from typing import Any

from evrp_heri._generator.geometry import in_disc, position

# Table 1.
VEHICLE_COSTS = {"fixed_cost": 197.2, "cost_per_km": 1}
_POWER_KW = 60 / 0.94

# Section 5.1's 2 km, less what rounding the coordinates can add.
_SWAP_RADIUS_KM = 1.99


def station_pair(
    random: Random,
    x: float,
    y: float,
    plugs: int | None,
    power_kw: float = _POWER_KW,
    suffix: str = "",
) -> list[dict[str, Any]]:
    """A charger at a point, and a swap station at random near it."""
    charger = {"id": f"CI{suffix}", "kind": "charge", "x": x, "y": y, "power_kw": power_kw}
    swap = {
        "id": f"BSI{suffix}",
        "kind": "swap",
        **position(*in_disc(random, (x, y), _SWAP_RADIUS_KM)),
    }
    limit = {} if plugs is None else {"capacity": plugs}
    return [
        charger | {"price_per_kwh": 1.45} | limit,
        swap | {"swap_min": 5, "price_per_swap": 100},
    ]


def central(random: Random, customers: int) -> dict[str, Any]:
    return _town(random, customers, station_pair(random, 0, 0, max(1, customers // 12)))


def congested(random: Random, customers: int) -> dict[str, Any]:
    """The plugs are too few and too slow for all vehicles, so some must pay for a swap."""
    return _town(
        random, customers, station_pair(random, 0, 0, max(1, customers // 40), power_kw=30)
    )


def _town(random: Random, customers: int, stations: list[dict[str, Any]]) -> dict[str, Any]:
    # The depot is half a battery away, so nearly every route needs a stop.
    points = (in_disc(random, (0, 0), 22) for _ in range(customers))
    vehicle = {"id": "van", "battery_kwh": 32, "consumption_kwh_per_km": 0.2, **VEHICLE_COSTS}
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 40},
        "depots": [{"id": "D", "x": 0, "y": 80}],
        "customers": [
            {"id": f"C{number}", **position(*point), "service_min": 30}
            for number, point in enumerate(points, 1)
        ],
        "stations": stations,
        "vehicle_types": [vehicle | {"shift": [0, 420 if customers <= 15 else 450]}],
    }
