"""Turns annotated dataclasses into validators, and back into plain data."""

import dataclasses
import math
from collections.abc import Mapping
from functools import cache
from typing import Any

from pydantic_core import CoreSchema, SchemaValidator, ValidationError, core_schema

from evrp_heri._errors import InputError
from evrp_heri._validation.labels import Frozen
from evrp_heri._validation.messages import describe, shown
from evrp_heri._validation.rules import UNLIMITED

_TAGS = ("kind", "metric")
# In a field's metadata: the other field under whose name a file has it.
WRITTEN_AS = "written_as"


def _rules(cls: type) -> dict[str, CoreSchema]:
    rules = {}
    for field in dataclasses.fields(cls):
        annotation: Any = field.type
        rule = annotation.__metadata__[0]
        if field.default is not dataclasses.MISSING:
            rule = core_schema.with_default_schema(rule, default=field.default)
        rules[field.name] = rule
    return rules


def record(cls: type) -> CoreSchema:
    """The rule for a nested record, given as an object of the class or as a dict of its fields."""
    fields = [core_schema.dataclass_field(name, rule) for name, rule in _rules(cls).items()]
    return core_schema.dataclass_schema(
        cls,
        core_schema.dataclass_args_schema(cls.__name__, fields, extra_behavior="forbid"),
        [field["name"] for field in fields],
        revalidate_instances="always",
        slots=True,
    )


@cache
def _validator(cls: type) -> tuple[SchemaValidator, CoreSchema]:
    fields = {
        name: core_schema.typed_dict_field(rule, required=rule["type"] != "default")
        for name, rule in _rules(cls).items()
    }
    schema = core_schema.typed_dict_schema(fields, extra_behavior="forbid")
    return SchemaValidator(schema), schema


def validate(cls: type, data: Mapping[str, Any]) -> dict[str, Any]:
    """The class's fields in normal form, with defaults; or an `InputError` with every fault."""
    validator, schema = _validator(cls)
    try:
        fields: dict[str, Any] = validator.validate_python(data)
    except ValidationError as error:
        faults = error.errors(include_url=False)
        # A list whose items all failed is also reported as too short, which is no news.
        parents = {fault["loc"][:1] for fault in faults if len(fault["loc"]) > 1}
        faults = [f for f in faults if f["type"] != "too_short" or f["loc"] not in parents]
        raise InputError(*(describe(fault, schema, data) for fault in faults)) from None
    return fields


def arguments(cls: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """As `validate`, for the settings of a call."""
    try:
        return validate(cls, given)
    except InputError as error:
        raise InputError(*map(str, error.problems), code="bad-argument") from None


def adopt(frozen: object, fields: Mapping[str, Any]) -> None:
    """Sets the fields of a frozen object while it is being built."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)


def without_header(data: object, kind: str) -> dict[str, Any]:
    """A document's fields, once its `format` and `version` are found right or absent."""
    if not isinstance(data, Mapping):
        raise InputError(
            f"the {kind} must be an object with named fields, got {shown(data)}", code="bad-syntax"
        )
    fields = dict(data)
    # Editors find the JSON Schema by this field.
    if isinstance(fields.get("$schema"), str):
        del fields["$schema"]
    for name, expected in (("format", f"evrp-heri/{kind}"), ("version", 1)):
        found = fields.pop(name, expected)
        if not isinstance(found, (str, int, float)) or found is True or found != expected:
            raise InputError(
                f"{name} must be {shown(expected)}, got {shown(found)}", code="unknown-format"
            )
    return fields


@cache
def _defaults(cls: type) -> list[tuple[str, str, Any]]:
    """Each field's name, its name in a file, and its default."""
    return [
        (
            f.name,
            f.metadata.get(WRITTEN_AS, f.name),
            dataclasses.MISSING if f.name in _TAGS and f.default else f.default,
        )
        for f in dataclasses.fields(cls)
    ]


def plain(value: Any) -> Any:
    """The value as JSON data, without the fields that are at their default. Arrays stay arrays."""
    if type(value) is float:
        return UNLIMITED if value == math.inf else value
    if type(value) is str:
        return value
    if isinstance(value, (tuple, list)):
        return [plain(item) for item in value]
    if isinstance(value, Frozen):
        return {name: plain(item) for name, item in value.items()}
    if dataclasses.is_dataclass(value):
        cls: type = type(value)
        fields = ((key, getattr(value, name), usual) for name, key, usual in _defaults(cls))
        return {
            name: plain(item)
            for name, item, usual in fields
            if usual is dataclasses.MISSING
            or (item is not usual and (usual is None or item != usual))
        }
    return value
