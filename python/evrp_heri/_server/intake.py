"""Bodies stay in memory until they are answered, so they have a limit each and one together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from starlette.requests import Request

from evrp_heri._server.errors import busy, refusal
from evrp_heri._server.workers import Crew

_LARGEST_AT_ONCE = 8
# Any connection may buffer as much. Such bodies are not counted, so quotes and edits go on.
_SMALL = 1 << 16
_SECONDS_OF_SILENCE = 30


class Intake:
    def __init__(self, crew: Crew) -> None:
        self._crew, self._room = crew, _LARGEST_AT_ONCE * crew.settings.max_body

    @asynccontextmanager
    async def body_of(self, request: Request) -> AsyncIterator[bytes]:
        # Some of those routes are open to all, who must not take up the room.
        most = _SMALL if request.method in ("GET", "HEAD") else self._crew.settings.max_body
        stated, held = int(request.headers.get("content-length", 0)), 0
        stream, body = request.stream(), bytearray()
        try:
            while True:
                if (size := max(stated, len(body))) > most:
                    fault = f"the body is over its limit of {most / 2**20:g} MiB"
                    raise refusal("too-large", fault)
                if size > _SMALL:
                    if size - held > self._room:
                        raise busy("too many large bodies are on their way or at work")
                    self._room, held = self._room + held - size, size
                if not (chunk := await self._next_of(stream)):
                    break
                body += chunk
            whole = bytes(body)
            del body
            yield whole
        finally:
            self._room += held

    async def _next_of(self, stream: AsyncIterator[bytes]) -> bytes:
        """A caller whose line is dead must neither keep its room nor hold up the server's end."""
        chunk = asyncio.ensure_future(anext(stream))
        both: list[asyncio.Future[Any]] = [chunk, asyncio.ensure_future(self._crew.stopping.wait())]
        try:
            await asyncio.wait(
                both, timeout=_SECONDS_OF_SILENCE, return_when=asyncio.FIRST_COMPLETED
            )
            if chunk.done():
                return chunk.result()
        finally:
            for waiting in both:
                waiting.cancel()
        self._crew.ensure_running()
        fault = f"nothing more of the body has come for {_SECONDS_OF_SILENCE} s"
        raise refusal("too-slow", fault, {"Connection": "close"})
