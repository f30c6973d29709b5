"""The back office's names for the plan's chargers and plugs."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from evrp_heri._errors import (
    InputError,
    bad_argument,
    bad_syntax,
    bad_value,
    blaming,
    collecting,
    missing,
)
from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger
from evrp_heri._ocpp.yards import Plug, Yard, depot_chargers
from evrp_heri._validation import nearest, rules, shown
from evrp_heri.formats._tables.delimited import DELIMITERS, rows_in, text_in

# A charge point's identity, and the number of a connector or an EVSE in it.
Address = tuple[str, int]
Connectors = FilePath | Mapping[tuple[str, int], tuple[str, int]]
# Where it was given, and its charger, plug, charge point and connector.
_Entry = tuple[str, Sequence[Any]]

_FIELDS = ("charger", "plug", "charge_point", "connector")
# Headers without their spaces, signs and case.
_HEADERS = {
    **dict.fromkeys(("charger", "station"), "charger"),
    "plug": "plug",
    **dict.fromkeys(("chargepoint", "chargepointid", "chargeboxid"), "charge_point"),
    **dict.fromkeys(("connector", "connectorid", "evse", "evseid"), "connector"),
}
_MOST_NUMBER = 1_000_000


def addresses(
    instance: Instance, yards: Sequence[Yard], given: Connectors | None
) -> dict[Plug, Address]:
    """Of all plugs that are named, or else of those that the plan uses."""
    used = sorted(plug for yard in yards for plug in yard.plugs)
    if given is None:
        return {plug: plug for plug in used}
    chargers = depot_chargers(instance)
    if isinstance(given, Mapping):
        with blaming("connectors"):
            return _named(chargers, used, _pairs(given))
    if not isinstance(given, (str, os.PathLike)):
        raise bad_argument(f"connectors must be a mapping or a file's path, got {shown(given)}")
    with blaming(given):
        return _named(chargers, used, _rows(Path(given), chargers))


def _pairs(given: Mapping[Any, Any]) -> Iterator[_Entry]:
    for plug, address in given.items():
        if not all(rules.is_list(pair) and len(pair) == 2 for pair in (plug, address)):
            raise bad_argument(
                "each entry must be (charger, plug): (charge_point, connector), "
                f"got {shown(plug)}: {shown(address)}"
            )
        yield shown(plug), (*plug, *address)


def _rows(path: Path, chargers: Mapping[str, Charger]) -> Iterator[_Entry]:
    if path.suffix.lower() not in (".csv", ".tsv", ".txt", ""):
        raise InputError("the connectors must be in a CSV file", code="unknown-format")
    text, delimiter = text_in(path, lambda text: max(DELIMITERS, key=text.count))
    rows = (row for row in rows_in(text, delimiter) if not row.is_comment)
    # Titles may stand above the header.
    header = next((row.cells for row in rows if "plug" in map(_field, row.cells)), [])
    fields = list(map(_field, header))
    # With one charger, it need not be named.
    blank = {"charger": next(iter(chargers))} if len(chargers) == 1 else {}
    for field in _FIELDS:
        if fields.count(field) > 1:
            raise InputError(f"two columns give the {field}", code="ambiguous")
        if field not in fields and field not in blank:
            raise missing(f"no column {shown(field)}; the header must have {', '.join(_FIELDS)}")
    for row in rows:
        if any(row.cells[len(fields) :]):
            raise bad_syntax(f"row {row.number} has more cells than the header")
        cells = blank | {name: cell for name, cell in zip(fields, row.cells, strict=False) if cell}
        yield f"row {row.number}", [cells.get(field, "") for field in _FIELDS]


def _field(header: str) -> str:
    return _HEADERS.get(re.sub(r"[\W_]", "", header.lower()), "")


def _named(
    chargers: Mapping[str, Charger], used: Sequence[Plug], entries: Iterator[_Entry]
) -> dict[Plug, Address]:
    named: dict[Plug, Address] = {}
    taken: set[Address] = set()
    problems: list[str] = []
    for where, entry in entries:
        with collecting(problems), blaming(where):
            plug, address = _checked(chargers, *entry)
            if plug in named or address in taken:
                noun, (name, number) = ("plug", plug) if plug in named else ("connector", address)
                fault = f"{noun} {number} of {shown(name)} is given twice"
                raise InputError(fault, code="duplicate-id")
            named[plug] = address
            taken.add(address)
    if problems:
        raise InputError(*problems)
    if lacking := [plug for plug in used if plug not in named]:
        raise missing(
            *(f"the plan uses plug {n} of {shown(name)}, which has no name" for name, n in lacking)
        )
    return named


def _checked(
    chargers: Mapping[str, Charger], charger: Any, plug: Any, charge_point: Any, connector: Any
) -> tuple[Plug, Address]:
    for field, text in (("charger", charger), ("charge_point", charge_point)):
        if not isinstance(text, str) or not text.strip() or not text.isprintable():
            raise bad_value(f"{field} must be one line of text, got {shown(text)}")
    if charger not in chargers:
        fault = f"{shown(charger)} is no charger of a depot{nearest(charger, chargers)}"
        raise InputError(fault, code="unknown-id")
    plugs = chargers[charger].capacity
    if (plug := _number("plug", plug)) > (_MOST_NUMBER if plugs is None else plugs):
        raise bad_value(f"there is no plug {plug}, as {shown(charger)} has {plugs}")
    return (charger, plug), (charge_point, _number("connector", connector))


def _number(field: str, given: Any) -> int:
    """From 1, as connector 0 is the whole charge point."""
    digits = re.fullmatch(r"([0-9]{1,7})([.,]0{1,2})?", str(given))
    if not digits or not 1 <= int(digits[1]) <= _MOST_NUMBER:
        raise bad_value(f"{field} must be a whole number from 1, got {shown(given)}")
    return int(digits[1])
