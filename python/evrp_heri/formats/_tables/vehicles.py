"""Turns the rows of a table into vehicle types. A row is one vehicle unless it has a count."""

import datetime as dt
import math
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from evrp_heri._errors import InputError, Problem, missing, warn
from evrp_heri.formats._tables import vehicle_cells
from evrp_heri.formats._tables.cells import Row, few, is_blank, text_of
from evrp_heri.formats._tables.columns import Column, compact
from evrp_heri.formats._tables.layout import Layout
from evrp_heri.formats._tables.rows import Item, Rows, put
from evrp_heri.formats._tables.units import KWH
from evrp_heri.formats._tables.values import (
    Quantity,
    names_in,
    place_id,
    position,
    speed_factor,
    working_minutes,
)
from evrp_heri.formats._tables.vocabulary import FUELS, OF_WORK
from evrp_heri.formats._tables.windows import is_dated

_LEAST_KM = 50
_IN_PERCENT = re.compile("%|percent|pct|soc|stateofcharge")
_PLAIN = ("car", "van", "driving", "default", "standard")
_BATTERY = {"battery_kwh", "consumption_kwh_per_km", "range_km"}
_TEXTS: dict[str, Callable[[Any], Any]] = {
    "depot": place_id,
    "end_depot": place_id,
    "start_at": place_id,
    "lat_lon": position,
    "pack": place_id,
    "profile": place_id,
    "skills": names_in,
    "reload_depots": vehicle_cells.reload_depots,
    "returns": vehicle_cells.yes_or_no,
    "can_swap": vehicle_cells.yes_or_no,
}
_FIGURES: dict[str, Callable[..., Any]] = {
    "consumption_kwh_per_km": vehicle_cells.consumption,
    "overtime_per_hour": vehicle_cells.overtime_rate,
    "speed_factor": speed_factor,
    **dict.fromkeys(OF_WORK, working_minutes),
}


