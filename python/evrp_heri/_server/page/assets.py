"""The page's own files. They hold nobody's data, so they need no token."""

from functools import cache
from importlib.resources import files
from pathlib import PurePath

from starlette.responses import Response

from evrp_heri._report import page
from evrp_heri._server.endpoints import Call, Endpoint
from evrp_heri._server.errors import refusal

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_SHARED_STYLES = ("base", "vehicles", "map", "charts", "days", "yard")
# The report's scripts share one scope, so they are one module here.
_EXPORTS = """
export { all, shown, choose, chosen, showDay, hideTip };
export { map, sheet, readSheet, findCallers, draw, placesAt, isCustomer, svgElement };
"""
# The drawing places its bars by their `style`, from which nothing can be loaded.
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:{tiles}; "
    "style-src 'self'; style-src-attr 'unsafe-inline'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types drawing"
)


@cache
def _assets() -> dict[str, bytes]:
    """A request only picks from these, so it names no path."""
    root = files(__package__)
    own = [*(root / "static").iterdir(), *(root / "example").iterdir()]
    return {file.name: file.read_bytes() for file in own} | {
        "report.css": page.style_of(_SHARED_STYLES).encode(),
        "report.js": (page.script_of(page.MAP_SCRIPTS) + _EXPORTS).encode(),
    }


async def _asset(call: Call) -> Response:
    name, tiles = call.request.path_params.get("name", "index.html"), call.services.settings.tiles
    if name not in _assets():
        raise refusal("not-found", "the page has no such file")
    headers = {"Content-Security-Policy": _POLICY.format(tiles=f" {tiles.origin}" if tiles else "")}
    return Response(_assets()[name], 200, headers, _TYPES.get(PurePath(name).suffix, "text/plain"))


ENDPOINTS = [
    Endpoint("GET", "/", _asset, "The dispatcher's page", gives="text/html", is_public=True),
    Endpoint(
        "GET",
        "/page/static/{name}",
        _asset,
        "A script or a style of the page, or a file of its example",
        gives="text/*",
        is_public=True,
    ),
]
