"""`evrp-heri convert`."""

from pathlib import Path

import click

from evrp_heri._model.instance import Charging
from evrp_heri.cli.options import FILE, instance_options, read_instance


@click.command("convert")
@click.option("--out", type=FILE, required=True, metavar="INSTANCE.json", help="Where to write.")
@instance_options
def command(instance: Path, out: Path, charging: Charging | None, plugs: tuple[str, ...]) -> None:
    """Write INSTANCE, in any supported format, as JSON."""
    read_instance(instance, charging, plugs).write(out)
    click.echo(f"Instance written to {out}", err=True)
