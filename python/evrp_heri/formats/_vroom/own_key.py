"""Batteries and stations that come with the input, under the one key that VROOM passes over."""

from collections.abc import Mapping
from typing import Any

from evrp_heri._errors import InputError, bad_value, blaming
from evrp_heri._validation import nearest, shown
from evrp_heri.formats._vroom.document import OWN_KEY

# A request may name no file and no address, so this is not a whole fleet file.
_FIELDS = ("vehicle_types", "stations", "charging")


def own_fields(data: Mapping[str, Any]) -> tuple[dict[str, Any], Any]:
    """Those that replace the fleet file's, and the stations if it has any."""
    given = {} if data.get(OWN_KEY) is None else data[OWN_KEY]
    with blaming(OWN_KEY):
        if not isinstance(given, Mapping):
            raise bad_value(f"must be an object with {', '.join(_FIELDS)}, got {shown(given)}")
        for name, value in given.items():
            if name not in _FIELDS:
                hint = nearest(name, _FIELDS) or f"; the fields are {', '.join(_FIELDS)}"
                raise InputError(f"unknown field {shown(name)}{hint}", code="unknown-field")
            is_listed = isinstance(value, list) and all(isinstance(v, Mapping) for v in value)
            if name != "charging" and not is_listed:
                raise bad_value(f"{name} must be a list of objects, got {shown(value)}")
    return {n: given[n] for n in given if n != "stations"}, given.get("stations")
