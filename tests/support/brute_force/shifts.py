"""Tries every way to deal a few customers out over the shifts of a few vehicles."""

import math
import random
from collections.abc import Iterator
from itertools import accumulate, pairwise, permutations, product

import evrp_heri as ev
from tests.support.cases import Json


def tiny_shifts(seed: int) -> Json:
    """Two or three shifts, between which the yard gives too little, or there is no yard.

    Hours cost nothing, and the yard has plugs for all and one price, so vehicles share nothing.
    """
    draw = random.Random(f"shifts {seed}")
    period = draw.choice([200, 260, 1440])
    shifts = [[period * n + 60, period * n + 240] for n in range(draw.choice([2, 2, 3]))]
    van = {"id": "van", "count": draw.choice([1, 1, 2]), "shifts": shifts, "load_capacity": 10}
    van |= {"battery_kwh": 40, "initial_kwh": draw.randint(20, 40), "reserve_kwh": 2}
    van |= {"consumption_kwh_per_km": 0.3, "fixed_cost": draw.choice([0, 30])}
    customers = []
    for number in range(4):
        customer = {"id": f"C{number}", "x": draw.randint(-30, 30), "y": draw.randint(-30, 30)}
        customer |= {"demand": draw.randint(2, 6), "service_min": 15}
        days = draw.sample(shifts, draw.choice([1, 1, 2]))
        opens = draw.randint(20, 100)
        customer["windows"] = sorted(
            [at + opens, at + opens + draw.randint(20, 90)] for at, _ in days
        )
        customers.append(customer | draw.choice([{}, {}, {}, {"skip_penalty": 90}]))
    # Too far away to drive to.
    yard = {"id": "Y", "kind": "charge", "x": 900, "y": 0, "power_kw": draw.choice([3.7, 7.4, 22])}
    has_yard = draw.random() < 0.8
    return {
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [{"id": "D", "x": 0, "y": 0} | ({"charger": "Y"} if has_yard else {})],
        "stations": [yard | {"price_per_kwh": 0.4}] * has_yard,
        "vehicle_types": [van],
        "customers": customers,
    }


def best_over_shifts(data: Json) -> ev.Verdict:
    (van,), customers = data["vehicle_types"], data["customers"]
    instance, slots = ev.Instance.from_dict(data), len(van["shifts"])
    # By the customers that one vehicle serves: its cheapest routes.
    weeks: dict[frozenset[str], ev.Verdict] = {}
    for days in product(range(-1, slots), repeat=len(customers)):
        groups = [[c for c, d in zip(customers, days, strict=True) if d == n] for n in range(slots)]
        served = frozenset(customer["id"] for group in groups for customer in group)
        for orders in product(*map(permutations, groups)):
            if (routes := _driven(data, orders)) is not None:
                verdict = _checked(instance, routes, served)
                if served not in weeks or verdict.cost < weeks[served].cost:
                    weeks[served] = verdict
    return min(_fleets(instance, weeks, van["count"]), key=lambda v: (len(v.missing), v.cost))


def _checked(instance: ev.Instance, routes: list[ev.Route], served: frozenset[str]) -> ev.Verdict:
    others = [ev.Unserved(c.id) for c in instance.customers if c.id not in served]
    verdict = ev.check(instance, ev.Plan(routes, others))
    assert verdict.is_legal, verdict.summary()
    return verdict


def _fleets(
    instance: ev.Instance, weeks: dict[frozenset[str], ev.Verdict], count: int
) -> Iterator[ev.Verdict]:
    for sets in product(weeks, repeat=count):
        if len(served := frozenset().union(*sets)) == sum(map(len, sets)):
            routes = [
                ev.Route("van", route.stops, vehicle=number)
                for number, own in enumerate(sets)
                for route in weeks[own].plan.routes
            ]
            yield _checked(instance, routes, served)


def _driven(data: Json, orders: tuple[tuple[Json, ...], ...]) -> list[ev.Route] | None:
    """One vehicle's routes. It takes energy as soon as it can, and no more than it needs in all."""
    (van,), depot = data["vehicle_types"], data["depots"][0]
    per_min = sum(station["power_kw"] for station in data["stations"]) / 60
    tours = [(order, shift) for order, shift in zip(orders, van["shifts"], strict=True) if order]
    needs = [van["consumption_kwh_per_km"] * sum(_legs(depot, order)) for order, _ in tours]
    to_come = list(accumulate(reversed(needs), initial=van["reserve_kwh"]))[:0:-1]
    back, level, routes = 0.0, van["initial_kwh"], []
    for (order, (opens, closes)), kwh, wanted in zip(tours, needs, to_come, strict=True):
        lacking = kwh + van["reserve_kwh"] - level
        is_heavy = sum(customer["demand"] for customer in order) > van["load_capacity"]
        if is_heavy or level + lacking > van["battery_kwh"] or (lacking > 0 and not per_min):
            return None
        leaves = max(opens, back + lacking / per_min if lacking > 0 else 0)
        if (returns := _times(depot, order, leaves)[-1]) > closes:
            return None
        # Time that it would wait on the road is better spent at the plug.
        for step in (2.0**power for power in range(8, -30, -1)):
            leaves += step * (_times(depot, order, leaves + step)[-1] <= returns)
        added = min(per_min * (leaves - back), min(wanted, van["battery_kwh"]) - level)
        first = ev.Stop("D", leaves, added, charge_start_min=back) if added > 0 else None
        names = (place["id"] for place in (*order, depot))
        stops = map(ev.Stop, names, _times(depot, order, leaves))
        routes.append(ev.Route("van", [first or ev.Stop("D", leaves), *stops], vehicle=0))
        back, level = returns, level + max(added, 0) - kwh
    return routes


def _legs(depot: Json, order: tuple[Json, ...]) -> list[float]:
    return [
        math.hypot(a["x"] - b["x"], a["y"] - b["y"]) for a, b in pairwise([depot, *order, depot])
    ]


def _times(depot: Json, order: tuple[Json, ...], clock: float) -> list[float]:
    """When each service starts, and the return. All are infinite after a missed window."""
    times = []
    for place, minutes in zip((*order, depot), _legs(depot, order), strict=True):
        clock += minutes
        windows = place.get("windows", [[0, math.inf]])
        times.append(min((max(clock, a) for a, b in windows if clock <= b), default=math.inf))
        clock = times[-1] + place.get("service_min", 0)
    return times
