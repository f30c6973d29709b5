"""The parts of an .xlsx file, as ECMA-376 lays them out.

openpyxl's reader loses escapes in text and the East Asian time formats, shows a formula or its
result but not both, and reads all text before the first row, so only its date rules are used.
"""

import datetime as dt
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from evrp_heri._errors import too_large
from evrp_heri.formats._tables import cells
from evrp_heri.formats._tables.cells import Broken, Padded, Row, as_cell, in_unit, require_size

# The built-in dates and times of Chinese, Japanese, Korean and Thai, whose codes vary by locale.
_LOCAL_DATES = (*range(27, 37), *range(50, 59), *range(71, 82))
_FORMATS = dict.fromkeys(_LOCAL_DATES, "h:mm") | BUILTIN_FORMATS
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
# In a number format: a currency, quoted or escaped text, what shows nothing, or plain text.
_LITERAL = re.compile(
    r'\[\$([^-\]]*)[^]]*]|"([^"]*)"|\\(.)|\[[^]]*]|[_*].|e[-+]|([^#0?.,/@%-])', re.I
)
_TRUE = ("1", "true")
_UNSAVED = Broken("is a formula with no saved result; recalculate and save the workbook")
# A time from 24:00 on is stored as one of the calendar's first days.
_FIRST_DAYS = 60
_PIECE_BYTES = 4 << 20


class Sheet(NamedTuple):
    title: str
    part: str
    is_visible: bool


