"""Routing without batteries: VRPLIB sets beside other solvers."""

from functools import partial
from itertools import chain
from statistics import fmean

from benches.peers import Answer, Peer, beside_pyvrp, by_filo2, by_or_tools, by_pyvrp, by_vroom
from benches.protocol import Case, Protocol, means
from benches.table import Table, gap

OURS = "evrp_heri"
PEERS: dict[str, Peer] = {"PyVRP": by_pyvrp, "VROOM": by_vroom, "OR-Tools": by_or_tools}
# Of the protocol's time limit. Each is a run of its own, as a search may plan for its limit.
SHARES = (0.01, 0.05, 0.2, 1)


def cvrp(protocol: Protocol, table: Table) -> None:
    """Gap against time on the X set. The solvers take turns, so that all meet the same machine."""
    solvers: dict[str, Peer] = {OURS: partial(_by_us, protocol), **PEERS}
    for case in protocol.cases("cvrp", "X-*.vrp"):
        for share in SHARES:
            limit = share * protocol.time_limit(case.instance)
            for name, solve in solvers.items():
                answers = [solve(case, limit, seed) for seed in protocol.seeds()]
                cost, seconds = map(fmean, zip(*answers, strict=True))
                off = gap(cost, case.reference["best_known"])
                table.add(f"{name} {share:g} {case.name}", cost=cost, seconds=seconds, gap=off)
    for group in (f"{name} {share:g}" for name in solvers for share in SHARES):
        target = ("<=", 0.25) if group == f"{OURS} 1" else None
        table.summary(f"{group}: mean gap, %", table.column("gap", f"{group} "), target)
        table.summary(f"{group}: mean time, s", table.column("seconds", f"{group} "))
    for theirs in filter(None, [table.column("gap", "PyVRP 1 ")]):
        for share in (0.2, 1):
            ours = table.column("gap", f"{OURS} {share:g} ")
            table.summary(f"with {share:g} of PyVRP's time, %", ours, ("<=", fmean(theirs)))


def _by_us(protocol: Protocol, case: Case, seconds: float, seed: int) -> Answer:
    run = protocol.run(case.instance, seed, time_limit=seconds)
    return Answer(run.cost, run.seconds)


def windows(protocol: Protocol, table: Table) -> None:
    cases = chain(
        protocol.cases("windows", "*.vrp", "^(?!PR)", rounding="dimacs"),
        protocol.cases("windows", "PR*.vrp", rounding="none"),
    )
    beside_pyvrp(protocol, table, cases)
    table.failures("not below PyVRP", (not row["cost"] < row["pyvrp"] for row in table.rows))
    table.summary("mean gap, %", table.column("gap"))


def mixed_fleet(protocol: Protocol, table: Table) -> None:
    """The files state costs in hundredths."""
    cases = protocol.cases("mixed-fleet", "*.vrp", rounding="none")
    beside_pyvrp(protocol, table, cases, cost_unit=0.01)
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.3))


def xxl(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("cvrp", "*.vrp", "^(?!X-)"):
        row, best = means(protocol.runs(case.instance)), case.reference["best_known"]
        if protocol.filo2:
            answers = [by_filo2(protocol.filo2, case, seed) for seed in protocol.seeds()]
            its, seconds = map(fmean, zip(*answers, strict=True))
            row |= {"filo2": its, "filo2_gap": gap(its, best), "filo2_s": seconds}
        table.add(case.name, **row, best=best, gap=gap(row["cost"], best))
    table.summary("mean gap, %", table.column("gap"))
    if protocol.filo2:
        table.summary("FILO2's mean gap, %", table.column("filo2_gap"))
        table.summary("FILO2's mean time, s", table.column("filo2_s"))
        table.failures("above FILO2", (row["cost"] > row["filo2"] for row in table.rows))
