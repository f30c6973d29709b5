"""`evrp-heri convert`."""

from pathlib import Path

import click

from evrp_heri import adapt_central
from evrp_heri._model.instance import Charging
from evrp_heri.cli.options import FILE, instance_options, read_instance


@click.command("convert")
@click.option("--out", type=FILE, required=True, metavar="INSTANCE.json", help="Where to write.")
@instance_options
@click.option(
    "--adapt-central",
    "adapt",
    is_flag=True,
    help="Adapt an original CENTRAL file as the paper does.",
)
@click.option(
    "--seed", type=int, metavar="N", help="Places the swap station of --adapt-central. [default: 0]"
)
def command(
    instance: Path,
    out: Path,
    charging: Charging | None,
    plugs: tuple[str, ...],
    adapt: bool,
    seed: int | None,
) -> None:
    """Write INSTANCE, in any supported format, as JSON."""
    if seed is not None and not adapt:
        raise click.UsageError("--seed needs --adapt-central")
    source = adapt_central(read_instance(instance, None, ()), seed=seed or 0) if adapt else instance
    read_instance(source, charging, plugs).write(out)
    click.echo(f"Instance written to {out}", err=True)
