"""`evrp-heri generate`."""

from pathlib import Path

import click

from evrp_heri._generator import KINDS, Kind, generate
from evrp_heri._io.files import ensure_writable
from evrp_heri.cli.options import FILE, seed_option


@click.command("generate")
@click.argument("kind", type=click.Choice(KINDS))
@click.option(
    "--customers",
    type=int,
    metavar="N",
    help="How many customers. [default: 25, or 100 for congested]",
)
@click.option(
    "--stations",
    type=int,
    metavar="N",
    help="How many stations a city or a region has. [default: by size]",
)
@click.option(
    "--van-by-van", is_flag=True, help="Give each van of a city its own charge and shift."
)
@seed_option
@click.option("--out", type=FILE, required=True, metavar="INSTANCE.json", help="Where to write.")
def command(
    kind: Kind, customers: int | None, stations: int | None, van_by_van: bool, seed: int, out: Path
) -> None:
    """Write a random instance.

    \b
    central     the paper's kind: a far depot, one charger and one swap station
    city        an ordinary day: van models, depots, wages, windows, few plugs
    congested   like central, with too few and too slow plugs
    delivery    a morning by latitude and longitude, with windows and two types of van
    every-rule  a city with reloading, pickups, pairs, skills, breaks and open ends
    region      towns around a depot, each with a station of limited capacity
    scarce      trucks and vans in far valleys, on unlike stations with few packs and plugs
    week        five days of orders, for vans that are plugged in each evening
    yard        named vans that charge overnight at the depot, on a small connection
    """
    ensure_writable(out)
    if customers is None:
        # A handful of vans can share one plug without a queue.
        customers = 100 if kind == "congested" else 25
    generate(kind, customers, stations=stations, seed=seed, van_by_van=van_by_van).write(out)
    click.echo(f"Instance written to {out}", err=True)
