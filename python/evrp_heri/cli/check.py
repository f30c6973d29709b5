"""`evrp-heri check`."""

import sys
from pathlib import Path

import click

from evrp_heri import check
from evrp_heri._errors import blaming
from evrp_heri._model.instance import Charging
from evrp_heri.cli import status
from evrp_heri.cli.options import FILE, instance_options, read_instance


@click.command("check")
@instance_options
@click.argument("plan", type=FILE)
def command(instance: Path, plan: Path, charging: Charging | None, plugs: tuple[str, ...]) -> None:
    """List every rule of INSTANCE that PLAN breaks."""
    problem = read_instance(instance, charging, plugs)
    with blaming(plan):
        verdict = check(problem, plan)
    click.echo(verdict.summary())
    sys.exit(status.DONE if verdict.is_legal else status.NOT_MET)
