"""The general study's picture: each variant's cost of a year, and its gap to the cheapest."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, MaxNLocator

from evrp_heri.study._groups import Group
from evrp_heri.study._panels import BLUE, GREY, LITERAL, PARTS, RED, column_of, name_of
from evrp_heri.study._row import Row
from evrp_heri.study._summary import (
    Summary,
    by_winter,
    cheapest,
    plans_per_year,
    seed_totals,
    summaries,
)
from evrp_heri.study._text import named, one_line, percent, remark

_BOUGHT, _BAND = "#5b3f8c", "#ececec"
_MOST_BARS = 36
_LONGEST_LABEL = 60


def ranking(figure: Figure, rows: Sequence[Row], days_per_year: float) -> None:
    """A pair of panels for each winter, with the cheapest at the top."""
    winters = by_winter(summaries(rows, days_per_year))
    times = plans_per_year(rows, days_per_year)
    most = max(_MOST_BARS // len(winters), 4)
    heights = [min(len(rivals), most) + 1 for rivals in winters.values()]
    figure.set_size_inches(14, min(1.7 + 0.7 * len(heights) + 0.3 * sum(heights), 40))
    panels = figure.subplots(
        len(winters), 2, sharex="col", sharey="row", squeeze=False, height_ratios=heights
    )
    used: dict[str, str] = {}
    for (winter, rivals), (costs, gaps) in zip(winters.items(), panels, strict=True):
        drawn = sorted(rivals, key=_standing)[:most]
        used |= _stacks(costs, drawn, times)
        _gaps(gaps, drawn, rivals, times)
        _name(costs, drawn, [name for name, _ in winter])
        title = "Cost of a year" + (f", best {most} of {len(rivals)}" if rivals[most:] else "")
        title = f"{one_line(named(dict(winter)))}\n{title}" if winter else title
        costs.set_title(title, loc="left", fontsize=11, **LITERAL)
    for axes in panels.flat:
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
        axes.xaxis.set_major_formatter(EngFormatter(sep=" "))
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x", color="#e3e3e3")
        axes.set_axisbelow(True)
        axes.spines[["top", "right", "left"]].set_visible(False)
    keys: list[Patch | Line2D] = [Patch(color=colour, label=part) for part, colour in used.items()]
    if len({row.seed for row in rows}) > 1:
        keys.append(Line2D([], [], marker="|", color=BLUE, linestyle="", label="one seed"))
        keys.append(Patch(color=_BAND, label="the cheapest's\nspread"))
    figure.legend(handles=keys, loc="outside right center", frameon=False)


def _standing(summary: Summary) -> tuple[float, float]:
    missing = Group(summary.rows).mean("missing")
    if math.isnan(missing):
        return math.inf, 0.0
    return missing + (not summary.is_complete), round(summary.yearly_total, 4)


def _stacks(axes: Axes, drawn: Sequence[Summary], times: float) -> dict[str, str]:
    """Returns the colours that it used, by part."""
    groups = [Group(each.rows) for each in drawn]
    parts = {
        name_of(part): ([times * group.mean(column_of(part)) for group in groups], colour)
        for part, colour in PARTS.items()
    }
    parts["yearly cost"] = [each.yearly_cost for each in drawn], _BOUGHT
    ends, used = [0.0] * len(drawn), {}
    for part, (costs, colour) in parts.items():
        if any(widths := [cost if cost > 0 else 0.0 for cost in costs]):
            bars = axes.barh(range(len(drawn)), widths, 0.7, ends, color=colour, linewidth=0)
            for bar, each in zip(bars, drawn, strict=True):
                if not each.is_complete:
                    bar.set(hatch="////", edgecolor="white", alpha=0.6)
            ends = [end + width for end, width in zip(ends, widths, strict=True)]
            used[part] = colour
    return used


def _gaps(axes: Axes, drawn: Sequence[Summary], rivals: Sequence[Summary], times: float) -> None:
    best = cheapest(rivals)
    title = "More than the cheapest that serves everyone" if best else "None serves everyone"
    axes.set_title(title, loc="left", fontsize=11)
    if best and best.spread:
        axes.axvspan(0, times * best.spread, color=_BAND, zorder=0)
    for at, each in enumerate(drawn):
        words, colour = remark(each, rivals), GREY
        if best and each.is_complete:
            base = each.yearly_cost - best.yearly_total
            seeds = [base + times * total for total in seed_totals(each.rows)]
            axes.plot(seeds, [at] * len(seeds), marker="|", color=BLUE, alpha=0.6, linewidth=1)
            fill = "white" if each.is_within_spread else BLUE
            axes.plot(each.yearly_total - best.yearly_total, at, "o", color=BLUE, mfc=fill)
            more = f"+{percent(each.difference or 0)}"
            figure = more if each.difference else f"{each.yearly_total:,.0f}"
            words = ", ".join(filter(None, (figure, words)))
        else:
            left_out = max(row.missing or 0 for row in each.rows)
            words, colour = f"{left_out:,} unserved" if left_out else words, RED
        axes.text(1.02, at, words, transform=axes.get_yaxis_transform(), color=colour, va="center")


def _name(axes: Axes, drawn: Sequence[Summary], left_out: Sequence[str]) -> None:
    names = [named({k: v for k, v in e.setting.items() if k not in left_out}) for e in drawn]
    if max(map(len, names)) > _LONGEST_LABEL:
        # The fields' names are then given once, beside the axis.
        keys = [key for key in drawn[0].setting if key not in left_out]
        names = [", ".join(str(each.setting[key]) for key in keys) for each in drawn]
        axes.set_ylabel(one_line(", ".join(keys))[: 2 * _LONGEST_LABEL], **LITERAL)
    axes.set_yticks(range(len(drawn)), [one_line(n)[:_LONGEST_LABEL] for n in names], **LITERAL)
    axes.set_ylim(len(drawn) - 0.4, -0.6)
    for tick, each in zip(axes.get_yticklabels(), drawn, strict=True):
        tick.set_color("black" if each.is_complete else RED)
    if drawn[0].is_complete:
        axes.get_yticklabels()[0].set_fontweight("bold")
