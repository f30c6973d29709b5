"""JSON Schemas, translated from the rules that validate."""

import copy
import dataclasses
from typing import Any, Literal

from evrp_heri._errors import InputError
from evrp_heri._model.checks.structure import BATTERY, MOST_ITEMS
from evrp_heri._model.instance import Instance
from evrp_heri._model.meanings import meanings
from evrp_heri._model.plan import Plan
from evrp_heri._model.saved import PARTS, Holds
from evrp_heri._validation import plain, record, rules, shapes, shown
from evrp_heri._validation.records import WRITTEN_AS

DOCUMENTS = {"instance": Instance, "plan": Plan, "dispatch": Holds}

_KEYWORDS = {
    "float": ("number", {"ge": "minimum", "le": "maximum"}),
    "str": ("string", {"min_length": "minLength", "max_length": "maxLength"}),
}


def json_schema(document: Literal["instance", "plan", "dispatch"]) -> dict[str, Any]:
    """The JSON Schema (draft 2020-12) of the file of an instance, a plan or a live plan.

    Rules between values, such as unique ids and ascending steps, are left to `read`.
    """
    if not isinstance(document, str) or document not in DOCUMENTS:
        raise InputError(
            f'document must be "instance", "plan" or "dispatch", got {shown(document)}',
            code="bad-argument",
        )
    # The rules own their fragments, and the caller may change what it gets.
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return copy.deepcopy(dialect | _of_document(document))


def _of_document(document: str) -> dict[str, Any]:
    schema = shape_of(record(DOCUMENTS[document]))
    header = {"format": {"const": f"evrp-heri/{document}"}, "version": {"const": 1}}
    fields = schema["properties"] = {"$schema": {"type": "string"}} | header | schema["properties"]
    for group in MOST_ITEMS.keys() & fields.keys():
        more = rules.MOST_UNDER_WAY * (group in ("depots", "vehicle_types"))
        fields[group]["maxItems"] = MOST_ITEMS[group] + more
    if document == "instance":
        both = {name: {"type": "number"} for name in BATTERY}
        neither = {name: {"type": "null"} for name in BATTERY}
        choices = [{"properties": both, "required": [*BATTERY]}, {"properties": neither}]
        fields["vehicle_types"]["items"]["anyOf"] = choices
    if document == "dispatch":
        fields |= {part: _of_document(part) for part in PARTS}
        schema |= {"title": "Dispatch", "required": [*PARTS]}
    return schema


def shape_of(rule: Any) -> dict[str, Any]:
    match rule["type"]:
        case "float" | "str":
            kind, keywords = _KEYWORDS[rule["type"]]
            return {"type": kind} | {new: rule[old] for old, new in keywords.items() if old in rule}
        case "literal":
            return {"enum": rule["expected"]}
        case "nullable":
            return {"anyOf": [shape_of(rule["schema"]), {"type": "null"}]}
        case "function-before" | "function-after":
            return shape_of(rule["schema"])
        case "dict":
            item = shape_of(rule["values_schema"])
            return shapes.by_name(item, rules.LONGEST_ID, rule["max_length"])
        case "default" if rule["default"] is rules.NO_WINDOW:
            return shape_of(rule["schema"])
        case "default":
            return shape_of(rule["schema"]) | {"default": plain(rule["default"])}
        case "tuple":
            items = shape_of(rule["items_schema"][0])
            most = {"maxItems": rule["max_length"]} if "max_length" in rule else {}
            return {"type": "array", "items": items, "minItems": rule["min_length"], **most}
        case "tagged-union":
            choices = [shape_of(choice) for choice in rule["choices"].values()]
            return {"type": "object", "required": [rule["discriminator"]], "oneOf": choices}
        case "dataclass":
            return _object(rule["cls"], rule["schema"]["fields"])
    return dict(rule["metadata"]["json"])


def _object(cls: type, fields: list[Any]) -> dict[str, Any]:
    renamed = {field.name for field in dataclasses.fields(cls) if WRITTEN_AS in field.metadata}
    fields = [field for field in fields if field["name"] not in renamed]
    properties = {field["name"]: shape_of(field["schema"]) for field in fields}
    for name, meaning in meanings(cls).items():
        if name in properties:
            properties[name]["description"] = meaning
    return {
        "title": cls.__name__,
        "description": (cls.__doc__ or "").partition("\n")[0],
        "type": "object",
        "properties": properties,
        "required": [field["name"] for field in fields if field["schema"]["type"] != "default"],
        "additionalProperties": False,
    }
