"""Finds out how a file's bytes spell text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from evrp_heri._errors import InputError, warn
from evrp_heri._io.code_pages import code_page
from evrp_heri._validation import shown

# UTF-32 comes first as its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w-]{1,40})")
_SAMPLE_BYTES = 1 << 20

# The encoding that the user named, if any, and the file that it was named for.
_named: ContextVar[tuple[str | None, str] | None] = ContextVar("named_encoding", default=None)


@contextmanager
def decoding_as(encoding: str | None, name: str = "") -> Iterator[None]:
    """The encoding holds for the file of that name, and for any other that is not UTF-8."""
    if encoding is not None and not _is_encoding(encoding):
        raise InputError(
            f'unknown encoding {shown(encoding)}; use a name such as "cp1252" or "gbk"',
            code="bad-argument",
        )
    token = _named.set((encoding, name))
    try:
        yield
    finally:
        _named.reset(token)


def decode(raw: bytes, name: str) -> str:
    """The text. A code page leaves no mark in a file, so guessing one comes with a warning."""
    marked = _marked(raw)
    named, named_for = _named.get() or (None, "")
    if named and not marked and (name == named_for or _as(raw, "utf-8") is None):
        marked = named
    encoding = marked or "utf-8"
    or_name = ", or name its encoding with --encoding or encoding=" if _named.get() else ""
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        fault = f"line {line}: byte 0x{raw[error.start]:02x} is not valid {encoding.upper()}"
        sample = raw[max(error.start - _SAMPLE_BYTES, 0) : error.start + _SAMPLE_BYTES]
    if marked is None and b"\0" not in sample:
        if (declared := _DECLARED.match(raw)) and (text := _as(raw, declared[1].decode())):
            return text
        if (page := code_page(sample)) and (text := _as(raw, page)):
            word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text.split("\n", line)[line - 1])
            warn(
                f"{name}: not UTF-8, so read as {page.replace('cp', 'code page ')}, which "
                f"gives {shown(word[0] if word else '')} in line {line}; "
                f"if that is wrong, save it as UTF-8{or_name}"
            )
            return text
    raise InputError(f"{fault}; save the file as UTF-8{or_name}", code="unreadable-file")


def _is_encoding(name: object) -> bool:
    """Python also has codecs that are for no file, such as `hex` and `idna`."""
    try:
        return isinstance(name, str) and b"    ".decode(name, "replace") != ""
    except (ValueError, LookupError):
        return False


def _marked(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Every format is mostly ASCII, so its zero bytes give unmarked UTF-16 away.
    even, odd = raw[0:200:2].count(0), raw[1:200:2].count(0)
    if max(even, odd) > len(raw[:200]) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _as(raw: bytes, encoding: str) -> str | None:
    try:
        return raw.decode(encoding)
    except (ValueError, LookupError):
        return None
