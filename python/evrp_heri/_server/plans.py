"""Which process has which live plan open. The database has the version that counts."""

import asyncio
import secrets
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

from evrp_heri._server import edits
from evrp_heri._server.errors import HttpError, refusal
from evrp_heri._server.store import Draft, Store, stamp
from evrp_heri._server.workers import Crew, Pool, Worker
from evrp_heri._validation import shown

_T = TypeVar("_T")

_MOST_HOSTS = 4


class Plans:
    """A plan stays with one host, which has its steps for `undo`, and takes its calls in turn."""

    def __init__(self, crew: Crew, store: Store, readers: Pool) -> None:
        self._store, self._readers = store, readers
        # The last used comes last.
        self.hosts = [Pool(crew, 1) for _ in range(min(crew.settings.jobs, _MOST_HOSTS))]
        self._homes: dict[str, Pool] = {}
        # Each with its plan.
        self._improving: dict[Worker, str] = {}
        # As in the database, for whose writing no quote should wait.
        self._versions: dict[str, int] = {}

    async def resume(self) -> None:
        self._versions.update(await self._store.ask("SELECT id, version FROM plans"))

    async def listed(self) -> list[dict[str, Any]]:
        rows = await self._store.ask("SELECT id, version, name, updated FROM plans ORDER BY 4 DESC")
        return [{"id": r[0], "version": r[1], "name": r[2], "updated": stamp(r[3])} for r in rows]

    async def create(self, body: bytes, result: bytes | None) -> tuple[str, bytes]:
        name = secrets.token_hex(8)

        async def create(worker: Worker) -> bytes:
            answer, draft = await worker.run(edits.created, name, body, result)
            await self._save(name, draft)
            return answer

        try:
            return name, await self._at_home(name, create)
        except BaseException:
            del self._homes[name]
            raise

    async def file(self, name: str) -> bytes:
        return (await self._draft(name)).file()

    async def look(self, name: str, function: Callable[..., _T], *more: Any) -> tuple[int, _T]:
        """The version, and `function(work, dispatch, *more)`, which must not edit it."""
        seen: tuple[int, _T] = await self.ask(name, edits.looked, function, *more)
        return seen

    async def ask(self, name: str, function: Callable[..., _T], *more: Any) -> _T:
        """While the host is searching, a reader answers from a copy."""
        self._version(name)
        if self._improving.keys().isdisjoint(self._home(name).workers):
            return await self._at_home(name, lambda own: self._call(own, name, function, more))
        with self._readers.place():
            async with self._readers.turn() as reader:
                return await self._call(reader, name, function, more, most_open=1)

    async def settled(self, name: str) -> None:
        """Returns once no search is about to give the plan another version."""
        if name in self._improving.values():
            await self._at_home(name, lambda _: asyncio.sleep(0))

    async def edit(self, name: str, verb: str, body: bytes) -> bytes:
        # Cut short, any other edit would come out worse than was asked for.
        stop = asyncio.Event() if verb == "improve" else None

        async def edit(worker: Worker) -> bytes:
            if stop:
                self._improving[worker] = name
            try:
                answer, draft = await self._call(worker, name, edits.edited, (verb, body), stop)
            finally:
                self._improving.pop(worker, None)
            await self._save(name, draft)
            return answer

        self._version(name)
        return await self._at_home(name, edit, stop)

    async def delete(self, name: str) -> None:
        async def delete(worker: Worker) -> None:
            await self._store.ask("DELETE FROM plans WHERE id = ?", name)
            self._versions.pop(name, None)
            self._homes.pop(name, None)
            await worker.run(edits.forget, name)

        self._version(name)
        await self._at_home(name, delete)

    def _version(self, name: str) -> int:
        if name not in self._versions:
            raise _unknown(name)
        return self._versions[name]

    async def _save(self, name: str, draft: Draft) -> None:
        await self._store.save(name, draft)
        self._versions[name] = draft.version

    async def _call(
        self,
        worker: Worker,
        name: str,
        function: Callable[..., _T],
        more: tuple[Any, ...],
        stop: asyncio.Event | None = None,
        most_open: int = edits.MOST_OPEN,
    ) -> _T:
        version, draft = self._version(name), None
        while True:
            which = name, version, draft, most_open
            if found := await worker.run(edits.with_plan, *which, function, more, stop=stop):
                answer: _T = found[0]
                return answer
            draft = await self._draft(name)

    async def _draft(self, name: str) -> Draft:
        if (draft := await self._store.draft(name)) is None:
            raise _unknown(name)
        return draft

    def _home(self, name: str) -> Pool:
        host = self._homes.setdefault(name, min(self.hosts, key=lambda host: host.load))
        self.hosts.sort(key=lambda other: other is host)
        return host

    async def _at_home(
        self,
        name: str,
        action: Callable[[Worker], Coroutine[Any, Any, _T]],
        stop: asyncio.Event | None = None,
    ) -> _T:
        """Once begun, it is finished: killing the host would cost its plans their `undo`."""
        host = self._home(name)
        with host.place():
            async with host.turn() as worker:
                task = asyncio.ensure_future(action(worker))
                try:
                    return await asyncio.shield(task)
                finally:
                    if stop:
                        stop.set()
                    await asyncio.gather(task, return_exceptions=True)


def _unknown(name: str) -> HttpError:
    return refusal("not-found", f"there is no live plan {shown(name)}")
