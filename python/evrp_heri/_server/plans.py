"""Which process has which live plan open. The database has the version that counts."""

import asyncio
import secrets
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from evrp_heri._server import edits
from evrp_heri._server.errors import HttpError, refusal
from evrp_heri._server.store import Store, stamp
from evrp_heri._server.workers import Crew, Pool, Worker
from evrp_heri._validation import shown

_T = TypeVar("_T")

_MOST_HOSTS = 4


class Plans:
    """A plan stays with one host, which has its steps for `undo`, and takes its calls in turn."""

    def __init__(self, crew: Crew, store: Store) -> None:
        self._crew, self._store = crew, store
        self.hosts = [Pool(crew, 1)]
        self._homes: dict[str, Pool] = {}

    async def listed(self) -> list[dict[str, Any]]:
        rows = await self._store.ask("SELECT id, version, name, updated FROM plans ORDER BY 4 DESC")
        return [{"id": r[0], "version": r[1], "name": r[2], "updated": stamp(r[3])} for r in rows]

    async def create(self, body: bytes, result: bytes | None) -> tuple[str, bytes]:
        name = secrets.token_hex(8)

        async def create(worker: Worker) -> bytes:
            answer, draft = await worker.run(edits.created, name, body, result)
            await self._store.save(name, draft)
            return answer

        try:
            return name, await self._at_home(name, create)
        except BaseException:
            del self._homes[name]
            raise

    async def file(self, name: str) -> bytes:
        if (draft := await self._store.draft(name)) is None:
            raise _unknown(name)
        return draft.file()

    async def look(self, name: str, function: Callable[..., _T], *more: Any) -> tuple[int, _T]:
        """The version, and `function(work, dispatch, *more)`, which must not edit it."""
        seen: tuple[int, _T] = await self.ask(name, edits.looked, function, *more)
        return seen

    async def ask(self, name: str, function: Callable[..., _T], *more: Any) -> _T:
        await self._version(name)
        return await self._at_home(name, lambda worker: self._call(worker, name, function, more))

    async def edit(self, name: str, verb: str, body: bytes) -> bytes:
        # Cut short, any other edit would come out worse than was asked for.
        stop = asyncio.Event() if verb == "improve" else None

        async def edit(worker: Worker) -> bytes:
            answer, draft = await self._call(worker, name, edits.edited, (verb, body), stop)
            await self._store.save(name, draft)
            return answer

        await self._version(name)
        return await self._at_home(name, edit, stop)

    async def delete(self, name: str) -> None:
        async def delete(worker: Worker) -> None:
            await self._store.ask("DELETE FROM plans WHERE id = ?", name)
            self._homes.pop(name, None)
            await worker.run(edits.forget, name)

        await self._version(name)
        await self._at_home(name, delete)

    async def shrink(self) -> None:
        """Ends the further hosts that have no plan."""
        homes = set(self._homes.values())
        spare = [host for host in self.hosts[1:] if host not in homes and not host.load]
        self.hosts = [host for host in self.hosts if host not in spare]
        await asyncio.gather(*(host.workers[0].close() for host in spare))

    async def _version(self, name: str) -> int:
        if not (rows := await self._store.ask("SELECT version FROM plans WHERE id = ?", name)):
            raise _unknown(name)
        return int(rows[0][0])

    async def _call(
        self,
        worker: Worker,
        name: str,
        function: Callable[..., _T],
        more: tuple[Any, ...],
        stop: asyncio.Event | None = None,
    ) -> _T:
        version, draft = await self._version(name), None
        while not (
            found := await worker.run(
                edits.with_plan, name, version, draft, function, more, stop=stop
            )
        ):
            draft = await self._store.draft(name)
        answer: _T = found[0]
        return answer

    async def _at_home(
        self,
        name: str,
        action: Callable[[Worker], Coroutine[Any, Any, _T]],
        stop: asyncio.Event | None = None,
    ) -> _T:
        """Once begun, it is finished: killing the host would cost its plans their `undo`."""
        host = self._homes.get(name) or self._homes.setdefault(name, self._emptiest())
        with host.place():
            async with host.turn() as worker:
                task = asyncio.ensure_future(action(worker))
                try:
                    return await asyncio.shield(task)
                finally:
                    if stop:
                        stop.set()
                    await asyncio.gather(task, return_exceptions=True)

    def _emptiest(self) -> Pool:
        homes = list(self._homes.values())
        host = min(self.hosts, key=lambda host: (homes.count(host), host.load))
        if host in homes and len(self.hosts) < _MOST_HOSTS:
            self.hosts.append(host := Pool(self._crew, 1))
        return host


def _unknown(name: str) -> HttpError:
    return refusal("not-found", f"there is no live plan {shown(name)}")
