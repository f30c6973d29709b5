"""Large square tables of numbers in JSON, a row at a time.

As lists of floats, the roads of 3,000 places would take gigabytes, and the standard library would
take half a minute over their digits.
"""

import json
import math
import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import from_json, to_json

_TABLE = re.compile(rb'"(?:distance_km|duration_min|energy_km)"\s*:\s*(\[)\s*(?=\[)')
_AFTER_A_ROW = re.compile(rb"\s*(?:,\s*(?=\[)|(\]))")
# Every other value than a number or null has one of these.
_NO_NUMBER = (b'"', b"{", b"[", b"t", b"f", b"N")
_FEWEST_ROWS = 100
# Below this, Python writes an exponent.
_LEAST_PLAIN = 1e-4


def rows_as_json(table: NDArray[np.float64]) -> Iterator[bytes]:
    """As `json.dumps` writes each row, with null for infinity."""
    for row in table:
        if ((row > 0) & (row < _LEAST_PLAIN)).any():
            yield json.dumps([None if cell == math.inf else cell for cell in row.tolist()]).encode()
        else:
            yield to_json(row.tolist(), inf_nan_mode="null").replace(b",", b", ")


def without_tables(raw: bytes) -> tuple[bytes, dict[str, NDArray[np.float64]]]:
    """The file with a token in place of each road table, on as many lines; and the tables by token.

    A table that is small or in any way odd stays, so that validation can say what is wrong with it.
    """
    pieces, tables, done, at = [], {}, 0, 0
    while found := _TABLE.search(raw, at):
        start, at = found.start(1), found.end()
        if (read := _table_at(raw, at)) is not None:
            token = os.urandom(16).hex()
            tables[token], at = read
            pieces += [raw[done:start], f'"{token}"'.encode(), b"\n" * raw.count(b"\n", start, at)]
            done = at
    return b"".join([*pieces, raw[done:]]), tables


def _table_at(raw: bytes, at: int) -> tuple[NDArray[np.float64], int] | None:
    """The table whose first row begins there, and where it ends."""
    row, end = _row_at(raw, at)
    # A cell takes two bytes at least, so a short file cannot ask for much memory.
    if (size := len(row)) < _FEWEST_ROWS or 2 * size * size > len(raw) - at:
        return None
    table = np.empty((size, size))
    for index in range(size):
        after = _AFTER_A_ROW.match(raw, end)
        if len(row) != size or after is None or bool(after[1]) != (index == size - 1):
            return None
        try:
            table[index] = row
        except OverflowError:
            return None
        at = after.end()
        row, end = ([], at) if after[1] else _row_at(raw, at)
    # Only null has become NaN.
    table[np.isnan(table)] = math.inf
    table.flags.writeable = False
    return table, at


def _row_at(raw: bytes, at: int) -> tuple[list[Any], int]:
    """The cells and where they end. There are none if they are not all numbers or null."""
    end = raw.find(b"]", at) + 1
    if not end or any(raw.find(mark, at + 1, end) >= 0 for mark in _NO_NUMBER):
        return [], at
    try:
        return from_json(raw[at:end], allow_inf_nan=False), end
    except ValueError:
        return [], at
