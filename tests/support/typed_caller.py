"""What a caller's type checker has to accept, infer and refuse. Only mypy reads this.

Under `--strict`, a `type: ignore` that is not needed is an error.
"""

import datetime
import multiprocessing
import threading
from dataclasses import replace

import numpy as np
from typing_extensions import assert_type

import evrp_heri as ev

shop = ev.Customer("shop", window=("8:00", "9:00"), release_min="7:30")
shop = replace(shop, windows=[["8:00", "9:00"], (datetime.time(14), None)])
plugs = ev.Charger("P", power_kw=[[0, 50], [0.8, 20]], price_per_kwh=[(0, 0.2)], busy=[(0, "6:00")])
van = ev.VehicleType("van", shift=["7:00", "16:00"], max_charge_kw=np.array([[0, 50.0]]))
rest = ev.Break(duration_min=30, window=("11:30", "13:30"))
roads = ev.Matrix(ids=np.array(["a"]), distance_km=[[0, None]], duration_min=np.zeros((1, 1)))
rush = ev.Period(from_min="7:30", duration_min=[[0, None]])
bike = ev.Profile(distance_km=[[0]], duration_min=np.zeros((1, 1)), traffic=[rush])
roads = replace(roads, traffic=[ev.Period(from_min=0, speed_factor=0.6)], profiles={"bike": bike})
rest = ev.Break(duration_min=45, after_min=[180, 360])
van = ev.VehicleType("van", cost_per_hour=[[0, 24], [480, 36]], breaks=[rest])
day = ev.Instance(travel=roads, depots=[], vehicle_types=[van], date="2027-01-05")

assert_type(day.customers[0].window, tuple[float, float])
assert_type(day.customers[0].release_min, float)
ev.Customer("shop", window=480)  # type: ignore[arg-type]
ev.Charger("P", power_kw=[50, 20])  # type: ignore[list-item]

result = ev.solve(day, cancel=threading.Event(), initial=[[0, 1, 0], np.array([2])])
ev.plan_charging(day, result.plan, cancel=multiprocessing.Event())
ev.plan_charging(day, np.zeros((2, 3), dtype=int), on_progress=lambda now: now.plan().cost + 1)
ev.solve(day, cancel=True)  # type: ignore[arg-type]

route = result.plan.routes[0]
stop = route.stops[0]
assert_type(result.plan.cost, float)
assert_type(result.plan.costs.charging, float)
assert_type((result.plan.energy_kwh, result.plan.swapped_kwh), tuple[float, float])
assert_type((route.cost, route.distance_km), tuple[float, float])
assert_type((stop.arrival_min, stop.wait_min, stop.end_min), tuple[float, float, float])
assert_type(stop.added_kwh, float | None)
lowest: float = min(stop.arrival_kwh, stop.departure_kwh)
bare = replace(result.plan, cost=None, costs=None)
