"""A swap station's packs: which stock a vehicle takes from, and when a pack is back.

A kind of pack is `None` where one stock serves all vehicles.
"""

from collections.abc import Mapping, Sequence

from evrp_heri._model.places import SwapStation
from evrp_heri._model.vehicles import VehicleType, pack_of


def packs_of(station: SwapStation) -> dict[str | None, int]:
    """Its `batteries` by kind. Empty if they are unlimited."""
    if isinstance(station.batteries, Mapping):
        return dict(station.batteries.items()) or {None: 0}
    return {} if station.batteries is None else {None: station.batteries}


def busy_packs_of(station: SwapStation) -> dict[str | None, Sequence[tuple[float, float]]]:
    if isinstance(station.busy_packs, Mapping):
        return dict(station.busy_packs.items())
    return {None: station.busy_packs} if station.busy_packs else {}


def kind_taken(station: SwapStation, vehicle: VehicleType) -> str | None:
    return pack_of(vehicle) if isinstance(station.batteries, Mapping) else None


def recharge_minutes(station: SwapStation, kwh: float) -> float:
    """From the end of a swap that adds so much until the pack handed in is full: perhaps never."""
    return station.recharge_min if station.recharge_kw is None else 60 * kwh / station.recharge_kw
