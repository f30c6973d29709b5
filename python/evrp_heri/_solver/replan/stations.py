"""The stations from now on, less the plugs, power and packs that have been taken."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from evrp_heri._model.packs import busy_packs_of, kind_taken, packs_of, recharge_minutes
from evrp_heri._model.places import Charger, SwapStation, chargers_of, site_of, windows_of
from evrp_heri._model.plan import Stop
from evrp_heri._model.power import Draw
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._solver.replan.news import News
from evrp_heri._solver.replan.vans import Van, charging
from evrp_heri._solver.replan.yard import from_now, is_unattended, less_power

# The checker's: spans that overlap by no more do not meet.
_TOLERANCE = 1e-6
_MOMENT_MIN = 1e-3

# From, to, and how much is held in between.
_Hold = tuple[float, float, float]


def stations_of(news: News, vans: Sequence[Van]) -> Iterator[Charger | SwapStation]:
    now, day = news.now, news.before
    taken = _swap_turns(stop for van in vans for stop in van.done)
    to_come = _swap_turns(stop for van in vans if van.rest for stop in van.rest.stops)
    draws: defaultdict[str, list[Draw]] = defaultdict(list)
    swaps = defaultdict(list)
    for van in vans:
        for at, stop in enumerate(van.done):
            if stop.kind == "swap":
                swaps[stop.id].append((van.before, stop))
            elif charge := news.charges.get((van.index, at)):
                start, end = charging(stop)
                taken[charge.charger.id].append((start, end, 1.0))
                draws[site_of(charge.charger)] += (
                    draw._replace(end_min=min(draw.end_min, end))
                    for draw in charge.draws
                    if draw.start_min < end
                )
    at_depots = {name for depot in day.depots for name in chargers_of(depot)}
    plugged = Counter(van.plugged_at for van in vans)

    for before, station in zip(day.stations, news.after.stations, strict=True):
        name = station.id
        holds = [*((start, end, 1.0) for start, end in before.busy), *taken[name]]
        if isinstance(station, SwapStation) and _needs_busy_packs(station):
            station = _with_busy_packs(station, swaps[name], now)
        elif isinstance(station, SwapStation):
            station, blocked = _less_packs(station, taken[name], to_come[name], now)
            holds += blocked
        else:
            if plugged[name] and station.capacity and is_unattended(station, now):
                # Nobody is there to use the other plugs.
                others = station.capacity - plugged[name] - _held(holds, now)
                holds.append((now, now + _MOMENT_MIN, max(others, 0.0)))
            station = less_power(station, draws[name], now)
            station = from_now(station, now, plugged[name] > 0) if name in at_depots else station
        yield replace(station, busy=list(_spans(holds, now, station.capacity or math.inf)))


def _swap_turns(stops: Iterable[Stop]) -> dict[str, list[_Hold]]:
    turns = defaultdict(list)
    for stop in stops:
        if stop.kind == "swap":
            turns[stop.id].append((stop.start_min, stop.end_min or 0.0, 1.0))
    return turns


def _held(holds: Sequence[_Hold], moment: float, early: float = 0.0) -> float:
    return sum(size for start, end, size in holds if start <= moment < end - early)


def _moments(holds: Sequence[_Hold], since: float) -> list[float]:
    return sorted({since, *(t for hold in holds for t in hold[:2] if since < t < math.inf)})


def _spans(holds: Sequence[_Hold], now: float, most: float) -> Iterator[tuple[float, float]]:
    """Spans of one plug each that hold as many at every moment from now on, but at most `most`."""
    starts: list[float] = []
    for moment in [*_moments(holds, now), math.inf]:
        plugs = int(max(min(_held(holds, moment), most), 0))
        starts += [moment] * (plugs - len(starts))
        while len(starts) > plugs:
            if moment - (start := starts.pop()) > _TOLERANCE:
                yield start, moment


def _needs_busy_packs(station: SwapStation) -> bool:
    """Where one swap cannot stand in for another, a free bay does not tell that a pack is there."""
    is_unlike = isinstance(station.batteries, Mapping) or bool(station.recharge_kw)
    return station.batteries is not None and (is_unlike or bool(station.busy_packs))


def _with_busy_packs(
    station: SwapStation, swaps: Sequence[tuple[VehicleType, Stop]], now: float
) -> SwapStation:
    """A pack that was taken is busy until the one handed in is charged, or else it is gone."""
    packs = packs_of(station)
    holds: defaultdict[str | None, list[_Hold]] = defaultdict(list)
    for kind, spans in busy_packs_of(station).items():
        holds[kind] += [(start, end, 1.0) for start, end in spans]
    for vehicle, stop in swaps:
        charged = (stop.end_min or 0.0) + recharge_minutes(station, stop.swapped_kwh or 0.0)
        if charged == math.inf:
            packs[kind_taken(station, vehicle)] -= 1
        else:
            holds[kind_taken(station, vehicle)].append((stop.start_min, charged, 1.0))
    busy = {kind: list(_spans(holds[kind], now, count)) for kind, count in packs.items()}
    if not isinstance(station.batteries, Mapping):
        return replace(station, batteries=packs[None], busy_packs=busy[None])
    return replace(
        station,
        batteries={kind: packs[kind] for kind in station.batteries},
        busy_packs={kind: busy[kind] for kind in station.batteries if busy[kind]},
    )


def _less_packs(
    station: SwapStation, taken: Sequence[_Hold], to_come: Sequence[_Hold], now: float
) -> tuple[SwapStation, list[_Hold]]:
    """For one stock with one `recharge_min`. It errs on the safe side, and needs no `busy_packs`.

    The stock loses those packs for good, if some are left and they do for the old plan's swaps.
    Otherwise the bays are busy, but for those swaps, until the last pack is back.
    """

    def packs_for(swaps: Sequence[_Hold], since: float) -> int:
        out = [(start, end + station.recharge_min, 1.0) for start, end, _ in swaps]
        return int(max(_held(out, moment, _TOLERANCE) for moment in _moments(out, since)))

    if not isinstance(stock := station.batteries, int) or not (gone := packs_for(taken, now)):
        return station, []
    all_back = max(end for _, end, _ in taken) + station.recharge_min
    if stock - gone >= max(packs_for(to_come, now), 1) or all_back == math.inf:
        return replace(station, batteries=stock - gone), []
    if station.swap_min == 0:
        # Such a swap needs no bay. Opening later brings back the packs that are charged by then.
        hours = windows_of(station)
        opens = min(min((start for start, _, _ in to_come), default=all_back), hours[-1][1])
        hours = [(max(a, opens), b) for a, b in hours if b >= opens]
        station = replace(station, batteries=stock - packs_for(taken, max(hours[0][0], now)))
        if station.windows:
            return replace(station, windows=hours), []
        return replace(station, window=hours[0]), []
    bays = stock if station.capacity is None else station.capacity
    cuts = [*(moment for moment in _moments(to_come, now) if moment < all_back), all_back]
    blocked = [(a, b, max(bays - _held(to_come, a), 0.0)) for a, b in pairwise(cuts)]
    return replace(station, capacity=bays), blocked
