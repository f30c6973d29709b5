"""Runs tasks in a child process that can be ended at any moment, and ends with its parent.

`multiprocessing`, and the libraries built on it, start `sys.executable` whatever that is, and leave
a helper process behind. Most also import the user's script again.
"""

import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, TypeVar

_T = TypeVar("_T")

Send = Callable[[Any], None]
# Takes a way to send news to the caller, and a way to ask whether to stop.
Task = Callable[[Send, Callable[[], bool]], _T]

_PYTHON = re.compile(r"(python|pypy)[\d.]*[dtw]*(\.exe)?", re.IGNORECASE)
_GREETING = b"evrp-heri is ready\n"
# Ctrl-C reaches the whole process group, and is for the parent to act on.
_START = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
if sys.implementation.cache_tag == {sys.implementation.cache_tag!r}:
    sys.path[:] = sys.argv[1:]
    from {__name__} import serve
    serve()
"""


class Child:
    """One thread calls `run`, and any may call `stop`. The process starts on first use.

    The calling thread does the work itself if `apart` is false or no interpreter can be found.
    """

    def __init__(self, *, apart: bool = True) -> None:
        self._interpreters = interpreters() if apart else []
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._stopped = threading.Event()
        # Has the pipe on which the task under way has been sent whole.
        self._listening: IO[bytes] | None = None

    def run(self, task: Task[_T], take: Send = lambda news: None) -> _T:
        """The task's answer. If the process dies, this raises, and the next call has a new one."""
        process = self._ready_process()
        if process is None:
            return task(take, self._stopped.is_set)
        assert process.stdin
        assert process.stdout
        request = pickle.dumps(task, pickle.HIGHEST_PROTOCOL)
        try:
            process.stdin.write(request)
            process.stdin.flush()
            self._listening = process.stdin
            try:
                while (message := pickle.load(process.stdout))[0] == "news":
                    take(message[1])
            finally:
                with self._lock:
                    self._listening = None
        except (OSError, EOFError, pickle.UnpicklingError):
            raise _death(_bury(process)) from None
        if message[0] == "error":
            raise message[1]
        answer: _T = message[1]
        return answer

    def hurry(self) -> None:
        """Asks the task that the process has been sent, if any, to stop."""
        with self._lock, suppress(OSError):
            if pipe := self._listening:
                pipe.write(pickle.dumps(None))
                pipe.flush()

    def kill(self) -> None:
        """Ends the process, and leaves the next task to start another."""
        with self._lock:
            if self._process is not None:
                self._process.kill()

    def stop(self) -> None:
        """Kills the process for good, or asks a task on a thread to stop."""
        self._stopped.set()
        self.kill()

    def close(self) -> None:
        """To be called once `run` has returned."""
        self.stop()
        if self._process is not None:
            _bury(self._process)

    def _ready_process(self) -> subprocess.Popen[bytes] | None:
        if self._process is not None:
            if self._process.poll() is None:
                return self._process
            _bury(self._process)
        while self._interpreters:
            if process := self._start(self._interpreters[0]):
                assert process.stdout
                # Whatever a site's start-up scripts print comes first.
                if any(line.endswith(_GREETING) for line in process.stdout):
                    return process
                if (status := _bury(process)) < 0:
                    raise _death(status)
            del self._interpreters[0]
        return None

    def _start(self, python: str) -> subprocess.Popen[bytes] | None:
        command = [python, "-c", _START, *map(str, sys.path)]
        with self._lock, _ctrl_c_held():
            if self._stopped.is_set():
                raise ChildProcessError("the worker process was stopped")
            try:
                self._process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE
                )
            except OSError:
                return None
            return self._process


def interpreters() -> list[str]:
    """In a program that embeds Python, `sys.executable` is that program, which must not be run."""
    if getattr(sys, "frozen", False):
        return []
    versioned = f"bin/python{sys.version_info.major}.{sys.version_info.minor}"
    installed = [
        os.path.join(prefix, name)
        for prefix in (sys.exec_prefix, sys.base_exec_prefix)
        for name in (versioned, "Scripts/python.exe", "python.exe")
    ]
    paths = dict.fromkeys([sys.executable or "", *installed])
    return [path for path in paths if _PYTHON.fullmatch(Path(path).name) and os.path.isfile(path)]


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A child inherits the mask, which covers it until it can ignore the signal."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _bury(process: subprocess.Popen[bytes]) -> int:
    """Closes the pipes, which ends a child that still lives, and gives its exit status."""
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return process.wait()


def _death(status: int) -> ChildProcessError:
    cause = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
    return ChildProcessError(f"the worker process {cause}")


def serve() -> None:
    """The child's life: tasks come on standard input, and messages leave on standard output."""
    # On Windows, a library that loads asks about standard input, and would wait for as long as a
    # read of it does. And what a library prints must not get among the messages.
    inbox, outbox = _made_private(0, "rb"), _made_private(1, "wb")
    tasks: SimpleQueue[Task[object]] = SimpleQueue()
    hurried = threading.Event()
    threading.Thread(target=_receive, args=(inbox, tasks, hurried), daemon=True).start()

    def write(content: bytes) -> None:
        try:
            outbox.write(content)
            outbox.flush()
        except OSError:
            os._exit(1)

    def post(kind: str, value: object) -> None:
        write(pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL))

    try:
        write(_GREETING)
        while True:
            try:
                post("answer", tasks.get()(lambda news: post("news", news), hurried.is_set))
            except Exception as error:
                post("error", error)
    except BaseException:
        sys.excepthook(*sys.exc_info())
        # An orderly exit would wait for the thread that reads.
        os._exit(1)


def _made_private(descriptor: int, mode: str) -> IO[bytes]:
    """Moves a standard stream to a new descriptor, and leaves the null device in its place."""
    # On Windows, this also puts the new descriptor in binary mode.
    pipe = os.fdopen(os.dup(descriptor), mode)
    with open(os.devnull, mode) as null:
        os.dup2(null.fileno(), descriptor)
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        # `dup2` sets the process's own handle only in a console program, which pythonw is not.
        which = (subprocess.STD_INPUT_HANDLE, subprocess.STD_OUTPUT_HANDLE)[descriptor]
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
        ctypes.windll.kernel32.SetStdHandle(ctypes.c_ulong(which), handle)
    return pipe


def _receive(inbox: IO[bytes], tasks: SimpleQueue[Task[object]], hurried: threading.Event) -> None:
    """Reads during a task too: the pipe closes with the parent, however that ends."""
    try:
        while True:
            if (task := pickle.load(inbox)) is None:
                hurried.set()
            else:
                hurried.clear()
                tasks.put(task)
                # It may be large, and the next one long in coming.
                del task
    finally:
        os._exit(1)
