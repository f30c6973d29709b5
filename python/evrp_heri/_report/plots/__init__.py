"""The report's pictures as matplotlib figures. Nothing here touches pyplot or the rc settings."""

import io

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from evrp_heri._errors import InputError
from evrp_heri._report.plots.charts import draw_battery, draw_convergence, draw_costs
from evrp_heri._report.plots.packs import draw_packs, packs_inches
from evrp_heri._report.plots.power import draw_power
from evrp_heri._report.plots.routes import draw_map
from evrp_heri._report.plots.timeline import draw_stations, height_inches
from evrp_heri._report.view import View
from evrp_heri._validation import nearest, shown

DRAWERS = {
    "map": draw_map,
    "stations": draw_stations,
    "power": draw_power,
    "packs": draw_packs,
    "battery": draw_battery,
    "costs": draw_costs,
    "convergence": draw_convergence,
}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain figure only once pyplot has been used."""
        content = io.BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


def plot(view: View, kind: str, ax: Axes | None) -> Figure:
    if not isinstance(kind, str) or kind not in DRAWERS:
        choices = ", ".join(map(shown, DRAWERS))
        raise InputError(
            f"kind must be one of {choices}, got {shown(kind)}{nearest(kind, DRAWERS)}",
            code="bad-argument",
        )
    if ax is None:
        heights = {"map": 6.5, "stations": height_inches(view), "packs": packs_inches(view)}
        ax = _Figure((9, heights.get(kind, 3.8)), layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, got {shown(ax)}", code="bad-argument")
    DRAWERS[kind](view, ax)
    figure = ax.figure
    # A subfigure's `figure` is the whole one.
    return figure if isinstance(figure, Figure) else figure.figure
