"""Tells from a header which field each column holds."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import zip_longest
from typing import Any

from evrp_heri._validation import shown
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.cells import Row, folded, letters, text_of
from evrp_heri.formats._tables.settled import Settled
from evrp_heri.formats._tables.vocabulary import (
    MARKS,
    PLACES,
    POSITIONS,
    UNITS,
    Rank,
    Vocabulary,
    plain,
)

_BRACKETS = re.compile(r"[(\[【]([^()\[\]]*)[)\]】]\W*$")
_TOKEN = re.compile(r"cost|consumption|efficiency|usage|[a-zà-ž]+3?|\d+|[^\s.,:()\[\]-]")
_LONGEST_UNIT = 6
_MOST_TITLE_ROWS = 100


@dataclass(frozen=True)
class Column:
    """`field` is empty if it is only carried. `units` are those that the header names."""

    index: int
    title: str
    field: str = ""
    rank: Rank = Rank.OWN
    units: tuple[str, ...] = ()
    is_default: bool = False

    def __str__(self) -> str:
        if self.is_default:
            return f"the default of {self.title}"
        return f"column {letters(self.index)}" + (f" {shown(self.title)}" if self.title else "")

    def cell(self, row: Row) -> Any:
        return row.cells[self.index] if self.index < len(row.cells) else ""

    @cached_property
    def family(self) -> str:
        """Its field without the dimension."""
        return self.field.partition(" ")[0]

    @cached_property
    def dimension(self) -> str:
        return self.field.partition(" ")[2]

    @property
    def unit(self) -> str:
        """The one that its header names, if any."""
        return next((unit for unit in self.units if unit in UNITS[self.family]), "")

    def unit_faults(self) -> Iterator[str]:
        known = UNITS[self.family]
        if len({known[unit] for unit in self.units if unit in known}) > 1:
            yield "names two different units"
        for unit in sorted(set(self.units) - {*known, self.remark}) if known else ():
            per = unit.partition("/")[2]
            if "/kwh" in known and per and f"/{per}" not in known:
                yield f"a price per {per} cannot be read as {self.field}"
            # Goods may be counted in anything, and plugs may be of a kind.
            elif units.is_unit(unit) if known is units.COUNT else per or known is not units.LOAD:
                yield units.unknown(unit, known)

    @property
    def remark(self) -> str:
        """A word in brackets after a price or a rate, which may as well be no unit."""
        return next((unit for unit in self.units if _is_remark(unit, UNITS[self.family])), "")

    def as_field(self, field: str) -> "Column":
        """The column as the user settled it, with the units that its header names."""
        named = self.units if field == self.field else units_in(self.title, field)
        return Column(self.index, self.title, field, Rank.OWN, named)


def units_in(title: str, field: str) -> tuple[str, ...]:
    """Each whole, also where a header has it in parts, as `Cost per mile (p)` does."""
    known, (text, named) = UNITS[field.partition(" ")[0]], _without_brackets(_lowered(title))
    spellings, tokens, start = _spellings(field), _TOKEN.findall(units.slashed(text)), 0
    named = [spellings.get(unit, unit) for unit in named]
    while start < len(tokens):
        ends = range(min(start + _LONGEST_UNIT, len(tokens)), start, -1)
        end = next((end for end in ends if "".join(tokens[start:end]) in spellings), start + 1)
        word, after = "".join(tokens[start:end]), "".join(tokens[end : end + 1])
        # A single letter must come last, or before a slash.
        if word in spellings and (len(word) > 1 or after in ("", "/")):
            named.append(spellings[word])
        elif word == "/" and after and _is_divisor(after, title, bool(named), known):
            named.append(f"/{after}")
            end += 1
        elif start and not after and units.FOREIGN.fullmatch(word) and not named:
            named.append(word)
        start = end
    # In "Min hours" it is the minimum.
    if tokens[:1] == ["min"] and "min" in named and named[1:]:
        named.remove("min")
    remarks = [word for word in named if _is_remark(word, known)]
    tops = [unit for unit in named if unit[0] != "/" and unit not in remarks]
    whole = [units.completed(b, top) for b in named if b[0] == "/" for top in tops or [""]]
    # "Time per stop" names no unit.
    usual = next(iter(known), "")
    whole = [unit for unit in whole if unit in known or usual + unit not in known]
    return tuple(dict.fromkeys(whole + remarks + [top for top in tops if "/" in top or not whole]))


def _is_remark(word: str, known: units.Units) -> bool:
    is_rate = "/" in next(iter(known), "") or known is units.LEVEL
    return is_rate and len(word) > 3 and word.isalpha() and not units.is_unit(word)


def _is_divisor(word: str, title: str, has_unit: bool, known: units.Units) -> bool:
    """A slash may also stand before the unit itself, or between two languages."""
    if "/" not in _lowered(title) or "/" in next(iter(known), ""):
        return True
    return word not in known and (has_unit or units.is_unit(word))


@cache
def _spellings(field: str) -> dict[str, str]:
    """A header may have a slash as "per", or leave it out."""
    known = UNITS[field.partition(" ")[0]]
    return {unit.replace("/", slash): unit for slash in ("", "per", "/") for unit in known}


def with_units(header: Row, below: Row) -> Row | None:
    """The header with the row below it in brackets, if that holds nothing but units."""
    named = [text_of(cell).strip("()[]") for cell in below.cells]
    if len(named) > len(header.cells) or not all(map(units.is_unit, filter(units.spelt, named))):
        return None
    titles = zip_longest(map(text_of, header.cells), named)
    return Row(header.number, [f"{title} ({unit})" if unit else title for title, unit in titles])


def columns_of(header: Row, vocabulary: Vocabulary) -> list[Column]:
    titles = (" ".join(text_of(cell).split()) for cell in header.cells)
    return [
        Column(index, title, *_meaning(title[:100], vocabulary))
        for index, title in enumerate(titles)
    ]


def find_header(rows: Sequence[Row], settled: Settled, vocabulary: Vocabulary) -> tuple[int, int]:
    """How many fields the likeliest header names, and its index. Above it is a title."""
    given = {folded(header): field for field, header in settled.items() if header}

    def field_of(cell: str) -> str:
        field, rank, _ = _meaning(cell[:100], vocabulary)
        return given.get(folded(cell), "" if rank is Rank.HINT and field != "lat_lon" else field)

    def count(row: Row) -> int:
        return len({field_of(cell) for cell in row.cells[:2000] if isinstance(cell, str)} - {""})

    counts = list(map(count, rows[:_MOST_TITLE_ROWS]))
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)


def compact(title: str) -> str:
    """Only its letters, digits and percent signs."""
    return re.sub(r"[^\w%]|_", "", _lowered(title))


def words_of(title: str) -> list[str]:
    return re.findall(r"[^\W\d_]+3?|[€$£¥]", _lowered(title))


def _lowered(title: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title[:100])
    return unicodedata.normalize("NFKC", spaced).lower()


def _without_brackets(title: str) -> tuple[str, list[str]]:
    if not (brackets := _BRACKETS.search(title)):
        return title, []
    return title[: brackets.start()], list(filter(None, [units.spelt(brackets[1])]))


@lru_cache(maxsize=4096)
def _meaning(title: str, vocabulary: Vocabulary) -> tuple[str, Rank, tuple[str, ...]]:
    if (meaning := _by_name(title, vocabulary))[0] or vocabulary is not PLACES:
        return meaning
    for mark, (template, fields) in MARKS.items():
        pattern = rf"(?<![a-z\d])({mark})[点地]?(?![a-z]{{1,2}}\b|\d)|(?<=[a-z])({mark})(?![a-z\d])"
        rest, is_marked = re.subn(pattern, " ", _lowered(title).replace("_", " "), count=1)
        for noun in ("",) if mark.startswith("drop") else ("", "window ", "deliver "):
            field, _, named = _by_name(noun + rest, vocabulary)
            if is_marked and rest.strip() and field in fields:
                is_sure = field in POSITIONS and field != "lat_lon"
                return template.format(field), Rank.STAND_IN if is_sure else Rank.HINT, named
    return meaning


def _by_name(title: str, vocabulary: Vocabulary) -> tuple[str, Rank, tuple[str, ...]]:
    for pattern, (field, rank) in vocabulary.patterns.items():
        if pattern.fullmatch(compact(title)):
            return field, rank, units_in(title, field)
    text = _without_brackets(_lowered(title))[0]
    word = re.sub(r"[^\w°€$£¥]|_", "", text)
    for cut in range(len(word), 0, -1):
        field, rank = vocabulary.names.get(word[:cut], ("", Rank.OWN))
        unit = word[cut:].removeprefix("in") if word[cut:] != "in" else "in"
        # A single letter must stand apart: "services" is not the service in seconds.
        is_apart = len(unit) > 1 or not re.search(r"[a-z]{2}\s*$", text)
        if field and (not unit or (unit in _spellings(field) and is_apart)):
            return field, rank, units_in(title, field) or units_in(unit, field)
    return "", Rank.OWN, ()


def resembled(title: str) -> str | None:
    """The field of which the title may be a misspelling."""
    word = re.sub(r"[\W_]", "", _BRACKETS.sub("", title[:100]).lower())
    known = {name: field for name, (field, rank) in PLACES.names.items() if rank is Rank.OWN}
    known |= {field.replace("_", ""): field for field in PLACES.fields if field == plain(field)}
    vague = {"extra", "pair", "status", "site", "current", "day", "efficiency"}
    vague |= {"rank", "late_min", "parking_min"}
    known = {name: field for name, field in known.items() if field not in vague}
    close = difflib.get_close_matches(word, known, n=1, cutoff=0.8)
    close = close or [name for name in known if len(name) > 2 and sorted(name) == sorted(word)]
    close = close or [name for name in known if len(name) > 5 and word.startswith(name)]
    return known[close[0]] if close else None
