"""Opens a table, whatever it comes as."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from evrp_heri._errors import bad_argument, blaming, unknown_format
from evrp_heri._io.decoding import decoding_as
from evrp_heri._model.frames import is_frame
from evrp_heri._validation import shown
from evrp_heri.formats._tables.cells import Grid
from evrp_heri.formats._tables.delimited import read_listing
from evrp_heri.formats._tables.frame import frame_grid, records_grid
from evrp_heri.formats._tables.settled import Role, Settled, vocabulary_of

if TYPE_CHECKING:
    from evrp_heri.formats._tables.workbook import Workbook

WORKBOOKS = (".xlsx", ".xlsm")
TEXTS = (".csv", ".tsv")


class Source:
    """A path, a DataFrame or a list of dicts. `role` names one that is no file."""

    def __init__(self, given: Any, role: Role, encoding: str | None) -> None:
        self._given, self._encoding = given, encoding
        self._workbook: Workbook | None = None
        self.name: str = "DataFrame" if role == "places" and is_frame(given) else role
        if isinstance(given, Path):
            self.name = str(given)
            with blaming(self.name):
                self._open(given)
        elif not is_frame(given) and not isinstance(given, (list, tuple)):
            raise bad_argument(
                f"{role} must be a file, a DataFrame or a list of dicts, got {shown(given)}"
            )

    def _open(self, path: Path) -> None:
        if path.suffix.lower() in WORKBOOKS:
            from evrp_heri.formats._tables.workbook import Workbook

            self._workbook = Workbook(path)
        elif path.suffix.lower() not in (*TEXTS, ".txt"):
            raise unknown_format(f"the name of a table must end in {', '.join(TEXTS + WORKBOOKS)}")

    def has(self, role: Role, settled: Settled) -> bool:
        """Whether it holds such a table beside the one that has been read."""
        with blaming(self.name):
            return self._workbook is not None and self._workbook.has(role, settled)

    def grid(self, role: Role, settled: Settled, sheet: str | None = None) -> Grid:
        with decoding_as(self._encoding, self.name if role == "places" else ""), blaming(self.name):
            if self._workbook:
                return self._workbook.grid(role, settled, sheet)
            if isinstance(self._given, Path):
                return read_listing(self._given, settled, vocabulary_of(role))
            return (frame_grid if is_frame(self._given) else records_grid)(self._given, self.name)
