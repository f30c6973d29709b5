"""The cells below a header, with their units, the meanings of their codes and their defaults."""

import re
from dataclasses import replace
from typing import Any

from evrp_heri._errors import ambiguous, bad_argument
from evrp_heri.formats._tables.cells import (
    MOST_COLUMNS,
    Marked,
    Row,
    folded,
    in_unit,
    is_blank,
    text_of,
)
from evrp_heri.formats._tables.choice import flag
from evrp_heri.formats._tables.columns import Column
from evrp_heri.formats._tables.contents import Contents
from evrp_heri.formats._tables.loads import unit_of
from evrp_heri.formats._tables.settled import OF_ORDERS, Role, Told
from evrp_heri.formats._tables.unit_columns import unit_columns
from evrp_heri.formats._tables.units import load_unit, spelt
from evrp_heri.formats._tables.values import FIELDS_OF
from evrp_heri.formats._tables.vocabulary import OF_CHARGER, UNITS, plain

_MOST_SAMPLED = 200
# The other ways in which a row may give a field, and so have no need of its default.
_OTHERWISE = {
    **{name: (f"{name}_start", f"{name}_end") for name in ("window", "shift")},
    "consumption_kwh_per_km": ("range_km",),
    "parking_min": ("setup_min",),
    "priority": ("rank",),
    "recharge_kw": ("recharge_min",),
    "recharge_min": ("recharge_kw",),
}


class Body:
    """`fields` has the chosen columns, and `kinds` the type of each row by its number.

    `heeded` has the indices of the columns that give no field, but are accounted for.
    """

    def __init__(self, told: Told, role: Role) -> None:
        self.told, self.role, self.settled = told, role, told.columns
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        self.fields: dict[str, Column] = {}
        self.kinds: dict[int, str | None] = {}
        self.heeded: set[int] = set()
        self.doubts: list[str] = []
        self._contents: dict[int, Contents] = {}
        self._units: dict[int, Column] = {}

    def _attach_units(self) -> None:
        free = [column for column in self.columns if column.index not in self.heeded]
        for column, owner in list(unit_columns(free, self.fields.values(), self.contents)):
            self.heeded.add(column.index)
            if owner and owner.unit:
                named = {owner.unit, *(spelt(str(cell)) for cell in self.contents(column).cells)}
                if len({load_unit(unit) or UNITS[owner.family].get(unit) for unit in named}) > 1:
                    self.doubts.append(f"{column} has other units than {owner}, whose own counts")
            elif owner:
                self._units[owner.index] = column
                self._contents.pop(owner.index, None)

    def _add_defaults(self) -> None:
        """And makes sure that each field with codes has a column."""
        for field in (*self.told.defaults, *self.told.codes):
            own = next((c for c in self.fields.values() if field in (c.field, c.family)), None)
            is_bare = re.fullmatch(r"[-\d.,]+", str(self.told.defaults.get(field)))
            if own and is_bare and UNITS[own.family].get(own.unit, 1) != 1:
                raise ambiguous(f"{own} is in {own.unit}; add a unit to the default of {field}")
            if own:
                self._contents.pop(own.index, None)
            elif field in self.told.defaults:
                column = Column(MOST_COLUMNS + len(self.fields), field).as_field(field)
                self.fields[field] = replace(column, is_default=True)
            elif field != "status":
                raise bad_argument(f"codes: no column gives {field}; name it with {flag(field)}")

    def cell(self, row: Row, column: Column | None) -> Any:
        """Of a chosen column, with what the user and the other columns say of it."""
        if not column:
            return ""
        cell, (_, codes, defaults) = column.cell(row), self.told
        if not (codes or defaults or self._units) or self.fields.get(column.field) is not column:
            return cell
        if meanings := codes.get(column.field) or codes.get(column.family):
            cell = meanings.get(folded(text_of(cell)), cell)
        if is_blank(cell) and self._lacks(row, column.family):
            return defaults.get(column.field, defaults.get(column.family, cell))
        unit = self._units.get(column.index)
        return in_unit(cell, text_of(unit.cell(row))) if unit else cell

    def _lacks(self, row: Row, field: str) -> bool:
        """In a table of several types, a default that a customer can have is for them alone."""
        kind, name = self.kinds.get(row.number) or "", re.sub("_(start|end)$", "", plain(field))
        is_ours = name != "setup_min" if kind == "customer" else name not in OF_ORDERS
        is_ours |= self.role != "places"
        # The chargers' usual price is not to be added to the price of a swap.
        is_ours &= kind != "swap" or name not in ("price_per_kwh", "site_kw")
        others = (self.fields[f].cell(row) for f in _OTHERWISE.get(field, ()) if f in self.fields)
        return is_ours and name in FIELDS_OF.get(kind, [name]) and all(map(is_blank, others))

    def contents(self, column: Column) -> Contents:
        if column.index not in self._contents:
            cells: dict[str, Any] = {}
            kinds: set[str] = set()
            for row in self.rows:
                if (kind := self.kinds[row.number]) in kinds and len(cells) == _MOST_SAMPLED:
                    continue
                cell = self.cell(row, column)
                if kind and not is_blank(cell) and (text := str(cell)) not in ("0", "0.0"):
                    is_of_charger = kind == "depot" and column.field in OF_CHARGER
                    kinds.add("charge" if is_of_charger and self._has_power(row) else kind)
                    if len(cells) < _MOST_SAMPLED:
                        cells[text] = cell
            self._contents[column.index] = Contents(list(cells.values()), kinds)
        return self._contents[column.index]

    def _has_power(self, row: Row) -> bool:
        columns = (c for c in (*self.columns, *self.fields.values()) if c.field == "power_kw")
        return any(not is_blank(cell := c.cell(row)) and cell not in (0, "0") for c in columns)

    def unit_of(self, goods: Column) -> str:
        cells = self.contents(goods).cells
        is_typed = goods.index not in self._units and not any(isinstance(c, Marked) for c in cells)
        return unit_of(goods, cells, is_typed=is_typed)
