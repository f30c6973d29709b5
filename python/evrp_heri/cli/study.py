"""`evrp-heri study`."""

import re
from pathlib import Path
from typing import Any

import click

from evrp_heri import HacoParameters, InputError
from evrp_heri._errors import blaming
from evrp_heri._io.json import parse_json
from evrp_heri._validation import shown
from evrp_heri.cli.options import FILE, method_option
from evrp_heri.cli.studying import numbers, run, study_options

_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


@click.group("study")
def command() -> None:
    """Compare settings or methods, as a table and a plot."""


@command.command()
@click.option(
    "--vary",
    metavar="FIELD=LIST",
    multiple=True,
    help="Values to try, as packs=2,4, East.open=yes,no or truck.count=8-10. Repeatable: every "
    "combination is tried.",
)
@click.option("--variants", type=FILE, metavar="FILE", help="Your own variants, as TOML or JSON.")
@click.option(
    "--yearly-cost",
    "costs",
    metavar="FIELD=COST",
    multiple=True,
    help="The yearly cost of one unit, as packs=9000; or a list, with one for each value of "
    "--vary. Repeatable.",
)
@click.option(
    "--days-per-year",
    type=float,
    default=250,
    metavar="N",
    help="The working days of a year. [default: 250]",
)
@method_option
@study_options
def compare(
    vary: tuple[str, ...], variants: Path | None, costs: tuple[str, ...], **options: Any
) -> None:
    """What to buy: the cheapest variant that serves everyone.

    Each INSTANCE is a day or a week. A FIELD is any of an instance's, or packs, bays, plugs, open
    or consumption_factor. An id before it says whose, and a kind of pack may follow packs.
    """
    grid = {name: _values(name, text) for name, text in _pairs("--vary", vary, "packs=2,4")}
    yearly_costs = {}
    for name, text in _pairs("--yearly-cost", costs, "packs=9000"):
        if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text):
            raise InputError(
                f"--yearly-cost {name}={text} may be one cost or a list; write "
                f"{text.replace(',', '')} or {text.replace(',', '.0,', 1)}",
                code="ambiguous",
            )
        each = numbers(f"--yearly-cost {name}", text)
        yearly_costs[name] = each if len(each) > 1 else each[0]
    run("compare", variants=variants, grid=grid or None, yearly_costs=yearly_costs, **options)


def _pairs(option: str, texts: tuple[str, ...], example: str) -> list[tuple[str, str]]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, values = _pair(option, text, example)
        if name in pairs:
            raise InputError(f"{option} {name} is given twice", code="bad-argument")
        pairs[name] = values
    return list(pairs.items())


def _pair(option: str, text: str, example: str) -> tuple[str, str]:
    name, is_named, values = text.partition("=")
    if not is_named:
        raise InputError(f"{option} must be like {example}, got {shown(text)}", code="bad-argument")
    return name.strip(), values


def _values(name: str, text: str) -> list[Any]:
    """Numbers, ranges and words; or JSON, for values that are lists or objects."""
    if text.lstrip().startswith(("[", "{", '"')):
        with blaming(f"--vary {name}"):
            return list(parse_json(f"[{text}]"))
    values: list[Any] = []
    for word in map(str.strip, text.split(",")):
        is_word = word[:1].isalpha() or ":" in word
        values += [_FLAGS.get(word.lower(), word)] if is_word else numbers(f"--vary {name}", word)
    return values


@command.command()
@click.option(
    "--counts",
    metavar="LIST",
    help="Plugs to try, as 1-4,8,unlimited. [default: from 1 to twice today's, and unlimited]",
)
@click.option(
    "--station",
    metavar="ID",
    multiple=True,
    help="The station to vary. Repeatable: each gets the count. [default: every charger]",
)
@method_option
@study_options
def plugs(counts: str | None, station: tuple[str, ...], **options: Any) -> None:
    """How many plugs are needed?"""
    chosen = None if counts is None else numbers("--counts", counts)
    run("plugs", counts=chosen, station=station or None, **options)


@command.command("site-power")
@click.option(
    "--limits",
    metavar="LIST",
    help="Limits to try in kW, as 30,50,unlimited. "
    "[default: a quarter to twice today's, and unlimited]",
)
@click.option(
    "--station",
    metavar="ID",
    multiple=True,
    help="The charger to vary. Repeatable: each gets the limit. [default: those of the depots]",
)
@study_options
def site_power(limits: str | None, station: tuple[str, ...], **options: Any) -> None:
    """How big a grid connection is needed?"""
    chosen = None if limits is None else numbers("--limits", limits)
    run("site_power", limits=chosen, station=station or None, **options)


@command.command()
@method_option
@study_options
def charging(**options: Any) -> None:
    """Full against partial charging."""
    if options["charging"] is not None:
        raise InputError(
            "this study tries both policies; leave out --charging", code="bad-argument"
        )
    run("charging", **options)


@command.command()
@method_option
@study_options
def swapping(**options: Any) -> None:
    """Without and with the swap stations."""
    run("swapping", **options)


@command.command()
@click.option(
    "--methods",
    "names",
    metavar="LIST",
    help="Methods to try, as auto,haco. [default: all but mip]",
)
@study_options
def methods(names: str | None, **options: Any) -> None:
    """Methods side by side."""
    chosen = None if names is None else [name.strip() for name in names.split(",")]
    run("methods", methods=chosen, **options)


@command.command("haco-parameters")
@click.option(
    "--vary",
    metavar="NAME=LIST",
    multiple=True,
    help="Values to try, as evaporation=0.1,0.2. Repeatable. [default: the paper's ranges]",
)
@click.option(
    "--set",
    "fixed",
    metavar="NAME=VALUE",
    multiple=True,
    help="A parameter's value while another is varied. Repeatable.",
)
@study_options
def haco_parameters(vary: tuple[str, ...], fixed: tuple[str, ...], **options: Any) -> None:
    """Vary HACO's parameters, one at a time."""
    from evrp_heri.study._sweeps import with_parameter

    base = HacoParameters()
    for name, values in _by_name("--set", fixed).items():
        base = with_parameter(base, name, values[0] if len(values) == 1 else values)
    run("haco_parameters", values=_by_name("--vary", vary) or None, parameters=base, **options)


def _by_name(option: str, texts: tuple[str, ...]) -> dict[str, list[float]]:
    values: dict[str, list[float]] = {}
    for text in texts:
        name, rest = _pair(option, text, "evaporation=0.2")
        values.setdefault(name.replace("-", "_"), []).extend(numbers(f"{option} {name}", rest))
    return values
