"""The original CENTRAL instances, where the queue binds."""

import math
from itertools import pairwise
from statistics import fmean

from benches.protocol import Protocol, Run, means
from benches.table import Table, gap
from evrp_heri import Instance


def pcafs(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("pcafs", "*.mat"):
        runs, mets = protocol.runs(case.instance), case.reference["mets_best"]
        cut = fmean(_cut_cost(case.instance, run) for run in runs)
        table.add(case.name, **means(runs), cut_cost=cut, mets_best=mets, gap=gap(cut, mets))
    for size in (15, 25, 50, 100):
        table.summary(f"{size} customers, mean gap, %", table.column("gap", f"{size}_"))
    if table.rows:
        target = ("<=", fmean(table.column("mets_best")) + 1e-9)
        table.summary("mean gap, %", table.column("gap"))
        table.summary("dearer than METS", (g > 1e-3 for g in table.column("gap")), combine=sum)
        table.summary("mean cost, legs cut as in the reference", table.column("cut_cost"), target)


def _cut_cost(instance: Instance, run: Run) -> float:
    """The distance with each leg cut to two decimals, which is how the reference counts it."""
    if not run.result.is_complete:
        return math.inf
    fields = instance.to_dict()
    at = {
        p["id"]: (p["x"], p["y"])
        for kind in ("depots", "customers", "stations")
        for p in fields[kind]
    }
    legs = (leg for route in run.result.plan.routes for leg in pairwise(route.stops))
    return sum(math.floor(100 * math.dist(at[a.id], at[b.id])) for a, b in legs) / 100
