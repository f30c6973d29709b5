"""Turns the rows of a table into the places of an instance."""

import datetime as dt
import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from evrp_heri._errors import inform
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tables.cells import Row
from evrp_heri.formats._tables.choice import flag
from evrp_heri.formats._tables.columns import Column
from evrp_heri.formats._tables.layout import Layout
from evrp_heri.formats._tables.packs import share_out_connection, stock
from evrp_heri.formats._tables.pairs import link_by_reference, starting_at
from evrp_heri.formats._tables.priorities import (
    NORMAL,
    has_words,
    may_be_ranks,
    numbers_in,
    priority,
)
from evrp_heri.formats._tables.rows import Item, Rows, put
from evrp_heri.formats._tables.units import PER_KWH
from evrp_heri.formats._tables.values import (
    FIELDS_OF,
    GROUPS,
    Quantity,
    as_list,
    current,
    efficiency,
    is_collection,
    is_per_kwh,
    names_in,
    parts_of,
    place_id,
    position,
)
from evrp_heri.formats._tables.vehicle_cells import periods
from evrp_heri.formats._tables.vocabulary import (
    OF_CHARGER,
    OVERNIGHT,
    PICKUP_WINDOW,
    STEPPED,
    WINDOWS,
    plain,
)
from evrp_heri.formats._tables.windows import Period, is_clock_time, is_dated
from evrp_heri.formats._tables.yards import own_charger, plugging

_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d\d")
_TEXTS: dict[str, Callable[[Any], Any]] = {
    "lat_lon": position,
    "deliver_to": place_id,
    "skills": names_in,
    "charger": lambda cell: names_in(cell) if rules.is_list(as_list(cell)) else place_id(cell),
    "site": place_id,
    "current": current,
    "efficiency": efficiency,
    "on_board": place_id,
    "pack_kind": place_id,
    "busy": periods,
    "busy_packs": as_list,
    "charge_window": plugging,
    "priority": priority,
    "rank": partial(priority, is_rank=True),
}
# The columns that give a field of another name.
_STANDS_FOR = {
    "swap_price_per_kwh": "price_per_kwh",
    "parking_min": "setup_min",
    "rank": "priority",
}


