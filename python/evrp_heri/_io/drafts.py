"""Replaces files so that a reader, a full disk or a signal finds all the old ones or all the new.

Each is first written as a draft beside its target. Only renaming is left when the first changes.
"""

import errno
import os
import shutil
import stat
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from evrp_heri._io.signals import signals_held

# The new content by path, where `None` removes the file.
_Contents = dict[str, bytes | None]

_waiting: ContextVar[_Contents | None] = ContextVar("waiting", default=None)


@contextmanager
def all_or_none() -> Iterator[None]:
    """Puts off every `replace` until the outermost such block ends. An exception drops its own."""
    contents: _Contents = {}
    with _gathering(contents):
        yield
    _hand_in(contents)


@contextmanager
def at_once() -> Iterator[None]:
    """For what must be kept however the enclosing `all_or_none` ends."""
    with _gathering(None):
        yield


def replace(path: str, content: bytes | None) -> None:
    _hand_in({path: content})


def rehearse(path: str) -> None:
    """Raises what `replace` would for a file of one byte, and leaves nothing behind."""
    with signals_held(), ExitStack() as litter, naming(path):
        _draft(Path(os.path.realpath(path)), b"\n", litter, is_kept=False)


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """The system names a draft or nothing, where the user knows the path that they gave."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None


@contextmanager
def _gathering(contents: _Contents | None) -> Iterator[None]:
    token = _waiting.set(contents)
    try:
        yield
    finally:
        _waiting.reset(token)


def _hand_in(contents: Mapping[str, bytes | None]) -> None:
    if (waiting := _waiting.get()) is not None:
        waiting.update(contents)
        return
    with signals_held(), ExitStack() as litter, ExitStack() as undoing:
        moves = []
        for path, content in contents.items():
            with naming(path):
                target = Path(path if content is None else os.path.realpath(path))
                draft = None if content is None else _draft(target, content, litter)
                # A rename can fail too, as when a spreadsheet has the file open.
                spare = _spare(target, litter) if len(contents) > 1 else None
                moves.append((path, target, draft, spare))
        for path, target, draft, spare in moves:
            with naming(path):
                _move(draft, target)
            if len(moves) > 1:
                undoing.callback(_move, spare, target)
        undoing.pop_all()


def _move(source: Path | None, target: Path) -> None:
    if source is None:
        target.unlink(missing_ok=True)
    else:
        os.replace(source, target)


def _beside(target: Path, litter: ExitStack) -> Path:
    path = target.with_name(f".evrp-heri-{os.urandom(8).hex()}.tmp")
    litter.callback(_discard, path)
    return path


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _draft(target: Path, content: bytes, litter: ExitStack, *, is_kept: bool = True) -> Path:
    mode = _replaceable_mode(target)
    draft = _beside(target, litter)
    with open(draft, "xb") as file:
        if mode is not None:
            os.chmod(draft, mode)
        file.write(content)
        file.flush()
        if is_kept:
            os.fsync(file.fileno())
    return draft


def _spare(target: Path, litter: ExitStack) -> Path | None:
    """The old file under a second name, by which it can be put back."""
    if not target.exists():
        return None
    spare = _beside(target, litter)
    try:
        os.link(target, spare)
    except OSError:
        shutil.copy2(target, spare)
    return spare


def _replaceable_mode(target: Path) -> int | None:
    """The old file's permissions, if there is one. Raises if it may not be replaced."""
    try:
        old = target.stat()
    except FileNotFoundError:
        return None
    folder, fault = target.parent.stat(), 0
    if stat.S_ISDIR(old.st_mode):
        fault = errno.EISDIR
    elif not os.access(target, os.W_OK):
        fault = errno.EACCES
    elif os.name == "nt":
        # This fails while another program has it open.
        open(target, "ab").close()
    elif folder.st_mode & stat.S_ISVTX and os.geteuid() not in (0, old.st_uid, folder.st_uid):
        fault = errno.EPERM
    if fault:
        raise OSError(fault, os.strerror(fault))
    return stat.S_IMODE(old.st_mode)
