"""The changes that `replan` takes, from a mapping or a small file, and its time of day."""

import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from evrp_heri._errors import InputError, blaming
from evrp_heri._io.files import FilePath
from evrp_heri._model.changes import Changes
from evrp_heri._validation import rules, shown, validate
from evrp_heri.formats._fleet import load
from evrp_heri.formats._spelling import tidied
from evrp_heri.formats._tables.vehicle_cells import MINUTES, period
from evrp_heri.formats._tables.windows import Times, each_window

# Their keys are the user's ids.
BY_NAME = ("plugs", "level_kwh", "reserve_kwh", "delay_min")
_NAMES = ("cancel", "close", "broken_down")


def minutes_of(time: object) -> float:
    """Minutes, or a time of day as text."""
    if isinstance(time, str) and time.strip()[:1].isalnum() and time.strip().lower() != "none":
        # Beside a clock time, a bare 12 is refused as unclear.
        time = Times([time, "0:00"]).start(time.strip(), MINUTES)
    if not isinstance(time, (int, float)) or not rules.is_number(time) or not time >= 0:
        raise InputError(
            f'must be a time such as "12:00", or minutes from 0, got {shown(time)}',
            code="bad-value",
        )
    if time > rules.LARGEST_TIME:
        raise InputError(
            f"must be at most {rules.LARGEST_TIME:g}, got {shown(time)}", code="bad-value"
        )
    return float(time)


def read_changes(source: Mapping[str, Any] | FilePath) -> Changes:
    is_file = isinstance(source, (str, os.PathLike))
    with blaming(source if is_file else "changes"):
        data = load(Path(source), "changes") if isinstance(source, (str, os.PathLike)) else source
        if not isinstance(data, Mapping):
            raise InputError(
                f"must be an object with named fields, got {shown(data)}", code="bad-syntax"
            )
        nothing: dict[str, Any] = {f.name: {} if f.name in BY_NAME else () for f in fields(Changes)}
        nothing["travel"] = None
        # In a tuple of its own, each value is out of the tidying's reach.
        named = tidied({name: (None, value) for name, value in data.items()})
        given = {name: _parsed(name, value) for name, (_, value) in named.items()}
        return Changes(**validate(Changes, nothing | given))


def _parsed(name: str, value: Any) -> Any:
    if name in _NAMES:
        names = value if rules.is_list(value) else [value]
        return [str(each) if type(each) is int else each for each in names]
    if name in ("add", "change"):
        items = value if rules.is_list(value) else [value]
        return [_customer(name, index, tidied(item)) for index, item in enumerate(items)]
    return value


def _customer(group: str, index: int, given: Any) -> Any:
    """With its clock times in minutes."""
    if not isinstance(given, dict):
        return given
    readers = {
        "window": period,
        "windows": lambda cell: [period(each) for each in each_window(cell)],
        "release_min": minutes_of,
    }
    for name, read in readers.items():
        if _has_text(given.get(name)):
            with blaming(f"{group}[{index}] {shown(given.get('id', ''))}: {name}"):
                given[name] = read(given[name])
    return given


def _has_text(value: Any) -> bool:
    return isinstance(value, str) or (rules.is_list(value) and any(map(_has_text, value)))
