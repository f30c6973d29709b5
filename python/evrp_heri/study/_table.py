"""What every study returns."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evrp_heri._errors import InputError
from evrp_heri._extras import require
from evrp_heri._io.csv import write_csv
from evrp_heri._io.files import FilePath
from evrp_heri.study._groups import solved
from evrp_heri.study._row import Row, record
from evrp_heri.study._summary import Summary, by_winter, cheapest, summaries, summary_record
from evrp_heri.study._text import text

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

GENERAL = "compare"
DAYS_PER_YEAR = 250


@dataclass(frozen=True, repr=False)
class Table:
    """The runs of a study. It prints as text.

    Attributes:
        name: The study's name.
        rows: The runs, by instance, then seed, then setting.
    """

    name: str
    rows: tuple[Row, ...]
    _inputs: tuple[Path, ...] = field(default=(), compare=False)
    # The label of the setting that the instances have as they are.
    _today: str | None = field(default=None, compare=False)
    _days_per_year: float = DAYS_PER_YEAR

    def __repr__(self) -> str:
        return text(self.rows, self._days_per_year, self.name == GENERAL)

    @property
    def summaries(self) -> tuple[Summary, ...]:
        """One for each setting. An instance that failed under every setting is in none."""
        return tuple(summaries(solved(self.rows) or self.rows, self._days_per_year))

    @property
    def best(self) -> Summary | None:
        """The cheapest setting that serves everyone, at the highest `consumption_factor`."""
        *_, hardest = by_winter(self.summaries).values()
        return cheapest(hardest)

    @property
    def failures(self) -> tuple[Row, ...]:
        """The runs that gave no plan. Each has its `error`."""
        return tuple(row for row in self.rows if row.status == "failed")

    @property
    def is_complete(self) -> bool:
        """Whether every run gave a plan that serves every required customer."""
        return all(row.status == "complete" for row in self.rows)

    def to_dataframe(self) -> "DataFrame":
        """The table of `write`. Needs the `pandas` extra."""
        require("pandas", "to_dataframe")
        from pandas import DataFrame

        return DataFrame([record(row) for row in self.rows])

    def write(self, path: FilePath) -> None:
        """Writes one line a run as CSV. The file is replaced whole or not at all."""
        self._write(path, [record(row) for row in self.rows])

    def write_summaries(self, path: FilePath) -> None:
        """Writes one line a setting as CSV."""
        self._write(path, [summary_record(summary) for summary in self.summaries])

    def _write(self, path: FilePath, records: list[dict[str, Any]]) -> None:
        spare(self._inputs, [path])
        write_csv(path, list(records[0]), (list(cells.values()) for cells in records))

    def plot(self) -> "Figure":
        """A matplotlib figure that pyplot does not know of. Needs the `plot` extra."""
        require("matplotlib", "A study's plot")
        from evrp_heri.study._plots import plot

        return plot(self.name, self.rows, self._today, self._days_per_year)


def spare(inputs: Sequence[Path], targets: Sequence[FilePath]) -> None:
    """Refuses to go on if a file that is to be written is one of the inputs."""
    sources = {os.path.realpath(path) for path in inputs}
    for target in targets:
        if os.path.realpath(target) in sources:
            raise InputError(
                f"the study would overwrite its input file {target}", code="unwritable-file"
            )
