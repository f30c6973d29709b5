"""Cuts each route at the present moment, into what is done and a vehicle for what is left."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise, takewhile
from typing import TYPE_CHECKING

from evrp_heri import _core
from evrp_heri._errors import warn
from evrp_heri._model.cables import moved_cables
from evrp_heri._model.changes import EVERY_VEHICLE
from evrp_heri._model.instance import dimensions_of
from evrp_heri._model.packs import packs_of
from evrp_heri._model.places import Depot, SwapStation
from evrp_heri._model.plan import Route, Stop, refills
from evrp_heri._model.resumed import Tracked
from evrp_heri._model.vehicles import (
    VehicleType,
    battery_of,
    consumption_of,
    initial_kwh_of,
    is_parked,
    pack_of,
    runs_on_fuel,
    shift_at,
    shifts_of,
    swaps,
)
from evrp_heri._report.view.roads import leg_km
from evrp_heri._report.view.words import amount, clock
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.replan.breaks import Rested, not_before, rested
from evrp_heri._solver.replan.news import News, Report, VanKey
from evrp_heri._solver.replan.shifts import (
    Used,
    afresh,
    from_then,
    going_on,
    latest_end,
    routes_by_vehicle,
    shifts_after,
)
from evrp_heri._solver.replan.stops import (
    broken_off,
    charging,
    driving_min,
    over_by,
    passed,
    rest_of,
)
from evrp_heri._solver.replan.van import TOLERANCE, Van, trip_start
from evrp_heri._solver.replan.yard import is_unattended
from evrp_heri._validation import shown
from evrp_heri.formats._globe import is_near

if TYPE_CHECKING:
    from evrp_heri._core import State


class Cutter:
    def __init__(self, news: News) -> None:
        self.news, day, plan = news, news.before, news.plan
        ready = prepared(day)
        self.states = _core.states_at(ready.model, ready.route_data(plan.routes), news.now)
        self.dimensions, self.km = dimensions_of(news.after), leg_km(news.after)
        self.kinds = {k for s in day.stations if isinstance(s, SwapStation) for k in packs_of(s)}
        self.plugs = {station.id: station.capacity for station in news.after.stations}
        unserved = {entry.id for entry in plan.unserved}
        self.holders = {c.on_board for c in day.customers if c.id in unserved}
        self._names = {*news.tracked, *(vehicle.id for vehicle in news.after.vehicle_types)}

    def vans(self) -> Iterator[Van]:
        """One for each vehicle of the checked plan, and for each other that has a report."""
        plan, news = self.news.plan, self.news
        types = {vehicle.id: vehicle for vehicle in news.before.vehicle_types}
        moves = moved_cables(news.charges.values())
        unplugged = {move.off.route for move in moves if move.to.start_min < news.now}
        pooled: Counter[str] = Counter()
        for indices in routes_by_vehicle(plan):
            vehicle = types[plan.routes[indices[0]].vehicle_type]
            routes = ((i, plan.routes[i]) for i in indices)
            first, *later = (Van(i, vehicle, route, ahead=route.stops) for i, route in routes)
            van = self._cut(replace(first, later=later), indices[0])
            if van.rest and not van.name and vehicle.shifts:
                # Those that have a type of their own have left gaps in the numbers.
                van = replace(van, rest=replace(van.rest, vehicle=pooled[vehicle.id]))
                pooled[vehicle.id] += 1
            yield replace(van, plugged_at=None) if van.index in unplugged else van
        for key in (key for key in news.reports if isinstance(key, str)):
            if key in types and types[key].count != 0:
                van = self._cut(Van(None, types[key], Route(key, ())), key)
                yield from [van] * bool(van.name)

    def _cut(self, van: Van, key: VanKey) -> Van:
        overtime = self.news.overtime
        van = replace(van, allowance_min=overtime.get(key, overtime.get(EVERY_VEHICLE, 0.0)))
        return _Cut(self, van, van.before, self.news.reports.get(key, Report())).result()

    def named(self, van: Van) -> Van:
        """A type that is one vehicle keeps its id."""
        vehicle = van.before
        if van.name or vehicle.count == 1 or vehicle.start_at:
            return replace(van, name=van.name or vehicle.id)
        first = (van.index if van.route.vehicle is None else van.route.vehicle) or 0
        names = (f"{vehicle.id}#{number + 1}" for number in count(first))
        self._names.add(name := next(name for name in names if name not in self._names))
        return replace(van, name=name)


class _Cut:
    """`vehicle` is the van as it starts its present route."""

    def __init__(self, day: Cutter, van: Van, vehicle: VehicleType, report: Report) -> None:
        self.day, self.news, self.now = day, day.news, day.news.now
        self.van, self.vehicle, self.report, self.stops = van, vehicle, report, van.route.stops
        self.state: State | None = None if van.index is None else day.states[van.index]
        self.depot = vehicle.depot or self.news.before.depots[0].id
        self.out = self.stops[0].start_min if self.stops else math.inf
        tracked = self.news.tracked.get(vehicle.id) or Tracked(id=vehicle.id, of=vehicle.id)
        # What it is yet to use on the way to where an earlier cut has put it.
        there = self.out if vehicle.start_at else vehicle.back_min
        self.ahead_kwh = tracked.kwh_per_min * max(there - self.now, 0.0) * (not van.earlier)
        self.granted_from = tracked.due_min if vehicle.start_at else None

    def result(self) -> Van:
        stops, vehicle, position = self.stops, self.vehicle, self.report.position
        if is_parked(vehicle):
            place = position.id if position else stops[0].id
            van = replace(self.day.named(self.van), type=replace(vehicle, start_at=place), ahead=())
            return replace(van, rest=Route(vehicle.id, [Stop(place, self.out)]))
        at, has_begun = len(stops) - 1, not vehicle.returns
        if self.state:
            at, has_begun = self.state["stop"], self.state["has_begun"]
        served = (i + 1 for i, stop in enumerate(stops) if i and stop.id in self.news.done)
        reached = max([at + has_begun, *served])

        if vehicle.start_at is None and self.out >= self.now:
            opens, closes = shifts_of(vehicle)[shift_at(vehicle, self.out if stops else self.now)]
            has_left = reached > 1 or (position and not self.is_at(self.depot))
            if has_left and opens <= self.now <= closes and vehicle.count != 0:
                return self.as_reported(max(reached, 1))
            if position and has_left:
                warn(f"{shown(self.van.name or vehicle.id)} is off duty, so it stays at its depot")
            return self.in_the_yard()
        if vehicle.returns and at == len(stops) - 1 and self.is_at(stops[at].id):
            back = min(stops[at].start_min, self.now)
            return self.at_home(back, self.report.level_kwh, is_news=True)
        is_still_out = position and shift_at(vehicle, self.now) == shift_at(vehicle, self.out)
        if not self.state and (not is_still_out or self.is_at(stops[at].id)):
            return self.ended()
        is_bound_for_it = at == 0 and any(stop.id == stops[0].id for stop in stops[1:2])
        stays = has_begun and self.is_at(stops[at].id) and not is_bound_for_it
        gives_up = has_begun and at > 0 and stops[at].id in self.news.not_done
        if (position and not stays) or gives_up or reached > at + has_begun:
            return self.as_reported(reached)
        return self.as_planned(at, has_begun)

    def is_at(self, place: str) -> bool:
        position = self.report.position
        return position is not None and is_near(position, self.news.places[place])

    def ended(self) -> Van:
        last, stops = self.stops[-1], passed(self.stops, self.news)
        is_laden = self.vehicle.id in self.day.holders and trip_start(stops) == 0
        if not self.vehicle.returns and (is_laden or any(stop.kind is None for stop in stops)):
            return self.stopped(stops, last.id, last.departure_kwh, "has ended its route")
        return self.at_home(last.end_min or 0.0, None)

    def at_home(self, back: float, level: float | None, *, is_news: bool = False) -> Van:
        """Goes on with its next route, or with none. `level` is a reported one, on its return.

        If its return `is_news`, that has used up what it reports.
        """
        van, vehicle, report = self.day.named(self.van), self.vehicle, self.report
        *stops, last = passed(self.stops, self.news)
        end = replace(last, kind="depot", start_min=back, end_min=back)
        done = [*(stops or [last]), end] if vehicle.returns else [*stops, last]
        due = self.due() if is_news and back > self.due() + TOLERANCE else None
        over = Van(van.index, van.before, van.route, done=done, due=due)
        unused = Van(None, van.before, Route(vehicle.id, (), vehicle=van.route.vehicle))
        following, *later = van.later or [unused]
        own = replace(van, index=following.index, route=following.route, ahead=following.ahead)

        depot = self.news.places[last.id]
        ready = back + depot.reload_min if isinstance(depot, Depot) else math.inf
        home = replace(vehicle, start_at=None, initial_load=0.0, back_min=back, count=1)
        home = replace(home, initial_kwh=last.departure_kwh if level is None else level)
        shifts = shifts_after(vehicle, self.out, -math.inf)
        may_reload = vehicle.returns and last.id in vehicle.reload_depots
        if may_reload and max(ready, self.now) < self.due():
            # To go out again is to reload, so the route's limits and breaks go on counting.
            home = self.going_on(replace(home, depot=last.id, end_depot=None), done, last.id, ready)
            home = replace(home, breaks=self.after_breaks(back).owed)
            if not home.shifts:
                rests = [not_before(rule, ready) for rule in home.breaks]
                home = replace(home, shift=(ready, self.due()), leave_kwh=0.0, breaks=rests)
        elif shifts:
            home = replace(afresh(home), shifts=shifts)
        else:
            home = replace(home, count=0)
        if is_news:
            report = Report(reserve_kwh=report.reserve_kwh, broken_down=report.broken_down)
        own = replace(own, earlier=[*van.earlier, over], later=later)
        return _Cut(self.day, own, home, report).result()

    def in_the_yard(self) -> Van:
        van, stops = self.unplanned()
        report, vehicle, shifts = self.report, self.vehicle, shifts_of(self.vehicle)
        if not (van.done or van.earlier) and report._replace(position=None) == Report():
            return replace(van, rest=van.route)
        level, back = vehicle.initial_kwh, vehicle.back_min
        back += report.delay_min * (back > self.now)
        for charge in van.done:
            level, back = charge.departure_kwh, charge.charge_end_min or 0.0
        level = level if report.level_kwh is None else report.level_kwh - self.ahead_kwh
        own = self.own_type(van := self.day.named(van), level)
        rate = self.ahead_kwh and self.ahead_kwh / (back - self.now)
        van = replace(van, level_kwh=own.initial_kwh, kwh_per_min=rate)
        if report.broken_down:
            return replace(van, problem=f"broke down at {clock(self.now)}", plugged_at=None)

        earliest = next((max(a, self.now) for a, b in shifts if b >= self.now), self.now)
        if report.delay_min:
            earliest = (stops[0].start_min if stops else earliest) + report.delay_min
        earliest = max(earliest, back)
        if vehicle.count == 0 or earliest > shifts[-1][1] + TOLERANCE / 10:
            if van.earlier and report.delay_min:
                warn(f"{shown(van.name)} is done for the day, so its delay changes nothing")
            problem = too_late(earliest, shifts[-1][1]) if stops else ""
            return replace(van, problem=problem, plugged_at=None)
        own = replace(from_then(own, earliest), back_min=back if back > self.now else 0.0)
        van = replace(van, type=own)
        return replace(van, rest=van.driving(stops, van.route.breaks) if stops else None)

    def unplanned(self) -> tuple[Van, Sequence[Stop]]:
        """The van with what is settled of its charge in the yard, and its stops without that."""
        charge = self.news.charges.get((self.van.index, 0))
        if charge is None or charge.start_min >= self.now:
            return self.van, self.stops
        first, charger, changes = self.stops[0], charge.charger, self.news.changes
        # To finish it would fix the whole night, or make the van take a second plug for more.
        is_open = any([first.max_kw_steps, changes.add, changes.change, not self.news.finishes])
        is_open = (is_open or is_unattended(charger, self.now)) and not charger.setup_min
        done, left = first, Stop(first.id, first.start_min)
        if self.is_disturbed(0):
            done = self.broken_off(first)
        elif is_open and charge.end_min > self.now:
            done = self.broken_off(first)
            left = rest_of(first, done, self.now)
        is_free = charging(done)[1] <= self.now and not self.loses_its_plug(0)
        stops = [left, *self.stops[1:]]
        plug = charger.id if is_free else None
        return replace(self.van, done=[done], ahead=stops, plugged_at=plug), stops

    def as_planned(self, at: int, has_begun: bool) -> Van:
        assert self.state is not None
        stop, report, now = self.stops[at], self.report, self.now
        ahead_kwh = self.state["ahead_kwh"] + self.ahead_kwh
        level = None if report.level_kwh is None else report.level_kwh - ahead_kwh
        level_now = (stop.arrival_kwh or 0.0) + ahead_kwh + self.state["charged_kwh"]
        done, problem = passed(self.stops[: at + has_begun], self.news), ""
        if report.broken_down:
            done[-1], problem = self.broken_off(done[-1]), f"broke down at {clock(now)}"
        elif level is not None and level < -TOLERANCE:
            short = f"{amount(-level)} kWh too little to reach {shown(stop.id)}"
            problem = f"has {amount(level + ahead_kwh)} kWh, {short}"
        if problem:
            self.doubt_the_last_stop()
            return self.stopped(done, done[-1].id, level_now, problem)
        if self.vehicle.returns and at == len(self.stops) - 1:
            van = self.at_home(back := stop.start_min + report.delay_min, level, is_news=True)
            return replace(van, kwh_per_min=ahead_kwh / (back - now) if back > now else 0.0)

        is_disturbed, ready = at > 0 and self.is_disturbed(at), max(stop.arrival_min or 0.0, now)
        # A break that spans the moment would hold up what is left of the stop.
        is_rested = self.after_breaks(ready).ready <= max(stop.start_min, now)
        is_open, left = is_rested and not self.news.finishes, list[Stop]()
        if not has_begun and (is_open or (is_disturbed and stop.kind != "depot")):
            planned = stop.arrival_kwh
        else:
            if is_disturbed or (is_open and stop.kind == "charge" and self.can_resume(at)):
                whole, stop = stop, self.broken_off(stop)
                left = [] if is_disturbed else [rest_of(whole, stop, now)]
            done, ready, planned = [*done[:at], stop], stop.end_min or 0.0, stop.departure_kwh
            level = None if stop.kind == "swap" else level
        van = self.under_way(done, left, stop.id, ready, planned if level is None else level)
        rate = (level_now - (planned or 0.0)) / (ready - now) if ready > now + TOLERANCE else 0.0
        return replace(van, kwh_per_min=rate)

    def as_reported(self, reached: int) -> Van:
        """It is free to go from where it is, whatever the plan says of this moment."""
        now, position = self.now, self.report.position
        yard = Stop(self.depot, now, kind="depot", departure_kwh=initial_kwh_of(self.vehicle))
        done, self.out = passed(self.stops[:reached], self.news) or [yard], min(self.out, now)
        if position:
            # It has not come as far as the customers that it has yet to serve.
            last = max((i for i, stop in enumerate(done) if stop.kind == "customer"), default=0)
            done = [*done[: last + 1], *takewhile(lambda stop: stop.kind, done[last + 1 :])]
            self.doubt_the_last_stop()
        if self.state and len(done) == self.state["stop"] + 1:
            done[-1] = self.broken_off(done[-1])
        done = [over_by(stop, now) for stop in done]
        place, level = position.id if position else done[-1].id, self.report.level_kwh
        if level is None and consumption_of(self.vehicle):
            km = self.km(done[-1].id, place)
            level = (done[-1].departure_kwh or 0.0) - km * consumption_of(self.vehicle)
        level = done[-1].departure_kwh if level is None else level
        if self.report.broken_down:
            return self.stopped(done, place, level, f"broke down at {clock(now)}")
        return self.under_way(done, [], place, now, level)

    def doubt_the_last_stop(self) -> None:
        place = self.vehicle.start_at
        if self.news.finishes and self.now < self.out and place in self.news.past.served:
            advice = "if it is not, add it again under a new id"
            warn(f"an earlier replan took {shown(place)} as served; {advice}")

    def under_way(
        self,
        done: Sequence[Stop],
        left: Sequence[Stop],
        place: str,
        ready: float,
        level: float | None,
    ) -> Van:
        """`left` is the rest of a charge that it is in the middle of."""
        ready, rules, starts = self.after_breaks(ready, self.report.delay_min)
        van, due = self.behind(done), self.due()
        has_later_shifts = shifts_after(self.vehicle, self.out, ready)
        if ready > max(due + van.allowance_min, self.latest()) + TOLERANCE and not has_later_shifts:
            return self.stopped(done, place, level, too_late(ready, due))
        own = self.going_on(self.own_type(van, level), done, place, ready)
        own = replace(own, start_at=place, breaks=rules, back_min=0.0)
        if place in self.day.plugs or not van.ahead:
            # It may refill or end its route where it stands, though it came below its reserve.
            own = replace(own, reserve_kwh=min(own.reserve_kwh, own.initial_kwh or 0.0))
        van = replace(van, type=own, ahead=[*left, *van.ahead], level_kwh=own.initial_kwh, due=due)
        return replace(van, rest=van.driving([Stop(place, ready), *van.ahead], starts))

    def stopped(self, done: Sequence[Stop], place: str, level: float | None, problem: str) -> Van:
        van = self.behind(done)
        reported = self.report.level_kwh
        own = self.own_type(van, level if reported is None else reported)
        van = replace(van, type=own, level_kwh=own.initial_kwh)
        return van.parked(place, self.now, self.day.dimensions, problem)

    def behind(self, done: Sequence[Stop]) -> Van:
        """With these stops done. The customers of its trip that it has passed come first."""
        missed = [replace(s, kind="customer") for s in done[trip_start(done) :] if not s.kind]
        ahead = [*missed, *self.stops[len(done) :]]
        return replace(self.day.named(self.van), done=done, ahead=ahead)

    def latest(self) -> float:
        return latest_end(self.vehicle, self.out)

    def due(self) -> float:
        """The end of its day, without the overtime that it has been given."""
        return self.latest() if self.granted_from is None else self.granted_from

    def going_on(
        self, own: VehicleType, done: Sequence[Stop], place: str, ready: float
    ) -> VehicleType:
        way = pairwise([*(stop.id for stop in done if stop.kind), place])
        km = sum(self.km(a, b) for a, b in way if a != b and own.max_km < math.inf)
        # Nobody reports the time at the wheel, so that is the plan's.
        is_bound_for_next = any(stop.id == place for stop in self.stops[len(done) :][:1])
        reached = self.stops[: len(done) + is_bound_for_next]
        until = max([self.now, *(stop.arrival_min or 0.0 for stop in reached)])
        minutes = driving_min(self.van.route, self.van.before.breaks, until)
        stops = sum(stop.kind == "customer" for stop in done)
        return going_on(own, self.out, ready, Used(km, minutes, stops))

    def km(self, start: str, end: str) -> float:
        return self.day.km(self.news.places[start], self.news.places[end], self.vehicle.profile)

    def own_type(self, van: Van, level: float | None) -> VehicleType:
        vehicle, reserve = self.vehicle, self.report.reserve_kwh
        # A legal plan may pass either end by the checker's tolerance.
        level = min(max(battery_of(vehicle) if level is None else level, 0.0), battery_of(vehicle))
        is_renamed = van.name != vehicle.id
        # A station that knows its packs by name must still know them.
        takes_a_kind = is_renamed and swaps(vehicle) and pack_of(vehicle) in self.day.kinds
        return replace(
            vehicle,
            id=van.name,
            count=1,
            skills=(*vehicle.skills, vehicle.id) if is_renamed else vehicle.skills,
            pack=pack_of(vehicle) if takes_a_kind else vehicle.pack,
            initial_kwh=None if runs_on_fuel(vehicle) else level,
            reserve_kwh=vehicle.reserve_kwh if reserve is None else reserve,
        )

    def is_disturbed(self, at: int) -> bool:
        """Whether the news bear on what it does at the stop."""
        if not refills(stop := self.stops[at]):
            news = self.news
            return any(stop.id in ids for ids in (news.cancelled, news.changed, news.not_done))
        return self.report._replace(position=None) != Report() or self.loses_its_plug(at)

    def loses_its_plug(self, at: int) -> bool:
        stop, charge = self.stops[at], self.news.charges.get((self.van.index, at))
        plugs = self.day.plugs[charge.charger.id if charge else stop.id]
        return plugs is not None and (stop.plug or 1) > plugs

    def can_resume(self, at: int) -> bool:
        """Whether a charge that began now would go on just as this one does."""
        charge = self.news.charges[self.van.index, at]
        is_open = not (charge.charger.setup_min or is_unattended(charge.charger, self.now))
        return is_open and charge.end_min > self.now

    def broken_off(self, stop: Stop) -> Stop:
        kwh = self.state["charged_kwh"] if self.state else 0.0
        return broken_off(stop, self.news.places[stop.id], self.now, kwh)

    def after_breaks(self, ready: float, delay: float = 0.0) -> Rested:
        later = shifts_after(self.vehicle, self.out, self.now)
        rules, starts = self.van.before.breaks, self.van.route.breaks
        next_shift = later[0][0] if later else math.inf
        has_fixed = bool(self.vehicle.start_at) and self.vehicle.id in self.news.tracked
        return rested(rules, starts, (self.out, ready), delay, next_shift, has_fixed)


def too_late(ready: float, latest: float) -> str:
    return f"can go on at {clock(ready)}, but its day must end by {clock(latest)}"
