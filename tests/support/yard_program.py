"""Yards in which only the charging is left to decide, and their optimum by a linear program."""

import random

import numpy as np
from scipy.optimize import linprog

from tests.support.cases import Json

_SLOT_MIN, _DAY = 60, 1440


def fixed_yard(seed: int, days: int = 1) -> Json:
    """Each van has a plug, and in each shift one customer whom it has just the time to serve."""
    draw = random.Random(f"fixed {seed}")
    hours = range(0, days * _DAY, _SLOT_MIN)
    vans, customers = [], []
    for number in range(draw.randint(2, 6)):
        leaves, shifts = _SLOT_MIN * draw.randint(9, 13), []
        for day in range(days):
            km = draw.choice([30, 60, 90])
            shifts.append(shift := [day * _DAY + leaves, day * _DAY + leaves + 2 * km])
            customer = {"id": f"c{number}-{day}", "x": km, "y": 0, "window": shift}
            customers.append(customer | {"skills": [f"v{number}"]})
        van = {"id": f"v{number}", "count": 1, "battery_kwh": 70, "consumption_kwh_per_km": 0.3}
        van |= {"initial_kwh": draw.randint(2, 15), "max_ac_kw": draw.choice([7.4, 11, 22])}
        van |= {"leave_kwh": draw.choice([0, 0, 35]), "cost_per_km": 0}
        vans.append(van | ({"shifts": shifts} if days > 1 else {"shift": shifts[0]}))
    lowest = draw.choice([0.05, 0.05, -0.1])
    yard = {
        "id": "yard",
        "kind": "charge",
        "x": 0,
        "y": 500,
        "current": "ac",
        "power_kw": draw.choice([11, 22]),
        "capacity": len(vans),
        "efficiency": draw.choice([1, 0.9]),
        "price_per_kwh": [[at, round(draw.uniform(lowest, 0.4), 3)] for at in hours],
        "site_kw": [[at, 12 + len(vans) * draw.randint(7, 9)] for at in hours[::4]],
        "site_load_kw": [[at, draw.randint(-4, 12)] for at in hours[::3]],
        "peak_cost_per_kw": draw.choice([0, 0.2, 2]),
        "peak_paid_kw": draw.choice([0, 25]),
    }
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [{"id": "D", "x": 0, "y": 0, "charger": "yard"}],
        "stations": [yard],
        "vehicle_types": vans,
        "customers": customers,
    }


def least_cost(data: Json, *, may_charge_ahead: bool = True) -> float:
    """The columns are each van's kW at the battery in each hour, and then the rise of the peak."""
    (yard,), vans = data["stations"], data["vehicle_types"]
    minutes = np.array([at for at, _ in yard["price_per_kwh"]])
    price, limit, load = (
        np.array([[value for at, value in yard[name] if at <= minute][-1] for minute in minutes])
        for name in ("price_per_kwh", "site_kw", "site_load_kw")
    )
    drawn = np.tile(np.eye(len(minutes)), len(vans)) / yard["efficiency"]
    rows = [np.pad(drawn, ((0, 0), (0, 1)), constant_values=peak) for peak in (0, -1)]
    most = [*(limit - load), *(max(yard["peak_paid_kw"], *load) - load)]
    bounds = []
    for number, van in enumerate(vans):
        shifts, level = van.get("shifts") or [van["shift"]], van["initial_kwh"]
        for leaves, returns in shifts:
            taken = np.append(np.kron(np.eye(len(vans))[number], minutes < leaves), 0)
            kwh = (returns - leaves) * van["consumption_kwh_per_km"]
            rows += [taken, -taken]
            least = max(kwh, van["leave_kwh"])
            most += [(van["battery_kwh"] if may_charge_ahead else least) - level, level - least]
            level -= kwh
        for minute in minutes:
            is_home = minute < shifts[-1][0] and not any(a <= minute < b for a, b in shifts)
            bounds.append((0, min(yard["power_kw"], van["max_ac_kw"]) * is_home))
    costs = np.append(price @ drawn, yard["peak_cost_per_kw"])
    found = linprog(costs, np.vstack(rows), most, bounds=[*bounds, (0, None)], method="highs")
    assert found.success, found.message
    return found.fun
