"""Routing without batteries: VRPLIB sets beside PyVRP, and two XXL instances."""

from itertools import chain
from statistics import fmean

from benches.protocol import Protocol, means
from benches.rival import beside_filo2, beside_pyvrp
from benches.table import Table, gap


def cvrp(protocol: Protocol, table: Table) -> None:
    _x_set(protocol, table, our_share=1)
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.25))


def fifth(protocol: Protocol, table: Table) -> None:
    _x_set(protocol, table, our_share=0.2)


def windows(protocol: Protocol, table: Table) -> None:
    cases = chain(
        protocol.cases("windows", "*.vrp", "^(?!PR)", rounding="dimacs"),
        protocol.cases("windows", "PR*.vrp", rounding="none"),
    )
    beside_pyvrp(protocol, table, cases, our_share=0.5, its_share=0.5)
    table.failures("not below PyVRP", (not row["cost"] < row["pyvrp"] for row in table.rows))
    table.summary("mean gap, %", table.column("gap"))
    table.summary("PyVRP's mean gap, %", table.column("pyvrp_gap"))


def mixed_fleet(protocol: Protocol, table: Table) -> None:
    """The files state costs in hundredths."""
    cases = protocol.cases("mixed-fleet", "*.vrp", rounding="none")
    beside_pyvrp(protocol, table, cases, cost_unit=0.01)
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.3))
    table.summary("PyVRP's mean gap, %", table.column("pyvrp_gap"))


def xxl(protocol: Protocol, table: Table) -> None:
    cases = protocol.cases("cvrp", "*.vrp", "^(?!X-)")
    if protocol.filo2:
        beside_filo2(protocol, table, cases, protocol.filo2)
        table.failures("above FILO2", (row["cost"] > row["filo2"] for row in table.rows))
    else:
        for case in cases:
            row, best = means(protocol.runs(case.instance, seeds=1)), case.reference["best_known"]
            table.add(case.name, **row, best=best, gap=gap(row["cost"], best))
    table.summary("mean gap, %", table.column("gap"))


def _x_set(protocol: Protocol, table: Table, our_share: float) -> None:
    beside_pyvrp(protocol, table, protocol.cases("cvrp", "X-*.vrp"), our_share=our_share)
    if table.rows:
        target = ("<=", fmean(table.column("pyvrp_gap")))
        table.summary("mean gap beside PyVRP's, %", table.column("gap"), target)
