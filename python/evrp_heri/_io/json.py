"""JSON text in and out."""

import json
from collections import Counter
from typing import Any

from evrp_heri._errors import InputError
from evrp_heri._io.files import MOST_DEPTH, FilePath, Writable, read_text, write_text
from evrp_heri._validation import shown

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def read_json(path: FilePath) -> Any:
    """A file's data. NaN is let through so that validation can name its item and field."""
    return parse_json(read_text(path))


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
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


def _syntax_fault(error: json.JSONDecodeError) -> str:
    where = f"line {error.lineno}, column {error.colno}"
    rest = error.doc[error.pos :].strip()
    is_last_token = not any(mark in rest for mark in "\n}]")
    if error.pos > 0 and is_last_token and error.msg != "Extra data":
        return f"{where}: the JSON ends too soon; is the file cut off?"
    what = error.msg.removesuffix(" at")
    return f"{where}: not valid JSON: {what[0].lower()}{what[1:]}, at {shown(rest[:20])}"


def write_json(path: FilePath | Writable, data: Any) -> None:
    write_text(path, _layout(data, "") + "\n")


def _layout(value: Any, indent: str) -> str:
    """One line for each place, stop or matrix row, so that files can be read and compared."""
    inner = indent + "  "
    if _is_table(value):
        rows = (inner + _layout(row, inner) for row in value)
        return "[\n" + ",\n".join(rows) + f"\n{indent}]"
    if (
        isinstance(value, dict)
        and "id" not in value
        and (not indent or any(map(_is_table, value.values())))
    ):
        rows = (f"{inner}{_encode(name)}: {_layout(part, inner)}" for name, part in value.items())
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    return _encode(value)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], (dict, list))
