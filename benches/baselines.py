"""The paper's four baselines on its 40 instances, beside their columns of Table 6."""

from statistics import fmean

from benches.protocol import Protocol, means
from benches.table import Table, gap

_METHODS = ("br-grasp", "sa", "ga", "ga-gsk")
_SIZES = (15, 25, 50, 100)


def baselines(protocol: Protocol, table: Table) -> None:
    cases = list(protocol.cases("central", "*.json"))
    for method in _METHODS:
        for case in cases:
            runs = protocol.runs(case.instance, 3, method=method, time_limit=None)
            row, paper = means(runs), case.reference[f"paper_{method.replace('-', '_')}"]
            row |= {"paper": paper, "gap": gap(row["cost"], paper)}
            table.add(f"{method} {case.name}", **row, slowest_s=max(run.seconds for run in runs))
    for group in (f"{method} C{size}" for method in _METHODS for size in _SIZES):
        if paper_costs := table.column("paper", prefix := f"{group}_"):
            target = ("<=", 1.02 * fmean(paper_costs))
            table.summary(f"{group} mean cost", table.column("cost", prefix), target)
            table.summary(f"{group} mean vehicles", table.column("vehicles", prefix))
            table.summary(f"{group} slowest run, s", table.column("slowest_s", prefix), None, max)
