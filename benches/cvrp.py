"""Routing without batteries: CVRPLIB's X instances beside PyVRP, and two XXL ones."""

import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean

from benches.protocol import Protocol, means
from benches.table import Table, gap


def cvrp(protocol: Protocol, table: Table) -> None:
    """Both solvers run at the same time on one thread each, so they meet the same machine."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        for case in protocol.cases("cvrp", "X-*.vrp"):
            runs, rival_costs = [], []
            for seed in protocol.seeds(1):
                rival = process.submit(_pyvrp, case.path, protocol.time_limit(case.instance), seed)
                runs.append(protocol.run(case.instance, seed, threads=1))
                rival_costs.append(rival.result())
            row, best, pyvrp = means(runs), case.reference["best_known"], fmean(rival_costs)
            gaps = {"gap": gap(row["cost"], best), "pyvrp_gap": gap(pyvrp, best)}
            table.add(case.name, **row, best=best, pyvrp=pyvrp, **gaps)
    if table.rows:
        target = ("<=", fmean(table.column("pyvrp_gap")))
        table.summary("mean gap beside PyVRP's, %", table.column("gap"), target)


def xxl(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("cvrp", "*.vrp", "^(?!X-)"):
        row, best = means(protocol.runs(case.instance, seeds=1)), case.reference["best_known"]
        table.add(case.name, **row, best=best, gap=gap(row["cost"], best))
    table.summary("mean gap, %", table.column("gap"))


def _pyvrp(path: Path, seconds: float, seed: int) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    result = pyvrp.solve(pyvrp.read(path, round_func="round"), MaxRuntime(seconds), seed, False)
    return float(result.cost()) if result.is_feasible() else math.inf
