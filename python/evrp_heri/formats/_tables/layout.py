"""Finds a table's header, the column of each field, and the rows that hold places."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from evrp_heri._errors import InputError, Problem, blaming, missing, warn
from evrp_heri._validation import shown
from evrp_heri.formats._tables.cells import Grid, Row, is_blank, require_size, text_of
from evrp_heri.formats._tables.choice import Choice, flag, listed
from evrp_heri.formats._tables.columns import Column, columns_of, find_header, with_units, words_of
from evrp_heri.formats._tables.contents import Contents
from evrp_heri.formats._tables.limits import require_few
from evrp_heri.formats._tables.listing import Listing
from evrp_heri.formats._tables.loads import by_dimension, goods_faults, name_dimensions
from evrp_heri.formats._tables.settled import Role, Settled, vocabulary_of, with_role
from evrp_heri.formats._tables.unused import doubt_about, doubt_about_status, doubt_about_vehicles
from evrp_heri.formats._tables.values import known_type
from evrp_heri.formats._tables.vocabulary import (
    GOODS,
    MODELS,
    NAMES,
    OF_CHARGER,
    ORDER_IDS,
    PLACE_IDS,
    VEHICLE_IDS,
    Rank,
)

_UNTITLED = re.compile(r"|Unnamed: \d+")
_MOST_SAMPLED = 200
_RIVAL_IDS = ("customerid", "orderid", "code")
_KINDS = {"places": "customer", "stations": "charge", "depots": "depot", "vehicles": "vehicle"}


class Layout:
    """Raises `InputError` for a header by which no row can be read. `faults` holds the rest.

    `dimensions` are those of the vehicles' capacity, and `depot` is the id of a row that is one.
    """

    def __init__(
        self,
        grid: Grid,
        settled: Settled,
        role: Role,
        dimensions: Collection[str] = (),
        depot: str | None = None,
    ) -> None:
        self.name, self.delimiter = grid.name, grid.delimiter
        self.role, self.vocabulary, self.settled = role, vocabulary_of(role), settled
        self.carried: dict[str, Column] = {}
        self._dimensions, self._depot = dimensions, depot
        self._contents: dict[int, Contents] = {}
        try:
            self._choose(grid, settled)
        except InputError as error:
            raise InputError(*(p.reworded(with_role(p, role)) for p in error.problems)) from None
        self._carry(settled)
        self._warn_of_untitled()

    def _below_header(self, grid: Grid, settled: Settled) -> list[Row]:
        found, index = (
            (2, 0) if grid.has_header else find_header(grid.rows, settled, self.vocabulary)
        )
        if found < 2:
            titles = columns_of(grid.rows[0], self.vocabulary) if grid.rows else []
            usual = "id, battery_kwh" if self.role == "vehicles" else "id, lat, lon"
            raise missing(
                f"no header row found; it must name the columns, such as {usual}, or be explained "
                f"with {flag('FIELD')}"
                + (f"; in the first row, {listed(titles)}" if titles else "")
            )
        self._header, below = grid.rows[index], grid.rows[index + 1 :]
        require_size(columns=len(self._header.cells))
        merged = with_units(self._header, below[0]) if below else None
        self.columns = columns_of(merged or self._header, self.vocabulary)
        return below[1:] if merged else below

    def _choose(self, grid: Grid, settled: Settled) -> None:
        below = self._below_header(grid, settled)
        at_header = f"row {self._header.number}" if self._header.number > 0 else "header"
        with blaming(at_header):
            choice = Choice(self.columns, settled, self.vocabulary)
        self.fields = choice.fields
        choice.choose_type(lambda column: any(known_type(column.cell(row)) for row in below))
        listing = Listing(grid, self._header, below, self.columns, self.fields.get("type"))
        self.rows, self.faults = listing.rows, listing.faults
        self._serials = {row.number: serial for serial, row in enumerate(self.rows, 1)}
        self._choose_id(choice)
        self._kinds = list(map(self.kind, self.rows))
        require_few(Counter(self._kinds))
        of_fleet = None if self.role == "vehicles" else self._dimensions
        columns = list(map(self._by_its_cells, choice.free))
        choice.free = by_dimension(columns, of_fleet, lambda c: self.contents(c).are_amounts)
        self._meant = {column.index: column for column in columns}
        choice.choose_rest(
            lambda column: bool(self.contents(column).cells),
            lambda column: self.contents(column).suit(column.field),
        )
        name_dimensions(self.fields, self._dimensions)
        filled = [
            column
            for column in self.fields.values()
            if column.family in GOODS and self.contents(column).cells
        ]
        if faults := [
            *(Problem(fault, "ambiguous") for fault in choice.faults),
            *(Problem(fault, "contradiction") for fault in goods_faults(filled, self._dimensions)),
            *(Problem(fault, "missing-field") for fault in self._unnamed_types(settled)),
        ]:
            raise InputError(*(fault.reworded(f"{at_header}: {fault}") for fault in faults))

    def _choose_id(self, choice: Choice) -> None:
        if self.role == "vehicles":
            labels, best = MODELS, VEHICLE_IDS
        elif "type" in self.fields and _name(self.fields["type"]) not in ("ordertype", "jobtype"):
            labels, best = NAMES, f"{PLACE_IDS} {ORDER_IDS}"
        else:
            labels, best = f"customerid code name {NAMES}", ORDER_IDS

        def suits(column: Column) -> bool:
            """Two orders may have one customer, and two vans one model."""
            cells = {str(column.cell(row)) for row in self.rows} - {""}
            return len(cells) == len(self.rows) or (
                bool(cells) and _name(column) not in labels.split()
            )

        choice.choose_id(f"{best} {labels}".split(), suits)

    def _by_its_cells(self, column: Column) -> Column:
        """`Deliver to`, `Pickup` and `Start at` are also what people call a time or an address."""
        if column.field == "pickup" and not self.contents(column).are_amounts:
            return replace(column, rank=Rank.HINT)
        if column.field in ("on_board", "start_at") and column.title != column.field:
            return Column(column.index, column.title)
        if column.field != "deliver_to" or column.title == column.field:
            return column
        ids = [text_of(self.cell(row, self.fields.get("id"))) for row in self.rows]
        others = {text_of(column.cell(row)) for row in self.rows if column.cell(row) != ""}
        others -= {
            n for n, row in zip(ids, self.rows, strict=True) if text_of(column.cell(row)) == n
        }
        if not others.isdisjoint(ids):
            return column
        is_time = self.contents(column).are_times
        return Column(column.index, column.title, "window_end" * is_time, Rank.HINT)

    def _unnamed_types(self, settled: Settled) -> Iterator[str]:
        """Its depot and its chargers would pass for customers."""
        if "type" not in (*self.fields, *settled) and self.role == "places":
            for column in self.columns:
                kinds = set(map(known_type, self.contents(column).cells))
                if len(kinds) > 1 and None not in kinds:
                    yield (
                        f'the column "type" is missing, but {column} holds types; name it with '
                        f"{flag('type', column)}, or none with --column type="
                    )

    def kind(self, row: Row) -> str | None:
        """Without a column of types, a row is what its table lists, unless it is named "depot"."""
        name = text_of(self.cell(row, self.fields.get("id")))
        if name == self._depot:
            return "depot"
        if "type" in self.fields:
            return known_type(self.fields["type"].cell(row))
        if self.role == "stations":
            swaps = (
                c.cell(row) for c in (*self.columns, *self.fields.values()) if c.field == "swap_min"
            )
            return "charge" if all(is_blank(c) or c in (0, "0") for c in swaps) else "swap"
        names = (text_of(c.cell(row)) for c in self.columns if c.field == "id")
        is_depot = self.role == "places" and "depot" in map(str.lower, (name, *names))
        return "depot" if is_depot else _KINDS[self.role]

    def serial(self, row: Row) -> str:
        """The id of a row in a table that has none."""
        noun = "" if self.role == "places" else f"{self.role[:-1]} "
        return f"{noun}{self._serials[row.number]}"

    @staticmethod
    def cell(row: Row, column: Column | None) -> Any:
        return column.cell(row) if column else ""

    def contents(self, column: Column) -> Contents:
        if column.index not in self._contents:
            cells: dict[str, Any] = {}
            kinds = set()
            for row, kind in zip(self.rows, self._kinds, strict=True):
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

    def summary(self) -> str:
        """Which column became which field."""
        read = (
            field if column.title == field else f"{field} = {shown(column.title)}"
            for field, column in sorted(self.fields.items(), key=lambda item: item[1].index)
        )
        used = {column.index for column in self.fields.values()}
        rest = [shown(c.title) for c in self.carried.values() if c.index not in used]
        carried = f"; only carried: {', '.join(rest)}" if rest else ""
        serial = "" if "id" in self.fields else "; rows are numbered from 1 as ids"
        return f"Columns of {self.name}: {', '.join(read)}{carried}{serial}"

    def _carry(self, settled: Settled) -> None:
        used = {column.index for column in self.fields.values()}
        for column in self.columns:
            is_used = column.index in used
            # A name is worth showing even where it serves as the id.
            if _UNTITLED.fullmatch(column.title) or (is_used and column.title.lower() != "name"):
                continue
            title, times = column.title, 1
            while title in self.carried:
                times += 1
                title = f"{column.title} ({times})"
            self.carried[title] = column
            if not is_used and (doubt := self._doubt(column, settled)):
                warn(f"{self.name}: {with_role(doubt, self.role)}")

    def _doubt(self, column: Column, settled: Settled) -> str | None:
        chosen = self.fields.get("id")
        if doubt := doubt_about_status(column, self.contents(column)):
            return doubt
        if self.role == "vehicles":
            is_settled = column.field in settled or not self.contents(column).cells
            return None if is_settled else doubt_about_vehicles(column, self.contents(column))
        if chosen and chosen.rank and "type" in self.fields and _name(column) in _RIVAL_IDS:
            return f"{column} may be the id, but {chosen} is taken; settle it with {flag('id')}"
        if column.field == "lat_lon" or (column.field == "id" and _name(column) != "order"):
            return None
        meant = self._meant.get(column.index, column)
        return doubt_about(meant, self.contents(column), self.fields, settled)

    def _warn_of_untitled(self) -> None:
        titled = {c.index for c in self.columns if not _UNTITLED.fullmatch(c.title)}
        titled |= {column.index for column in self.fields.values()}
        used = {i for row in self.rows for i, cell in enumerate(row.cells) if cell != ""}
        # An untitled first column is the row numbers that pandas and R write.
        for index in sorted(used - titled - {0}):
            warn(f"{self.name}: {Column(index, '')} has no header, so it is left out")


def _name(column: Column) -> str:
    return "".join(words_of(column.title))
