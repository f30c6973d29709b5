"""Worker processes on this machine.

Those of `multiprocessing` would import the user's script again, and fail together if one died.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

from evrp_heri._interpreter import can_start_python, python_command

# Ctrl-C reaches the whole process group, and is for the parent to act on.
_START = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    f"from {__name__} import serve; serve()"
)


def local_workers(count: int) -> Executor:
    return _Processes(count) if can_start_python() else ThreadPoolExecutor(count)


class _Processes(Executor):
    """Each thread hands its calls to a process of its own, and replaces one that dies."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._is_open = True

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Ends the calls that are running too."""
        with self._lock:
            self._is_open = False
            for process in self._processes.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes.values():
            _bury(process)

    def _call(self, call: Callable[[], Any]) -> Any:
        process = self._own_process()
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(call, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = _bury(process)
        cause = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
        raise ChildProcessError(f"the worker process {cause}")

    def _own_process(self) -> subprocess.Popen[bytes]:
        thread = threading.get_ident()
        with self._lock:
            if not self._is_open:
                raise RuntimeError("the workers are shut down")
            process = self._processes.get(thread)
            if process is None or process.poll() is not None:
                process = self._processes[thread] = subprocess.Popen(
                    python_command(_START),
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                )
            return process


def _bury(process: subprocess.Popen[bytes]) -> int:
    """Closes the pipes, which ends a worker that still lives, and gives its exit status."""
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return process.wait()


def serve() -> None:
    """A worker's life: calls come on standard input, and their answers leave on standard output."""
    answers = os.fdopen(os.dup(1), "wb")
    # What a library prints must not get among the answers.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    calls: SimpleQueue[Callable[[], object]] = SimpleQueue()
    threading.Thread(target=_receive, args=(calls,), daemon=True).start()
    try:
        while True:
            pickle.dump(calls.get()(), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
    except BaseException:
        sys.excepthook(*sys.exc_info())
        # An orderly exit would wait for the thread that reads.
        os._exit(1)


def _receive(calls: SimpleQueue[Callable[[], object]]) -> None:
    """Reads during a search too, so that a worker does not outlive a parent that was killed."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(1)
