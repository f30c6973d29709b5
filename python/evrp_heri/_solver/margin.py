"""Plans with a safety margin: for a harder day, then told in the figures of the real one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated

from evrp_heri import _core
from evrp_heri._errors import InputError, blaming
from evrp_heri._model.amounts import scaled
from evrp_heri._model.instance import Instance, has_timing_rules, quietly_replaced
from evrp_heri._model.places import windows_of
from evrp_heri._model.plan import Plan, Route, Stop
from evrp_heri._model.power import Charge, charges_of, throttle_of
from evrp_heri._model.travel import Matrix
from evrp_heri._solver.check import check
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.results import Result, Verdict
from evrp_heri._validation import arguments, rules


@dataclass
class _Given:
    margin: Annotated[float, rules.number(0, 1)]


def checked_margin(margin: object) -> float:
    return float(arguments(_Given, {"margin": margin})["margin"])


def with_margin(instance: Instance, margin: float, solve: Callable[[Instance], Result]) -> Result:
    """The plan has the harder day's timetable, and charges to that day's levels."""
    if margin == 0:
        return solve(instance)
    with blaming(_words(margin)):
        found = solve(_harder(instance, 1 + margin))
    plan = on_the_real_day(instance, found.instance, margin, found.plan)
    last = [replace(best, seconds=found.seconds, cost=plan.cost) for best in found.history[-1:]]
    return replace(
        found,
        instance=instance,
        plan=plan,
        cost=plan.cost,
        history=(*found.history, *last),
        # What was proven there says nothing of the real day.
        bound=None,
    )


def on_the_real_day(instance: Instance, harder: Instance, margin: float, plan: Plan) -> Plan:
    """A plan for the harder day, in the figures of the real one."""
    words = _words(margin)
    with blaming(words):
        real = _fitted(instance, plan, _lighter(harder, plan, 1 + margin)).plan
    unserved = tuple(replace(u, reason=f"{words}: {u.reason}") for u in real.unserved)
    return replace(real, unserved=unserved)


def _words(margin: float) -> str:
    return f"with a margin of {100 * margin:g} %"


def _harder(instance: Instance, factor: float) -> Instance:
    travel, slower = instance.travel, 1.0
    if has_timing_rules(instance):
        # That slows every period and profile without a copy of their tables. The methods that
        # refuse a `speed_factor` refuse these rules too.
        slower = factor
    elif isinstance(travel, Matrix):
        travel = replace(travel, duration_min=travel.duration_min * factor)
    else:
        travel = replace(travel, speed_kmh=travel.speed_kmh / factor)
    vehicles = [
        replace(
            vehicle,
            consumption_kwh_per_km=vehicle.consumption_kwh_per_km
            and vehicle.consumption_kwh_per_km * factor,
            load_kwh_per_km=scaled(vehicle.load_kwh_per_km, factor),
            speed_factor=vehicle.speed_factor / slower,
        )
        for vehicle in instance.vehicle_types
    ]
    return quietly_replaced(instance, travel=travel, vehicle_types=vehicles)


def _fitted(instance: Instance, hard: Plan, lighter: list[Route]) -> Verdict:
    verdict = check(instance, Plan(lighter, hard.unserved))
    if not verdict.is_legal:
        # From a higher level, a charge may reach a higher power sooner, or end before a break.
        stops = [list(route.stops) for route in lighter]
        for charge in charges_of(instance, hard):
            own, planned = stops[charge.route], hard.routes[charge.route].stops[charge.stop]
            own[charge.stop] = _ending_with(own[charge.stop], planned, charge)
        routes = [replace(route, stops=own) for route, own in zip(lighter, stops, strict=True)]
        verdict = check(instance, Plan(routes, hard.unserved))
    if not verdict.is_legal:
        raise InputError(
            *(f"the plan does not fit the real day: {v}" for v in verdict.violations),
            code="illegal-plan",
        )
    return verdict


def _lighter(harder: Instance, hard: Plan, factor: float) -> list[Route]:
    """Its routes with the charges that reach the same levels on the real day."""
    ready, routes = prepared(harder), []
    refills = _core.refills(ready.model, ready.route_data(hard.routes), 1 / factor)
    for route, amounts in zip(hard.routes, map(dict, refills), strict=True):
        stops = [
            replace(stop, added_kwh=stop.added_kwh and amounts[at])
            for at, stop in enumerate(route.stops)
        ]
        routes.append(replace(route, stops=stops))
    return routes


def _ending_with(real: Stop, planned: Stop, charge: Charge) -> Stop:
    """Makes a charge the last part of the planned one: by a later start, or else by a pause."""
    spare_kwh = (planned.added_kwh or 0.0) - (real.added_kwh or 0.0)
    flows_at = charge.start_min + charge.charger.setup_min
    for draw in charge.draws:
        flows_at = min(draw.start_min + spare_kwh / draw.kw * 60, draw.end_min)
        if (spare_kwh := spare_kwh - draw.kw * (draw.end_min - draw.start_min) / 60) < 0:
            break
    closes = next(b for _, b in windows_of(charge.charger) if charge.start_min <= b + 1e-6)
    if (start := flows_at - charge.charger.setup_min) > closes:
        steps = {max(minute, flows_at): kw for minute, kw in throttle_of(real)}
        start, real = closes, replace(real, max_kw=None, max_kw_steps=[(0, 0), *steps.items()])
    if charge.is_at_depot:
        return replace(real, charge_start_min=start)
    return replace(real, start_min=start)
