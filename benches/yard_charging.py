"""The yard's charging for fixed routes, beside a linear program over slots of time."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

import evrp_heri
from benches.protocol import Protocol
from benches.table import Table, gap
from benches.yards import generated, site_of
from evrp_heri import Instance, Route
from evrp_heri._exact.mip.highs import loaded
from evrp_heri._exact.mip.program import Program

_SLOT_MIN = 15
_ROUTING_ITERATIONS, _SECONDS = 2000, 5


def yard_charging(protocol: Protocol, table: Table) -> None:
    table.subtitle("The LP moves cables at will, even in mid-charge, so it is a lower bound.")
    for instance in map(at_constant_power, generated(protocol)):
        routed = protocol.run(
            instance, 0, time_limit=None, max_iterations=_ROUTING_ITERATIONS, threads=1
        )
        routes = [
            {
                "vehicle_type": route.vehicle_type,
                "customers": [stop.id for stop in route.stops if stop.kind == "customer"],
            }
            for route in routed.result.plan.routes
        ]
        result = evrp_heri.plan_charging(
            instance, routes, time_limit=_SECONDS, threads=protocol.threads
        )
        protocol.check(instance, result.plan)
        cost = result.plan.costs.charging if result.plan.costs else math.inf
        least = least_energy_cost(instance, list(result.plan.routes))
        figures = {"vans": len(routes), "seconds": result.seconds, "energy_cost": cost}
        table.add(instance.name, **figures, lp=least, gap=gap(cost, least))
    table.summary("widest gap, %", table.column("gap"), ("<=", 1), max)


def at_constant_power(instance: Instance) -> Instance:
    """A generated yard without curves, wages and public chargers, so that only the tariff counts.

    The yard's own plugs are out of reach once a van has left, as they close with the first shift.
    """
    site, _, _ = site_of(instance)
    vans = [replace(v, max_charge_kw=math.inf, cost_per_hour=0) for v in instance.vehicle_types]
    closes = min(van.shift[0] for van in vans)
    site = replace(site, window=(site.window[0], closes - 1e-3))
    return replace(instance, vehicle_types=vans, stations=[site])


def least_energy_cost(instance: Instance, routes: list[Route]) -> float:
    """For checked routes of a yard `at_constant_power`: each van's kWh in each slot."""
    site, plug_kw, site_kw = site_of(instance)
    needs, deadlines = np.array([_need(instance, route) for route in routes]).T
    tariff = np.array(site.price_per_kwh)
    cuts = [np.arange(site.window[0], deadlines.max(), _SLOT_MIN), deadlines, tariff[:, 0]]
    edges = np.unique(np.concatenate(cuts).clip(site.window[0], deadlines.max()))
    hours = np.diff(edges) / 60
    prices = tariff[np.searchsorted(tariff[:, 0], edges[:-1], side="right") - 1, 1]

    program = Program(lambda: None)
    vans, slots = np.arange(len(routes))[:, None], np.arange(len(hours))
    most = plug_kw * hours * (edges[1:] <= deadlines[:, None])
    kwh = program.columns("kwh", vans, slots, high=most, cost=prices)
    program.rows("need", len(routes), (vans, kwh, 1), low=needs)
    drawn = min(site_kw, plug_kw * (site.capacity or 0))
    program.rows("site", len(hours), (slots, kwh, 1), high=drawn * hours)
    highs = loaded(program.numbers())
    highs.run()
    return float(highs.getInfo().objective_function_value)


def _need(instance: Instance, route: Route) -> tuple[float, float]:
    """The kWh that a van lacks for its route, and its latest departure."""
    van = next(van for van in instance.vehicle_types if van.id == route.vehicle_type)
    closes = {customer.id: customer.window[1] for customer in instance.customers}
    latest = van.shift[1]
    for before, stop in reversed(list(pairwise(route.stops))):
        latest -= (stop.arrival_min or 0) - before.start_min
        latest = min(latest, closes.get(before.id, math.inf))
    used = (route.stops[0].departure_kwh or 0) - (route.stops[-1].arrival_kwh or 0)
    return used + van.reserve_kwh - (van.initial_kwh or 0), latest
