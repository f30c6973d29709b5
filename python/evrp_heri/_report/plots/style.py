"""What the figures share."""

import math
from typing import Any

from matplotlib.axes import Axes

from evrp_heri._report.view import View
from evrp_heri._report.view.axis import Axis
from evrp_heri._report.view.duties import PALETTE, Duty, is_dashed, shade

INK, MUTED, RULE, BAD = "#1b2430", "#59636f", "#dfe3e9", "#b3261e"
ACCENT = PALETTE[0][0]
# For the user's words, in which a dollar sign is not mathematics.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
MOST_IN_LEGEND = 60
_MOST_NAMED = 24


def colour(vehicle: int) -> str:
    return PALETTE[shade(vehicle)][0]


def stroke(vehicle: int, width: float) -> dict[str, Any]:
    dashes = "--" if is_dashed(vehicle) else "-"
    return {"color": colour(vehicle), "linestyle": dashes, "linewidth": width}


def short(text: str, most: int = 24) -> str:
    """One line, without the control characters that SVG forbids."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= most else text[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"


def frame(ax: Axes, title: str) -> None:
    ax.set_title(title, loc="left", fontweight="bold", fontsize=11, color=INK, **LITERAL)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(colors=MUTED, labelsize=8.5)
    ax.set_axisbelow(True)


def use_x(ax: Axes, axis: Axis) -> None:
    ax.set_xticks(list(axis.ticks), list(axis.ticks.values()))
    ax.set_xlim(axis.low, axis.high)
    ax.grid(axis="x", color=RULE)


def label(view: View, duty: Duty) -> str | None:
    """For the legend, which has each vehicle once, and one entry for a fleet too large to list."""
    fleet = view.vehicles
    if duty is not fleet[duty.vehicle - 1].duties[0]:
        return None
    if len(fleet) > MOST_IN_LEGEND:
        return f"{len(fleet):,} vehicles" if duty.vehicle == 1 else None
    return (
        str(duty.vehicle) if len(fleet) > _MOST_NAMED else f"{duty.vehicle} {short(duty.name, 16)}"
    )


def legend(ax: Axes, gap: float = 0.0) -> None:
    if keys := ax.get_legend_handles_labels()[0]:
        rows = max(int(ax.bbox.height / ax.figure.dpi * 5), 10)
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1 + gap, 1)}
        drawn = ax.legend(
            ncols=math.ceil(len(keys) / rows), fontsize=8, labelspacing=0.3, frameon=False, **place
        )
        for text in drawn.get_texts():
            text.set(**LITERAL)


def say(ax: Axes, words: str) -> None:
    """In place of a picture with nothing in it."""
    ax.set_axis_off()
    ax.text(0.5, 0.5, words, transform=ax.transAxes, ha="center", va="center", color=MUTED)
