"""The Beijing `.dat` files of Xu et al.: a table of places in the manner of CENTRAL."""

from pathlib import Path

from evrp_heri._io.files import read_text
from evrp_heri._model.instance import Instance
from evrp_heri.formats._central import KINDS, Row, build
from evrp_heri.formats._lines import below_header, split_lines

_HEADER = ("ID", "type", "longitude", "latitude")


def read(path: Path) -> Instance:
    """The file holds no settings, so it gets those of the set's `.mat` twins."""
    columns, lines = below_header(split_lines(read_text(path)), _HEADER)
    rows = []
    for line in lines:
        name, kind, x, y = map(line.cells(columns).__getitem__, _HEADER)
        if kind.lower() not in ("d", "f", "c"):
            raise line.error(f"type must be {KINDS}, not {kind!r}")
        rows.append(
            Row(name, kind.lower(), line.number(x, "longitude"), line.number(y, "latitude"))
        )
    return build(
        path.stem, rows, bays=max(1, sum(row.kind == "c" for row in rows) // 10), shift_hours=8
    )
