"""Schneider's instances with time windows: fewest vehicles first, then distance."""

from typing import Literal

from benches.fleet_first import beside_reference, fleet_summary
from benches.protocol import Protocol
from benches.table import Table

# The references are cut or rounded to two decimals.
_ROUNDING = 0.0101


def large(protocol: Protocol, table: Table) -> None:
    _solve(protocol, table, "_21$", "partial")
    # Six above the best known, which makes 432 on the whole set.
    fleet_summary(table, spare_vehicles=6, most_gap=1)


def small(protocol: Protocol, table: Table) -> None:
    _solve(protocol, table, r"C\d+$", "partial")
    _solve(protocol, table, r"C\d+$", "full")
    worse = (
        (row["vehicles"], row["km"]) > (row["ref_vehicles"], row["ref_km"] + _ROUNDING)
        or row["cost"] == float("inf")
        for row in table.rows
    )
    table.failures("worse than the reference", worse)


def _solve(
    protocol: Protocol, table: Table, names: str, charging: Literal["partial", "full"]
) -> None:
    for case in protocol.cases("evrptw", "*.txt", names):
        instance = case.instance.with_overrides(charging=charging)
        known = (case.reference[f"{charging}_{key}"] for key in ("vehicles", "distance"))
        table.add(f"{case.name} {charging}", **beside_reference(protocol.runs(instance), *known))
