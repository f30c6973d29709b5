"""Vehicles on the road whose routes no longer hold: who works overtime, and who is stranded."""

import math
from collections.abc import Sequence
from dataclasses import replace

from evrp_heri._errors import UndrivableError
from evrp_heri._model.instance import Instance, dimensions_of, quietly_replaced
from evrp_heri._model.plan import Plan, refills
from evrp_heri._model.resumed import stand_ins
from evrp_heri._model.vehicles import VehicleType, shifts_of
from evrp_heri._solver.plan_charging import plan_charging
from evrp_heri._solver.replan.cut import Cutter, too_late
from evrp_heri._solver.replan.goods import with_dead_weight
from evrp_heri._solver.replan.news import News
from evrp_heri._solver.replan.rest import Rest, rest_of_the_day
from evrp_heri._solver.replan.shifts import ending_at, latest_end
from evrp_heri._solver.replan.van import TOLERANCE, Van
from evrp_heri._solver.run import Run

# Of the time that is left, for finding out who is stranded.
_HOMEWARD_SHARE = 0.25
# An hour's price at which the quickest way home is the cheapest.
_HURRY = 1e6


def drivable_rest(news: News, run: Run) -> Rest:
    """One in which every vehicle on the road has a way home, or is parked where it is."""
    vans = list(Cutter(news).vans())
    rest = rest_of_the_day(news, vans)
    routes, violations = rest.verdict.plan.routes, rest.verdict.violations
    failing = {routes[each.route].vehicle_type for each in violations if each.route is not None}
    crowded = {each.id for each in violations if each.route is None}
    stations = {r.vehicle_type: {s.id for s in r.stops if refills(s)} for r in reversed(routes)}
    failing.update(name for name, own in stations.items() if own & crowded)
    if not (suspects := {v.name for v in vans if v.due is not None and v.name in failing}):
        return rest
    if any(van.allowance_min for van in vans if van.name in suspects):
        vans = [_with_overtime(van) if van.name in suspects else van for van in vans]
        rest = rest_of_the_day(news, vans)

    laden = with_dead_weight(rest.instance, {c.id for c in rest.instance.customers})
    types = [
        replace(vehicle, shifts=vehicle.shifts and vehicle.shifts[:1])
        for vehicle in laden.vehicle_types
        # Another may need the same plug to get home.
        if vehicle.id in suspects or (vehicle.start_at and stations.get(vehicle.id))
    ]
    refusals = _ways_home(laden, types, run)[1].items()
    reasons = {name: why for name, (code, why) in refusals if name in suspects or code == "station"}
    if not reasons:
        return rest
    late = [replace(ending_at(v, math.inf), cost_per_hour=_HURRY) for v in types if v.id in reasons]
    ends, _ = _ways_home(laden, late, run)
    daring = [replace(v, reserve_kwh=0.0) for v in types if v.id in reasons and v.id not in ends]
    for name in _ways_home(laden, daring, run)[0]:
        reasons[name] += "; a lower reserve_kwh would let it go on"

    def helped(van: Van) -> Van:
        if van.name not in reasons or not (van.type and van.type.start_at and van.due is not None):
            return van
        problem = f"is stranded: {reasons[van.name]}"
        if (end := ends.get(van.name, 0.0)) > latest_end(van.type, shifts_of(van.type)[0][0]):
            if van.type.shifts:
                # It goes straight home all the same, rather than lose its later shifts.
                return replace(van, type=ending_at(van.type, end + TOLERANCE))
            advice = f"an overtime_min of {math.ceil(end - van.due)} would get it home"
            problem = f"{too_late(van.type.shift[0], van.due)}; {advice}"
        return van.parked(van.type.start_at, news.now, dimensions_of(laden), problem)

    return rest_of_the_day(news, list(map(helped, vans)))


def _with_overtime(van: Van) -> Van:
    """All that it may work, short of its next shift."""
    if van.type is None or van.due is None:
        return van
    (ready, _), *later = shifts_of(van.type)
    end = min([van.due + van.allowance_min, *(opens for opens, _ in later)])
    return replace(van, type=ending_at(van.type, max(end, latest_end(van.type, ready))))


def without_unused_overtime(instance: Instance, plan: Plan) -> Instance:
    """So that no later edit counts on more than this checked plan takes."""
    past = instance.resumed
    dues = {v.id: v.due_min for v in (past.vehicles if past else ()) if v.due_min is not None}
    if not (past and dues):
        return instance
    ends = {r.vehicle_type: r.stops[-1].end_min for r in plan.routes if r.stops[0].kind == "start"}
    ends = {name: max(due, ends.get(name) or 0.0) for name, due in dues.items()}
    types = [ending_at(v, end) if (end := ends.get(v.id)) else v for v in instance.vehicle_types]
    tracked = [
        replace(v, due_min=None) if ends.get(v.id) == v.due_min else v for v in past.vehicles
    ]
    return quietly_replaced(instance, vehicle_types=types, resumed=replace(past, vehicles=tracked))


def _ways_home(
    day: Instance, vehicles: Sequence[VehicleType], run: Run
) -> tuple[dict[str, float], dict[str, tuple[str, str]]]:
    """When each vehicle would be home with no customer on the way, or why not: a code and words."""
    if not vehicles:
        return {}, {}
    names, starts = [v.id for v in vehicles], {v.start_at for v in vehicles}
    others = stand_ins(day.depots, day.vehicle_types) - starts
    alone = quietly_replaced(
        day,
        vehicle_types=vehicles,
        depots=[depot for depot in day.depots if depot.id not in others],
        customers=[
            replace(c, on_board=None, deliver_to=None) for c in day.customers if c.id in starts
        ],
        resumed=None,
    )
    try:
        routes = plan_charging(
            alone,
            [{"vehicle_type": name, "customers": []} for name in names],
            time_limit=run.share_of_the_rest(_HOMEWARD_SHARE),
            max_iterations=len(names),
            threads=1,
        ).plan.routes
    except UndrivableError as error:
        able = [vehicle for index, vehicle in enumerate(vehicles) if index not in error.codes]
        ends, refusals = _ways_home(day, able, run)
        for index, code in error.codes.items():
            if code != "stopped":
                name = names[index]
                refusals[name] = code, error.reasons[index].removeprefix(f"{name}: ")
        return ends, refusals
    return {route.vehicle_type: route.stops[-1].end_min or 0.0 for route in routes}, {}
