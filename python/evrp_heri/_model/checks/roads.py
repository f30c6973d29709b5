"""Errors in traffic and in vehicles' own roads."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from evrp_heri._errors import Problem
from evrp_heri._model.travel import TABLES, Euclidean, Haversine, Matrix, Profile
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._validation import nearest, shown

_Travel = Euclidean | Haversine | Matrix


def road_faults(travel: _Travel) -> Iterator[Problem]:
    ids = travel.ids if isinstance(travel, Matrix) else ()
    yield from _traffic("travel", travel, ids)
    for name, profile in travel.profiles.items() if isinstance(travel, Matrix) else ():
        where = f"travel.profiles[{shown(name)}]"
        yield from _sizes(where, profile, ids)
        yield from _traffic(where, profile, ids)


def profile_faults(
    vehicles: Sequence[VehicleType], travel: _Travel
) -> Iterator[tuple[int, Problem]]:
    known = travel.profiles if isinstance(travel, Matrix) else {}
    for index, vehicle in enumerate(vehicles):
        if (name := vehicle.profile) is None or name in known:
            continue
        hint = nearest(name, known) or f"; they are {', '.join(map(shown, known))}"
        if not known:
            hint = "; it has none" if isinstance(travel, Matrix) else "; only a matrix has any"
        fault = f"profile {shown(name)} is not one of the travel's profiles{hint}"
        yield index, Problem(fault, "unknown-id")


def _sizes(where: str, part: object, ids: Sequence[str]) -> Iterator[Problem]:
    for name in TABLES:
        if (table := getattr(part, name, None)) is not None and len(table) != len(ids):
            fault = f"{where}: {name} has {len(table)} rows, but ids has {len(ids)} entries"
            yield Problem(fault, "contradiction")


def _traffic(where: str, roads: _Travel | Profile, ids: Sequence[str]) -> Iterator[Problem]:
    for index, (before, period) in enumerate(pairwise(roads.traffic), 1):
        if period.from_min <= before.from_min:
            yield Problem(
                f"{where}.traffic[{index}]: from_min must be later than that of the period before "
                f"({shown(before.from_min)}), got {shown(period.from_min)}",
                "contradiction",
            )
    seen = set()
    for index, period in enumerate(roads.traffic):
        own, table = f"{where}.traffic[{index}]", period.duration_min
        if table is None:
            if period.speed_factor is None:
                yield Problem(f"{own}: give speed_factor or duration_min", "missing-field")
        elif period.speed_factor is not None:
            yield Problem(f"{own}: give speed_factor or duration_min, not both", "contradiction")
        elif not isinstance(roads, (Matrix, Profile)):
            yield Problem(f"{own}: duration_min needs a matrix; give speed_factor", "contradiction")
        elif id(table) not in seen:
            seen.add(id(table))
            yield from _sizes(own, period, ids)
            yield from _missing_roads(own, table, roads, ids)


def _missing_roads(
    where: str, table: np.ndarray, roads: Matrix | Profile, ids: Sequence[str]
) -> Iterator[Problem]:
    """A road that lacks its distance or energy is missing whatever its minutes are."""
    others = [each for each in (roads.distance_km, roads.energy_km) if each is not None]
    if any(len(each) != len(ids) for each in (table, roads.duration_min, *others)):
        return
    differs = np.isinf(table) != np.isinf(roads.duration_min)
    for other in others if differs.any() else ():
        differs &= np.isfinite(other)
    if differs.any():
        row, column = divmod(int(differs.argmax()), len(ids))
        has = ("no road", "one") if np.isinf(table[row, column]) else ("a road", "none")
        more = f" (and {cells - 1} more)" if (cells := int(differs.sum())) > 1 else ""
        yield Problem(
            f"{where}: duration_min has {has[0]} from {shown(ids[row])} to {shown(ids[column])}, "
            f"but the plain durations have {has[1]}{more}; a period has null in the same cells",
            "contradiction",
        )
