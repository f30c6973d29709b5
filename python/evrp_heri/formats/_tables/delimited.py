"""CSV and TSV text as rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from evrp_heri._errors import InputError, bad_syntax
from evrp_heri._io.files import read_text
from evrp_heri.formats._tables.cells import (
    MOST_FILLED_ROWS,
    MOST_TABLE_BYTES,
    Grid,
    Row,
    all_rows,
    require_size,
    trimmed,
)
from evrp_heri.formats._tables.columns import find_header
from evrp_heri.formats._tables.limits import ALWAYS_FEW, Census
from evrp_heri.formats._tables.settled import Settled
from evrp_heri.formats._tables.vocabulary import Vocabulary

DELIMITERS = "\t;,|"

_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[^\w\n]*\n', re.IGNORECASE)
_COMMENT = re.compile(r' *"?#+( |$)')


def read_listing(path: Path, settled: Settled, vocabulary: Vocabulary) -> Grid:
    text, delimiter = text_in(path, partial(_by_header, settled=settled, vocabulary=vocabulary))
    return grid_of(path, text, delimiter, settled)


def grid_of(path: Path, text: str, delimiter: str, settled: Settled | None = None) -> Grid:
    """With `settled`, it may be a table of too many places."""
    require_size(rows=text.count("\n"), cells=text.count(delimiter))
    if settled is not None and text.count("\n") > ALWAYS_FEW:
        _count_places(text, delimiter, settled)
    return Grid(str(path), all_rows(rows_in(text, delimiter)), delimiter)


def text_in(path: Path, guess_delimiter: Callable[[str], str]) -> tuple[str, str]:
    text = read_text(path, MOST_TABLE_BYTES)
    if declared := _DECLARED.match(text):
        return text[declared.end() - 1 :], declared[1]
    return text, guess_delimiter(text)


def top_rows(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(InputError):
        for row in islice(rows_in(text[: 1 << 18], delimiter), 100):
            rows.append(row)
    return rows


def _by_header(text: str, settled: Settled, vocabulary: Vocabulary) -> str:
    """The delimiter that reveals the most fields. Counting would be misled by decimal commas."""

    def merit(delimiter: str) -> tuple[int, int]:
        top = top_rows(text, delimiter)
        fields, index = find_header(top, settled, vocabulary)
        return fields, len(top[index].cells) if top else 0

    return max(DELIMITERS, key=merit)


def _count_places(text: str, delimiter: str, settled: Settled) -> None:
    census = Census(top_rows(text, delimiter), settled)
    index = census.type_index
    filled = (row.cells for row in _untrimmed(text, delimiter) if any(map(str.strip, row.cells)))
    cells = islice(filled, MOST_FILLED_ROWS + 1)
    types = Counter(row[index] if index is not None and index < len(row) else "" for row in cells)
    require_size(filled=types.total())
    census.require_few(types.items(), types.total())


def rows_in(text: str, delimiter: str) -> Iterator[Row]:
    for row in _untrimmed(text, delimiter):
        if any(cells := list(map(trimmed, row.cells))):
            yield Row(row.number, cells)


def _untrimmed(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter != " " and '" ' in text:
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
            yield Row(number, cells)
    except csv.Error as error:
        is_quote = "expected" in str(error)
        cause = 'a quote is not closed, or one within a cell is not doubled ("")'
        raise bad_syntax(f"row {number + 1}: {cause if is_quote else error}") from None