class Vehicles(Rows):
    """A level of charge may be a `Share`, and a `range_km` may stand for the consumption.

    `by_fuel` has the numbers of the rows that say that they are fuel vehicles.
    """

    def __init__(self, layout: Layout, zone: dt.tzinfo | None, near: dt.date | None = None) -> None:
        super().__init__(layout, zone, near)
        if not layout.rows and not layout.faults:
            raise missing("lists no vehicle")
        levels = (layout.fields[name] for name in vehicle_cells.LEVELS if name in layout.fields)
        self._level_units = {column.field: self._level_unit(column) for column in levels}
        self.by_fuel: set[int] = set()
        for row in layout.rows:
            self._add(row)
        self._compare_ranges()

    def question_missing_batteries(self) -> None:
        """Once the fleet file has filled the gaps: a forgotten battery would mean any range."""
        known = self.by_fuel | {number for number, _ in self._failed}
        electric = {van["id"] for van in self.items if van.keys() & _BATTERY}
        bare = [van for van in self.items if van.number not in known and van["id"] not in electric]
        has_batteries = any("battery_kwh" in each for each in (self.layout.fields, *self.items))
        advice, rows = 'add a column "Fuel" with "diesel"', []
        for van in bare:
            # A row with nothing but an id is more likely a footnote.
            if has_batteries and van.keys() - {"id", "count", "extra", *van.inherited}:
                rows.append(str(van.number))
            else:
                cause = f"battery_kwh is missing; give it, or for a fuel vehicle {advice}"
                self.faults.append(Problem(f"row {van.number}: {cause}", "missing-field"))
        if rows:
            warn(
                f"{self.name}: row {few(rows, 5)}: has no battery, so it is read as a fuel "
                f"vehicle, with no limit of range; to say so, {advice}"
            )

    def _add(self, row: Row) -> None:
        vehicle, fields = Item(self, row.number), self.layout.fields
        vehicle |= {"id": self._id(row), "count": 1}
        vehicle["extra"] = self._extra(row)
        # A fuel vehicle's row may have its litres and its range where the others have theirs.
        if is_fuel := self._is_fuel(row, vehicle):
            self.by_fuel.add(row.number)
        for column, quantity in self._filled(row):
            if column.field == "fuel" or (is_fuel and column.field in vehicle_cells.ELECTRIC):
                continue
            if column.field not in ("break_window", "break_after"):
                value = self._read(row, column, self._reader(row, column, quantity))
                if value is not None:
                    put(vehicle, column.family, column.dimension, value)
            elif is_blank(self.layout.cell(row, fields.get("breaks"))):
                cause = 'has no duration; give it in a column "Break (min)"'
                self._fail(row, column, cause, "missing-field")
        # Beside bikes, people name the plain roads too.
        roads = vehicle.get("profile", "")
        if roads.lower() in _PLAIN and roads not in self.layout.profiles:
            del vehicle["profile"]
        if shifts := self._periods(row, self._span):
            vehicle["shift"] = shifts
        vehicle |= self._days(row)
        if vehicle["id"] is not None:
            self.items.append(vehicle)
            self.by_date += [vehicle] * any(map(is_dated, self._time_cells[self._timing(row)]))

    def _is_fuel(self, row: Row, vehicle: Item) -> bool:
        """Whether it has no battery, and its fuel, or else its id or its model, says why."""
        fields = self.layout.fields
        size = fields["battery_kwh"].cell(row) if "battery_kwh" in fields else ""
        names = [vehicle["id"] or "", *vehicle_cells.models_of(vehicle)]
        fuel = text_of(self.layout.cell(row, fields.get("fuel")))
        return (is_blank(size) or size in (0, "0")) and bool(FUELS.search(fuel or " ".join(names)))

    def _compare_ranges(self) -> None:
        """A range is rarely half as long again as the consumption makes it, but a mile is."""
        column = self.layout.fields.get("consumption_kwh_per_km")
        is_bare = column and not column.unit and not self.layout.contents(column).units
        for van in self.items if column else ():
            size, rate = van.get("battery_kwh"), van.get("consumption_kwh_per_km")
            km = (size / rate or math.nan) if size and rate else math.nan
            stated = van.get("range_km")
            if max(km / stated, stated / km) > 1.55 if stated else is_bare and km < _LEAST_KM:
                range_km = self.layout.fields.get("range_km")
                other = f", but {range_km} says {stated:,.0f} km" if stated else ""
                self.layout.doubts.append(
                    f"row {van.number}, {column} is read as {rate:.3g} kWh/km, a range of "
                    f"{km:,.0f} km{other}; check that each header has its unit, such as (mi/kWh)"
                )
                return

    def _reader(self, row: Row, column: Column, quantity: Quantity) -> Callable[[Any], Any]:
        field = column.field
        if field in vehicle_cells.LEVELS:
            unit = self._level_units[field]
            return partial(vehicle_cells.level, quantity=quantity, otherwise=unit)
        if field in _FIGURES:
            return partial(_FIGURES[field], quantity=quantity)
        if field == "breaks":
            window = self.layout.cell(row, self.layout.fields.get("break_window"))
            when = {"window": window, "after": self._break_after(row)}
            return partial(vehicle_cells.breaks, minutes=quantity, **when)
        steps = {"max_charge_kw": quantity.curve, "cost_per_hour": quantity.wages}
        return steps.get(field) or _TEXTS.get(field, quantity.read)

    def _break_after(self, row: Row) -> Any:
        column = self.layout.fields.get("break_after")
        if not column or is_blank(self.layout.cell(row, column)):
            return None
        read = partial(vehicle_cells.after_departure, quantity=self._quantities[column.field])
        return self._read(row, column, read)

    def level_style(self) -> tuple[str, str]:
        """The unit that a bare `initial_kwh` has whatever the others are, and its decimal mark."""
        marks = {quantity.mark for quantity in self._quantities.values()}
        mark = "," if "," in marks or ("." not in marks and self.layout.delimiter == ";") else "."
        if (column := self.layout.fields.get("initial_kwh")) is None or column.is_default:
            return "kwh", mark
        is_named = _IN_PERCENT.search(compact(column.title)) and column.unit not in KWH
        return self._level_units[column.field] if is_named else column.unit, mark

    def _level_unit(self, column: Column) -> str:
        """That of a bare number."""
        levels, sizes = map(self._numbers, (column, self.layout.fields.get("battery_kwh")))
        if not _IN_PERCENT.search(compact(column.title)):
            # No battery holds more kWh than its size.
            return "%" * (max(sizes, default=math.inf) < max(levels, default=0))
        # No fleet starts its day with every van at 1 % or less.
        has_signs = self.layout.contents(column).units
        return "share" if max(levels, default=0) <= 1 and not has_signs else "%"

    def _numbers(self, column: Column | None) -> list[float]:
        numbers = []
        for cell in self.layout.contents(column).cells if column else ():
            with suppress(InputError):
                numbers.append(self._quantities[column.field if column else ""].read(cell))
        return numbers
