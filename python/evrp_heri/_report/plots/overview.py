"""All the pictures on one sheet."""

import io

from matplotlib.figure import Figure

from evrp_heri._report.plots import DRAWERS, style
from evrp_heri._report.plots.packs import packs_inches
from evrp_heri._report.plots.timeline import height_inches
from evrp_heri._report.view import View
from evrp_heri._report.view.headlines import headlines_of
from evrp_heri._report.view.words import capital


def overview(view: View, file_format: str) -> bytes:
    rows = {
        ("map",): 6.0,
        ("stations",): height_inches(view) * view.has_batteries,
        ("power",): 3.4 * bool(view.sites),
        ("packs",): packs_inches(view) * bool(view.stocks),
        ("battery",): 3.2 * view.has_batteries,
        ("costs", *["convergence"] * bool(view.convergence)): 2.6,
    }
    heights = [1.0, *filter(None, rows.values())]
    figure = Figure((11, sum(heights)), layout="constrained")
    top, *strips = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]

    is_sound = not view.faults and view.checked.is_complete
    figures = "     ".join(f"{line.name}: {line.value}" for line in headlines_of(view))
    top.text(0.01, 0.62, style.short(view.title, 70), size=16, weight="bold", **style.LITERAL)
    status = ": ".join(filter(None, [capital(view.dates), view.status]))
    top.text(0.01, 0.36, status, weight="bold", color=style.MUTED if is_sound else style.BAD)
    top.text(0.01, 0.14, figures, size=min(9, 1350 / len(figures)), color=style.MUTED)
    for strip, kinds in zip(strips, filter(rows.get, rows), strict=True):
        for kind, ax in zip(kinds, strip.subplots(1, len(kinds), squeeze=False)[0], strict=True):
            DRAWERS[kind](view, ax)

    content = io.BytesIO()
    figure.savefig(content, format=file_format, dpi=130)
    return content.getvalue()
