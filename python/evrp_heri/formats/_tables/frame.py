"""A list of dicts, or a pandas or polars DataFrame, as rows of cells."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from evrp_heri._errors import bad_value
from evrp_heri._validation import shown
from evrp_heri.formats._tables.cells import Grid, Row, all_rows, as_cell, require_size


def records_grid(records: Sequence[Any], name: str) -> Grid:
    """Rows are numbered from 0. An object within a row, such as a demand, is a column a key."""
    require_size(filled=len(records))
    flat: list[dict[Any, Any]] = []
    for number, record in enumerate(records):
        if not isinstance(record, Mapping):
            raise bad_value(f"row {number}: must be a dict of cells, got {shown(record)}")
        flat.append({})
        for key, value in record.items():
            prefix = "" if key == "extra" else f"{key} "
            is_nested = isinstance(value, Mapping)
            flat[-1] |= {f"{prefix}{k}": v for k, v in value.items()} if is_nested else {key: value}
    header = list({key: None for record in flat for key in record})
    require_size(columns=len(header), cells=len(flat) * len(header))
    return _grid(name, header, ([record.get(key) for key in header] for record in flat))


def frame_grid(frame: Any, name: str) -> Grid:
    """Rows are numbered by position, from 0, as `iloc` does."""
    height, width = frame.shape
    require_size(rows=height, columns=width, cells=height * width)
    if hasattr(frame, "itertuples"):
        if named := [key for key in frame.index.names if key and key not in frame.columns]:
            frame = frame.reset_index(named)
        values = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    else:
        values = frame.iter_rows()
    return _grid(name, frame.columns, values)


def _grid(name: str, header: Iterable[Any], values: Iterable[Iterable[Any]]) -> Grid:
    rows = (Row(number, list(map(_cell, row))) for number, row in enumerate(values))
    filled = all_rows(row for row in rows if any(cell != "" for cell in row.cells))
    return Grid(name, [Row(-1, list(map(_cell, header))), *filled], has_header=True)


def _cell(value: Any) -> Any:
    # In nanoseconds, these would become bare numbers.
    if isinstance(value, (np.datetime64, np.timedelta64)):
        value = value.astype(f"{value.dtype.kind}8[us]")
    if isinstance(value, (np.generic, np.ndarray)):
        value = value.tolist()
    return "" if isinstance(value, float) and value != value else as_cell(value)
