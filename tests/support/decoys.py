"""Days that need their few stations, and stations of little or no use to put in their way."""

from collections.abc import Callable
from random import Random
from typing import Any

Json = dict[str, Any]

_USUAL = {"kind": "charge", "power_kw": 50, "price_per_kwh": 0.3}

DECOYS: dict[str, Callable[[Random], Json]] = {
    "shut": lambda random: _USUAL | {"window": random.choice([[0, 470], [1190, 1400]])},
    "barely-open": lambda random: _USUAL | {"window": random.choice([[0, 485], [1070, 1400]])},
    "busy": lambda random: _USUAL | {"capacity": 1, "busy": [[random.choice([0, 490]), 1070]]},
    "dark": lambda _: _USUAL | {"site_kw": [[0, 50], [480, 0], [1075, 50]]},
    "slow": lambda random: _USUAL | {"power_kw": random.choice([0.5, 1, 2])},
    "dear": lambda random: _USUAL | {"price_per_kwh": random.choice([1, 5, 50])},
    "one-pack": lambda _: {"kind": "swap", "swap_min": 5, "batteries": 1, "price_per_swap": 5},
}


def needy_day(seed: int) -> Json:
    """A round trip takes up to one, two or three charges, and chargers are few."""
    random = Random(seed)
    far_km = [60, 95, 150][seed % 3]
    van = {"id": "van", "battery_kwh": 20, "consumption_kwh_per_km": 0.2, "load_capacity": 4}
    van |= {"fixed_cost": 50, "cost_per_km": 0.3, "cost_per_hour": random.choice([0, 20])}
    van |= {"shift": [480, 1080], "max_duration_min": 3.4 * far_km + 100}
    customers = [
        {"id": f"c{n}", "x": far_km + random.uniform(-12, 0), "y": random.uniform(-12, 12)}
        for n in range(16)
    ]
    stations = [
        {"id": f"p{n}", "x": x, "y": random.choice([-20, 20]), **_USUAL, "price_per_kwh": 0.4}
        for n, x in enumerate(range(far_km - 10, 0, -45))
    ]
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "customers": [customer | {"demand": 1, "service_min": 5} for customer in customers],
        "stations": stations,
        "vehicle_types": [van],
    }


def with_decoys(day: Json, kind: str, count: int, seed: int) -> Json:
    """They lie nearer to the way than the day's own. The kind `"any"` mixes them all."""
    random, far_km = Random(seed), max(customer["x"] for customer in day["customers"])
    added = [
        {"id": f"s{n}", "x": random.uniform(0, far_km), "y": random.uniform(-12, 12)}
        | DECOYS[random.choice(list(DECOYS)) if kind == "any" else kind](random)
        for n in range(count)
    ]
    return day | {"stations": added + day["stations"]}
