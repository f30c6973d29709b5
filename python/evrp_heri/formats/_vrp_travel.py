"""The distances of a VRPLIB file, rounded as its set's published costs are."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import bad_argument, bad_syntax, contradiction, too_large
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tsplib import Sheet

_Numbers = NDArray[np.float64]

_ROUNDINGS: dict[str, Callable[[_Numbers], _Numbers]] = {
    "none": lambda km: km,
    # Halves go up, as in TSPLIB.
    "nearest": lambda km: np.floor(km + 0.5),
    # The margin keeps 0.3 - 0.1, which is a hair below 0.2, from being cut to 0.1.
    "dimacs": lambda km: np.floor(10 * km + 1e-9) / 10,
}
_OWN_ROUNDING = {"EUC_2D": "nearest", "EXACT_2D": "none", "EXPLICIT": "none"}

# Above this a table of whole distances is too large to write, so they are rounded as needed.
_MAX_MATRIX_PLACES = 2000


def read_travel(
    sheet: Sheet, size: int, rounding: str | None
) -> tuple[dict[str, Any], list[list[float]]]:
    """The instance's `travel`, and the nodes' coordinates if the file has any."""
    sheet.line("EDGE_WEIGHT_TYPE")
    kind = sheet.choice("EDGE_WEIGHT_TYPE", *_OWN_ROUNDING)
    if rounding is None:
        rounding = _OWN_ROUNDING[kind]
    elif not isinstance(rounding, str) or rounding not in _ROUNDINGS:
        choices = ", ".join(map(shown, _ROUNDINGS))
        raise bad_argument(f"rounding must be one of {choices}, got {shown(rounding)}")
    points = []
    if kind != "EXPLICIT" or "NODE_COORD_SECTION" in sheet.sections:
        points = sheet.table("NODE_COORD_SECTION", size, "x", "y")

    if kind == "EXPLICIT":
        km = _explicit(sheet, size)
    elif "EDGE_WEIGHT_SECTION" in sheet.sections:
        raise contradiction("EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE EXPLICIT")
    elif rounding == "none" or (rounding == "nearest" and size > _MAX_MATRIX_PLACES):
        return {"metric": "euclidean", "speed_kmh": 60, "round_km": rounding != "none"}, points
    elif size > rules.MOST_MATRIX_ROWS:
        raise too_large(
            f"rounding {shown(rounding)} takes at most {rules.MOST_MATRIX_ROWS:,} nodes, "
            f"got {size:,}"
        )
    else:
        km = _straight(points)
    with np.errstate(over="ignore"):
        for row in km:
            row[:] = _ROUNDINGS[rounding](row)
    # Read-only, so that the instance shares it between its two tables.
    km.flags.writeable = False
    ids = [str(node) for node in range(1, size + 1)]
    return {"metric": "matrix", "ids": ids, "distance_km": km, "duration_min": km}, points


def _straight(points: list[list[float]]) -> _Numbers:
    xs, ys = np.array(points).T
    km = np.empty((len(points), len(points)))
    with np.errstate(over="ignore"):
        for row, (x, y) in zip(km, points, strict=True):
            np.hypot(xs - x, ys - y, out=row)
    return km


def _explicit(sheet: Sheet, size: int) -> _Numbers:
    sheet.line("EDGE_WEIGHT_FORMAT")
    layout = sheet.choice("EDGE_WEIGHT_FORMAT", "FULL_MATRIX", "LOWER_ROW")
    rows = sheet.rows("EDGE_WEIGHT_SECTION")
    weights = [line.number(word, "a distance") for line in rows for word in line.text.split()]
    expected = size * size if layout == "FULL_MATRIX" else size * (size - 1) // 2
    if len(weights) != expected:
        raise bad_syntax(
            f"EDGE_WEIGHT_SECTION has {len(weights)} values; {layout} needs {expected}"
        )
    if layout == "FULL_MATRIX":
        km = np.reshape(weights, (size, size)).copy()
    else:
        km = np.zeros((size, size))
        km[np.tril_indices(size, -1)] = weights
        km += km.T
    np.fill_diagonal(km, 0)
    return km
