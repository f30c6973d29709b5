"""`evrp-heri charge`."""

from pathlib import Path
from typing import Any

import click

from evrp_heri import plan_charging
from evrp_heri._model.instance import Charging
from evrp_heri.cli.options import FILE, instance_options, read_instance, search_options
from evrp_heri.cli.outputs import report_option
from evrp_heri.cli.searching import Search


@click.command("charge")
@search_options
@report_option
@click.option(
    "--skip-undrivable",
    is_flag=True,
    help="Plan the routes that can be driven, and name the others.",
)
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

    ROUTES is a plan file, or a JSON list of routes, each a list of ids: [["C1", "C2"], ["C3"]].
    The depot may stand at both ends.
    """
    search = Search(time_limit, out, instance, routes, reports=reports)
    problem = read_instance(instance, charging, plugs)
    search.outputs.ensure_possible(problem)
    search.finish(
        lambda left, show: plan_charging(
            problem, routes, time_limit=left, on_progress=show, **options
        )
    )
