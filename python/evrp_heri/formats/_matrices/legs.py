"""Roads as a list, with one row a leg."""

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, dropwhile, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import (
    InputError,
    ambiguous,
    bad_value,
    blaming,
    contradiction,
    missing,
    too_large,
    unsupported,
    warn,
)
from evrp_heri._validation import rules, shown
from evrp_heri.formats._matrices.labels import folded
from evrp_heri.formats._tables.cells import Row, is_blank
from evrp_heri.formats._tables.choice import listed
from evrp_heri.formats._tables.columns import Column, compact, units_in
from evrp_heri.formats._tables.numbers import decimal_mark, marks_in
from evrp_heri.formats._tables.units import converted, is_unit
from evrp_heri.formats._tables.values import Quantity
from evrp_heri.formats._tables.vocabulary import UNITS

_MOST_COLUMNS = 30
_OF = r"(node|stop|place|location|site|point)?(id|no|name|index|编号|节点)?"
_ENDS = (
    re.compile(
        rf"{_OF}(from|origin|source|src|start|von|de|desde|orige[nm]|origine|起点|起始点|出发地){_OF}|i|o|inputid"
    ),
    re.compile(
        rf"{_OF}(to|dest(ination)?|target|dst|end|nach|vers|hasta|destino|终点|目的地){_OF}|j|d"
    ),
)
# By a matrix's field: its header, and a field of tables that has the same units.
_VALUES = {
    "energy": ("energy", "range_km"),
    "distance": ("dist|length|km|met(re|er)s|miles|entfernung|strecke|距离|里程", "range_km"),
    "duration": ("dura|time|tm$|min|sec|hours|dauer|zeit|时间|时长|耗时", "service_min"),
}


def read_legs(
    path: Path, rows: Iterator[Row], delimiter: str, key: str, ids: Sequence[str] | None
) -> tuple[list[str], NDArray[np.float64]] | None:
    """The places and their table in the unit of `key`, such as `distance_m`; or it is no list."""
    rows = dropwhile(lambda row: not any(row.cells[2:]), (r for r in rows if not r.is_comment))
    if not (header := _header(top := list(islice(rows, _MOST_COLUMNS + 1)))):
        return None
    start, end, *others = header
    for other in (c for c in others if top[1:] and all(is_unit(c.cell(row)) for row in top[1:])):
        raise unsupported(f"{other} holds units; name the unit in the figures' header instead")
    column, wanted = _column_of(key, others), set(map(folded, ids or ()))
    is_wanted = cache(lambda name: bool(name) and (not wanted or folded(name) in wanted))
    places: dict[str, int] = {}
    # A million legs have far fewer figures, so each is read once, for the first row that has it.
    figures: dict[str, tuple[int, int]] = {}
    legs = array("q")
    for row in chain(top[bool(start.title or end.title) :], rows):
        if is_wanted(first := start.cell(row)) and is_wanted(last := end.cell(row)):
            legs.extend(places.setdefault(name, len(places)) for name in (first, last))
            legs.append(figures.setdefault(column.cell(row), (len(figures), row.number))[0])
    if len(places) > rules.MOST_MATRIX_ROWS:
        raise too_large(f"has {len(places):,} places; the limit is {rules.MOST_MATRIX_ROWS:,}")
    known, unit = UNITS[column.field], key.partition("_")[2]
    quantity = Quantity(
        known, column.unit or unit, decimal_mark(marks_in(figures), set(), delimiter)
    )
    values = [_value(cell, quantity, f"row {at}, {column}") for cell, (_, at) in figures.items()]
    starts, ends, which = np.array(legs, dtype=int).reshape(-1, 3).T
    table, names = np.full((len(places),) * 2, np.nan), list(map(shown, places))
    table[starts, ends] = given = np.array([converted(v, 1 / known[unit]) for v in values])[which]
    for leg in np.flatnonzero(table[starts, ends] != given)[:1]:
        cause = f"has two figures for the leg from {names[starts[leg]]} to {names[ends[leg]]}"
        raise contradiction(cause)
    np.fill_diagonal(table, np.nan_to_num(table.diagonal(), posinf=0))
    if len(lacking := np.argwhere(np.isnan(table))):
        warn(
            f"{path}: has no row for {len(lacking):,} of the legs, such as that from "
            f"{' to '.join(names[index] for index in lacking[0])}, so there is no road; give both "
            "directions, with an empty cell for no road"
        )
    return list(places), np.where(np.isnan(table), math.inf, table)


def _header(top: list[Row]) -> list[Column]:
    """The columns of a list, with a leg's two ends first. Three need no known header, or any."""
    columns = [Column(*each) for each in enumerate(top[0].cells)] if top else []
    starts, ends = ([c for c in columns if end.fullmatch(compact(c.title))] for end in _ENDS)
    if starts and ends and len(columns) <= _MOST_COLUMNS:
        # A square matrix may have places with such names.
        if any(row.cells[0] == ends[0].title for row in top[1:]):
            return []
        return [starts[0], ends[0], *(c for c in columns if c not in starts + ends)]
    firsts, lasts = ({c.cell(row) for row in top} for c in (Column(0, ""), Column(1, "")))
    if len(top) < 5 or {len(row.cells) for row in top} != {3} or firsts.isdisjoint(lasts):
        return []
    return [Column(index, "") for index in range(3)] if columns[2].title[:1].isdigit() else columns


def _column_of(key: str, columns: list[Column]) -> Column:
    what = key.partition("_")[0]
    kinds = [
        next((k for k, v in _VALUES.items() if re.search(v[0], compact(c.title))), "")
        for c in columns
    ]
    found = [c for c, kind in zip(columns, kinds, strict=True) if kind == what or kinds == [""]]
    if len(found) != 1:
        cause = f'one column must give the {what}, as "{key}" would; {listed(found or columns)}'
        raise (ambiguous if found else missing)(cause)
    field = _VALUES[what][1]
    column = replace(found[0], field=field, units=units_in(found[0].title, field))
    for fault in column.unit_faults():
        raise InputError(f"{column}: {fault}", code="unknown-unit")
    return column


def _value(cell: str, quantity: Quantity, where: str) -> float:
    with blaming(where):
        if (value := math.inf if is_blank(cell) else quantity.read(cell)) < 0:
            raise bad_value(f"must be at least 0, or empty for no road, got {cell}")
    return value
