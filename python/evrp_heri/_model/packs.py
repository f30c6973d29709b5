"""The packs of swap stations: which stock a vehicle takes from, and what is charged when."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from evrp_heri._model.instance import Instance
from evrp_heri._model.places import SwapStation
from evrp_heri._model.plan import Plan, Stop
from evrp_heri._model.vehicles import pack_of

# The checker's: a pack may be taken this long before it is charged.
_TOLERANCE = 1e-6


class Stock(NamedTuple):
    """A station's packs of one kind. The kind is `None` where one stock serves all vehicles."""

    station: str
    kind: str | None


class PackUse(NamedTuple):
    """A swap takes a pack at `taken_min`, and the one handed in is full at `charged_min`."""

    route: int
    stop: int
    taken_min: float
    charged_min: float


def stocks_of(station: SwapStation) -> dict[Stock, int]:
    """The charged packs at time 0. An unlimited station has no entry."""
    if isinstance(station.batteries, Mapping):
        return {Stock(station.id, kind): packs for kind, packs in station.batteries.items()}
    return {} if station.batteries is None else {Stock(station.id, None): station.batteries}


def charged_min(station: SwapStation, swap: Stop) -> float:
    """When the pack that a checked swap hands in is full again: perhaps never."""
    end = swap.start_min + station.swap_min
    if station.recharge_kw is None:
        return end + station.recharge_min
    return end + 60 * (swap.swapped_kwh or 0.0) / station.recharge_kw


def pack_uses(instance: Instance, plan: Plan) -> dict[Stock, list[PackUse]]:
    """The swaps of a checked plan in order of time, for each limited stock, used or not."""
    stations = {
        s.id: s for s in instance.stations if isinstance(s, SwapStation) and s.batteries is not None
    }
    packs = {vehicle.id: pack_of(vehicle) for vehicle in instance.vehicle_types}
    uses: dict[Stock, list[PackUse]] = {k: [] for s in stations.values() for k in stocks_of(s)}
    for index, route in enumerate(plan.routes):
        for position, stop in enumerate(route.stops):
            if stop.kind == "swap" and (station := stations.get(stop.id)):
                kind = packs[route.vehicle_type] if isinstance(station.batteries, Mapping) else None
                use = PackUse(index, position, stop.start_min, charged_min(station, stop))
                uses.setdefault(Stock(stop.id, kind), []).append(use)
    return {stock: sorted(each, key=lambda use: use.taken_min) for stock, each in uses.items()}


def charged_packs(instance: Instance, plan: Plan) -> dict[Stock, list[tuple[float, int]]]:
    """For each limited stock, its charged packs over a checked plan's day.

    They are steps `(from_min, packs)`, the first from 0. Only an illegal plan goes below 0.
    """
    stations = (s for s in instance.stations if isinstance(s, SwapStation))
    sizes = {stock: packs for station in stations for stock, packs in stocks_of(station).items()}
    return {
        stock: _steps(sizes.get(stock, 0), uses)
        for stock, uses in pack_uses(instance, plan).items()
    }


def _steps(packs: int, uses: list[PackUse]) -> list[tuple[float, int]]:
    changes: Counter[float] = Counter()
    for use in uses:
        changes[use.taken_min] -= 1
        changes[use.charged_min] += 1
    changes.pop(math.inf, None)
    steps = [(0.0, packs)]
    for minute, change in sorted(changes.items()):
        packs += change
        if minute - steps[-1][0] <= _TOLERANCE:
            minute = steps.pop()[0]
        if not steps or packs != steps[-1][1]:
            steps.append((minute, packs))
    return steps
