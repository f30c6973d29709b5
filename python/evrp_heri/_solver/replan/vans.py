"""Cuts each route at the present moment, into what is done and a vehicle for what is left."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from evrp_heri import _core
from evrp_heri._errors import warn
from evrp_heri._model.amounts import UNNAMED
from evrp_heri._model.cables import moved_cables
from evrp_heri._model.instance import dimensions_of
from evrp_heri._model.packs import packs_of
from evrp_heri._model.places import SwapStation
from evrp_heri._model.plan import Plan, Route, Stop, refills
from evrp_heri._model.vehicles import (
    Break,
    VehicleType,
    battery_of,
    pack_of,
    runs_on_fuel,
    shift_at,
    shifts_of,
    swaps,
)
from evrp_heri._report.view.words import amount, clock
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.replan.news import News, Report
from evrp_heri._solver.replan.shifts import (
    from_then,
    home_from,
    on_the_road,
    refuse_route_limits,
    routes_by_vehicle,
    shifts_after,
)
from evrp_heri._solver.replan.yard import is_unattended
from evrp_heri._validation import shown

if TYPE_CHECKING:
    from evrp_heri._core import State

# Well inside the checker's tolerance.
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Van:
    """`index` is that of its present or next route in the old plan, if it has one."""

    index: int | None
    # As it was at the start of that route.
    before: VehicleType
    route: Route
    # The stops that are over or will be finished, with any charge that was broken off cut short.
    done: Sequence[Stop] = ()
    # Its own type from now on. Without one it is any vehicle of its old type, or else finished.
    type: VehicleType | None = None
    # What is left of its route, as a route of the new instance.
    rest: Route | None = None
    # Why it cannot go on.
    problem: str = ""
    # The charger at which it stands plugged in, with nothing yet decided for the time to come.
    plugged_at: str | None = None
    # With shifts, its other routes in the old plan.
    earlier: Sequence["Van"] = ()
    later: Sequence["Van"] = ()

    def by_route(self) -> Iterator["Van"]:
        """One for each of its routes, in the order of time. Only this one has its `type`."""
        yield from self.earlier
        yield self
        for each in self.later:
            if self.rest is None or self.problem:
                yield replace(each, problem=self.problem)
                continue
            owed = (self.type or self.before).breaks
            starts = zip(self.before.breaks, each.route.breaks, strict=True)
            breaks = [start for rule, start in starts if any(rule is kept for kept in owed)]
            yield replace(each, rest=replace(self.rest, stops=each.route.stops, breaks=breaks))


def is_parked(vehicle: VehicleType) -> bool:
    """Whether the type stands for a vehicle that goes no further, and only holds its goods."""
    return bool(vehicle.start_at) and not vehicle.returns and vehicle.shift[0] == vehicle.shift[1]


def parked(van: Van, name: str, place: str, news: News, problem: str) -> Van:
    dimensions = dimensions_of(news.after)
    nothing = None if runs_on_fuel(van.before) else 0.0
    vehicle = VehicleType(
        name,
        start_at=place,
        returns=False,
        shift=(news.now, news.now),
        count=1,
        load_capacity=0.0 if dimensions == [UNNAMED] else dict.fromkeys(dimensions, 0.0),
        battery_kwh=nothing,
        consumption_kwh_per_km=nothing,
        can_swap=False,
        skills=(van.type or van.before).skills,
    )
    return replace(van, type=vehicle, rest=Route(name, [Stop(place, news.now)]), problem=problem)


def charging(stop: Stop) -> tuple[float, float]:
    """From when to when a checked stop charges; at no time if it does not."""
    if stop.charge_start_min is not None:
        return stop.charge_start_min, stop.charge_end_min or 0.0
    return (stop.start_min, stop.end_min or 0.0) if stop.kind == "charge" else (0.0, 0.0)


def vans_of(plan: Plan, news: News) -> Iterator[Van]:
    """One for each vehicle of the checked plan, and for each other in the yard with a report."""
    types = {vehicle.id: vehicle for vehicle in news.before.vehicle_types}
    unserved = {entry.id for entry in plan.unserved}
    holders = {c.on_board for c in news.before.customers if c.id in unserved}
    ready = prepared(news.before)
    states = _core.states_at(ready.model, ready.route_data(plan.routes), news.now)
    moves = moved_cables(news.charges.values())
    unplugged = {move.off.route for move in moves if move.to.start_min < news.now}
    pooled: Counter[str] = Counter()
    for indices in routes_by_vehicle(plan):
        name, report = plan.routes[indices[0]].vehicle_type, news.reports.get(indices[0], Report())
        van = _at_present(types[name], [(i, plan.routes[i]) for i in indices], news.now)
        if van.index is None:
            van = _Cut(van, news, report, None).in_the_yard()
        else:
            van = _Cut(van, news, report, states[van.index]).result(has_leftovers=name in holders)
        if van.rest and van.type is None and van.before.shifts:
            # Those that have a type of their own have left gaps in the numbers.
            van = replace(van, rest=replace(van.rest, vehicle=pooled[name]))
            pooled[name] += 1
        yield replace(van, plugged_at=None) if van.index in unplugged else van
    for key, report in news.reports.items():
        if isinstance(key, str):
            yield _Cut(Van(None, types[key], Route(key, ())), news, report, None).in_the_yard()


def _at_present(vehicle: VehicleType, routes: Sequence[tuple[int, Route]], now: float) -> Van:
    """A vehicle past the routes from which it has come home for a further shift."""
    earlier: list[Van] = []
    for index, route in routes:
        ahead = routes[len(earlier) + 1 :]
        if route.stops[-1].start_min >= now or not (ahead or shifts_after(vehicle, route, now)):
            later = [Van(i, vehicle, each) for i, each in ahead]
            return Van(index, vehicle, route, earlier=earlier, later=later)
        earlier.append(Van(index, vehicle, route, done=route.stops))
        vehicle = home_from(vehicle, route, shifts_after(vehicle, route, -math.inf))
    return Van(None, vehicle, Route(vehicle.id, (), vehicle=route.vehicle), earlier=earlier)


class _Cut:
    def __init__(self, van: Van, news: News, report: Report, state: "State | None") -> None:
        self.state = state
        self.van, self.news, self.report, self.now = van, news, report, news.now
        self.vehicle, self.stops = van.before, van.route.stops

    def result(self, *, has_leftovers: bool) -> Van:
        van, stops, now = self.van, self.stops, self.now
        if is_parked(self.vehicle):
            standing = Route(self.vehicle.id, stops[:1])
            return replace(van, done=stops, type=self.vehicle, rest=standing)
        if self.vehicle.start_at is None and stops[0].start_min >= now:
            return self.in_the_yard()
        if (state := self.state) is None:
            if self.report != Report():
                ended = f"route {(van.index or 0) + 1} ended at {clock(stops[-1].end_min or 0.0)}"
                warn(f"{ended}, so what its vehicle reports changes nothing")
            if has_leftovers and not any(stop.kind == "depot" for stop in stops):
                return self.stopped(stops, "has ended its route")
            return replace(van, done=stops)

        at = state["stop"]
        reached = at + state["has_begun"]
        if self.report.broken_down:
            done = [*stops[: reached - 1], self.broken_off(stops[reached - 1])]
            return self.stopped(done, f"broke down at {clock(now)}")
        level = self.report.level_kwh
        level = None if level is None else level - state["ahead_kwh"]
        if level is not None and level < -_ROUNDING:
            short = f"{amount(-level)} kWh too little to reach {shown(stops[at].id)}"
            return self.stopped(
                stops[:at], f"has {amount(self.report.level_kwh or 0)} kWh, {short}"
            )
        if self.vehicle.returns and at == len(stops) - 1:
            return self.homeward(level)
        return self.under_way(state, level)

    def in_the_yard(self) -> Van:
        van, stops = self.unplanned()
        report, shifts = self.report, shifts_of(self.vehicle)
        if report.broken_down:
            return replace(van, problem=f"broke down at {clock(self.now)}", plugged_at=None)
        if not (van.done or van.earlier) and report == Report():
            return replace(van, rest=van.route)

        level = self.vehicle.initial_kwh
        earliest = max(self.now, next((a for a, b in shifts if b >= self.now), self.now))
        for charge in van.done:
            level, earliest = charge.departure_kwh, max(earliest, charge.charge_end_min or 0.0)
        if report.delay_min:
            earliest = (stops[0].start_min if stops else earliest) + report.delay_min
        if earliest > (latest := shifts[-1][1]) + _ROUNDING:
            return replace(van, problem=_too_late(earliest, latest), plugged_at=None)
        level = level if report.level_kwh is None else report.level_kwh
        own = from_then(self.own_type(level), earliest)
        rest = Route(own.id, stops, breaks=van.route.breaks, vehicle=0 if own.shifts else None)
        return replace(van, type=own, rest=rest if stops else None)

    def unplanned(self) -> tuple[Van, Sequence[Stop]]:
        """The van with what is settled of its charge in the yard, and its stops without that."""
        charge = self.news.charges.get((self.van.index, 0))
        if charge is None or charge.start_min >= self.now:
            return self.van, self.stops
        first, charger = self.stops[0], charge.charger
        # To finish it would fix the whole night, or make the van take a second plug for more.
        is_open = first.max_kw_steps or is_unattended(charger, self.now) or self.news.has_orders
        done, left = first, Stop(first.id, first.start_min)
        if self.is_disturbed(0):
            done = self.broken_off(first)
        elif is_open and not charger.setup_min and charge.end_min > self.now:
            done = self.broken_off(first)
            kwh = (first.added_kwh or 0.0) - (done.added_kwh or 0.0)
            left = replace(first, added_kwh=kwh, charge_start_min=self.now)
        is_free = charging(done)[1] <= self.now and not self.loses_its_plug(0)
        van = replace(self.van, done=[done], plugged_at=charger.id if is_free else None)
        return van, [left, *self.stops[1:]]

    def homeward(self, level: float | None) -> Van:
        """With later shifts, a route of one stop keeps it from charging before it is back."""
        van, last = replace(self.van, done=self.stops), self.stops[-1]
        if not (later := shifts_after(self.vehicle, van.route, self.now)):
            return van
        back = last.start_min + self.report.delay_min
        own = self.own_type(last.departure_kwh if level is None else level)
        own = replace(own, end_kwh=min(own.end_kwh, own.initial_kwh or 0.0))
        own = on_the_road(own, last.id, (back, back), later)
        rest = Route(own.id, [Stop(last.id, back)], vehicle=0 if own.shifts else None)
        return replace(van, type=own, rest=rest)

    def under_way(self, state: "State", level: float | None) -> Van:
        """`level` is the reported one, on arrival."""
        at, has_begun = state["stop"], state["has_begun"]
        stop, vehicle, out = self.stops[at], self.vehicle, self.stops[0].start_min
        is_disturbed = at > 0 and self.is_disturbed(at)
        if is_disturbed and not has_begun and stop.kind != "depot":
            # It gets there, and the search decides what it does.
            done, ready = self.stops[:at], max(stop.arrival_min or 0.0, self.now)
            level = stop.arrival_kwh if level is None else level
        else:
            stop = self.broken_off(stop) if is_disturbed else stop
            done, ready = [*self.stops[:at], stop], stop.end_min or 0.0
            level = stop.departure_kwh if level is None or stop.kind == "swap" else level

        later = shifts_after(vehicle, self.van.route, self.now)
        ready, breaks = self.after_breaks(ready, later[0][0] if later else math.inf)
        _, closes = shifts_of(vehicle)[shift_at(vehicle, out)]
        latest = min(closes, out + vehicle.max_duration_min)
        if ready > latest + 10 * _ROUNDING:
            return self.stopped(done, _too_late(ready, latest))
        own = replace(self.own_type(level), breaks=[rule for rule, _ in breaks])
        if later:
            refuse_route_limits(vehicle)
            closes = latest
        else:
            served = state["served"] + (0 < at < len(done) and stop.kind == "customer")
            own = replace(
                own,
                max_duration_min=max(vehicle.max_duration_min - (ready - out), 0.0),
                max_km=max(vehicle.max_km - state["km"], 0.0),
                max_stops=vehicle.max_stops and vehicle.max_stops - served,
            )
        own = on_the_road(own, stop.id, (ready, max(closes, ready)), later)
        if (is_disturbed and stop.kind in ("charge", "swap")) or at == len(self.stops) - 1:
            # It may refill or end its route where it stands, though it came below its reserve.
            own = replace(own, reserve_kwh=min(own.reserve_kwh, own.initial_kwh or 0.0))
        stops = [Stop(stop.id, ready), *self.stops[len(done) :]]
        starts = [start for _, start in breaks]
        rest = Route(own.id, stops, breaks=starts, vehicle=0 if own.shifts else None)
        return replace(self.van, done=done, type=own, rest=rest)

    def stopped(self, done: Sequence[Stop], problem: str) -> Van:
        return parked(replace(self.van, done=done), self.name(), done[-1].id, self.news, problem)

    def name(self) -> str:
        """A type that is one vehicle keeps its id."""
        if self.vehicle.count == 1 or self.vehicle.start_at:
            return self.vehicle.id
        number = self.van.index if self.van.route.vehicle is None else self.van.route.vehicle
        name = f"{self.vehicle.id}#{(number or 0) + 1}"
        while name in prepared(self.news.before).types:
            name += "'"
        return name

    def own_type(self, level: float | None) -> VehicleType:
        vehicle, name, reserve = self.vehicle, self.name(), self.report.reserve_kwh
        return replace(
            vehicle,
            id=name,
            count=1,
            skills=vehicle.skills if name == vehicle.id else (*vehicle.skills, vehicle.id),
            pack=pack_of(vehicle) if name != vehicle.id and self.takes_a_kind() else vehicle.pack,
            # A legal plan may pass either end by the checker's tolerance.
            initial_kwh=level and min(max(level, 0.0), battery_of(vehicle)),
            reserve_kwh=vehicle.reserve_kwh if reserve is None else reserve,
        )

    def takes_a_kind(self) -> bool:
        """Whether a station knows its packs by name, so that they must outlive its id."""
        kind, stations = pack_of(self.vehicle), self.news.before.stations
        stocks = (packs_of(station) for station in stations if isinstance(station, SwapStation))
        return swaps(self.vehicle) and any(kind in packs for packs in stocks)

    def is_disturbed(self, at: int) -> bool:
        """Whether the news bear on what it does at the stop."""
        if not refills(stop := self.stops[at]):
            return stop.id in self.news.cancelled or stop.id in self.news.changed
        return self.report != Report() or self.loses_its_plug(at)

    def loses_its_plug(self, at: int) -> bool:
        stop, charge = self.stops[at], self.news.charges.get((self.van.index, at))
        name = charge.charger.id if charge else stop.id
        plugs = next(s.capacity for s in self.news.after.stations if s.id == name)
        return plugs is not None and (stop.plug or 1) > plugs

    def broken_off(self, stop: Stop) -> Stop:
        """With its charge, if it has one that is not over, ending now."""
        start, end = charging(stop)
        if end <= self.now or self.state is None:
            return stop
        kwh = self.state["charged_kwh"]
        stop = replace(stop, added_kwh=kwh, departure_kwh=(stop.arrival_kwh or 0.0) + kwh)
        if stop.charge_start_min is None:
            return replace(stop, end_min=self.now)
        depot = next(depot for depot in self.news.before.depots if depot.id == stop.id)
        loaded = stop.start_min + depot.reload_min
        stop = replace(stop, end_min=max(loaded, self.now), charge_end_min=self.now)
        if start < self.now:
            return stop
        return replace(stop, added_kwh=None, charge_start_min=None, charge_end_min=None)

    def after_breaks(
        self, ready: float, next_shift: float
    ) -> tuple[float, list[tuple[Break, float | None]]]:
        """When it can go on, after its delay, and the breaks to come with their planned starts."""
        out, delay = self.stops[0].start_min, self.report.delay_min
        starts = self.van.route.breaks
        breaks = list(enumerate(zip(self.vehicle.breaks, starts, strict=True)))
        over = {n for n, (rule, start) in breaks if start is None and rule.window[1] <= out}
        for start, number in sorted((s, n) for n, s in enumerate(starts) if s is not None):
            rule = self.vehicle.breaks[number]
            if start < ready - _ROUNDING or rule.window[1] <= ready + 10 * _ROUNDING:
                ready = max(ready, start + rule.duration_min)
                over.add(number)
        ready += delay
        for number, (rule, _) in sorted(breaks, key=lambda each: each[1][0].window[1]):
            # The driver is still owed a break whose window the delay has passed.
            if delay and number not in over and rule.window[1] <= ready:
                ready += rule.duration_min
                over.add(number)
        return ready, [
            (rule, None if number in over else start)
            for number, (rule, start) in breaks
            # One that has been taken may be due again on the next route.
            if number not in over or rule.window[1] > next_shift
        ]


def _too_late(ready: float, latest: float) -> str:
    return f"can go on at {clock(ready)}, but its day must end by {clock(latest)}"
