"""Writes tables as CSV that a spreadsheet opens as it was meant."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from evrp_heri._io.files import FilePath, Writable, write_bytes

# A spreadsheet splits at its own locale's delimiter, and then heeds no quote within a line.
_FORMULA = re.compile(
    r"""(?:^|[;|\t\r\n])(?=(?:[^\S\t\r\n]|")*[-+=@\uff0d\uff0b\uff1d\uff20\ufe62\ufe63\ufe66\ufe6b])"""
    r"| (?==[^\s=])"
)


def write_csv(
    path: FilePath | Writable,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    delimiter: str = ",",
) -> None:
    """`None` is an empty cell. The byte-order mark tells Excel that the file is UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter)
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    write_bytes(path, text.getvalue().encode("utf-8-sig"))


def _inert(cell: object) -> object:
    """An apostrophe keeps text from being run as a formula."""
    return _FORMULA.sub(r"\g<0>'", cell) if isinstance(cell, str) else cell
