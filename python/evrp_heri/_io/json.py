"""JSON text in and out."""

import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from evrp_heri._errors import InputError
from evrp_heri._io.files import MOST_DEPTH, FilePath, Writable, as_text, read_bytes, write_bytes
from evrp_heri._io.number_tables import rows_as_json, without_tables
from evrp_heri._validation import shown

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def read_json(path: FilePath) -> Any:
    """A file's data, with large road tables as arrays.

    NaN is let through so that validation can name its item and field.
    """
    raw = read_bytes(path)
    rest, tables = without_tables(raw)
    text = as_text(rest, path)
    try:
        return parse_json(text, tables)
    except InputError:
        if not tables:
            raise
    # The fault's column counts the tables too.
    return parse_json(as_text(raw, path))


def parse_json(text: str, tables: Mapping[str, Any] | None = None) -> Any:
    """`tables` has what some texts stand for."""
    try:
        return json.loads(
            text, object_pairs_hook=partial(_with_tables, tables) if tables else _without_repeats
        )
    except json.JSONDecodeError as error:
        raise InputError(_syntax_fault(error), code="bad-syntax") from None
    except RecursionError:
        raise InputError(
            f"nested too deeply; the limit is {MOST_DEPTH} levels", code="too-large"
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number in the file has too many digits", code="too-large") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        item = f"{shown(fields['id'])}: " if "id" in fields else ""
        raise InputError(f"{item}the field {shown(name)} is given twice", code="bad-syntax")
    return fields


def _with_tables(tables: Mapping[str, Any], pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return _without_repeats([(k, tables.get(v, v) if type(v) is str else v) for k, v in pairs])


def _syntax_fault(error: json.JSONDecodeError) -> str:
    where = f"line {error.lineno}, column {error.colno}"
    rest = error.doc[error.pos :].strip()
    is_last_token = not any(mark in rest for mark in "\n}]")
    if error.pos > 0 and is_last_token and error.msg != "Extra data":
        return f"{where}: the JSON ends too soon; is the file cut off?"
    what = error.msg.removesuffix(" at")
    return f"{where}: not valid JSON: {what[0].lower()}{what[1:]}, at {shown(rest[:20])}"


def write_json(path: FilePath | Writable, data: Any) -> None:
    """An array in it is a table of numbers, in which infinity is written as null."""
    content = io.BytesIO()
    content.writelines(_layout(data, b""))
    content.write(b"\n")
    write_bytes(path, content.getvalue())


def _layout(value: Any, indent: bytes) -> Iterator[bytes]:
    """One line for each place, stop or matrix row, so that files can be read and compared."""
    inner = indent + b"  "
    lines: Iterator[Iterable[bytes]]
    if isinstance(value, np.ndarray):
        marks, lines = b"[]", ([row] for row in rows_as_json(value))
    elif _is_table(value):
        marks, lines = b"[]", (_layout(row, inner) for row in value)
    elif isinstance(value, dict) and not _is_item(value) and (not indent or _has_table(value)):
        named = ((f"{_encode(name)}: ".encode(), part) for name, part in value.items())
        marks, lines = b"{}", (chain([name], _layout(part, inner)) for name, part in named)
    else:
        yield _encode(value).encode()
        return
    yield marks[:1]
    for index, line in enumerate(lines):
        yield (b",\n" if index else b"\n") + inner
        yield from line
    yield b"\n" + indent + marks[1:]


def _is_item(fields: dict[str, Any]) -> bool:
    return isinstance(fields.get("id"), str)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], (dict, list))


def _has_table(fields: dict[str, Any]) -> bool:
    return any(
        isinstance(part, np.ndarray) or _is_table(part) or (type(part) is dict and _has_table(part))
        for part in fields.values()
    )
