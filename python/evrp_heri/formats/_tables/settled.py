"""What the user says of a table: its fields' columns, their codes and their defaults."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from evrp_heri._errors import bad_argument
from evrp_heri._validation import nearest, rules, shown
from evrp_heri.formats._tables.cells import as_cell, folded, text_of
from evrp_heri.formats._tables.values import FIELDS_OF
from evrp_heri.formats._tables.vocabulary import GOODS, PLACES, VEHICLES, Vocabulary

# What a table lists. One of places may hold any kind, and is the orders if it has no types.
Role = Literal["places", "stations", "depots", "vehicles"]
# The header that the user gave for each field; empty where no column is to give it.
Settled = Mapping[str, str]

_OTHER_ROLES = ("stations", "depots", "vehicles")
_WITH_DIMENSION = re.compile(rf"({'|'.join(GOODS)}|batteries)[ _.]+(.+)", re.IGNORECASE)
# The fields that an option names for orders. Their `setup_min` is named `parking_min` there.
OF_ORDERS = FIELDS_OF["customer"] - {"setup_min"}
_OF_STATIONS = (FIELDS_OF["charge"] | FIELDS_OF["swap"]) - OF_ORDERS


class Told(NamedTuple):
    """Each by field. One of any table but that of the places is named like `vehicles.id`."""

    columns: dict[str, str]
    codes: dict[str, dict[str, Any]]
    defaults: dict[str, Any]

    def over(self, other: "Told") -> "Told":
        columns, codes, defaults = other
        return Told(columns | self.columns, codes | self.codes, defaults | self.defaults)

    def of(self, role: Role, *, has_stations: bool) -> "Told":
        """One table's share. Where stations have a file, their fields need no `stations.`."""

        def share(part: Any) -> Iterator[tuple[str, Any]]:
            for name, value in part.items():
                owner, _, field = name.partition(".")
                if owner not in _OTHER_ROLES:
                    is_theirs = has_stations and name.partition(" ")[0] in _OF_STATIONS
                    owner, field = "stations" if is_theirs else "places", name
                yield from [(field, value)] * (owner == role)

        return Told(*(dict(share(part)) for part in self))


def vocabulary_of(role: str) -> Vocabulary:
    return VEHICLES if role == "vehicles" else PLACES


def told_by(options: Mapping[str, Any]) -> Told:
    """From the arguments of `read`, or a fleet file."""
    told = Told({}, {}, {})
    for field, header in _by_field(options, "columns", "a header"):
        is_extra = field.endswith("extra")
        for each in header if is_extra and rules.is_list(header) else [header]:
            if not isinstance(each, str):
                raise bad_argument(
                    f"columns: {field} must be a header in quotes, got {shown(each)}"
                )
            each = " ".join(each.split())
            name = f"{field} {each}" if is_extra else field
            told.columns[name] = "" if is_extra and each == "*" else each
    for field, codes in _by_field(options, "codes", "a meaning by code"):
        if not isinstance(codes, Mapping):
            raise bad_argument(f"codes: {field} must give a meaning by code, got {shown(codes)}")
        told.codes[field] = {folded(text_of(code)): as_cell(it) for code, it in codes.items()}
    for field, value in _by_field(options, "defaults", "a value"):
        if field.rpartition(".")[2] in ("id", "pair", "status", "extra"):
            raise bad_argument(f"defaults: {field} can have none")
        told.defaults[field] = as_cell(value)
    return told


def _by_field(options: Mapping[str, Any], option: str, what: str) -> Iterator[tuple[str, Any]]:
    given = {} if options.get(option) is None else options[option]
    if not isinstance(given, Mapping):
        raise bad_argument(f"{option} must give {what} for each field, got {shown(given)}")
    for name, value in _flattened(given, (*_OTHER_ROLES, *GOODS * (option != "codes"))):
        role, _, rest = name.strip().partition(".")
        role, rest = (role.lower(), rest) if role.lower() in _OTHER_ROLES else ("", name.strip())
        goods = _WITH_DIMENSION.fullmatch(rest)
        family = "_".join((goods[1] if goods else rest).lower().split())
        if not role and family in VEHICLES.fields.keys() - PLACES.fields.keys():
            role = "vehicles"
        if family not in (known := vocabulary_of(role).fields):
            hint = nearest(family, known if role else {**known, **VEHICLES.fields})
            hint = hint or f"; the fields are {', '.join(known)}"
            raise bad_argument(f"{option}: unknown field {shown(name)}{hint}")
        field = f"{family} {goods[2]}" if goods else family
        yield f"{role}.{field}" if role else field, value


def _flattened(given: Mapping[Any, Any], tables: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    """TOML makes a table of a name with a dot."""
    for name, value in given.items():
        if isinstance(value, Mapping) and value and str(name).lower() in tables:
            yield from ((f"{name}.{inner}", each) for inner, each in _flattened(value, GOODS))
        else:
            yield str(name), value


def with_role(message: str, role: Role) -> str:
    """The message with each option that it suggests made to name this table."""
    option = r'--(column|code|default) "?'
    return message if role == "places" else re.sub(option, rf"\g<0>{role}.", message)
