"""The fields of the files: meanings from the docstrings, and the rest from the rules."""

import dataclasses
import json
import math
from collections.abc import Container, Iterator
from typing import Any

import evrp_heri as ev
from evrp_heri._model.changes import Changes
from evrp_heri._model.checks.structure import MOST_ITEMS
from evrp_heri._model.meanings import meanings
from evrp_heri._model.places import Place
from evrp_heri._model.resumed import Resumed, Tracked
from evrp_heri._model.saved import Holds
from evrp_heri._model.schema import shape_of
from evrp_heri._validation import rules
from scripts.reference.markdown import described, prose, table
from scripts.reference.values import figure, heading, values

# By the heading of each section. A class that is not the section's own gets a heading below it.
SECTIONS: dict[str, list[type]] = {
    "Instance": [ev.Instance],
    "Travel": [ev.Euclidean, ev.Haversine, ev.Matrix, ev.Period, ev.Profile],
    "Place": [Place],
    "Depot": [ev.Depot],
    "Customer": [ev.Customer],
    "Vehicle type": [ev.VehicleType, ev.Break],
    "Station": [ev.Charger, ev.SwapStation],
    "Plan": [ev.Plan, ev.Route, ev.Stop, ev.Unserved, ev.Costs],
    "Live plan": [Holds],
    "Changes": [Changes],
    "Resumed": [Resumed, Tracked],
}
_UNITS = {
    **{"_kwh_per_km": "kWh/km", "kwh_per_min": "kWh/min", "_per_": "", "_kmh": "km/h"},
    **{"_km": "km", "_min": "min", "_kwh": "kWh", "_kw": "kW"},
}
_INTRODUCTION = f"""\
# Fields

The fields of instances, plans and changes. They have the same names in a file and in Python, where most
tables are classes. [Rules](rules.md) says how they work together, and [Files](files.md) shows whole files.

Units are in the names: km, minutes, kWh and kW. Money has no unit, and time 0 is the start of the day.

| A value that is | Is written as |
| --- | --- |
| a name | Text of 1 to {rules.LONGEST_ID:,} characters, such as an id or a skill |
| a clock time | `"8:30"` or `"26:00"`, and in Python also a `datetime.time` |
| a span | `[from, to]`, in minutes up to {figure(rules.LARGEST_TIME)} or as clock times |
| steps | `[[from, value], ...]`, [ascending from 0](rules.md#steps). Each value has the range of the plain number |
| an [amount](rules.md#amounts) | A number, or an object with a number for each dimension, such as `{{"kg": 120, "parcels": 3}}` |
| by name | An object, such as `{{"large": 4}}`. Each value has the range of the plain one |
| unlimited | `null`, or any number from {figure(rules.UNLIMITED)} up. A span's end may be unlimited too |"""  # noqa: E501


def page() -> Iterator[str]:
    yield _INTRODUCTION
    for section, classes in SECTIONS.items():
        yield f"## {section}"
        for cls in classes:
            if (own := heading(cls.__name__)) != section:
                yield f"### {own}"
            is_place = Place in cls.__bases__
            yield (
                prose(own, cls.__doc__) + " It also has the fields of a [place](#place)." * is_place
            )
            yield fields_table(cls, Place.__dataclass_fields__ if is_place else {})


def fields_table(cls: type, but: Container[str] = ()) -> str:
    rows = [_row(cls, field) for field in dataclasses.fields(cls) if field.name not in but]
    if cls in SECTIONS["Plan"]:
        # Their figures have no default, but are worked out.
        return table(["Field", "Meaning", "Values"], ([*row[:2], row[3]] for row in rows))
    return table(["Field", "Meaning", "Default", "Values"], rows)


def _row(cls: type, field: "dataclasses.Field[Any]") -> list[str]:
    text = described(f"{cls.__name__}.{field.name}", meanings(cls).get(field.name))
    # A docstring words the default where its value does not speak for itself.
    meaning, _, default = text.partition(" Default: ")
    annotation: Any = field.type
    shape = shape_of(annotation.__metadata__[0])
    if cls is ev.Instance and field.name in MOST_ITEMS:
        shape["maxItems"] = MOST_ITEMS[field.name]
    unit = next((unit for end, unit in _UNITS.items() if end in field.name), "")
    return [f"`{field.name}`", meaning, default.rstrip(".") or _default(field), values(shape, unit)]


def _default(field: "dataclasses.Field[Any]") -> str:
    value = field.default
    if value is dataclasses.MISSING or field.name in ("kind", "metric"):
        return "required"
    if value is rules.ANY_TIME:
        return "any time"
    if isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, (int, float)):
        return "unlimited" if value == math.inf else figure(value)
    return f'`"{value}"`' if value and isinstance(value, str) else "none"
