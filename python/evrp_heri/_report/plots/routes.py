"""The map."""

import textwrap
from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from evrp_heri._model.places import Place
from evrp_heri._report.plots import style
from evrp_heri._report.view import View
from evrp_heri._report.view.embedding import Floats
from evrp_heri._report.view.vehicles import kind_of

_SITES = {"charge": ("^", "Charger"), "swap": ("D", "Swap station"), "depot": ("s", "Depot")}
_MOST_NAMED = 15


def draw_map(view: View, ax: Axes) -> None:
    def points(places: Iterable[Place]) -> Floats:
        return np.array([view.layout.points[place.id] for place in places]).reshape(-1, 2)

    style.frame(ax, "Routes")
    weight = 1.3 if len(view.places) <= 600 else 0.6
    is_listed = len(view.vehicles) <= style.MOST_IN_LEGEND
    for vehicle in view.vehicles:
        x, y = points(visit.place for visit in vehicle.visits).T
        look = style.stroke(vehicle.number, weight)
        label = f"Vehicle {vehicle.number}" if is_listed else None
        # The legs at the depot all overlap, so they are fainter.
        ax.plot(x, y, alpha=0.35 * weight, **look)
        ax.plot(x[1:-1], y[1:-1], marker="o", markersize=2.6 * weight, label=label, **look)

    sites = [*view.instance.stations, *view.instance.depots]
    is_named = len(sites) <= _MOST_NAMED
    for kind, (marker, name) in _SITES.items():
        if found := [site for site in sites if kind_of(site) == kind]:
            x, y = points(found).T
            size = 55 if is_named else 36
            ax.scatter(x, y, size, style.INK, marker=marker, ec="white", zorder=3, label=name)
    if view.left_out:
        x, y = points(place for place, _ in view.left_out).T
        ax.scatter(x, y, 25, style.BAD, marker="x", zorder=3, label="Not served")
    for site in sites if is_named else ():
        ax.annotate(
            style.short(site.id),
            view.layout.points[site.id],
            xytext=(0, -13 if kind_of(site) == "swap" else 7),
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
