"""Numbered lines of a text file, so that an error can say where it is."""

import math
import re
from dataclasses import dataclass

from evrp_heri._errors import Code, InputError, bad_value
from evrp_heri.formats._tables.numbers import PROBABLY_POINT, parse_number

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
MOST_TITLE_LINES = 100


def number(word: str, what: str) -> float:
    """Reads a finite number, or says that `what` is not one."""
    word = word.strip()
    try:
        value = float(word) if _NUMBER.fullmatch(word) else parse_number(word, PROBABLY_POINT)
    except InputError as error:
        raise InputError(*(each.reworded(f"{what} {each}") for each in error.problems)) from None
    if not math.isfinite(value):
        raise bad_value(f"{what} must be a finite number, got {word[:40]}")
    return value


def split_words(text: str) -> list[str]:
    """A spreadsheet may have put semicolons or commas in place of the spaces."""
    words = text.replace(";", " ").split()
    return text.split(",") if len(words) == 1 and text.count(",") > 1 else words


@dataclass(frozen=True)
class Line:
    position: int
    text: str

    def error(self, cause: str, code: Code = "bad-value") -> InputError:
        return InputError(f"line {self.position}: {cause}", code=code)

    def words(self, *names: str) -> list[str]:
        """The line's values, which must be one for each name."""
        words = split_words(self.text)
        if len(words) != len(names):
            expected = (
                f"{len(names)} values ({', '.join(names)})" if names[1:] else f"one {names[0]}"
            )
            raise self.error(
                f"expected {expected}, found {len(words)}: {self.text[:60]!r}", "bad-syntax"
            )
        return words

    def cells(self, columns: tuple[str, ...]) -> dict[str, str]:
        """The values by column, without the quotes that a spreadsheet may add."""
        return {
            name: word.strip('"') for name, word in zip(columns, self.words(*columns), strict=True)
        }

    def number(self, word: str, name: str) -> float:
        return number(word, f"line {self.position}: {name}")

    def whole(self, word: str, name: str) -> int:
        value = self.number(word, name)
        if not value.is_integer():
            raise self.error(f"{name} must be a whole number, not {word!r}")
        return int(value)


def split_lines(text: str) -> list[Line]:
    """The lines that are neither blank nor comments, trimmed."""
    lines = (Line(n, line.strip().rstrip(";, \t")) for n, line in enumerate(text.splitlines(), 1))
    return [line for line in lines if line.text and not line.text.startswith("#")]


def below_header(lines: list[Line], names: tuple[str, ...]) -> tuple[tuple[str, ...], list[Line]]:
    """These names in the header's order, and the lines after it. Above it may be a title."""
    by_word = {name.lower(): name for name in names}
    for index, line in enumerate(lines[:MOST_TITLE_LINES]):
        words = [word.strip('"') for word in split_words(line.text.lower())]
        if sorted(words) == sorted(by_word):
            return tuple(by_word[word] for word in words), lines[index + 1 :]
    first = lines[0] if lines else Line(1, "")
    raise first.error(
        f"expected the header {' '.join(names)!r}, found {first.text[:80]!r}", "bad-syntax"
    )
