"""A route: its handler, and what `/openapi.json` says of it."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from evrp_heri._server.errors import HttpError
from evrp_heri._server.services import Services
from evrp_heri._server.work import encoded
from evrp_heri._validation.shapes import Shape

JSON = "application/json"


@dataclass(frozen=True)
class Call:
    """A request that has passed the guards. Its `body` is for a worker to parse."""

    request: Request
    body: bytes
    services: Services

    @property
    def id(self) -> str:
        """Of the job or the live plan in the path."""
        return str(self.request.path_params["id"])


def reply(data: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """JSON, which a worker may have encoded already."""
    return Response(data if isinstance(data, bytes) else encoded(data), status, headers, JSON)


def with_errors(error: HttpError) -> Response:
    return reply({"errors": error.errors}, error.status, error.headers)


@dataclass(frozen=True)
class Endpoint:
    """The handler is cancelled when its caller hangs up.

    `takes` and `gives` are JSON Schemas; `gives` may be a media type instead. `refuse` words each
    `InputError` and `HttpError`, in the shape `refusal`. One that `is_public` needs no token.
    """

    method: str
    path: str
    handler: Callable[[Call], Awaitable[Response]]
    summary: str
    takes: Shape | None = None
    gives: Shape | str | None = None
    status: int = 200
    query: Mapping[str, Shape] = field(default_factory=dict)
    refuse: Callable[[HttpError], Response] = with_errors
    refusal: Shape | None = None
    is_public: bool = False
