"""A JSON Schema's types and ranges, in words."""

import json
import re

from evrp_heri._validation import rules, shapes
from evrp_heri._validation.shapes import Shape
from scripts.reference.markdown import anchor, listed


def heading(title: str) -> str:
    """Of a class's section on the page of fields."""
    return {"Holds": "Live plan"}.get(title) or re.sub(r"\B([A-Z])", r" \1", title).capitalize()


def figure(number: float) -> str:
    return (
        f"{number:,g}"
        if 1e-3 <= abs(number) < 1e6
        else re.sub(r"\+?0(?=\d$)|\+", "", f"{number:g}")
    )


def values(shape: Shape, unit: str = "", page: str = "") -> str:
    """Without `null`. Records are links to their sections on `page`."""
    if "title" in shape:
        title = heading(shape["title"])
        return f"[{title.lower()}]({page}#{anchor(title)})"
    if choices := shape.get("anyOf") or shape.get("oneOf"):
        return ", or ".join(filter(None, (values(each, unit, page) for each in choices)))
    if "enum" in shape:
        return listed(map(json.dumps, shape["enum"]))
    kinds = shape["type"] if isinstance(shape["type"], list) else [shape["type"]]
    match kinds[0]:
        case "null":
            return ""
        case "boolean":
            return "true or false"
        case "string" if shape == shapes.CLOCK:
            return "clock time"
        case "string":
            return "name" if shape.get("maxLength") == rules.LONGEST_ID else "text"
        case "array":
            return _list(shape, unit, page)
        case "object" if isinstance(shape.get("additionalProperties"), dict):
            return _by_name(shape, unit, page)
        case "object":
            return "object"
    return _number(shape, unit, is_whole=kinds[0] == "integer")


def _number(shape: Shape, unit: str, is_whole: bool) -> str:
    low, high = shape.get("minimum"), shape.get("maximum", rules.UNLIMITED)
    noun = "whole number" if is_whole else "number"
    if low is None or low <= -rules.UNLIMITED:
        return unit or noun
    span = f"from {figure(low)}" if high >= rules.UNLIMITED else f"{figure(low)} to {figure(high)}"
    return f"whole number {span}" if is_whole else f"{span} {unit}".strip()


def _list(shape: Shape, unit: str, page: str) -> str:
    if "prefixItems" in shape:
        return "span"
    item, least, most = shape["items"], shape.get("minItems", 0), shape.get("maxItems")
    if item.get("type") == "array" and "items" in item:
        return f"square table of up to {most:,} rows, {values(item['items'], unit)}"
    size = f"{least} to {most:,}" if least and most else f"up to {most:,}" if most else "list of"
    if "prefixItems" in item:
        return f"{size} {'spans' if 'anyOf' in item['prefixItems'][0] else 'steps'}"
    return f"{size} {_plural(values(item, unit, page))}"


def _plural(text: str) -> str:
    return re.sub(r"(?<!unserved)(?<!tracked)(?=\])|(?:name|number|object|text)\b", r"\g<0>s", text)


def _by_name(shape: Shape, unit: str, page: str) -> str:
    """Where a field takes plain numbers too, those by name have the same range."""
    item = shape["additionalProperties"]
    noun = {"string": "text", "array": "lists"}.get(str(item["type"]), "number")
    size = f"up to {shape['maxProperties']:,} " if "maxProperties" in shape else ""
    return f"{size}{_plural(values(item, unit, page) if 'title' in item else noun)} by name"
