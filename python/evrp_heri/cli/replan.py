"""`evrp-heri replan`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from evrp_heri import InputError, Result, Verdict
from evrp_heri._errors import blaming
from evrp_heri._model.changes import Changes
from evrp_heri._model.instance import Charging
from evrp_heri._model.origin import marked, origin_of
from evrp_heri._solver.check import legal_plan
from evrp_heri._solver.replan import changes_to, replanned
from evrp_heri._solver.run import OnProgress, Run
from evrp_heri.cli.options import FILE, instance_options, read_instance, search_options
from evrp_heri.cli.outputs import report_option
from evrp_heri.cli.searching import Search
from evrp_heri.formats._changes import BY_NAME

_FLAGS = ("cancel", "close", "broken_down", "level_kwh", "reserve_kwh", "delay_min")


@click.command("replan")
@click.option("--at", required=True, metavar="TIME", help="The present moment, as 12:00.")
@click.option("--changes", type=FILE, metavar="FILE", help="What has happened, in TOML or JSON.")
@click.option("--cancel", multiple=True, metavar="ID", help="A customer. Repeatable.")
@click.option("--close", multiple=True, metavar="ID", help="A station. Repeatable.")
@click.option("--broken-down", multiple=True, metavar="VEHICLE", help="Repeatable.")
@click.option("--level-kwh", multiple=True, metavar="VEHICLE=KWH", help="Its battery. Repeatable.")
@click.option("--reserve-kwh", multiple=True, metavar="VEHICLE=KWH", help="From now. Repeatable.")
@click.option("--delay-min", multiple=True, metavar="VEHICLE=MIN", help="Repeatable.")
@click.option(
    "--move-cost",
    type=float,
    metavar="COST",
    help="What it must save to give a customer to another vehicle.  "
    "[default: a tenth of the cost for each customer]",
)
@search_options
@click.option("--instance-out", type=FILE, metavar="FILE", help="Write the rest of the day here.")
@report_option
@instance_options
@click.argument("plan", type=FILE)
def command(
    instance: Path,
    plan: Path,
    charging: Charging | None,
    plugs: tuple[str, ...],
    at: str,
    changes: Path | None,
    move_cost: float | None,
    time_limit: float | None,
    out: Path | None,
    instance_out: Path | None,
    reports: tuple[Path, ...],
    **options: Any,
) -> None:
    """Plan the rest of the day anew, when PLAN has been followed until now.

    A VEHICLE is the id of its type, or the number of its route. The new plan belongs to the
    instance of --instance-out, with which it can be checked, reported and replanned again.
    """
    inputs = [instance, plan, *([changes] if changes else [])]
    search = Search(time_limit, out, *inputs, reports=reports, instance_out=instance_out)
    problem = read_instance(instance, charging, plugs)
    search.outputs.ensure_possible(problem)
    with blaming(plan):
        old = legal_plan(problem, plan)
    news = _merged(old, changes, {name: options.pop(name) for name in _FLAGS})

    def find(left: float | None, show: OnProgress | None) -> Result:
        return replanned(Run(show, time_limit=left, **options), old, at, news, move_cost)

    search.finish(find)


def _merged(old: Verdict, file: Path | None, flags: dict[str, tuple[str, ...]]) -> Changes:
    """A flag adds to the file, and wins over it."""
    given = {n: _figures(n, texts) if n in BY_NAME else texts for n, texts in flags.items()}
    filed, more = changes_to(old, file or {}), changes_to(old, given)
    both = {name: (getattr(filed, name), getattr(more, name)) for name in flags}
    merged = replace(filed, **{n: a | b if n in BY_NAME else a + b for n, (a, b) in both.items()})
    return marked(merged, origin_of(filed))


def _figures(name: str, texts: tuple[str, ...]) -> dict[str, float]:
    figures = {}
    for text in texts:
        vehicle, _, number = text.rpartition("=")
        try:
            figures[vehicle] = float(number)
        except ValueError:
            vehicle = ""
        if not vehicle:
            raise InputError(
                f'--{name.replace("_", "-")} must be VEHICLE=NUMBER, got "{text}"',
                code="bad-argument",
            )
    return figures
