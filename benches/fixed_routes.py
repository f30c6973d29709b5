"""Charging plans for fixed routes, beside the frvcpy package on its own test routes."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import evrp_heri
from benches.protocol import Protocol, fastest
from benches.table import Table

_REPEATS = 3


def beside_frvcpy(protocol: Protocol, table: Table) -> None:
    """Each side makes one public call for each route, on an instance that is already in memory."""
    from frvcpy.solver import Solver

    folder = protocol.data / "frvcpy"
    routes, theirs = (
        json.loads((folder / name).read_bytes())
        for name in ("testdata.json", "frvcpy-instance.json")
    )
    ours = _with_depot_charger(folder / "vrprep-instance.xml")

    def frvcpy_hours(route: list[int]) -> float:
        return float(Solver(theirs, route, theirs["max_q"]).solve()[0])

    for name, case in routes.items():
        if not protocol.only.search(name):
            continue
        customers = [str(node) for node in case["route"][1:-1]]
        result, our_ms = fastest(partial(evrp_heri.plan_charging, ours, [customers]), _REPEATS)
        hours, their_ms = fastest(partial(frvcpy_hours, case["route"]), _REPEATS)
        protocol.check(ours, result.plan)
        columns = {"hours": result.cost, "reference": case["obj"], "frvcpy": hours}
        table.add(name.removeprefix("route_"), **columns, ms=our_ms, frvcpy_ms=their_ms)
    unequal = (abs(row["hours"] - row["reference"]) >= 0.0005 for row in table.rows)
    table.failures("routes not equal to three decimals", unequal)
    if table.rows:
        speed_up = sum(table.column("frvcpy_ms")) / sum(table.column("ms"))
        table.summary("mean time a route, ms", table.column("ms"))
        table.summary("frvcpy's mean time, ms", table.column("frvcpy_ms"))
        table.summary("times faster than frvcpy", [speed_up], (">=", 30))


def _with_depot_charger(path: Path) -> evrp_heri.Instance:
    """frvcpy puts a charger of the fastest kind at the depot."""
    fields: dict[str, Any] = evrp_heri.read(path).to_dict()
    strongest = max(fields["stations"], key=lambda station: station["power_kw"][0][1])
    charger = strongest | fields["depots"][0] | {"id": "depot charger"}
    return evrp_heri.Instance.from_dict(fields | {"stations": [*fields["stations"], charger]})
