"""How the search grows with customers and with threads, on generated instances."""

from functools import partial
from statistics import fmean
from typing import Literal

import evrp_heri
from benches.apart import first_plan_seconds, runs_apart
from benches.protocol import Protocol, Run, means
from benches.table import Table, gap

_STATIONS = 200

# The time of this many customers is 10 s under the protocol.
_TIMED_AS_CUSTOMERS = 100


def scale(protocol: Protocol, table: Table) -> None:
    for customers in (1_000, 10_000):
        if not protocol.only.search(name := f"region-{customers}"):
            continue
        instance = evrp_heri.generate("region", customers, stations=_STATIONS)
        runs, peak = runs_apart(protocol, instance, 10, protocol.seeds())
        first, rate = (
            fmean(map(first_plan_seconds, runs)),
            fmean(map(_iterations_per_second, runs)),
        )
        table.add(name, **means(runs), first_plan_s=first, per_second=round(rate), peak_mb=peak)
    table.summary(
        "first complete plan of 10,000, s", table.column("first_plan_s", "region-10000"), ("<=", 10)
    )
    table.summary("peak memory, MB", table.column("peak_mb"), ("<=", 1000), max)
    if len(table.rows) == 2:
        small, large = table.rows
        growth = large["first_plan_s"] / small["first_plan_s"]
        table.summary("time to the first plan grows by", [growth], ("<=", 15))
        kept = large["per_second"] / max(small["per_second"], 1)
        table.summary("share of iterations per second kept", [kept], (">=", 0.5))


def region(protocol: Protocol, table: Table) -> None:
    instance = evrp_heri.generate("region", 10_000, stations=_STATIONS)
    for seconds in (5, 100):
        _add_region(protocol, table, instance, seconds, protocol.seeds())
    table.summary("cost after 5 s", table.column("cost", "10000-5s"), ("<=", 91_000))
    table.summary("cost after 100 s", table.column("cost", "10000-100s"), ("<", 87_500))


def huge_region(protocol: Protocol, table: Table) -> None:
    instance = evrp_heri.generate("region", 100_000, stations=1_000)
    _add_region(protocol, table, instance, 60, protocol.seeds())
    _add_region(protocol, table, instance, 600, protocol.seeds()[:1])
    peaks = table.column("peak_mb", "100000-60s")
    table.summary("peak memory in 60 s, MB", peaks, ("<=", 2000))
    if len(table.rows) == 2:
        table.summary("60 s above 600 s, %", [gap(*table.column("cost"))], ("<=", 5))


def threads(protocol: Protocol, table: Table) -> None:
    """Two instances get the protocol's time. Two larger ones get 10 s, so that time is short."""
    cases: list[tuple[Literal["central", "region"], int, int]] = [
        ("central", 100, 100),
        ("region", 300, 300),
        ("central", 1000, _TIMED_AS_CUSTOMERS),
        ("region", 1000, _TIMED_AS_CUSTOMERS),
    ]
    for kind, customers, timed_as in cases:
        instance = evrp_heri.generate(kind, customers)
        if not protocol.only.search(instance.name):
            continue
        run = partial(protocol.run, instance, time_limit=protocol.seconds_per_customer * timed_as)
        # In turns, so that a drift in the machine's speed meets both.
        pairs = [(run(seed, threads=1), run(seed, threads=2)) for seed in protocol.seeds()]
        one, two = (means(list(runs)) for runs in zip(*pairs, strict=True))
        speed_up, change = (
            two["iterations"] / max(one["iterations"], 1),
            gap(two["cost"], one["cost"]),
        )
        table.add(instance.name, **two, one_thread=one["cost"], change=change, speed_up=speed_up)
    table.summary("iterations of 2 threads over 1", table.column("speed_up"), (">=", 1.8))
    table.summary("change in mean cost, %", table.column("change"), ("<", 0))


def _add_region(
    protocol: Protocol, table: Table, instance: evrp_heri.Instance, seconds: int, seeds: list[int]
) -> None:
    if protocol.only.search(name := f"{len(instance.customers)}-{seconds}s"):
        runs, peak = runs_apart(protocol, instance, seconds, seeds)
        first = fmean(map(first_plan_seconds, runs))
        table.add(name, **means(runs), first_plan_s=first, peak_mb=peak)


def _iterations_per_second(run: Run) -> float:
    return run.result.iterations / max(run.seconds - first_plan_seconds(run), 1e-3)
