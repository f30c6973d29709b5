"""Searches that outlast their request. Until one ends, the database has it as queued."""

import asyncio
import json
import secrets
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

from evrp_heri._server import searches
from evrp_heri._server.errors import as_refusal, refusal
from evrp_heri._server.store import Store, stamp
from evrp_heri._server.workers import Crew, Pool
from evrp_heri._validation import shown

STATUSES = ("queued", "running", "done", "cancelled", "failed")
_MOST_ENDED = 1000
_MOST_BYTES = 1 << 30
_SUMMARY = "SELECT id, status, created, progress, errors FROM jobs"
_END = "UPDATE jobs SET status = ?, ended = ?, progress = ?, errors = ?, result = ? WHERE id = ?"
# The latest stays, however large it is.
_SWEEP = """
    DELETE FROM jobs WHERE id IN (
        SELECT id FROM (
            SELECT id, ended, count(*) OVER later AS rank, total(size) OVER later AS bytes
            FROM (
                SELECT id, ended, length(request) + ifnull(length(result), 0) AS size
                FROM jobs WHERE ended IS NOT NULL
            )
            WINDOW later AS (ORDER BY ended DESC)
        )
        WHERE ended < ? OR rank > ? OR (rank > 1 AND bytes > ?)
    )
"""


@dataclass
class _Active:
    status: str = "queued"
    progress: dict[str, float] | None = None
    best: bytes | None = None
    stop: asyncio.Event = field(default_factory=asyncio.Event)
    search: asyncio.Task[None] = field(init=False)
    life: asyncio.Task[None] = field(init=False)

    def take(self, news: tuple[dict[str, float], bytes | None]) -> None:
        self.progress, self.best = news[0], news[1] or self.best


class Jobs:
    def __init__(self, crew: Crew, store: Store, solvers: Pool, readers: Pool) -> None:
        self._crew, self._store, self._solvers, self._readers = crew, store, solvers, readers
        self._active: dict[str, _Active] = {}

    async def resume(self) -> None:
        """Those that the last run of the server left start again."""
        for (name,) in await self._store.ask(
            "SELECT id FROM jobs WHERE ended IS NULL ORDER BY created"
        ):
            place = ExitStack()
            place.enter_context(self._solvers.place(is_promised=True))
            self._begin(name, place)

    async def start(self, body: bytes) -> dict[str, Any]:
        async def start(place: ExitStack) -> None:
            with place:
                insert = (
                    "INSERT INTO jobs (id, status, created, request) VALUES (?, 'queued', ?, ?)"
                )
                await self._store.ask(insert, name, time.time(), body)
                self._begin(name, place.pop_all())

        name = secrets.token_hex(8)
        with ExitStack() as place:
            place.enter_context(self._solvers.place())
            await self._readers.run(searches.validated, body)
            # What is in the database has to run, whether or not its caller stays.
            await asyncio.shield(start(place.pop_all()))
        return await self.summary(name)

    async def listed(self) -> list[dict[str, Any]]:
        return list(map(self._summary, await self._store.ask(f"{_SUMMARY} ORDER BY created DESC")))

    async def summary(self, name: str) -> dict[str, Any]:
        return self._summary(await self._row(_SUMMARY, name))

    async def request(self, name: str) -> bytes:
        return bytes((await self._row("SELECT request FROM jobs", name))[0])

    async def result(self, name: str) -> bytes:
        job = self._active.get(name)
        result = job.best if job else (await self._row("SELECT result FROM jobs", name))[0]
        if result is None:
            status = (await self.summary(name))["status"]
            raise refusal("not-ready", f"the job has no plan; its status is {status}")
        return result

    async def cancel(self, name: str) -> dict[str, Any]:
        if job := self._active.get(name):
            # With a plan, it is given the time to finish that.
            if job.best is None and not job.stop.is_set():
                job.search.cancel()
            job.stop.set()
            await asyncio.wait([job.life])
        return await self.summary(name)

    async def delete(self, name: str) -> None:
        await self.cancel(name)
        await self._store.ask("DELETE FROM jobs WHERE id = ?", name)

    async def sweep(self) -> None:
        oldest = time.time() - self._crew.settings.keep_days * 86_400
        await self._store.ask(_SWEEP, oldest, _MOST_ENDED, _MOST_BYTES)

    async def ended(self) -> None:
        await asyncio.gather(*(job.life for job in self._active.values()), return_exceptions=True)

    def _begin(self, name: str, place: ExitStack) -> None:
        job = self._active[name] = _Active()
        job.search = asyncio.ensure_future(self._search(name, job))
        job.search.add_done_callback(lambda _: place.close())
        job.life = asyncio.ensure_future(self._live(name, job))
        job.life.add_done_callback(lambda _: self._active.pop(name))

    async def _search(self, name: str, job: _Active) -> None:
        async with self._solvers.turn() as worker:
            job.status, body = "running", await self.request(name)
            job.best = await worker.run(searches.solved, body, True, take=job.take, stop=job.stop)

    async def _live(self, name: str, job: _Active) -> None:
        (fault,) = await asyncio.gather(job.search, return_exceptions=True)
        status, errors = "done", []
        if job.stop.is_set():
            status = "cancelled"
        elif self._crew.stopping.is_set():
            return
        elif fault is not None:
            status, errors = "failed", as_refusal(fault).errors
        texts = json.dumps(job.progress), json.dumps(errors)
        await self._store.ask(_END, status, time.time(), *texts, job.best, name)
        await self.sweep()

    async def _row(self, select: str, name: str) -> Any:
        if not (rows := await self._store.ask(f"{select} WHERE id = ?", name)):
            raise refusal("not-found", f"there is no job {shown(name)}")
        return rows[0]

    def _summary(self, row: Sequence[Any]) -> dict[str, Any]:
        name, status, created, progress, errors = row
        job = self._active.get(name) if status == "queued" else None
        return {
            "id": name,
            "status": job.status if job else status,
            "created": stamp(created),
            "progress": job.progress if job else json.loads(progress or "null"),
            "errors": json.loads(errors or "[]"),
        }
