"""The one place where files are read, decoded and written."""

import io
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Protocol

from evrp_heri._errors import InputError
from evrp_heri._io import drafts
from evrp_heri._io.confinement import confined, permit
from evrp_heri._io.decoding import decode
from evrp_heri._io.streams import append, ensure_open, is_stream

FilePath = str | os.PathLike[str]


class Readable(Protocol):
    """An open file or a buffer, of text or of bytes."""

    def read(self, size: int = -1, /) -> str | bytes: ...


class Writable(Protocol):
    def write(self, content: Any, /) -> object: ...


MOST_BYTES = 1 << 30
MOST_DEPTH = 32

_files_read: ContextVar[list[FilePath] | None] = ContextVar("files_read", default=None)
_held: ContextVar[Mapping[str, bytes] | None] = ContextVar("held", default=None)


@contextmanager
def noting_reads() -> Iterator[list[FilePath]]:
    """Lists the files read in this context, since one input can name others."""
    paths: list[FilePath] = []
    outer = _files_read.get()
    token = _files_read.set(paths)
    try:
        yield paths
    finally:
        _files_read.reset(token)
        if outer is not None:
            outer += paths


@contextmanager
def holding(buffer: Readable, role: str, suffix: Callable[[str, bytes], str]) -> Iterator[Path]:
    """A path under which the buffer's content is read in this context.

    It is the buffer's own name, or else its role with the suffix that the content calls for.
    """
    pieces, size = [], 0
    try:
        while size <= MOST_BYTES and (piece := buffer.read(1 << 24)):
            # The mark keeps text that is already decoded from being guessed at.
            encoding = "utf-8" if size else "utf-8-sig"
            pieces.append(piece.encode(encoding) if isinstance(piece, str) else piece)
            size += len(piece)
    except (OSError, ValueError) as error:
        raise InputError(f"{role}: cannot be read: {error}", code="unreadable-file") from error
    content, held = b"".join(pieces), _held.get() or {}
    name = getattr(buffer, "name", None)
    is_named = isinstance(name, str) and Path(name).suffix and str(Path(name)) not in held
    path = Path(str(name) if is_named else role + suffix(role, content))
    token = _held.set({**held, str(path): content})
    try:
        yield path
    finally:
        _held.reset(token)


@contextmanager
def sealed(contents: Mapping[str, bytes]) -> Iterator[None]:
    """Makes these the only files, by name, for input that may be anybody's and name others."""
    token = _held.set(contents)
    try:
        with confined():
            yield
    finally:
        _held.reset(token)


def note_read(path: FilePath) -> None:
    if (noted := _files_read.get()) is not None:
        noted.append(path)


@contextmanager
def reading() -> Iterator[None]:
    """Turns the system's refusal into an `InputError`."""
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot be read: {getattr(error, 'strerror', error)}", code="unreadable-file"
        ) from error


def read_bytes(path: FilePath, most: int = MOST_BYTES) -> bytes:
    """A file's content, or an `InputError` that says why it cannot be had."""
    note_read(path)
    most = min(most, MOST_BYTES)
    chunks: list[bytes] = []
    held = (_held.get() or {}).get(os.fspath(path))
    if held is None:
        permit(path, "is not among the files that were sent, and no other is opened")
    with reading(), open(path, "rb") if held is None else io.BytesIO(held) as file:
        stated, size = os.fstat(file.fileno()).st_size if held is None else len(held), 0
        # A pipe states no size, so it is counted as it comes.
        while max(stated, size) <= most and (chunk := file.read(max(stated - size, 1 << 24))):
            chunks.append(chunk)
            size += len(chunk)
    if max(stated, size) > most:
        raise InputError(
            f"the file is larger than the limit of {most >> 20:,} MiB", code="too-large"
        )
    return b"".join(chunks)


def read_text(path: FilePath, most: int = MOST_BYTES) -> str:
    return as_text(read_bytes(path, most), path)


def as_text(raw: bytes, path: FilePath) -> str:
    """A file's text in any usual encoding, without byte-order mark and with `\\n` line ends."""
    text = decode(raw, os.fspath(path))
    # Old DOS editors end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if not text or text.isspace():
        raise InputError("the file is empty", code="unreadable-file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_text(path: FilePath | Writable, text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: FilePath | Writable, content: bytes) -> None:
    """Writes so that a reader, or a crash, sees the old file or the whole new one.

    In `drafts.all_or_none`, that waits for the block's end. A stream or a buffer is added to now.
    """
    if not isinstance(path, (str, os.PathLike)):
        _write_buffer(path, content)
    elif is_stream(path):
        with drafts.naming(path):
            append(path, content)
    else:
        drafts.replace(os.fspath(path), content)


def _write_buffer(buffer: Writable, content: bytes) -> None:
    if not isinstance(buffer, io.TextIOBase):
        buffer.write(content)
        return
    try:
        buffer.write(content.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(
            "this format is not text; write it to a buffer of bytes", code="bad-argument"
        ) from None


def ensure_writable(path: FilePath) -> None:
    """Raises the `OSError` that `write_bytes` would, and leaves nothing behind."""
    if is_stream(path):
        with drafts.naming(path):
            ensure_open(path)
    else:
        drafts.rehearse(os.fspath(path))


def is_among(path: FilePath, inputs: Iterable[FilePath]) -> bool:
    """Whether writing to the path would replace one of the inputs, under any of its names."""
    return os.path.isfile(path) and any(
        os.path.exists(other) and os.path.samefile(path, other) for other in inputs
    )
