"""What every source of a table is turned into."""

import datetime as dt
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from evrp_heri._errors import too_large

MOST_ROWS = 1_048_576
# Every place that an instance may have, and room for titles and comments.
MOST_FILLED_ROWS = 120_000
MOST_COLUMNS = 1_000
MOST_CELLS = 30_000_000
MOST_TABLE_BYTES = 256 << 20

_NOTHING = frozenset({"", "-", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "null", "无", "/"})
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u202a\u202c"
_ASCII = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | {0x2212: 45, 0x3001: 44, 0x3000: 32}
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_TOTAL = re.compile(
    r"((grand|row|column) |sub-?)?(totals?|sums?)|(gesamt|zwischen)?summe|gesamt(ergebnis)?"
    r"|total[ei]|totaal|totalt|somme|suma|summa|razem|итого|всего|[合总總小][计計]|합계|Σ",
    re.IGNORECASE,
)


class Row(NamedTuple):
    """A cell is trimmed text, a number, a date, a list of steps or `Broken`. Empty is `""`."""

    number: int
    cells: list[Any]

    @property
    def is_comment(self) -> bool:
        return (isinstance(self.cells[0], str) and self.cells[0][:2] == "# ") or self.cells == ["#"]


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. Only text files have a `delimiter`."""

    name: str
    rows: list[Row]
    delimiter: str = ""
    # Whether the first row is known to be the header.
    has_header: bool = False
    # Of a sheet: the numbers of its hidden rows, and the column and rows of each merged cell.
    hidden: Collection[int] = ()
    merged: Collection[tuple[int, range]] = ()
    # Of a sheet of vehicles: its workbook, unless that is too large to keep, and its title.
    book: tuple[bytes, str] | None = None


@dataclass(frozen=True)
class Broken:
    """A cell without a value, such as a failed formula."""

    cause: str


class Marked(float):
    """A number whose unit stands apart from it: in its cell's format, or in another column."""

    unit = ""

    def __str__(self) -> str:
        return f"{text_of(self)} {self.unit}"


def in_unit(cell: Any, unit: str) -> Any:
    """As if the unit had been typed after it."""
    if not unit or is_blank(cell) or not isinstance(cell, (str, int, float, Decimal)):
        return cell
    if isinstance(cell, (str, Marked)):
        return f"{cell} {unit}" if str(cell)[-1].isdigit() else cell
    marked = Marked(cell)
    marked.unit = unit
    return marked


class Padded(int):
    """A number that its sheet shows with leading zeros."""

    digits = 0

    def __str__(self) -> str:
        return f"{int(self):0{self.digits}}"


def trimmed(text: str) -> str:
    text = text.strip() if text.isascii() else text.strip().strip(_INVISIBLE).strip()
    # Exports write ="007" to stop a spreadsheet from dropping the zeros.
    kept = _KEPT_AS_TEXT.fullmatch(text) if text.startswith('="') else None
    return kept[1].strip() if kept else text


def in_ascii(text: str) -> str:
    """Without the full-width forms of East Asian keyboards, or a typeset minus."""
    return text if text.isascii() else text.translate(_ASCII)


def folded(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text[:200]).casefold().split())


def as_cell(value: Any) -> Any:
    """A typed value as a cell. Times become the text that a CSV file would hold."""
    if isinstance(value, str):
        return trimmed(value.replace("\r\n", "\n"))
    if isinstance(value, dt.time):
        if value.tzinfo:
            return Broken(f"{value} has a time zone but no date; give both or neither")
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(abs(round(value.total_seconds(), 3)), 60)
        clock = f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}"
        return f"{clock}:{seconds:06.3f}".removesuffix(".000") if seconds else clock
    return "" if value is None else value


def is_blank(cell: Any) -> bool:
    """Whether a field that is not text is left at its default."""
    return isinstance(cell, str) and cell.lower() in _NOTHING


def is_total(label: Any) -> bool:
    """Whether it is what people call a row or column that sums up the others."""
    return isinstance(label, str) and bool(_TOTAL.fullmatch(label[:40].rstrip(": ")))


def text_of(cell: Any) -> str:
    """The cell as its sheet shows it: the number 7 is `7`, never `7.0`."""
    if isinstance(cell, Broken):
        return ""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    if isinstance(cell, dt.datetime):
        return str(cell).removesuffix(" 00:00:00")
    return str(cell)


def few(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def letters(index: int) -> str:
    """A spreadsheet's name for the column at an index."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def all_rows(rows: Iterator[Row]) -> list[Row]:
    found = list(islice(rows, MOST_FILLED_ROWS + 1))
    require_size(filled=len(found))
    return found


def require_size(*, rows: int = 0, filled: int = 0, columns: int = 0, cells: int = 0) -> None:
    sizes = (
        ("rows", rows, MOST_ROWS),
        ("filled rows", filled, MOST_FILLED_ROWS),
        ("columns", columns, MOST_COLUMNS),
        ("cells", cells, MOST_CELLS),
    )
    for what, size, most in sizes:
        if size > most:
            raise too_large(f"the table is larger than the limit of {most:,} {what}")
