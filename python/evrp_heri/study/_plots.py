"""A figure for each kind of study."""

from collections.abc import Callable, Sequence
from functools import partial
from statistics import fmean

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from evrp_heri._model.summary import count
from evrp_heri.study._groups import Group, by_instance, by_setting, grouped, solved
from evrp_heri.study._panels import (
    BLUE,
    GREY,
    LITERAL,
    PARTS,
    RED,
    bars,
    column_of,
    cost_parts,
    frame,
    mark_today,
    name_of,
    shortened,
    trend,
)
from evrp_heri.study._ranking import ranking
from evrp_heri.study._row import Row


def plot(study: str, all_rows: Sequence[Row], today: str | None, days_per_year: float) -> Figure:
    kinds: dict[str, tuple[str, Callable[[Figure, Sequence[Row]], None]]] = {
        "compare": ("What to buy?", partial(ranking, days_per_year=days_per_year)),
        "plugs": ("How many plugs?", _variants),
        "site-power": ("How big a connection?", _variants),
        "charging": ("Full and partial charging", _variants),
        "swapping": ("Without and with swapping", _variants),
        "methods": ("Methods side by side", _methods),
        "haco-parameters": ("HACO's parameters", _parameters),
        "batch": ("Batch", _batch),
    }
    title, draw = kinds[study]
    rows = all_rows if study == "batch" else solved(all_rows) or all_rows
    figure = Figure(layout="constrained")
    draw(figure, rows)
    if today in (settings := list(by_setting(rows))):
        mark_today(figure.axes, settings.index(today))
    names, seeds = list(by_instance(rows)), len({row.seed for row in rows})
    scope = [shortened(names[0]) if len(names) == 1 else count(len(names), "instance")]
    scope += [count(seeds, "seed")] if seeds > 1 else []
    if left_out := len(by_instance(all_rows)) - len(names):
        scope.append(f"without {left_out} that failed")
    figure.suptitle(f"{title}  ({', '.join(scope)})", fontsize=13, **LITERAL)
    if any(row.status != "complete" for row in rows):
        note = "Red or hatched: a plan is incomplete or a run failed. Not comparable with the rest."
        figure.supxlabel(note, color=RED, fontsize=10)
    return figure


def _variants(figure: Figure, rows: Sequence[Row]) -> None:
    figure.set_size_inches(15, 6.5)
    groups = {name.replace("unlimited", "∞"): group for name, group in by_setting(rows).items()}
    panels = figure.subplots(2, 4).flatten()
    total, parts, energy, kwh, vehicles, swaps, waiting, peak = panels
    mean = "" if len(rows) == len(groups) else ", mean"
    spread = " and spread" if len({row.seed for row in rows}) > 1 else ""
    trend(total, groups, f"Total cost{mean}{spread}")
    cost_parts(parts, groups, PARTS, f"Cost by part{mean}")
    cost_parts(energy, groups, ("charging", "peaks", "swaps", "drained"), f"Cost of energy{mean}")
    bars(kwh, groups, "energy_kwh", f"kWh taken{mean}")
    bars(peak, groups, "peak_kw", f"Peak kW{mean}")
    bars(vehicles, groups, "vehicles", f"Vehicles{mean}")
    bars(swaps, groups, "swaps", f"Swaps{mean}")
    bars(waiting, groups, "queue_min", f"Minutes of queueing{mean}")
    for panel in panels:
        panel.set_xlabel(" ".join(rows[0].setting))
    _legend(figure, rows)


def _methods(figure: Figure, rows: Sequence[Row]) -> None:
    groups = by_setting(rows)
    figure.set_size_inches(max(9, 1.7 * len(groups)), 4.5)
    excess, seconds = figure.subplots(1, 2, width_ratios=(3, 2))
    costs = [(row, row.cost) for row in rows if row.status == "complete" and row.cost is not None]
    best: dict[str, float] = {}
    for row, cost in costs:
        best[row.instance] = min(cost, best.get(row.instance, cost))
    for at, (method, group) in enumerate(groups.items()):
        gaps = [
            100 * (cost / best[row.instance] - 1)
            for row, cost in costs
            if row.method == method and best[row.instance] > 0
        ]
        if gaps:
            spread = [at + 0.4 * ((index + 0.5) / len(gaps) - 0.5) for index in range(len(gaps))]
            excess.scatter(spread, gaps, s=18, color=BLUE, alpha=0.55, linewidths=0)
            colour = RED if group.caveat else GREY
            excess.hlines(fmean(gaps), at - 0.25, at + 0.25, color=colour)
            excess.text(at + 0.27, fmean(gaps), f"{fmean(gaps):.1f}", color=colour, va="center")
    frame(excess, groups, "% above the instance's best plan: each run, and the mean")
    bars(seconds, groups, "seconds", "Seconds a run")


def _parameters(figure: Figure, rows: Sequence[Row]) -> None:
    sweeps = grouped(rows, lambda row: str(row.setting["parameter"]))
    figure.set_size_inches(max(7, 3.6 * len(sweeps)), 6)
    panels = figure.subplots(2, len(sweeps), sharey="row", squeeze=False, height_ratios=(2, 1))
    slowest = 0.0
    for (name, sweep), (costs, seconds) in zip(sweeps.items(), panels.T, strict=True):
        groups = grouped(sweep.rows, lambda row: str(row.setting["value"]).removesuffix(".0"))
        trend(costs, groups, "Mean cost")
        bars(seconds, groups, "seconds", "Seconds a run")
        slowest = max(slowest, seconds.get_ylim()[1])
        seconds.set(xlabel=name, ylim=(0, slowest))


def _batch(figure: Figure, rows: Sequence[Row]) -> None:
    groups = by_instance(rows)
    figure.set_size_inches(min(max(8, 3 + 0.3 * len(groups)), 18), 7)
    parts, vehicles = figure.subplots(2, height_ratios=(2, 1))
    cost_parts(parts, groups, PARTS, "Cost by part")
    parts.tick_params(labelbottom=False)
    bars(vehicles, groups, "vehicles", "Vehicles")
    _legend(figure, rows)


def _legend(figure: Figure, rows: Sequence[Row]) -> None:
    used = [part for part in PARTS if Group(rows).mean(column_of(part)) > 0]
    keys = [Patch(color=PARTS[part], label=name_of(part)) for part in reversed(used)]
    if keys:
        figure.legend(handles=keys, loc="outside right center", frameon=False, title="Cost")
