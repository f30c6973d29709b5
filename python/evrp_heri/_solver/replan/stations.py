"""The stations from now on, less the plugs, power and packs that have been taken."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from evrp_heri._model.packs import busy_packs_of, kind_taken, packs_of, recharge_minutes
from evrp_heri._model.places import Charger, SwapStation, chargers_of, site_of
from evrp_heri._model.plan import Stop
from evrp_heri._model.power import Draw
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._solver.replan.news import News
from evrp_heri._solver.replan.stops import charging
from evrp_heri._solver.replan.van import TOLERANCE, Van
from evrp_heri._solver.replan.yard import from_now, is_unattended, less_power

_MOMENT_MIN = 1e-3

# From, to, and how much is held in between.
_Hold = tuple[float, float, float]


def stations_of(news: News, vans: Sequence[Van]) -> Iterator[Charger | SwapStation]:
    now, day = news.now, news.before
    taken: defaultdict[str, list[_Hold]] = defaultdict(list)
    draws: defaultdict[str, list[Draw]] = defaultdict(list)
    swaps = defaultdict(list)
    for van in vans:
        for at, stop in enumerate(van.done):
            if stop.kind == "swap":
                swaps[stop.id].append((van.before, stop))
                taken[stop.id].append((stop.start_min, stop.end_min or 0.0, 1.0))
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
        if isinstance(station, SwapStation):
            station = _with_busy_packs(station, swaps[name], now)
        else:
            if plugged[name] and station.capacity and is_unattended(station, now):
                # Nobody is there to use the other plugs.
                others = station.capacity - plugged[name] - _held(holds, now)
                holds.append((now, now + _MOMENT_MIN, max(others, 0.0)))
            station = less_power(station, draws[name], now)
            station = from_now(station, now, plugged[name] > 0) if name in at_depots else station
        yield replace(station, busy=list(_spans(holds, now, station.capacity or math.inf)))


def _held(holds: Sequence[_Hold], moment: float) -> float:
    return sum(size for start, end, size in holds if start <= moment < end)


def _spans(holds: Sequence[_Hold], now: float, most: float) -> Iterator[tuple[float, float]]:
    """Spans of one plug each that hold as many at every moment from now on, but at most `most`."""
    starts: list[float] = []
    holds = [hold for hold in holds if hold[1] > now]
    for moment in sorted({now, math.inf, *(t for hold in holds for t in hold[:2] if now < t)}):
        plugs = int(max(min(_held(holds, moment), most), 0))
        starts += [moment] * (plugs - len(starts))
        while len(starts) > plugs:
            if moment - (start := starts.pop()) > TOLERANCE:
                yield start, moment


def _with_busy_packs(
    station: SwapStation, swaps: Sequence[tuple[VehicleType, Stop]], now: float
) -> SwapStation:
    """A pack that was taken is busy until the one handed in is charged, or else it is gone."""
    if station.batteries is None:
        return station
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
