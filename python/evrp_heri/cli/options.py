"""Options that several commands share."""

import dataclasses
import functools
import math
import os
import re
import warnings
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from evrp_heri import InputError, Instance, read
from evrp_heri._errors import InputWarning, listening
from evrp_heri._io.files import FilePath, is_among, noting_reads
from evrp_heri._model.instance import Charging
from evrp_heri._solve import METHODS
from evrp_heri.cli.progress import Bar
from evrp_heri.formats._options import Options

FILE = click.Path(path_type=Path, readable=False)

_Command = Callable[..., Any]
_OF_READ = tuple(field.name for field in dataclasses.fields(Options))
_INPUTS = ("fleet", "vehicles", "stations", "map")


def share(value: object) -> float:
    """`10%` or `0.1`."""
    text = str(value).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        raise click.BadParameter(f'must be a share such as 10% or 0.1, got "{text}"') from None
    if text.endswith("%"):
        return number / 100
    if abs(number) > 1:
        raise click.BadParameter(f"write {text}% if that is meant")
    return number


def together(*decorators: Callable[[_Command], _Command]) -> Callable[[_Command], _Command]:
    def decorate(command: _Command) -> _Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _reading(command: _Command) -> _Command:
    """Shows warnings as plain lines, and leaves the options of `read` to `read_instance`."""

    @functools.wraps(command)
    def run(*arguments: Any, **options: Any) -> Any:
        options = {name: value for name, value in options.items() if name not in _OF_READ}
        tell = functools.partial(click.echo, err=True)
        with warnings.catch_warnings(), closing(Bar()) as bar, listening(tell, bar.show):
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda text, *_, **__: click.echo(f"Warning: {text}", err=True)
            return command(*arguments, **options)

    return run


