"""`evrp-heri ocpp`."""

import sys
from pathlib import Path
from typing import Any

import click

from evrp_heri import InputError, Instance, ocpp
from evrp_heri._errors import blaming
from evrp_heri._io.files import ensure_writable, is_among
from evrp_heri._io.json import write_json
from evrp_heri._model.instance import Charging
from evrp_heri._model.summary import count
from evrp_heri._solver.check import legal_plan
from evrp_heri.cli import status
from evrp_heri.cli.options import FILE, instance_options, read_instance


@click.command("ocpp")
@click.option("--out", type=FILE, required=True, metavar="FILE.json", help="Where to write.")
@click.option(
    "--date",
    metavar="YYYY-MM-DD",
    help="The day whose midnight is minute 0, unless INSTANCE has a date.",
)
@click.option(
    "--ocpp-version",
    "version",
    type=click.Choice(["1.6", "2.0.1"]),
    default="1.6",
    show_default=True,
    help="The version that the chargers speak.",
)
@click.option(
    "--unit",
    type=click.Choice(["A", "W"]),
    help="The unit of the limits. [default: A on AC, and W on DC]",
)
@click.option(
    "--connectors",
    type=FILE,
    metavar="FILE.csv",
    help="Your names, in the columns charger, plug, charge_point and connector.",
)
@click.option(
    "--voltage",
    type=float,
    default=230,
    metavar="V",
    help="The voltage of one phase. [default: 230]",
)
@click.option(
    "--phases",
    metavar="[TYPE=]N",
    multiple=True,
    help="On how many phases all vehicles charge, or one type. Repeatable. [default: 3]",
)
@click.option(
    "--stack-level",
    type=int,
    default=0,
    metavar="N",
    help="The profiles' stack level. [default: 0]",
)
@click.option(
    "--max-periods", type=int, metavar="N", help="Merge each schedule down to so many periods."
)
@click.option("--clear", is_flag=True, help="Clear the earlier profiles first, after a replan.")
@instance_options
@click.argument("plan", type=FILE)
def command(
    instance: Path,
    plan: Path,
    out: Path,
    phases: tuple[str, ...],
    charging: Charging | None,
    plugs: tuple[str, ...],
    **settings: Any,
) -> None:
    """Write the charges at depots as OCPP charging profiles.

    FILE.json gets a list of messages, with a SetChargingProfile for each connector. Their times
    need --date and --timezone, unless INSTANCE has them. Those of an incomplete plan are written
    too, with exit status 1.
    """
    if is_among(out, filter(None, [plan, settings["connectors"]])):
        raise InputError(f"--out would overwrite the input file {out}", code="unwritable-file")
    ensure_writable(out)
    problem = read_instance(instance, charging, plugs)
    with blaming(plan):
        verdict = legal_plan(problem, plan)
    messages = ocpp(problem, verdict.plan, phases=_by_type(problem, phases), **settings)
    write_json(out, messages)
    click.echo(f"{count(len(messages), 'message')} written to {out}", err=True)
    if not verdict.is_complete:
        click.echo(f"The plan leaves out {count(len(verdict.missing), 'customer')}.", err=True)
        sys.exit(status.NOT_MET)


def _by_type(instance: Instance, given: tuple[str, ...]) -> dict[str, int]:
    """A named type wins over the general number."""
    general, named = {}, {}
    for text in given:
        name, is_named, number = text.rpartition("=")
        if number not in ("1", "2", "3"):
            raise InputError(f'--phases must be 1, 2 or 3, got "{text}"', code="bad-argument")
        if is_named:
            named[name] = int(number)
        else:
            general = {vehicle.id: int(number) for vehicle in instance.vehicle_types}
    return general | named
