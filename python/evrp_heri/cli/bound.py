"""`evrp-heri bound`."""

import json
import math
import sys
from dataclasses import asdict
from pathlib import Path

import click

from evrp_heri import Bound, bound
from evrp_heri._errors import blaming
from evrp_heri._model.bound import gap_between
from evrp_heri._model.instance import Charging
from evrp_heri._solver.check import legal_plan
from evrp_heri.cli import status
from evrp_heri.cli.options import (
    FILE,
    instance_options,
    read_instance,
    threads_option,
    time_limit_option,
)
from evrp_heri.cli.stopping import Countdown, stopping_at_ctrl_c


@click.command("bound")
@time_limit_option
@threads_option
@click.option("--plan", type=FILE, metavar="PLAN", help="Start from this plan and report its gap.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object.")
@instance_options
def command(
    instance: Path,
    charging: Charging | None,
    plugs: tuple[str, ...],
    time_limit: float | None,
    threads: int | None,
    plan: Path | None,
    as_json: bool,
) -> None:
    """Prove a cost that no complete plan for INSTANCE can undercut.

    With no limit, it stops by itself. Ctrl-C ends it early and prints the bound so far.
    """
    countdown = Countdown(time_limit)
    problem = read_instance(instance, charging, plugs)
    known = None
    if plan is not None:
        with blaming(plan):
            known = legal_plan(problem, plan)
    with stopping_at_ctrl_c() as interrupted:
        initial = None if known is None else known.plan
        found = bound(problem, time_limit=countdown.left(), threads=threads, initial=initial)

    cost = known.cost if known is not None and known.is_complete else None
    click.echo(_as_json(found, cost) if as_json else _as_text(found, cost))
    if interrupted.is_set():
        click.echo("Interrupted: this is the bound so far.", err=True)
        sys.exit(status.INTERRUPTED)
    sys.exit(status.DONE if math.isfinite(found.lower_bound) else status.NOT_MET)


def _as_json(found: Bound, cost: float | None) -> str:
    # JSON has no infinity; the largest number keeps comparisons with a cost true.
    fields = asdict(found) | {
        "lower_bound": min(found.lower_bound, sys.float_info.max),
        "is_infeasible": math.isinf(found.lower_bound),
    }
    if cost is not None:
        fields |= {"cost": cost, "gap": gap_between(found, cost)}
    return json.dumps(fields, allow_nan=False)


def _as_text(found: Bound, cost: float | None) -> str:
    if math.isinf(found.lower_bound):
        lines = ["Bound       no plan serves every required customer"]
    else:
        lines = [f"Bound       {found.lower_bound:,.2f}"]
    if cost is not None:
        lines.append(f"Plan        {cost:,.2f} (gap {100 * gap_between(found, cost):.2f} %)")
    outlook = "more time would not raise it" if found.is_final else "more time may raise it"
    return "\n".join([*lines, f"Time        {found.seconds:.2f} s; {outlook}"])
