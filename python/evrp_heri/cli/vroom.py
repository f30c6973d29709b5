"""`evrp-heri solve --vroom-out`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

import click

from evrp_heri import Instance, Result, _core
from evrp_heri._errors import blaming
from evrp_heri._io.decoding import decoding_as
from evrp_heri._io.files import noting_reads
from evrp_heri._io.json import read_json
from evrp_heri._solver.run import OnProgress
from evrp_heri._validation.rules import MOST_THREADS
from evrp_heri._vroom import Problem
from evrp_heri.cli.options import protect, reading_options
from evrp_heri.cli.searching import Search


def answer(
    search: Search, path: Path, amend: Callable[[Instance], Instance], options: dict[str, Any]
) -> NoReturn:
    """A limit on the command line replaces those of the file's `options`."""
    for name in ("margin", "bound_time"):
        if options[name]:
            raise click.UsageError(f"--vroom-out does not go with --{name.replace('_', '-')}")
    reading = reading_options()
    with noting_reads() as inputs:
        with decoding_as(reading["encoding"], str(path)), blaming(path):
            data = read_json(path)
        problem = Problem(data, str(path), amend, **reading)
    protect(inputs)
    search.outputs.ensure_possible(problem.instance)

    def solve(left: float | None, show: OnProgress | None) -> Result:
        limits = problem.limits(min(_core.available_cores(), MOST_THREADS))
        if left is not None or options["max_iterations"] is not None:
            limits |= {"time_limit": left, "max_iterations": None}
        given = {name: value for name, value in options.items() if value is not None}
        result, search.outputs.reply = problem.solve(**limits | given, on_progress=show)
        return result

    search.finish(solve)
