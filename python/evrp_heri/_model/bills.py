"""What the charges at each of the fleet's own grid connections draw and cost."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import itemgetter

from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger, chargers_of, site_of
from evrp_heri._model.power import Charge, Draw, as_steps, by_site, paid_kw, peak_kw, value_at


@dataclass(frozen=True)
class Bill:
    """All at the meter. `chargers` are those that share the connection of `site`, by id."""

    site: Charger
    chargers: Mapping[str, Charger]
    charges: Sequence[Charge]
    draws: Sequence[Draw]

    @cached_property
    def kwh(self) -> float:
        return math.fsum(d.metered_kw * (d.end_min - d.start_min) / 60 for d in self.draws)

    @cached_property
    def energy_cost(self) -> float:
        return math.fsum(cost_of(draw, self.chargers[draw.station]) for draw in self.draws)

    @cached_property
    def peak_kw(self) -> float:
        """With the site's other load, while any vehicle charges."""
        return peak_kw(self.site, self.draws)

    @property
    def demand_charge(self) -> float:
        return self.site.peak_cost_per_kw * max(self.peak_kw - paid_kw(self.site), 0.0)

    @property
    def cost(self) -> float:
        return self.energy_cost + self.demand_charge


def cost_of(draw: Draw, charger: Charger) -> float:
    tariff = as_steps(charger.price_per_kwh)
    first = bisect_right(tariff, draw.start_min, key=itemgetter(0))
    last = bisect_left(tariff, draw.end_min, key=itemgetter(0))
    spans = pairwise([draw.start_min, *(since for since, _ in tariff[first:last]), draw.end_min])
    return draw.metered_kw * sum((b - a) * value_at(tariff, a) for a, b in spans) / 60


def bills_of(instance: Instance, charges: Iterable[Charge]) -> Iterator[Bill]:
    """Of the sites that give any energy, and have a depot's charger, a limit or a demand charge."""
    chargers = {each.id: each for each in instance.stations if isinstance(each, Charger)}
    yards = {site_of(chargers[name]) for depot in instance.depots for name in chargers_of(depot)}
    used = by_site(charges)
    for site in chargers.values():
        is_own = site.id in yards or site.site_kw != math.inf or site.peak_cost_per_kw
        if is_own and (draws := [draw for each in used.get(site.id, ()) for draw in each.draws]):
            shared = {name: each for name, each in chargers.items() if site_of(each) == site.id}
            yield Bill(site, shared, used[site.id], draws)
