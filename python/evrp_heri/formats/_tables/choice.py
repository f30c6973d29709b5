"""Chooses the column of each field, and refuses where two have an equal claim."""

import json
import re
from collections.abc import Callable, Iterator

from evrp_heri._errors import Problem, ambiguous, bad_argument
from evrp_heri._validation import nearest, shown
from evrp_heri.formats._tables.cells import folded, letters
from evrp_heri.formats._tables.columns import Column, words_of
from evrp_heri.formats._tables.settled import Settled
from evrp_heri.formats._tables.vocabulary import Rank, Vocabulary

_MOST_LISTED = 30
_APART = ("id", "type", "status")
_COUNTS = frozenset({"qty", "quantity"})
_WEIGHT = re.compile(r"\w*(weight|gewicht)|wt|kgs?|lbs?|tonnes|mass|volume|m3|cbm")


def flag(field: str, column: Column | None = None) -> str:
    """The option that makes a column give a field, as it is typed."""
    return option("column", f"{field}={column.title if column else 'HEADER'}")


def option(name: str, value: str) -> str:
    is_plain = re.fullmatch(r"[A-Za-z0-9_=:]+", value)
    return f"--{name} {value if is_plain else json.dumps(value, ensure_ascii=False)}"


def listed(columns: list[Column]) -> str:
    titles = [shown(column.title) for column in columns if column.title]
    more = ", ..." if len(titles) > _MOST_LISTED else ""
    return f"the columns are {', '.join(titles[:_MOST_LISTED])}{more}"


class Choice:
    """`fields` has the columns chosen so far, and `faults` what stands in the way."""

    def __init__(self, columns: list[Column], settled: Settled, vocabulary: Vocabulary) -> None:
        self.fields: dict[str, Column] = {}
        self.faults: list[str] = []
        self._vocabulary, self._span = vocabulary, vocabulary.span
        self._closed = set(settled)
        for field, header in settled.items():
            if header:
                self.fields[field] = column_named(columns, field, header).as_field(field)
        if self._span[0] in self.fields:
            self._closed |= set(self._span)
        elif self.fields.keys() & self._span:
            self._closed.add(self._span[0])
        taken = {column.index for column in self.fields.values()}
        self.free = [column for column in columns if column.index not in taken]

    def choose_type(self, has_types: Callable[[Column], bool]) -> None:
        """In a sheet of orders, a `Type` may be that of the goods."""
        for rank in (Rank.OWN, Rank.STAND_IN):
            self._choose("type", list(filter(has_types, self._claims("type", rank))))

    def choose_id(self, stand_ins: list[str], suits: Callable[[Column], bool]) -> None:
        """Whichever stand-in names the rows, the plan is the same, and the others are carried."""

        def order(column: Column) -> int:
            name = "".join(words_of(column.title))
            return stand_ins.index(name) if name in stand_ins else len(stand_ins)

        self._choose("id", self._claims("id", Rank.OWN))
        ids = list(filter(suits, self._claims("id", Rank.STAND_IN)))
        self._choose("id", [c for c in ids if order(c) == min(map(order, ids))])

    def choose_rest(
        self, is_filled: Callable[[Column], bool], suits: Callable[[Column], bool]
    ) -> None:
        named = [c.field for c in self.free if c.dimension and c.family not in self._closed]
        rest = [f for f in (*self._vocabulary.fields, *named) if f not in _APART]
        # A position in one cell is no rival to the columns for its parts.
        rest = [f for f in rest if f != "lat_lon" or not self._has("lat")]
        for field in rest:
            claims = self._claims(field, Rank.OWN)
            self._choose(
                field, (list(filter(is_filled, claims)) if field in named else []) or claims
            )
        for field in rest:
            if field in self._span and self._has_other_form_of_window(field):
                continue
            claims = self._claims(field, Rank.STAND_IN)
            hints = [c for c in self._claims(field, Rank.HINT) if not any(c.unit_faults())]
            counts = (column for column in claims if _COUNTS & set(words_of(column.title)))
            if field == "demand" and any(map(is_filled, counts)):
                hints += self._weights()
            claims += filter(suits, filter(is_filled, hints))
            self._choose(field, list(filter(is_filled, claims)) or claims[:1])
        self.faults += self._window_faults()
        self.faults += (
            Problem(f"{c}: {f}", "unknown-unit")
            for c in self.fields.values()
            for f in c.unit_faults()
        )

    def _has(self, field: str) -> bool:
        return field in self.fields or any(column.field == field for column in self.free)

    def _weights(self) -> Iterator[Column]:
        """Columns too vaguely named to be taken as the demand, but a count must not beat them."""
        for column in self.free:
            if not column.field and any(map(_WEIGHT.fullmatch, words_of(column.title))):
                yield column.as_field("demand")

    def _claims(self, field: str, rank: Rank) -> list[Column]:
        return [column for column in self.free if (column.field, column.rank) == (field, rank)]

    def _choose(self, field: str, claims: list[Column]) -> None:
        if not claims or field in self.fields or field in self._closed:
            return
        first, *others = sorted(claims, key=lambda column: column.index)
        self.fields[field] = first
        if others:
            is_twin = folded(first.title) == folded(others[0].title)
            named = Column(first.index, letters(first.index)) if is_twin else first
            self.faults.append(
                f"{' and '.join(map(str, [first, *others]))} {'all' if others[1:] else 'both'} "
                f"give {field}; choose one, as with {flag(field, named)}"
            )

    def _has_other_form_of_window(self, field: str) -> bool:
        whole, *ends = self._span
        if field != whole:
            return whole in self.fields
        return any(c.field in ends and c.rank < Rank.HINT for c in self.free)

    def _window_faults(self) -> Iterator[str]:
        name, *ends = self._span
        if whole := self.fields.get(name):
            for end in sorted(self.fields.keys() & ends)[-1:]:
                yield (
                    f"{whole} and {self.fields[end]} both give the {name}; "
                    f"choose one, as with {flag(name, whole)}"
                )


def column_named(columns: list[Column], field: str, header: str) -> Column:
    found = (
        [column for column in columns if column.title == header]
        or [column for column in columns if folded(column.title) == folded(header)]
        or [column for column in columns if letters(column.index) == header]
    )
    if len(found) > 1:
        raise ambiguous(
            f"{found[0]} and {found[1]} have the same header; "
            f"choose one by its letter, as with --column {field}={letters(found[0].index)}"
        )
    if not found:
        hint = nearest(header, [column.title for column in columns]) or f"; {listed(columns)}"
        raise bad_argument(f"there is no column {shown(header)} for {field}{hint}")
    return found[0]
