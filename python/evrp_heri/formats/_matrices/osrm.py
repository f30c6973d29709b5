"""The answers of OSRM's table service, saved or live, which says "Ok" to much that is not."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from evrp_heri._errors import (
    InputError,
    bad_syntax,
    bad_value,
    contradiction,
    missing,
    too_large,
    warn,
)
from evrp_heri._io.files import read_text
from evrp_heri._io.json import parse_json
from evrp_heri._validation import rules, shown
from evrp_heri.formats._globe import straight_km
from evrp_heri.formats._spelling import tidied
from evrp_heri.formats._tables.cells import few

if TYPE_CHECKING:
    from evrp_heri._roads.table import Roads

# The latitude and longitude of each place that has them, by id.
Degrees = Mapping[str, tuple[float, float]]

_FIRST_ROW = re.compile(r'"d(?:istances|urations)"\s*:\s*\[\s*\[([^\]]*)')
# Rounded coordinates explain this much; beyond the second, a waypoint is some other place.
_SAME_KM, _ELSEWHERE_KM = 0.025, 1.0
_FAR_SNAP_KM, _OFF_MAP_KM = 0.5, 100
# How far below zero OSRM may come out for two places on one stretch of road.
_LEAST = {"distances": (-1000, "m"), "durations": (-120, "s")}
some = partial(few, most=3)


def read_osrm(path: Path, ids: Sequence[str] | None, degrees: Degrees) -> tuple[Any, Any]:
    """The distances in metres and the durations in seconds, with `None` for no road."""
    data = _load(path)
    size = len(data["distances"])
    # Rows that do not fit the ids are refused by the caller, and cannot be named by them.
    own = ids if ids and len(ids) == size else None
    names = [shown(name) for name in own] if own else [f"row {row}" for row in range(size)]
    nowhere = (np.nan, np.nan)
    places = np.array([degrees.get(name, nowhere) for name in own] if own else [nowhere] * size)
    places = np.where(np.abs(places) <= 360, places, np.nan).reshape(size, 2)
    waypoints, snaps = _waypoints(data.get("sources") or data.get("destinations"), size)

    _require_roads({table: _is_all_zero(data[table]) for table in _LEAST}, places)
    doubts = _compare(names, places, waypoints, snaps)
    doubts += _estimates(data.get("fallback_speed_cells"), names, names)
    for table in _LEAST:
        doubts += _repair(data[table], table, (names, names), (waypoints, waypoints))
    for doubt in doubts:
        warn(f"{path}: {doubt}")
    return data["distances"], data["durations"]


def degrees_of(places: Sequence[Mapping[str, Any]]) -> Degrees:
    return {p["id"]: (p["lat"], p["lon"]) for p in places if "lat" in p and "lon" in p}


def doubts_about(
    roads: "Roads", sources: Sequence[str], destinations: Sequence[str], degrees: Degrees
) -> list[str]:
    """Refuses or mends a live answer: a whole table, or the rows or the columns of new places."""
    names = list(map(shown, sources))
    ends = names if sources == destinations else list(map(shown, destinations))
    places, targets = (np.array([degrees[n] for n in side]) for side in (sources, destinations))
    waypoints, snaps = roads.waypoints[:, :2], roads.waypoints[:, 2]
    tables = {"distances": roads.metres, "durations": roads.seconds}
    doubts = []
    # The columns of new places are asked for second, and the others have been judged before.
    if len(sources) <= len(destinations):
        _require_roads({name: not table.any() for name, table in tables.items()}, targets)
        doubts += _compare(names, places, waypoints, snaps)
    if len(sources) >= len(destinations):
        targets = waypoints[-len(ends) :]
    for name, table in tables.items():
        if not table.max(where=table < np.inf, initial=0) <= rules.LARGEST_TIME:
            raise bad_value(f"each of its {name} must be a number up to {rules.LARGEST_TIME:g}")
        doubts += _repair(table, name, (names, ends), (waypoints, targets))
    doubts += _estimates(roads.estimated.tolist(), names, ends)
    return doubts + _cut_off(names, ends, np.isinf(roads.metres))


def _load(path: Path) -> dict[str, Any]:
    text = read_text(path)
    row = _FIRST_ROW.search(text)
    if row and (size := row[1].count(",") + 1) > rules.MOST_MATRIX_ROWS:
        raise too_large(f"may have at most {rules.MOST_MATRIX_ROWS:,} rows, got {size:,}")
    data = tidied(parse_json(text))
    if not isinstance(data, dict):
        raise bad_syntax(f"must be an OSRM table response, got {shown(data)}")
    if str(code := data.get("code", "Ok")).strip().lower() != "ok":
        raise InputError(
            f"OSRM answered {shown(code)}: {shown(data.get('message', ''))}", code="road-server"
        )
    for name in ("distances", "durations"):
        if not isinstance(data.get(name), list):
            raise missing(f"has no {name}; ask OSRM with annotations=distance,duration")
    sources, destinations = (_locations(data.get(name)) for name in ("sources", "destinations"))
    if sources and destinations and sources != destinations:
        raise contradiction("its sources and destinations differ; ask OSRM without either option")
    return data


def _locations(points: Any) -> list[Any]:
    is_list = isinstance(points, list)
    return [point.get("location") for point in points if isinstance(point, dict)] if is_list else []


def _waypoints(points: Any, size: int) -> tuple[Any, Any]:
    """Where each place was put on a road, and how many km it was moved; NaN if not stated."""
    found = np.full((size, 3), np.nan)
    if len(locations := _locations(points)) == size == len(points or ()):
        for row, location in enumerate(locations):
            lon, lat = (
                location if isinstance(location, list) and len(location) == 2 else (None,) * 2
            )
            stated: tuple[Any, ...] = (lat, lon, points[row].get("distance"))
            found[row] = [x if rules.is_number(x) and abs(x) < 1e9 else np.nan for x in stated]
    return found[:, :2], found[:, 2] / 1000


def _is_all_zero(rows: list[Any]) -> bool:
    are_empty = all(isinstance(row, list) and not any(row) for row in rows)
    return are_empty and any(row.count(0) > 1 for row in rows)


def _require_roads(is_all_zero: Mapping[str, bool], places: Any) -> None:
    if len(places) < 2 or (straight_km(places, places[0]) < _FAR_SNAP_KM).all():
        return
    for table in _LEAST:
        if is_all_zero[table]:
            raise InputError(
                f"all its {table} are 0, so OSRM put every place on one spot; "
                "it takes lon,lat in that order, and its map must cover the places",
                code="road-server",
            )


def _compare(names: list[str], places: Any, waypoints: Any, snaps: Any) -> list[str]:
    """Refuses rows that were asked for other positions than those of their places."""
    away, moved = straight_km(places, waypoints), np.nan_to_num(snaps)
    # OSRM measures on a flat map, so its own figure is a little off when it is large.
    misfit = np.abs(away - moved) - 0.02 * moved
    odd = np.flatnonzero(misfit > _SAME_KM)
    for row in odd:
        others = np.abs(straight_km(places[odd], waypoints[row]) - moved[row])
        owner = odd[others.argmin()]
        if others.min() < min(misfit[row] / 4, misfit[owner] / 4, _FAR_SNAP_KM):
            raise contradiction(
                f"its rows are in another order than the places: the row for {names[row]} was "
                f"asked at {names[owner]}; ask OSRM again in the order of the "
                "places, or give the place of each row as ids"
            )
    if len(elsewhere := np.flatnonzero((misfit > _ELSEWHERE_KM) & np.isfinite(snaps))):
        if moved[first := elsewhere[0]] > max(misfit[first], _OFF_MAP_KM):
            raise contradiction(
                f"its nearest road is {moved[first]:,.0f} km from {names[first]}; "
                "are lat and lon swapped, or is the place off the map?"
            )
        raise contradiction(
            f"was asked for other positions than those of {some([names[i] for i in elsewhere])}, "
            f"the first {misfit[first]:,.1f} km off; "
            "ask OSRM again, with lon,lat in that order"
        )
    gaps = np.fmax(away, snaps)
    far = [f"{names[i]} by {gaps[i]:,.1f} km" for i in np.argsort(-gaps) if gaps[i] > _FAR_SNAP_KM]
    question = "is the position right, and on OSRM's map?"
    return [f"OSRM snapped to a distant road, moving {some(far)}; {question}"] if far else []


def _cut_off(names: list[str], ends: list[str], is_missing: Any) -> list[str]:
    shares: dict[str, float] = {}
    for own, lines in ((names, is_missing), (ends, is_missing.T)) if is_missing.any() else ():
        # A line that is only a part of a place's roads tells nothing.
        for name, share in zip(own, lines.mean(axis=1), strict=True):
            if share > 0.5 and len(own) <= lines.shape[1]:
                shares[name] = max(share, shares.get(name, 0))
    alone = sorted(shares, key=lambda name: -shares[name])
    advice = "move such a position onto a public road within OSRM's map"
    return [f"no road joins {some(alone)} with most other places; {advice}"] if alone else []


def _estimates(cells: Any, names: list[str], ends: list[str]) -> list[str]:
    if not isinstance(cells, list) or not cells:
        return []
    pairs = [
        f"{names[cell[0]]} to {ends[cell[1]]}"
        for cell in cells
        if isinstance(cell, list) and list(map(type, cell)) == [int, int]
        if 0 <= cell[0] < len(names) and 0 <= cell[1] < len(ends)
    ]
    return [
        f"OSRM found no road from {some(pairs) or 'some places'}, and gives the straight line "
        "there (fallback_speed_cells); ask without fallback_speed to keep vehicles off these legs"
    ]


def _repair(rows: Any, table: str, names: Sequence[list[str]], spots: Sequence[Any]) -> list[str]:
    """Mends the negative entries in place. Those above -1 are mere rounding.

    `names` and `spots` are those of the rows, and those of the columns.
    """
    (least, unit), mended = _LEAST[table], []
    for start, end in _negative(rows, *map(len, names)):
        figure = rows[start][end]
        leg = f"{names[0][start]} to {names[1][end]} ({shown(figure)} {unit})"
        km = np.nan_to_num(straight_km(spots[0][start], spots[1][end]))
        if figure < least or km > _ELSEWHERE_KM:
            raise InputError(
                f"its {table} are negative from {leg}; ask OSRM again", code="road-server"
            )
        mended += [leg] if figure <= -1 else []
        rows[start][end] = 1000 * float(km) if table == "distances" else 0
    read_as = "the straight line" if table == "distances" else "0"
    return [f"negative {table} from {some(mended)} are read as {read_as}"] if mended else []


def _negative(rows: Any, height: int, width: int) -> list[tuple[int, int]]:
    if isinstance(rows, np.ndarray):
        return [divmod(cell, width) for cell in np.flatnonzero(rows < 0).tolist()]
    return [
        (start, end)
        for start, row in enumerate(rows[:height])
        if rules.is_list(row) and len(row) == width
        for end, cell in enumerate(row)
        if type(cell) in (int, float) and cell < 0
    ]
