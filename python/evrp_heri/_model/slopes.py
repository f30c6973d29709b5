"""The energy of climbing and descending, as km of level road."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import InputError, Problem
from evrp_heri._validation import arguments, rules, shown

_KWH_PER_KG_AND_METRE = 9.81 / 3.6e6
_HIGHEST_M = 10_000


@dataclass
class _Vehicle:
    mass_kg: rules.Amount
    consumption_kwh_per_km: Annotated[float, rules.number(1e-6, rules.LARGEST_AMOUNT)]
    efficiency: Annotated[float, rules.number(0.01, 1)]
    recovery: Annotated[float, rules.number(0, 1)]


def energy_km(
    ids: Sequence[str], distance_km: NDArray[Any], elevation_m: object, **vehicle: float
) -> NDArray[np.float64]:
    """The formula of `Matrix.with_slopes`."""
    given = _Vehicle(**arguments(_Vehicle, vehicle))
    heights = np.array(_heights(ids, elevation_m))
    km: NDArray[np.float64] = heights - heights[:, None]
    km *= np.where(km > 0, 1 / given.efficiency, given.recovery)
    km *= given.mass_kg * _KWH_PER_KG_AND_METRE / given.consumption_kwh_per_km
    km += distance_km
    km[km < 0] = 0
    return km


def _heights(ids: Sequence[str], elevation_m: object) -> list[float]:
    if not isinstance(elevation_m, Mapping):
        raise InputError(
            f"elevation_m must map ids to metres, got {shown(elevation_m)}", code="bad-argument"
        )
    faults = []
    for name in ids:
        if name not in elevation_m:
            faults.append(Problem(f"elevation_m: {shown(name)} is missing", "missing-field"))
        elif not (rules.is_number(height := elevation_m[name]) and abs(height) <= _HIGHEST_M):
            must = f"must be metres within {_HIGHEST_M:,} of sea level, got {shown(height)}"
            faults.append(Problem(f"elevation_m: {shown(name)} {must}", "bad-value"))
    if faults:
        raise InputError(*faults)
    return [float(elevation_m[name]) for name in ids]
