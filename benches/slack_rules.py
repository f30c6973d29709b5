"""A city day with one more rule that binds nothing, beside the plain day, in short runs."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import evrp_heri
from benches.protocol import Protocol, means
from benches.rush_hour import RUSH_HOURS
from benches.table import Table, gap
from evrp_heri import Instance
from tests.support.line import in_traffic

DAY = Path(__file__).parents[1] / "tests" / "cases" / "search" / "noop-pickup.base.json"
_ITERATIONS, _SEEDS = 5000, 12


def variants(day: Instance) -> Iterator[tuple[str, Instance]]:
    """The best plan of the plain day is legal on each."""
    first, *others = day.customers

    def with_first(**fields: Any) -> Instance:
        return replace(day, customers=[replace(first, **fields), *others])

    def with_vehicles(**fields: Any) -> Instance:
        return replace(day, vehicle_types=[replace(v, **fields) for v in day.vehicle_types])

    yield "pickup", with_first(pickup=0.001)
    customers = [replace(c, demand=_with_boxes(c.demand, 1)) for c in day.customers]
    vehicles = [
        replace(v, load_capacity=_with_boxes(v.load_capacity, 200)) for v in day.vehicle_types
    ]
    yield "dimension", replace(day, customers=customers, vehicle_types=vehicles)
    yield "break", with_vehicles(breaks=[{"duration_min": 30, "window": [1300, 1400]}])
    yield "reloads", with_vehicles(reload_depots=[depot.id for depot in day.depots])
    yield "limits", with_vehicles(max_km=2000, max_stops=200)
    yield "release", with_first(release_min=1)
    yield "windows", with_first(window=(0, float("inf")), windows=[first.window, (1300, 1400)])
    skilled = with_vehicles(skills=["key"]).vehicle_types
    asking = [replace(first, skills=["key"]), *others]
    yield "skill", replace(day, customers=asking, vehicle_types=skilled)


def _with_boxes(kg: Any, boxes: int) -> dict[str, float]:
    return {"kg": kg, "boxes": boxes}


def _timed(day: Instance) -> Instance:
    """Traffic and lateness that never bite, but make the search time every leg."""
    faint = {minute: 1 if factor == 1 else 0.9999 for minute, factor in RUSH_HOURS.items()}
    dear = [replace(customer, late_cost_per_min=1000) for customer in day.customers]
    return replace(in_traffic(day, faint), customers=dear)


def slack_rules(protocol: Protocol, table: Table) -> None:
    def figures(instance: Instance) -> dict[str, float]:
        runs = protocol.runs(
            instance, _SEEDS, time_limit=None, max_iterations=_ITERATIONS, threads=1
        )
        return means(runs) | {"seconds": sum(run.seconds for run in runs) / len(runs)}

    day = evrp_heri.read(DAY)
    table.add("plain", **(plain := figures(day)), gap=0)
    for name, instance in (*variants(day), ("traffic", _timed(day))):
        if protocol.only.search(name):
            own = figures(instance)
            table.add(name, **own, gap=gap(own["cost"], plain["cost"]))
    table.summary("most above the plain day, %", table.column("gap"), ("<=", 1), max)
