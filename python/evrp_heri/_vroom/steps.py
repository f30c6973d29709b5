"""A route as VROOM's steps: one thing at a time, in whole seconds, and with every break."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, pairwise, zip_longest
from typing import Any

from evrp_heri._model.amounts import Amount, figure
from evrp_heri._model.plan import Route, Stop
from evrp_heri._model.travel import roads_of
from evrp_heri._model.vehicles import break_window
from evrp_heri._vroom.timing import Timed, breaks_of
from evrp_heri.formats._vroom.document import OWN_KEY
from evrp_heri.formats._vroom.items import ANYWHERE, Fields

_HAIR_S, _HAIR_MIN = 1e-3, 1e-6


@dataclass(frozen=True)
class _Event:
    """It starts from `opens` to `closes`, in VROOM's seconds, and lasts at least `until`."""

    fields: Fields
    opens: float
    closes: float
    setup: float = 0
    service: float = 0
    until: float = 0


@dataclass(frozen=True)
class _Leg:
    """Its events are by the roadside, but for the last. `loads` are before and after that."""

    seconds: float
    metres: int
    events: list[_Event]
    loads: tuple[Amount, Amount]


# A break in the plan, from and to a minute.
_Rest = tuple[float, float, _Event]


def described(item: Any) -> Fields:
    return {"description": item.description} if item.description else {}


def task_fields(timed: Timed, name: str) -> Fields:
    role, task = timed.tasks[name]
    return {"type": role, "id": task.id, **described(task), **_place_fields(timed, name)}


def _place_fields(timed: Timed, name: str) -> Fields:
    place = timed.places[timed.index[name]]
    spot = [place.x, place.y] if place.lat is None else [place.lon, place.lat]
    fields = {"location": spot, "location_index": timed.request.rows.get(name)}
    return {key: value for key, value in fields.items() if value not in (None, [None, None])}


def amount_list(timed: Timed, amount: Amount) -> list[float]:
    figures = (round(figure(amount, name), 6) for name in timed.request.dimensions)
    return [each if each % 1 else int(each) for each in figures]


def _whole(seconds: float) -> int:
    return math.floor(seconds + _HAIR_S)


