"""The text files of Li and Lim: pickup and delivery pairs with time windows."""

import re

from evrp_heri.formats._lines import MOST_TITLE_LINES, Line
from evrp_heri.formats._time_windows import COLUMNS, Fields, assembled, place

_COLUMNS = (*COLUMNS, "pickup", "delivery")
_NUMBERS = re.compile(r'[-+.,;"\d\s]*\d"?')


def is_one(lines: list[Line]) -> bool:
    """They have no header, but rows of numbers alone."""
    return len(_numeric(lines)) > 1 and not any(
        "stringid" in line.text.lower() for line in lines[:MOST_TITLE_LINES]
    )


def parse(lines: list[Line]) -> Fields:
    """The speed in the first row is not used: a unit of distance takes a minute in all files."""
    fleet, *rows = lines[_numeric(lines)[0] :]
    size_and_capacity = fleet.words("vehicles", "capacity", "speed")[:2]
    places, partners = [], {}
    for row in rows:
        *words, pickup, delivery = row.words(*_COLUMNS)
        places.append(place(row, words))
        partners[places[-1]["id"]] = (
            str(row.whole(pickup, "the pickup")),
            str(row.whole(delivery, "the delivery")),
            places[-1]["demand"],
        )
    for row, customer in zip(rows[1:], places[1:], strict=True):
        customer |= _paired(row, customer["id"], partners)
    return assembled(rows, places, fleet, size_and_capacity)


def _numeric(lines: list[Line]) -> list[int]:
    return [at for at, line in enumerate(lines[:MOST_TITLE_LINES]) if _NUMBERS.fullmatch(line.text)]


def _paired(row: Line, name: str, partners: dict[str, tuple[str, str, float]]) -> Fields:
    """The goods of a row, once its partner's row is found to agree."""
    pickup, delivery, amount = partners[name]
    if (pickup == "0") == (delivery == "0"):
        raise row.error(
            "exactly one of pickup and delivery must name the partner, and the other be 0"
        )
    is_sender = pickup == "0"
    other = delivery if is_sender else pickup
    if other not in partners:
        raise row.error(f"its partner {other} has no row; the file may be cut off", "missing-field")
    if partners[other][:2] != ((name, "0") if is_sender else ("0", name)):
        raise row.error(f"its partner {other} does not name {name} in return", "contradiction")
    if partners[other][2] != -amount or (amount < 0 if is_sender else amount > 0):
        raise row.error(
            f"the demands of {name} and {other} are {amount:g} and {partners[other][2]:g}; "
            "a pickup's must be positive, and its delivery's the negative of that"
        )
    return {"demand": 0} | ({"pickup": amount, "deliver_to": other} if is_sender else {})
