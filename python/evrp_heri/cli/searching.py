"""What `solve`, `charge` and `replan` share: live progress and the output."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import click

from evrp_heri import Progress, Result
from evrp_heri._model.summary import count
from evrp_heri._solver.run import OnProgress
from evrp_heri.cli import status
from evrp_heri.cli.outputs import Outputs, ensure_free
from evrp_heri.cli.stopping import Countdown, stopping_at_ctrl_c


class Search:
    """Made before the input is read, so that reading counts and a bad output is found first."""

    def __init__(
        self,
        time_limit: float | None,
        out: Path | None,
        *inputs: Path,
        reports: Sequence[Path] = (),
        instance_out: Path | None = None,
        vroom_out: Path | None = None,
    ) -> None:
        self._countdown = Countdown(time_limit)
        flags = {"--out": out, "--instance-out": instance_out, "--vroom-out": vroom_out}
        for option, path in flags.items():
            if path is not None:
                ensure_free(option, path, inputs)
        self.outputs = Outputs("--report", reports, out, instance_out, vroom_out)

    def finish(self, search: Callable[[float | None, OnProgress | None], Result]) -> NoReturn:
        """Calls `search` with the time left and a progress callback, then reports and exits."""
        with stopping_at_ctrl_c() as interrupted:
            with _live_progress() as on_progress:
                result = search(self._countdown.left(), on_progress)
            self.outputs.deliver(result)
        if interrupted.is_set():
            click.echo("Interrupted: this is the best plan so far.", err=True)
            sys.exit(status.INTERRUPTED)
        sys.exit(status.DONE if result.is_complete and not result.undrivable else status.NOT_MET)


@contextmanager
def _live_progress() -> Iterator[OnProgress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console

    with Console(stderr=True).status("Looking for a first plan") as line:
        yield lambda progress: line.update(_progress_line(progress))


def _progress_line(now: Progress) -> str:
    parts = [f"{now.seconds:.1f} s", f"cost {now.cost:,.2f}", count(now.vehicles, "vehicle")]
    if now.missing:
        parts.append(f"{now.missing:,} unserved")
    return " | ".join([*parts, count(now.iterations, "iteration")])
