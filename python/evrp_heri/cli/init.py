"""`evrp-heri init`."""

import os
import shlex
import subprocess
from importlib import resources
from pathlib import Path

import click

from evrp_heri._errors import InputError
from evrp_heri._io.drafts import all_or_none
from evrp_heri._io.files import write_bytes
from evrp_heri.cli.options import FILE


@click.command("init")
@click.argument("folder", type=FILE, default=".")
def command(folder: Path) -> None:
    """Write a places.csv and a fleet.toml to start from.

    They go in FOLDER, or in the current one.
    """
    places, fleet = folder / "places.csv", folder / "fleet.toml"
    if taken := [path for path in (places, fleet) if os.path.lexists(path)]:
        raise InputError(
            *(f"{path} already exists; name another folder" for path in taken),
            code="unwritable-file",
        )
    folder.mkdir(parents=True, exist_ok=True)
    starter = resources.files("evrp_heri.cli") / "starter"
    with all_or_none():
        for path in (places, fleet):
            write_bytes(path, (starter / path.name).read_bytes())
    click.echo(f"Wrote {places} and {fleet}. Put in your own stops and vans, then run:", err=True)
    words = ["evrp-heri", "solve", places, "--fleet", fleet, "--report", folder / "plan.html"]
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    click.echo(join(list(map(str, words))))
