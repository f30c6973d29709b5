"""Days that do not go as planned: replanning, stress, and planning with a margin."""

import random
from collections import Counter
from dataclasses import replace
from statistics import fmean
from typing import Any

import evrp_heri
from benches.days import city_days
from benches.protocol import QUICK, Protocol, fastest
from benches.table import Table, gap
from evrp_heri import Instance, Plan, Replanned

_TIMES = ("9:00", "11:00", "13:00")
# A minute's search is dear, so each day of up to 250 customers is disturbed at one time only.
_DISTURBED = {"plain-150": 540, "short-range-200": 660, "named-250": 600}
_NEW_ORDERS = 0.05
_RISKS = ("stranded", "late", "over_shift")


def replan(protocol: Protocol, table: Table) -> None:
    """With no change, every day at three times."""
    for case in city_days(protocol, "*.json"):
        plan = _morning(protocol, case.instance)
        for at in _TIMES:
            new = _replanned(protocol, case.instance, plan, at, {}, 1)
            # An old plan that no longer holds counts as a miss.
            old = -1.0 if new.previous_cost is None else new.previous_cost
            left, moved = len(new.instance.customers), sum(len(v.lost) for v in new.vehicles)
            figures = {"missing": len(new.missing), "cost": new.cost, "old": old}
            table.add(f"{case.name} {at}", customers=left, moved=moved, **figures)
    table.failures("incomplete", (missing > 0 for missing in table.column("missing")))
    table.failures("dearer than the old plan", (r["cost"] > r["old"] + 1e-6 for r in table.rows))


def replan_closed(protocol: Protocol, table: Table) -> None:
    """The busiest charger closes and new orders come in: a second against a minute."""
    long_limit = protocol.scaled(60)
    for case in city_days(protocol, "*.json"):
        if (at := _DISTURBED.get(case.name)) is None:
            continue
        plan = _morning(protocol, case.instance)
        changes = _mishaps(case.instance, plan, at)
        quick, long = (
            _replanned(protocol, case.instance, plan, at, changes, limit)
            for limit in (1, long_limit)
        )
        table.add(
            f"{case.name} {at // 60}:00",
            customers=len(quick.instance.customers),
            stranded=sum(bool(vehicle.problem) for vehicle in quick.vehicles),
            missing=len(quick.missing),
            long_missing=len(long.missing),
            cost=quick.cost,
            long_cost=long.cost,
            gap=gap(quick.cost, long.cost),
        )
    table.summary("a second above a minute, %", table.column("gap"), ("<=", 2), max)
    table.failures("fewer served in 1 s", (r["missing"] > r["long_missing"] for r in table.rows))


def stress(protocol: Protocol, table: Table) -> None:
    """Also what a margin of 10 % costs, and the vehicles in trouble on random days, in per cent."""
    for case in city_days(protocol, "*.json"):
        plain, safe = (_morning(protocol, case.instance, margin=share) for share in (0, 0.1))
        risks = _risks(case.instance, plain, "") | _risks(case.instance, safe, "_with")
        price = {"missing": len(safe.unserved), "dearer": gap(safe.cost or 0, plain.cost or 0)}
        table.add(case.name, **_stressed(case.instance, plain), **price, **risks)
    table.summary("1,000 days of 250 customers, s", table.column("seconds", "named-250"), ("<", 2))
    table.failures("times differ with no disturbance", (n > 0 for n in table.column("differ")))
    table.summary("left out for the margin", table.column("missing"), combine=sum)
    for name in ("dearer", *_RISKS, *(f"{risk}_with" for risk in _RISKS)):
        table.summary(f"{name}, %", table.column(name))


def _morning(protocol: Protocol, instance: Instance, **options: Any) -> Plan:
    limit = QUICK * protocol.time_limit(instance)
    return protocol.run(instance, protocol.seeds()[0], time_limit=limit, **options).result.plan


def _replanned(
    protocol: Protocol, instance: Instance, plan: Plan, at: float | str, changes: Any, limit: float
) -> Replanned:
    options: dict[str, Any] = {"seed": protocol.seeds()[0], "threads": protocol.threads}
    new = evrp_heri.replan(instance, plan, at, changes, time_limit=limit, **options)
    protocol.check(new.instance, new.plan)
    return new


def _mishaps(instance: Instance, plan: Plan, at: float) -> dict[str, Any]:
    """The new orders are like those that the day has, near them and for any time."""
    stops = (stop for route in plan.routes for stop in route.stops)
    charges = Counter(stop.id for stop in stops if stop.kind == "charge" and stop.start_min > at)
    draw = random.Random(0)
    models = draw.sample(instance.customers, round(_NEW_ORDERS * len(instance.customers)))
    orders = [
        replace(c, id=f"new {c.id}", x=(c.x or 0) + draw.uniform(-2, 2), window=(at, 1440))
        for c in models
    ]
    return {"close": [name for name, _ in charges.most_common(1)], "add": orders}


def _stressed(instance: Instance, plan: Plan) -> dict[str, float]:
    found, milliseconds = fastest(lambda: evrp_heri.stress(instance, plan, days=1000), 3)
    pairs = zip(found.vehicles, plan.routes, strict=True)
    return {
        "seconds": milliseconds / 1000,
        "differ": sum(v.start_min != tuple(s.start_min for s in r.stops) for v, r in pairs),
        "least_spare": 100 * min(vehicle.spare_consumption for vehicle in found.vehicles),
    }


def _risks(instance: Instance, plan: Plan, suffix: str) -> dict[str, float]:
    vehicles = evrp_heri.stress(instance, plan, days=1000).vehicles
    return {
        name + suffix: 100 * fmean(getattr(vehicle.risk, name) for vehicle in vehicles)
        for name in _RISKS
    }
