"""What each charge of a checked plan draws when, at the battery and at the meter."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger, chargers_of, site_of
from evrp_heri._model.plan import Plan, Stop
from evrp_heri._model.vehicles import VehicleType, battery_of
from evrp_heri._validation.rules import Steps

# Shorter than this, two charges meet only by rounding.
_BLINK_MIN = 2e-6
# The checker's: a charge that lacks no more when it is paused has ended.
_CRUMB_KWH = 1e-6


class Draw(NamedTuple):
    """A stretch of a charge at one power above 0. `kw` reaches the battery."""

    station: str
    start_min: float
    end_min: float
    kw: float
    metered_kw: float


@dataclass(frozen=True, slots=True)
class Charge:
    """`route` and `stop` index the plan. The plug is held from `start_min` to `end_min`.

    The vehicle stands there until `leave_min`. `draws` ascend, and leave out setup and pauses.
    """

    route: int
    stop: int
    charger: Charger
    plug: int | None
    is_at_depot: bool
    start_min: float
    end_min: float
    leave_min: float
    draws: tuple[Draw, ...]

    @property
    def metered_kwh(self) -> float:
        return sum(draw.metered_kw * (draw.end_min - draw.start_min) / 60 for draw in self.draws)


def as_steps(value: float | Sequence[tuple[float, float]]) -> Steps:
    return tuple(value) if isinstance(value, Sequence) else ((0.0, value),)


def value_at(steps: float | Steps, where: float) -> float:
    """The first step also holds before 0."""
    if not isinstance(steps, tuple):
        return steps
    return steps[max(bisect_right(steps, where, key=itemgetter(0)) - 1, 0)][1]


def throttle_of(stop: Stop) -> Steps:
    """By either field."""
    return as_steps(stop.max_kw_steps or stop.max_kw or math.inf)


def most_kw(charger: Charger, vehicle: VehicleType, level_kwh: float) -> float:
    """What reaches the battery at that level, without a throttle."""
    share = level_kwh / size if (size := battery_of(vehicle)) else 0.0
    on_board = vehicle.max_ac_kw if charger.current == "ac" else math.inf
    return min(value_at(charger.power_kw, share), value_at(vehicle.max_charge_kw, share), on_board)


def draws_of(
    charger: Charger,
    vehicle: VehicleType,
    start_min: float,
    from_kwh: float,
    added_kwh: float,
    throttle: Steps = ((0.0, math.inf),),
) -> Iterator[Draw]:
    """Of a vehicle that is plugged in at `start_min`. They end early if a pause lasts for ever."""
    curves = (*as_steps(charger.power_kw), *as_steps(vehicle.max_charge_kw))
    to_kwh = from_kwh + max(added_kwh, 0.0)
    knees = (share * battery_of(vehicle) for share, _ in curves)
    levels = sorted({from_kwh, to_kwh, *(kwh for kwh in knees if from_kwh < kwh < to_kwh)})
    ends = [*(since for since, _ in throttle[1:]), math.inf]
    clock = start_min + charger.setup_min
    for low, high in pairwise(levels):
        wanted, most = high - low, most_kw(charger, vehicle, (low + high) / 2)
        for step in range(bisect_right(ends, clock), len(ends)):
            if (kw := min(most, throttle[step][1])) > 0:
                since = max(clock, throttle[step][0]) if step else clock
                clock = min(ends[step], since + wanted / kw * 60)
                wanted -= kw * (clock - since) / 60
                yield Draw(charger.id, since, clock, kw, kw / charger.efficiency)
            is_paused_next = step + 1 < len(ends) and throttle[step + 1][1] == 0
            is_reached = kw > 0 and clock < ends[step]
            if is_reached or wanted <= (_CRUMB_KWH if is_paused_next else _CRUMB_KWH / 1000):
                break


def chargers_by_stop(instance: Instance) -> dict[tuple[str, str | None], Charger]:
    """The charger that a stop with that `id` and `charger` uses."""
    own = {each.id: each for each in instance.stations if isinstance(each, Charger)}
    found: dict[tuple[str, str | None], Charger] = {(name, None): own[name] for name in own}
    for depot in instance.depots:
        if names := chargers_of(depot):
            found |= {(depot.id, name): own[name] for name in names}
            found[depot.id, None] = own[names[0]]
    return found


def charges_of(instance: Instance, plan: Plan) -> list[Charge]:
    """Those at stations and at depots, in the order of the routes and their stops."""
    chargers = chargers_by_stop(instance)
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
    return [
        _charge(index, position, stop, charger, vehicles[route.vehicle_type])
        for index, route in enumerate(plan.routes)
        for position, stop in enumerate(route.stops)
        if stop.kind == "charge" or stop.charge_start_min is not None
        if (charger := chargers.get((stop.id, stop.charger)))
    ]


def _charge(
    route: int, position: int, stop: Stop, charger: Charger, vehicle: VehicleType
) -> Charge:
    start = stop.start_min if stop.charge_start_min is None else stop.charge_start_min
    kwh = stop.added_kwh or 0.0
    level = (stop.departure_kwh or 0.0) - kwh
    draws = _joined(draws_of(charger, vehicle, start, level, kwh, throttle_of(stop)))
    end = draws[-1].end_min if draws else start + charger.setup_min
    leave = stop.start_min if position == 0 else stop.end_min or end
    return Charge(
        route, position, charger, stop.plug, stop.kind != "charge", start, end, leave, draws
    )


def _joined(draws: Iterable[Draw]) -> tuple[Draw, ...]:
    """A knee of a curve, or a step of a throttle, need not change the power."""
    joined: list[Draw] = []
    for draw in draws:
        if joined and (joined[-1].end_min, joined[-1].kw) == (draw.start_min, draw.kw):
            joined[-1] = joined[-1]._replace(end_min=draw.end_min)
        elif draw.end_min > draw.start_min:
            joined.append(draw)
    return tuple(joined)


def by_site(charges: Iterable[Charge]) -> Mapping[str, list[Charge]]:
    """By the id of the charger that has the grid connection."""
    sites = defaultdict(list)
    for charge in charges:
        sites[site_of(charge.charger)].append(charge)
    return dict(sites)


def metered_steps(draws: Iterable[Draw]) -> list[tuple[float, float]]:
    """Their sum at the meter: each kW with the minute from which it holds. The last is 0."""
    changes = sorted(
        change
        for draw in draws
        for change in ((draw.start_min, 1, draw.metered_kw), (draw.end_min, -1, -draw.metered_kw))
    )
    steps: list[tuple[float, float]] = []
    running, kw = 0, 0.0
    for (since, more, change), (until, *_) in pairwise([*changes, (math.inf, 0, 0.0)]):
        running += more
        kw = kw + change if running else 0.0
        if until - since > _BLINK_MIN:
            steps.append((since, kw))
    return steps


def peak_kw(site: Charger, draws: Iterable[Draw]) -> float:
    """The most that a site draws, with its other load, while any of these flows; else 0."""
    load = as_steps(site.site_load_kw)
    highest = 0.0
    for (since, kw), (until, _) in pairwise(metered_steps(draws)):
        if kw > 0:
            first = bisect_right(load, since + _BLINK_MIN / 2, key=itemgetter(0))
            last = bisect_right(load, until - _BLINK_MIN / 2, key=itemgetter(0))
            others = max(other for _, other in load[max(first - 1, 0) : max(last, 1)])
            highest = max(highest, kw + others)
    return highest


def paid_kw(site: Charger) -> float:
    """The peak that is paid for whether or not anything charges."""
    return max(site.peak_paid_kw, *(kw for _, kw in as_steps(site.site_load_kw)))
