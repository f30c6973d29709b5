"""`evrp-heri replan`."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from evrp_heri import Dispatch, InputError, Result, Verdict
from evrp_heri._errors import blaming
from evrp_heri._io.files import noting_reads
from evrp_heri._model.changes import EVERY_VEHICLE, Changes
from evrp_heri._model.instance import Charging
from evrp_heri._model.origin import marked, origin_of
from evrp_heri._solver.replan.news import changes_to
from evrp_heri._solver.run import OnProgress, Run
from evrp_heri.cli.options import (
    FILE,
    instance_options,
    protect,
    read_instance,
    reading_options,
    search_options,
)
from evrp_heri.cli.outputs import report_option
from evrp_heri.cli.searching import Search
from evrp_heri.formats._options import Options

_FIGURES = ("level_kwh", "reserve_kwh", "delay_min", "overtime_min")
_FLAGS = (
    *("add", "add_vehicles", "cancel", "done", "not_done", "close", "broken_down", "position"),
    *(*_FIGURES, "stranded_goods", "transfer_min"),
)


@click.command("replan")
@click.option("--at", required=True, metavar="TIME", help="The present moment, as 12:00.")
@click.option("--changes", type=FILE, metavar="FILE", help="What has happened, in TOML or JSON.")
@click.option("--add", type=FILE, metavar="FILE", help="A table of new orders.")
@click.option("--add-vehicles", type=FILE, metavar="FILE", help="A table of further vehicles.")
@click.option(
    "--cancel", multiple=True, metavar="ID", help="A customer who is not to be served. Repeatable."
)
@click.option(
    "--done",
    multiple=True,
    metavar="ID",
    help="A customer who is served, even if PLAN has that later. Repeatable.",
)
@click.option(
    "--not-done",
    multiple=True,
    metavar="ID",
    help="A customer who is not served, though PLAN has that earlier. Repeatable.",
)
@click.option("--close", multiple=True, metavar="ID", help="A station that is out. Repeatable.")
@click.option(
    "--position",
    multiple=True,
    metavar="VEHICLE=PLACE",
    help="Where a vehicle is: a place's id, or LAT,LON. Repeatable.",
)
@click.option(
    "--level-kwh",
    multiple=True,
    metavar="VEHICLE=KWH",
    help="A vehicle's battery level now. Repeatable.",
)
@click.option(
    "--reserve-kwh",
    multiple=True,
    metavar="VEHICLE=KWH",
    help="A vehicle's reserve from now on. Repeatable.",
)
@click.option(
    "--delay-min",
    multiple=True,
    metavar="VEHICLE=MIN",
    help="How much later than planned a vehicle goes on. Repeatable.",
)
@click.option(
    "--overtime-min",
    multiple=True,
    metavar="[VEHICLE=]MIN",
    help="By how much a vehicle on the road may pass its shift, in order to finish. Repeatable.",
)
@click.option(
    "--broken-down",
    multiple=True,
    metavar="VEHICLE",
    help="A vehicle that goes no further. Repeatable.",
)
@click.option(
    "--stranded-goods",
    type=click.Choice(["stay", "fetch", "resend"]),
    help="Goods on a vehicle that goes no further stay on it, are fetched by others, or are sent "
    "again from a depot.  [default: stay]",
)
@click.option(
    "--transfer-min",
    type=float,
    metavar="MIN",
    help="The time to hand over each order that is fetched.",
)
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
    reading = Options(**reading_options())
    if instance.suffix.lower() == ".json" and (
        changes or options["add"] or options["add_vehicles"]
    ):
        # The instance has no columns, so these are for the tables that are added.
        click.get_current_context().params.update(columns=(), codes=(), defaults=())
    problem = read_instance(instance, charging, plugs)
    search.outputs.ensure_possible(problem)
    with blaming(plan):
        live = Dispatch(problem, plan)
    with noting_reads() as tables:
        news = _merged(
            live.snapshot(), changes, {name: options.pop(name) for name in _FLAGS}, reading
        )
    protect(tables, but=("changes", "add", "add_vehicles"))

    def find(left: float | None, show: OnProgress | None) -> Result:
        return live._advance(at, news, Run(show, time_limit=left, **options), move_cost)

    search.finish(find)


def _merged(old: Verdict, file: Path | None, flags: dict[str, Any], options: Options) -> Changes:
    """A flag adds to the file, and wins over it."""
    given = {name: value for name, value in flags.items() if value not in (None, ())}
    given |= {name: _by_vehicle(name, flags[name]) for name in (*_FIGURES, "position")}
    filed, more = changes_to(old, file or {}, options), changes_to(old, given, options)

    def both(name: str) -> Any:
        first, second = getattr(filed, name), getattr(more, name)
        if isinstance(first, Mapping):
            return {**first, **second}
        return first + second if isinstance(first, tuple) else second

    return marked(replace(filed, **{name: both(name) for name in given}), origin_of(filed))


def _by_vehicle(name: str, texts: tuple[str, ...]) -> dict[str, float | str]:
    values: dict[str, float | str] = {}
    for text in texts:
        vehicle, _, value = text.rpartition("=")
        try:
            values[vehicle] = value if name == "position" else float(value)
        except ValueError:
            value = ""
        if not value or (vehicle == EVERY_VEHICLE and name != "overtime_min"):
            form = "PLACE" if name == "position" else "NUMBER"
            raise InputError(
                f'--{name.replace("_", "-")} must be VEHICLE={form}, got "{text}"',
                code="bad-argument",
            )
    return values
