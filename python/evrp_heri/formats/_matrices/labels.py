"""Finds ids among a matrix's labels."""

import unicodedata
from collections import Counter

from evrp_heri._errors import InputError
from evrp_heri._validation import shown


def positions(ids: list[str], labels: list[str], otherwise: str) -> list[int]:
    """The index of each id's label. Letter case counts only where it tells two apart."""
    exact = {label: index for index, label in enumerate(labels)}
    uses = Counter(map(folded, labels)) | Counter(map(folded, set(ids)))
    alike = {folded(label): index for label, index in exact.items() if uses[folded(label)] == 1}
    found = {name: exact.get(name, alike.get(folded(name), -1)) for name in ids}
    if absent := [name for name, index in found.items() if index < 0]:
        raise InputError(*(f"{shown(name)} {otherwise}" for name in absent), code="unknown-id")
    return [found[name] for name in ids]


def folded(label: str) -> str:
    return unicodedata.normalize("NFC", label).casefold()
