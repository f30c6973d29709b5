"""Processes that stay, and do all that takes time. The server's own only passes bytes along."""

import asyncio
import importlib
import signal
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from evrp_heri._child import Child, Send
from evrp_heri._roads.map import keep_processes
from evrp_heri._server.errors import busy, refusal
from evrp_heri._server.settings import Settings
from evrp_heri._server.work import Work, perform

_T = TypeVar("_T")

# How many may wait for short work, whatever the queue for searches is.
USUAL_QUEUE = 64
# For a task that has been asked to stop, before its process is killed.
_SECONDS_TO_ANSWER = 5.0
_SECONDS_TO_LEAVE = 0.5
_SECONDS_TO_REPEAT = 0.1


@dataclass(frozen=True)
class Crew:
    """What all workers share. Each loads the `modules` before it is needed."""

    settings: Settings
    modules: Sequence[str]
    stopping: asyncio.Event = field(default_factory=asyncio.Event)

    def ensure_running(self) -> None:
        if self.stopping.is_set():
            raise refusal("stopping", "the server is shutting down")


class Worker:
    """One process, which is replaced when it dies. It takes one task at a time."""

    def __init__(self, crew: Crew) -> None:
        self._crew, self._child, self._thread = crew, Child(), ThreadPoolExecutor(1)
        self.started = self._chore(_load, crew.modules)

    async def run(
        self,
        function: Callable[..., _T],
        *arguments: Any,
        take: Send = lambda news: None,
        stop: asyncio.Event | None = None,
    ) -> _T:
        """`function(work, *arguments)`, which has to answer at `stop` or the server's time limit.

        If this is cancelled, it returns only once the process is free again.
        """
        loop, crew, most = asyncio.get_running_loop(), self._crew, self._crew.settings.max_time

        def tell(news: Any) -> None:
            loop.call_soon_threadsafe(take, news)

        await asyncio.shield(self.started)
        crew.ensure_running()
        task = partial(perform, crew.settings, function, arguments)
        answer = loop.run_in_executor(self._thread, self._child.run, task, tell)
        stops = [asyncio.ensure_future(event.wait()) for event in (crew.stopping, stop) if event]
        try:
            first: list[asyncio.Future[Any]] = [answer, *stops]
            await asyncio.wait(first, timeout=most, return_when=asyncio.FIRST_COMPLETED)
            is_in_time = await self._ends(answer, _SECONDS_TO_ANSWER)
            return answer.result()
        except ChildProcessError as death:
            crew.ensure_running()
            if is_in_time:
                raise refusal("failed", str(death)) from None
            raise refusal("too-large", f"it takes over this server's limit of {most:g} s") from None
        finally:
            for waiting in stops:
                waiting.cancel()
            await self._ends(answer, _SECONDS_TO_LEAVE)
            if isinstance(answer.exception(), ChildProcessError) and not crew.stopping.is_set():
                self.started = self._chore(_load, crew.modules)

    async def close(self) -> None:
        await asyncio.wait([self._chore(_unload)], timeout=_SECONDS_TO_LEAVE)
        self._child.stop()
        await asyncio.get_running_loop().run_in_executor(self._thread, self._child.close)
        self._thread.shutdown(wait=False)

    async def _ends(self, answer: asyncio.Future[Any], seconds: float) -> bool:
        """Whether it does so without being killed."""
        for _ in range(round(seconds / _SECONDS_TO_REPEAT)):
            if answer.done():
                return True
            # Once is not enough, as the task may still be on its way.
            self._child.hurry()
            await asyncio.wait([answer], timeout=_SECONDS_TO_REPEAT)
        while not answer.done():
            self._child.kill()
            await asyncio.wait([answer], timeout=_SECONDS_TO_REPEAT)
        return False

    def _chore(self, function: Callable[..., None], *arguments: Any) -> asyncio.Future[None]:
        def run() -> None:
            # The next task starts another process, or tells of the fault.
            with suppress(ChildProcessError):
                self._child.run(partial(perform, self._crew.settings, function, arguments))

        return asyncio.get_running_loop().run_in_executor(self._thread, run)


class Pool:
    """So many tasks at once, and a queue for the next ones. `load` counts both."""

    def __init__(self, crew: Crew, size: int, queue: int = USUAL_QUEUE) -> None:
        self.workers = [Worker(crew) for _ in range(size)]
        self._idle, self._turns = [*self.workers], asyncio.Semaphore(size)
        self._room, self.load = size + queue, 0

    async def run(self, function: Callable[..., _T], *arguments: Any) -> _T:
        """`function(work, *arguments)` in a worker. All of these and the answer must pickle."""
        with self.place():
            async with self.turn() as worker:
                return await worker.run(function, *arguments)

    @contextmanager
    def place(self, *, is_promised: bool = False) -> Iterator[None]:
        """In the queue, and then at work."""
        if self.load >= self._room and not is_promised:
            raise busy(f"the limit of {self._room} running or waiting is reached")
        self.load += 1
        try:
            yield
        finally:
            self.load -= 1

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[Worker]:
        async with self._turns:
            # One that is starting anew is taken last.
            self._idle.sort(key=lambda worker: worker.started.done())
            worker = self._idle.pop()
            try:
                yield worker
            finally:
                self._idle.append(worker)


def _unload(_: Work) -> None:
    keep_processes(False)


def _load(_: Work, modules: Sequence[str]) -> None:
    # A service manager sends it to all processes, but only the server can end a search in order.
    with suppress(ValueError):
        signal.signal(signal.SIGTERM, lambda *_: None)
    keep_processes(True)
    for name in modules:
        importlib.import_module(name)
