"""`evrp-heri move`."""

import sys
from pathlib import Path
from typing import Any

import click

from evrp_heri import InputError, RouteChange
from evrp_heri._model.instance import Charging
from evrp_heri.cli import status
from evrp_heri.cli.dispatching import live_options, opened, target_of
from evrp_heri.cli.options import FILE
from evrp_heri.cli.outputs import ensure_free


@click.command("move")
@click.option(
    "--customer",
    required=True,
    metavar="ID",
    help="The customer to move, with its partner if it has one.",
)
@click.option("--out", type=FILE, metavar="FILE", help="Write the plan, or the live plan, here.")
@live_options
def command(
    instance: Path,
    plan: Path | None,
    charging: Charging | None,
    plugs: tuple[str, ...],
    customer: str,
    out: Path | None,
    **target: Any,
) -> None:
    """Move one customer of PLAN, and nobody else.

    Without PLAN, INSTANCE is a saved live plan. The exit status is 1 if a rule forbids the move.
    """
    if out is not None:
        ensure_free("--out", out, [instance] if plan is None else [instance, plan])
    live = opened(instance, plan, charging, plugs)
    try:
        edit = live.move(customer, **target_of(live, **target))
    except InputError as error:
        if error.code != "refused-edit":
            raise
        click.echo(f"Error: {error}", err=True)
        sys.exit(status.NOT_MET)
    if out is not None:
        (live if plan is None else live.plan).write(out)
        click.echo(f"{'Live plan' if plan is None else 'Plan'} written to {out}", err=True)
    click.echo(
        "\n".join([f"Cost {edit.cost:,.2f} ({edit.extra_cost:+,.2f})", *map(_line, edit.routes)])
    )


def _line(change: RouteChange) -> str:
    name = f"route {((change.previous if change.route is None else change.route) or 0) + 1}"
    parts = [
        f"{verb} {', '.join(ids)}"
        for verb, ids in (("loses", change.lost), ("gains", change.gained))
        if ids
    ]
    if change.route is None:
        name, parts = f"the former {name}", [*parts, "stays at home"]
    elif change.previous is None:
        name = f"the new {name}"
    what = " and ".join(parts) or "is planned anew"
    return f"  {name} ({change.vehicle_type}) {what}: {change.extra_cost:+,.2f}"
