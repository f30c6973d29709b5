"""Keeps HiGHS to the caller's clock.

HiGHS can go many seconds without looking at its time limit or asking whether to stop. So it runs
in a process of its own, which can be ended at any moment, and reports as it goes.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue

from evrp_heri._interpreter import can_start_python, python_command
from evrp_heri._mip.messages import Job, Report

# The solver's steps on so few variables are over before a process would have started.
_MOST_COLUMNS_IN_THREAD = 250
_POLL_EVERY_SECONDS = 0.02
_CHILD = f"from {__name__} import serve; serve()"

# `None` ends the reports.
_Message = Report | Exception | None
_Send = Callable[[_Message], None]


def supervise(job: Job, take: Callable[[Report], None], must_stop: Callable[[], bool]) -> None:
    """Passes reports to `take` until the search ends or must stop, all on the caller's thread."""
    inbox: SimpleQueue[_Message] = SimpleQueue()
    is_large = len(job.numbers.cost) > _MOST_COLUMNS_IN_THREAD
    with (_in_process if is_large and can_start_python() else _in_thread)(job, inbox.put):
        while not must_stop():
            for message in _waiting(inbox):
                if message is None:
                    return
                if isinstance(message, Exception):
                    raise message
                take(message)


def _waiting(inbox: SimpleQueue[_Message]) -> Iterator[_Message]:
    """All of them, so that a slow progress callback does not leave plans unread."""
    with suppress(Empty):
        yield inbox.get(timeout=_POLL_EVERY_SECONDS)
    for _ in range(inbox.qsize()):
        yield inbox.get()


def serve() -> None:
    """The child process: reads a job and writes reports."""
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    job = pickle.load(sys.stdin.buffer)

    def send(message: _Message) -> None:
        outbox.write(pickle.dumps(message))
        outbox.flush()

    threading.Thread(target=_work, args=(job, send, lambda: False), daemon=True).start()
    # The pipe closes with the parent, however that ends.
    sys.stdin.buffer.read()
    os._exit(0)


def _work(job: Job, send: _Send, must_stop: Callable[[], bool]) -> None:
    try:
        from evrp_heri._mip.highs import search

        search(job, send, must_stop)
    except Exception as error:
        send(error)
    send(None)


@contextmanager
def _in_thread(job: Job, send: _Send) -> Iterator[None]:
    stop = threading.Event()
    worker = threading.Thread(target=_work, args=(job, send, stop.is_set))
    worker.start()
    try:
        yield
    finally:
        stop.set()
        worker.join()


@contextmanager
def _in_process(job: Job, send: _Send) -> Iterator[None]:
    # Its own session keeps a terminal's Ctrl-C for the caller to act on.
    child = subprocess.Popen(
        python_command(_CHILD),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    jobs, reports = child.stdin, child.stdout
    assert jobs is not None
    assert reports is not None

    def relay() -> None:
        try:
            pickle.dump(job, jobs, pickle.HIGHEST_PROTOCOL)
            jobs.flush()
            while True:
                send(pickle.load(reports))
        except Exception:
            child.kill()
            send(RuntimeError(f"the process that ran HiGHS ended with status {child.wait()}"))

    reader = threading.Thread(target=relay)
    try:
        reader.start()
        yield
    finally:
        child.kill()
        reader.join()
        reports.close()
        with suppress(OSError):
            jobs.close()
