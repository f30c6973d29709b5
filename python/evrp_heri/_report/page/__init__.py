"""The report as one HTML file. It is complete without its scripts, which add the interaction."""

import base64
import hashlib
from functools import cache
from importlib.resources import files

import jinja2

from evrp_heri import _core
from evrp_heri._model.summary import count
from evrp_heri._report.page import shapes, tips
from evrp_heri._report.page.sheet import Sheet
from evrp_heri._report.tiles import Tiles
from evrp_heri._report.view import View, words
from evrp_heri._report.view.duties import PALETTE, is_dashed, kind_of, shade
from evrp_heri._report.view.headlines import headlines_of
from evrp_heri._report.view.margins import margins_of
from evrp_heri._report.view.sites import prices

_STYLES = ("base", "vehicles", "map", "charts", "stops", "days", "phone", "print", "yard")
# Those that the dispatcher's page runs too.
MAP_SCRIPTS = ("selection", "tooltip", "viewport", "tiles", "labels", "gestures", "map", "days")
_SCRIPTS = (*MAP_SCRIPTS, "scrolling", "printing")
# A notebook saves every cell's output in its own file.
_MOST_PLACES_IN_A_CELL = 1500


def page(view: View, *, embedded: bool = False, tiles: Tiles | None = None) -> str:
    script = script_of(_SCRIPTS)
    return _render(
        "report.html",
        view,
        embedded=embedded,
        sheet=Sheet(view, tiles),
        style=style_of(_STYLES),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def notebook_cell(view: View) -> str:
    """The headlines, which survive where frames are stripped, and the report in a frame."""
    fits = len(view.places) <= _MOST_PLACES_IN_A_CELL
    return _render("cell.html", view, report=page(view, embedded=True) if fits else None)


def _render(template: str, view: View, **more: object) -> str:
    found = environment().get_template(template)
    return found.render(view=view, headlines=headlines_of(view), **more)


def script_of(names: tuple[str, ...]) -> str:
    return _joined("scripts", names, "js")


def style_of(names: tuple[str, ...]) -> str:
    shades = (
        f".shade{index} {{ --vehicle: {colour}; --on-vehicle: {ink}; }}\n"
        for index, (colour, ink) in enumerate(PALETTE)
    )
    return "".join(shades) + _joined("styles", names, "css")


def _joined(folder: str, names: tuple[str, ...], suffix: str) -> str:
    root = files(__name__) / folder
    return "\n".join((root / f"{name}.{suffix}").read_text("utf-8") for name in names)


@cache
def environment() -> jinja2.Environment:
    made = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters.update(
        amount=words.amount, capital=words.capital, counted=count, kind=kind_of, shade=shade
    )
    made.globals.update(
        is_dashed=is_dashed,
        margins_of=margins_of,
        prices=prices,
        shapes=shapes,
        tips=tips,
        words=words,
        version=_core.VERSION,
    )
    return made
