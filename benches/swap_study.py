"""Whether a study of the swap fleet's day gives the same answer when it is repeated."""

from itertools import pairwise
from pathlib import Path
from typing import Any

import evrp_heri
from benches.protocol import SECONDS_PER_CUSTOMER, Protocol
from benches.table import Table, gap
from evrp_heri import study

_DAY = Path(__file__).parents[1] / "tests" / "cases" / "search" / "one-pack.json"
_PACKS = (1, 2, 4)


def swap_study(protocol: Protocol, table: Table) -> None:
    """Each search has one thread and `solve`'s default limit, which is half of the protocol's."""
    day, seeds = evrp_heri.read(_DAY), protocol.seeds(3)
    options: dict[str, Any] = {}
    if protocol.seconds_per_customer != SECONDS_PER_CUSTOMER:
        options["time_limit"] = protocol.time_limit(day) / 2
    savings, incomplete = [], []
    for repeat in range(2) if protocol.only.search("swapping") else ():
        others = [seed + repeat * (max(seeds) + 1) for seed in seeds]
        without, with_swaps = study.swapping(day, seeds=others, **options).summaries
        for name, summary in (("without", without), ("with", with_swaps)):
            _add(table, f"swapping-{repeat + 1}-{name}", summary)
            incomplete.append(not summary.is_complete)
        savings.append(-gap(with_swaps.total, without.total))
        table.summary(f"saving with seeds {others}, %", savings[-1:])
    moves = [abs(second - first) for first, second in pairwise(savings)]
    table.summary("move of the saving, points", moves, ("<", 2))

    if protocol.only.search("packs"):
        packs = study.compare(day, grid={"packs": _PACKS}, seeds=seeds, **options).summaries
        for summary in packs:
            _add(table, f"packs-{summary.setting['packs']}", summary)
            incomplete.append(not summary.is_complete)
        steps = [pair for a, b in pairwise(packs) for pair in zip(a.rows, b.rows, strict=True)]
        table.failures("more packs, higher cost or total", (_is_dearer(*step) for step in steps))
    table.failures("incomplete", incomplete)


def _add(table: Table, name: str, summary: study.Summary) -> None:
    figures = {"cost": summary.cost, "drained": summary.drained_cost, "total": summary.total}
    table.add(name, **figures, spread=summary.spread or 0.0)


def _is_dearer(fewer: study.Row, more: study.Row) -> bool:
    pairs = ((fewer.cost, more.cost), (fewer.total, more.total))
    return any(before is None or after is None or after > before + 1e-3 for before, after in pairs)
