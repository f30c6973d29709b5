"""Writes an instance as a table of places and a fleet file, which read back as the same."""

import json
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from evrp_heri._errors import InputError, listening, warn
from evrp_heri._io.csv import write_csv
from evrp_heri._io.drafts import all_or_none
from evrp_heri._io.json import write_json
from evrp_heri._model.clocks import Span, on_the_clocks, retimed, with_each
from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import origin_of
from evrp_heri._validation import plain, rules, shown
from evrp_heri.formats import read
from evrp_heri.formats._tables.cells import few, letters
from evrp_heri.formats._tables.traffic import retimed_periods, with_periods
from evrp_heri.formats._tables.vocabulary import PLACES

_GROUPS = {"depots": "depot", "customers": "customer", "stations": None}
_MOST_NAMED = 5
_WORD = re.compile(r"\w+", re.ASCII)


def fleet_path(table: Path) -> Path:
    return table.with_suffix(".fleet.json")


def write_table(instance: Instance, path: Path) -> None:
    """Warns of whatever does not read back as it was."""
    midnight = origin_of(instance).midnight

    def by_clock(span: Span) -> Span:
        return on_the_clocks(midnight, span[0]), on_the_clocks(midnight, span[1])

    written = instance
    if midnight and midnight.tzinfo:
        written = with_each(instance, lambda item: retimed(item, by_clock))
        shown_at = partial(on_the_clocks, midnight)
        written = with_periods(written, lambda _, periods: retimed_periods(periods, shown_at))
    document = written.to_dict()
    rows = [dict(_cells(p, kind)) for group, kind in _GROUPS.items() for p in document.pop(group)]
    ours = sorted({name for row in rows for name in row if isinstance(name, str)}, key=_order)
    extras = list({name: 0 for row in rows for name in row if not isinstance(name, str)})
    header = [*(_title(name) for name in ours), *(name for (name,) in extras)]
    # Settling every field keeps the user's own text, such as a `weight`, from being read as one.
    columns = dict.fromkeys(PLACES.fields, "") | {"extra": "*"} if extras else {}
    for index, name in enumerate(ours):
        if name.partition(" ")[0] in PLACES.fields:
            columns[name] = letters(index) if header.count(_title(name)) > 1 else _title(name)
    for name in ("format", "version", "resumed"):
        document.pop(name, None)
    document |= {"days": document.pop("date")} if midnight else {}
    with all_or_none():
        write_csv(path, header, ([row.get(name) for name in (*ours, *extras)] for row in rows))
        write_json(fleet_path(path), document | {"columns": columns})
    if losses := list(_losses(instance, path)):
        warn(f"{path}: does not read back the same: {few(losses, _MOST_NAMED)}")


def _order(name: str) -> tuple[int, str]:
    known, field = list(PLACES.fields), name.partition(" ")[0]
    return known.index(field) if field in known else len(known), name


def _title(name: str) -> str:
    """With its unit, no figure in a window is taken for a time of day."""
    return "window (min)" if name == "window" else name


def _cells(place: Mapping[str, Any], kind: str | None) -> Iterator[tuple[Any, Any]]:
    """The name of an extra is in a tuple, which keeps it apart from a field's."""
    yield "type", kind or place["kind"]
    for name, value in place.items():
        if name == "extra":
            yield from (((title,), text) for title, text in value.items())
        elif name in ("window", "windows"):
            windows = [value] if name == "window" else value
            # By the clock, a station's 18:00 to 18:00 would be a whole day.
            ends = (map(repr if a == b else _minute, (a, b)) for a, b in windows)
            yield "window", " | ".join(map(" to ".join, ends))
        elif name in ("batteries", "busy_packs") and isinstance(value, Mapping):
            is_plain = name == "batteries" and value and all(map(_WORD.fullmatch, value))
            text = " | ".join(f"{kind}={count}" for kind, count in value.items())
            yield name, text if is_plain else json.dumps(value, ensure_ascii=False)
        elif isinstance(value, Mapping):
            yield from ((f"{name} {dimension}", each) for dimension, each in value.items())
        elif name == "skills":
            yield name, ", ".join(value)
        elif name != "kind":
            yield name, str(value) if isinstance(value, list) else value


def _minute(minute: float) -> str:
    if minute >= rules.UNLIMITED:
        return "never"
    return f"{minute // 60:.0f}:{minute % 60:02.0f}" if minute and minute % 1 == 0 else repr(minute)


def _losses(instance: Instance, path: Path) -> Iterator[str]:
    try:
        with warnings.catch_warnings(), listening(lambda _: None):
            warnings.simplefilter("ignore")
            again = read(path, fleet=fleet_path(path))
    except InputError as error:
        yield from error.problems
        return
    for name in ("traffic", "profiles"):
        if getattr(instance.travel, name, ()) != getattr(again.travel, name, ()):
            yield f"the travel's {name}"
    for group in (*_GROUPS, "vehicle_types"):
        ours, theirs = getattr(instance, group), getattr(again, group)
        if len(ours) != len(theirs):
            yield f"{len(theirs):,} of {len(ours):,} {group} are left"
            continue
        for one, other in zip(ours, theirs, strict=True):
            for field in fields(one) if one != other else ():
                if plain(getattr(one, field.name)) != plain(getattr(other, field.name, None)):
                    yield f"{field.name} of {shown(one.id)}"
