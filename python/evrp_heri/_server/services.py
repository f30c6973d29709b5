"""What lasts while the server runs."""

import asyncio
from collections.abc import Sequence

from evrp_heri._server.settings import Settings
from evrp_heri._server.workers import Pool

_READERS = 2


class Services:
    """`solvers` are for searches, and `readers` for short work, which need not wait for those."""

    def __init__(self, settings: Settings, modules: Sequence[str]) -> None:
        self.settings = settings
        self.solvers = Pool(settings, settings.jobs, modules)
        self.readers = Pool(settings, _READERS, modules)
        self._workers = [*self.solvers.workers, *self.readers.workers]

    async def start(self) -> None:
        await asyncio.gather(*(worker.started for worker in self._workers))

    async def close(self) -> None:
        await asyncio.gather(*(worker.close() for worker in self._workers))
