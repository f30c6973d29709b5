"""Shapes that strain the engine, with little time and under a cap on memory."""

import time
from statistics import fmean

import evrp_heri
from benches.apart import first_plan_seconds, runs_apart
from benches.protocol import Protocol, means
from benches.table import Table, gap
from tests.support.awkward import SHAPES, awkward, crowded_yard

# The seconds for each size, under the protocol.
_SECONDS = {300: 2, 3000: 10}
_CAP_MB = 4000


def shapes(protocol: Protocol, table: Table) -> None:
    for customers, seconds in _SECONDS.items():
        for shape in SHAPES:
            if not protocol.only.search(name := f"{customers}-{shape}"):
                continue
            instance, seeds = (
                awkward(shape, customers),
                protocol.seeds(3 if customers < 1000 else 1),
            )
            runs, peak = runs_apart(protocol, instance, protocol.scaled(seconds), seeds, _CAP_MB)
            table.add(
                name,
                **means(runs),
                first_plan_s=fmean(map(first_plan_seconds, runs)),
                late_s=max(run.seconds for run in runs) - 1.05 * protocol.scaled(seconds),
                peak_mb=peak,
            )
    table.failures("incomplete", (cost == float("inf") for cost in table.column("cost")))
    table.summary("seconds beyond the limit and 5 %", table.column("late_s"), ("<=", 0.1), max)
    table.summary("peak memory for 300, MB", table.column("peak_mb", "300-"), ("<=", 500), max)
    table.summary("peak memory for 3,000, MB", table.column("peak_mb", "3000-"), combine=max)
    costs = {row["instance"]: row["cost"] for row in table.rows}
    above = [
        gap(costs[fine], costs[coarse])
        for customers in _SECONDS
        for fine in (f"{customers}-curve-100", f"{customers}-curve-1000")
        if fine in costs and (coarse := f"{customers}-curve-5") in costs
    ]
    table.summary("fine curves above five steps, %", above, ("<=", 2), max)


def stress_growth(protocol: Protocol, table: Table) -> None:
    """1,000 random days for vans that share one connection."""
    for vans in (100, 200, 400):
        instance = crowded_yard(vans)
        plan = evrp_heri.solve(instance, max_iterations=0).plan
        protocol.check(instance, plan)
        started = time.perf_counter()
        evrp_heri.stress(instance, plan, days=1000)
        table.add(f"{vans}-vans", vehicles=len(plan.routes), seconds=time.perf_counter() - started)
    seconds = table.column("seconds")
    table.summary("400 vans over 100", [seconds[-1] / seconds[0]], ("<=", 8))
