"""The map."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import ScaledTranslation

from evrp_heri._model.places import Place
from evrp_heri._report.plots import style
from evrp_heri._report.view import View
from evrp_heri._report.view.duties import PALETTE, Duty, kind_of, shade
from evrp_heri._report.view.embedding import Floats
from evrp_heri._report.view.lines import label_spots, lines_of

_SITES = {"charge": ("^", "Charger"), "swap": ("D", "Swap station"), "depot": ("s", "Depot")}
_ASIDE = {"charge": 9, "swap": -9, "depot": 0}
_MOST_NAMED = 15
# From the side, with its wheels.
_VAN = [(-10, 6), (4, 6), (7, 2), (10, 1), (10, -4), (8, -4), (7, -7), (4, -7), (3, -4), (-3, -4)]
_VAN += [(-4, -7), (-7, -7), (-8, -4), (-10, -4), (-10, 6)]
_VAN_LOOK: dict[str, Any] = {"marker": _VAN, "ec": "white", "zorder": 3}


def draw_map(view: View, ax: Axes) -> None:
    def points(places: Iterable[Place]) -> Floats:
        return np.array([view.layout.points[place.id] for place in places]).reshape(-1, 2)

    style.frame(ax, "Routes")
    weight = 1.3 if len(view.places) <= 600 else 0.6
    for duty in view.duties:
        _draw_route(view, duty, ax, weight)

    sites = [*view.instance.stations, *view.depots]
    is_named = len(sites) <= _MOST_NAMED
    depots, near = (
        points(view.depots),
        0.015 * np.ptp(points(view.places.values()), axis=0).max(),
    )
    # A charger in the yard would lie under its depot.
    beside = {
        s.id
        for s in view.instance.stations
        if np.abs(depots - points([s])).max(axis=1).min() <= near
    }
    for kind, (marker, name) in _SITES.items():
        if found := [site for site in sites if kind_of(site) == kind]:
            size = 55 if is_named else 36
            look: dict[str, Any] = {"marker": marker, "ec": "white", "zorder": 3}
            x, y = points(site for site in found if site.id not in beside).T
            ax.scatter(x, y, size, style.INK, label=name, **look)
            x, y = points(site for site in found if site.id in beside).T
            inches = _ASIDE[kind] / 72
            aside = ax.transData + ScaledTranslation(inches, 0, ax.figure.dpi_scale_trans)
            ax.scatter(x, y, size, style.INK, transform=aside, **look)
    if any(duty.is_open for duty in view.duties):
        ax.scatter([], [], 55, "white", marker="X", ec=style.INK, label="End of an open route")
    if any(duty.is_under_way for duty in view.duties):
        ax.scatter([], [], 150, style.INK, label="A vehicle under way", **_VAN_LOOK)
    if view.left_out:
        x, y = points(place for place, _ in view.left_out).T
        ax.scatter(x, y, 25, style.BAD, marker="x", zorder=3, label="Not served")
    for site in sites if is_named else ():
        ax.annotate(
            style.short(site.id),
            view.layout.points[site.id],
            xytext=(0, -13 if kind_of(site) == "swap" or site.id in beside else 7),
            textcoords="offset points",
            ha="center",
            fontsize=8.5,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
            **style.LITERAL,
        )
    # Axes that share a range may not change it.
    is_shared = ax in ax.get_shared_x_axes() or ax in ax.get_shared_y_axes()
    ax.set_aspect("equal", adjustable="box" if is_shared else "datalim")
    caption = ["km", *textwrap.wrap(view.layout.caveat, 80)]
    ax.set_xlabel("\n".join(caption), color=style.MUTED, fontsize=8.5)
    style.legend(ax)


def _draw_route(view: View, duty: Duty, ax: Axes, weight: float) -> None:
    lines, look = lines_of(duty, view.layout, view.bends), style.stroke(duty.vehicle, weight)
    for line in lines:
        # The legs at a depot all overlap, so they are fainter.
        ax.plot(*line.points.T, alpha=0.35 * weight if line.is_at_depot else 1, **look)
    stops = [view.layout.points[v.place.id] for v in duty.visits if v.stop.kind != "depot"]
    x, y = np.reshape(stops, (-1, 2)).T
    ax.scatter(x, y, (2.6 * weight) ** 2, look["color"], zorder=2)
    ax.plot([], [], marker="o", markersize=2.6 * weight, label=style.label(view, duty), **look)
    if duty.is_under_way:
        ax.scatter(x[:1], y[:1], (12 * weight) ** 2, look["color"], **_VAN_LOOK)
    if duty.is_open:
        ax.scatter(x[-1:], y[-1:], (7 * weight) ** 2, look["color"], marker="X", zorder=2)
    if lines and len(view.duties) <= style.MOST_IN_LEGEND:
        ink, disc = PALETTE[shade(duty.vehicle)][1], {"boxstyle": "circle,pad=0.2", "ec": "white"}
        east, north = label_spots(lines)[0]
        words: dict[str, Any] = {"ha": "center", "va": "center", "size": 7, "weight": "bold"}
        ax.text(
            east, north, str(duty.vehicle), color=ink, bbox=disc | {"fc": look["color"]}, **words
        )
