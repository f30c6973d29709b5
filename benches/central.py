"""The paper's 40 instances, and four with one slow plug."""

from statistics import fmean

from benches.protocol import Protocol, means
from benches.table import Table, gap

_SIZES = ("C15", "C25", "C50", "C100")

# The references are rounded to two decimals.
_ROUNDING = 0.0051


def haco(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("central", "*.json"):
        runs = protocol.runs(case.instance, method="haco", time_limit=None)
        row, paper = means(runs), case.reference["paper_haco"]
        slowest = max(run.seconds for run in runs)
        table.add(case.name, **row, paper=paper, gap=gap(row["cost"], paper), slowest_s=slowest)
    for size in _SIZES:
        if paper_costs := table.column("paper", f"{size}_"):
            target = ("<=", 1.02 * fmean(paper_costs))
            table.summary(f"{size} mean cost", table.column("cost", f"{size}_"), target)
            table.summary(f"{size} mean vehicles", table.column("vehicles", f"{size}_"))
            limit = ("<", 1) if size == "C100" else None
            table.summary(
                f"{size} slowest run, s", table.column("slowest_s", f"{size}_"), limit, max
            )


def central(protocol: Protocol, table: Table) -> None:
    _beside_best_known(protocol, table, "central")
    excess = table.column("worst_excess", ("C15_", "C25_"))
    table.failures("C15 and C25 above the optimum on any seed", (e > _ROUNDING for e in excess))
    for size in ("C50", "C100"):
        table.summary(f"{size} mean gap, %", table.column("gap", f"{size}_"), ("<=", 0.2))


def against_haco(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("central", "*.json", "^C(50|100)_"):
        ants = protocol.runs(case.instance, method="haco", time_limit=None)
        timed = zip(protocol.seeds(), ants, strict=True)
        row = means(
            [protocol.run(case.instance, seed, time_limit=run.seconds) for seed, run in timed]
        )
        cost, seconds = means(ants)["cost"], fmean(run.seconds for run in ants)
        table.add(case.name, **row, haco=cost, seconds=seconds, saving=-gap(row["cost"], cost))
    for size in ("C50", "C100"):
        table.summary(f"{size} mean saving, %", table.column("saving", f"{size}_"), (">=", 5))


def congested(protocol: Protocol, table: Table) -> None:
    _beside_best_known(protocol, table, "congested")
    table.failures(
        "mean above the best known", (r["cost"] > r["best"] + _ROUNDING for r in table.rows)
    )


def _beside_best_known(protocol: Protocol, table: Table, folder: str) -> None:
    for case in protocol.cases(folder, "*.json"):
        runs, best = protocol.runs(case.instance), case.reference["best_known"]
        row, worst = means(runs), max(run.cost for run in runs)
        table.add(
            case.name, **row, best=best, gap=gap(row["cost"], best), worst_excess=worst - best
        )
