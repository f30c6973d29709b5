"""The 17 instances of the CEC-2020 competition."""

from benches.protocol import Protocol, means
from benches.table import Table, gap


def cec2020(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("cec2020", "*.evrp"):
        row = means(protocol.runs(case.instance, seeds=1))
        best, winner = case.reference["best_known"], case.reference["winner_best"]
        table.add(case.name, **row, best=best, gap=gap(row["cost"], best), winner_best=winner)
    large = zip(table.column("cost", "X"), table.column("winner_best", "X"), strict=True)
    table.failures("X instances not below the winner's best", (a >= b for a, b in large))
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.5))
