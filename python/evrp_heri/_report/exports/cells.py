"""Writes a workbook's cells so that text stays text, and times are times."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import Any

from evrp_heri._errors import InputError
from evrp_heri._model.calendar import DAY_MIN, elapsed
from evrp_heri._validation.rules import LARGEST_TIME

MOST_CHARACTERS = 32_767
_LINE_POINTS, _TALLEST_POINTS = 15, 400
_A4 = 9
_DATE = "ddd d mmm yyyy"
_RULED = {
    "text_wrap": True,
    "valign": "top",
    "align": "left",
    "top": 1,
    "top_color": "#dfe3e9",
}
_LINK = {"font_color": "#0b5fa5", "underline": 1}


class Time(float):
    """In minutes."""


class Cells:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._styles: dict[str, Any] = {}
        self._widths: dict[str, Sequence[int]] = {}

    def style(self, **properties: object) -> Any:
        if (key := repr(properties)) not in self._styles:
            self._styles[key] = self._book.add_format(properties)
        return self._styles[key]

    def write(self, sheet: Any, row: int, column: int, value: Any, **look: object) -> None:
        # Excel cannot show the times that only an illegal plan has.
        if isinstance(value, Time) and 0 <= value <= LARGEST_TIME:
            sheet.write_number(
                row, column, value / DAY_MIN, self.style(num_format="[hh]:mm", **look)
            )
        elif isinstance(value, dt.date):
            sheet.write_datetime(row, column, value, self.style(num_format=_DATE, **look))
        elif isinstance(value, (str, Time)) and value != "":
            text = elapsed(value) if isinstance(value, Time) else value
            _write_text(sheet, row, column, text, self.style(num_format="@", **look))
        elif isinstance(value, (int, float)):
            sheet.write_number(row, column, value, self.style(**look))
        else:
            sheet.write_blank(row, column, None, self.style(**look))

    def page(
        self, name: str, title: str, note: str, widths: Sequence[int], *, is_upright: bool = False
    ) -> Any:
        """A sheet for printing, with its first two rows written."""
        sheet = self._book.add_worksheet(name)
        self._widths[name] = widths
        if not is_upright:
            sheet.set_landscape()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.set_footer("&RPage &P of &N")
        sheet.hide_gridlines(2)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        self.write_title(sheet, 0, title, note)
        return sheet

    def write_title(self, sheet: Any, row: int, title: str, note: str) -> None:
        sheet.set_row(row, 24)
        self.write(sheet, row, 0, title[:200], bold=True, font_size=16)
        self.write_across(sheet, row + 1, 0, note[:1000], font_color="#59636f", top=0)

    def write_headings(self, sheet: Any, row: int, headings: Sequence[str]) -> None:
        for column, heading in enumerate(headings):
            self.write(sheet, row, column, heading, bold=True, bottom=1, bg_color="#f3f5f8")

    def write_row(
        self, sheet: Any, row: int, values: Sequence[Any], *, is_ruled: bool = True, **look: object
    ) -> int:
        """A ruled row wraps its text. It is as tall as that needs, which is returned in points."""
        lines = 1
        for column, (value, width) in enumerate(
            zip(values, self._widths[sheet.name], strict=False)
        ):
            self.write(sheet, row, column, value, **(_RULED if is_ruled else {}) | look)
            if is_ruled and isinstance(value, str):
                lines = max(lines, _lines(value, width))
        return _fit(sheet, row, lines)

    def write_across(self, sheet: Any, row: int, column: int, text: str, **look: object) -> int:
        """In one cell from that column to the last; otherwise as `write_row`."""
        widths = self._widths[sheet.name]
        sheet.merge_range(row, column, row, len(widths) - 1, "", self.style(**_RULED | look))
        self.write(sheet, row, column, text, **_RULED | look)
        return _fit(sheet, row, _lines(text, sum(widths[column:])))

    def write_link(self, sheet: Any, row: int, column: int, address: str, text: str) -> None:
        sheet.write_url(row, column, address, self.style(**_RULED, **_LINK), text)


def _lines(text: str, width: int) -> int:
    return sum(math.ceil(len(part) / width) for part in text.split("\n"))


def _fit(sheet: Any, row: int, lines: int) -> int:
    sheet.set_row(row, points := min(_LINE_POINTS * max(lines, 1) + 2, _TALLEST_POINTS))
    return points


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"row {row + 1} has more text than a cell can hold; write it as .csv", code="too-large"
        )
    # XlsxWriter takes such a string for its own markup; in pieces, it is escaped.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
