"""Days on which it is hard to serve everyone: few plugs and packs, or limits drawn tight."""

import contextlib
from pathlib import Path

import evrp_heri
from benches.protocol import Protocol, Run, means, spread
from benches.table import Table, gap
from evrp_heri import Instance, Progress
from tests.support.planted import planted_day

_CASES = Path(__file__).parents[1] / "tests" / "cases" / "search"
_SCARCE_CUSTOMERS = (100, 150, 200, 300)
_PLANTED_DAYS = 10_000


def witnessed(protocol: Protocol, table: Table) -> None:
    """Each case is measured against a legal plan that is kept beside it."""

    def gaps(name: str, seeds: int, iterations: int | None = None) -> list[float]:
        if not protocol.only.search(name):
            return []
        instance = evrp_heri.read(_CASES / f"{name}.json")
        known = evrp_heri.check(instance, evrp_heri.read_plan(_CASES / f"{name}.witness.json")).cost
        counted = {"time_limit": None, "max_iterations": iterations, "threads": 1}
        runs = protocol.runs(instance, seeds, **(counted if iterations else {}))
        for run in runs:
            table.add(name, **means([run]), witness=known, gap=gap(run.cost, known))
        return [gap(run.cost, known) for run in runs]

    table.summary("one-pack: mean gap, %", gaps("one-pack", 3))
    table.summary("one-plug-30-vans: mean gap, %", gaps("one-plug-30-vans", 3))
    table.summary("slots: mean gap, %", gaps("slots", 3), ("<=", 0))
    table.summary("short one-pack: widest gap, %", gaps("one-pack", 10, 15_000), ("<=", 5), max)
    table.summary("short one-plug-30-vans: mean gap, %", gaps("one-plug-30-vans", 10, 3000))
    table.failures("incomplete", _incomplete(table.column("cost")))


def scarce(protocol: Protocol, table: Table) -> None:
    """Generated days have no reference, so the runs are measured against each other."""
    for seed, customers in enumerate(_SCARCE_CUSTOMERS):
        instance = evrp_heri.generate("scarce", customers, seed=seed)
        if protocol.only.search(instance.name):
            runs = protocol.runs(instance, seeds=3)
            table.add(instance.name, **means(runs), spread=spread(runs))
    table.failures("incomplete", _incomplete(table.column("cost")))
    table.summary("mean spread over seeds, %", table.column("spread"))
    table.summary("widest spread over seeds, %", table.column("spread"), None, max)


def planted(protocol: Protocol, table: Table) -> None:
    """Only the days that are left incomplete get a row."""
    failed = []
    for number in range(_PLANTED_DAYS):
        if protocol.only.search(name := f"day-{number}"):
            instance = Instance.from_dict(planted_day(number).instance)
            for seed in protocol.seeds():
                run = _unless_complete(protocol, instance, seed)
                if missing := len(run.result.missing) if run else 0:
                    table.add(name, seed=seed, customers=len(instance.customers), missing=missing)
                failed.append(missing > 0)
    table.failures("incomplete", failed)


class _CompleteError(Exception):
    """Ends a search that has served everyone."""


def _unless_complete(protocol: Protocol, instance: Instance, seed: int) -> Run | None:
    def watch(progress: Progress) -> None:
        if not progress.missing:
            raise _CompleteError

    with contextlib.suppress(_CompleteError):
        return protocol.run(instance, seed, time_limit=None, on_progress=watch)
    return None


def _incomplete(costs: list[float]) -> list[bool]:
    return [cost == float("inf") for cost in costs]
