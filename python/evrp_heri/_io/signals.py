"""Keeps a signal from ending the command between a draft and its renaming.

In someone else's program the signals are theirs, so nothing is held unless it is `owning_signals`.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial

_ENDING = [getattr(signal, n) for n in ("SIGTERM", "SIGHUP", "SIGINT") if hasattr(signal, n)]

_is_owner = ContextVar("is_owner", default=False)


@contextmanager
def owning_signals() -> Iterator[None]:
    token = _is_owner.set(True)
    try:
        yield
    finally:
        _is_owner.reset(token)


@contextmanager
def handling(number: int, handler: Callable[[], object]) -> Iterator[None]:
    """Only the main thread can do this, and only if it can put the former handler back."""
    previous = signal.getsignal(number)
    if previous is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    try:
        signal.signal(number, lambda *_: handler())
        yield
    finally:
        signal.signal(number, previous)


@contextmanager
def signals_held() -> Iterator[None]:
    """They take effect when the block ends. A mask would not do, as any thread may get them."""
    caught: set[int] = set()
    try:
        with ExitStack() as handlers:
            for number in _ENDING if _is_owner.get() else ():
                handlers.enter_context(handling(number, partial(caught.add, number)))
            yield
    finally:
        for number in filter(caught.__contains__, _ENDING):
            signal.raise_signal(number)
