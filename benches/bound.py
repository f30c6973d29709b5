"""The lower bound beside the best plans known."""

import time

from benches.protocol import Protocol
from benches.table import Table
from evrp_heri import Instance, bound

_SMALL, _LARGE = ("C15_", "C25_"), ("C50_", "C100_")
_SMALL_SECONDS, _LARGE_SECONDS = 10, 60
# A bound this close to an optimum proves it. The references are rounded to two decimals.
_PROVEN = 0.01


def central(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("central", "*.json"):
        seconds = _SMALL_SECONDS if case.name.startswith(_SMALL) else _LARGE_SECONDS
        table.add(case.name, **_row(protocol, case.instance, case.reference["best_known"], seconds))
    shortfalls = table.column("shortfall", _SMALL)
    unproven = (shortfall > _PROVEN for shortfall in shortfalls)
    table.summary("C15 and C25 optima not proven", unproven, ("<=", 2), sum)
    table.summary("C15 and C25 slowest, s", table.column("seconds", _SMALL), combine=max)
    table.summary("C15 and C25 most CPU time, s", table.column("cpu", _SMALL), combine=max)
    table.summary("C50 and C100 mean gap, %", table.column("gap", _LARGE), ("<=", 1))
    for size in _LARGE:
        table.summary(f"{size[:-1]} mean gap, %", table.column("gap", size), ("<=", 1))
        table.summary(f"{size[:-1]} mean time, s", table.column("seconds", size))
        table.summary(f"{size[:-1]} mean CPU time, s", table.column("cpu", size))
    table.failures("above the best known", (row["shortfall"] < -_PROVEN for row in table.rows))


def _row(protocol: Protocol, instance: Instance, best: float, seconds: float) -> dict[str, float]:
    started = time.process_time()
    found = bound(instance, time_limit=seconds, threads=protocol.threads)
    return {
        "bound": found.lower_bound,
        "best": best,
        "shortfall": best - found.lower_bound,
        "gap": 100 * (1 - found.lower_bound / best),
        "seconds": found.seconds,
        "cpu": time.process_time() - started,
        "final": int(found.is_final),
    }
