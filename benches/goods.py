"""Reloading, allowed customers, pairs and pickups, each on its public set."""

from collections.abc import Callable, Iterator
from pathlib import Path

from benches import conversions
from benches.fleet_first import beside_reference, fleet_summary
from benches.peers import beside_pyvrp
from benches.protocol import Case, Protocol, Rounding, means
from benches.table import Table, gap
from evrp_heri import Instance

# By folder: its files, their rounding, and their reader if that is not the package's.
_SETS: dict[str, tuple[str, Rounding | None, Callable[[Path], Instance] | None]] = {
    "multitrip": ("*.vrp", "dimacs", None),
    "sitedep": ("*.vrp", "none", None),
    "lilim": ("*.txt", None, None),
    "sartori": ("*.txt", None, conversions.sartori),
    "evrptw-spd": ("*.txt", None, conversions.evrptw_spd),
}


def multitrip(protocol: Protocol, table: Table) -> None:
    _beside_pyvrp(protocol, table, "multitrip")


def sitedep(protocol: Protocol, table: Table) -> None:
    _beside_pyvrp(protocol, table, "sitedep")


def lilim(protocol: Protocol, table: Table) -> None:
    _vehicles_first(protocol, table, "lilim", spare_vehicles=1, most_gap=0.1)


def sartori(protocol: Protocol, table: Table) -> None:
    _vehicles_first(protocol, table, "sartori", spare_vehicles=2, most_gap=1)


def evrptw_spd(protocol: Protocol, table: Table) -> None:
    for case in _cases(protocol, "evrptw-spd"):
        row, best = means(protocol.runs(case.instance)), case.reference["best_known"]
        known = {"ref_vehicles": case.reference["vehicles"], "best": best}
        table.add(case.name, **row, **known, gap=gap(row["cost"], best))
    table.summary("mean gap, %", table.column("gap"), ("<=", 0))
    table.summary("widest gap on real roads, %", table.column("gap", "jd"), ("<", 0), max)


def _cases(protocol: Protocol, folder: str) -> Iterator[Case]:
    pattern, rounding, read = _SETS[folder]
    return protocol.cases(folder, pattern, rounding=rounding, read=read)


def _length(case: Case) -> float:
    """That of the best known plan, in the unit that the set minimises."""
    return case.reference.get("distance") or case.reference["minutes"]


def _beside_pyvrp(protocol: Protocol, table: Table, folder: str) -> None:
    beside_pyvrp(protocol, table, _cases(protocol, folder))
    table.summary("mean gap, %", table.column("gap"), ("<=", 1))


def _vehicles_first(
    protocol: Protocol, table: Table, folder: str, spare_vehicles: int, most_gap: float
) -> None:
    for case in _cases(protocol, folder):
        runs = protocol.runs(case.instance)
        table.add(case.name, **beside_reference(runs, case.reference["vehicles"], _length(case)))
    fleet_summary(table, spare_vehicles, most_gap)
