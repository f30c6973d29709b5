"""Why a request is not answered with a result."""

import logging
from collections.abc import Mapping

from evrp_heri import InputError

# The server's own codes. Programs rely on them, as on those of `InputError`.
STATUSES = {
    "unauthorized": 401,
    "forbidden": 403,
    "not-found": 404,
    "wrong-method": 405,
    "too-slow": 408,
    "outdated": 409,
    "not-ready": 409,
    "too-large": 413,
    "busy": 429,
    "failed": 500,
    "stopping": 503,
}
_OF_INPUT = {"too-large": 413, "refused-edit": 422, "road-server": 502}
_MOST_PROBLEMS = 100


class HttpError(Exception):
    """`errors` has the code and the message of each fault."""

    def __init__(self, status: int, errors: list[dict[str, str]]) -> None:
        super().__init__(status, errors)
        self.status, self.errors = status, errors
        self.headers: Mapping[str, str] = {}

    def __str__(self) -> str:
        return "; ".join(error["message"] for error in self.errors)


def refusal(code: str, message: str, headers: Mapping[str, str] | None = None) -> HttpError:
    error = HttpError(STATUSES[code], [{"code": code, "message": message}])
    error.headers = headers or {}
    return error


def busy(cause: str) -> HttpError:
    return refusal("busy", f"{cause}; try again later", {"Retry-After": "1"})


def as_refusal(error: BaseException) -> HttpError:
    if isinstance(error, HttpError):
        return error
    if not isinstance(error, InputError):
        logging.getLogger("uvicorn.error").error("A request has failed", exc_info=error)
        return refusal("failed", "an internal error; see the server's log")
    problems = error.problems[:_MOST_PROBLEMS]
    errors = [{"code": problem.code, "message": str(problem)} for problem in problems]
    return HttpError(_OF_INPUT.get(error.code, 400), errors)
