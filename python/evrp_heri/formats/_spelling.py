"""Forgives letter case and stray spaces in the field names and keywords of JSON and TOML."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from evrp_heri._errors import InputError, ambiguous, too_large
from evrp_heri._io.files import MOST_DEPTH
from evrp_heri._validation import shown

_T = TypeVar("_T")
_KEYWORDS = ("charging", "format", "kind", "metric")
# Objects whose names are the user's own.
_OWN_NAMES = {"extra", "codes", "demand", "pickup", "load_capacity", "load", "loaded", "unloaded"}
_OWN_NAMES |= {"batteries", "busy_packs"}


def leniently(build: Callable[[Any], _T], data: Any) -> _T:
    """Builds from the data, tidied only if need be, since most files are written by programs."""
    try:
        return build(data)
    except InputError:
        pass
    return build(tidied(data))


def tidied(data: Any, depth: int = 0) -> Any:
    """A copy with names and keywords in lower case. Ids and the user's own text are kept."""
    if depth > MOST_DEPTH:
        raise too_large(f"nested too deeply; the limit is {MOST_DEPTH} levels")
    if isinstance(data, (list, tuple)):
        is_flat = not data or not isinstance(data[0], (Mapping, list, tuple))
        return data if is_flat else [tidied(item, depth + 1) for item in data]
    if not isinstance(data, Mapping):
        return data
    fields = {}
    for given, value in data.items():
        name = "_".join(given.lower().split()) if isinstance(given, str) else given
        if name in fields:
            raise ambiguous(f"the field {shown(name)} is given twice, once as {shown(given)}")
        if name in _KEYWORDS and isinstance(value, str):
            value = value.strip().lower()
        if name == "profiles" and isinstance(value, Mapping):
            fields[name] = {own: tidied(roads, depth + 2) for own, roads in value.items()}
        else:
            fields[name] = value if name in _OWN_NAMES else tidied(value, depth + 1)
    return fields
