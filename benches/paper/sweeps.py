"""Table 7 and Figures 12 and 13, and what swapping and plugs are worth."""

import math
from collections.abc import Iterator, Mapping, Sequence

from benches.paper import published
from benches.paper.bench import Bench
from benches.paper.markdown import mean, number, percent, show
from benches.protocol import Case
from benches.table import gap
from evrp_heri import study
from evrp_heri.study import Row

_METHODS = ("haco", "auto")
_PARTS = ("fixed", "distance", "charging", "swaps")
_PLUGS_OF_C100 = 8

# By method, then by the number of plugs.
_Sweeps = Mapping[str, Mapping[str | float, Sequence[Row]]]


def charging(bench: Bench) -> None:
    lines = []
    for size, cases in bench.central():
        partial, full, more, share = published.CHARGING[size]
        lines.append([size, "paper", number(partial), number(full), percent(more), number(share)])
        for method in _METHODS:
            rows = bench.sweep(study.charging, size, cases, method)
            partial, full = mean(rows["partial"]), mean(rows["full"])
            ratio = _ratio(*(mean(rows[p], "costs.charging") for p in ("partial", "full")))
            costs = number(partial), number(full), percent(gap(full, partial))
            lines.append(["", f"`{method}`", *costs, ratio])
    header = [
        "set",
        "from",
        "partial",
        "full",
        "full costs more by",
        "charging cost, partial ÷ full",
    ]
    show("Table 7: mean cost by charging policy", header, lines)


def swapping(bench: Bench) -> None:
    lines = []
    for name, cases in [*bench.central(), *_congested(bench)]:
        cells = [name]
        for method in _METHODS:
            rows = bench.sweep(study.swapping, name, cases, method)
            saving = -gap(mean(rows["with"]), mean(rows["without"]))
            cells += [percent(saving), number(mean(rows["with"], "swaps"), 1)]
        lines.append(cells)
    header = [f"`{method}` {what}" for method in _METHODS for what in ("saves", "swaps")]
    show("Swapping: mean saving, and swaps a plan", ["set", *header], lines)


def plugs(bench: Bench) -> None:
    # The paper has 4 to 12; with fewer, the limit is sure to bind.
    counts = (1, 2, 4, 6, 8, 10, 12, math.inf)
    for size, cases in bench.central("C100"):
        sweeps = _sweep_plugs(bench, size, cases, counts)
        _cost_structure(sweeps)
        _by_plugs("Figure 13: means on C100 by plugs", sweeps)
        _four_to_twelve(sweeps)


def congested(bench: Bench) -> None:
    counts = (1, 2, 3, 4, math.inf)
    for name, cases in _congested(bench):
        sweeps = _sweep_plugs(bench, name, cases, counts)
        _by_plugs("Congested instances: means by plugs", sweeps)


def _sweep_plugs(bench: Bench, name: str, cases: list[Case], counts: Sequence[float]) -> _Sweeps:
    return {m: bench.sweep(study.plugs, name, cases, m, counts=counts, plot=True) for m in _METHODS}


def _congested(bench: Bench) -> Iterator[tuple[str, list[Case]]]:
    if cases := bench.cases("congested", "*.json"):
        yield "congested", cases


def _cost_structure(sweeps: _Sweeps) -> None:
    lines = []
    counts = {"limited": _PLUGS_OF_C100, "unlimited": math.inf}
    for name, figures in published.C100.items():
        lines.append(["paper", _plugs(counts[name]), *map(number, figures, (2, 1, 1)), *[""] * 4])
    for method, sweep in sweeps.items():
        for count in counts.values():
            rows = sweep[count]
            means = (mean(rows, figure) for figure in ("cost", "vehicles", "swaps"))
            shares = (percent(100 * mean(rows, f"costs.{p}") / mean(rows), 1) for p in _PARTS)
            lines.append([f"`{method}`", _plugs(count), *map(number, means, (2, 1, 1)), *shares])
    header = [
        "from",
        "plugs",
        "cost",
        "vehicles",
        "swaps",
        "fixed",
        "distance",
        "charging",
        "swapping",
    ]
    show("Figure 12: means on C100, and shares of the cost", header, lines)


def _by_plugs(title: str, sweeps: _Sweeps) -> None:
    columns = {
        "cost": ("cost", 2),
        "vehicles": ("vehicles", 1),
        "distance cost": ("costs.distance", 0),
        "charging cost": ("costs.charging", 0),
        "swaps": ("swaps", 1),
        "queueing, min": ("queue_min", 0),
    }
    lines = [
        [f"`{method}`", _plugs(count), *(number(mean(rows, f), d) for f, d in columns.values())]
        for method, sweep in sweeps.items()
        for count, rows in sweep.items()
    ]
    show(title, ["method", "plugs", *columns], lines)


def _four_to_twelve(sweeps: _Sweeps) -> None:
    def change(sweep: Mapping[str | float, Sequence[Row]], *figures: str) -> str:
        four, twelve = (sum(mean(sweep[count], f) for f in figures) for count in (4, 12))
        return percent(gap(twelve, four)) if four else "none spent"

    lines = [["paper", *map(percent, published.FOUR_TO_TWELVE.values()), ""]]
    sums = (["costs.charging"], ["costs.swaps"], ["costs.charging", "costs.swaps"], ["cost"])
    lines += [[f"`{m}`", *(change(sweep, *each) for each in sums)] for m, sweep in sweeps.items()]
    header = ["from", "charging cost", "swapping cost", "both", "total cost"]
    show("Figure 13: change from 4 to 12 plugs", header, lines)


def _ratio(part: float, whole: float) -> str:
    return number(part / whole) if whole else "none spent"


def _plugs(count: str | float) -> str:
    return "unlimited" if count == math.inf else str(count)
