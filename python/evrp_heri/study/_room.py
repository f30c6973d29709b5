"""The energy that a depot's chargers could still give in each minute of one day and night."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from evrp_heri._model.calendar import DAY_MIN
from evrp_heri._model.places import Charger, site_of, windows_of
from evrp_heri._model.plan import Route
from evrp_heri._model.power import Charge, as_steps, by_site, paid_kw, peak_kw
from evrp_heri._model.vehicles import VehicleType, skills_of
from evrp_heri._validation import rules

_Array = NDArray[np.float64]
_Flags = NDArray[np.bool_]
# Each vehicle, with the routes that keep it away in those hours.
Fleet = Sequence[tuple[VehicleType, Sequence[Route]]]


class Room:
    """Beside what the plan itself draws, in the 24 hours up to the fleet's last return.

    `prices` and `kwh` are at the battery, for each minute of each charger in turn.
    """

    def __init__(
        self,
        chargers: Mapping[str, Charger],
        yard: Sequence[str],
        fleet: Fleet,
        charges: Sequence[Charge],
    ) -> None:
        ends = (route.stops[-1].start_min for _, routes in fleet for route in routes)
        start = math.ceil(max(max(ends, default=0.0) - DAY_MIN, 0))
        minutes = start + 0.5 + np.arange(DAY_MIN, dtype=np.float64)
        self._yard = [chargers[name] for name in yard]
        self.prices = np.concatenate(
            [at(c.price_per_kwh, minutes) / c.efficiency for c in self._yard]
        )
        self._wanted = _wanted(self._yard, fleet, minutes, charges)
        # By site, the kW at the meter that are left below its limit, and below the paid peak.
        self._spare: dict[str, tuple[_Array, _Array]] = {}
        sites = [chargers[name] for name in dict.fromkeys(map(site_of, self._yard))]
        for site in sites:
            own = by_site(charges).get(site.id, [])
            taken = at(site.site_load_kw, minutes) + _drawn(own, minutes)
            peak = peak_kw(site, (draw for charge in own for draw in charge.draws))
            paid = max(paid_kw(site), peak) if site.peak_cost_per_kw else math.inf
            self._spare[site.id] = at(site.site_kw, minutes) - taken, paid - taken
        self.peak_cost_per_kw = sum(site.peak_cost_per_kw for site in sites)
        self.most_lift_kw = float(np.sum(self._wanted, axis=0).max()) * bool(self.peak_cost_per_kw)

    def kwh(self, lift_kw: float) -> _Array:
        """If each peak that has a demand charge may rise by so much."""
        spare = {name: np.minimum(a, b + lift_kw) for name, (a, b) in self._spare.items()}
        given = []
        for charger, wanted in zip(self._yard, self._wanted, strict=True):
            kw = np.clip(spare[site_of(charger)], 0, wanted)
            spare[site_of(charger)] -= kw
            given.append(kw * charger.efficiency / 60)
        return np.concatenate(given)


def _wanted(
    yard: Sequence[Charger], fleet: Fleet, minutes: _Array, charges: Sequence[Charge]
) -> list[_Array]:
    """The kW at the meter that each charger's plugs could add. The strongest vehicles get them."""
    is_home = np.ones((len(fleet), len(minutes)), dtype=np.bool_)
    for row, (_, routes) in zip(is_home, fleet, strict=True):
        for leaves, returns in ((r.stops[0].start_min, r.stops[-1].start_min) for r in routes):
            row &= (minutes - leaves) % DAY_MIN >= returns - leaves
    wanted, has_plug = [], np.zeros_like(is_home)
    for charger in yard:
        fits = [most_kw(charger, v) * ({*charger.skills} <= skills_of(v)) for v, _ in fleet]
        powers = np.array(fits)[:, None] * (_is_plugged(charger, is_home, minutes) & ~has_plug)
        plugs = np.full(len(minutes), len(fleet) if charger.capacity is None else charger.capacity)
        for begins, ends in charger.busy:
            plugs -= (begins <= minutes) & (minutes < ends)
        is_served = (np.argsort(np.argsort(-powers, axis=0), axis=0) < plugs) & (powers > 0)
        has_plug |= is_served
        own = _drawn([charge for charge in charges if charge.charger.id == charger.id], minutes)
        wanted.append(np.maximum((powers * is_served).sum(axis=0) / charger.efficiency - own, 0))
    return wanted


def _is_plugged(charger: Charger, is_home: _Flags, minutes: _Array) -> _Flags:
    """Whether the charger has been open since each vehicle came home, as if the day repeated."""
    is_open = np.any(
        [(a < minutes + 0.5) & (minutes - 0.5 <= b) for a, b in windows_of(charger)], 0
    )
    turns = np.arange(1, 2 * len(minutes) + 1)
    opened, away = (np.maximum.accumulate(np.tile(x, 2) * turns, -1) for x in (is_open, ~is_home))
    is_plugged: _Flags = (opened > away)[:, len(minutes) :]
    return is_plugged


def _drawn(charges: Sequence[Charge], minutes: _Array) -> _Array:
    """The mean kW at the meter in each minute."""
    kw = np.zeros(len(minutes))
    for draw in (draw for charge in charges for draw in charge.draws):
        if draw.start_min < minutes[-1] + 0.5:
            overlap = np.minimum(draw.end_min, minutes + 0.5)
            overlap -= np.maximum(draw.start_min, minutes - 0.5)
            kw += draw.metered_kw * np.maximum(overlap, 0)
    return kw


def most_kw(charger: Charger, vehicle: VehicleType) -> float:
    """At the peak of both curves."""
    on_board = vehicle.max_ac_kw if charger.current == "ac" else math.inf
    return min(max(values_of(charger.power_kw)), max(values_of(vehicle.max_charge_kw)), on_board)


def values_of(steps: float | rules.Steps) -> list[float]:
    return [value for _, value in as_steps(steps)]


def at(steps: float | rules.Steps, minutes: _Array) -> _Array:
    starts = [start for start, _ in as_steps(steps)]
    return np.array(values_of(steps))[np.searchsorted(starts, minutes, side="right") - 1]
