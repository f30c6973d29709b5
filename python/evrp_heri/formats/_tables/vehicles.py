"""Turns the rows of a table into vehicle types. A row is one vehicle unless it has a count."""

import datetime as dt
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from evrp_heri._errors import missing
from evrp_heri.formats._tables import units, vehicle_cells
from evrp_heri.formats._tables.cells import Row, is_blank, text_of
from evrp_heri.formats._tables.columns import Column, compact
from evrp_heri.formats._tables.layout import Layout
from evrp_heri.formats._tables.rows import Item, Rows, put
from evrp_heri.formats._tables.values import Quantity, names_in, place_id

_TEXTS: dict[str, Callable[[Any], Any]] = {
    "depot": place_id,
    "end_depot": place_id,
    "start_at": place_id,
    "skills": names_in,
    "reload_depots": vehicle_cells.reload_depots,
    "returns": vehicle_cells.yes_or_no,
    "can_swap": vehicle_cells.yes_or_no,
}


class Vehicles(Rows):
    """A level of charge may be a `Share`, and a `range_km` may stand for the consumption."""

    def __init__(self, layout: Layout, zone: dt.tzinfo | None) -> None:
        super().__init__(layout, zone)
        if not layout.rows and not layout.faults:
            raise missing("lists no vehicle")
        for row in layout.rows:
            self._add(row)

    def _add(self, row: Row) -> None:
        vehicle, fields = Item(self, row.number), self.layout.fields
        vehicle |= {"id": self._id(row), "count": 1}
        for column, quantity in self._filled(row):
            if column.field == "break_window":
                if is_blank(self.layout.cell(row, fields.get("breaks"))):
                    cause = 'has no duration; give it in a column "Break (min)"'
                    self._fail(row, column, cause, "missing-field")
            elif (
                value := self._read(row, column, self._reader(row, column, quantity))
            ) is not None:
                put(vehicle, column.family, column.dimension, value)
        if shifts := self._periods(row):
            vehicle["shift"] = shifts[0]
        if shifts[1:]:
            cause = "must be one period; give each shift its own row"
            self._fail(row, fields["shift"], cause, "unsupported")
        if vehicle["id"] is not None:
            vehicle["extra"] = self._extra(row)
            self.items.append(vehicle)

    def _reader(self, row: Row, column: Column, quantity: Quantity) -> Callable[[Any], Any]:
        field = column.field
        if field in vehicle_cells.LEVELS:
            return partial(vehicle_cells.level, quantity=quantity, unit=self._level_unit(column))
        if field == "consumption_kwh_per_km":
            return partial(vehicle_cells.consumption, quantity=quantity, title=column.title)
        if field == "breaks":
            window = self.layout.cell(row, self.layout.fields.get("break_window"))
            return partial(vehicle_cells.breaks, minutes=quantity, window=window)
        if field == "cost_per_km" and re.search(r"(\b|_|per)mi(les?)?\b", column.title.lower()):
            return lambda cell: units.converted(quantity.read(cell), 1 / units.KM["mi"])
        return quantity.curve if field == "max_charge_kw" else _TEXTS.get(field, quantity.read)

    def _level_unit(self, column: Column) -> str:
        title = compact(column.title)
        if "kwh" in title:
            return "kwh"
        cells = list(map(text_of, self.layout.contents(column).cells))
        if not re.search("%|percent|pct|soc|stateofcharge", title):
            return ""
        # No fleet starts its day with every van at 1 % or less.
        with suppress(ValueError):
            if all(float(cell.replace(",", ".")) <= 1 for cell in cells):
                return "share"
        return "%"
