"""The server's life, from its socket to its last process."""

import asyncio
import socket
from collections.abc import Callable

import uvicorn

from evrp_heri._server import app
from evrp_heri._server.services import Services
from evrp_heri._server.settings import Settings


def serve(settings: Settings, tell: Callable[[str], object]) -> None:
    with socket.create_server((settings.host, settings.port)) as listener:
        asyncio.run(_serve(settings, listener, tell))


async def _serve(
    settings: Settings, listener: socket.socket, tell: Callable[[str], object]
) -> None:
    services = Services(settings, [app.__name__])
    try:
        await services.start()
        config = uvicorn.Config(app.application(services), log_level="warning", lifespan="off")
        tell(f"Listening on http://{settings.host}:{listener.getsockname()[1]}")
        await uvicorn.Server(config).serve([listener])
    finally:
        await services.close()
