"""`evrp-heri charge`."""

from pathlib import Path
from typing import Any

import click

from evrp_heri import plan_charging
from evrp_heri._errors import blaming
from evrp_heri._io.json import read_json
from evrp_heri._model.instance import Charging
from evrp_heri.cli.options import FILE, instance_options, read_instance, search_options
from evrp_heri.cli.outputs import report_option
from evrp_heri.cli.searching import Search


@click.command("charge")
@search_options
@report_option
@instance_options
@click.argument("routes", type=FILE)
def command(
    instance: Path,
    routes: Path,
    charging: Charging | None,
    plugs: tuple[str, ...],
    time_limit: float | None,
    out: Path | None,
    reports: tuple[Path, ...],
    **options: Any,
) -> None:
    """Plan the charging for another solver's ROUTES.

    ROUTES is a JSON list of routes, each a list of customer ids: [["C1", "C2"], ["C3"]].
    """
    search = Search(time_limit, out, instance, routes, reports=reports)
    problem = read_instance(instance, charging, plugs)
    search.outputs.ensure_possible(problem)
    with blaming(routes):
        given = read_json(routes)
    if isinstance(given, dict) and list(given) == ["routes"]:
        given = given["routes"]
    search.finish(
        lambda left, show: plan_charging(
            problem, given, time_limit=left, on_progress=show, **options
        )
    )
