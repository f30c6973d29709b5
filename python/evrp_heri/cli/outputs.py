"""The files that a command is to write: checked before the work, and written together."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import click

from evrp_heri import InputError, Instance, Result, Verdict
from evrp_heri._errors import blaming
from evrp_heri._io.drafts import all_or_none
from evrp_heri._io.files import FilePath, ensure_writable, is_among
from evrp_heri._io.json import write_json
from evrp_heri._report import files
from evrp_heri._report.tiles import tiles_from
from evrp_heri._report.view import View
from evrp_heri.cli.options import FILE, together
from evrp_heri.cli.stopping import raising_at_ctrl_c

KINDS_HELP = (
    ".html for the report, .png, .svg or .pdf for its pictures, .csv or .xlsx for the stops, "
    "or .geojson. Repeatable."
)


def _kept(context: click.Context, option: click.Parameter, value: object) -> None:
    context.meta[f"report.{option.name}"] = value


# Only `Outputs` reads these, so the commands do not take them as arguments.
_for_reports = partial(click.option, expose_value=False, callback=_kept)
report_extras = together(
    _for_reports(
        "--yard-schedule",
        type=FILE,
        metavar="FILE",
        help="Write the charges at depots as .csv or .xlsx.",
    ),
    _for_reports(
        "--driver-column",
        multiple=True,
        metavar="HEADER",
        help="A carried column for the drivers' sheets, in place of the usual ones. Repeatable.",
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


def show_summary(summary: object) -> OSError | None:
    """A closed pipe must not cost the files, so its error is to be raised once they are written."""
    try:
        click.echo(summary)
    except OSError as error:
        return error
    return None


class Outputs:
    """A result's files. A report's suffix says what goes in it."""

    def __init__(
        self,
        option: str,
        reports: Sequence[Path],
        plan: Path | None = None,
        instance: Path | None = None,
        vroom: Path | None = None,
    ) -> None:
        """`option` names the reports. For the others, the caller calls `ensure_free`."""
        self._plan, self._instance, self._vroom = plan, instance, vroom
        # What goes into `vroom`, once the search has made it.
        self.reply: dict[str, Any] = {}
        self._suffixes = {path: files.suffix_of(path, files.ALL) for path in reports}
        context = click.get_current_context()
        self._tiles = tiles_from(
            *(context.meta.get(f"report.{n}") for n in ("tiles", "attribution"))
        )
        if self._tiles and not {*self._suffixes.values()} & {*files.PAGES}:
            raise InputError(
                f"--tiles is for an .html report; add one with {option}", code="bad-argument"
            )
        self._yard: Path | None = context.meta.get("report.yard_schedule")
        self._driver_columns = context.meta.get("report.driver_column") or None
        drawn = [(option, path) for path in self._suffixes]
        if self._yard is not None:
            files.suffix_of(self._yard, files.TABLES)
            drawn.append(("--yard-schedule", self._yard))
        _ensure_apart(plan, [("--instance-out", instance), ("--vroom-out", vroom), *drawn])
        # Every single path on the command line, so that no option's file is overlooked.
        given = [v for v in context.params.values() if isinstance(v, Path)]
        for flag, path in drawn:
            ensure_free(flag, path, given)

    @property
    def has_reports(self) -> bool:
        return bool(self._suffixes or self._yard)

    def ensure_possible(self, instance: Instance) -> None:
        for path, suffix in self._suffixes.items():
            with blaming(path):
                files.require_possible(instance, suffix, self._tiles)
                if suffix == ".xlsx":
                    files.require_short_texts(instance)

    def deliver(self, checked: Result | Verdict) -> None:
        """Prints the summary whatever becomes of the files, and writes all of those or none.

        Only Ctrl-C parts them: it does not wait for the reports, and keeps the plan.
        """
        written: list[tuple[str, Path]] = []
        with _owning_up(), all_or_none():
            try:
                if self._instance is not None:
                    checked.instance.write(self._instance)
                    written.append(("Instance", self._instance))
                if self._plan is not None:
                    checked.plan.write(self._plan)
                    written.append(("Plan", self._plan))
                if self._vroom is not None:
                    write_json(self._vroom, self.reply)
                    cost = self.reply["summary"]["cost"]
                    written.append((f"VROOM's reply, with its cost of {cost:,},", self._vroom))
            finally:
                put_off: BaseException | None = show_summary(checked.summary())
            try:
                with all_or_none(), raising_at_ctrl_c():
                    reports = list(self._write_reports(checked))
                written += reports
            except KeyboardInterrupt as error:
                put_off = error
        for what, path in written:
            click.echo(f"{what} written to {path}", err=True)
        if put_off is not None:
            raise put_off

    def _write_reports(self, checked: Result | Verdict) -> Iterator[tuple[str, Path]]:
        if not self.has_reports:
            return
        view = View(checked, self._driver_columns)
        for path, suffix in self._suffixes.items():
            files.write(view, path, suffix, self._tiles)
            yield "Report" if suffix in files.REPORTS else "Stops", path
        if self._yard is not None:
            files.write_yard(view, self._yard, files.suffix_of(self._yard, files.TABLES))
            yield "Yard schedule", self._yard


@contextmanager
def _owning_up() -> Iterator[None]:
    """The error names one file, and the summary above it looks like success."""
    try:
        yield
    except (OSError, InputError):
        click.echo("No file was changed.", err=True)
        raise


def _ensure_apart(plan: Path | None, others: Iterable[tuple[str, Path | None]]) -> None:
    """Of two outputs in one file, one would be lost."""
    flags: dict[str, str] = {}
    for flag, path in others:
        if path is None:
            continue
        if plan is not None and os.path.realpath(path) == os.path.realpath(plan):
            raise InputError(f"{flag} would overwrite the plan in {path}", code="unwritable-file")
        if (first := flags.setdefault(os.path.realpath(path), flag)) != flag:
            raise InputError(f"{flag} and {first} both name {path}", code="unwritable-file")
