"""Tries every split and order of a few customers, with a few station stops on each route."""

import math
from collections.abc import Iterator
from itertools import pairwise

import evrp_heri as ev
from tests.support.brute_force.routes import leg_between, paths, ways_to_drive
from tests.support.cases import Json

# The station stops on a route, by the customers of the instance.
_MOST_STOPS = (0, 3, 3, 3, 2)

# By vehicle type and customers: a cost and its route.
_Routes = dict[tuple[str, frozenset[str]], tuple[float, ev.Route]]


def legal_plans(data: Json) -> list[ev.Verdict]:
    """The complete plans made of the cheapest route for each set of customers, cheapest first."""
    instance = ev.Instance.from_dict(data)
    routes: _Routes = {}
    for van in data["vehicle_types"]:
        _add_routes(data, instance, van, routes)
    plans = _plans(routes, [customer["id"] for customer in data["customers"]])
    verdicts = (ev.check(instance, plan) for plan in plans)
    return sorted((v for v in verdicts if v.is_legal and v.is_complete), key=lambda v: v.cost)


def _add_routes(data: Json, instance: ev.Instance, van: Json, routes: _Routes) -> None:
    everyone = {customer["id"] for customer in data["customers"]}
    most_stops = _MOST_STOPS[len(everyone)]
    for km, places in sorted(paths(data, van, most_stops), key=lambda path: path[0]):
        served = frozenset(everyone.intersection(place["id"] for place in places))
        key, others = (van["id"], served), [ev.Unserved(name) for name in everyone - served]
        least = van.get("fixed_cost", 0) + km * van.get("cost_per_km", 1)
        if wage := van.get("cost_per_hour", 0) / 60:
            least += wage * sum(leg_between(data["travel"], *leg)[1] for leg in pairwise(places))
        if not served or (key in routes and routes[key][0] <= least):
            continue
        for route in ways_to_drive(data, van, places):
            verdict = ev.check(instance, ev.Plan([route], others))
            cost = verdict.plan.routes[0].cost
            if verdict.is_legal and cost < routes.get(key, [math.inf])[0]:
                routes[key] = cost, route


def _plans(routes: _Routes, customers: list[str]) -> Iterator[ev.Plan]:
    if not customers:
        yield ev.Plan([])
        return
    for rest in _plans(routes, customers[1:]):
        yield ev.Plan(rest.routes, [*rest.unserved, ev.Unserved(customers[0])])
    for (_, served), (_, route) in routes.items():
        if customers[0] in served and served.issubset(customers):
            for rest in _plans(routes, [name for name in customers if name not in served]):
                yield ev.Plan([route, *rest.routes], rest.unserved)
