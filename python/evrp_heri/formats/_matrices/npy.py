"""A matrix that numpy saved."""

import io
import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from evrp_heri._errors import InputError, bad_value
from evrp_heri._io.files import read_bytes


def read_npy(path: Path) -> NDArray[Any]:
    """The header is judged first: `np.load` would allocate whatever size it states."""
    raw = read_bytes(path)
    file = io.BytesIO(raw)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            is_first = npy.read_magic(file) == (1, 0)
            header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
            shape, is_by_column, kind = header(file)
    # The header is Python source, so a damaged one fails in the tokenizer, parser or numpy.
    except Exception as error:
        raise InputError("not a .npy file, or a damaged one", code="unreadable-file") from error
    if kind.kind not in "fiu":
        what = "pickled objects, which are never loaded" if kind.hasobject else f"{kind}"
        raise bad_value(f"must hold numbers, not {what}; save it with dtype=float")
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 1:
        raise bad_value(f"must be square, got shape {shape}")
    if len(raw) - file.tell() != math.prod(shape) * kind.itemsize:
        raise InputError(
            f"its size does not fit the shape {shape}; is the file cut off?", code="unreadable-file"
        )
    values = np.frombuffer(raw, kind, offset=file.tell())
    return values.reshape(tuple(map(int, shape)), order="F" if is_by_column else "C")
