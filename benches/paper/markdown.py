"""Figures over rows, printed as the tables of docs/reproduction.md."""

import math
from collections.abc import Iterable, Sequence
from operator import attrgetter
from statistics import fmean

from evrp_heri.study import Row


def mean(rows: Iterable[Row], figure: str = "cost") -> float:
    """NaN if a plan is incomplete or missing, so that it enters no comparison."""
    read = attrgetter(figure)
    return fmean(read(row) if row.status == "complete" else math.nan for row in rows)


def number(value: float, decimals: int = 2, unit: str = "") -> str:
    # Adding zero turns a rounded -0.0 into 0.0.
    return "incomplete" if math.isnan(value) else f"{round(value, decimals) + 0:.{decimals}f}{unit}"


def percent(value: float, decimals: int = 2) -> str:
    return number(value, decimals, " %")


def show(title: str, header: Sequence[str], lines: Sequence[Sequence[str]]) -> None:
    if lines:
        table = (f"| {' | '.join(cells)} |" for cells in (header, ["---"] * len(header), *lines))
        print(f"### {title}\n", *table, "", sep="\n", flush=True)
