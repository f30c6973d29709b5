"""The 17 instances of the CEC-2020 competition."""

from benches.protocol import Protocol, means
from benches.table import Table, gap


def cec2020(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("cec2020", "*.evrp"):
        row = means(protocol.runs(case.instance))
        best, winner = case.reference["best_known"], case.reference["winner_best"]
        table.add(case.name, **row, best=best, gap=gap(row["cost"], best), winner_best=winner)
    large = zip(table.column("cost", "X"), table.column("winner_best", "X"), strict=True)
    table.failures("X instances not below the winner's best", (a >= b for a, b in large))
    table.summary(
        "the winner's mean gap, %", (gap(r["winner_best"], r["best"]) for r in table.rows)
    )
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.5))
