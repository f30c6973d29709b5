"""Joins a plan with shifts and its replan into one plan for the first instance.

It goes by the documented names and rules, and shares no code with `replan`. Routes have no breaks.
"""

import math
from collections import defaultdict
from dataclasses import replace

import evrp_heri as ev
from evrp_heri._model.amounts import is_nothing
from evrp_heri._model.instance import quietly_replaced
from evrp_heri._model.vehicles import pack_of

_Stops = list[ev.Stop]


class TwoChargesError(Exception):
    """A vehicle has charges before one route that no single stop can say."""


def joined(instance: ev.Instance, plan: ev.Plan, now: float, new: ev.Replanned) -> ev.Verdict:
    """With a type for each vehicle. `plan` is checked."""
    types = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
    levels = {vehicle.id: vehicle.initial_kwh for vehicle in new.instance.vehicle_types}
    before, after = _by_vehicle(plan), _by_vehicle(new.plan)
    fleet: list[tuple[ev.VehicleType, list[_Stops]]] = []
    for (name, number), routes in before.items():
        first, vehicle = routes[0][0], types[name]
        begins = first.start_min if first.charge_start_min is None else first.charge_start_min
        if begins >= now and first.kind != "start":
            continue
        own = name if vehicle.count == 1 or vehicle.start_at else f"{name}#{number + 1}"
        ahead = next((after.pop(key) for key in list(after) if key[0] == own), [])
        fleet.append((vehicle, _continued(routes, ahead, now, levels.get(own))))
    fleet += [(types[name], routes) for (name, _), routes in after.items()]
    for vehicle in instance.vehicle_types:
        assert sum(kind is vehicle for kind, _ in fleet) <= (vehicle.count or math.inf)

    own_types = [
        replace(v, id=str(n), skills=(v.id, *v.skills), count=1, pack=v.battery_kwh and pack_of(v))
        for n, (v, _) in enumerate(fleet)
    ]
    carriers = {vehicle.id: str(n) for n, (vehicle, _) in enumerate(fleet)}
    customers = [
        replace(c, on_board=carriers.get(c.on_board), release_min=c.release_min * has_goods)
        for c in instance.customers
        for has_goods in [not is_nothing(c.demand)]
    ]
    # Two charges that are joined by a pause hold their plug in between.
    stations = [replace(s, capacity=None) if s.kind == "charge" else s for s in instance.stations]
    week = quietly_replaced(
        instance,
        vehicle_types=own_types,
        customers=customers,
        stations=stations,
        charging="partial",
    )
    routes = [ev.Route(str(n), stops) for n, (_, own) in enumerate(fleet) for stops in own]
    return ev.check(week, ev.Plan(routes, new.plan.unserved))


def _by_vehicle(plan: ev.Plan) -> dict[tuple[str, int], list[_Stops]]:
    found = defaultdict(list)
    for index, route in sorted(enumerate(plan.routes), key=lambda each: each[1].stops[0].start_min):
        number = index if route.vehicle is None else route.vehicle
        found[route.vehicle_type, number].append(list(route.stops))
    return found


def _continued(old: list[_Stops], new: list[_Stops], now: float, level: float) -> list[_Stops]:
    done = [stops for stops in old if stops[-1].end_min < now]
    if len(done) == len(old):
        return done + new
    present = old[len(done)]
    first = present[0]
    if first.start_min < now or first.kind == "start":
        last = next(at for at, stop in enumerate(present) if stop.end_min >= now)
        ahead = new[0][1:] if last + 1 < len(present) else []
        return [*done, present[: last + 1] + ahead, *new[1:]]
    if new and first.charge_start_min is not None and first.charge_start_min < now:
        new[0][0] = _one_charge(first, level - first.arrival_kwh, new[0][0], now)
    return done + new


def _one_charge(old: ev.Stop, kept_kwh: float, new: ev.Stop, now: float) -> ev.Stop:
    stop = replace(old, start_min=new.start_min, added_kwh=kept_kwh + (new.added_kwh or 0))
    if new.charge_start_min is None:
        return stop
    cut, again = (
        old.charge_end_min if kept_kwh > old.added_kwh - 1e-9 else now,
        new.charge_start_min,
    )
    if new.charger != old.charger or again < cut:
        raise TwoChargesError
    before, after = (s.max_kw_steps or [(0, s.max_kw or math.inf)] for s in (old, new))
    steps = {minute: kw for minute, kw in before if minute < cut} | {cut: 0}
    steps |= {max(minute, again): kw for minute, kw in after}
    return replace(stop, max_kw=None, max_kw_steps=sorted(steps.items()))
