"""Who or what a vehicle waits for. A plan holds only times, so the cause is read off them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

from evrp_heri._model.places import Charger, Customer, SwapStation, windows_of
from evrp_heri._report.view.duties import Visit
from evrp_heri._report.view.packs import Stock
from evrp_heri._report.view.tasks import price_at
from evrp_heri._report.view.words import listed

_TOLERANCE = 1e-6
_NEAR_MISS_MIN = 1 / 60
_MOST_NAMED = 6


class _Plugs:
    """Or bays, each held from a visit's start to its end."""

    def __init__(self, visits: Sequence[Visit], size: int | None) -> None:
        self._size = size
        self._starts = sorted(visit.start for visit in visits)
        self._ends = sorted(visit.end for visit in visits)

    def runs_out(self, since: float, until: float) -> bool:
        """Whether none is free at some moment of the period."""
        if self._size is None or until - since <= _TOLERANCE:
            return False
        starts, since = self._starts, since + _TOLERANCE
        later = starts[bisect_right(starts, since) : bisect_left(starts, until - _TOLERANCE)]
        return any(
            bisect_right(starts, moment) - bisect_right(self._ends, moment) >= self._size
            for moment in (since, *later)
        )


def explain_waits(
    station: Charger | SwapStation, lanes: Sequence[Sequence[Visit]], stocks: Sequence[Stock]
) -> None:
    """Fills in `ahead` and `waits_for`. Each lane has one plug's visits, in order."""
    visits = [visit for lane in lanes for visit in lane]
    plugs, hours = _Plugs(visits, station.capacity), windows_of(station)
    packs = {swap.visit: stock for stock in stocks for swap in stock.swaps}
    for lane in lanes:
        for turn, visit in enumerate(lane):
            # Plans often leave the depot later in place of queueing, so a near miss counts too.
            opens = max((a for a, _ in hours if a <= visit.start + _TOLERANCE), default=hours[0][0])
            ready = max(min(visit.arrival, visit.start - _NEAR_MISS_MIN), opens)
            if plugs.runs_out(ready, visit.start):
                first = bisect_right(lane, ready + _TOLERANCE, hi=turn, key=lambda v: v.end)
                visit.ahead = [v for v in lane[first:turn] if v.vehicle != visit.vehicle]
            if visit.waits:
                has_no_pack = visit in packs and packs[visit].runs_out(ready, visit.start)
                visit.waits_for = listed(list(_causes(station, visit, ready, has_no_pack)))


def explain_other_waits(visits: Sequence[Visit]) -> None:
    """Fills in `waits_for` along one route, where no station has."""
    release = 0.0
    for visit in reversed(visits):
        place, causes = visit.place, []
        if isinstance(place, Customer):
            release = max(release, place.release_min)
            if any(
                visit.arrival < opens <= visit.start + _TOLERANCE for opens, _ in windows_of(place)
            ):
                causes.append("the window to open")
        elif not visit.at_station:
            causes += ["the goods to be ready"] * (visit.arrival < release)
            release = 0.0
        if any(visit.arrival <= rest.start < visit.start - _TOLERANCE for rest in visit.breaks):
            causes = causes or ["the driver's break"]
        if visit.waits and not visit.waits_for:
            visit.waits_for = listed(causes)


def _causes(
    station: Charger | SwapStation, visit: Visit, ready: float, has_no_pack: bool
) -> Iterator[str]:
    if ready > visit.arrival + _TOLERANCE:
        yield "the station to open"
    if numbers := list(dict.fromkeys(str(other.vehicle) for other in visit.ahead)):
        if len(numbers) > _MOST_NAMED:
            numbers[_MOST_NAMED - 1 :] = [f"{len(numbers) - _MOST_NAMED + 1:,} more"]
        yield f"vehicle{'s' if len(numbers) > 1 else ''} {listed(numbers)}"
    if any(ready < end <= visit.start + _TOLERANCE for _, end in station.busy):
        yield "another user of the station"
    if has_no_pack:
        yield "a charged pack"
        return
    free = max([ready, *(other.end for other in visit.ahead)])
    # A swap is priced at its start.
    last = visit.end - 2 * _TOLERANCE if isinstance(station, Charger) else visit.start
    lowest = min(price_at(station, minute) for minute in (visit.start, last))
    if visit.start > free + _TOLERANCE and lowest < price_at(station, free):
        yield "a lower price"
