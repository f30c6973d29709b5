"""A plan as VROOM's reply."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from evrp_heri._model.amounts import total
from evrp_heri._model.plan import Plan, Route
from evrp_heri._model.vehicles import wages_for
from evrp_heri._report.view.roads import bends_of
from evrp_heri._vroom.steps import Steps, amount_list, described, task_fields
from evrp_heri._vroom.timing import Timed
from evrp_heri.formats._vroom.document import Costs
from evrp_heri.formats._vroom.items import ANYWHERE, Fields

_SUMS = ("cost", "setup", "service", "duration", "waiting_time", "priority", "distance")


def reply_to(timed: Timed, plan: Plan, *, geometry: bool) -> Fields:
    """The plan is a checked one of `timed.instance`."""
    numbers = {vehicle.id: number for number, vehicle in enumerate(timed.instance.vehicle_types)}
    ordered = sorted(plan.routes, key=lambda route: numbers[route.vehicle_type])
    routes = [_route(timed, route, numbers[route.vehicle_type]) for route in ordered]
    if geometry:
        for fields, line in zip(routes, _lines(timed, ordered), strict=True):
            fields["geometry"] = line
    summary: Fields = {name: sum(route[name] for route in routes) for name in _SUMS}
    summary |= {"routes": len(routes), "unassigned": len(plan.unserved), "violations": []}
    summary |= _goods(timed, ordered)
    absent = [] if timed.request.tells_distances else ["distance"]
    absent += [] if timed.request.dimensions else ["load", "delivery", "amount", "pickup"]
    for part in (summary, *routes, *(step for route in routes for step in route["steps"])):
        for name in absent:
            part.pop(name, None)
    unassigned = [task_fields(timed, entry.id) for entry in plan.unserved]
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


def _route(timed: Timed, route: Route, number: int) -> Fields:
    theirs, steps = timed.request.document.vehicles[number], Steps(timed, route, number).listed()
    fields: Fields = {"vehicle": theirs.id, **described(theirs), **_goods(timed, [route])}
    fields |= {n: sum(step[n] for step in steps) for n in ("setup", "service", "waiting_time")}
    fields |= {name: steps[-1][name] for name in ("duration", "distance")}
    fields["priority"] = sum(
        timed.customers[s.id].priority for s in route.stops if s.id in timed.tasks
    )
    fields["cost"] = _cost(timed, route, number, fields)
    return fields | {"steps": steps, "violations": []}


def _cost(timed: Timed, route: Route, number: int, sums: Fields) -> int:
    """By VROOM's rule, and what the stations are paid."""
    own, theirs = timed.instance.vehicle_types[number], timed.request.document.vehicles[number]
    if own.id in timed.request.paid_by_fleet:
        return max(round(route.cost), 0)
    costs, minutes = theirs.costs or Costs(), route.stops[-1].end_min - route.stops[0].start_min
    travel = costs.per_hour * sums["duration"] / 3600 + costs.per_km * sums["distance"] / 1000
    if (table := timed.request.costs.get(theirs.profile)) is not None:
        legs = (leg for leg in pairwise(stop.id for stop in route.stops) if ANYWHERE not in leg)
        travel = sum(float(table[timed.index[a], timed.index[b]]) for a, b in legs)
    resting = sum(rest.service for rest in theirs.breaks)
    working = sum(
        timed.tasks[s.id][1].times(theirs.type)[1] for s in route.stops if s.id in timed.tasks
    )
    tasks = costs.per_task_hour * (sums["setup"] + working + resting) / 3600
    energy = route.cost - own.fixed_cost - own.cost_per_km * route.distance_km
    energy -= wages_for(own, minutes)
    return max(round(costs.fixed + energy) + math.floor(travel + 0.5) + int(tasks + 1e-9), 0)


def _goods(timed: Timed, routes: Sequence[Route]) -> Fields:
    served = [timed.customers[s.id] for route in routes for s in route.stops if s.id in timed.tasks]
    delivered = [*(c.demand for c in served), *(c.pickup for c in served if c.deliver_to)]
    delivery = amount_list(timed, total(delivered))
    pickup = amount_list(timed, total([customer.pickup for customer in served]))
    return {"delivery": delivery, "amount": delivery, "pickup": pickup}


def _lines(timed: Timed, routes: Sequence[Route]) -> Iterator[str]:
    """Along the roads where a map or a server has them, and otherwise straight."""
    profiles = {vehicle.id: vehicle.profile for vehicle in timed.request.instance.vehicle_types}
    ways = [
        (
            profiles[route.vehicle_type],
            [timed.places[timed.index[stop.id]] for stop in route.stops if stop.id != ANYWHERE],
        )
        for route in routes
    ]
    bends = bends_of(timed.request.instance, ways)
    for profile, places in ways:
        points = [(places[0].lon, places[0].lat)]
        for start, end in pairwise(places):
            points += [*bends.get((profile, start.id, end.id), ()), (end.lon, end.lat)]
        yield _polyline(np.array([point for point in points if point[0] is not None]))


def _polyline(points: np.ndarray) -> str:
    """Google's encoding, to five decimals and with the latitude first."""
    moves = np.diff(np.rint(1e5 * points[:, ::-1]).astype(int), axis=0, prepend=0)
    letters = []
    for move in moves.ravel().tolist():
        bits = ~(move << 1) if move < 0 else move << 1
        while bits >= 32:
            letters.append(chr(95 + bits % 32))
            bits >>= 5
        letters.append(chr(63 + bits))
    return "".join(letters)
