"""Judges any plan against an instance."""

import math
from collections.abc import Iterator
from dataclasses import replace

from evrp_heri import _core
from evrp_heri._errors import InputError, Problem
from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger
from evrp_heri._model.plan import Plan
from evrp_heri._model.results import Violation
from evrp_heri._model.summary import count
from evrp_heri._solver.from_core import plan_from
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.results import Verdict
from evrp_heri._solver.to_core import TypedRoute, plan_data
from evrp_heri._validation import nearest, shown
from evrp_heri.formats._arguments import as_instance, as_plan


def check(instance: Instance | FilePath, plan: Plan | FilePath) -> Verdict:
    """Replays a plan, lists every rule it breaks, and works out its figures.

    Raises:
        InputError: The plan names something that the instance lacks, gives no `added_kwh`
            for a charge, or has more breaks on a route than its vehicle type.
    """
    instance, plan = as_instance(instance), as_plan(plan)
    ready = prepared(instance)
    places, types = ready.places, ready.types
    if faults := list(_reference_faults(instance, plan, places, types)):
        raise InputError(*faults)

    routes = [TypedRoute(types[r.vehicle_type], r.stops, r.breaks, r.vehicle) for r in plan.routes]
    data = _core.check(ready.model, plan_data(routes, plan.unserved, places))
    ids, cost = ready.ids, data["cost"]
    violations = [
        Violation(kind, route, stop, None if place is None else ids[place], amount, message)
        for kind, route, stop, place, amount, message in data["violations"]
    ]
    if plan.cost is not None and not math.isclose(plan.cost, cost, rel_tol=1e-7, abs_tol=1e-4):
        message = f"the plan states a cost of {plan.cost:.4f}, but costs {cost:.4f}"
        violations.append(Violation("wrong_cost", None, None, None, abs(plan.cost - cost), message))
    unserved = tuple(ready.unserved(entry.id, entry.reason, entry.code) for entry in plan.unserved)
    replayed = replace(plan_from(ready, data), unserved=unserved)
    return Verdict(
        instance=instance,
        plan=replayed,
        cost=cost,
        missing=data["missing"],
        violations=tuple(violations),
    )


def legal_plan(instance: Instance, plan: Plan | FilePath) -> Verdict:
    verdict = check(instance, plan)
    if not verdict.is_legal:
        raise InputError(
            *(f"the plan is not legal: {fault}" for fault in verdict.violations),
            code="illegal-plan",
        )
    return verdict


def _reference_faults(
    instance: Instance, plan: Plan, places: dict[str, int], types: dict[str, int]
) -> Iterator[Problem]:
    chargers = {station.id: 0 for station in instance.stations if isinstance(station, Charger)}
    for index, route in enumerate(plan.routes):
        if (name := route.vehicle_type) not in types:
            fault = f"routes[{index}]: unknown vehicle_type {shown(name)}{nearest(name, types)}"
            yield Problem(fault, "unknown-id")
        elif len(route.breaks) > (known := len(instance.vehicle_types[types[name]].breaks)):
            yield Problem(
                f"routes[{index}]: breaks has {count(len(route.breaks), 'start')}, but "
                f"{shown(name)} has {count(known, 'break')}",
                "contradiction",
            )
        for position, stop in enumerate(route.stops):
            # Nothing is done at a first stop but a charge at the depot.
            is_charge = (position > 0 and stop.id in chargers) or stop.charge_start_min is not None
            if stop.id not in places:
                fault = f"routes[{index}].stops[{position}]: unknown id {shown(stop.id)}"
                yield Problem(fault, "unknown-id")
            elif is_charge and stop.added_kwh is None:
                fault = f"routes[{index}].stops[{position}] {shown(stop.id)}: added_kwh is missing"
                yield Problem(fault, "missing-field")
            if (named := stop.charger) is not None and named not in chargers:
                fault = f"charger {shown(named)} is not one of the charge stations"
                place = f"routes[{index}].stops[{position}] {shown(stop.id)}"
                yield Problem(f"{place}: {fault}{nearest(named, chargers)}", "unknown-id")
    for index, left_out in enumerate(plan.unserved):
        if left_out.id not in places:
            yield Problem(f"unserved[{index}]: unknown id {shown(left_out.id)}", "unknown-id")
