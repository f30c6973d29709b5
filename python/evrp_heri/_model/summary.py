"""Counts in words."""

from collections.abc import Sequence
from typing import Any

from evrp_heri._validation import shown


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(items: Sequence[Any]) -> str:
    """The id of the first item, and how many others there are."""
    return shown(items[0].id) + (f" and {len(items) - 1:,} more" if len(items) > 1 else "")
