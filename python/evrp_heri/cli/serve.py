"""`evrp-heri serve`."""

import os
from functools import partial
from pathlib import Path
from typing import Any

import click

from evrp_heri import _core
from evrp_heri._extras import require
from evrp_heri._report.tiles import tiles_from
from evrp_heri._server.settings import Settings
from evrp_heri._validation.rules import MOST_THREADS
from evrp_heri.cli.options import reading_options
from evrp_heri.formats._matrices.asking import road_source
from evrp_heri.formats._options import Options

_option = partial(click.option, show_default=True)
_INPUT = click.Path(exists=True, dir_okay=False, resolve_path=True, path_type=Path)


def _positive(text: str) -> float:
    """`click.FloatRange` lets NaN through."""
    if not 0 < (number := float(text)) <= 1e9:
        raise ValueError(f"must be above 0 and at most 1e9, got {text}")
    return number


@click.command("serve")
@_option(
    "--host",
    default="127.0.0.1",
    metavar="H",
    help="The address to listen on. Any but a loopback address needs a token.",
)
@_option(
    "--port",
    default=3000,
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The port to listen on; 0 takes a free one.",
)
@_option(
    "--token",
    envvar="EVRP_HERI_TOKEN",
    show_envvar=True,
    metavar="TEXT",
    help="What callers must send as their Authorization.",
)
@_option(
    "--allow-host",
    "allow_hosts",
    multiple=True,
    metavar="NAME",
    help="A name by which the server is called. Repeatable.",
)
@_option(
    "--allow-origin",
    "allow_origins",
    multiple=True,
    metavar="URL",
    help="A site whose pages may call it, as https://example.com. Repeatable.",
)
@_option("--osrm", metavar="URL", help="Your OSRM server, which gives the roads.")
@_option("--map", type=_INPUT, metavar="FILE", help="An OpenStreetMap file that gives the roads.")
@_option(
    "--profile", "profiles", multiple=True, metavar="NAME=ROADS", help="As for solve. Repeatable."
)
@_option("--fleet", type=_INPUT, metavar="FILE", help="Batteries for VROOM's vehicles, and roads.")
@_option("--stations", type=_INPUT, metavar="FILE", help="Chargers for VROOM's requests.")
@_option("--tiles", metavar="URL", help="A base map for the page, with {z}, {x} and {y}.")
@_option("--attribution", metavar="TEXT", help="Whom the base map is to credit.")
@_option(
    "--database",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Keeps jobs and live plans.  [default: one for each port, in the user's folder]",
)
@_option(
    "--keep-days",
    default=7.0,
    type=_positive,
    metavar="N",
    help="How long a job is kept after it has ended.",
)
@_option(
    "--max-body", default=64.0, type=_positive, metavar="MIB", help="The largest request, in MiB."
)
@_option(
    "--max-time", default=600.0, type=_positive, metavar="S", help="The longest search, in seconds."
)
@_option(
    "--threads",
    type=click.IntRange(1, MOST_THREADS),
    metavar="N",
    help="The most threads of a search.  [default: the cores over --jobs]",
)
@_option(
    "--jobs",
    default=2,
    type=click.IntRange(1, 256),
    metavar="N",
    help="How many searches run at once.",
)
@_option(
    "--queue",
    default=32,
    type=click.IntRange(0),
    metavar="N",
    help="How many more searches may wait.",
)
def command(
    osrm: str | None,
    map: Path | None,
    profiles: tuple[str, ...],
    max_body: float,
    threads: int | None,
    **plain: Any,
) -> None:
    """Answer over HTTP: VROOM's protocol, an API for jobs and live plans, and a page."""
    for module in ("starlette", "uvicorn"):
        require(module, "serve")
    from evrp_heri._server.running import serve
    from evrp_heri.formats._tables.fleet import Fleet

    share = min(max(_core.available_cores() // plain["jobs"], 1), MOST_THREADS)
    asked = Options(osrm=osrm, map=map, profiles=reading_options()["profiles"])
    roads = road_source(asked, Fleet(plain["fleet"] or {}).roads)
    # The workers have no use for it.
    os.environ.pop("EVRP_HERI_TOKEN", None)
    plain["tiles"] = tiles_from(plain["tiles"], plain.pop("attribution"))
    settings = Settings(
        roads=roads, max_body=int(max_body * 2**20), threads=threads or share, **plain
    )
    serve(settings, partial(click.echo, err=True))
