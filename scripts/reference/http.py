"""The server's routes, from the description that it serves as `/openapi.json`."""

from collections.abc import Iterator
from typing import Any

from evrp_heri._server.app import ENDPOINTS
from evrp_heri._server.endpoints import JSON
from evrp_heri._server.openapi import description
from evrp_heri._validation.shapes import Shape
from scripts.reference.markdown import anchor, described, listed, table
from scripts.reference.values import values

_ELSEWHERE = {
    **{name: f"fields.md#{anchor(name)}" for name in ("Instance", "Plan", "Customer", "Changes")},
    "Dispatch": "fields.md#live-plan",
}
_INTRODUCTION = """\
# HTTP routes

What [`evrp-heri serve`](cli.md#serve) answers. [The server](server.md) explains jobs, versions, tokens, errors and
limits. `GET /openapi.json` has the routes below as OpenAPI 3.1, and needs no token. Bodies are JSON, and a
field in bold is required. A refusal has the shape [`Errors`](#replies), except on VROOM's routes."""  # noqa: E501


def page() -> Iterator[str]:
    api = description(ENDPOINTS, has_token=True)
    sections: dict[str, list[list[str]]] = {"The API": [], "VROOM": [], "The page": []}
    fields: Shape = {}
    for path, operations in api["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            is_page = "/page/" in route or route == "GET /"
            section = "The API" if "/v1/" in route else "The page" if is_page else "VROOM"
            body = _schema(operation.get("requestBody", {}))
            if section == "The API":
                fields |= body.get("properties", {})
            sections[section].append(_row(route, operation, body))
    yield _INTRODUCTION
    for section, rows in sections.items():
        yield from (f"## {section}", table(["Route", "What it does", "Takes", "Reply"], rows))
    yield from ("## Fields of requests", "These are the fields of the routes under `/v1`.")
    yield table(
        ["Field", "Meaning", "Values"],
        (
            (f"`{name}`", described(name, shape.get("description")), _values(shape))
            for name, shape in sorted(fields.items())
        ),
    )
    yield from (
        "## Replies",
        "A field means what it does on [the Python class](api.md) of that name, if any.",
    )
    schemas = api["components"]["schemas"]
    yield table(
        ["Reply", "Fields"],
        ((f"`{name}`", _outline(own)) for name, own in schemas.items() if name not in _ELSEWHERE),
    )


def _schema(part: dict[str, Any]) -> Shape:
    return dict(part.get("content", {}).get(JSON, {}).get("schema", {}))


def _row(route: str, operation: dict[str, Any], body: Shape) -> list[str]:
    required = body.get("required", ())
    takes = [f"**`{n}`**" if n in required else f"`{n}`" for n in body.get("properties", ())]
    takes += [f"`?{each['name']}=`" for each in operation["parameters"] if each["in"] == "query"]
    status, reply = next(iter(operation["responses"].items()))
    media = "".join(reply.get("content", ()))
    gives = _outline(_schema(reply)) or ("a workbook" if "sheet" in media else media)
    summary = described(route, operation["summary"]) + ". Needs no token" * (
        "security" in operation
    )
    return [f"`{route}`", summary, ", ".join(takes), f"{status}{f': {gives}' * bool(gives)}"]


def _values(shape: Shape) -> str:
    """Of a request's field. One that takes a pair too says so in its description."""
    while "anyOf" in shape:
        shape = shape["anyOf"][0]
    if shape.get("type") == ["number", "string"]:
        return "number or text"
    return _outline(shape) or values(shape)


def _outline(shape: Shape) -> str:
    """The names of a reply's fields, with those of any records in it."""
    if name := shape.get("$ref", "").rpartition("/")[2]:
        return f"[`{name}`]({_ELSEWHERE.get(name, '#replies')})"
    if "properties" in shape:
        inner = {name: _outline(part) for name, part in shape["properties"].items()}
        return ", ".join(f"`{name}`" + f" ({own})" * bool(own) for name, own in inner.items())
    if items := shape.get("items") and _outline(shape["items"]):
        return f"list of {items}"
    if "enum" in shape and "description" not in shape and len(shape["enum"]) < 7:
        return listed(shape["enum"], " or ")
    return "".join(map(_outline, shape.get("anyOf", ())))
