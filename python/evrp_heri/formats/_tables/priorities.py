"""A column that says who matters most, as priorities. The least sum of those is left out."""

import re
from collections.abc import Collection
from typing import Any

from evrp_heri._errors import bad_value
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tables.cells import folded, text_of
from evrp_heri.formats._tables.vocabulary import FLAGS

NORMAL, _HIGH = 1, 10
# The steps are wide, so that an order outweighs several of the step below.
_WORDS = {word: _HIGH if is_yes else NORMAL for word, is_yes in FLAGS.items()} | {
    word: priority
    for priority, words in {
        0: "low lowest l niedrig basse baja 低",
        NORMAL: "normal medium standard regular m mittel normale moyenne media 中 普通",
        _HIGH: "high h important vip express hoch haute alta 高",
        100: "urgent critical highest veryhigh top dringend urgente 紧急 加急",
    }.items()
    for word in words.split()
}
_RANKS = (100, 30, 10, 3, 1)
_FIGURE = re.compile(r"(p?)(\d{1,3})([.,]0+)?")


def priority(cell: Any, *, is_rank: bool = False) -> int:
    """`P1` is a rank in any column."""
    if (text := folded(text_of(cell))) in _WORDS:
        return _WORDS[text]
    if figure := _FIGURE.fullmatch(text):
        number = int(figure[2])
        if not (is_rank or figure[1]) and number <= rules.MOST_PRIORITY:
            return number
        if 1 <= number <= len(_RANKS):
            return _RANKS[number - 1]
    figures = f"1 to {len(_RANKS)}" if is_rank else f"0 to {rules.MOST_PRIORITY}"
    raise bad_value(f"must be low, normal, high, urgent or from {figures}, got {shown(cell)}")


def has_words(cells: Collection[Any]) -> bool:
    return any(folded(text_of(cell)) in _WORDS for cell in cells)


def numbers_in(cells: Collection[Any]) -> list[int]:
    figures = (_FIGURE.fullmatch(folded(text_of(cell))) for cell in cells)
    return sorted(int(figure[2]) for figure in figures if figure and not figure[1])


def may_be_ranks(cells: Collection[Any]) -> bool:
    numbers = numbers_in(cells)
    return bool(numbers) and numbers[0] == 1 < numbers[-1] <= len(_RANKS)
