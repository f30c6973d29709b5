"""`evrp-heri solve`."""

from pathlib import Path
from typing import Any

import click

from evrp_heri import MipParameters, solve
from evrp_heri._model.instance import Charging
from evrp_heri.cli.mip import clones_option
from evrp_heri.cli.options import (
    FILE,
    instance_options,
    method_option,
    read_instance,
    search_options,
    share,
)
from evrp_heri.cli.outputs import report_option
from evrp_heri.cli.searching import Search


@click.command("solve")
@method_option
@search_options
@report_option
@click.option(
    "--margin", type=share, default=0, help="Leave room for more energy and driving time, as 10%."
)
@click.option(
    "--balance", type=share, help="How much more the plan may cost to even out the days, as 3%."
)
@click.option("--initial", type=FILE, metavar="PLAN", help="Start from this plan, or these routes.")
@click.option(
    "--bound-time",
    type=float,
    metavar="S",
    help="After the search, spend S seconds on a lower bound for the cost.",
)
@click.option(
    "--vroom-out",
    type=FILE,
    metavar="FILE",
    help="Solve VROOM's input by its rules, and write its reply here.",
)
@clones_option
@instance_options
def command(
    instance: Path,
    charging: Charging | None,
    plugs: tuple[str, ...],
    time_limit: float | None,
    out: Path | None,
    reports: tuple[Path, ...],
    clones: int | None,
    vroom_out: Path | None,
    **options: Any,
) -> None:
    """Plan routes and charging for INSTANCE.

    With no limit, the search stops by itself. Ctrl-C ends it early and keeps the best plan.
    """
    if clones is not None:
        if options["method"] != "mip":
            raise click.UsageError("--clones needs --method mip")
        options["parameters"] = MipParameters(clones=clones)
    search = Search(time_limit, out, instance, reports=reports, vroom_out=vroom_out)
    if vroom_out is not None:
        from evrp_heri.cli.vroom import answer

        answer(search, instance, lambda given: read_instance(given, charging, plugs), options)
    problem = read_instance(instance, charging, plugs)
    search.outputs.ensure_possible(problem)
    search.finish(lambda left, show: solve(problem, time_limit=left, on_progress=show, **options))
