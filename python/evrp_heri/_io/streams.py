"""Outputs that are added to and never replaced: devices, pipes and open descriptors.

`/dev/stdout` may lead to a log that the shell opened. Replacing that file would lose its content,
and opening it anew would write over it, so the descriptor itself is written to.
"""

import errno
import os
import re
import select
import sys
from contextlib import suppress
from pathlib import Path

_Path = str | os.PathLike[str]

_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>\d+)(?:/task/\d+)?)/fd/(?P<number>[0-9]{1,9})")
_MOST_LINKS = 40


def is_stream(path: _Path) -> bool:
    is_special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return is_special or _descriptor(path) is not None


def append(path: _Path, content: bytes) -> None:
    number = _own_descriptor(path)
    if number is None:
        with open(path, "ab") as stream:
            stream.write(content)
        return
    # What was printed before comes before.
    for printed in filter(None, (sys.stdout, sys.stderr)):
        with suppress(ValueError):
            printed.flush()
    rest = memoryview(content)
    while rest:
        rest = rest[_write_some(number, rest) :]


def ensure_open(path: _Path) -> None:
    """Raises an `OSError` for a descriptor that is closed, or a stream that is only for reading."""
    if (number := _own_descriptor(path)) is not None:
        _write_some(number, memoryview(b""))
    elif not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))


def _write_some(number: int, content: memoryview) -> int:
    try:
        return os.write(number, content)
    except BlockingIOError:
        select.select([], [number], [])
        return 0


def _own_descriptor(path: _Path) -> int | None:
    found = _descriptor(path)
    if found is None or found["process"] not in (None, Path(os.path.realpath("/proc/self")).name):
        return None
    return int(found["number"])


def _descriptor(path: _Path) -> re.Match[str] | None:
    """Follows links one at a time, since the last one leads past the descriptor to its file."""
    name = os.fspath(path)
    for _ in range(_MOST_LINKS):
        folder = os.path.realpath(os.path.dirname(name))
        name = os.path.join(folder, os.path.basename(name))
        if (found := _DESCRIPTOR.fullmatch(name)) or not os.path.islink(name):
            return found
        name = os.path.join(folder, os.readlink(name))
    return None
