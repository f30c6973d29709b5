"""Hands each round's searches to an executor, and saves each as it comes back."""

import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import NamedTuple

from evrp_heri import _core
from evrp_heri.study._cluster import has_lost_scheduler
from evrp_heri.study._job import Failure, Found, Job, Outcome, ended, failure, perform
from evrp_heri.study._local import LocalWorkers
from evrp_heri.study._options import Options
from evrp_heri.study._rounds import Priced, Rounds
from evrp_heri.study._store import Store

# Windows does not interrupt an endless wait.
_WAKE_SECONDS = 0.2


@dataclass
class Work:
    """The rounds that give some of a table's rows, and how far the present one has come."""

    rounds: Rounds
    rows: list[int]
    size: int = 0
    outcomes: dict[int, Outcome] = field(default_factory=dict)


class _Search(NamedTuple):
    work: Work
    place: int
    job: Job


class Dispatch:
    def __init__(self, works: list[Work], store: Store | None, options: Options) -> None:
        self._store = store
        self._on_progress = options.get("on_progress")
        self._given = options.get("executor")
        # A pool of processes that breaks is replaced by as many of ours.
        workers = options["workers"] or getattr(self._given, "_max_workers", None)
        self._local = LocalWorkers(workers or _core.available_cores() // options["threads"] or 1)
        self._study = os.urandom(16).hex()
        self._waiting: deque[_Search] = deque()
        self._answered: deque[Work] = deque()
        self._running: dict[Future[Outcome], tuple[_Search, Executor]] = {}
        self._arrived: SimpleQueue[Future[Outcome]] = SimpleQueue()
        self._done = self._total = 0
        for work in works:
            self._begin(work, next(work.rounds))

    def finished(self) -> Iterator[tuple[int, Priced | Failure]]:
        """The result of each row, by its index, as its work ends."""
        while self._waiting or self._answered or self._running:
            if self._answered:
                yield from self._advance(self._answered.popleft())
                continue
            if self._waiting:
                self._start(self._waiting.popleft())
            is_idle = not (self._waiting or self._answered)
            try:
                future = self._arrived.get(block=is_idle, timeout=_WAKE_SECONDS)
            except Empty:
                if has_lost_scheduler(self._given):
                    self._cancel()
                continue
            self._collect(future)

    def close(self) -> None:
        """Stops what still runs, and keeps what has ended."""
        ended.add(self._study)
        self._cancel()
        self._local.shutdown()
        for future, (search, _) in self._running.items():
            if future.done():
                # The error that brought us here is the one to report.
                with suppress(OSError):
                    self._save(search.job, _outcome(future))

    def _cancel(self) -> None:
        for future in self._running:
            future.cancel()

    def _advance(self, work: Work) -> Iterator[tuple[int, Priced | Failure]]:
        try:
            self._begin(work, work.rounds.send([work.outcomes[at] for at in range(work.size)]))
        except StopIteration as end:
            yield from zip(work.rows, end.value, strict=True)

    def _begin(self, work: Work, jobs: list[Job]) -> None:
        work.size, work.outcomes = len(jobs), {}
        self._total += len(jobs)
        self._waiting += (_Search(work, place, job) for place, job in enumerate(jobs))

    def _start(self, search: _Search) -> None:
        if self._store and (found := self._store.load(search.job)):
            self._answer(search, found)
        else:
            self._submit(search, self._given or self._local)

    def _submit(self, search: _Search, executor: Executor) -> None:
        future: Future[Outcome]
        try:
            future = executor.submit(perform, search.job, self._study)
        except Exception as error:
            future = Future()
            future.set_exception(error)
        self._running[future] = search, executor
        future.add_done_callback(self._arrived.put)

    def _collect(self, future: Future[Outcome]) -> None:
        search, executor = self._running[future]
        outcome = _outcome(future)
        self._save(search.job, outcome)
        del self._running[future]
        is_broken = not future.cancelled() and isinstance(future.exception(), BrokenProcessPool)
        if is_broken and executor is not self._local:
            # One death fails every job of such a pool, and it cannot tell whose it was.
            self._submit(search, self._local)
        else:
            self._answer(search, outcome)

    def _save(self, job: Job, outcome: Outcome) -> None:
        if self._store and isinstance(outcome, Found):
            self._store.save(job, outcome)

    def _answer(self, search: _Search, outcome: Outcome) -> None:
        search.work.outcomes[search.place] = outcome
        if len(search.work.outcomes) == search.work.size:
            self._answered.append(search.work)
        self._done += 1
        if self._on_progress is not None:
            self._on_progress(self._done, self._total)


def _outcome(future: Future[Outcome]) -> Outcome:
    if future.cancelled():
        return Failure("the executor cancelled the run, or lost its connection")
    error = future.exception()
    return future.result() if error is None else failure(error)
