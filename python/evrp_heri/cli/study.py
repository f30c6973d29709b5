"""`evrp-heri study`."""

from typing import Any

import click

from evrp_heri import HacoParameters, InputError
from evrp_heri._validation import shown
from evrp_heri.cli.options import method_option
from evrp_heri.cli.studying import numbers, run, study_options


@click.group("study")
def command() -> None:
    """Compare settings or methods, as a table and a plot."""


@command.command()
@click.option(
    "--counts",
    metavar="LIST",
    help="Such as 1-4,8,unlimited. [default: from 1 to twice today's, and unlimited]",
)
@click.option("--station", metavar="ID", help="The station to vary. [default: every charger]")
@method_option
@study_options
def plugs(counts: str | None, **options: Any) -> None:
    """How many plugs are needed?"""
    run("plugs", counts=None if counts is None else numbers("--counts", counts), **options)


@command.command("site-power")
@click.option(
    "--limits",
    metavar="LIST",
    help="In kW, such as 30,50,unlimited. [default: a quarter to twice today's, and unlimited]",
)
@click.option("--station", metavar="ID", help="The charger to vary. [default: those of the depots]")
@study_options
def site_power(limits: str | None, **options: Any) -> None:
    """How big a grid connection is needed?"""
    run("site_power", limits=None if limits is None else numbers("--limits", limits), **options)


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
    "--methods", "names", metavar="LIST", help="Such as auto,haco. [default: all but mip]"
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
    help="Such as evaporation=0.1,0.2. Repeatable. [default: the paper's ranges]",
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
    from evrp_heri.study._variants import with_parameter

    base = HacoParameters()
    for name, values in _by_name("--set", fixed).items():
        base = with_parameter(base, name, values[0] if len(values) == 1 else values)
    run("haco_parameters", values=_by_name("--vary", vary) or None, parameters=base, **options)


def _by_name(option: str, texts: tuple[str, ...]) -> dict[str, list[float]]:
    values: dict[str, list[float]] = {}
    for text in texts:
        name, is_named, rest = text.partition("=")
        if not is_named:
            raise InputError(
                f"{option} must be like evaporation=0.2, got {shown(text)}", code="bad-argument"
            )
        values.setdefault(name.replace("-", "_"), []).extend(numbers(f"{option} {name}", rest))
    return values
