"""Warns of each column that gives no field, but looks as if the plan should heed it."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator

from evrp_heri._errors import InputError
from evrp_heri._validation import shown
from evrp_heri.formats._tables import signs
from evrp_heri.formats._tables.cells import Grid, Row, folded, is_blank, letters
from evrp_heri.formats._tables.choice import flag
from evrp_heri.formats._tables.columns import Column, resembled, words_of
from evrp_heri.formats._tables.contents import Contents
from evrp_heri.formats._tables.layout import Layout
from evrp_heri.formats._tables.places import Places
from evrp_heri.formats._tables.units import load_unit
from evrp_heri.formats._tables.vehicles import Vehicles
from evrp_heri.formats._tables.vocabulary import PICKUP_MARK, POSITIONS, WINDOW, plain

_RIVAL_IDS = ("customerid", "orderid", "code")
_MOST_TRIED = 200
_ENDS = frozenset({"to", "by", "until", "till", "before", "end", "due", "latest", "bis"})


class Unused:
    """Advises to read a column only after having tried that."""

    def __init__(self, layout: Layout, zone: dt.tzinfo | None) -> None:
        self._layout, self._zone = layout, zone

    def doubts(self) -> Iterator[str]:
        """Columns that are doubted alike, and have no field to go to, share a warning."""
        layout, alike = self._layout, defaultdict(list)
        used = {column.index for column in layout.fields.values()} | layout.heeded
        carried = (layout.meant.get(c.index, c) for c in layout.carried.values())
        if "extra *" in layout.settled:
            return
        for column in (c for c in carried if c.index not in used):
            if signs.is_other_position(layout, column):
                alike["another position"].append(column)
            elif (doubt := self._as_field(column)) is not None:
                yield from filter(None, [doubt])
            elif sort := signs.sort_of(layout, column):
                alike[sort].append(column)
        for sort, columns in alike.items():
            quiet = " ".join(flag("extra", self._named(column)) for column in columns)
            yield (
                f"{' and '.join(map(str, columns))} may hold {sort}, which is only carried to the "
                f"output, and not planned by; if that is right, add {quiet}"
            )

    def _as_field(self, column: Column) -> str | None:
        """Empty where it is harmless, and `None` where it is like no field."""
        layout, words = self._layout, words_of(column.title)
        contents, chosen = layout.contents(column), layout.fields.get("id")
        if chosen and chosen.rank and "type" in layout.fields and "".join(words) in _RIVAL_IDS:
            return f"{column} may be the id, but {chosen} is taken; settle it with {flag('id')}"
        if signs.is_status(column, contents):
            return self._advice(column, "looks like a status", "status")
        if signs.is_key(layout, column):
            return self._advice(column, "may pair its rows", "pair")
        is_name = column.field == "id" and words != ["order"]
        if is_name or plain(column.field) in POSITIONS or signs.is_stamp(column):
            return ""
        if layout.role != "vehicles":
            return self._as_field_of_places(column, contents)
        if column.field and contents.cells:
            return self._advice(column, "may matter to the plan", column.field)
        if not signs.is_figure(column, contents):
            return None
        named = self._named(column)
        return (
            f"{column} may matter to the plan, but is only carried to the output; if it is a "
            f"field, add {flag('FIELD', named)}, and if not, {flag('extra', named)}"
        )

    def _as_field_of_places(self, column: Column, contents: Contents) -> str | None:
        layout, fields = self._layout, self._layout.fields
        if layout.settled.get(resembled(column.title) or "") == "":
            return ""
        if misspelt := self._misspelt(column, contents):
            if self._obstacle(column, misspelt):
                return self._advice(column, f"looks like {misspelt}", misspelt)
            return f"{column} is only carried to the output; did you mean {shown(misspelt)}?"
        is_day = layout.columns[column.index].field == "day" and contents.cells[1:]
        if contents.are_several_days or (is_day and layout.role == "places"):
            is_open = layout.role == "places" and "day" not in fields
            return self._advice(column, "holds several dates", "day") if is_open else ""
        what, field = signs.likeness(column, contents) if contents.cells else ("", "")
        if not what or (layout.role != "places" and not contents.apply_to(field)):
            return None
        if _is_settled(field, layout):
            return ""
        if field == "window" and not contents.are_ranges:
            is_end = "window_start" in fields or _ENDS & set(words_of(column.title))
            field = "window_end" if is_end else "window_start"
        if field in (*WINDOW, "service_min") and re.search(PICKUP_MARK, column.title.lower()):
            field = "pickup_" * any(f.startswith("pickup_") for f in fields) + field
        field = column.field or field
        is_open = field == "price_per_kwh" and field not in fields and "/" not in column.unit
        if is_open and "swap" in contents.kinds:
            flags = (flag(f, self._named(column)) for f in ("price_per_swap", field))
            return (
                f"{column} may be per swap or per kWh, so is only carried; add {' or '.join(flags)}"
            )
        if named := [c.dimension for c in fields.values() if c.dimension and c.family == field]:
            name = next(filter(None, map(load_unit, words_of(column.title))), "")
            name = name if name not in ("", *named) else "other"
            return (
                f"{column} {what}, but loads are planned in {' and '.join(named)}; to plan by it "
                f'too, give the vehicles a "load_capacity {name}", and add '
                + flag(f"{field} {name}", self._named(column))
            )
        rivals = WINDOW if field == "window" else (field, "window") if field in WINDOW else (field,)
        if rival := next(filter(None, map(fields.get, rivals)), None):
            read = f"{rival.field} is read from {rival}"
            return f"{column} {what}, but {read}; settle it with {flag(rival.field)}"
        return self._advice(column, what, field)

    def _misspelt(self, column: Column, contents: Contents) -> str | None:
        field = None if column.field else resembled(column.title)
        if not field or field in self._layout.settled or not contents.apply_to(field):
            return None
        # pandas renames the second of two equal headers to "demand.1".
        is_taken = field in {chosen.family for chosen in self._layout.fields.values()}
        is_free = not is_taken or re.search(r"\.\d+$", column.title)
        is_prose = contents.cells and not contents.has_digits and not contents.are_times
        is_suited = not is_prose and (field != "pickup" or contents.are_amounts)
        return field if is_free and is_suited else None

    def _advice(self, column: Column, what: str, field: str) -> str:
        if field in self._layout.settled:
            return ""
        start = f"{column} {what}, but is only carried to the output"
        if cause := self._obstacle(column, field):
            quiet = f"if that is right, add --column {field}="
            return f"{start}, as it cannot be read as {field} ({cause}); {quiet}"
        return f"{start}; to read it, add {flag(field, self._named(column))}"

    def _obstacle(self, column: Column, field: str) -> str:
        """The first fault that the column has when it is read as that field."""
        layout = self._layout
        rows = [row for row in layout.rows if not is_blank(column.cell(row))]
        rows = rows[: None if field == "pair" else _MOST_TRIED]
        # Without the other unused columns, of which there may be hundreds.
        kept = [c for c in layout.fields.values() if not c.is_default] + [column]
        header = Row(0, [c.title for c in kept])
        rows = [Row(row.number, [c.cell(row) for c in kept]) for row in rows]
        grid = Grid("", [header, *rows], layout.delimiter, has_header=True)
        chosen = {name: "" for name in layout.settled if not name.startswith("extra")}
        fields = [*(c.field for c in kept[:-1]), field]
        told = layout.told._replace(columns=chosen | {f: letters(i) for i, f in enumerate(fields)})
        column = Column(len(kept) - 1, column.title)
        try:
            trial = Layout(grid, told, layout.role, layout.dimensions, layout.depot)
            faults = (Vehicles if layout.role == "vehicles" else Places)(trial, self._zone).faults
        except InputError as error:
            faults = list(error.problems)
        causes = (fault.partition(str(column))[2] for fault in faults)
        return next(filter(None, causes), "").lstrip(": ").partition("; ")[0]

    def _named(self, column: Column) -> Column:
        """By its letter, if another has its header."""
        is_twin = sum(folded(c.title) == folded(column.title) for c in self._layout.columns) > 1
        return Column(column.index, letters(column.index)) if is_twin else column


def _is_settled(field: str, layout: Layout) -> bool:
    fields, settled = layout.fields, layout.settled
    if field != "window" or field in settled:
        return any(name.partition(" ")[0] == field for name in settled)
    ends = set(WINDOW[1:])
    return bool(ends & settled.keys()) and ends <= {*settled, *fields}
