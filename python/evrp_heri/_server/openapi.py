"""`/openapi.json`, from the routes, the files' schemas and the classes of the replies."""

import re
from collections.abc import Iterable
from dataclasses import is_dataclass
from http import HTTPStatus
from types import NoneType
from typing import Any, get_args, get_origin, get_type_hints

import evrp_heri as ev
from evrp_heri._errors import Code
from evrp_heri._model.changes import Changes
from evrp_heri._model.schema import shape_of
from evrp_heri._server import errors, jobs
from evrp_heri._server.bodies import named
from evrp_heri._server.endpoints import JSON, Endpoint
from evrp_heri._validation import record, shapes
from evrp_heri._validation.shapes import Shape

_TYPES = {int: "integer", float: "number", str: "string", bool: "boolean", NoneType: "null"}


def description(endpoints: Iterable[Endpoint], has_token: bool) -> dict[str, Any]:
    paths: dict[str, dict[str, Any]] = {}
    for endpoint in endpoints:
        # Starlette's `{name:path}` is `{name}` here.
        path = re.sub(r":\w+}", "}", endpoint.path)
        paths.setdefault(path, {})[endpoint.method.lower()] = _operation(path, endpoint)
    token = {"token": {"type": "http", "scheme": "bearer"}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "evrp-heri", "version": ev.__version__},
        "paths": paths,
        "components": {"schemas": _schemas(), "securitySchemes": token},
        "security": [{"token": []}] * has_token,
    }


def _operation(path: str, endpoint: Endpoint) -> dict[str, Any]:
    def content(shape: Shape | str | None) -> dict[str, Any]:
        kinds = {shape: {}} if isinstance(shape, str) else {JSON: {"schema": shape}}
        return {} if shape is None else {"content": kinds}

    parts = re.findall(r"{(\w+)}", path)
    parameters = [{"name": n, "in": "path", "required": True, "schema": _of(str)} for n in parts]
    parameters += [{"name": n, "in": "query", "schema": own} for n, own in endpoint.query.items()]
    good = {"description": HTTPStatus(endpoint.status).phrase, **content(endpoint.gives)}
    bad = {"description": "Refused", **content(endpoint.refusal or named("Errors"))}
    return {
        "operationId": "_".join([endpoint.method.lower(), *re.findall(r"\w+", path)]),
        "summary": endpoint.summary.rstrip("."),
        "parameters": parameters,
        **(
            {"requestBody": {"required": True, **content(endpoint.takes)}} if endpoint.takes else {}
        ),
        "responses": {str(endpoint.status): good, "default": bad},
        **({"security": []} if endpoint.is_public else {}),
    }


def _schemas() -> dict[str, Shape]:
    files = {kind.title(): ev.json_schema(kind) for kind in ("instance", "plan", "dispatch")}
    for schema in files.values():
        del schema["$schema"]
    files["Dispatch"]["properties"] |= {"instance": named("Instance"), "plan": named("Plan")}
    texts, plan = list[str], named("Plan")
    codes = [*dict.fromkeys([*get_args(Code), *errors.STATUSES])]
    found = {"plan": plan, "cost": float, "is_complete": bool, "missing": texts, "warnings": texts}
    live = {"id": str, "version": int, "warnings": texts}
    window = list[float | None]
    quote = object_of(**get_type_hints(ev.Quote) | {"window": window | None})
    return files | {
        "Customer": shape_of(record(ev.Customer)),
        "Changes": shape_of(record(Changes)),
        "Error": object_of(code={"enum": codes}, message=str),
        "Errors": object_of(errors=list_of(named("Error"))),
        "Result": object_of(**found, iterations=int, seconds=float),
        "Verdict": object_of(**found, is_legal=bool, violations=list[ev.Violation]),
        "Job": object_of(
            id=str,
            status={"enum": jobs.STATUSES},
            created=str,
            progress=ev.Progress | None,
            errors=list_of(named("Error")),
        ),
        "Jobs": object_of(jobs=list_of(named("Job"))),
        "NewLivePlan": object_of(**live, cost=float),
        "LivePlan": object_of(**live, cost=float, plan=plan, pins=texts, locks=list[int]),
        "LivePlans": object_of(
            plans=list_of(object_of(id=str, version=int, name=str, updated=str))
        ),
        "Quotes": object_of(
            **live,
            quotes=list_of(quote),
            refused=list_of(object_of(window=window, reason=str)),
            reason=str | None,
            code=str | None,
        ),
        "Edit": object_of(**live, **get_type_hints(ev.Edit)),
        "Advanced": object_of(
            **live, cost=float, previous_cost=float | None, vehicles=list[ev.VehicleChange]
        ),
    }


def object_of(**fields: Any) -> Shape:
    properties = {name: _of(kind) for name, kind in fields.items() if not name.startswith("_")}
    return {"type": "object", "properties": properties, "required": [*properties]}


def list_of(item: Any) -> Shape:
    return {"type": "array", "items": _of(item)}


def _of(kind: Any) -> Shape:
    """A type's shape in JSON. A shape stands for itself."""
    if isinstance(kind, dict):
        return kind
    if is_dataclass(kind):
        return object_of(**get_type_hints(kind))
    if get_origin(kind) in (list, tuple):
        return list_of(get_args(kind)[0])
    return shapes.either(*map(_of, get_args(kind))) if get_args(kind) else {"type": _TYPES[kind]}
