"""A road table that is a pandas or polars DataFrame, whose labels say which place a row is."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import InputError, ambiguous
from evrp_heri._validation import shown

_BY_POSITION = "to take its rows in the order of ids, give its .to_numpy()"


def is_frame(source: object) -> bool:
    """Tells without importing either library."""
    is_polars = hasattr(source, "iter_rows") and hasattr(source, "schema")
    return is_polars or hasattr(source, "itertuples")


def has_labels(frame: Any) -> bool:
    return any(_parts(frame)[1:])


def in_order_of(ids: Sequence[str], frame: Any) -> NDArray[Any]:
    """An axis without labels is in the order of the other, or else in that of the ids."""
    table, rows, columns = _parts(frame)
    if not (rows and columns) and table.shape[0] != table.shape[1]:
        # Its shape is refused with the other faults of a table.
        return table
    if not rows and not columns:
        numbers = [str(index) for index in range(len(table))]
        if list(ids) != numbers and set(ids) == set(numbers):
            raise ambiguous(f"its row numbers may be the ids; make them text, or, {_BY_POSITION}")
        return table
    found = _found(ids, rows or columns, "row"), _found(ids, columns or rows, "column")
    return table[np.ix_(*found)]


def _parts(frame: Any) -> tuple[NDArray[Any], list[str], list[str]]:
    """The cells, and the labels of the rows and of the columns, if they have any."""
    rows, columns = list(getattr(frame, "index", ())), list(frame.columns)
    # A file that was read without `index_col` has the rows' labels as its first column.
    if len(columns) == len(frame) + 1 and _are_serial(rows) and not _are_serial(columns):
        rows, frame = list(frame[columns[0]]), frame[columns[1:]]
        return frame.to_numpy(), list(map(_text, rows)), list(map(_text, columns[1:]))
    rows, columns = (
        [] if _are_serial(axis) else list(map(_text, axis)) for axis in (rows, columns)
    )
    return frame.to_numpy(), rows, columns


def _are_serial(labels: list[Any]) -> bool:
    """Whether they are those that the libraries make up."""
    return all(label in (index, f"column_{index}") for index, label in enumerate(labels))


def _text(label: Any) -> str:
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


def _found(ids: Sequence[str], labels: list[str], what: str) -> list[int]:
    uses, index = Counter(labels), {label: index for index, label in enumerate(labels)}
    for name in ids:
        if uses[name] > 1:
            raise InputError(f"has two {what}s with the label {shown(name)}", code="duplicate-id")
        if not uses[name]:
            cause = f"has no {what} with the label {shown(name)}; {_BY_POSITION}"
            raise InputError(cause, code="unknown-id")
    return [index[name] for name in ids]
