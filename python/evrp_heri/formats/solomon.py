"""The VRPTW text files of Solomon, and those of Gehring and Homberger in the same layout."""

import re

from evrp_heri.formats._lines import MOST_TITLE_LINES, Line
from evrp_heri.formats._time_windows import COLUMNS, Fields, assembled, place

_HEADER = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"


def is_one(lines: list[Line]) -> bool:
    return _header_at(lines) is not None


def parse(lines: list[Line]) -> Fields:
    at = _header_at(lines) or 0
    if _letters(lines[at].text) != _letters(_HEADER):
        raise lines[at].error(
            f"expected the header {_HEADER!r}, found {lines[at].text[:80]!r}", "bad-syntax"
        )
    above = [_letters(line.text) for line in lines[: max(at - 1, 0)]]
    if "numbercapacity" not in above:
        raise lines[at].error(
            "expected 'NUMBER CAPACITY' and their values above the customers", "bad-syntax"
        )
    fleet, rows = lines[above.index("numbercapacity") + 1], lines[at + 1 :]
    places = [place(row, row.words(*COLUMNS)) for row in rows]
    return assembled(rows, places, fleet, fleet.words("NUMBER", "CAPACITY"))


def _header_at(lines: list[Line]) -> int | None:
    tops = enumerate(lines[:MOST_TITLE_LINES])
    return next((at for at, line in tops if "custno" in _letters(line.text)), None)


def _letters(text: str) -> str:
    return re.sub("[^a-z]", "", text.lower())