override_options = together(
    _reading,
    click.option(
        "--fleet",
        type=FILE,
        metavar="FILE",
        help="A TOML or JSON file with the vehicle types and travel for a table of places.",
    ),
    click.option("--vehicles", type=FILE, metavar="FILE", help="A table with one vehicle a row."),
    click.option(
        "--stations", type=FILE, metavar="FILE", help="A table of chargers and swap stations."
    ),
    click.option(
        "--depot",
        metavar="LAT,LON",
        help="The depot, for a table that has none: its position, or the id of a row.",
    ),
    click.option(
        "--osrm",
        metavar="URL",
        help="Your OSRM server, which is sent the positions and gives the roads.",
    ),
    click.option(
        "--map",
        type=FILE,
        metavar="FILE",
        help="An OpenStreetMap file, as region.osm.pbf, which gives the roads with no server.",
    ),
    click.option(
        "--profile",
        "profiles",
        metavar="NAME=ROADS",
        multiple=True,
        help="The roads of vehicles with this profile: an OSRM server's URL, or for --map a .lua "
        "file, car, bicycle or foot. Repeatable.",
    ),
    click.option("--sheet", metavar="NAME", help="The workbook's sheet that holds the places."),
    click.option(
        "--rounding",
        type=click.Choice(["none", "nearest", "dimacs"]),
        help="How a .vrp file's distances are rounded; dimacs cuts them to one decimal.",
    ),
    click.option(
        "--column",
        "columns",
        metavar="FIELD=HEADER",
        multiple=True,
        help="The table's column that gives a field; FIELD= for none. Repeatable.",
    ),
    click.option(
        "--code",
        "codes",
        metavar="FIELD:CODE=MEANING",
        multiple=True,
        help="What a cell of a field's column means, as type:1=depot. Repeatable.",
    ),
    click.option(
        "--default",
        "defaults",
        metavar="FIELD=VALUE",
        multiple=True,
        help="A field's value where a table has none, as stations.power_kw=22. Repeatable.",
    ),
    click.option(
        "--encoding", metavar="NAME", help="The encoding of a text file that is not UTF-8, as gbk."
    ),
    click.option(
        "--timezone",
        metavar="NAME",
        help="The places' time zone, for times that have a zone, as Europe/London.",
    ),
    click.option(
        "--days", metavar="DAYS", help="The days to plan, as 2027-01-05, DATE..DATE or Mon-Fri."
    ),
    click.option(
        "--prices",
        metavar="FILE|NAME=VALUE",
        multiple=True,
        help="A table of prices by time, for the depots' chargers. Repeat it to say how to read "
        "that: column=, rows=, unit=, timezone=, stamps=, sheet=, surcharge=, vat=, fill=, at=.",
    ),
    click.option(
        "--site-load",
        metavar="FILE|NAME=VALUE",
        multiple=True,
        help="As --prices, for what else those chargers' site draws.",
    ),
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

instance_options = together(click.argument("instance", type=FILE), override_options)

method_option = click.option(
    "--method",
    default="auto",
    metavar="|".join(METHODS),
    show_default=True,
    help="The default engine, the MIP, or one of the paper's heuristics.",
)

time_limit_option = click.option(
    "--time-limit",
    type=float,
    metavar="S",
    help="The seconds that it may take, reading included.",
)
seed_option = click.option(
    "--seed",
    type=int,
    default=0,
    metavar="N",
    help="The seed of the random choices. [default: 0]",
)
threads_option = click.option(
    "--threads", type=int, metavar="N", help="How many threads work. [default: all cores]"
)

search_options = together(
    time_limit_option,
    click.option(
        "--max-iterations", type=int, metavar="N", help="The most iterations, over all threads."
    ),
    seed_option,
    threads_option,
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
    instance = source if isinstance(source, Instance) else _read(source)
    if charging is not None or every_charger is not None:
        instance = instance.with_overrides(charging=charging, plugs=every_charger)
    return instance.with_overrides(plugs=by_id) if by_id else instance


def reading_options() -> dict[str, Any]:
    """The command's flags, as `read` takes them."""
    context = click.get_current_context()
    given: dict[str, Any] = {name: context.params.get(name) for name in _OF_READ}
    given["columns"] = _columns(given["columns"] or ())
    given["codes"] = _codes(given["codes"] or ())
    given["defaults"] = dict(
        _pair(text, "--default", "FIELD=VALUE") for text in given["defaults"] or ()
    )
    named = (_pair(text, "--profile", "NAME=ROADS") for text in given["profiles"] or ())
    given["profiles"] = dict(named) or None
    return given | {name: _series(given[name] or ()) or None for name in ("prices", "site_load")}


def _read(path: Path) -> Instance:
    context, given = click.get_current_context(), reading_options()
    with noting_reads() as inputs:
        instance = read(path, **given)
    # Converting a JSON instance onto itself applies overrides in place, and loses nothing.
    if context.command.name != "convert" or path.suffix.lower() != ".json" or inputs[1:]:
        protect(inputs)
    return instance


def _pair(text: str, flag: str, form: str) -> tuple[str, str]:
    name, is_pair, value = text.partition("=")
    if not is_pair:
        raise InputError(f'{flag} must be {form}, got "{text}"', code="bad-argument")
    return name, value


def _columns(given: tuple[str, ...]) -> dict[str, Any]:
    headers: dict[str, Any] = {}
    for field, header in (_pair(text, "--column", "FIELD=HEADER") for text in given):
        if field.endswith("extra"):
            headers.setdefault(field, []).append(header)
        elif headers.setdefault(field, header) != header:
            raise InputError(f"--column gives two headers for {field}", code="bad-argument")
    return headers


def _codes(given: tuple[str, ...]) -> dict[str, dict[str, str]]:
    codes: dict[str, dict[str, str]] = {}
    for text in given:
        if not (parts := re.fullmatch(r"([^:=]+):([^=]*)=(.*)", text, re.DOTALL)):
            cause = f'--code must be FIELD:CODE=MEANING, got "{text}"'
            raise InputError(cause, code="bad-argument")
        codes.setdefault(parts[1], {})[parts[2]] = parts[3]
    return codes


def _series(given: tuple[str, ...]) -> list[dict[str, str]]:
    """Each setting is for the file before it. With none before it, it is for the fleet file's."""
    files: list[dict[str, str]] = []
    for text in given:
        setting = None if os.path.isfile(text) else re.fullmatch(r"(\w+)=(.*)", text, re.DOTALL)
        name, value = setting.groups() if setting else ("file", text)
        if not files or (name == "file" and name in files[-1]):
            files.append({})
        files[-1][name] = value
    return files


def protect(inputs: list[FilePath], but: tuple[str, ...] = _INPUTS) -> None:
    """Refuses any other option that names one of these files, as it would be an output."""
    context = click.get_current_context()
    for option in context.command.params:
        given = context.params.get(option.name or "")
        if isinstance(option, click.Option) and option.name not in but:
            for path in given if isinstance(given, tuple) else (given,):
                if isinstance(path, Path) and is_among(path, inputs):
                    raise InputError(
                        f"{option.opts[0]} would overwrite the input file {path}",
                        code="unwritable-file",
                    )


def _plug_count(text: str) -> float:
    if text == "unlimited":
        return math.inf
    if not text.isdecimal():
        raise InputError(
            f'--plugs must be a whole number from 0 or "unlimited", got "{text}"',
            code="bad-argument",
        )
    return float(text)
