"""Small instances whose figures can be worked out by hand, and a plain large one."""

from typing import Any

import numpy as np

import evrp_heri as ev

Json = dict[str, Any]


def line(**changes: Json) -> Json:
    """Depot D, charger P, swap station S and customers A and B on a line, at 1 km a minute.

    The van goes 100 km on its 20 kWh and P gives 1 kWh a minute. A round trip to A is 120 km, so
    it needs 4 kWh on the way. Each keyword names an item and gives fields to set on it.
    """
    data: Json = {
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "vehicle_types": [{"id": "van", "battery_kwh": 20, "consumption_kwh_per_km": 0.2}],
        "stations": [
            {"id": "P", "kind": "charge", "x": 50, "y": 0, "power_kw": 60, "price_per_kwh": 1},
            {"id": "S", "kind": "swap", "x": 50, "y": 0, "swap_min": 5, "price_per_swap": 30},
        ],
        "customers": [
            {"id": "A", "x": 60, "y": 0, "demand": 3, "service_min": 10},
            {"id": "B", "x": 60, "y": 0, "demand": 4, "service_min": 10},
        ],
    }
    for group in ("depots", "vehicle_types", "stations", "customers"):
        for item in data[group]:
            item.update(changes.pop(item["id"], {}))
    return data | changes.pop("top", {})


def line_instance(**changes: Json) -> ev.Instance:
    return ev.Instance.from_dict(line(**changes))


def route(*stops: tuple[Any, ...], vehicle_type: str = "van") -> ev.Route:
    return ev.Route(vehicle_type, [ev.Stop(*stop) for stop in stops])


def line_plan() -> ev.Plan:
    """A cheapest plan for `line()`: 120 km and 4 kWh."""
    return ev.Plan([route(("D", 0), ("P", 50, 4), ("A", 64), ("B", 74), ("D", 144))])


def scattered(customers: int, seed: int = 0) -> ev.Instance:
    """Customers around a depot, far enough out that routes need the stations."""
    x, y = np.random.default_rng(seed).uniform(-40, 40, (2, customers))
    ids = [f"C{index}" for index in range(customers)]
    van = ev.VehicleType(
        "van", battery_kwh=26, consumption_kwh_per_km=0.2, fixed_cost=50, shift=(0, 480)
    )
    return ev.Instance(
        travel=ev.Euclidean(speed_kmh=40),
        depots=[ev.Depot("D", x=0, y=0)],
        vehicle_types=[van],
        stations=[
            ev.Charger("P", x=20, y=20, power_kw=50, price_per_kwh=0.5, capacity=2),
            ev.SwapStation("S", x=-20, y=-20, swap_min=5, price_per_swap=20),
        ],
        customers=ev.Customer.from_arrays(id=ids, x=x, y=y, service_min=15),
    )


def unending(method: str) -> Json:
    """Arguments of `solve` under which only a time limit or an interruption ends the search."""
    if method == "haco":
        return {"method": method, "parameters": ev.HacoParameters(iterations=10**9, patience=10**9)}
    return {"method": method, "max_iterations": 10**15}
