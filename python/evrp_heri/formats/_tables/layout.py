"""Finds a table's header, the column of each field, and the rows that hold places."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

from evrp_heri._errors import InputError, Problem, blaming, missing
from evrp_heri._roads.choice import BUILT_IN, PLAIN
from evrp_heri._validation import shown
from evrp_heri.formats._tables.body import Body
from evrp_heri.formats._tables.cells import Grid, Row, is_blank, require_size, text_of
from evrp_heri.formats._tables.choice import Choice, flag, listed
from evrp_heri.formats._tables.columns import (
    Column,
    columns_of,
    compact,
    find_header,
    with_units,
    words_of,
)
from evrp_heri.formats._tables.dates import MOST_DAYS, Calendar
from evrp_heri.formats._tables.kinds import unknown_types, unnamed_types
from evrp_heri.formats._tables.limits import require_few
from evrp_heri.formats._tables.listing import Listing
from evrp_heri.formats._tables.loads import by_dimension, goods_faults, matched, name_dimensions
from evrp_heri.formats._tables.settled import Role, Told, vocabulary_of, with_role
from evrp_heri.formats._tables.statuses import sifted
from evrp_heri.formats._tables.unit_columns import holds_units
from evrp_heri.formats._tables.values import known_type
from evrp_heri.formats._tables.vocabulary import (
    BY_CELLS,
    GOODS,
    MODELS,
    NAMES,
    OF_SITE,
    ORDER_IDS,
    PLACE_IDS,
    POSITIONS,
    UNITS,
    VEHICLE_IDS,
    Rank,
    plain,
)
from evrp_heri.formats._tables.weekdays import dates_in

_UNTITLED = re.compile(r"|Unnamed: \d+")
# Such as "Packs (large)" and "Large packs".
_STOCK = re.compile(r"(?i)(?:batteries|packs)[ _:(-]+(.+?)\)?|(.+?)[ _](?:batteries|packs)")
_SUMS = ("demand", "pickup", "service_min", "skip_penalty", "capacity", "site_kw", "count")
_KINDS = {"places": "customer", "stations": "charge", "depots": "depot", "vehicles": "vehicle"}
_noted: ContextVar["list[Layout] | None"] = ContextVar("layouts", default=None)


@contextmanager
def noting_layouts() -> Iterator["list[Layout]"]:
    """Lists those of the tables that are read in this context, each as far as it got."""
    layouts: list[Layout] = []
    token = _noted.set(layouts)
    try:
        yield layouts
    finally:
        _noted.reset(token)


class Layout(Body):
    """Raises `InputError` for a header by which no row can be read. `faults` holds the rest.

    `dimensions` are those of the vehicles' capacity, `packs` the kinds that they take, `profiles`
    the roads that they may have, and `depot` is the id of a row that is one.
    """

    def __init__(
        self,
        grid: Grid,
        told: Told,
        role: Role,
        dimensions: Collection[str] = (),
        depot: str | None = None,
        packs: Collection[str] = (),
        profiles: Collection[str] = (),
    ) -> None:
        super().__init__(told, role)
        self.name, self.delimiter, self.vocabulary = grid.name, grid.delimiter, vocabulary_of(role)
        self.grid = grid
        self.carried: dict[str, Column] = {}
        self.dimensions, self.depot, self._packs = dimensions, depot, packs
        self.profiles = profiles
        if (noted := _noted.get()) is not None:
            noted.append(self)
        try:
            self._choose(grid)
        except InputError as error:
            raise InputError(*(p.reworded(with_role(p, role)) for p in error.problems)) from None
        self._carry()
        self.doubts += self._doubts_about_fields(grid)

    def _below_header(self, grid: Grid) -> list[Row]:
        rows, words = grid.rows, self.vocabulary
        found, index = (2, 0) if grid.has_header else find_header(rows, self.settled, words)
        # A fleet file may give a vehicle all but its id.
        is_first = self.role == "vehicles" and not any(any(r.cells[1:]) for r in rows[:index])
        if found < (1 if is_first else 2):
            titles = columns_of(rows[0], self.vocabulary) if rows else []
            usual = "id, battery_kwh" if self.role == "vehicles" else "id, lat, lon"
            raise missing(
                f"no header row found; it must name the columns, such as {usual}, or be explained "
                f"with {flag('FIELD')}"
                + (f"; in the first row, {listed(titles)}" if titles else "")
            )
        self.header, below = rows[index], rows[index + 1 :]
        require_size(columns=len(self.header.cells))
        merged = with_units(self.header, below[0]) if below else None
        self.columns = columns_of(merged or self.header, self.vocabulary)
        return below[1:] if merged else below

    def _choose(self, grid: Grid) -> None:
        below = self._below_header(grid)
        at_header = f"row {self.header.number}" if self.header.number > 0 else "header"
        with blaming(at_header):
            choice = Choice(self.columns, self.settled, self.vocabulary)
        self.fields, is_coded = choice.fields, "type" in self.told.codes
        choice.choose_type(lambda c: is_coded or any(known_type(c.cell(row)) for row in below))
        listing = Listing(grid, self.header, below, self.columns, self.fields.get("type"))
        self.rows, self.faults, self.doubts = listing.rows, listing.faults, listing.doubts
        self._serials = {row.number: serial for serial, row in enumerate(self.rows, 1)}
        self._choose_id(choice)
        self.kinds = {row.number: self._kind(row) for row in self.rows}
        require_few(Counter(self.kinds.values()))
        self._leave_out_by_status(choice.free)
        of_fleet = None if self.role == "vehicles" else self.dimensions
        columns = [self._by_its_cells(column, choice.free) for column in choice.free]
        choice.free = by_dimension(columns, of_fleet, lambda c: self.contents(c).are_amounts)
        self.meant = {column.index: column for column in columns}
        choice.choose_rest(
            lambda column: bool(self.contents(column).cells),
            lambda column: self.contents(column).suit(column.field, column.units),
        )
        self._attach_units()
        name_dimensions(self.fields, self.dimensions)
        self._add_defaults()
        room = self.fields.get("load_capacity")
        if room and not self.dimensions and (unit := self.unit_of(room)):
            self.dimensions = [unit]
        name_dimensions(self.fields, self.dimensions)
        goods = [c for c in self.fields.values() if c.family in GOODS and self.contents(c).cells]
        units = {column: self.unit_of(column) for column in goods}
        faults = [*choice.faults, *goods_faults(units, self.dimensions), *unnamed_types(self)]
        if problems := [Problem(fault, "ambiguous") for fault in faults]:
            raise InputError(*(fault.reworded(f"{at_header}: {fault}") for fault in problems))
        self.faults += unknown_types(self)

    def _leave_out_by_status(self, free: list[Column]) -> None:
        named = [self.fields.pop(f) for f in list(self.fields) if f.startswith(("extra", "status"))]
        is_open = "status" not in self.settled
        named += [
            c for c in free if c.field == "status" and is_open and not self.contents(c).are_times
        ]
        self.heeded = {column.index for column in named}
        codes = self.told.codes.get("status", {})
        for column in (column for column in named if column.field == "status"):
            self.rows, doubts = sifted(self.kinds, self.rows, column, codes)
            self.doubts += doubts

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

    def _by_its_cells(self, column: Column, free: list[Column]) -> Column:
        """`Deliver to`, `Pickup` and `Start at` are also what people call a time or an address.

        And `Late (min)` may be how late an order was.
        """
        if column.field and holds_units(column, self.contents(column)):
            return Column(column.index, column.title)
        named = _STOCK.fullmatch(column.title[:100]) if self.role != "vehicles" else None
        kind = named and matched(named[1] or named[2], self._packs)
        if kind and self.contents(column).kinds <= {"swap"}:
            return Column(column.index, column.title, f"batteries {kind}")
        if compact(column.title) == "site" and self._names_sites(column):
            return Column(column.index, column.title, "site")
        if column.field == "day" and not self._has_days(column):
            return Column(column.index, column.title)
        if column.field in BY_CELLS and column.rank is Rank.HINT:
            contents, is_known = self.contents(column), {*column.units} <= {*UNITS[column.field]}
            is_suited = is_known and contents.cells and contents.suit(column.field)
            return column if is_suited else Column(column.index, column.title)
        if column.field.startswith("pickup_"):
            sure = (c for c in free if c.rank < Rank.HINT or self.contents(c).suit("lat_lon"))
            others = {*self.fields, *(c.field for c in sure)}
            if others.isdisjoint(POSITIONS) and plain(column.field) in POSITIONS:
                return replace(column, field=plain(column.field))
            has_two = others & set(POSITIONS) and others & {f"pickup_{name}" for name in POSITIONS}
            return column if has_two else Column(column.index, column.title)
        if column.field == "pickup" and not self.contents(column).are_amounts:
            return replace(column, rank=Rank.HINT)
        if column.field == "profile":
            names = set(map(text_of, self.contents(column).cells))
            if not names.isdisjoint(self.profiles):
                return column.as_field("profile")
            # A van's may be its height, but bikes without their roads are worth a warning.
            return (
                column if names & BUILT_IN.keys() - {PLAIN} else Column(column.index, column.title)
            )
        if column.field == "parking_min" and not self._has_orders_figures(column):
            return Column(column.index, column.title)
        is_vague = column.field in ("on_board", "start_at") or compact(column.title) == "latemin"
        if is_vague and column.title != column.field:
            return Column(column.index, column.title)
        # Zeros forbid the lateness that a price would allow, and codes make any cell suit.
        is_all_zeros = column.field == "late_min" and not self.contents(column).cells
        if is_all_zeros or column.field in {"priority", "rank"} & self.told.codes.keys():
            return replace(column, rank=Rank.STAND_IN)
        if column.field != "deliver_to" or column.title == column.field:
            return column
        ids = self._ids()
        others = {text_of(column.cell(row)) for row in self.rows if column.cell(row) != ""}
        others -= {
            n for n, row in zip(ids, self.rows, strict=True) if text_of(column.cell(row)) == n
        }
        if not others.isdisjoint(ids):
            return column
        is_time = self.contents(column).are_times
        return Column(column.index, column.title, "window_end" * is_time, Rank.HINT)

    def _has_orders_figures(self, column: Column) -> bool:
        """`Parking` may as well tell where, or how long one may stay at a station."""
        contents = self.contents(column)
        are_figures = contents.are_numbers or contents.units or contents.are_times
        return "customer" in contents.kinds and bool(are_figures)

    def _ids(self) -> list[str]:
        return [text_of(self.cell(row, self.fields.get("id"))) for row in self.rows]

    def _names_sites(self, column: Column) -> bool:
        """Whether chargers name each other in it, and not merely where they stand."""
        ids, cells = self._ids(), [text_of(column.cell(row)) for row in self.rows]
        others = {cell for cell, own in zip(cells, ids, strict=True) if cell not in ("", own)}
        has_grid = column.title == "site" or any(c.field in OF_SITE for c in self.columns)
        is_of_chargers = self.contents(column).kinds <= {"charge", "depot"}
        return has_grid and is_of_chargers and not others.isdisjoint(ids)

    def _has_days(self, column: Column) -> bool:
        """A date may as well tell when an order was placed, or a vehicle bought."""
        texts = [date for cell in self.contents(column).cells for date in dates_in(cell)]
        if self.role == "vehicles":
            return not texts or len(set(self._ids())) < len(self.rows)
        return self.role == "places" and Calendar(texts, None).days <= MOST_DAYS

    def _kind(self, row: Row) -> str | None:
        """Without a column of types, a row is what its table lists, unless it is named "depot"."""
        name = text_of(self.cell(row, self.fields.get("id")))
        if name == self.depot:
            return "depot"
        if "type" in self.fields or "type" in self.told.defaults:
            cell = self.cell(row, self.fields.get("type"))
            return known_type(self.told.defaults.get("type") if is_blank(cell) else cell)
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

    def summary(self) -> str:
        """Which column became which field."""
        chosen = sorted(self.fields.items(), key=lambda item: item[1].index)
        read = (
            field + (" by default" if c.is_default else f" = {shown(c.title)}" * (c.title != field))
            for field, c in chosen
        )
        used = {column.index for column in (*self.fields.values(), *self._units.values())}
        carried = (c for c in self.carried.values() if c.index not in used and c.field != "status")
        rest = [shown(column.title) for column in carried]
        only = f"; only carried: {', '.join(rest)}" if rest else ""
        serial = "" if "id" in self.fields else "; rows are numbered from 1 as ids"
        return f"Columns of {self.name}: {', '.join(read)}{only}{serial}"

    def _carry(self) -> None:
        used = {c.index for c in self.fields.values() if not _is_also_carried(c)}
        titled = [column for column in self.columns if not _UNTITLED.fullmatch(column.title)]
        # A name is worth showing even where it serves as the id.
        for column in (c for c in titled if c.index not in used or c.title.lower() == "name"):
            title, times = column.title, 1
            while title in self.carried:
                times += 1
                title = f"{column.title} ({times})"
            self.carried[title] = column
        filled = {i for row in self.rows for i, cell in enumerate(row.cells) if cell != ""}
        # An untitled first column is the row numbers that pandas and R write.
        for index in sorted(filled - used - {column.index for column in titled} - {0}):
            self.doubts.append(f"{Column(index, '')} has no header, so it is left out")

    def _doubts_about_fields(self, grid: Grid) -> Iterator[str]:
        for column in self.fields.values():
            if column.remark:
                yield f"{column}: {shown(column.remark)} is no known unit, and is ignored"
            named = (
                {*column.units, *self.contents(column).units}
                if "rp" in UNITS[column.family]
                else ()
            )
            if any(unit.startswith("rp") for unit in named):
                yield f'{column}: "Rp" is read as rupiah; for Rappen, write "ct"'
            spans = (
                rows for i, rows in grid.merged if i == column.index and column.family in _SUMS
            )
            if rows := next((r for r in spans if sum(n in self.kinds for n in r) > 1), None):
                yield (
                    f"{column} has a cell merged over rows {rows[0]} to {rows[-1]}, which counts "
                    "in full for each; if it is their sum, give each row its share"
                )


def _is_also_carried(column: Column) -> bool:
    is_worded = column.field in ("priority", "rank") and column.title != column.field
    return is_worded or column.field in ("fuel", "day")


def _name(column: Column) -> str:
    return "".join(words_of(column.title))
