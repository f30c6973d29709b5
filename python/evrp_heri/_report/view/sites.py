"""Each site's power over some hours: its other load, each charge, its limit and its tariffs."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from evrp_heri._model.bills import Bill
from evrp_heri._model.calendar import Clocks
from evrp_heri._model.on_arrival import OnArrival
from evrp_heri._model.places import Charger, windows_of
from evrp_heri._model.power import Charge, Draw, as_steps, metered_steps, paid_kw, value_at
from evrp_heri._report.view.axis import Axis, number_axis, time_axis
from evrp_heri._report.view.words import amount
from evrp_heri._validation.rules import Steps

# The minute at which each value begins to hold. The last pair marks the end.
Profile = list[tuple[float, float]]

# Shorter than this, two charges meet only by rounding.
_BLINK_MIN = 1e-4
# The chart shows what the plan passed over, for so long before the first charge.
_LEAD_MIN = 12 * 60


class Price(NamedTuple):
    """`dear` is from 0 to 1, among the prices that are shown."""

    start: float
    end: float
    price: float
    dear: float


class Block(NamedTuple):
    """A stretch of one charge's band in the stack."""

    start: float
    end: float
    low_kw: float
    high_kw: float


@dataclass(frozen=True)
class Site:
    """At the meter, over the hours of `charges`. `bill` and `untimed` are of the whole plan."""

    bill: Bill
    untimed: OnArrival | None
    charges: Sequence[Charge]
    clocks: Clocks

    @property
    def place(self) -> Charger:
        return self.bill.site

    def on(self, day: int, routes: set[int]) -> "Site | None":
        """Over the hours in which that day's routes charge here, if any do."""
        own = [charge for charge in self.charges if charge.route in routes and charge.draws]
        return replace(self, charges=own, clocks=self.clocks.on(day)) if own else None

    @cached_property
    def hours(self) -> Axis:
        first = min(self.charges, key=lambda charge: charge.start_min)
        start = first.start_min
        opens = max((a for a, _ in windows_of(first.charger) if a <= start), default=start)
        ends = [charge.end_min for charge in self.charges]
        # The hours that a parked vehicle had left were passed over too.
        ends += (min(charge.leave_min, charge.end_min + _LEAD_MIN) for charge in self.charges)
        return time_axis([max(opens, start - _LEAD_MIN), max(ends)], self.clocks)

    @cached_property
    def load(self) -> Profile:
        """What the site draws besides."""
        return _within(self.place.site_load_kw, self.hours)

    @cached_property
    def power(self) -> Profile:
        """With the other load."""
        return self._with_load(self.bill.draws)

    @cached_property
    def untimed_power(self) -> Profile:
        return self._with_load(self.untimed.bill.draws) if self.untimed else []

    @cached_property
    def limit(self) -> Profile:
        return _within(self.place.site_kw, self.hours)

    @property
    def has_limit(self) -> bool:
        return any(kw < math.inf for _, kw in self.limit)

    @property
    def has_load(self) -> bool:
        return any(kw for _, kw in self.load)

    @property
    def paid_kw(self) -> float:
        """Where the demand charge begins; 0 without one."""
        return paid_kw(self.place) if self.place.peak_cost_per_kw else 0.0

    @cached_property
    def peak(self) -> tuple[float, float]:
        """The first minute of the highest draw while any vehicle charges, and its kW."""
        load = self.place.site_load_kw
        charging = [(m, kw) for m, kw in self.power[:-1] if kw > value_at(load, m)] or self.power
        return max(charging, key=lambda step: round(step[1], 6))

    @cached_property
    def kw(self) -> Axis:
        steps = (*self.power, *self.load, *self.untimed_power, *self.limit)
        return number_axis([0, self.paid_kw, *(kw for _, kw in steps if kw < math.inf)])

    @property
    def tariffs(self) -> dict[str, list[Price]]:
        """By the names of the chargers in use that have each, if they differ."""
        names: dict[float | Steps, list[str]] = {}
        for name in dict.fromkeys(draw.station for draw in self.bill.draws):
            names.setdefault(self.bill.chargers[name].price_per_kwh, []).append(name)
        return {
            ", ".join(ids) * (len(names) > 1): prices(steps, self.hours)
            for steps, ids in names.items()
        }

    @property
    def use(self) -> str:
        kwh = sum(charge.metered_kwh for charge in self.charges)
        minute, kw = self.peak
        return f"{amount(kwh, 1)} kWh, peak {amount(kw, 1)} kW at {self.clocks.time(minute)}"

    def stack(self) -> Iterator[tuple[Charge, list[Block]]]:
        """Each charge that flows in these hours, on top of the other load and those before it."""
        low, high = self.hours.low, self.hours.high
        shown = [c for c in self.bill.charges if c.draws and c.end_min > low and c.start_min < high]
        minutes, heights = (list(column) for column in zip(*self.load, strict=True))

        def cut(minute: float) -> int:
            index = bisect_right(minutes, minute) - 1
            if minute - minutes[index] > _BLINK_MIN:
                minutes.insert(index := index + 1, minute)
                heights.insert(index, heights[index - 1])
            return index

        # Those that end last lie lowest, so that no band drops when another ends.
        for charge in sorted(shown, key=lambda each: (-each.end_min, each.draws[0].start_min)):
            blocks: list[Block] = []
            for draw in (d for d in charge.draws if d.end_min > low and d.start_min < high):
                for index in range(cut(max(draw.start_min, low)), cut(min(draw.end_min, high))):
                    below = heights[index]
                    heights[index] += draw.metered_kw
                    blocks.append(Block(minutes[index], minutes[index + 1], below, heights[index]))
            if blocks:
                yield charge, blocks

    def _with_load(self, draws: Sequence[Draw]) -> Profile:
        drawn, load = ((-math.inf, 0.0), *metered_steps(draws)), self.place.site_load_kw
        minutes = sorted({since for since, _ in (*_within(drawn, self.hours), *self.load)})
        spans = ((a, b) for a, b in pairwise([*minutes, math.inf]) if b - a > _BLINK_MIN)
        return [(since, value_at(drawn, since) + value_at(load, since)) for since, _ in spans]


def prices(steps: float | Steps, hours: Axis) -> list[Price]:
    tariff = _within(steps, hours)
    low = min(0.0, *(price for _, price in tariff))
    span = max(price for _, price in tariff) - low or 1.0
    return [
        Price(since, until, price, (price - low) / span)
        for (since, price), (until, _) in pairwise(tariff)
    ]


def _within(steps: float | Steps, hours: Axis) -> Profile:
    inner = [step for step in as_steps(steps) if hours.low < step[0] < hours.high]
    inner.insert(0, (hours.low, value_at(steps, hours.low)))
    return [*inner, (hours.high, inner[-1][1])]
