"""The paper's 40 instances, by the default engine and by HACO."""

from statistics import fmean

from benches.protocol import Protocol, Run, means
from benches.table import Table, gap
from evrp_heri import HacoParameters

_SIZES = ("C15", "C25", "C50", "C100")
_DESCENT = HacoParameters(full_descent=True)

# The references are rounded to two decimals.
_ROUNDING = 0.0051


def haco(protocol: Protocol, table: Table) -> None:
    _beside_the_paper(protocol, table, HacoParameters(), c100_seconds=("<", 1))


def haco_descent(protocol: Protocol, table: Table) -> None:
    _beside_the_paper(protocol, table, _DESCENT, c100_seconds=None)


def central(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("central", "*.json"):
        runs, best = protocol.runs(case.instance), case.reference["best_known"]
        row, worst = means(runs), max(run.cost for run in runs)
        gaps = {"gap": gap(row["cost"], best), "paper_gap": gap(case.reference["paper_haco"], best)}
        table.add(case.name, **row, best=best, **gaps, worst_excess=worst - best)
    table.summary("mean gap, %", table.column("gap"))
    table.summary("the paper's mean gap, %", table.column("paper_gap"))
    excess = table.column("worst_excess", ("C15_", "C25_"))
    table.failures("C15 and C25 above the optimum on any seed", (e > _ROUNDING for e in excess))
    for size in ("C50", "C100"):
        table.summary(f"{size} mean gap, %", table.column("gap", f"{size}_"), ("<=", 0.2))


def _beside_the_paper(
    protocol: Protocol,
    table: Table,
    parameters: HacoParameters,
    c100_seconds: tuple[str, float] | None,
) -> None:
    for case in protocol.cases("central", "*.json"):
        runs = protocol.runs(
            case.instance, 3, method="haco", parameters=parameters, time_limit=None
        )
        row, paper = means(runs), case.reference["paper_haco"]
        row |= {"swaps": fmean(map(_swaps, runs)), "paper": paper, "gap": gap(row["cost"], paper)}
        table.add(case.name, **row, slowest_s=max(run.seconds for run in runs))
    for size in _SIZES:
        if paper_costs := table.column("paper", prefix := f"{size}_"):
            target = ("<=", 1.02 * fmean(paper_costs))
            table.summary(f"{size} mean cost", table.column("cost", prefix), target)
            table.summary(f"{size} mean vehicles", table.column("vehicles", prefix))
            table.summary(f"{size} mean swaps", table.column("swaps", prefix))
            limit = c100_seconds if size == "C100" else None
            table.summary(f"{size} slowest run, s", table.column("slowest_s", prefix), limit, max)


def _swaps(run: Run) -> int:
    return sum(stop.kind == "swap" for route in run.result.plan.routes for stop in route.stops)
