"""CSV and TSV text as rows of cells."""

import csv
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from evrp_heri._errors import InputError
from evrp_heri._files import read_text
from evrp_heri.formats._tables.cells import (
    MOST_TABLE_BYTES,
    Grid,
    Row,
    all_rows,
    require_size,
    trimmed,
)
from evrp_heri.formats._tables.columns import find_header

DELIMITERS = "\t;,|"

_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[^\w\n]*\n', re.IGNORECASE)
_COMMENT = re.compile(r' *"?#+( |$)')


def read_delimited(path: Path, guess_delimiter: Callable[[str], str]) -> Grid:
    text = read_text(path, MOST_TABLE_BYTES)
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = guess_delimiter(text)
    require_size(rows=text.count("\n"), cells=text.count(delimiter))
    return Grid(str(path), all_rows(_rows(text, delimiter)), delimiter)


def by_header(text: str) -> str:
    """The delimiter that reveals the most fields. Counting would be misled by decimal commas."""

    def fields_found(delimiter: str) -> int:
        rows: list[Row] = []
        with suppress(InputError):
            for row in islice(_rows(text[: 1 << 18], delimiter), 100):
                rows.append(row)
        return find_header(rows)[0]

    return max(DELIMITERS, key=fields_found)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter != " ":
        text = re.sub(rf'(?<!")" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    number, is_between_rows = 0, True

    def lines() -> Iterator[str]:
        nonlocal is_between_rows
        for line in text.split("\n"):
            # A comment becomes one cell, or a quote in it would swallow the rows below.
            if is_between_rows and _COMMENT.match(line):
                line = '"# ' + line.lstrip(' "#').replace('"', "") + '"'
            is_between_rows = False
            yield line + "\n"

    try:
        for cells in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True):
            number, is_between_rows = number + 1, True
            if any(cells := list(map(trimmed, cells))):
                yield Row(number, cells)
    except csv.Error as error:
        is_quote = "expected" in str(error)
        cause = 'a quote is not closed, or one within a cell is not doubled ("")'
        raise InputError(f"row {number + 1}: {cause if is_quote else error}") from None
