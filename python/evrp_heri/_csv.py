"""Writes tables as CSV that a spreadsheet opens as it was meant."""

import csv
import io
from collections.abc import Iterable, Sequence

from evrp_heri._files import FilePath, write_bytes

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """`None` is an empty cell. The byte-order mark tells Excel that the file is UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    write_bytes(path, text.getvalue().encode("utf-8-sig"))


def _inert(cell: object) -> object:
    """An apostrophe keeps text from being run as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell
