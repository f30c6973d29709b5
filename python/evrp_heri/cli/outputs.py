"""The files that a command is to write, checked before the work starts."""

import os
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import click

from evrp_heri import InputError, Instance
from evrp_heri._errors import blaming
from evrp_heri._io.files import FilePath, ensure_writable, is_among
from evrp_heri._model.results import Checked
from evrp_heri._report import files
from evrp_heri._report.tiles import tiles_from
from evrp_heri._report.view import View
from evrp_heri.cli.options import FILE, together

KINDS_HELP = (
    ".html for the report, .png, .svg or .pdf for its pictures, .csv or .xlsx for the stops, "
    "or .geojson. Repeatable."
)


def _kept(context: click.Context, option: click.Parameter, value: object) -> None:
    context.meta[f"report.{option.name}"] = value


# Only `Reports` reads these, so the commands do not take them as arguments.
_for_reports = partial(click.option, expose_value=False, callback=_kept)
report_extras = together(
    _for_reports(
        "--yard-schedule",
        type=FILE,
        metavar="FILE",
        help="Write the charges at depots as .csv or .xlsx.",
    ),
    _for_reports("--tiles", metavar="URL", help="A base map's address, with {z}, {x} and {y}."),
    _for_reports("--attribution", metavar="TEXT", help="Whom the base map is to credit."),
)
report_option = together(
    click.option(
        "--report",
        "reports",
        type=FILE,
        multiple=True,
        metavar="FILE",
        help=f"Also write {KINDS_HELP}",
    ),
    report_extras,
)


def ensure_free(option: str, path: Path, inputs: Iterable[FilePath]) -> None:
    if is_among(path, inputs):
        raise InputError(f"{option} would overwrite the input file {path}", code="unwritable-file")
    ensure_writable(path)


class Reports:
    """Files whose suffixes say what goes in them."""

    def __init__(self, option: str, paths: Sequence[Path], plan: Path | None = None) -> None:
        """`plan` is where the command writes its plan."""
        self._suffixes = {path: files.suffix_of(path, files.ALL) for path in paths}
        context = click.get_current_context()
        self._tiles = tiles_from(
            *(context.meta.get(f"report.{n}") for n in ("tiles", "attribution"))
        )
        if self._tiles and not {*self._suffixes.values()} & {*files.PAGES}:
            raise InputError(
                f"--tiles is for an .html report; add one with {option}", code="bad-argument"
            )
        # Every single path on the command line, so that no option's file is overlooked.
        given = [v for v in context.params.values() if isinstance(v, Path)]
        self._yard: Path | None = context.meta.get("report.yard_schedule")
        if self._yard is not None:
            files.suffix_of(self._yard, files.TABLES)
            if os.path.realpath(self._yard) in map(os.path.realpath, paths):
                raise InputError(
                    f"--yard-schedule and {option} both name {self._yard}", code="unwritable-file"
                )
        for flag, path in (*((option, each) for each in paths), ("--yard-schedule", self._yard)):
            if path is None:
                continue
            if plan is not None and os.path.realpath(path) == os.path.realpath(plan):
                raise InputError(
                    f"{flag} would overwrite the plan in {path}", code="unwritable-file"
                )
            ensure_free(flag, path, given)

    @property
    def are_wanted(self) -> bool:
        return bool(self._suffixes or self._yard)

    def ensure_possible(self, instance: Instance) -> None:
        for path, suffix in self._suffixes.items():
            with blaming(path):
                files.require_possible(instance, suffix, self._tiles)

    def write(self, checked: Checked) -> None:
        if not self.are_wanted:
            return
        view = View(checked)
        for path, suffix in self._suffixes.items():
            files.write(view, path, suffix, self._tiles)
            what = "Report" if suffix in files.REPORTS else "Stops"
            click.echo(f"{what} written to {path}", err=True)
        if self._yard is not None:
            files.write_yard(view, self._yard, files.suffix_of(self._yard, files.TABLES))
            click.echo(f"Yard schedule written to {self._yard}", err=True)
