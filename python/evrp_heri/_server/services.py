"""What lasts while the server runs."""

import asyncio
import sqlite3
from contextlib import suppress

from evrp_heri._server.intake import Intake
from evrp_heri._server.jobs import Jobs
from evrp_heri._server.plans import Plans
from evrp_heri._server.store import Store
from evrp_heri._server.workers import Crew, Pool, Worker

_MOST_READERS = 2
_SECONDS_BETWEEN_TIDYING = 600.0


class Services:
    """`solvers` are for searches, and `readers` for short work, which need not wait for those."""

    def __init__(self, crew: Crew, store: Store) -> None:
        self.settings, self.stopping = crew.settings, crew.stopping
        self.intake = Intake(crew)
        self.solvers = Pool(crew, self.settings.jobs, self.settings.queue)
        self.readers = Pool(crew, min(self.settings.jobs, _MOST_READERS))
        self.jobs = Jobs(crew, store, self.solvers, self.readers)
        self.plans = Plans(crew, store, self.readers)
        self._tidying = asyncio.ensure_future(self._tidy())

    async def start(self) -> None:
        await asyncio.gather(*(worker.started for worker in self._workers()))
        await self.plans.resume()
        await self.jobs.resume()

    async def close(self) -> None:
        self.stopping.set()
        self._tidying.cancel()
        await asyncio.gather(self.jobs.ended(), *(worker.close() for worker in self._workers()))

    def _workers(self) -> list[Worker]:
        pools = self.solvers, self.readers, *self.plans.hosts
        return [worker for pool in pools for worker in pool.workers]

    async def _tidy(self) -> None:
        while True:
            # A full disk must not end the tidying.
            with suppress(sqlite3.Error):
                await self.jobs.sweep()
            await asyncio.sleep(_SECONDS_BETWEEN_TIDYING)
