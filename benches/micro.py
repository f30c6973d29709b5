"""Micro-benchmarks of the two inner jobs: charging a route, and scheduling the plugs."""

import math
from functools import partial
from typing import Literal

import evrp_heri
from benches.protocol import Protocol, fastest
from benches.table import Table

# Short routes at one charger; long ones among many stations; windows, curves and tariffs.
_CASES: list[tuple[Literal["central", "region", "delivery"], int]] = [
    ("central", 500),
    ("region", 500),
    ("delivery", 150),
]
_REPEATS = 5


def micro(protocol: Protocol, table: Table) -> None:
    """Plans a quick solve's routes anew: with all plugs free, then with the plugs as given."""
    for kind, customers in _CASES:
        instance = evrp_heri.generate(kind, customers)
        if not protocol.only.search(instance.name):
            continue
        plan = evrp_heri.solve(instance, max_iterations=40 * customers, threads=1).plan
        routes = [
            {
                "vehicle_type": route.vehicle_type,
                "customers": [stop.id for stop in route.stops if stop.kind == "customer"],
            }
            for route in plan.routes
        ]
        roomy = instance.with_overrides(plugs={s.id: math.inf for s in instance.stations})
        charge = partial(evrp_heri.plan_charging, routes=routes, threads=1)
        _, alone_ms = fastest(partial(charge, roomy), _REPEATS)
        queued, queued_ms = fastest(partial(charge, instance), _REPEATS)
        protocol.check(instance, queued.plan)
        table.add(
            instance.name,
            routes=len(routes),
            route_us=1000 * alone_ms / len(routes),
            queued_us=1000 * queued_ms / len(routes),
            iterations=queued.iterations,
        )
