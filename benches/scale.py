"""How the search grows with customers and with threads, on generated instances."""

from collections.abc import Callable
from functools import partial
from statistics import fmean
from typing import Literal

import evrp_heri
from benches.apart import first_plan_seconds, runs_apart
from benches.protocol import QUICK, Protocol, Run, means
from benches.table import Table, gap

_LARGE: dict[str, Callable[[], evrp_heri.Instance]] = {
    "region-1k": partial(evrp_heri.generate, "region", 1_000, stations=200),
    "region-10k": partial(evrp_heri.generate, "region", 10_000, stations=200),
    "region-100k": partial(evrp_heri.generate, "region", 100_000, stations=1_000),
    "week": partial(evrp_heri.generate, "week", 2_500),
    "yard": partial(evrp_heri.generate, "yard", 1_000),
}
# The most seconds to a complete plan, and the most MB.
_TARGETS = {"region-100k": (60, 2000), "week": (30, 1000)}
_USUAL_TARGET = (10, 1000)


def scale(protocol: Protocol, table: Table) -> None:
    for name in filter(protocol.only.search, _LARGE):
        instance = _LARGE[name]()
        runs, peak = runs_apart(protocol, instance, protocol.time_limit(instance), protocol.seeds())
        first, rate = (fmean(map(each, runs)) for each in (first_plan_seconds, _searching_rate))
        table.add(name, **means(runs), first_plan_s=first, per_second=round(rate), peak_mb=peak)
    rows = {row["instance"]: row for row in table.rows}
    for name, row in rows.items():
        seconds, megabytes = _TARGETS.get(name, _USUAL_TARGET)
        table.summary(f"{name}: first complete plan, s", [row["first_plan_s"]], ("<=", seconds))
        table.summary(f"{name}: peak memory, MB", [row["peak_mb"]], ("<=", megabytes))
        table.summary(f"{name}: iterations a second", [row["per_second"]])
    if large := rows.get("region-10k"):
        quick = protocol.runs(_LARGE["region-10k"](), time_limit=protocol.scaled(5))
        table.summary("region-10k: cost", [large["cost"]], ("<", 87_500))
        table.summary("region-10k: cost after 5 s", [means(quick)["cost"]], ("<=", 91_000))
        if small := rows.get("region-1k"):
            growth = large["first_plan_s"] / small["first_plan_s"]
            table.summary("time to the first plan grows by", [growth], ("<=", 15))
            kept = large["per_second"] / max(small["per_second"], 1)
            table.summary("share of iterations per second kept", [kept], (">=", 0.5))


def huge_region(protocol: Protocol, table: Table) -> None:
    instance = _LARGE["region-100k"]()
    for seconds in (60, 600):
        runs, peak = runs_apart(protocol, instance, protocol.scaled(seconds), protocol.seeds())
        table.add(f"{seconds} s", **means(runs), peak_mb=peak)
    table.summary("60 s above 600 s, %", [gap(*table.column("cost"))], ("<=", 5))


def threads(protocol: Protocol, table: Table) -> None:
    """In quick runs, where time is short."""
    kinds: tuple[Literal["central", "region"], ...] = ("central", "region")
    for kind, customers in zip(kinds * 2, (100, 300, 1000, 1000), strict=True):
        instance = evrp_heri.generate(kind, customers)
        if not protocol.only.search(instance.name):
            continue
        run = partial(protocol.run, instance, time_limit=QUICK * protocol.time_limit(instance))
        # In turns, so that a drift in the machine's speed meets both.
        pairs = [(run(seed, threads=1), run(seed, threads=2)) for seed in protocol.seeds(3)]
        one, two = (means(list(runs)) for runs in zip(*pairs, strict=True))
        speed_up, change = (
            two["iterations"] / max(one["iterations"], 1),
            gap(two["cost"], one["cost"]),
        )
        table.add(instance.name, **two, one_thread=one["cost"], change=change, speed_up=speed_up)
    table.summary("iterations of 2 threads over 1", table.column("speed_up"), (">=", 1.8))
    table.summary("change in mean cost, %", table.column("change"), ("<", 0))


def _searching_rate(run: Run) -> float:
    return run.result.iterations / max(run.seconds - first_plan_seconds(run), 1e-3)
