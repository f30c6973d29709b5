"""The columns that the user names for fields."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from evrp_heri._errors import bad_argument
from evrp_heri._validation import nearest, shown
from evrp_heri.formats._tables.values import FIELDS_OF
from evrp_heri.formats._tables.vocabulary import GOODS, PLACES, VEHICLES, Vocabulary

# What a table lists. One of places may hold any kind, and is the orders if it has no types.
Role = Literal["places", "stations", "depots", "vehicles"]
# The header that the user gave for each field; empty where no column is to give it.
Settled = Mapping[str, str]

_OTHER_ROLES = ("stations", "depots", "vehicles")
_WITH_DIMENSION = re.compile(rf"({'|'.join(GOODS)})[ _.]+(.+)", re.IGNORECASE)
_OF_STATIONS = (FIELDS_OF["charge"] | FIELDS_OF["swap"]) - FIELDS_OF["customer"]


def vocabulary_of(role: str) -> Vocabulary:
    return VEHICLES if role == "vehicles" else PLACES


def settled_from(given: object) -> dict[str, str]:
    """A field of any table but that of the places is named like `vehicles.id`."""
    if not isinstance(given, Mapping):
        raise bad_argument(f"columns must give a header for each field, got {shown(given)}")
    settled, faults = {}, []
    for name, header in _flattened(given):
        role, _, rest = name.strip().partition(".")
        role, rest = (role.lower(), rest) if role.lower() in _OTHER_ROLES else ("", name.strip())
        goods = _WITH_DIMENSION.fullmatch(rest)
        family = "_".join((goods[1] if goods else rest).lower().split())
        if not role and family in VEHICLES.fields.keys() - PLACES.fields.keys():
            role = "vehicles"
        field = f"{family} {goods[2]}" if goods else family
        if family not in (known := vocabulary_of(role).fields):
            hint = nearest(family, known if role else {**known, **VEHICLES.fields})
            hint = hint or f"; the fields are {', '.join(known)}"
            faults.append(f"columns: unknown field {shown(name)}{hint}")
        elif not isinstance(header, str):
            faults.append(f"columns: {field} must be a header in quotes, got {shown(header)}")
        else:
            settled[f"{role}.{field}" if role else field] = " ".join(header.split())
    if faults:
        raise bad_argument(*faults)
    return settled


def _flattened(given: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    """TOML makes a table of a name with a dot."""
    for name, header in given.items():
        if isinstance(header, Mapping) and header:
            yield from ((f"{name}.{inner}", each) for inner, each in header.items())
        else:
            yield str(name), header


def settled_for(role: Role, settled: Settled, *, has_stations: bool) -> dict[str, str]:
    """One table's share. Where stations have a file, their fields need no `stations.`."""
    own = {}
    for name, header in settled.items():
        owner, _, field = name.partition(".")
        if owner not in _OTHER_ROLES:
            owner, field = "stations" if has_stations and name in _OF_STATIONS else "places", name
        if owner == role:
            own[field] = header
    return own


def with_role(message: str, role: Role) -> str:
    """The message with each `--column` that it suggests made to name this table."""
    return message if role == "places" else re.sub(r'--column "?', rf"\g<0>{role}.", message)
