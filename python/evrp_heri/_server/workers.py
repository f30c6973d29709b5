"""Processes that stay, and do all that takes time. The server's own only passes bytes along."""

import asyncio
import importlib
from collections.abc import AsyncIterator, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from evrp_heri._child import Child, Send
from evrp_heri._server.errors import refusal
from evrp_heri._server.settings import Settings
from evrp_heri._server.work import Work, perform

_T = TypeVar("_T")

# For a task that has been asked to stop, before its process is killed.
_SECONDS_TO_ANSWER = 10.0
_SECONDS_TO_LEAVE = 0.5
_SECONDS_TO_REPEAT = 0.1


class Worker:
    """One process, which is replaced when it dies. Its tasks take turns."""

    def __init__(self, settings: Settings, modules: Sequence[str]) -> None:
        self._settings, self._modules = settings, modules
        self._child, self._thread = Child(), ThreadPoolExecutor(1)
        self._is_closed = False
        self.started = self._warm_up()

    async def run(
        self,
        function: Callable[..., _T],
        *arguments: Any,
        take: Send = lambda news: None,
        stop: asyncio.Event | None = None,
    ) -> _T:
        """`function(work, *arguments)`. At `stop`, or the server's time limit, it has to answer.

        If this is cancelled, it returns only once the process is free again.
        """
        loop, stop = asyncio.get_running_loop(), stop or asyncio.Event()
        await asyncio.shield(self.started)
        task = partial(perform, self._settings, function, arguments)
        tell: Send = partial(loop.call_soon_threadsafe, take)  # type: ignore[assignment]
        answer = loop.run_in_executor(self._thread, self._child.run, task, tell)
        stopped = asyncio.ensure_future(stop.wait())
        try:
            either: list[asyncio.Future[Any]] = [answer, stopped]
            await asyncio.wait(
                either, timeout=self._settings.max_time, return_when="FIRST_COMPLETED"
            )
            if not await self._ends(answer, _SECONDS_TO_ANSWER):
                most = self._settings.max_time
                raise refusal("too-large", f"it takes over this server's limit of {most:g} s")
            return answer.result()
        except ChildProcessError as death:
            raise refusal("failed", str(death)) from None
        finally:
            stopped.cancel()
            await self._ends(answer, _SECONDS_TO_LEAVE)
            if isinstance(answer.exception(), ChildProcessError) and not self._is_closed:
                self.started = self._warm_up()

    async def close(self) -> None:
        self._is_closed = True
        self._child.stop()
        await asyncio.get_running_loop().run_in_executor(self._thread, self._child.close)
        self._thread.shutdown(wait=False)

    async def _ends(self, answer: asyncio.Future[Any], seconds: float) -> bool:
        """Whether it ends by itself."""
        for _ in range(round(seconds / _SECONDS_TO_REPEAT)):
            if not answer.done():
                # Once is not enough, as the task may still be on its way.
                self._child.hurry()
                await asyncio.wait([answer], timeout=_SECONDS_TO_REPEAT)
        if answer.done():
            return True
        self._child.kill()
        await asyncio.wait([answer])
        return False

    def _warm_up(self) -> asyncio.Future[None]:
        def start() -> None:
            # The first task starts another, or tells of the fault.
            with suppress(ChildProcessError):
                self._child.run(partial(perform, self._settings, _load, (self._modules,)))

        return asyncio.get_running_loop().run_in_executor(self._thread, start)


class Pool:
    """So many tasks at once, and a queue for the next ones."""

    def __init__(self, settings: Settings, size: int, modules: Sequence[str]) -> None:
        self.workers = [Worker(settings, modules) for _ in range(size)]
        self._idle, self._turns = [*self.workers], asyncio.Semaphore(size)
        self._room = size + settings.queue
        self.load = 0

    def ensure_room(self) -> None:
        if self.load >= self._room:
            message = f"{self.load} requests are running or waiting; try again later"
            raise refusal("busy", message, {"Retry-After": "1"})

    async def run(self, function: Callable[..., _T], *arguments: Any) -> _T:
        """`function(work, *arguments)` in a worker. All of these and the answer must pickle."""
        self.ensure_room()
        async with self.turn() as worker:
            return await worker.run(function, *arguments)

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[Worker]:
        self.load += 1
        try:
            async with self._turns:
                worker = self._idle.pop()
                try:
                    yield worker
                finally:
                    self._idle.append(worker)
        finally:
            self.load -= 1


def _load(_: Work, modules: Sequence[str]) -> None:
    for name in modules:
        importlib.import_module(name)
