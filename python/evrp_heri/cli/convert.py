"""`evrp-heri convert`."""

from pathlib import Path

import click

from evrp_heri import InputError, adapt_central
from evrp_heri._io.files import ensure_writable, noting_reads
from evrp_heri._model.instance import Charging
from evrp_heri.cli.options import FILE, instance_options, read_instance
from evrp_heri.cli.outputs import ensure_free


@click.command("convert")
@click.option(
    "--out", type=FILE, required=True, metavar="FILE", help="A .json file, or a .csv table."
)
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
    """Write INSTANCE, in any supported format, as JSON.

    For NAME.csv, the places go there and the rest to NAME.fleet.json.
    """
    if out.suffix.lower() in (".tsv", ".xlsx", ".xlsm"):
        raise InputError(
            f"{out}: an instance is written as .json, or as a table in .csv", code="unknown-format"
        )
    if seed is not None and not adapt:
        raise click.UsageError("--seed needs --adapt-central")
    ensure_writable(out)
    with noting_reads() as inputs:
        given = read_instance(instance, None, ())
    problem = read_instance(
        adapt_central(given, seed=seed or 0) if adapt else given, charging, plugs
    )
    if out.suffix.lower() != ".csv":
        problem.write(out)
        click.echo(f"Instance written to {out}", err=True)
        return
    from evrp_heri.formats._tables.writer import fleet_path, write_table

    for path in (out, fleet_path(out)):
        ensure_free("--out", path, inputs)
    write_table(problem, out)
    click.echo(f"Places written to {out}, and the rest to {fleet_path(out)}", err=True)
