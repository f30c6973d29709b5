"""The files that a study leaves in `out`."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from evrp_heri._io import drafts
from evrp_heri._io.files import FilePath, ensure_writable
from evrp_heri.study._cases import unique
from evrp_heri.study._row import Row, label
from evrp_heri.study._store import Store
from evrp_heri.study._table import spare

_LONGEST_NAME = 40
# In bytes, which is what a file system counts.
_LONGEST_SETTING = 60


class Folder:
    """Made before any search, so that one that cannot be written is found first."""

    def __init__(
        self, out: FilePath, study: str, rows: Sequence[Row], inputs: Sequence[Path]
    ) -> None:
        runs, plans = Path(out, "runs"), Path(out, study)
        self.table = Path(out, f"{study}.csv")
        self.summaries = Path(out, f"{study}-summary.csv")
        self.store = Store(runs)
        self.plans = [plans / f"{stem}.json" for stem in unique(map(_stem, rows), "{}-{}")]
        spare(inputs, [self.table, self.summaries, *self.plans])
        for folder in (Path(out), runs, plans):
            folder.mkdir(parents=True, exist_ok=True)
        earlier = filter(os.path.lexists, self.plans[1:])
        for file in (self.table, self.summaries, runs / "run", self.plans[0], *earlier):
            ensure_writable(file)

    def keep(self, rows: Mapping[int, Row]) -> None:
        """Writes the plans of these rows, which are by their index."""
        with drafts.all_or_none():
            for index, row in rows.items():
                if row.plan is None:
                    # The plan of an earlier call would pass for this one's.
                    drafts.replace(str(self.plans[index]), None)
                else:
                    row.plan.write(self.plans[index])


def _stem(row: Row) -> str:
    setting = label(row.setting).encode()[:_LONGEST_SETTING].decode(errors="ignore")
    words = (row.instance[-_LONGEST_NAME:], setting, f"seed{row.seed}")
    return re.sub(r"[^\w.]+", "-", " ".join(words)).lstrip("-.")
