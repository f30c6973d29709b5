"""VRPLIB `.vrp` files of the capacitated problem, as instances without a range limit."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import InputError
from evrp_heri._files import read_text
from evrp_heri._model.instance import Instance
from evrp_heri.formats._tsplib import Sheet

_KNOWN = (
    "NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "DEMAND_SECTION", "DEPOT_SECTION",
)  # fmt: skip

# Above this a table of rounded distances is too large to write, so they are rounded as needed.
_MAX_MATRIX_PLACES = 2000


def read(path: Path) -> Instance:
    """A unit of distance is a km and takes a minute."""
    sheet = Sheet(read_text(path), _KNOWN)
    sheet.choice("TYPE", "CVRP", "ACVRP")
    size = sheet.count("DIMENSION")
    demands = [demand for (demand,) in sheet.table("DEMAND_SECTION", size, "demand")]
    depot = sheet.depot(demands) - 1
    places: list[dict[str, Any]] = [{"id": str(node)} for node in range(1, size + 1)]
    sheet.line("EDGE_WEIGHT_TYPE")
    is_explicit = sheet.choice("EDGE_WEIGHT_TYPE", "EUC_2D", "EXPLICIT") == "EXPLICIT"
    points = []
    if not is_explicit or "NODE_COORD_SECTION" in sheet.sections:
        points = sheet.table("NODE_COORD_SECTION", size, "x", "y")
        places = [place | {"x": x, "y": y} for place, (x, y) in zip(places, points, strict=True)]
    if not is_explicit and "EDGE_WEIGHT_SECTION" in sheet.sections:
        raise InputError("EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE EXPLICIT")

    travel: dict[str, Any] = {"metric": "euclidean", "speed_kmh": 60, "round_km": True}
    if is_explicit or size <= _MAX_MATRIX_PLACES:
        km = _explicit(sheet, size) if is_explicit else _rounded(np.array(points))
        ids = [place["id"] for place in places]
        travel = {"metric": "matrix", "ids": ids, "distance_km": km, "duration_min": km}
    vehicle = {
        "id": "vehicle",
        "load_capacity": sheet.number("CAPACITY"),
        "battery_kwh": 1,
        "consumption_kwh_per_km": 0,
    }
    if "VEHICLES" in sheet.values:
        vehicle["count"] = sheet.count("VEHICLES")
    fields = {
        "name": path.stem,
        "travel": travel,
        "depots": [places[depot]],
        "customers": [places[i] | {"demand": demands[i]} for i in range(size) if i != depot],
        "vehicle_types": [vehicle],
    }
    return Instance.from_dict(fields)


def _rounded(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """TSPLIB's EUC_2D, which `vrplib` leaves unrounded. Halves go up."""
    with np.errstate(over="ignore"):
        dx, dy = (axis[:, None] - axis for axis in points.T)
        return np.asarray(np.floor(np.hypot(dx, dy) + 0.5))


def _explicit(sheet: Sheet, size: int) -> NDArray[np.float64]:
    from vrplib.parse import parse_vrplib  # type: ignore[import-untyped]

    sheet.line("EDGE_WEIGHT_FORMAT")
    layout = sheet.choice("EDGE_WEIGHT_FORMAT", "FULL_MATRIX", "LOWER_ROW")
    rows = sheet.rows("EDGE_WEIGHT_SECTION")
    weights = [line.number(word, "a distance") for line in rows for word in line.text.split()]
    expected = size * size if layout == "FULL_MATRIX" else size * (size - 1) // 2
    if len(weights) != expected:
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(weights)} values; {layout} needs {expected}"
        )
    if not weights:
        return np.zeros((1, 1))
    # On one line, because `vrplib` takes a line of a full matrix for a row however it is wrapped.
    section = " ".join(map(repr, weights))
    header = f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    km = np.array(parse_vrplib(header + section)["edge_weight"], dtype=float).reshape(size, size)
    np.fill_diagonal(km, 0)
    return km
