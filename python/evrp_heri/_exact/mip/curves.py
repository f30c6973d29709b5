"""Step functions: power by state of charge, and price by minute."""

from collections.abc import Sequence

import numpy as np

from evrp_heri._exact.mip.program import Array
from evrp_heri._model.places import Charger, SwapStation
from evrp_heri._model.vehicles import VehicleType, battery_of
from evrp_heri._validation.rules import Steps


def bands(charger: Charger, vehicles: Sequence[VehicleType]) -> tuple[Array, Array]:
    """The levels in kWh at which some type's power changes, from 0 to the largest battery, and
    the minutes per kWh by type and band."""
    top = max(map(battery_of, vehicles))
    curves = [
        [_table(kw) * [[battery_of(v)], [1]] for kw in (charger.power_kw, v.max_charge_kw)]
        for v in vehicles
    ]
    starts = np.unique(np.concatenate([curve[0] for pair in curves for curve in pair]))
    starts = starts[(starts < top) | (starts == 0)]
    kw = np.array([np.minimum(*(_at(curve, starts) for curve in pair)) for pair in curves])
    return _merged(starts, top, 60 / kw)


def periods(
    station: Charger | SwapStation, first_min: float, last_min: float
) -> tuple[Array, Array]:
    """The minutes at which the price changes, from the first to the last, and the prices."""
    tariff = _table(station.price_per_kwh)
    starts = np.append(first_min, tariff[0, (tariff[0] > first_min) & (tariff[0] < last_min)])
    edges, prices = _merged(starts, last_min, _at(tariff, starts)[None])
    return edges, prices[0]


def slowest_fill_min(charger: Charger, vehicle: VehicleType) -> float:
    edges, pace = bands(charger, [vehicle])
    return float(np.diff(edges) @ pace[0])


def _table(steps: float | Steps) -> Array:
    return np.array(steps if isinstance(steps, tuple) else [(0.0, steps)]).T


def _at(table: Array, points: Array) -> Array:
    return np.asarray(table[1, np.searchsorted(table[0], points, side="right") - 1])


def _merged(starts: Array, end: float, values: Array) -> tuple[Array, Array]:
    changes = np.append(True, np.diff(values).any(axis=0))
    return np.append(starts[changes], end), values[:, changes]
