"""The routes of vroom-express, and the two under which openrouteservice has them."""

from starlette.responses import Response

from evrp_heri import InputError
from evrp_heri._model.vehicles import is_electric
from evrp_heri._server.endpoints import JSON, Call, Endpoint, reply
from evrp_heri._server.errors import HttpError
from evrp_heri._server.work import Work, encoded, parsed
from evrp_heri._vroom import Problem
from evrp_heri.formats._vroom.document import OWN_KEY

_INTERNAL, _INPUT, _ROUTING, _TOO_LARGE = 1, 2, 3, 4
_LIST = {"type": "array", "items": {"type": "object"}}
_OBJECT = {"type": "object"}
_REQUEST = {
    "type": "object",
    "description": "The input of VROOM",
    "required": ["vehicles"],
    "properties": dict.fromkeys(("vehicles", "jobs", "shipments"), _LIST)
    | dict.fromkeys(("matrices", "options", OWN_KEY), _OBJECT),
}
_REPLY = {
    "type": "object",
    "description": "The output of VROOM",
    "required": ["code", "summary", "unassigned", "routes"],
    "properties": {"code": {"const": 0}, "summary": _OBJECT, "unassigned": _LIST, "routes": _LIST},
}
_REFUSAL = {
    "type": "object",
    "required": ["code", "error"],
    "properties": {"code": {"enum": [1, 2, 3, 4]}, "error": {"type": "string"}},
}


def _solved(work: Work, body: bytes) -> bytes:
    data, settings = parsed(body), work.settings
    with work.own_files():
        problem = Problem(
            data, "request", fleet=settings.fleet, stations=settings.stations, **work.roads()
        )
    if table := problem.request.guessed:
        raise InputError(
            f"the request needs {table}: give them as matrices, or give positions to a server "
            "that was started with --map or --osrm",
            code="road-server",
        )
    # Pipelines were set up for another machine, so what they ask is lowered and not refused.
    limits = problem.limits(settings.threads)
    _, answer = problem.solve(
        **limits | {"time_limit": min(limits["time_limit"], settings.max_time)}
    )
    if work.warnings and any(map(is_electric, problem.instance.vehicle_types)):
        answer[OWN_KEY] = {"warnings": work.warnings}
    return encoded(answer)


async def _solve(call: Call) -> Response:
    return reply(await call.services.solvers.run(_solved, call.body))


async def _health(call: Call) -> Response:
    return Response(media_type=JSON)


def _refuse(error: HttpError) -> Response:
    """The statuses that vroom-express lacks, such as 401 and 429, stay as they are."""
    status, code = error.status, _INPUT if error.status < 429 else _INTERNAL
    status, code = {413: (413, _TOO_LARGE), 502: (500, _ROUTING)}.get(status, (status, code))
    return reply({"code": code, "error": str(error)}, status, error.headers)


ENDPOINTS = [
    *(
        Endpoint(
            "POST",
            path,
            _solve,
            "Solve as vroom-express does",
            takes=_REQUEST,
            gives=_REPLY,
            refuse=_refuse,
            refusal=_REFUSAL,
        )
        for path in ("/", "/optimization", "/vroom/v0")
    ),
    Endpoint("GET", "/health", _health, "Answer with an empty body", is_public=True),
]
