"""`evrp-heri tomorrow`."""

from pathlib import Path

import click

from evrp_heri._errors import blaming
from evrp_heri._model.instance import Charging
from evrp_heri._solver.check import legal_plan
from evrp_heri.cli.options import FILE, instance_options, read_instance
from evrp_heri.cli.outputs import ensure_free


@click.command("tomorrow")
@click.option("--out", type=FILE, required=True, metavar="FILE", help="A .csv, .tsv or .xlsx file.")
@instance_options
@click.argument("plan", type=FILE)
def command(
    instance: Path, plan: Path, out: Path, charging: Charging | None, plugs: tuple[str, ...]
) -> None:
    """Write the vehicles with the levels that PLAN brings home, for the next day's --vehicles.

    The rest of their table stays as it is.
    """
    ensure_free("--out", out, [plan])
    problem = read_instance(instance, charging, plugs)
    with blaming(plan):
        verdict = legal_plan(problem, plan)
    with blaming(out):
        verdict.write_tomorrow(out)
    click.echo(f"Vehicles written to {out}", err=True)
