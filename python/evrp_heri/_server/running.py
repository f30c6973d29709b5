"""The server's life, from its socket to its last process."""

import asyncio
import signal
import socket
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from types import FrameType

import click
import uvicorn

from evrp_heri._errors import bad_argument, blaming
from evrp_heri._io.signals import handling
from evrp_heri._model.origin import RoadSource
from evrp_heri._roads.choice import router_for
from evrp_heri._roads.map import Map
from evrp_heri._server import app
from evrp_heri._server.guards import ensure_safe
from evrp_heri._server.services import Services
from evrp_heri._server.settings import Settings
from evrp_heri._server.store import Store
from evrp_heri._server.work import ask_glibc
from evrp_heri._server.workers import Crew

# For callers who are slow to take their reply.
_SECONDS_TO_FINISH = 7
# For `mallopt`: a block above this size goes back to the system when it is freed.
_M_MMAP_THRESHOLD = -3


class _Server(uvicorn.Server):
    def __init__(self, services: Services) -> None:
        config = uvicorn.Config(
            app.application(services),
            lifespan="off",
            ws="none",
            log_level="warning",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_SECONDS_TO_FINISH,
        )
        super().__init__(config)
        self._stopping, self._loop = services.stopping, asyncio.get_running_loop()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Searches answer now with what they have. The signal is not raised again afterwards."""
        self.should_exit = True
        self._loop.call_soon_threadsafe(self._stopping.set)


def serve(settings: Settings, tell: Callable[[str], object]) -> None:
    ensure_safe(settings)
    ask_glibc("mallopt", _M_MMAP_THRESHOLD, 1 << 20)
    with _listener(settings.host, settings.port) as listener:
        port = listener.getsockname()[1]
        database = settings.database or _usual_database(port)
        with closing(Store(database)) as store:
            if settings.roads:
                _prepare(settings.roads)
            host = f"[{settings.host}]" if ":" in settings.host else settings.host
            news = f"Jobs and live plans are in {database}\nListening on http://{host}:{port}"
            asyncio.run(_serve(settings, store, listener, lambda: tell(news)))


async def _serve(
    settings: Settings, store: Store, listener: socket.socket, greet: Callable[[], object]
) -> None:
    services = Services(Crew(settings, [app.__name__]), store)
    server = _Server(services)

    def leave() -> None:
        server.handle_exit(0, None)

    with handling(signal.SIGTERM, leave), handling(signal.SIGINT, leave):
        try:
            await services.start()
            greet()
            await server.serve([listener])
        finally:
            await services.close()


def _listener(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise bad_argument(f"cannot listen: {error.strerror}; change --port or --host") from None
    # Its connections inherit this. Without it, each reply on one that is kept waits for 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _usual_database(port: int) -> Path:
    folder = Path(click.get_app_dir("evrp-heri", roaming=False))
    folder.mkdir(0o700, parents=True, exist_ok=True)
    return folder / f"server-{port}.sqlite"


def _prepare(roads: RoadSource) -> None:
    """A bad address or map is found now, and no request waits minutes for a map."""
    for profile in (None, *roads.profiles):
        if isinstance(router := router_for(roads, profile), Map):
            with blaming(router.name):
                router.prepare()
