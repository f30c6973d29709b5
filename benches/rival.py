"""PyVRP and FILO2 on the same VRPLIB files, as the solvers to beat."""

import hashlib
import math
import subprocess
import time
from collections.abc import Iterable
from importlib.metadata import version
from multiprocessing import TimeoutError as Overdue
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory

from benches.protocol import Case, Protocol, Rounding, means
from benches.saved import Saved
from benches.table import Table, gap

# PyVRP's name for each rounding, and the factor by which it makes the numbers whole.
ROUNDINGS = {"nearest": ("round", 1), "dimacs": ("dimacs", 10), "none": ("exact", 1000)}
# PyVRP's local search can cycle for ever. It is given up so long after its limit.
_GRACE_SECONDS = 5


def beside_pyvrp(
    protocol: Protocol,
    table: Table,
    cases: Iterable[Case],
    *,
    our_share: float = 1,
    its_share: float = 1,
    cost_unit: float = 1,
) -> None:
    """Adds a row for each case. The shares are of the protocol's time limit.

    Both solvers run at the same time on one thread each, so they meet the same machine. PyVRP's
    costs are saved, and a later run of the table solves only our side. An instance on which PyVRP
    does not come back is named, and its cost there is NaN.
    """
    saved = Saved("pyvrp")
    for case in cases:
        limit, rounding = protocol.time_limit(case.instance), case.rounding or "nearest"
        digest = hashlib.sha256(case.path.read_bytes()).hexdigest()[:12]
        runs, rival_costs, seconds = [], [], its_share * limit
        for seed in protocol.seeds(1):
            key = f"{case.name} {digest} {rounding} seed {seed} {seconds:g} s {version('pyvrp')}"
            with get_context("spawn").Pool(1) as pool:
                job = (case.path, rounding, seconds)
                rival = None if key in saved else pool.apply_async(_solve, (*job, seed))
                ours = protocol.run(case.instance, seed, threads=1, time_limit=our_share * limit)
                try:
                    if rival:
                        saved[key] = rival.get(max(seconds - ours.seconds, 0) + _GRACE_SECONDS)
                except Overdue:
                    table.subtitle(f"PyVRP did not come back from {case.name}.")
                    saved[key] = math.nan
            runs.append(ours)
            rival_costs.append(saved[key])
        row, best = means(runs), case.reference["best_known"]
        row["cost"] *= cost_unit
        pyvrp = cost_unit * fmean(rival_costs)
        gaps = {"gap": gap(row["cost"], best), "pyvrp_gap": gap(pyvrp, best)}
        table.add(case.name, **row, best=best, pyvrp=pyvrp, **gaps)


def beside_filo2(protocol: Protocol, table: Table, cases: Iterable[Case], program: Path) -> None:
    """Adds a row for each case. FILO2 ends by itself; our side gets its time, on one thread."""
    for case in cases:
        runs, rival_costs = [], []
        for seed in protocol.seeds(1):
            cost, seconds = _run_filo2(program, case.path, seed)
            rival_costs.append(cost)
            runs.append(protocol.run(case.instance, seed, threads=1, time_limit=seconds))
        row, best, filo2 = means(runs), case.reference["best_known"], fmean(rival_costs)
        row["seconds"] = fmean(run.seconds for run in runs)
        gaps = {"gap": gap(row["cost"], best), "filo2_gap": gap(filo2, best)}
        table.add(case.name, **row, best=best, filo2=filo2, **gaps)


def _run_filo2(program: Path, path: Path, seed: int) -> tuple[float, float]:
    """Its cost, and the seconds that it took."""
    with TemporaryDirectory() as folder:
        command = [str(program.absolute()), str(path), "--outpath", f"{folder}/"]
        started = time.perf_counter()
        subprocess.run([*command, "--seed", str(seed)], check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - started
        (summary,) = Path(folder).glob("*.out")
        return float(summary.read_text(encoding="utf-8").split()[0]), seconds


def _solve(path: Path, rounding: Rounding, seconds: float, seed: int) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    function, scale = ROUNDINGS[rounding]
    result = pyvrp.solve(pyvrp.read(path, function), MaxRuntime(seconds), seed, False)
    return float(result.cost()) / scale if result.is_feasible() else math.inf
