"""What ends a command's work: its time limit and Ctrl-C."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from evrp_heri._io.signals import handling
from evrp_heri._solver.run import stopping_when


class Countdown:
    """Made before the input is read, so that reading counts."""

    def __init__(self, time_limit: float | None) -> None:
        self._started = time.perf_counter()
        self._limit = time_limit

    def left(self) -> float | None:
        # A bad limit is passed on as it is, for the library to refuse.
        if self._limit is None or not self._limit > 0:
            return self._limit
        return max(self._limit - (time.perf_counter() - self._started), 0.0)


@contextmanager
def stopping_at_ctrl_c() -> Iterator[threading.Event]:
    """Makes Ctrl-C end the work in place of raising, so that its result can still be written."""
    interrupted = threading.Event()
    with handling(signal.SIGINT, interrupted.set), stopping_when(interrupted.is_set):
        yield interrupted


@contextmanager
def raising_at_ctrl_c() -> Iterator[None]:
    """A library that is loading may turn the `KeyboardInterrupt` into an error of its own."""
    interrupted = threading.Event()

    def interrupt() -> None:
        interrupted.set()
        raise KeyboardInterrupt

    is_ignored = signal.getsignal(signal.SIGINT) is signal.SIG_IGN
    try:
        with nullcontext() if is_ignored else handling(signal.SIGINT, interrupt):
            yield
    except Exception:
        if interrupted.is_set():
            raise KeyboardInterrupt from None
        raise
