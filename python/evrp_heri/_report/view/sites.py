"""Each site's power over the day, against its limit and its tariff."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger
from evrp_heri._model.results import Draw
from evrp_heri._report.view.axis import Axis, number_axis, time_axis
from evrp_heri._report.view.words import Clocks, amount
from evrp_heri._validation.rules import Steps

# The minute at which each value begins to hold. The last pair marks the end.
Profile = list[tuple[float, float]]

# Shorter than this, two charges meet only by rounding.
_BLINK_MIN = 1e-4
# The chart shows what the plan passed over, for so long before the first charge.
_LEAD_MIN = 12 * 60


@dataclass(frozen=True)
class Site:
    """A charger that stands at a depot or has a `site_kw`, with all that it gives."""

    place: Charger
    draws: Sequence[Draw]
    clocks: Clocks

    @cached_property
    def hours(self) -> Axis:
        first = min(draw.start_min for draw in self.draws)
        opens = min(first, max(self.place.window[0], first - _LEAD_MIN))
        return time_axis([opens, max(draw.end_min for draw in self.draws)], self.clocks)

    @cached_property
    def power(self) -> Profile:
        changes = sorted(c for d in self.draws for c in ((d.start_min, d.kw), (d.end_min, -d.kw)))
        minutes = [minute for minute, _ in changes]
        levels = zip(
            minutes, [*minutes[1:], math.inf], accumulate(kw for _, kw in changes), strict=True
        )
        return [(since, max(kw, 0.0)) for since, until, kw in levels if until - since > _BLINK_MIN]

    @property
    def limit(self) -> Profile:
        return _within(self.place.site_kw, self.hours)

    @property
    def has_limit(self) -> bool:
        return any(kw < math.inf for _, kw in self.limit)

    @property
    def prices(self) -> list[tuple[float, float, float, float]]:
        return prices(self.place.price_per_kwh, self.hours)

    @cached_property
    def kw(self) -> Axis:
        return number_axis([0, *(kw for _, kw in (*self.power, *self.limit) if kw < math.inf)])

    @property
    def use(self) -> str:
        kwh = sum(draw.kw * (draw.end_min - draw.start_min) / 60 for draw in self.draws)
        return f"{amount(kwh, 1)} kWh, at most {amount(max(kw for _, kw in self.power), 1)} kW"


def site_chargers(instance: Instance) -> list[Charger]:
    at_depots = {depot.charger for depot in instance.depots}
    chargers = (station for station in instance.stations if isinstance(station, Charger))
    return [each for each in chargers if each.id in at_depots or each.site_kw != math.inf]


def sites_of(chargers: Iterable[Charger], draws: Iterable[Draw], clocks: Clocks) -> Iterator[Site]:
    """Those that give any energy."""
    by_station = defaultdict(list)
    for draw in draws:
        if draw.end_min - draw.start_min > _BLINK_MIN:
            by_station[draw.station].append(draw)
    return (Site(each, by_station[each.id], clocks) for each in chargers if each.id in by_station)


def prices(steps: float | Steps, hours: Axis) -> list[tuple[float, float, float, float]]:
    """Each step of a tariff: its start, end and price, and how dear that is, from 0 to 1."""
    tariff = _within(steps, hours)
    low = min(0.0, *(price for _, price in tariff))
    span = max(price for _, price in tariff) - low or 1.0
    return [
        (since, until, price, (price - low) / span)
        for (since, price), (until, _) in pairwise(tariff)
    ]


def _within(steps: float | Steps, hours: Axis) -> Profile:
    steps = steps if isinstance(steps, tuple) else ((0.0, steps),)
    first = [value for since, value in steps if since <= max(hours.low, 0)][-1]
    inner = [(hours.low, first), *(step for step in steps if hours.low < step[0] < hours.high)]
    return [*inner, (hours.high, inner[-1][1])]