class Book:
    def __init__(self, raw: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(raw))
        # zipfile unpacks no more than a member's stated size.
        if sum(member.file_size for member in self._archive.infolist()) > cells.MOST_TABLE_BYTES:
            limit = cells.MOST_TABLE_BYTES >> 20
            raise too_large(f"unpacked, the workbook is larger than the limit of {limit} MiB")
        main = dict(self._links("").values())["officeDocument"]
        links, root = self._links(main), fromstring(self._archive.read(main))
        self._ns = root.tag.removesuffix("workbook")
        self.sheets = []
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            kind, part = links[next(v for k, v in sheet.items() if k.endswith("}id"))]
            if kind == "worksheet":
                is_visible = sheet.get("state", "visible") == "visible"
                self.sheets.append(Sheet(_unescaped(sheet.attrib["name"]), part, is_visible))

        def is_set(element: str, name: str) -> bool:
            return any(found.get(name) in _TRUE for found in root.iterfind(f"{{*}}{element}"))

        self._epoch = MAC_EPOCH if is_set("workbookPr", "date1904") else WINDOWS_EPOCH
        # Programs that write formulas without working them out store 0, and ask for this.
        self._is_uncalculated = is_set("calcPr", "fullCalcOnLoad")
        parts = dict(links.values())
        self._formats = self._read_formats(parts["styles"]) if "styles" in parts else []
        self._strings: list[str] = []
        self._unread = self._read_strings(parts.get("sharedStrings"))

    def pieces(self, sheet: Sheet) -> Iterator[bytes]:
        """The sheet's XML, cut between rows."""
        rest = b""
        with self._archive.open(sheet.part) as source:
            while chunk := source.read(_PIECE_BYTES):
                whole, end, rest = (rest + chunk).rpartition(b"</row>")
                yield whole + end
        yield rest

    def string(self, index: int) -> str | None:
        """A shared string, or `None` past the last. They are read only as far as needed."""
        while len(self._strings) <= index and (text := next(self._unread, None)) is not None:
            self._strings.append(text)
        return self._strings[index] if 0 <= index < len(self._strings) else None

    def rows(self, sheet: Sheet) -> Iterator[Row]:
        """Those that are not empty. The stated extent is often wrong, so it is ignored."""
        number = size = 0
        for row in self._elements(sheet.part, "row"):
            number = int(float(row.get("r", number + 1)))
            values: list[Any] = []
            column = 0
            for cell in row.findall(self._ns + "c"):
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                if len(cell) and (value := self._value(cell)) != "":
                    if column > cells.MOST_COLUMNS:
                        require_size(columns=column)
                    values += [""] * (column - len(values))
                    values[column - 1] = value
            size += len(values)
            require_size(rows=number, cells=size)
            if values:
                yield Row(number, values)

    def _value(self, cell: Element) -> Any:
        kind, text = cell.get("t", "n"), cell.findtext(self._ns + "v")
        style = int(cell.get("s") or 0)
        shape = self._formats[style] if style < len(self._formats) else ""
        if kind == "inlineStr":
            return _as_shown(
                as_cell("".join(map(self._text, cell.findall(self._ns + "is")))), shape
            )
        if cell.find(self._ns + "f") is not None:
            is_placeholder = self._is_uncalculated and text == "0" and kind in ("n", "str")
            if is_placeholder or text is None or (not text and kind == "n"):
                return _UNSAVED
        if not text:
            return ""
        if kind == "n":
            return self._number(text, shape)
        if kind == "s":
            if (shared := self.string(int(text))) is None:
                raise IndexError(text)
            return _as_shown(shared, shape)
        if kind == "e":
            return Broken(f"holds the error {text}")
        if kind == "b":
            return text in _TRUE
        if kind == "d":
            return as_cell(from_ISO8601(text))
        return _as_shown(as_cell(_unescaped(text)), shape)

    def _number(self, text: str, shape: str) -> Any:
        value = int(text) if text.lstrip("-").isdecimal() else float(text)
        if _is_time(shape):
            try:
                if value < _FIRST_DAYS or is_timedelta_format(shape):
                    return as_cell(dt.timedelta(days=value))
                return as_cell(from_excel(value, self._epoch))
            except (OverflowError, ValueError):
                return Broken(f"is formatted as a date, but holds {text}")
        unit, scale = _unit_of(shape)
        if scale == 100:
            return f"{100 * value:.12g}%"
        if unit:
            return in_unit(float(f"{value * scale:.15g}"), unit)
        if isinstance(value, int) and len(shape) > 1 and not shape.strip("0"):
            value = Padded(value)
            value.digits = len(shape)
        return value

    def _text(self, item: Element) -> str:
        """Plain or in runs, without the phonetic guides."""
        runs = (item, *item.findall(self._ns + "r"))
        return _unescaped("".join(run.findtext(self._ns + "t") or "" for run in runs))

    def _elements(self, part: str, name: str) -> Iterator[Element]:
        tag = self._ns + name
        with self._archive.open(part) as source:
            for _, element in iterparse(source):
                if element.tag == tag:
                    yield element
                    element.clear()

    def _read_strings(self, part: str | None) -> Iterator[str]:
        if part in self._archive.namelist():
            yield from (as_cell(self._text(item)) for item in self._elements(part, "si"))

    def _read_formats(self, part: str) -> list[str]:
        root = fromstring(self._archive.read(part))
        codes = _FORMATS | {
            int(custom.attrib["numFmtId"]): custom.get("formatCode", "")
            for custom in root.iterfind("{*}numFmts/{*}numFmt")
        }
        styles = root.iterfind("{*}cellXfs/{*}xf")
        return [codes.get(int(style.get("numFmtId", 0)), "") for style in styles]

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in fromstring(
                self._archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))
            )
        }


@lru_cache(maxsize=256)
def _is_time(shape: str) -> bool:
    return bool(is_date_format(shape) or is_timedelta_format(shape))


@lru_cache(maxsize=256)
def _unit_of(shape: str) -> tuple[str, float]:
    """The text that a format shows with a number, and by what it multiplies that for show."""
    first = re.sub("general", "0", re.findall(r'(?:"[^"]*"|\\.|[^;])*', shape)[0], flags=re.I)
    digits, text = _LITERAL.sub("", first), "".join(map("".join, _LITERAL.findall(first)))
    if "%" in digits:
        return "%", 100
    scale = 1000.0 ** (len(digits.rstrip(",")) - len(digits))
    is_abridged = scale < 1 and text.strip().lower()[-1:] in "km"
    return "" if is_abridged or not re.search("[#0?@]", digits) else text.strip(" \xa0()+-"), scale


def _as_shown(text: str, shape: str) -> Any:
    """A number that is stored as text is in the unit of its format too."""
    unit, scale = _unit_of(shape)
    if not unit or scale != 1 or _is_time(shape) or not re.fullmatch(r"-?[.,]?\d[\d., ]*", text):
        return text
    return in_unit(int(text) if re.fullmatch(r"[1-9]\d{0,14}", text) else text, unit)


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
    # A character beyond the basic plane is escaped as two halves.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
