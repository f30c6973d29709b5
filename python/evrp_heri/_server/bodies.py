"""The fields of requests. As for files, one rule both validates a field and describes it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import make_dataclass
from typing import Annotated, Any

from pydantic_core import CoreSchema

from evrp_heri._model.schema import shape_of
from evrp_heri._server.work import parsed
from evrp_heri._solve import METHODS
from evrp_heri._validation import record, rules, shapes, validate
from evrp_heri._validation.shapes import Shape


def named(schema: str) -> Shape:
    """One of the components of `/openapi.json`."""
    return {"$ref": f"#/components/schemas/{schema}"}


def _passed_on(shape: Shape, is_good: Callable[[Any], bool], wanted: str) -> CoreSchema:
    """The library looks closer. Where it would take text for a path, no text gets this far."""

    def parse(value: Any) -> Any:
        if not is_good(value):
            raise ValueError(f"must be {wanted}")
        return value

    return rules.parsed_by(parse, shape)


def _object(shape: Shape) -> CoreSchema:
    return _passed_on(shape, lambda value: isinstance(value, dict), "an object with named fields")


def _one_or_a_pair(shape: Shape) -> CoreSchema:
    either = shapes.either(shape, shapes.array(shapes.either(shape, shapes.NULL), 1, 2))
    return _passed_on(either, lambda value: isinstance(value, (dict, list)), "an object or a pair")


_INDEX = rules.whole(0, 10**9)
_TIME = {"type": ["number", "string"]}
_FIELDS: dict[str, CoreSchema] = {
    "instance": _object(named("Instance")),
    "plan": _object(named("Plan")),
    "initial": _object(named("Plan")),
    "server_roads": rules.FLAG,
    "method": rules.one_of(*METHODS),
    "time_limit": rules.number(0, rules.LARGEST_TIME),
    "max_iterations": rules.whole(0, 2**63 - 1),
    "seed": rules.whole(0, 2**64 - 1),
    "threads": rules.whole(1, rules.MOST_THREADS),
    "margin": rules.number(0, 1),
    "balance": rules.number(0, 1),
    "move_cost": rules.AMOUNT,
    "job": rules.ID,
    "pins": rules.items(rules.ID),
    "locks": rules.items(_INDEX),
    "version": rules.whole(1, 2**63 - 1),
    "order": _one_or_a_pair(named("Customer")),
    "roads": _one_or_a_pair({"type": "object"}),
    "customer": rules.ID,
    "route": _INDEX,
    "position": _INDEX,
    "vehicle_type": rules.ID,
    "limit": rules.whole(1, 10**9),
    "at": _passed_on(_TIME, lambda value: isinstance(value, (str, int, float)), "a time"),
    "changes": _object(named("Changes")),
}
_MEANINGS = {
    "instance": "The content of an instance file",
    "plan": "The content of a plan file",
    "initial": "The plan from which the search starts",
    "server_roads": "Whether the server's roads replace great circles. By default they do",
    "method": "The default engine, the MIP, or one of the paper's heuristics",
    "time_limit": "The time for the search, in seconds",
    "max_iterations": "The most iterations, over all threads",
    "seed": "The seed of the search's random choices",
    "threads": "How many threads search",
    "margin": "The share by which consumption and driving time may be higher",
    "balance": "The share by which the cost may rise for more even routes",
    "move_cost": "The price of giving a customer another vehicle",
    "job": "The id of a job, which gives the instance and the plan. It stands alone",
    "pins": "The customers who stay on their vehicles",
    "locks": "The indices of the routes whose customers and order stay",
    "version": "The plan's version as last seen. If it has another now, the reply is 409",
    "order": "A new customer, or a pickup and its delivery",
    "roads": "Each new customer's roads, where travel is a matrix and the server has none",
    "customer": "The id of a customer that the instance has",
    "route": "An index into the plan's routes. Where it is optional, null is a spare vehicle",
    "position": "How many of the route's customers come before it",
    "vehicle_type": "The type of the spare vehicle",
    "limit": "The most quotes",
    "at": 'The present moment: minutes, or a time such as "12:00"',
    "changes": "What has happened since the plan was made",
}


class Body:
    """The fields that a route takes. `null` is as good as absent, but for a `route`."""

    def __init__(self, *required: str, optional: Sequence[str] = ()) -> None:
        fields: list[Any] = [(name, Annotated[Any, _FIELDS[name]]) for name in required]
        fields += [(name, Annotated[Any, rules.optional(_FIELDS[name])], None) for name in optional]
        self._record = make_dataclass("Body", fields)

    @property
    def shape(self) -> Shape:
        shape = shape_of(record(self._record))
        for name, field in shape["properties"].items():
            # A `route` that is absent is not one that is null.
            field.pop("default", None)
            field["description"] = _MEANINGS[name]
        return {key: part for key, part in shape.items() if key not in ("title", "description")}

    def read(self, body: bytes | Mapping[str, Any]) -> dict[str, Any]:
        given = parsed(body) if isinstance(body, bytes) else body
        fields = validate(self._record, given)
        return {name: fields[name] for name in given if given[name] is not None or name == "route"}
