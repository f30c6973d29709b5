"""The saved answer of OSRM's table service."""

from pathlib import Path
from typing import Any

from evrp_heri._errors import InputError
from evrp_heri._json import read_json
from evrp_heri._validation import shown
from evrp_heri.formats._spelling import tidied


def read_osrm(path: Path) -> tuple[Any, Any]:
    """The distances in metres and the durations in seconds, with `None` for no road."""
    data = tidied(read_json(path))
    if not isinstance(data, dict):
        raise InputError(f"must be an OSRM table response, got {shown(data)}")
    if str(code := data.get("code", "Ok")).strip().lower() != "ok":
        raise InputError(f"OSRM answered {shown(code)}: {shown(data.get('message', ''))}")
    for name in ("distances", "durations"):
        if not isinstance(data.get(name), list):
            raise InputError(f"has no {name}; ask OSRM with annotations=distance,duration")
    sources, destinations = (_locations(data.get(name)) for name in ("sources", "destinations"))
    if sources and destinations and sources != destinations:
        raise InputError("its sources and destinations differ; ask OSRM without either option")
    return _not_below_zero(data["distances"]), _not_below_zero(data["durations"])


def _locations(points: Any) -> list[Any]:
    is_list = isinstance(points, list)
    return [point.get("location") for point in points if isinstance(point, dict)] if is_list else []


def _not_below_zero(rows: list[Any]) -> list[Any]:
    """Rounding can leave two points on one spot a fraction of a metre below zero apart."""
    return [
        [0 if type(cell) is float and -1 < cell < 0 else cell for cell in row]
        if isinstance(row, list)
        else row
        for row in rows
    ]
