"""The stations from now on, less the plugs, power and packs that have been taken."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from evrp_heri._model.instance import Instance
from evrp_heri._model.packs import busy_packs_of, kind_taken, packs_of, recharge_minutes
from evrp_heri._model.places import Charger, SwapStation
from evrp_heri._model.plan import Stop
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._solver.replan.news import News
from evrp_heri._solver.replan.vans import Van, charging, flows_of
from evrp_heri._validation.rules import Steps

# The checker's: spans that overlap by no more do not meet.
_TOLERANCE = 1e-6

# From, to, and how much is held in between.
_Hold = tuple[float, float, float]


def stations_of(news: News, vans: Sequence[Van]) -> Iterator[Charger | SwapStation]:
    now, day = news.now, news.before
    taken = _turns(day, (stop for van in vans for stop in van.done))
    to_come = _turns(day, (stop for van in vans if van.rest for stop in van.rest.stops))
    flows, swaps = defaultdict(list), defaultdict(list)
    for van in vans:
        for stop in van.done:
            if stop.kind == "swap":
                swaps[stop.id].append((van.before, stop))
        if van.done and (until := charging(van.done[-1])[1]) > now:
            for name, start, end, kw in flows_of(news, van.route, now, until):
                flows[name].append((start, end, -kw))
    at_depots = {depot.charger for depot in day.depots}

    for before, station in zip(day.stations, news.after.stations, strict=True):
        name = station.id
        holds = [*((start, end, 1.0) for start, end in before.busy), *taken[name]]
        if isinstance(station, SwapStation) and _needs_busy_packs(station):
            station = _with_busy_packs(station, swaps[name], now)
        elif isinstance(station, SwapStation):
            station, blocked = _less_packs(station, taken[name], to_come[name], now)
            holds += blocked
        elif flows[name] and station.site_kw != math.inf:
            station = replace(station, site_kw=_less_power(station.site_kw, flows[name]))
        # Nothing else keeps a charge before leaving out of the past.
        if name in at_depots and (latest := station.window[1]) < now:
            station = replace(station, capacity=0)
        elif name in at_depots:
            station = replace(station, window=(max(station.window[0], now), latest))
        yield replace(station, busy=list(_spans(holds, now, station.capacity or math.inf)))


def _turns(instance: Instance, stops: Iterable[Stop]) -> dict[str, list[_Hold]]:
    chargers = {depot.id: depot.charger or "" for depot in instance.depots}
    turns = defaultdict(list)
    for stop in stops:
        if stop.kind in ("charge", "swap"):
            turns[stop.id].append((stop.start_min, stop.end_min or 0.0, 1.0))
        elif stop.charge_start_min is not None:
            turns[chargers[stop.id]].append(
                (stop.charge_start_min, stop.charge_end_min or 0.0, 1.0)
            )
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


def _less_power(site_kw: float | Steps, flows: Sequence[_Hold]) -> Steps:
    steps = site_kw if isinstance(site_kw, tuple) else ((0.0, site_kw),)
    ends = [*(start for start, _ in steps[1:]), math.inf]
    holds = [*((start, end, kw) for (start, kw), end in zip(steps, ends, strict=True)), *flows]
    return tuple((moment, max(_held(holds, moment), 0.0)) for moment in _moments(holds, 0.0))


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
        opens = max(min((start for start, _, _ in to_come), default=all_back), station.window[0])
        window = (min(opens, station.window[1]), station.window[1])
        left = stock - packs_for(taken, max(window[0], now))
        return replace(station, batteries=left, window=window), []
    bays = stock if station.capacity is None else station.capacity
    cuts = [*(moment for moment in _moments(to_come, now) if moment < all_back), all_back]
    blocked = [(a, b, max(bays - _held(to_come, a), 0.0)) for a, b in pairwise(cuts)]
    return replace(station, capacity=bays), blocked
