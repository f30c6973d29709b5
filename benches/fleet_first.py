"""Rows and summaries for the sets that rank plans by vehicles, then by distance."""

from statistics import fmean

from benches.protocol import Run, means
from benches.table import Table, gap


def beside_reference(runs: list[Run], vehicles: float, distance: float) -> dict[str, float]:
    fixed_cost = runs[0].result.instance.vehicle_types[0].fixed_cost
    km = fmean(run.cost - fixed_cost * run.vehicles for run in runs)
    known = {"ref_vehicles": vehicles, "ref_km": distance}
    return means(runs) | {"km": km, **known, "gap": gap(km, distance)}


def fleet_summary(table: Table, spare_vehicles: int, most_gap: float) -> None:
    """The targets: so many vehicles above the best known in all, and a gap in per cent."""
    target = ("<=", sum(table.column("ref_vehicles")) + spare_vehicles)
    table.summary("the reference's vehicles", table.column("ref_vehicles"), combine=sum)
    table.summary("vehicles in all", table.column("vehicles"), target, sum)
    gaps = (row["gap"] for row in table.rows if row["vehicles"] == row["ref_vehicles"])
    table.summary("mean distance gap where the vehicles match, %", gaps, ("<=", most_gap))
    table.failures("incomplete", (cost == float("inf") for cost in table.column("cost")))
