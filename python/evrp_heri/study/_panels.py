"""The panels that the plots are made of. What cannot be compared is red or hatched."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from evrp_heri.study._groups import Group
from evrp_heri.study._summary import seed_totals
from evrp_heri.study._text import one_line

BLUE, RED, GREY = "#0072b2", "#c62828", "#555555"
PARTS = {
    "fixed": "#8da0b3",
    "distance": "#56b4e9",
    "hours": "#cc79a7",
    "charging": "#009e73",
    "peaks": "#d55e00",
    "swaps": "#e69f00",
    "skip_penalties": "#333333",
    "drained": "#a6d9c7",
}
# A dollar sign in a name is no formula.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
_LONGEST_LABEL = 30
_MOST_LABELS = 60
# Of a trend's scale, as a share of its highest value.
_LEAST_SPAN = 0.2
_UPRIGHT: dict[str, Any] = {"rotation": 90, "ha": "center", "va": "center"}


def trend(axes: Axes, groups: Mapping[str, Group], title: str) -> None:
    """A line through the mean totals that can be compared, each with its spread over seeds."""
    sound = [math.nan if group.caveat else group.mean("total") for group in groups.values()]
    # Rounded, or the axis would zoom in on the last bits of equal costs.
    axes.plot([round(mean, 6) for mean in sound], marker="o", color=BLUE)
    for at, group in enumerate(groups.values()):
        if not group.caveat and len(totals := seed_totals(group.rows)) > 1:
            axes.vlines(at, min(totals), max(totals), color=BLUE, alpha=0.35, linewidth=7)
            sound += totals
        if group.caveat:
            # Its place on the scale would invite the comparison.
            where = axes.get_xaxis_transform()
            axes.text(at, 0.5, group.caveat, transform=where, color=RED, **_UPRIGHT)
    if known := [mean for mean in sound if mean > 0]:
        # On a scale cut to fit, a saving of 1 % would look like a cliff.
        middle, half = (max(known) + min(known)) / 2, _LEAST_SPAN * max(known) / 2
        if max(known) - min(known) < 1.8 * half:
            axes.set_ylim(middle - half, middle + half)
    axes.ticklabel_format(axis="y", useOffset=False, style="plain")
    frame(axes, groups, title)


def mark_today(panels: Sequence[Axes], at: int) -> None:
    for axes in panels:
        axes.axvspan(at - 0.45, at + 0.45, color="#f0f0f0", zorder=0)
    where = panels[0].get_xaxis_transform()
    panels[0].text(at, 0.97, "today", transform=where, color=GREY, ha="center", va="top")


def bars(axes: Axes, groups: Mapping[str, Group], column: str, title: str) -> None:
    means = _stack(axes, groups, column, [0.0] * len(groups), BLUE)
    if all(mean % 1 == 0 for mean in means):
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    _from_zero(axes, means)
    frame(axes, groups, title)


def column_of(part: str) -> str:
    return "drained_cost" if part == "drained" else f"cost_{part}"


def name_of(part: str) -> str:
    return "demand charge" if part == "peaks" else part.replace("_", " ")


def cost_parts(axes: Axes, groups: Mapping[str, Group], parts: Iterable[str], title: str) -> None:
    tops = [0.0] * len(groups)
    for part in parts:
        if any(group.mean(column_of(part)) > 0 for group in groups.values()):
            tops = _stack(axes, groups, column_of(part), tops, PARTS[part])
    _from_zero(axes, tops)
    frame(axes, groups, title)


def _stack(
    axes: Axes, groups: Mapping[str, Group], column: str, bottoms: list[float], colour: str
) -> list[float]:
    means = [group.mean(column) for group in groups.values()]
    heights = [0.0 if math.isnan(mean) else mean for mean in means]
    drawn = axes.bar(range(len(groups)), heights, 0.7, bottom=bottoms, color=colour, linewidth=0)
    for bar, group in zip(drawn, groups.values(), strict=True):
        if group.caveat:
            bar.set(hatch="////", edgecolor="white", alpha=0.6)
    return [bottom + height for bottom, height in zip(bottoms, heights, strict=True)]


def _from_zero(axes: Axes, tops: Sequence[float]) -> None:
    if max(tops) > 1e-6:
        axes.set_ylim(0, 1.08 * max(tops))
    else:
        axes.set(ylim=(0, 1), yticks=[0])
        axes.text(0.5, 0.5, "none", transform=axes.transAxes, color=GREY, ha="center")


def frame(axes: Axes, groups: Mapping[str, Group], title: str) -> None:
    """The title, the grid and a label for each group."""
    every = math.ceil(len(groups) / _MOST_LABELS)
    names = list(groups)[::every]
    labels = [shortened(name) for name in names]
    # About eleven letters fit in an inch of the panel.
    inches = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
    is_crowded = max(map(len, labels)) * len(labels) > 11 * inches
    slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(0, len(groups), every), labels, **LITERAL, **slant if is_crowded else {})
    for tick, name in zip(axes.get_xticklabels(), names, strict=True):
        if groups[name].caveat:
            tick.set_color(RED)
    axes.set_xlim(-0.6, len(groups) - 0.4)
    axes.set_title(title, loc="left", fontsize=11)
    axes.grid(axis="y", color="#e3e3e3")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def shortened(name: str) -> str:
    """Keeps the end, where paths and numbered names differ."""
    return one_line(name if len(name) <= _LONGEST_LABEL else f"…{name[1 - _LONGEST_LABEL :]}")
