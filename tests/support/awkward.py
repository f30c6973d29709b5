"""Seeded instances of the shapes that strain one part of the engine each."""

from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

import evrp_heri as ev

Json = dict[str, Any]

_ENDLESS = [0, 1e6]
_HALF_WIDTH_KM = 35


def tapering(steps: int, peak_kw: float = 50) -> list[list[float]]:
    """A smooth charging curve, measured at so many levels."""
    return [[at / steps, peak_kw * (1 - 0.8 * ((at + 0.5) / steps) ** 2)] for at in range(steps)]


def _place(random: Random, name: str) -> Json:
    x, y = (round(random.uniform(-_HALF_WIDTH_KM, _HALF_WIDTH_KM), 2) for _ in "xy")
    return {"id": name, "x": x, "y": y}


def _day(random: Random, customers: int, stations: int, prices: int = 24, **van: Any) -> Json:
    """Unlike chargers of one plug each, whose price changes so many times a day."""

    def charger(number: int) -> Json:
        tariff = [[1440 * at / prices, random.uniform(0.1, 0.6)] for at in range(prices)]
        power = random.choice([22, 50, [[0, 100], [0.8, 20]]])
        fields = {"kind": "charge", "power_kw": power, "capacity": 1, "price_per_kwh": tariff}
        return _place(random, f"s{number}") | fields

    usual = {"battery_kwh": 30, "consumption_kwh_per_km": 0.2, "load_capacity": 300}
    costs = {"fixed_cost": 100, "cost_per_hour": 20, "shift": [480, 1080]}
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 40},
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "customers": [
            _place(random, f"c{number}") | {"demand": random.randint(1, 20), "service_min": 3}
            for number in range(customers)
        ],
        "stations": [charger(number) for number in range(stations)],
        "vehicle_types": [{"id": "van"} | usual | costs | van],
    }


def _long_routes(random: Random, customers: int) -> Json:
    return _day(random, customers, 20, shift=_ENDLESS, count=3, load_capacity=1e6)


def _breaks(random: Random, customers: int) -> Json:
    rests = [{"duration_min": 10, "window": [at, at + 45]} for at in range(540, 1020, 60)]
    return _day(random, customers, max(20, customers // 15), breaks=rests)


def _reloads(random: Random, customers: int) -> Json:
    van = {"shift": _ENDLESS, "count": 3, "load_capacity": 80, "reload_depots": ["D"]}
    day = _day(random, customers, 20, **van)
    day["depots"][0] |= {"charger": "yard", "reload_min": 10}
    yard = {"kind": "charge", "power_kw": 50, "capacity": 1, "site_kw": 40}
    day["stations"].append({"id": "yard", "x": 0, "y": 0} | yard)
    return day


def _pairs(random: Random, customers: int) -> Json:
    day = _day(random, customers, 5, shift=_ENDLESS, count=3, battery_kwh=60, load_capacity=100)
    for pickup, delivery in zip(day["customers"][::2], day["customers"][1::2], strict=False):
        pickup |= {"pickup": pickup.pop("demand"), "deliver_to": delivery["id"]}
        del delivery["demand"]
    return day


def _curve(random: Random, customers: int, steps: int) -> Json:
    stations = max(20, customers // 15)
    day = _day(random, customers, stations, prices=4, battery_kwh=18, max_charge_kw=tapering(steps))
    for station in day["stations"][::4]:
        station |= {"capacity": 3, "site_kw": 60}
    return day


def _tariff(random: Random, customers: int) -> Json:
    """A price for every five minutes, in the yard too."""
    van = {"battery_kwh": 20, "initial_kwh": 5}
    day = _day(random, customers, max(20, customers // 15), prices=288, **van)
    day["depots"][0]["charger"] = "s0"
    day["stations"][0] |= {"x": 0, "y": 0, "power_kw": 11, "capacity": customers // 20}
    return day


def _stations(random: Random, customers: int, stations: int) -> Json:
    """Short range, so that every route stops several times, with breaks and windows to choose."""
    rests = [{"duration_min": 30, "window": [690, 810]}, {"duration_min": 15, "window": [900, 960]}]
    van = {"battery_kwh": 12, "end_kwh": 3, "load_kwh_per_km": 0.0003, "reload_depots": ["D"]}
    day = _day(random, customers, stations, breaks=rests, **van)
    for customer in day["customers"][::2]:
        customer["windows"] = [[480, 600], [700, 760], [900, 1000]]
    return day


SHAPES: dict[str, Callable[[Random, int], Json]] = {
    "long-routes": _long_routes,
    "breaks": _breaks,
    "reloads": _reloads,
    "pairs": _pairs,
    "curve-5": partial(_curve, steps=5),
    "curve-100": partial(_curve, steps=100),
    "curve-1000": partial(_curve, steps=1000),
    "tariff": _tariff,
    "stations-500": partial(_stations, stations=500),
    "stations-5000": partial(_stations, stations=5000),
}


def awkward(shape: str, customers: int, seed: int = 0) -> ev.Instance:
    fields = SHAPES[shape](Random(seed), customers)
    return ev.Instance.from_dict({"name": f"{shape}-{customers}", **fields})


def crowded_yard(vans: int) -> ev.Instance:
    """A customer for each van, and a night's charge for all on one connection."""
    random = Random(0)
    van = {"battery_kwh": 40, "initial_kwh": 2, "load_capacity": 1}
    day = _day(random, vans, 0, **van)
    day["depots"][0]["charger"] = "yard"
    yard = {"kind": "charge", "power_kw": 11, "site_kw": 2.5 * vans}
    day["stations"] = [{"id": "yard", "x": 0, "y": 0} | yard]
    day["customers"] = [customer | {"demand": 1} for customer in day["customers"]]
    return ev.Instance.from_dict(day)
