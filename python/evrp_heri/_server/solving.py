"""The routes that solve and check."""

from starlette.responses import Response

from evrp_heri import Instance, solve
from evrp_heri._server.endpoints import Call, Endpoint, reply
from evrp_heri._server.work import Work, encoded, parsed


def _solved(work: Work, body: bytes) -> bytes:
    given = parsed(body)
    limits = work.limits(given.get("time_limit"), given.get("threads"))
    result = solve(Instance.from_dict(given.get("instance", {})), **limits)
    return encoded({"plan": result.plan.to_dict(), "warnings": work.warnings})


async def _solve(call: Call) -> Response:
    return reply(await call.services.solvers.run(_solved, call.body))


ENDPOINTS = [Endpoint("POST", "/v1/solve", _solve, "Solve an instance")]
