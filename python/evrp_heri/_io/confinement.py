"""For data from strangers: whatever file or address it names stays closed.

The few places that open one ask `permit`, so a new field that takes a path needs no rule.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from evrp_heri._errors import InputError

_Name = str | os.PathLike[str]

_permitted: ContextVar[frozenset[str] | None] = ContextVar("permitted", default=None)


@contextmanager
def confined(but: Iterable[_Name] = ()) -> Iterator[None]:
    """Only these may be opened, and those of an outer block. They are compared as text."""
    token = _permitted.set((_permitted.get() or frozenset()) | {os.fspath(name) for name in but})
    try:
        yield
    finally:
        _permitted.reset(token)


def permit(name: _Name, otherwise: str) -> None:
    permitted = _permitted.get()
    if permitted is not None and os.fspath(name) not in permitted:
        raise InputError(otherwise, code="unsupported")
