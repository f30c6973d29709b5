"""A matrix as CSV, with or without ids along its top and its side."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import dropwhile, islice, takewhile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import InputError, bad_syntax, bad_value, warn
from evrp_heri._validation import shown
from evrp_heri.formats._matrices.labels import positions
from evrp_heri.formats._matrices.legs import read_legs
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.cells import Grid, Row, is_blank, is_total, letters
from evrp_heri.formats._tables.delimited import DELIMITERS, grid_of, rows_in, text_in
from evrp_heri.formats._tables.numbers import decimal_mark, marks_in
from evrp_heri.formats._tables.values import Quantity

_MOST_FAULTS = 1_000
_ZERO = re.compile(r"0([.,]0*)?")
_FIGURE = re.compile(r"(total|sum) \S+|all|average|avg|mean|min(imum)?|max(imum)?", re.IGNORECASE)


def read_csv(
    path: Path, key: str, ids: Sequence[str] | None
) -> tuple[list[str] | None, NDArray[np.float64]]:
    """The labels, if any, and the table with its columns in the order of its rows."""
    text, delimiter = text_in(path, _by_last_line)
    if legs := read_legs(path, rows_in(text, delimiter), delimiter, key, ids):
        return legs
    grid = grid_of(path, text, delimiter)
    rows = _rectangle(_without_totals([row for row in grid.rows if not row.is_comment], ids))
    rows = _without_unnamed_totals(rows)
    has_top, has_side = _labelled_edges(rows, ids)
    body = rows[has_top:]
    if not body:
        raise bad_value("holds no matrix")
    _require_square(rows, has_top, has_side)
    top = rows[0].cells[-len(body) :] if has_top else None
    side = [row.cells[0] for row in body] if has_side else None
    for edge, what in ((top or [], "column"), (side or [], "row")):
        if "" in edge:
            raise bad_value(f"a {what} has no label; if it is empty or holds totals, remove it")
        if repeated := [label for label, times in Counter(edge).items() if times > 1]:
            raise InputError(f"the label {shown(repeated[0])} is given twice", code="duplicate-id")
    table = _numbers(grid, body, int(has_side))
    if top and side and top != side:
        table = table[:, positions(side, top, "has a row but no column")]
    np.fill_diagonal(table, np.where(np.isinf(table.diagonal()), 0, table.diagonal()))
    labels = side or top
    if len(table) > 2 and table.diagonal().all() and (table == 0).sum() >= len(table) - 1:
        raise bad_value(
            "its zeros are not on the diagonal, so its rows and columns do not match; "
            "remove any that hold no place, and give both the same order or labels"
        )
    # pandas numbers the rows and columns of a frame that has no labels.
    if labels and ids and _counts(labels) and not set(ids) <= set(labels):
        return None, table
    return labels, table


def _by_last_line(text: str) -> str:
    lines = (
        line
        for line in reversed(text.rstrip().rsplit("\n", 1000))
        if not line.lstrip().startswith("#")
    )
    last = re.sub(r'"[^"]*"', "", next((line for line in lines if line.strip()), ""))
    return next((delimiter for delimiter in DELIMITERS if delimiter in last), " ")


def _without_totals(rows: list[Row], ids: Sequence[str] | None) -> list[Row]:
    """Drops the last rows and columns that sum up the others, unless a place has that name."""
    top = next((row.cells for row in rows if any(row.cells[1:])), [])
    while top and not top[-1]:
        top = top[:-1]

    def is_sum(label: str) -> bool:
        is_figure = is_total(label) or bool(_FIGURE.fullmatch(label))
        return is_figure and label.casefold() not in map(str.casefold, ids or ())

    while len(rows) > 2 and is_sum(label := rows[-1].cells[0]):
        last = [cell for cell in rows[-1].cells if cell][-1]
        # A place is no way from itself, and that tells a filling station named Total from a sum.
        if label == top[-1] and _ZERO.fullmatch(last):
            return rows
        rows = rows[:-1]
    sums = len(list(takewhile(is_sum, reversed(top))))
    if not sums:
        return rows
    # R leaves the corner out, so the first row may be one short.
    width = len(top) + any(len(row.cells) > len(top) and row.cells[len(top)] for row in rows)
    return [
        Row(number, cells[: (len(top) if cells[: len(top)] == top else width) - sums])
        for number, cells in rows
    ]


def _without_unnamed_totals(rows: list[Row]) -> list[Row]:
    """Drops a last row that has no label, and in each column the sum of the numbers above."""
    totals = {index: cell for index, cell in enumerate(rows[-1].cells) if cell or index}
    # A place is no way from itself, so its own row has a zero or a gap.
    if len(rows) < 4 or not all(_is_number(c) and not _ZERO.fullmatch(c) for c in totals.values()):
        return rows

    def sums_up(body: list[Row]) -> bool:
        for index, total in totals.items():
            cells = filter(_is_number, (total, *(row.cells[index] for row in body)))
            stated, *numbers = (float(cell.replace(",", ".")) for cell in cells)
            if not math.isclose(stated, sum(filter(math.isfinite, numbers)), rel_tol=1e-3):
                return False
        return True

    with suppress(ValueError):
        # The first row may hold labels that are numbers.
        return rows[:-1] if sums_up(rows[:-1]) or sums_up(rows[1:-1]) else rows
    return rows


def _require_square(rows: list[Row], has_top: bool, has_side: bool) -> None:
    """A labelled matrix with one row or column too many passes for one with a single edge."""
    top, side = rows[0].cells[1:], [row.cells[0] for row in rows[1:]]
    if has_top == has_side or any(map(_is_number, top[:1] + side[:1])) or not {*top} & {*side}:
        return
    for labels, others, lack in (
        (side, top, "a row but no column"),
        (top, side, "a column but no row"),
    ):
        if odd := [label for label in labels if label not in others and not is_blank(label)]:
            raise bad_value(f"{shown(odd[-1])} has {lack}; if it holds totals, remove it")
    if len(top) != len(side) and "" in (top[-1], side[-1]) and not all(map(is_blank, top + side)):
        what = f"row {rows[-1].number}" if has_top else f"column {letters(len(top))}"
        raise bad_value(f"{what} has no label; if it holds totals, remove it")


def _rectangle(rows: list[Row]) -> list[Row]:
    """The rows below a title, without empty columns at either side."""
    if len(rows) > 2:
        rows = list(dropwhile(lambda row: not any(row.cells[1:]), rows))
    if not rows:
        raise bad_value("holds no matrix")
    width = len(rows[-1].cells)
    # R leaves the corner out.
    if len(rows[0].cells) == width - 1:
        rows[0].cells.insert(0, "")
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    if ragged := [row for row in rows if len(row.cells) != width]:
        raise bad_syntax(
            *(f"row {r.number}: has {len(r.cells)} cells, but others have {width}" for r in ragged)
        )
    used = [index for index in range(width) if any(row.cells[index] for row in rows)]
    # With no number on the diagonal, an empty column may be a place that no road leads to.
    has_zeros = sum(bool(_ZERO.fullmatch(cell)) for row in rows for cell in row.cells[:3]) > 1
    if used[-1] - used[0] + 1 < min(len(rows), width) and not (used[0] and has_zeros):
        return rows
    return [Row(row.number, row.cells[used[0] : used[-1] + 1]) for row in rows]


def _labelled_edges(rows: list[Row], ids: Sequence[str] | None) -> tuple[bool, bool]:
    height, width = len(rows), len(rows[0].cells)
    if abs(height - width) > 1:
        legs = "; a list of legs needs a header such as from,to,distance" * (height > width > 2)
        raise bad_value(f"must be square, got {height} rows of {width} cells{legs}")
    if height != width:
        edge = rows[0].cells if height > width else [row.cells[0] for row in rows]
        # Otherwise a matrix that lost a row would pass, with its first column as labels.
        if all(map(_is_number, edge)) and not (ids and set(ids) <= set(edge)) and not _counts(edge):
            raise bad_value(f"must be square, got {height} rows of {width} cells")
        return height > width, width > height
    corner, *top = rows[0].cells
    if ids and len(top) >= len(ids) and set(ids) <= set(top):
        return True, True
    is_bare = _is_number(corner) or (
        all(is_blank(row.cells[index]) for index, row in enumerate(rows))
        and all(_is_number(cell) or is_blank(cell) for cell in top)
        and (not ids or len(ids) == height)
    )
    return not is_bare, not is_bare


def _counts(labels: list[str]) -> bool:
    return labels == [str(index) for index in range(len(labels))]


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+-]?[\d.,]+([eE][+-]?\d+)?|inf", cell))


def _numbers(grid: Grid, body: list[Row], skipped: int) -> NDArray[np.float64]:
    lines = [row.cells[skipped:] for row in body]
    if grid.delimiter != ";":
        with suppress(ValueError):
            table = np.array([list(map(float, line)) for line in lines])
            if (table >= 0).all():
                return table
    texts = {cell for line in lines for cell in line}
    quantity = Quantity(units.NONE, mark=decimal_mark(marks_in(texts), set(), grid.delimiter))
    values, causes = {}, {}
    for text in texts:
        try:
            values[text] = math.inf if is_blank(text) else quantity.read(text)
            if values[text] < 0:
                raise bad_value(f"must be at least 0, or empty for no road, got {text}")
        except InputError as error:
            causes[text] = error.problems[0]
    if causes:
        faults = (
            causes[cell].reworded(f"row {row.number}, column {letters(index)}: {causes[cell]}")
            for row in body
            for index, cell in enumerate(row.cells)
            if index >= skipped and cell in causes
        )
        raise InputError(*islice(faults, _MOST_FAULTS))
    empty = sum(line.count("") for line in lines)
    if empty > len(lines) and empty >= len(lines) * (len(lines) - 1) / 2:
        warn(f"{grid.name}: half of the cells are empty, which means no road; give both directions")
    return np.array([[values[cell] for cell in line] for line in lines])
