"""Tells from a header which field each column holds."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from evrp_heri._validation import shown
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.cells import Row, letters, text_of

# Each field's units and names. Names are without their unit, and compared without spaces.
FIELDS: dict[str, tuple[units.Units, str]] = {
    "id": (units.NONE, "id placeid stopid locationid siteid nodeid"),
    "type": (units.NONE, "type placetype stoptype locationtype nodetype"),
    "x": (units.KM, "x xcoord xcoordinate easting"),
    "y": (units.KM, "y ycoord ycoordinate northing"),
    "lat": (units.DEGREES, "lat latitude"),
    "lon": (units.DEGREES, "lon lng long longitude"),
    "demand": (units.LOAD, "demand"),
    "service_min": (units.MINUTES, "service servicetime serviceduration stoptime dwelltime"),
    "window": (units.MINUTES, "window timewindow deliverywindow"),
    "window_start": (
        units.MINUTES,
        "windowstart timewindowstart twstart windowfrom windowopen earliest readytime",
    ),
    "window_end": (
        units.MINUTES,
        "windowend timewindowend twend windowto windowclose latest duetime",
    ),
    "skip_penalty": (units.MONEY, "skippenalty"),
    "capacity": (units.NONE, "capacity plugs bays"),
    "power_kw": (units.KW, "power chargingpower"),
    "price_per_kwh": (units.MONEY, "priceperkwh pricekwh tariff"),
    "swap_min": (units.MINUTES, "swap swaptime swapduration"),
    "price_per_swap": (units.MONEY, "priceperswap swapprice"),
    "batteries": (units.NONE, "batteries"),
    "recharge_min": (units.MINUTES, "recharge rechargetime"),
}
# These may mean something else, so they count only where no column has one of the names above.
_STAND_INS = {
    "id": "customerid orderid code name",
    "type": "kind",
    "demand": "load quantity qty weight",
    "window_start": "open opens",
    "window_end": "close closes",
    "skip_penalty": "penalty",
}
_NAMES = {name: (field, 0) for field, (_, names) in FIELDS.items() for name in names.split()} | {
    name: (field, rank)
    for field, names in _STAND_INS.items()
    for rank, name in enumerate(names.split(), 1)
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\W*$")
_NO_UNIT = re.compile(r"|h+:mm(:ss)?|optional|required")
_MOST_TITLE_ROWS = 100


@dataclass(frozen=True)
class Column:
    """`field` is empty if it is only carried. `units` are those that the header names."""

    index: int
    title: str
    field: str = ""
    rank: int = 0
    units: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"column {letters(self.index)}" + (f" {shown(self.title)}" if self.title else "")

    @property
    def worth(self) -> Fraction | None:
        """Of the header's unit, if it names one."""
        known = FIELDS[self.field][0]
        return next((known[unit] for unit in self.units if unit in known), None)

    def unit_faults(self) -> Iterator[str]:
        known = FIELDS[self.field][0]
        if len({known[unit] for unit in self.units if unit in known}) > 1:
            yield f"{self}: names two different units"
        elif known not in (units.NONE, units.LOAD, units.MONEY):
            for unit in sorted(set(self.units) - set(known)):
                yield f"{self}: unknown unit {shown(unit)}; use one of {', '.join(known)}"


def columns_of(header: Row) -> list[Column]:
    titles = (" ".join(text_of(cell).split()) for cell in header.cells)
    return [Column(index, title, *_meaning(title[:100])) for index, title in enumerate(titles)]


def find_header(rows: Sequence[Row]) -> tuple[int, int]:
    """How many fields the likeliest header names, and its index. Above it is a title."""
    counts = [
        len({_meaning(cell[:100])[0] for cell in row.cells[:2000] if isinstance(cell, str)} - {""})
        for row in rows[:_MOST_TITLE_ROWS]
    ]
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)


@lru_cache(maxsize=4096)
def _meaning(title: str) -> tuple[str, int, tuple[str, ...]]:
    title = unicodedata.normalize("NFKC", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", title)).lower()
    named = []
    if brackets := _BRACKETS.search(title):
        title, unit = title[: brackets.start()], brackets[1].partition("/")[0]
        unit = unit.strip().removeprefix("in ").rstrip(".")
        named = [] if _NO_UNIT.fullmatch(unit) else [unit]
    word = re.sub(r"[^\w°€$£¥]|_", "", title)
    if word in _NAMES:
        field, rank = _NAMES[word]
        return field, rank, tuple(named)
    for cut in range(len(word) - 1, 0, -1):
        field, rank = _NAMES.get(word[:cut], ("", 0))
        unit = word[cut:].removeprefix("in")
        # A single letter must stand apart: "services" is not the service in seconds.
        is_apart = len(unit) > 1 or not title.rstrip()[-2:].isalpha()
        if field and unit in FIELDS[field][0] and is_apart:
            return field, rank, (unit, *named)
    return "", 0, ()


def resembled(title: str) -> str | None:
    """The field of which the title may be a misspelling."""
    word = re.sub(r"[\W_]", "", _BRACKETS.sub("", title[:100]).lower())
    known = {name: field for name, (field, rank) in _NAMES.items() if rank == 0}
    known |= {field.replace("_", ""): field for field in FIELDS}
    close = difflib.get_close_matches(word, known, n=1, cutoff=0.8)
    close = close or [name for name in known if len(name) > 2 and sorted(name) == sorted(word)]
    close = close or [name for name in known if len(name) > 5 and word.startswith(name)]
    return known[close[0]] if close else None
