"""Ordinary days of a fleet: several models of van, wages, windows and scarce plugs."""

from collections.abc import Iterator
from dataclasses import replace

import evrp_heri
from benches.protocol import INSTANCES, Case, Protocol, means, spread
from benches.table import Table, gap
from evrp_heri import Instance

# A quick run's share of the protocol's time limit.
_QUICK = 0.1

# Customers, and whether each van is listed alone. A day's seed is its position here.
_CITIES = (
    (80, False), (120, True), (160, False), (200, True),
    (250, False), (300, True), (400, False), (500, True),
)  # fmt: skip


def days(protocol: Protocol, table: Table) -> None:
    _beside_best_known(protocol, table, share=1)
    table.summary("mean gap, %", table.column("gap"), ("<=", 0))
    table.summary("widest spread over seeds, %", table.column("spread"), ("<=", 1.5), max)


def quick(protocol: Protocol, table: Table) -> None:
    _beside_best_known(protocol, table, share=_QUICK)
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.7))


def van_by_van(protocol: Protocol, table: Table) -> None:
    """The same fleet, once by type and once with each van as a type of its own."""
    for case in city_days(protocol, "plain-600.json"):
        alone = _listed_alone(case.instance)
        # In turns, so that a drift in the machine's speed meets both.
        pairs = [(protocol.run(case.instance, s), protocol.run(alone, s)) for s in protocol.seeds()]
        given, listed = (means(list(runs)) for runs in zip(*pairs, strict=True))
        change = gap(listed["cost"], given["cost"])
        table.add(case.name, **listed, as_given=given["cost"], change=change)
    table.summary("dearer than as given, %", table.column("change"), ("<=", 0.5))


def delivery(protocol: Protocol, table: Table) -> None:
    instance = evrp_heri.read(INSTANCES / "delivery-150.json")
    if protocol.only.search(name := "delivery-150"):
        runs = protocol.runs(instance, seeds=10, time_limit=None)
        table.add(name, **means(runs), least=min(run.cost for run in runs), spread=spread(runs))
    table.summary("spread over seeds, %", table.column("spread"), ("<=", 1))


def cities(protocol: Protocol, table: Table) -> None:
    """Generated days have no reference, so the runs are measured against each other."""
    for seed, (customers, is_listed) in enumerate(_CITIES):
        instance = evrp_heri.generate("city", customers, seed=seed, van_by_van=is_listed)
        if not protocol.only.search(instance.name):
            continue
        long = protocol.runs(instance)
        short = protocol.runs(instance, time_limit=_QUICK * protocol.time_limit(instance))
        least, quick_cost = min(run.cost for run in (*long, *short)), means(short)["cost"]
        gaps = {"spread": spread(long), "quick": quick_cost, "quick_gap": gap(quick_cost, least)}
        table.add(instance.name, **means(long), least=least, **gaps)
    table.summary("mean cost", table.column("cost"))
    table.summary("mean spread over seeds, %", table.column("spread"))
    table.summary("widest spread over seeds, %", table.column("spread"), ("<=", 1.5), max)
    table.summary("quick runs above the least cost, %", table.column("quick_gap"), ("<=", 2.5))


def city_days(protocol: Protocol, pattern: str) -> Iterator[Case]:
    return replace(protocol, data=INSTANCES).cases("days", pattern)


def _beside_best_known(protocol: Protocol, table: Table, share: float) -> None:
    for case in city_days(protocol, "*.json"):
        runs = protocol.runs(case.instance, time_limit=share * protocol.time_limit(case.instance))
        row, best = means(runs), case.reference["best_known"]
        table.add(case.name, **row, best=best, gap=gap(row["cost"], best), spread=spread(runs))


def _listed_alone(instance: Instance) -> Instance:
    vans = [
        replace(model, id=f"{model.id}#{number}", count=1)
        for model in instance.vehicle_types
        for number in range(model.count or 0)
    ]
    return replace(instance, vehicle_types=vans)
