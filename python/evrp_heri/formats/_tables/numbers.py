"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from evrp_heri._errors import ambiguous, bad_value
from evrp_heri._validation import shown
from evrp_heri.formats._tables.cells import in_ascii

_DIGITS = re.compile(r"\d[\d.,]*\d")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_SPACED = re.compile(r"[+-]?\d{1,3}([ '\u2019\xa0\u202f]\d{3})+([.,]\d+)?")
_OTHER = {".": ",", ",": "."}
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{other}]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_LONGEST = 100

# With nothing to go by, 1.234 is a fraction as in any program, but 1,234 stays open.
PROBABLY_POINT = "probably a point"
NO_THOUSANDS = "whichever is there"


def marks_in(cells: Iterable[object]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    found = set()
    for cell in cells:
        if isinstance(cell, str) and len(cell) <= _LONGEST and not cell.startswith("["):
            for digits in _DIGITS.findall(cell):
                fits = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(digits)]
                if len(fits) == 1:
                    found.add(fits[0])
    return found


def decimal_mark(near: set[str], far: set[str], delimiter: str) -> str:
    """The mark by a column's own cells, else by the whole table's; empty if they leave it open."""
    marks = near or far
    if marks:
        return next(iter(marks)) if len(marks) == 1 else ""
    # Semicolons are what a spreadsheet writes where the comma is the decimal mark.
    return "" if delimiter == ";" else PROBABLY_POINT


def parse_number(text: str, mark: str) -> float:
    """`mark` settles `1,234` and `1.234`; any other number can be read in only one way."""
    word = in_ascii(text) if len(text) <= _LONGEST else ""
    if _SPACED.fullmatch(word):
        word = re.sub(r"[^\d.,+-]", "", word)
    marks = ".,"
    if either := _EITHER_WAY.fullmatch(word):
        is_decimal = mark == NO_THOUSANDS or (mark, either[1]) == (PROBABLY_POINT, ".")
        marks = either[1] if is_decimal else mark
        if marks not in _OTHER:
            whole = word.replace(either[1], "")
            raise ambiguous(
                f"{shown(text)} may mean {whole} or {float(word.replace(',', '.')):g}; "
                f"write {whole} or {word}0"
            )
    for each in marks:
        if _WITH_MARK[each].fullmatch(word):
            return float(word.replace(_OTHER[each], "").replace(",", "."))
    raise bad_value(f"must be a number, got {shown(text)}")
