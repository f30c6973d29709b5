"""What `batch` and the studies share: their options, the workers and the output."""

import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from evrp_heri import InputError
from evrp_heri._errors import MissingExtraError
from evrp_heri._io.drafts import all_or_none
from evrp_heri._io.files import ensure_writable, write_bytes
from evrp_heri._model.instance import Charging
from evrp_heri._model.summary import count
from evrp_heri._validation import shown
from evrp_heri.cli import status
from evrp_heri.cli.options import FILE, override_options, read_instance, together
from evrp_heri.cli.outputs import show_summary

if TYPE_CHECKING:
    from evrp_heri.study import Table

_MOST_IN_A_RANGE = 10_000
_INFINITE = {"unlimited": "inf"}

study_options = together(
    click.argument("instances", type=FILE, nargs=-1, required=True, metavar="INSTANCE..."),
    click.option(
        "--seeds",
        metavar="LIST",
        help="One run for each seed, as 0,1,2 or 0-9. [default: 0; in compare 0-2]",
    ),
    click.option(
        "--drained-price",
        type=float,
        metavar="PRICE",
        help="The price of a kWh that a day takes out of the batteries. "
        "[default: what a refill would cost]",
    ),
    click.option("--time-limit", type=float, metavar="S", help="Seconds for each search."),
    click.option(
        "--max-iterations", type=int, metavar="N", help="The most iterations of each search."
    ),
    click.option(
        "--threads",
        type=int,
        default=1,
        metavar="N",
        help="The threads of each search. [default: 1]",
    ),
    click.option(
        "--out",
        type=FILE,
        metavar="FOLDER",
        help="Write the table, the plot and the plans here, and resume from what it holds.",
    ),
    click.option(
        "--workers",
        type=int,
        metavar="N",
        help="How many local processes search at once. [default: all cores]",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
    override_options,
)


def numbers(option: str, text: str) -> list[Any]:
    """Reads `1,2.5,4-8,unlimited`. Which of these make sense is for the study to say."""
    values: list[float] = []
    for word in map(str.strip, text.split(",")):
        first, _, last = word.partition("-")
        try:
            if not (first.isdecimal() and last.isdecimal()):
                values.append(int(word) if word.isdecimal() else float(_INFINITE.get(word, word)))
            elif 0 <= int(last) - int(first) < _MOST_IN_A_RANGE:
                values += range(int(first), int(last) + 1)
            else:
                raise ValueError
        except ValueError:
            raise InputError(
                f"{option} must be numbers or rising ranges of at most {_MOST_IN_A_RANGE:,}, "
                f"such as 1,2,5-8, got {shown(word)}",
                code="bad-argument",
            ) from None
    return values


def run(
    name: str,
    *,
    instances: tuple[Path, ...],
    seeds: str | None,
    out: Path | None,
    scheduler: str | None,
    charging: Charging | None,
    plugs: tuple[str, ...],
    **options: Any,
) -> NoReturn:
    """Runs a study, reports and exits."""
    # Imported on use, so that the other commands start no slower.
    from evrp_heri import study
    from evrp_heri.study._cases import Source
    from evrp_heri.study._cluster import cluster

    if scheduler is not None and options["workers"] is not None:
        raise InputError(
            "--workers counts local processes; leave it out with --scheduler", code="bad-argument"
        )
    if seeds is not None:
        options["seeds"] = numbers("--seeds", seeds)
    read = partial(read_instance, charging=charging, plugs=plugs)
    sources = [Source(path, read) for path in instances]
    plot = None if out is None else out / f"{name.replace('_', '-')}.png"
    if plot is not None and os.path.lexists(plot):
        ensure_writable(plot)
    with all_or_none():
        with ExitStack() as stack:
            if scheduler is not None:
                options["executor"] = stack.enter_context(cluster(scheduler, _tell))
            try:
                with _live_progress() as show:
                    table = getattr(study, name)(sources, out=out, on_progress=show, **options)
            except KeyboardInterrupt:
                if out is not None:
                    _tell(f"The finished searches are kept in {out}; the same command resumes.")
                raise
        unprinted = show_summary(table)
        plot_note = None if plot is None else _draw(table, plot)
    if out is None:
        _tell("With --out FOLDER, the table, a plot and the plans are kept.")
    else:
        if resumed := sum(row.is_resumed for row in table.rows):
            _tell(f"Resumed {resumed:,} of {count(len(table.rows), 'run')}.")
        stem = out / table.name
        _tell(f"Tables written to {stem}.csv and {stem}-summary.csv, plans to {stem}\n{plot_note}")
    if unprinted:
        raise unprinted
    # To find that some variants cannot do the work is what the general study is for.
    is_met = table.best and not table.failures if name == "compare" else table.is_complete
    sys.exit(status.DONE if is_met else status.NOT_MET)


def _draw(table: "Table", path: Path) -> str:
    """Returns what to say once the files are in place."""
    try:
        figure = table.plot()
    except MissingExtraError as error:
        return f"No plot was drawn. {error}"
    image = io.BytesIO()
    with warnings.catch_warnings():
        # A name in a script that the font lacks would bring a warning for each letter.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(image, format="png", dpi=120)
    write_bytes(path, image.getvalue())
    return f"Plot written to {path}"


def _tell(message: str) -> None:
    click.echo(message, err=True)


@contextmanager
def _live_progress() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console

    with Console(stderr=True).status("Starting the searches") as line:
        yield lambda done, total: line.update(f"{done:,} of {total:,} searches done")
