"""`evrp-heri batch`."""

from typing import Any

import click

from evrp_heri.cli.options import method_option
from evrp_heri.cli.studying import run, study_options


@click.command("batch")
@method_option
@study_options
def command(**options: Any) -> None:
    """Solve many instances side by side.

    One that fails is a row with its error, and the others go on.
    """
    run("batch", **options)
