"""Words a validation fault so that it names the item and the field."""

import difflib
import json
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic_core import ErrorDetails

from evrp_heri._errors import Code, InputError, Problem

_MUST = {
    "float_type": "must be a number",
    "finite_number": "must be a finite number",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "string_type": "must be text in quotes",
    "string_unicode": "must be valid Unicode",
    "string_too_short": "must not be empty",
    "string_too_long": "must have at most {max_length} characters",
    "literal_error": "must be {expected}",
    "tuple_type": "must be a list",
    "too_short": "must not be empty",
    "too_long": "must have at most {max_length} entries",
    "dataclass_type": "must be an object with named fields",
    "model_attributes_type": "must be an object with named fields",
    "value_error": "{error}",
}
_UNKNOWN = ("extra_forbidden", "unexpected_keyword_argument", "invalid_key")
_CODES: dict[str, Code] = {
    **dict.fromkeys(_UNKNOWN, "unknown-field"),
    "missing": "missing-field",
    "union_tag_not_found": "missing-field",
    "too_long": "too-large",
}


def shown(value: object) -> str:
    """A value as the user wrote it, cut short."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str):
        text = json.dumps(value if len(value) <= 60 else value[:57] + "...", ensure_ascii=False)
        return text.encode(errors="backslashreplace").decode()
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of over 60 digits"
    return reprlib.repr(value)


def nearest(word: object, known: Iterable[str]) -> str:
    """A question that offers the closest known word, or nothing if none is close."""
    return _nearest(str(word)[:100], tuple(known))


@lru_cache(maxsize=256)
def _nearest(word: str, known: tuple[str, ...]) -> str:
    by_lower = {name.lower(): name for name in known}
    word = word.strip().lower()
    close = difflib.get_close_matches(word, by_lower, n=1)
    close = close or [name for name in by_lower if len(name) > 2 and (name in word or word in name)]
    return f"; did you mean {shown(by_lower[close[0]])}?" if close else ""


def describe(fault: ErrorDetails, schema: Any, data: Any) -> Problem:
    code = _CODES.get(fault["type"], "bad-value")
    # A rule that is a function may state its own.
    if isinstance(cause := fault.get("ctx", {}).get("error"), InputError):
        code = cause.problems[0].code
    return Problem(_worded(fault, schema, data), code)


def _worded(fault: ErrorDetails, schema: Any, data: Any) -> str:
    kind, context = fault["type"], fault.get("ctx", {})
    if kind in _UNKNOWN:
        item, schema = _locate(fault["loc"][:-1], schema, data)
        name, known = fault["loc"][-1], _fields(schema)
        hint = nearest(name, known) or f"; the fields are {', '.join(known)}"
        return _join(item, f"unknown field {shown(name)}{hint}")
    if kind in ("union_tag_invalid", "union_tag_not_found"):
        item, schema = _locate(fault["loc"], schema, data)
        choices = " or ".join(shown(tag) for tag in schema["choices"])
        got = f", got {shown(context['tag'])}" if "tag" in context else ""
        return _join(item, f"{schema['discriminator']} must be {choices}{got}")

    path = fault["loc"]
    is_field = bool(path) and isinstance(path[-1], str)
    item, _ = _locate(path[:-1] if is_field else path, schema, data)
    if kind == "missing":
        return _join(item, f"{path[-1]} is missing")
    must = _MUST[kind].format(**context).replace("'", '"') if kind in _MUST else fault["msg"]
    got = "" if ", got " in must or kind == "too_short" else f", got {shown(fault['input'])}"
    return _join(item, f"{path[-1]} {must}{got}" if is_field else must + got)


def _join(item: str, fault: str) -> str:
    return f"{item}: {fault}" if item else fault


def _locate(path: Sequence[int | str], schema: Any, data: Any) -> tuple[str, Any]:
    """Follows a path through rules and data, and gives the item's name and its rule."""
    name = ""
    for key in path:
        if schema["type"] == "tagged-union":
            schema = schema["choices"][key]
        elif schema["type"] == "dict":
            schema, data, name = schema["values_schema"], _part(data, key), f"{name}[{shown(key)}]"
        elif isinstance(key, int):
            schema, data, name = schema["items_schema"][0], _part(data, key), f"{name}[{key}]"
        else:
            owner = _part(data, "id") if name else None
            name += f" {shown(owner)}, {key}" if isinstance(owner, str) else f".{key}"
            schema, data = _fields(schema)[key], _part(data, key)
        while schema["type"] in ("default", "nullable", "function-before", "function-after"):
            schema = schema["schema"]
    own_id = _part(data, "id") if path else None
    return name.lstrip(".") + (f" {shown(own_id)}" if isinstance(own_id, str) else ""), schema


def _fields(schema: Any) -> dict[str, Any]:
    if schema["type"] == "typed-dict":
        return {name: field["schema"] for name, field in schema["fields"].items()}
    return {field["name"]: field["schema"] for field in schema["schema"]["fields"]}


def _part(data: Any, key: int | str) -> Any:
    if isinstance(data, Mapping):
        return data.get(key)
    if isinstance(key, int):
        return data[key] if isinstance(data, Sequence) else None
    return getattr(data, key, None)
