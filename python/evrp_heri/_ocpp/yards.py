"""The depots' connectors by grid connection, and what that has to give in each second."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from evrp_heri._errors import too_large
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger, chargers_of, site_of
from evrp_heri._model.plan import Plan
from evrp_heri._model.power import Charge, Draw, as_steps, by_site, charges_of, paid_kw, peak_kw
from evrp_heri._ocpp.stays import HAIR, Electrics, Series, Stay, second_after, second_before
from evrp_heri._validation import shown
from evrp_heri._validation.rules import Steps

# A charger's id, and the number of one of its plugs.
Plug = tuple[str, int]

# A schedule begins and ends with this much of 0, for vehicles that come early or leave late.
_MARGIN_SECONDS = 3600
_MOST_DAYS = 400


@dataclass(frozen=True)
class Yard:
    """The depots' chargers on one `site`. Its schedules run from second `first` to `last`.

    `others` is what the plan draws at the site's other chargers, which get no profile.
    """

    site: Charger
    chargers: Sequence[Charger]
    plugs: dict[Plug, list[Stay]]
    others: Sequence[Draw]
    first: int
    last: int

    @property
    def stays(self) -> list[Stay]:
        return [stay for stays in self.plugs.values() for stay in stays]

    @property
    def planned_peak_kw(self) -> float:
        """The peak that the plan pays for."""
        return self.peak_kw([draw for stay in self.stays for draw in stay.charge.draws])

    def peak_kw(self, draws: Sequence[Draw]) -> float:
        return max(paid_kw(self.site), peak_kw(self.site, [*draws, *self.others]))

    def seconds_of(self, stay: Stay) -> slice:
        return slice(stay.first - self.first, stay.last - self.first)

    def spare_kw(self, ceiling_kw: float) -> Series:
        """What is left for the connectors in each second, if the site also keeps to a ceiling."""
        limit = np.minimum(*_at_both_ends(self.site.site_kw, self.first, self.last))
        load = np.maximum(*_at_both_ends(self.site.site_load_kw, self.first, self.last))
        for draw in self.others:
            ends = second_before(draw.start_min), second_after(draw.end_min)
            load[slice(*(max(second - self.first, 0) for second in ends))] += draw.metered_kw
        spare: Series = np.minimum(limit, ceiling_kw) - load
        return spare


def prices_of(stay: Stay) -> Series:
    return _at_both_ends(stay.charger.price_per_kwh, stay.first, stay.last)[0]


def _at_both_ends(steps: float | Steps, first: int, last: int) -> tuple[Series, Series]:
    """Of each second, as a step may begin within one."""
    starts, values = np.array(as_steps(steps)).T
    seconds = np.arange(first, last)
    early, late = (np.searchsorted(60 * starts[1:], seconds + part) for part in (HAIR, 1 - HAIR))
    return values[early], values[late]


def depot_chargers(instance: Instance) -> dict[str, Charger]:
    names = {name for depot in instance.depots for name in chargers_of(depot)}
    return {s.id: s for s in instance.stations if s.id in names and isinstance(s, Charger)}


def yards_of(instance: Instance, plan: Plan, electrics: Electrics) -> list[Yard]:
    """Those at which a checked plan charges.

    A route that calls at a depot's charger as at any station counts too: a 0 would stop it.
    """
    own = depot_chargers(instance)
    sites = {station.id: station for station in instance.stations if isinstance(station, Charger)}
    yards = []
    for name, charges in by_site(charges_of(instance, plan)).items():
        turns: dict[Plug, list[Charge]] = defaultdict(list)
        for charge in sorted(charges, key=lambda charge: charge.start_min):
            if charge.charger.id in own and charge.plug is not None:
                turns[charge.charger.id, charge.plug].append(charge)
        every = ((plug, list(_stays(instance, plan, turns[plug], electrics))) for plug in turns)
        if plugs := {plug: stays for plug, stays in every if stays}:
            chargers = [charger for charger in own.values() if site_of(charger) == name]
            others = [draw for c in charges if c.charger.id not in own for draw in c.draws]
            span = _span(name, [charge for held in turns.values() for charge in held])
            yards.append(Yard(sites[name], chargers, plugs, others, *span))
    return yards


def _stays(
    instance: Instance, plan: Plan, charges: list[Charge], electrics: Electrics
) -> Iterator[Stay]:
    """Of one plug. Each lasts as long as it can, which leaves room to make up for rounding."""
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
    turns = [*(charge.start_min for charge in charges[1:]), math.inf]
    for charge, turn in zip(charges, turns, strict=True):
        if not charge.draws:
            continue
        # The plan does not say which plug a busy span holds.
        busy = (
            max(since, charge.end_min) for since, to in charge.charger.busy if to > charge.end_min
        )
        until = min(max(charge.leave_min, charge.end_min), turn, *busy)
        last = min(second_after(until), second_before(min(turn, until + 1)))
        route = plan.routes[charge.route]
        stop, vehicle = route.stops[charge.stop], vehicles[route.vehicle_type]
        yield Stay(charge, stop, vehicle, until, last, electrics)


def _span(site: str, charges: list[Charge]) -> tuple[int, int]:
    """From minute 0 at the latest, in whole minutes."""
    first = min(0, 60 * math.floor(min(charge.start_min for charge in charges)) - _MARGIN_SECONDS)
    last = 60 * math.ceil(max(charge.leave_min for charge in charges)) + _MARGIN_SECONDS
    if last > _MOST_DAYS * 86_400:
        raise too_large(
            f"{shown(site)}: a vehicle leaves after {last // 86_400:,} days, "
            f"and profiles cover {_MOST_DAYS} at most"
        )
    return first, last
