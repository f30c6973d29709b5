"""A sheet of an Excel workbook as rows of cells."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from openpyxl.utils import range_boundaries
from openpyxl.utils.cell import column_index_from_string

from evrp_heri._errors import InputError, ambiguous, bad_argument
from evrp_heri._io.files import read_bytes
from evrp_heri._validation import nearest, shown
from evrp_heri.formats._tables import cells
from evrp_heri.formats._tables.cells import Grid, Row, letters, require_size
from evrp_heri.formats._tables.columns import columns_of, find_header
from evrp_heri.formats._tables.limits import Census
from evrp_heri.formats._tables.settled import Role, Settled, vocabulary_of
from evrp_heri.formats._tables.vocabulary import PLACES, VEHICLES, Vocabulary
from evrp_heri.formats._tables.xlsx import Book, Sheet

_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_HIDDEN = re.compile(rb'<row (?=[^>]*hidden="(?:1|true)")[^>]*?\br="(\d+)"')
_VALUE = re.compile(rb"<(?:v|t(?: [^>]*)?)>[^<]")
_TEXT_CELL = rb'<c r="%s\d+"[^>/]*?t="(?:s"><v>(\d+)|\w+"><(?:v|is><t)[^>]*>([^<]*))<'
_FAR_CELL = re.compile(rb'<c r="([A-Z]{3})\d+"[^>/]*><(?:v|is)>')
_TITLES: dict[Role, str] = {
    "vehicles": r"vehicles?|vans?|trucks?|fleet|车[辆队](信息|表)?",
    "stations": r"(charging |swap )?stations?|chargers?|charge ?points?|[充换]+电[站桩](信息|表)?",
    "depots": r"depots?|仓库|配送中心|车场",
}
# An empty text is among a workbook's first, if it fills rows by the thousand.
_FIRST_STRINGS, _MOST_EMPTY = 5_000, 10
_MOST_KEPT_BYTES = 2 << 20


class Workbook:
    """A file whose sheets may list the places, the stations, the depots and the vehicles."""

    def __init__(self, path: Path) -> None:
        self._path, self._raw = path, read_bytes(path, cells.MOST_TABLE_BYTES)
        with _undamaged():
            self._book = Book(self._raw)
        self._unread = {sheet.title: sheet for sheet in self._book.sheets if sheet.is_visible}

    def has(self, role: Role, settled: Settled) -> bool:
        """Whether a sheet that has not been read is of this kind."""
        with _undamaged():
            return any(self._role(sheet, settled) == role for sheet in self._unread.values())

    def grid(self, role: Role, settled: Settled, title: str | None = None) -> Grid:
        with _undamaged():
            sheet = self._likeliest(role, settled) if title is None else self._named(title)
            self._unread.pop(sheet.title, None)
            merged, hidden = _survey(self._book, sheet, Census(self._top(sheet), settled))
            rows = cells.all_rows(self._book.rows(sheet))
            spans = list(_fill_merged(rows, merged))
        is_kept = role == "vehicles" and len(self._raw) <= _MOST_KEPT_BYTES
        name, book = f"{self._path}: sheet {shown(sheet.title)}", (self._raw, sheet.title)
        return Grid(name, rows, hidden=hidden, merged=spans, book=book if is_kept else None)

    def sole_grid(self, title: object, how: str) -> Grid:
        """Of the sheet with that title, or else of the only one that is not empty."""
        with _undamaged():
            titles = [name for name, sheet in self._unread.items() if self._top(sheet)]
        if title is None and len(titles) != 1:
            raise ambiguous(f"has {len(titles)} sheets with cells; choose one with {how}")
        return self.grid("places", {}, titles[0] if title is None else str(title))

    def _top(self, sheet: Sheet) -> list[Row]:
        return list(islice(self._book.rows(sheet), 100))

    def _named(self, wanted: str) -> Sheet:
        sheets = {sheet.title: sheet for sheet in self._book.sheets}
        for title, sheet in sheets.items():
            if title.strip().casefold() == wanted.strip().casefold():
                return sheet
        hint = nearest(wanted, sheets) or f"; it has {', '.join(map(shown, sheets))}"
        raise bad_argument(f"there is no sheet {shown(wanted)}{hint}")

    def _likeliest(self, role: Role, settled: Settled) -> Sheet:
        sheets = list(self._unread.values())
        found = [sheet for sheet in sheets if self._role(sheet, settled) == role]
        if len(found) > 1:
            titles = ", ".join(shown(sheet.title) for sheet in found)
            how = "choose one with --sheet, or sheet= in Python"
            how = how if role == "places" else "hide all but one"
            raise ambiguous(f"the sheets {titles} all look like tables of {role}; {how}")
        vocabulary = vocabulary_of(role)
        return max(found or sheets, key=lambda s: find_header(self._top(s), settled, vocabulary)[0])

    def _role(self, sheet: Sheet, settled: Settled) -> Role | None:
        return role_of(self._top(sheet), sheet.title, settled)


def role_of(top: list[Row], title: str, settled: Settled) -> Role | None:
    """What a table lists, by its first rows and its title."""

    def fields(vocabulary: Vocabulary) -> set[str]:
        found, index = find_header(top, settled, vocabulary)
        named = {c.field for c in columns_of(top[index], vocabulary)} if found > 1 else set()
        return (named | (settled.keys() if named else set())) - {""}

    of_places, of_vehicles = fields(PLACES), fields(VEHICLES)
    is_located = bool(of_places & {"lat", "x", "lat_lon"})
    if "battery_kwh" in of_vehicles and not is_located:
        return "vehicles"
    for role, titles in _TITLES.items():
        is_table = of_vehicles if role == "vehicles" else of_places
        if is_table and re.fullmatch(titles, title.strip(), re.IGNORECASE):
            return role
    has_types = Census(top, settled).type_index is not None
    if of_places & {"power_kw", "swap_min"} and "demand" not in of_places and not has_types:
        return "stations"
    return "places" if is_located or {"id", "type"} < of_places else None


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    # A damaged archive surfaces as nearly any exception of zipfile, zlib or XML.
    except Exception as error:
        raise InputError(
            "not an .xlsx workbook, or one that is damaged or has a password",
            code="unreadable-file",
        ) from error


def _survey(book: Book, sheet: Sheet, census: Census) -> tuple[list[bytes], set[int]]:
    """Refuses a sheet beyond the limits, and gives its merged ranges and its hidden rows.

    Searching the bytes is far quicker than parsing. An excess that it misses is caught later.
    """
    empty = [b't="s"><v>%d<' % i for i in range(_FIRST_STRINGS) if book.string(i) == ""]
    type_index = census.type_index
    of_type = re.compile(_TEXT_CELL % letters(type_index or 0).encode())
    types: Counter[tuple[bytes, bytes]] = Counter()
    merged, hidden, filled = [], set[int](), 0
    for xml in book.pieces(sheet):
        merged += _MERGED.findall(xml)
        hidden.update(map(int, _HIDDEN.findall(xml)))
        for cell in empty[:_MOST_EMPTY]:
            xml = xml.replace(cell, b"><")
        filled += sum(map(bool, map(_VALUE.search, xml.split(b"</row>"))))
        far = map(column_index_from_string, map(bytes.decode, set(_FAR_CELL.findall(xml))))
        require_size(filled=filled, columns=max(far, default=0))
        types.update(of_type.findall(xml) if type_index is not None else ())
    texts = (book.string(int(shared)) if shared else text.decode() for shared, text in types)
    census.require_few(zip(texts, types.values(), strict=True), filled)
    return merged, hidden


def _fill_merged(rows: list[Row], ranges: list[bytes]) -> Iterator[tuple[int, range]]:
    """A cell merged downwards is meant for each of its rows."""
    numbers, filled = [row.number for row in rows], 0
    for reference in ranges:
        column, top, _, bottom = range_boundaries(reference.decode())
        merged = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        filled += len(merged)
        require_size(cells=filled)
        if merged and merged[0].number == top and column <= len(merged[0].cells):
            yield column - 1, range(top, bottom + 1)
            for row in merged[1:]:
                row.cells.extend([""] * (column - len(row.cells)))
                row.cells[column - 1] = merged[0].cells[column - 1]
