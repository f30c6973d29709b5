"""Each station's day, as rows of a timeline."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from evrp_heri._model.calendar import Clocks, duration
from evrp_heri._model.places import Charger, SwapStation, windows_of
from evrp_heri._model.summary import count
from evrp_heri._report.view.duties import Duty, Visit
from evrp_heri._report.view.packs import Stock, stocks_of, swaps_of
from evrp_heri._report.view.waits import explain_waits
from evrp_heri._report.view.words import amount

_MOST_WINDOWS = 3


@dataclass(frozen=True)
class Station:
    """`lanes` has a row for each plug or bay in use, and `queues` as many as wait at once."""

    place: Charger | SwapStation
    lanes: Sequence[Sequence[Visit]]
    queues: Sequence[Sequence[Visit]]
    clocks: Clocks
    stocks: Sequence[Stock]

    def on(self, day: int) -> "Station":
        """As the duties of that day use it."""

        def own(rows: Sequence[Sequence[Visit]]) -> list[list[Visit]]:
            return [kept for row in rows if (kept := [v for v in row if v.clocks.today == day])]

        stocks = [replace(s, swaps=[w for w in s.swaps if w.duty.day == day]) for s in self.stocks]
        lanes, queues = own(self.lanes), own(self.queues)
        return replace(self, lanes=lanes, queues=queues, clocks=self.clocks.on(day), stocks=stocks)

    @property
    def unit(self) -> str:
        return "plug" if isinstance(self.place, Charger) else "bay"

    @property
    def visits(self) -> list[Visit]:
        return [visit for lane in self.lanes for visit in lane]

    @property
    def waiting(self) -> list[Visit]:
        return [visit for row in self.queues for visit in row if visit.waits]

    @property
    def turns(self) -> list[Visit]:
        """The visits that wait, or would if the vehicle ahead were late."""
        return sorted((v for v in self.visits if v.waiting), key=lambda v: v.arrival)

    @property
    def wait_min(self) -> float:
        return sum(visit.start - visit.arrival for visit in self.waiting)

    @property
    def equipment(self) -> str:
        place, size = self.place, self.place.capacity
        parts = [f"unlimited {self.unit}s" if size is None else count(size, self.unit)]
        if isinstance(place, SwapStation):
            parts.insert(0, "Swap station")
            if isinstance(place.batteries, Mapping):
                parts += (count(n, f"{kind} pack") for kind, n in place.batteries.items() if n)
            elif place.batteries is not None:
                parts.append(count(place.batteries, "pack"))
            if place.recharge_kw:
                parts.append(f"each recharged at {amount(place.recharge_kw, 1)} kW")
        elif isinstance(place.power_kw, (int, float)):
            parts.insert(0, f"{amount(place.power_kw)} kW charger")
        else:
            parts.insert(0, f"Charger of up to {amount(max(kw for _, kw in place.power_kw))} kW")
        if isinstance(place, Charger) and isinstance(kw := place.site_kw, float) and kw < math.inf:
            parts.append(f"{amount(kw)} kW in all")
        if hours := self._hours:
            parts.append(f"open {hours}".replace("open by", "open until", 1))
        return ", ".join(parts)

    @property
    def _hours(self) -> str:
        """Those in which it is used, as a week has too many to list."""
        spans, starts = windows_of(self.place), [visit.start for visit in self.visits]
        used = [(a, b) for a, b in spans if any(a - 1 <= start <= b + 1 for start in starts)]
        listed, more = (used or spans)[:_MOST_WINDOWS], (used or spans)[_MOST_WINDOWS:]
        words = self.clocks.windows(listed)
        if all(opens == closes for opens, closes in listed):
            words = "at " + ", ".join(self.clocks.time(opens) for opens, _ in listed)
        return words + " and later" * bool(more)

    @property
    def use(self) -> str:
        if not self.lanes:
            return "Not used"
        visits = count(len(self.visits), "charge" if self.unit == "plug" else "swap")
        if self.stocks:
            swaps = [swap for stock in self.stocks for swap in stock.swaps]
            kwh, cost = sum(swap.kwh for swap in swaps), sum(swap.cost for swap in swaps)
            visits += f" of {amount(kwh, 1)} kWh for {cost:,.2f}"
            if (stock := self.stocks[0]).size is None:
                visits += f", needs {count(stock.needed, 'pack')}"
        return f"{visits}, {duration(self.wait_min) + ' of' if self.waiting else 'no'} waiting"


def stations_of(
    places: Iterable[Charger | SwapStation], duties: Sequence[Duty], clocks: Clocks
) -> Iterator[Station]:
    by_plug: dict[str, dict[int, list[Visit]]] = defaultdict(lambda: defaultdict(list))
    swaps = defaultdict(list)
    for swap in swaps_of(duties):
        swaps[swap.place.id].append(swap)
    visits = (visit for duty in duties for visit in duty.refills)
    for visit in sorted(visits, key=lambda v: (v.start, v.end)):
        # A stop that takes no time is given no plug.
        by_plug[visit.place.id][visit.stop.plug or 1].append(visit)
    for place in places:
        lanes = [lane for _, lane in sorted(by_plug[place.id].items())]
        stocks = list(stocks_of(swaps[place.id])) if place.id in swaps else []
        explain_waits(place, lanes, stocks)
        yield Station(
            place,
            lanes,
            _queues(v for lane in lanes for v in lane if v.waits or v.is_spared),
            clocks,
            stocks,
        )


def _queues(waiting: Iterable[Visit]) -> list[list[Visit]]:
    rows: list[list[Visit]] = []
    for visit in sorted(waiting, key=lambda v: v.queued_from):
        row = next((row for row in rows if row[-1].start <= visit.queued_from), None)
        if row is None:
            rows.append([visit])
        else:
            row.append(visit)
    return rows