class Steps:
    """Of a route of a checked plan of `timed.instance`, whose vehicle has that number.

    As in VROOM, it ends as early as it can, and leaves as late as that allows. But one that
    charges, or has rules of time from a fleet file, keeps the times of the plan.
    """

    def __init__(self, timed: Timed, route: Route, number: int) -> None:
        self._timed, self._route = timed, route
        self._own = own = timed.request.instance.vehicle_types[number]
        self._planned = timed.instance.vehicle_types[number]
        self._theirs = timed.request.document.vehicles[number]
        self._roads = roads_of(timed.roads, own.profile)
        halts = sum(stop.kind != "customer" for stop in route.stops) > 1 + own.returns
        is_limited = own.shifts or own.max_duration_min < math.inf or own.cost_per_hour
        self._is_kept = halts or self._roads.traffic or own.breaks or is_limited
        taken = {rest.id for rest in self._theirs.breaks}
        self._free_ids = (number for number in count(1) if number not in taken)

    def listed(self) -> list[Fields]:
        before, during, after = self._breaks()
        legs = list(self._legs(during))
        legs[0].events[:0] = before
        legs[-1].events[-1:-1] = after
        leaves = self._at(self._route.stops[0].start_min)
        if before or not self._is_kept:
            leaves = self._at(self._own.shift[0])
            leaves += self._walk(legs, leaves)[1]
        return self._walk(legs, leaves)[0]

    def _at(self, minute: float) -> float:
        return self._timed.request.clock.zero_s + round(60 * minute, 5)

    def _breaks(self) -> tuple[list[_Event], list[_Rest], list[_Event]]:
        """Those before the plan's route, in it, and after it."""
        before, after, during, route = list[_Event](), list[_Event](), list[_Rest](), self._route
        heads = [{"id": rest.id or 0, **described(rest)} for rest in self._theirs.breaks]
        heads = heads or [{"id": next(self._free_ids)} for _ in self._own.breaks]
        real = breaks_of(self._timed.request, self._own, self._theirs) or self._own.breaks
        plans = zip_longest(self._planned.breaks, route.breaks, [None] * len(real))
        for head, rest, (planned, start, _) in zip(heads, real, plans, strict=True):
            opens, closes = map(self._at, break_window(rest, route.stops[0].start_min))
            event = _Event({"type": "break", **head}, opens, closes, service=60 * rest.duration_min)
            if start is not None:
                if self._is_kept:
                    event = replace(event, opens=(at := max(opens, self._at(start))), closes=at)
                during.append((start, start + planned.duration_min, event))
            elif self._theirs.breaks:
                is_past = planned and planned.window[1] + _HAIR_MIN < route.stops[-1].end_min
                (before if is_past else after).append(event)
        return before, sorted(during, key=lambda rest: rest[:2]), after

    def _legs(self, rests: list[_Rest]) -> Iterator[_Leg]:
        timed, stops, events = self._timed, self._route.stops, []
        spans, clock = [rest[:2] for rest in rests], stops[0].start_min
        for origin, stop in pairwise(stops):
            cell = timed.index[origin.id], timed.index[stop.id]
            minutes = float(self._roads.duration_min[cell]) / self._own.speed_factor
            if self._roads.traffic:
                halts = (min(end, stop.arrival_min) - max(start, clock) for start, end in spans)
                minutes = stop.arrival_min - clock - sum(max(halt, 0) for halt in halts)
            is_end = stop is stops[-1] and self._own.returns
            while rests and (is_end or rests[0][0] + _HAIR_MIN < stop.start_min):
                events.append(rests.pop(0)[2])
            if is_end:
                there = [self._end(origin if stop.id == ANYWHERE else stop)]
            elif stop.kind == "customer":
                there = [self._task(stop, has_moved=timed.sites[cell[0]] != timed.sites[cell[1]])]
            else:
                there = list(self._halt(stop, rests))
            metres = round(1000 * float(self._roads.distance_km[cell]))
            loads = origin.load, (origin if is_end else stop).load
            yield _Leg(round(60 * minutes, 5), metres, [*events, there[0]], loads)
            events, clock = there[1:], stop.end_min
        if not self._own.returns:
            events += [*(rest[2] for rest in rests), self._end(stops[-1])]
            yield _Leg(0, 0, events, (stops[-1].load, stops[-1].load))

    def _end(self, stop: Stop) -> _Event:
        return _Event({"type": "end", **_place_fields(self._timed, stop.id)}, 0, math.inf)

    def _task(self, stop: Stop, *, has_moved: bool) -> _Event:
        task, start = self._timed.tasks[stop.id][1], self._at(stop.start_min)
        opened = (window for window in task.time_windows if window[0] <= start + _HAIR_S)
        opens, closes = max(opened, key=lambda window: window[1], default=(0, math.inf))
        if self._is_kept:
            opens = closes = start
        setup, service = task.times(self._theirs.type)
        fields = task_fields(self._timed, stop.id) | {"job": task.id}
        return _Event(fields, opens, closes, setup if has_moved else 0, service)

    def _halt(self, stop: Stop, rests: list[_Rest]) -> Iterator[_Event]:
        """Clients know no other step that is no task, so it is a break. Real ones cut it up."""
        kwh = round(stop.added_kwh or stop.swapped_kwh or 0, 3)
        what = "Reload" if stop.kind == "depot" else f"{stop.kind.title()} {kwh:.1f} kWh"
        details = {"action": what.split()[0].lower(), "station": stop.id, "added_kwh": kwh}
        details |= {"arrival_kwh": stop.arrival_kwh, "departure_kwh": stop.departure_kwh}
        details |= {
            "start": _whole(self._at(stop.start_min)),
            "end": _whole(self._at(stop.end_min)),
        }
        fields = {"description": f"{what} at {stop.id}", OWN_KEY: details}
        start = stop.start_min
        while fields or start + _HAIR_MIN < stop.end_min:
            rest = rests.pop(0) if rests and rests[0][0] + _HAIR_MIN < stop.end_min else None
            end = rest[0] if rest else stop.end_min
            if fields or start + _HAIR_MIN < end:
                head = {"type": "break", "id": next(self._free_ids)}
                head |= fields or {"description": f"Still charging at {stop.id}"}
                head |= _place_fields(self._timed, stop.id)
                yield _Event(head, self._at(start), self._at(start), until=self._at(end))
            if rest:
                yield rest[2]
            start, fields = rest[1] if rest else end, {}

    def _walk(self, legs: list[_Leg], clock: float) -> tuple[list[Fields], float]:
        """The steps from a departure, and how much later that may be without a later end."""
        first = next(stop for stop in self._route.stops if stop.id != ANYWHERE)
        start = {"type": "start", **_place_fields(self._timed, first.id)}
        legs = [_Leg(0, 0, [_Event(start, 0, math.inf)], (legs[0].loads[0],) * 2), *legs]
        steps, waited, slack, driven, metres = [], 0.0, math.inf, 0, 0
        for leg in legs:
            left = leg.seconds
            for event in leg.events:
                is_there = event is leg.events[-1]
                drive = left if is_there else min(max(event.opens - clock, 0), left)
                arrival, left = clock + drive, left - drive
                slack = min(slack, waited + event.closes - (arrival if is_there else clock))
                begins = max(arrival, event.opens)
                ends = max(begins + event.setup + event.service, event.until)
                driven += _whole(arrival) - _whole(clock)
                to_go = round(leg.metres * left / leg.seconds) if leg.seconds else 0
                figures: Fields = {
                    "setup": _whole(event.setup),
                    "service": _whole(ends) - _whole(begins) - _whole(event.setup),
                    "waiting_time": _whole(begins) - _whole(arrival),
                    "load": amount_list(self._timed, leg.loads[is_there]),
                    "arrival": _whole(arrival),
                    "duration": driven,
                    "violations": [],
                    "distance": metres + leg.metres - to_go,
                }
                steps.append(event.fields | figures)
                clock, waited = ends, waited + begins - arrival
            metres += leg.metres
        return steps, max(min(waited, slack), 0)
