"""Joins the pieces of a day that was replanned several times into one plan for the first instance.

It cuts routes by the documented rule, and shares no code with `replan`.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace

import evrp_heri as ev
from evrp_heri._model.amounts import is_nothing
from evrp_heri._model.instance import quietly_replaced
from evrp_heri._model.vehicles import pack_of


@dataclass
class _Van:
    type: ev.VehicleType
    # What it has done before the first stop of its present route.
    stops: list[ev.Stop] = field(default_factory=list)
    # The starts of those taken, by their place among the breaks of its type.
    breaks: dict[int, float] = field(default_factory=dict)

    def continued(self, stops: list[ev.Stop]) -> list[ev.Stop]:
        return [*self.stops, *stops[1:]] if self.stops else stops

    def note_breaks(self, route: ev.Route, instance: ev.Instance, before: float) -> None:
        rules = next(v.breaks for v in instance.vehicle_types if v.id == route.vehicle_type)
        for rule, start in zip(rules, route.breaks, strict=True):
            if start is not None and start < before:
                same = (n for n, each in enumerate(self.type.breaks) if _is_owed_as(each, rule))
                self.breaks[next(n for n in same if n not in self.breaks)] = start


def _is_owed_as(given: ev.Break, rule: ev.Break) -> bool:
    """One by hours worked gets a fixed window once the van has left."""
    if given.after_min is None or rule.after_min is not None:
        return given == rule
    widths = (closes - opens for opens, closes in (given.after_min, rule.window))
    return given.duration_min == rule.duration_min and math.isclose(*widths, abs_tol=1e-6)


class Day:
    """Follows one plan after another."""

    def __init__(self, instance: ev.Instance, plan: ev.Plan) -> None:
        self._first, self.instance, self.plan = instance, instance, plan
        self._types = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
        self._vans = [_Van(self._types[route.vehicle_type]) for route in plan.routes]
        self._finished: list[_Van] = []
        # By charger, when a van that stood plugged in there was planned anew.
        self._resumed: defaultdict[str, list[float]] = defaultdict(list)
        self._has_cut_charges = False

    def follow(self, now: float, new: ev.Replanned) -> None:
        successors = {v.old_route: v.vehicle_type for v in new.vehicles}
        under_way = {}
        for index, (van, route) in enumerate(zip(self._vans, self.plan.routes, strict=True)):
            first = route.stops[0]
            if index not in successors:
                self._finish(van, route)
            elif first.kind == "start" or first.start_min < now:
                last = next(i for i, stop in enumerate(route.stops) if stop.end_min >= now)
                van.stops = van.continued(list(route.stops[: last + 1]))
                kind = next(v for v in new.instance.vehicle_types if v.id == successors[index])
                van.note_breaks(route, self.instance, before=kind.shift[0] - 1e-7)
                under_way[kind.id] = van
            elif first.charge_start_min is not None and first.charge_start_min < now:
                kind = next(v for v in new.instance.vehicle_types if v.id == successors[index])
                self._charge_in_the_yard(van, first, kind, now)
        self._vans = [
            under_way.get(route.vehicle_type) or _Van(self._types[route.vehicle_type])
            for route in new.plan.routes
        ]
        self.instance, self.plan = new.instance, new.plan

    def _finish(self, van: _Van, route: ev.Route) -> None:
        van.note_breaks(route, self.instance, before=math.inf)
        van.stops = van.continued(list(route.stops))
        self._finished.append(van)

    def _charge_in_the_yard(
        self, van: _Van, stop: ev.Stop, kind: ev.VehicleType, now: float
    ) -> None:
        """A route has one charge before it leaves, so an earlier one gets a route of its own."""
        idle = {"returns": False, "end_depot": None, "end_kwh": 0, "shift": None, "breaks": ()}
        name = next(depot.charger for depot in self._first.depots if depot.id == stop.id)
        charger = next(station for station in self._first.stations if station.id == name)
        self._resumed[name].append(now)
        is_cut = (stop.max_kw_steps or charger.window[1] < now) and not charger.setup_min
        if is_cut and stop.charge_end_min > now:
            # The checker refuses an amount that has not flowed by then.
            stop = replace(stop, added_kwh=kind.initial_kwh - stop.arrival_kwh, start_min=now)
            self._has_cut_charges = True
        self._finished.append(_Van(replace(van.type, **idle), [stop]))
        level = min(stop.arrival_kwh + stop.added_kwh, van.type.battery_kwh)
        self._types[kind.id] = replace(van.type, initial_kwh=level)

    def whole(self) -> ev.Verdict:
        """With a type for each van. The last plan is driven to its end."""
        for van, route in zip(self._vans, self.plan.routes, strict=True):
            self._finish(van, route)
        types, routes = [], []
        for number, van in enumerate(self._finished):
            skills = (van.type.id, *van.type.skills)
            pack = van.type.battery_kwh and pack_of(van.type)
            own = {"id": f"van {number}", "skills": skills, "pack": pack or None, "count": 1}
            types.append(replace(van.type, **own))
            breaks = [van.breaks.get(n) for n in range(len(van.type.breaks))]
            routes.append(ev.Route(f"van {number}", van.stops, breaks=breaks))
        used = [van.type.id for van in self._finished if van.type.shift]
        assert all(v.count is None or used.count(v.id) <= v.count for v in self._types.values())
        # A call with nothing to bring may go to any van on the road once it has been released.
        customers = [
            replace(c, release_min=0) if is_nothing(c.demand) else c for c in self._first.customers
        ]
        stations = [
            replace(s, window=None, windows=[s.window, *((t, t) for t in self._resumed[s.id])])
            for s in self._first.stations
        ]
        day = quietly_replaced(
            self._first,
            vehicle_types=types or self._first.vehicle_types,
            customers=customers,
            stations=stations,
            charging="partial" if self._has_cut_charges else self._first.charging,
        )
        return ev.check(day, ev.Plan(routes, self.plan.unserved))
