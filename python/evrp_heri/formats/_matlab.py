"""Reads structs, cells, text and numbers from a MATLAB level 5 file.

SciPy has a reader too, but is a large dependency for one small format.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from evrp_heri._errors import bad_syntax, unknown_format

_HEADER_BYTES = 128
_MAX_UNPACKED_BYTES = 1 << 29
_MAX_DEPTH = 8

# The format's codes for types of element and for classes of array.
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_COMPLEX_FLAG = 0x08


def read_variables(data: bytes) -> list[Any]:
    """The file's variables: a dict, list, str or flat array each, or None for another class."""
    if data[_HEADER_BYTES - 4 : _HEADER_BYTES] != b"\x00\x01IM":
        raise unknown_format("not a little-endian MATLAB level 5 file; save it again with -v7")
    variables = []
    try:
        for kind, body in _elements(memoryview(data)[_HEADER_BYTES:]):
            elements = _elements(_unpack(body)) if kind == _COMPRESSED else [(kind, body)]
            variables += [_array(array, 0) for code, array in elements if code == _MATRIX]
    except (ValueError, LookupError, struct.error, zlib.error) as error:
        raise bad_syntax(f"variable {len(variables) + 1} is damaged or cut off ({error})") from None
    return variables


def _unpack(body: memoryview) -> memoryview:
    stream = zlib.decompressobj()
    data = stream.decompress(body, _MAX_UNPACKED_BYTES)
    if not stream.eof:
        raise ValueError("its compressed data is incomplete or too large")
    return memoryview(data)


def _elements(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    offset = 0
    while offset < len(data):
        kind, size = struct.unpack_from("<II", data, offset)
        start, step = offset + 8, 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        # Up to four bytes of data share the eight of their tag.
        if kind >> 16:
            kind, size, start, step = kind & 0xFFFF, kind >> 16, offset + 4, 8
        if start + size > len(data):
            raise ValueError(f"an element of {size} bytes has only {len(data) - start}")
        yield kind, data[start : start + size]
        offset += step


def _array(body: memoryview, depth: int) -> Any:
    if not body or depth > _MAX_DEPTH:
        return None
    (_, flags), _dimensions, _name, *parts = _elements(body)
    if flags[0] == _CELL:
        return [_array(part, depth + 1) for _, part in parts]
    if flags[0] == _STRUCT:
        (_, length), (_, names), *values = parts
        width = int.from_bytes(length, "little")
        fields = [
            bytes(names[i : i + width]).partition(b"\0")[0] for i in range(0, len(names), width)
        ]
        if len(values) != len(fields):
            return None
        return {f.decode(): _array(v, depth + 1) for f, (_, v) in zip(fields, values, strict=True)}
    if flags[0] == _CHAR:
        kind, text = parts[0]
        return str(text, "utf-8" if kind in (1, 2, _UTF8) else "utf-16-le")
    if flags[0] in _NUMERIC and not flags[1] & _COMPLEX_FLAG:
        kind, numbers = parts[0]
        return np.frombuffer(numbers, "<" + _NUMBERS[kind])
    return None
