"""Numbered lines of a text file, so that an error can say where it is."""

import math
import re
from dataclasses import dataclass

from evrp_heri._errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def number(word: str, what: str) -> float:
    """Reads a finite number, or says that `what` is not one."""
    word = word.strip().replace("\N{MINUS SIGN}", "-")
    if not _NUMBER.fullmatch(word) or not math.isfinite(value := float(word)):
        hint = "; write it with a decimal point and no commas" if "," in word else ""
        raise InputError(f"{what} must be a number, not {word[:40]!r}{hint}")
    return value


@dataclass(frozen=True)
class Line:
    position: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.position}: {cause}")

    def words(self, *names: str) -> list[str]:
        """The line's values, which must be one for each name."""
        words = self.text.split()
        if len(words) != len(names):
            expected = (
                f"{len(names)} values ({', '.join(names)})" if names[1:] else f"one {names[0]}"
            )
            raise self.error(f"expected {expected}, found {len(words)}: {self.text[:60]!r}")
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
    """The lines that are not blank, trimmed."""
    lines = [Line(position, line.strip()) for position, line in enumerate(text.splitlines(), 1)]
    return [line for line in lines if line.text]


def column_order(header: Line, names: tuple[str, ...]) -> tuple[str, ...]:
    """These names, in the order in which a header lists them."""
    by_word = {name.lower(): name for name in names}
    words = [word.strip('"') for word in header.text.lower().split()]
    if sorted(words) != sorted(by_word):
        raise header.error(f"expected the header {' '.join(names)!r}, found {header.text[:80]!r}")
    return tuple(by_word[word] for word in words)
