"""`evrp-heri report`."""

import sys
from pathlib import Path

import click

from evrp_heri import check
from evrp_heri._errors import blaming
from evrp_heri._model.instance import Charging
from evrp_heri.cli import status
from evrp_heri.cli.options import FILE, instance_options, read_instance
from evrp_heri.cli.outputs import KINDS_HELP, Outputs, report_extras


@click.command("report")
@click.option("--out", type=FILE, multiple=True, metavar="FILE", help=f"Write {KINDS_HELP}")
@report_extras
@instance_options
@click.argument("plan", type=FILE)
def command(
    instance: Path,
    plan: Path,
    out: tuple[Path, ...],
    charging: Charging | None,
    plugs: tuple[str, ...],
) -> None:
    """Write PLAN as a report, a picture or a table of stops.

    A plan that is incomplete or breaks a rule is written too, with exit status 1.
    """
    outputs = Outputs("--out", out)
    if not outputs.has_reports:
        raise click.UsageError("Missing option '--out'.")
    problem = read_instance(instance, charging, plugs)
    outputs.ensure_possible(problem)
    with blaming(plan):
        verdict = check(problem, plan)
    outputs.deliver(verdict)
    sys.exit(status.DONE if verdict.is_legal and verdict.is_complete else status.NOT_MET)
