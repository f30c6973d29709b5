"""Finds out how a file's bytes spell text."""

import codecs
import re

from evrp_heri._errors import InputError, warn
from evrp_heri._validation import shown

# UTF-32 comes first as its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 949, 950)] + ["gb18030"]
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding=[\"']([\w-]{1,40})")
_SAMPLE_BYTES = 1 << 20
# What other alphabets look like in Windows-1252: runs of accents, and symbols within words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[A-Za-z][£¥¹³¼¾¿Ÿ][a-z]|\b[£¥³][^\W\d]|[a-z]¹|\ufffd"
)


def decode(raw: bytes, name: str) -> str:
    """The text. A code page leaves no mark in a file, so reading one comes with a warning."""
    marked = _marked(raw)
    try:
        return raw.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(marked or "utf-8", "replace").count("\n") + 1
        fault = (
            f"line {line}: byte 0x{raw[error.start]:02x} is not valid {(marked or 'utf-8').upper()}"
        )
        sample = raw[max(error.start - _SAMPLE_BYTES, 0) : error.start + _SAMPLE_BYTES]
    if marked is None and b"\0" not in sample:
        if (declared := _DECLARED.match(raw)) and (text := _as(raw, declared[1].decode())):
            return text
        if (page := _code_page(sample)) and (text := _as(raw, page)):
            word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text.split("\n", line)[line - 1])
            warn(
                f"{name}: not UTF-8, so read as code page {page.removeprefix('cp')}, which gives "
                f"{shown(word[0] if word else '')} in line {line}; "
                "if that is wrong, save it as UTF-8"
            )
            return text
    raise InputError(f"{fault}; save the file as UTF-8")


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


def _code_page(sample: bytes) -> str | None:
    words = b" ".join(word for word in re.split(rb'[\s,;"]+', sample) if not word.isascii())
    as_utf8 = words.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    # Mostly valid UTF-8 is damaged or mixed, and any code page would garble the good part.
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - broken >= broken:
        return None
    if not _NOT_WESTERN.search(words.decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(words, cp_isolation=_CODE_PAGES, threshold=0.5).best()
    return best.encoding if best else "cp1252"
