"""The routes as one application."""

import asyncio
from collections.abc import Awaitable, Callable

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from evrp_heri._server import api, page, vroom
from evrp_heri._server.endpoints import Call, Endpoint, reply, with_errors
from evrp_heri._server.errors import as_refusal, refusal
from evrp_heri._server.guards import ensure_token, guarded, origins_of
from evrp_heri._server.openapi import description
from evrp_heri._server.services import Services
from evrp_heri._server.work import encoded
from evrp_heri._validation import shown

ENDPOINTS = [*api.ENDPOINTS, *page.ENDPOINTS, *vroom.ENDPOINTS]

# As nginx logs a request whose caller has gone.
_HUNG_UP = 499


def application(services: Services) -> ASGIApp:
    async def describe(_: Call) -> Response:
        return reply(described)

    settings, shape = services.settings, {"type": "object"}
    own = Endpoint("GET", "/openapi.json", describe, "Get this", gives=shape, is_public=True)
    endpoints = [own, *ENDPOINTS]
    described = encoded(description(endpoints, settings.token is not None))
    routes = [Route(e.path, _door(e, services), methods=[e.method]) for e in endpoints]
    app = CORSMiddleware(
        Starlette(routes=routes, exception_handlers={404: _unrouted, 405: _unrouted}),
        origins_of(settings),
        allow_methods=["*"],
        allow_headers=["*"],
        expose_headers=["Content-Disposition", "Location", "Retry-After", "X-Warnings"],
    )
    return guarded(app, settings)


async def _unrouted(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    code = "not-found" if error.status_code == 404 else "wrong-method"
    fault = f"there is no {request.method} {shown(request.scope['path'])}; see /openapi.json"
    return with_errors(refusal(code, fault, error.headers))


def _door(endpoint: Endpoint, services: Services) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        try:
            if not endpoint.is_public:
                ensure_token(request.headers, services.settings.token)
            async with services.intake.body_of(request) as body:
                return await _while_wanted(endpoint, Call(request, body, services))
        except ClientDisconnect:
            return Response(status_code=_HUNG_UP)
        except Exception as error:
            return endpoint.refuse(as_refusal(error))

    return answer


async def _while_wanted(endpoint: Endpoint, call: Call) -> Response:
    answer = asyncio.ensure_future(endpoint.handler(call))
    # After the body, the only message left is that the caller has gone.
    gone = asyncio.ensure_future(call.request.receive())
    gone.add_done_callback(lambda _: answer.cancel())
    await asyncio.wait([answer])
    gone.cancel()
    if answer.cancelled():
        raise ClientDisconnect
    return answer.result()
