"""The routes as one application."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from evrp_heri import InputError
from evrp_heri._server import solving
from evrp_heri._server.endpoints import Call, Endpoint
from evrp_heri._server.errors import HttpError, of_input, refusal
from evrp_heri._server.services import Services

ENDPOINTS: list[Endpoint] = [
    *solving.ENDPOINTS,
]

_logger = logging.getLogger("uvicorn.error")
# As nginx logs a request whose caller has gone.
_HUNG_UP = 499


def application(services: Services) -> Starlette:
    routes = [Route(e.path, _door(e, services), methods=[e.method]) for e in ENDPOINTS]
    return Starlette(routes=routes)


def _door(endpoint: Endpoint, services: Services) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        try:
            body = await _body(request, services.settings.max_body)
            return await _while_wanted(endpoint, Call(request, body, services))
        except ClientDisconnect:
            return Response(status_code=_HUNG_UP)
        except InputError as error:
            return endpoint.refuse(of_input(error))
        except HttpError as error:
            return endpoint.refuse(error)
        except Exception:
            _logger.exception("%s %s failed", endpoint.method, endpoint.path)
            return endpoint.refuse(refusal("failed", "an internal error; see the server's log"))

    return answer


async def _body(request: Request, most: int) -> bytes:
    size, chunks = 0, []
    if int(request.headers.get("content-length", 0)) <= most:
        async for chunk in request.stream():
            if (size := size + len(chunk)) > most:
                break
            chunks.append(chunk)
        else:
            return b"".join(chunks)
    raise refusal("too-large", f"the body is over this server's limit of {most / 2**20:g} MiB")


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
