"""Options that several commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from evrp_heri import InputError, Instance
from evrp_heri._arguments import as_instance
from evrp_heri._model.instance import Charging

FILE = click.Path(path_type=Path, readable=False)

_Command = Callable[..., Any]


def _together(*decorators: Callable[[_Command], _Command]) -> Callable[[_Command], _Command]:
    def decorate(command: _Command) -> _Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


override_options = _together(
    click.option(
        "--charging", type=click.Choice(["partial", "full"]), help="Override the charging policy."
    ),
    click.option(
        "--plugs",
        metavar="[ID=]N",
        multiple=True,
        help="Override the plugs of every charger, or of one station. N may be 'unlimited'. "
        "Repeatable.",
    ),
)

instance_options = _together(click.argument("instance", type=FILE), override_options)

search_options = _together(
    click.option("--time-limit", type=float, metavar="S", help="Seconds, reading included."),
    click.option("--max-iterations", type=int, metavar="N", help="Over all threads."),
    click.option("--seed", type=int, default=0, metavar="N", help="[default: 0]"),
    click.option("--threads", type=int, metavar="N", help="[default: all cores]"),
    click.option("--out", type=FILE, metavar="PLAN", help="Write the plan here, as JSON."),
)


def read_instance(
    source: Instance | Path, charging: Charging | None, plugs: tuple[str, ...]
) -> Instance:
    """Reads the instance and applies the overrides; a named station wins over the general count."""
    every_charger, by_id = None, {}
    for text in plugs:
        name, is_named, count = text.rpartition("=")
        if is_named:
            by_id[name] = _plug_count(count)
        else:
            every_charger = _plug_count(count)
    instance = as_instance(source)
    if charging is not None or every_charger is not None:
        instance = instance.with_overrides(charging=charging, plugs=every_charger)
    return instance.with_overrides(plugs=by_id) if by_id else instance


def _plug_count(text: str) -> float:
    if text == "unlimited":
        return math.inf
    if not text.isdecimal():
        raise InputError(f'--plugs must be a whole number from 0 or "unlimited", got "{text}"')
    return float(text)
