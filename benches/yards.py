"""Charging in the yard: on a public set, and on generated yards beside simpler ways to plan."""

import heapq
import math
from dataclasses import replace

import evrp_heri
from benches.protocol import INSTANCES, Protocol, means
from benches.table import Table, gap
from evrp_heri import Charger, Instance, Plan, Route
from tests.support.planted_yards import planted_yard

# Customers, for 20 and 33 vans. A yard's seed is its position here.
_SIZES = (100, 400)
# How many numbers of plugs are tried.
_SPLITS = 4
# Most planted yards are complete after a small share of the time, which saves half an hour.
_PLANTED_YARDS, _FIRST_SHARE = 500, 0.03


def overnight(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("overnight", "*.json"):
        row, best = means(protocol.runs(case.instance)), case.reference["best_known"]
        table.add(case.name, **row, best=best, gap=gap(row["cost"], best))
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.3))
    table.summary("widest gap, %", table.column("gap"), ("<=", 1), max)


def yards(protocol: Protocol, table: Table) -> None:
    table.subtitle(f"The {_SPLITS} smallest k at which k plugs can draw all of site_kw.")
    for seed, customers in enumerate(_SIZES):
        instance = evrp_heri.generate("yard", customers, seed=seed)
        if not protocol.only.search(instance.name):
            continue
        ours, first_come = means(protocol.runs(instance)), _routes_first(protocol, instance)
        splits = ((protocol.runs(split(instance, k)), k) for k in _plug_counts(instance))
        best, k = min((means(runs)["cost"], k) for runs, k in splits)
        table.add(
            instance.name,
            **ours,
            k=k,
            k_plugs=best,
            saving=-gap(ours["cost"], best),
            first_come=first_come,
            saving_on_it=-gap(ours["cost"], first_come),
        )
    table.summary("least saving over k plugs, %", table.column("saving"), (">", 0), min)
    table.summary("mean saving over k plugs, %", table.column("saving"))
    table.summary("mean saving over first come, first served, %", table.column("saving_on_it"))


def smart(protocol: Protocol, table: Table) -> None:
    for case in replace(protocol, data=INSTANCES).cases("smart-yards", "*.json"):
        row, best = means(protocol.runs(case.instance)), case.reference["optimum"]
        table.add(case.name, **row, optimum=best, gap=gap(row["cost"], best))
    table.summary("widest gap, %", table.column("gap"), ("<=", 0.1), max)


def planted(protocol: Protocol, table: Table) -> None:
    table.subtitle(
        f"A yard that is incomplete after {_FIRST_SHARE:g} of the usual time gets all of it, "
        "and a row."
    )
    failed = []
    for number in range(_PLANTED_YARDS):
        if protocol.only.search(name := f"yard-{number}"):
            instance = Instance.from_dict({"name": name} | planted_yard(number).instance)
            short = _FIRST_SHARE * protocol.time_limit(instance)
            for seed in protocol.seeds():
                result = protocol.run(instance, seed, time_limit=short).result
                if not result.is_complete:
                    result = protocol.run(instance, seed).result
                    sizes = {"customers": len(instance.customers), "missing": len(result.missing)}
                    table.add(name, seed=seed, **sizes)
                failed.append(not result.is_complete)
    table.failures("incomplete", failed)


def site_of(instance: Instance) -> tuple[Charger, float, float]:
    """A generated yard's charger, with the kW of a plug and of the site."""
    site = instance.stations[0]
    assert isinstance(site, Charger)
    assert isinstance(site.power_kw, float)
    assert isinstance(site.site_kw, float)
    return site, site.power_kw, site.site_kw


def split(instance: Instance, k: int) -> Instance:
    """The site as `k` plugs with an equal share of its power."""
    site, plug_kw, site_kw = site_of(instance)
    plugs = replace(site, capacity=k, power_kw=min(plug_kw, site_kw / k), site_kw=math.inf)
    return replace(instance, stations=[plugs, *instance.stations[1:]])


def _plug_counts(instance: Instance) -> range:
    site, plug_kw, site_kw = site_of(instance)
    least = math.ceil(site_kw / plug_kw)
    return range(least, min(least + _SPLITS, (site.capacity or 0) + 1))


def _routes_first(protocol: Protocol, instance: Instance) -> float:
    """The cost of routes that are planned for full batteries, and charged for afterwards."""
    unaware = replace(
        instance,
        depots=[replace(depot, charger=None) for depot in instance.depots],
        vehicle_types=[replace(van, initial_kwh=None) for van in instance.vehicle_types],
        stations=instance.stations[1:],
    )
    run = protocol.run(unaware, protocol.seeds()[0])
    verdict = evrp_heri.check(instance, first_come_first_served(instance, run.result.plan))
    return verdict.cost if verdict.is_legal and verdict.is_complete else math.inf


def first_come_first_served(instance: Instance, plan: Plan) -> Plan:
    """Charges each van for a route that was planned from a full battery, from the evening on.

    The rule gets the benefit of the doubt: the vans that leave first come first, each takes only
    what its route needs, and the site's power is shared out so that none of it goes unused.
    """
    site, plug_kw, site_kw = site_of(instance)
    vans = {van.id: van for van in instance.vehicle_types}
    free = [site.window[0]] * math.ceil(site_kw / plug_kw)
    routes: list[Route] = []
    for route in sorted(plan.routes, key=lambda route: route.stops[0].start_min):
        van, (first, *others) = vans[route.vehicle_type], route.stops
        spare = min(stop.arrival_kwh or 0 for stop in others) - van.reserve_kwh
        if (kwh := (van.battery_kwh or 0) - spare - (van.initial_kwh or 0)) > 0:
            first = replace(first, charge_start_min=free[0], added_kwh=kwh)
            first = replace(first, max_kw=site_kw / len(free))
            alone = evrp_heri.check(instance, Plan([Route(van.id, [first])]))
            heapq.heapreplace(free, alone.plan.routes[0].stops[0].charge_end_min or 0)
        routes.append(replace(route, stops=[first, *others]))
    return Plan(routes, plan.unserved)
