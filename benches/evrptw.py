"""Schneider's instances with time windows: fewest vehicles first, then distance."""

from statistics import fmean
from typing import Literal

from benches.protocol import Protocol, means
from benches.table import Table, gap

# The references are cut or rounded to two decimals.
_ROUNDING = 0.0101


def small_partial(protocol: Protocol, table: Table) -> None:
    _small(protocol, table, "partial")


def small_full(protocol: Protocol, table: Table) -> None:
    _small(protocol, table, "full")


def large(protocol: Protocol, table: Table) -> None:
    _solve(protocol, table, "_21$", "partial", seeds=1)
    # Six above the best known, which makes 432 on the whole set.
    target = ("<=", sum(table.column("ref_vehicles")) + 6)
    table.summary("vehicles in all", table.column("vehicles"), target, sum)
    gaps = (row["gap"] for row in table.rows if row["vehicles"] == row["ref_vehicles"])
    table.summary("mean distance gap where the vehicles match, %", gaps, ("<=", 1))


def _small(protocol: Protocol, table: Table, charging: Literal["partial", "full"]) -> None:
    _solve(protocol, table, r"C\d+$", charging, seeds=3)
    worse = (
        (row["vehicles"], row["km"]) > (row["ref_vehicles"], row["ref_km"] + _ROUNDING)
        or row["cost"] == float("inf")
        for row in table.rows
    )
    table.failures("worse than the reference", worse)


def _solve(
    protocol: Protocol, table: Table, names: str, charging: Literal["partial", "full"], seeds: int
) -> None:
    for case in protocol.cases("evrptw", "*.txt", names):
        instance = case.instance.with_overrides(charging=charging)
        runs, fixed_cost = protocol.runs(instance, seeds), instance.vehicle_types[0].fixed_cost
        km = fmean(run.cost - fixed_cost * run.vehicles for run in runs)
        vehicles, distance = (
            case.reference[f"{charging}_{key}"] for key in ("vehicles", "distance")
        )
        table.add(
            case.name,
            **means(runs),
            km=km,
            ref_vehicles=vehicles,
            ref_km=distance,
            gap=gap(km, distance),
        )
