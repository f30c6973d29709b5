"""The routes under `/v1`."""

from collections.abc import Awaitable, Callable
from functools import partial

from starlette.responses import Response

from evrp_heri import Dispatch
from evrp_heri._server import edits, searches
from evrp_heri._server.bodies import Body, named
from evrp_heri._server.endpoints import Call, Endpoint, reply
from evrp_heri._server.work import parsed

_Handler = Callable[[Call], Awaitable[Response]]

ENDPOINTS: list[Endpoint] = []
# A body that only names a job is shorter, so no long one is parsed in the server's own process.
_SHORT_BODY = 200


def _route(
    line: str, summary: str, body: Body | None = None, gives: str | None = None, status: int = 200
) -> Callable[[_Handler], None]:
    method, path = line.split()
    takes, shape = body.shape if body else None, named(gives) if gives else None
    return lambda handler: ENDPOINTS.append(
        Endpoint(method, f"/v1{path}", handler, summary, takes, shape, status)
    )


@_route("POST /solve", "Solve an instance", searches.SOLVE, "Result")
async def _solve(call: Call) -> Response:
    return reply(await call.services.solvers.run(searches.solved, call.body))


@_route("POST /check", "Check a plan", searches.CHECK, "Verdict")
async def _check(call: Call) -> Response:
    return reply(await call.services.readers.run(searches.checked, call.body))


@_route("POST /jobs", "Start a job that solves an instance", searches.SOLVE, "Job", 202)
async def _start(call: Call) -> Response:
    job = await call.services.jobs.start(call.body)
    return reply(job, 202, {"Location": f"/v1/jobs/{job['id']}"})


@_route("GET /jobs", "List the jobs, the latest first", gives="Jobs")
async def _jobs(call: Call) -> Response:
    return reply({"jobs": await call.services.jobs.listed()})


@_route("GET /jobs/{id}", "Get a job's status and progress", gives="Job")
async def _job(call: Call) -> Response:
    return reply(await call.services.jobs.summary(call.id))


@_route("GET /jobs/{id}/result", "Get a job's result, or its best so far", gives="Result")
async def _result(call: Call) -> Response:
    return reply(await call.services.jobs.result(call.id))


@_route("POST /jobs/{id}/cancel", "Stop a job, which keeps its best plan", gives="Job")
async def _cancel(call: Call) -> Response:
    return reply(await call.services.jobs.cancel(call.id))


@_route("DELETE /jobs/{id}", "Stop a job and delete it", status=204)
async def _delete_job(call: Call) -> Response:
    await call.services.jobs.delete(call.id)
    return Response(status_code=204)


@_route("POST /plans", "Make a live plan of an instance or a job", edits.OPEN, "NewLivePlan", 201)
async def _create(call: Call) -> Response:
    body, result, jobs = call.body, None, call.services.jobs
    if len(body) < _SHORT_BODY and (given := parsed(body)).keys() == {"job"}:
        job = edits.OPEN.read(given).get("job", "")
        body, result = await jobs.request(job), await jobs.result(job)
    name, answer = await call.services.plans.create(body, result)
    return reply(answer, 201, {"Location": f"/v1/plans/{name}"})


@_route("GET /plans", "List the live plans, the last edited first", gives="LivePlans")
async def _plans(call: Call) -> Response:
    return reply({"plans": await call.services.plans.listed()})


@_route("GET /plans/{id}", "Get a live plan, without its instance", gives="LivePlan")
async def _plan(call: Call) -> Response:
    return reply(await call.services.plans.ask(call.id, edits.state))


@_route("GET /plans/{id}/file", "Get a live plan's file, with its instance", gives="Dispatch")
async def _file(call: Call) -> Response:
    return reply(await call.services.plans.file(call.id))


@_route("DELETE /plans/{id}", "Delete a live plan", status=204)
async def _delete_plan(call: Call) -> Response:
    await call.services.plans.delete(call.id)
    return Response(status_code=204)


@_route("POST /plans/{id}/quote", "Price a new order, or a move", edits.QUOTE, "Quotes")
async def _quote(call: Call) -> Response:
    return reply(await call.services.plans.ask(call.id, edits.quoted, call.body))


async def _edit(verb: str, call: Call) -> Response:
    edit, solvers = partial(call.services.plans.edit, call.id, verb), call.services.solvers
    if verb != "improve":
        return reply(await edit(call.body))
    # It runs where the plan is open, but counts as one of the searches.
    with solvers.place():
        async with solvers.turn():
            return reply(await edit(call.body))


for _verb, _body in edits.EDITS.items():
    _summary = (getattr(Dispatch, _verb).__doc__ or _verb).partition("\n")[0]
    _gives = "Advanced" if _verb == "advance" else "Edit"
    _route(f"POST /plans/{{id}}/{_verb}", _summary, _body, _gives)(partial(_edit, _verb))