class Places(Rows):
    """The places by group, as in an instance file."""

    def __init__(self, layout: Layout, zone: dt.tzinfo | None, near: dt.date | None = None) -> None:
        super().__init__(layout, zone, near)
        self.groups: dict[str, list[Item]] = {group: [] for group in GROUPS.values()}
        self.depot_hours: list[tuple[Item, list[Period]]] = []
        # The chargers that stand on a depot's row, and so are not among the `items`.
        self.own_chargers: list[Item] = []
        # The places whose times are by the clock.
        self.by_clock: list[Item] = []
        for row in layout.rows:
            if kind := layout.kinds[row.number]:
                self._add(row, kind)
        link_by_reference(self)
        for column in filter(None, map(layout.fields.get, ("priority", "rank"))):
            self._settle_priorities(column)
        if rounded := next((p["id"] for p in self.items if _ROUNDED_ID.fullmatch(p["id"])), None):
            layout.doubts += [f"the id {shown(rounded)} looks like a number that lost its digits"]

    def _add(self, row: Row, kind: str) -> None:
        # The other position in a row is where its load is fetched from.
        place, origin = Item(self, row.number), Item(self, row.number)
        place["id"] = self._id(row)
        for column, quantity in self._filled(row):
            is_fee = column.field == "price_per_swap"
            if is_fee and is_per_kwh(parts_of(self.layout.cell(row, column))[1]):
                column = replace(column, field="swap_price_per_kwh")
                quantity = replace(quantity, known=PER_KWH)
            if (value := self._read(row, column, self._reader(column, quantity))) is not None:
                owner = origin if column.field.startswith("pickup_") else place
                self._set(row, owner, kind, column, value)
        collects = is_collection(self.layout.cell(row, self.layout.fields.get("type")))
        if collects and "pickup" not in place and "demand" in place:
            place["pickup"] = place.pop("demand")
        hours = partial(self._periods, row, by_night=GROUPS[kind] == "stations")
        cell = self.layout.cell(row, self.layout.fields.get("window"))
        if kind == "charge" and OVERNIGHT.fullmatch(str(cell)):
            place["charge_window"], windows = plugging(cell), []
        else:
            windows = [window for span in WINDOWS for window in hours(span)]
        if place["id"] is None:
            return
        place |= self._days(row) if kind == "customer" else {}
        self._set_windows(row, place, kind, windows)
        if kind == "depot":
            self._add_charger(row, place)
        if kind == "swap":
            self._stock_up(row, place)
        if GROUPS[kind] == "stations":
            place["kind"] = kind
        place["extra"] = self._extra(row)
        self.groups[GROUPS[kind]].append(place)
        self.items.append(place)
        if kind == "customer" and origin.keys() - {"service_min"}:
            self._set_windows(row, origin, kind, hours(PICKUP_WINDOW))
            self.groups["customers"].append(starting_at(origin, place))
            self.items.append(origin)

    def _settle_priorities(self, column: Column) -> None:
        """Sheets count both ways, so the user is told which was taken."""
        layout = self.layout
        cells = layout.contents(column).cells
        for order in self.groups["customers"] if has_words(cells) else ():
            order.setdefault("priority", NORMAL)
        if not numbers_in(cells) or column.is_default:
            return
        if column.field == "rank":
            inform(f"{self.name}: in {column}, 1 is read as the most important")
            return
        note = f"in {column}, a larger number is read as more important; if 1 is the most "
        note += f"important, add {flag('rank', column)}"
        if may_be_ranks(cells) and column.title != "priority" and "priority" not in layout.settled:
            layout.doubts.append(f"{note}, and if not, {flag('priority', column)}")
        else:
            inform(f"{self.name}: {note}")

    def _stock_up(self, row: Row, station: Item) -> None:
        if (pack := station.pop("pack_kind", "0")) != "0":
            if isinstance(count := station.get("batteries"), float):
                station["batteries"] = {pack: count}
            elif not count and (row.number, "batteries") not in self._failed:
                cause = "needs the number of such packs, in a column batteries"
                self._fail(row, self.layout.fields["pack_kind"], cause, "missing-field")
        share_out_connection(station)

    def _add_charger(self, row: Row, depot: Item) -> None:
        fields, named = self.layout.fields, depot.get("charger")
        given = [name for name in OF_CHARGER if name in depot]
        if (charger := own_charger(depot)) is None:
            return
        if named is not None:
            cause = f"names a station, but the row also has {given[0]}; leave one of them empty"
            self._fail(row, fields["charger"], cause, "contradiction")
        elif "power_kw" not in charger and (row.number, "power_kw") not in self._failed:
            cause = "is for the depot's charger, which needs a power_kw"
            self._fail(row, fields[given[0]], cause, "missing-field")
            self._failed.add((row.number, "power_kw"))
        self.own_chargers.append(charger)
        self.by_clock += [charger] * ("window" in charger)

    def _set(self, row: Row, place: Item, kind: str, column: Column, value: Any) -> None:
        if (field := plain(column.family)) == "lat_lon":
            place["lat"], place["lon"] = value
        elif field in FIELDS_OF[kind]:
            field = _STANDS_FOR.get(field, field)
            # Two columns may give a swap's price or its stock, or an order's parking or priority.
            other = place.get(field) if kind == "swap" or field in _STANDS_FOR.values() else None
            if other and not (column.dimension and isinstance(other, dict)):
                if value:
                    cause = f"gives {field}, and so does another column; leave one of them empty"
                    self._fail(row, column, cause, "contradiction")
            elif value or field not in ("pickup", "recharge_kw", "efficiency", "current"):
                place |= {field: {}} if other == 0 else {}
                put(place, field, column.dimension, value)
        elif column.field in {"depot": OF_CHARGER, "charge": ["charge_window"]}.get(kind, ()):
            place |= {column.field: value} if value else {}
        # Many sheets have a 0 wherever a column does not apply.
        elif value and value not in ("0", ["0"]):
            cause = f"does not apply to the type {kind}; leave it empty"
            cause += ", and give a pack's as recharge_kw" * ((kind, field) == ("swap", "power_kw"))
            self._fail(row, column, cause, "bad-value")

    def _reader(self, column: Column, quantity: Quantity) -> Callable[[Any], Any]:
        if column.field == "release_min":
            start, since = partial(self.times.start, quantity=quantity), self.times.since
            return lambda cell: Period(start(cell), math.inf, since=since(cell))
        if column.field == "batteries":
            return partial(stock, quantity=quantity)
        if column.field in ("power_kw", "swap_price_per_kwh", *STEPPED):
            return quantity.curve if column.field == "power_kw" else quantity.tariff
        return _TEXTS.get(plain(column.field), quantity.read)

    def _set_windows(self, row: Row, place: Item, kind: str, windows: list[Period]) -> None:
        if kind == "charge" and "charge_window" in place:
            if windows:
                cause = "gives the window, and so does another column; leave one of them empty"
                self._fail(row, self.layout.fields["charge_window"], cause, "contradiction")
            place["window"] = place.pop("charge_window")
            self.by_clock.append(place)
        elif windows and kind == "depot":
            self.depot_hours.append((place, windows))
        elif windows:
            place["window"] = windows
        if windows or "release_min" in place:
            cells = self._time_cells[self._timing(row)]
            if any(map(is_dated, cells)):
                self.by_date.append(place)
            elif any(map(is_clock_time, cells)):
                self.by_clock.append(place)
