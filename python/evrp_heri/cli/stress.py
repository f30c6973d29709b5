"""`evrp-heri stress`."""

import json
import math
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from evrp_heri import stress
from evrp_heri._errors import blaming
from evrp_heri._model.instance import Charging
from evrp_heri._solver.check import legal_plan
from evrp_heri.cli.options import FILE, instance_options, read_instance, seed_option, share


@click.command("stress")
@click.option("--consumption", type=share, default=0, help="So much more energy, as 10% or 0.1.")
@click.option("--driving", type=share, default=0, help="So much more time on the road.")
@click.option("--service", type=share, default=0, help="So much more time at each stop.")
@click.option(
    "--close", "closed", multiple=True, metavar="ID", help="A station that is out. Repeatable."
)
@click.option(
    "--days",
    "given_days",
    multiple=True,
    metavar="N|DAYS",
    help="Replay N random days around that scenario. Dates or weekdays are those to plan, as for "
    "solve. Repeatable, for both.",
)
@click.option("--spread", type=share, help="How far those days scatter.  [default: 10%]")
@click.option("--outage", type=share, help="The chance that a station is out.  [default: 0]")
@seed_option
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object.")
@instance_options
@click.argument("plan", type=FILE)
def command(
    instance: Path,
    plan: Path,
    charging: Charging | None,
    plugs: tuple[str, ...],
    as_json: bool,
    given_days: tuple[str, ...],
    **scenario: Any,
) -> None:
    """Show how much PLAN can take: more consumption, slower roads, or a station out.

    With no scenario given, it replays 1,000 random days.
    """
    scenario["days"] = None
    for text in given_days:
        if re.fullmatch(r"\s*[-+]?\d{1,18}\s*", text):
            scenario["days"] = int(text)
        else:
            click.get_current_context().params["days"] = text
    problem = read_instance(instance, charging, plugs)
    with blaming(plan):
        legal = legal_plan(problem, plan).plan
    is_given = any(scenario[name] for name in ("consumption", "driving", "service", "closed"))
    if scenario["days"] is None and not is_given:
        scenario["days"] = 1000
    found = stress(problem, legal, **scenario)
    click.echo(json.dumps(asdict(found, dict_factory=_finite)) if as_json else found.summary())


# Its own `--days` stands in for that of the instance.
command.params = [option for option in command.params if option.name != "days"]


def _finite(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON has no infinity, so a margin without a limit is `null`."""
    return {name: None if value == math.inf else value for name, value in fields}
