"""How far `balance` brings the longest and the shortest day together, on the city days."""

from statistics import fmean

from benches.days import city_days
from benches.protocol import Protocol, Run, means
from benches.table import Table, gap
from evrp_heri._model.plan import day_min

_SHARE = 0.03


def balance(protocol: Protocol, table: Table) -> None:
    """Beside a search without it, which has all of the time for the cost."""
    for case in city_days(protocol, "*.json"):
        plain, even = (protocol.runs(case.instance, 1, balance=share) for share in (None, _SHARE))
        row, before, after = means(even), _gap_min(plain), _gap_min(even)
        dearer = gap(row["cost"], means(plain)["cost"])
        gaps = {"plain_gap_min": before, "gap_min": after, "left": 100 * after / before}
        table.add(case.name, **row, dearer=dearer, **gaps)
    table.summary("mean cost above the plain search, %", table.column("dearer"))
    table.summary("mean share of the gap that is left, %", table.column("left"), ("<=", 50))
    table.summary("largest share that is left, %", table.column("left"), combine=max)


def _gap_min(runs: list[Run]) -> float:
    days = ([day_min(route) for route in run.result.plan.routes] for run in runs)
    return fmean(max(each) - min(each) for each in days)
