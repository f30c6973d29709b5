"""A night and a week in a yard, with plans that are written out and take no search."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

import evrp_heri as ev
from tests.support.cases import Json

DAY = 1440
MONDAY: Json = {"date": "2027-01-04", "timezone": "Europe/London"}


def night(ac: Json | None = None, **top: Any) -> ev.Verdict:
    """Three vans on two chargers of one site, from 18:00 on the day before they leave.

    At the meter `a` takes 10 kW from 00:00 to 02:00, and `b`, with its cable, until 03:00. `c`
    takes 5 kW from 01:00 to 03:00. The building takes 8 kW until 22:00, and then 2 kW.
    """
    here: Json = {"x": 0, "y": 0, "capacity": 1, "window": (1080, 1800)}
    site: Json = {
        "site_kw": 20,
        "site_load_kw": [(0, 8), (1320, 2)],
        "peak_cost_per_kw": 1,
        "peak_paid_kw": 10,
        "price_per_kwh": [(0, 0.4), (1440, 0.1), (1860, 0.4)],
    }
    van: Json = {"count": 1, "battery_kwh": 40, "initial_kwh": 4, "consumption_kwh_per_km": 0.2}
    windows = {"A": (1440, 2070), "B": (1890, 2880), "C": (1920, 2100)}
    instance = ev.Instance(
        travel=ev.Euclidean(speed_kmh=60),
        depots=[ev.Depot("D", x=0, y=0, charger=["AC", "DC"])],
        stations=[
            ev.Charger("AC", **{"power_kw": 8, "efficiency": 0.8} | here | site | (ac or {})),
            ev.Charger("DC", power_kw=10, site="AC", price_per_kwh=0.3, **here),
        ],
        vehicle_types=[ev.VehicleType(name, shift=(1860, 2400), **van) for name in "abc"],
        customers=[ev.Customer(name, x=20, y=0, window=span) for name, span in windows.items()],
        **top,
    )
    departures = [
        ev.Stop("D", 1860, 16, charge_start_min=1080, max_kw_steps=[(0, 0), (1440, 8)]),
        ev.Stop("D", 1880, 8, charge_start_min=1560),
        ev.Stop(
            "D", 1900, 10, charge_start_min=1080, max_kw_steps=[(0, 0), (1500, 5)], charger="DC"
        ),
    ]
    routes = [
        ev.Route(name, [d, ev.Stop(name.upper(), d.start_min + 20), ev.Stop("D", d.start_min + 40)])
        for name, d in zip("abc", departures, strict=True)
    ]
    return ev.check(instance, ev.Plan(routes))


def week(vans: int = 2, each: int = 2, days: int = 3, **top: Any) -> ev.Verdict:
    """Each van is plugged in at 18:00, takes the next day's energy from midnight, and leaves at 7.

    The routes are listed by day, and the last van first.
    """
    dice = np.random.default_rng(0)
    customers, routes = [], []
    for day in range(1, days + 1):
        for van in reversed(range(vans)):
            angles = 2 * math.pi * (van + np.sort(dice.random(each))) / vans
            radii = dice.uniform(10, 14, each) + 4 * (van % 5)
            spots = [(r * math.cos(a), r * math.sin(a)) for r, a in zip(radii, angles, strict=True)]
            legs = [math.dist(*leg) for leg in pairwise([(0, 0), *spots, (0, 0)])]
            clock = day * DAY + 420.0
            steps = [(0, 0), (day * DAY + 30 * (van % 7), 7)]
            charge: Json = {"charge_start_min": day * DAY - 360, "max_kw_steps": steps}
            stops = [ev.Stop("D", clock, 0.25 * sum(legs), **charge)]
            for (x, y), km in zip(spots, legs, strict=False):
                name, window = f"C{len(customers)}", (day * DAY, day * DAY + 990)
                customers.append(ev.Customer(name, x=x, y=y, service_min=20, window=window))
                stops.append(ev.Stop(name, clock + km))
                clock += km + 20
            routes.append(ev.Route("van", [*stops, ev.Stop("D", clock + legs[-1])], vehicle=van))
    yard = ev.Charger(
        "Yard",
        x=0,
        y=0,
        power_kw=11,
        capacity=vans,
        windows=[(day * DAY + 1080, day * DAY + 1200) for day in range(days)],
        site_kw=10 + 8 * vans,
        price_per_kwh=[
            (m, 0.3 if m % DAY else 0.1) for d in range(9) for m in (d * DAY, d * DAY + 420)
        ],
    )
    shifts = [(day * DAY + 420, day * DAY + 1020) for day in range(1, days + 1)]
    battery: Json = {"battery_kwh": 50, "initial_kwh": 5, "consumption_kwh_per_km": 0.25}
    instance = ev.Instance(
        travel=ev.Euclidean(speed_kmh=60),
        depots=[ev.Depot("D", x=0, y=0, charger="Yard")],
        stations=[yard],
        vehicle_types=[ev.VehicleType("van", count=vans, shifts=shifts, **battery)],
        customers=customers,
        **top,
    )
    return ev.check(instance, ev.Plan(routes))
