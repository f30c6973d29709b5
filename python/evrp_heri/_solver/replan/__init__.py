"""Plans the rest of a day anew: cuts the plan at a moment, and solves what is left."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from evrp_heri._errors import blaming, inform, warn
from evrp_heri._io.files import FilePath
from evrp_heri._model.amounts import is_nothing
from evrp_heri._model.calendar import clocks_of
from evrp_heri._model.changes import Changes, VehicleChange
from evrp_heri._model.clocks import on_the_clocks
from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import origin_of
from evrp_heri._model.places import Charger
from evrp_heri._model.plan import Plan
from evrp_heri._model.power import charges_of
from evrp_heri._model.summary import count
from evrp_heri._model.vehicles import shifts_of
from evrp_heri._report.view.words import clock
from evrp_heri._solver.check import check, legal_plan
from evrp_heri._solver.replan.comparison import compared
from evrp_heri._solver.replan.goods import with_dead_weight
from evrp_heri._solver.replan.news import News, news_of
from evrp_heri._solver.replan.rest import Rest, rest_of_the_day
from evrp_heri._solver.replan.vans import is_parked, vans_of
from evrp_heri._solver.replan.workday import Workday
from evrp_heri._solver.replan.yard import is_unattended
from evrp_heri._solver.results import Result, Verdict, warned_of
from evrp_heri._solver.run import OnProgress, Run
from evrp_heri._solver.search import MoveCost, search
from evrp_heri._validation import arguments, rules, shown
from evrp_heri.formats._arguments import as_instance
from evrp_heri.formats._changes import PlanClock, minutes_of, read_changes
from evrp_heri.formats._tables.clock import DAY

# The default `move_cost`, as a share of the old plan's cost for each customer served.
_MOVE_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class Replanned(Result):
    """A result whose `instance` is the rest of the day. Costs are from then on.

    `previous_cost` is that of what was left of the old plan, or `None` if that no longer holds.
    """

    previous_cost: float | None
    vehicles: tuple[VehicleChange, ...] = field(repr=False)

    def summary(self) -> str:
        """As that of any result, and what has changed for each vehicle."""
        worded = clocks_of(self.instance, self.plan).in_message
        vehicles = (replace(each, problem=worded(each.problem)) for each in self.vehicles)
        changed = [f"  {vehicle}" for vehicle in vehicles if vehicle.has_changed]
        cost = self.previous_cost
        old = "no longer holds" if cost is None else f"{cost:,.2f} for what was left of it"
        lines = f"Old plan    {old}", f"Changed     {count(len(changed), 'vehicle')}"
        return "\n".join([super().summary(), *lines, *changed])


@dataclass
class _Given:
    move_cost: Annotated[float | None, rules.optional(rules.AMOUNT)]


def replan(
    instance: Instance | FilePath,
    plan: Plan | FilePath,
    at: float | str,
    changes: Mapping[str, Any] | FilePath | None = None,
    *,
    move_cost: float | None = None,
    time_limit: float | None = None,
    max_iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    on_progress: OnProgress | None = None,
) -> Replanned:
    """Plans the rest of the day anew. Each vehicle first finishes the stop it is at or bound for.

    Args:
        instance: The day as it was planned, or the `instance` of an earlier `replan`.
        plan: A legal plan for it, which has been followed so far.
        at: The present moment, in minutes or as a time such as `"12:00"`. Clock times, also
            those of the changes, are on the day of the deliveries.
        changes: A mapping, or a JSON or TOML file. `add` and `change` list customers, the latter
            by `id` with their new fields. `cancel`, `close` and `broken_down` list customers,
            stations and vehicles. `plugs` is by station; `level_kwh`, `reserve_kwh` and
            `delay_min` are by vehicle. A vehicle is the id of its type, or the number of its
            route, from 1. `travel` is a new road matrix, for customers not in the old one.
        move_cost: What it must save to take a customer from a vehicle that has left. By default
            a tenth of the old plan's cost for each customer.
        time_limit: As in `solve`, and so are the other arguments.

    Raises:
        InputError: The input is bad, or the plan is not legal.
    """
    limits = {"time_limit": time_limit, "max_iterations": max_iterations}
    run = Run(on_progress, **limits, seed=seed, threads=threads)
    old = legal_plan(as_instance(instance), plan)
    return replanned(run, old, at, changes_to(old, {} if changes is None else changes), move_cost)


def changes_to(old: Verdict, given: Mapping[str, Any] | FilePath) -> Changes:
    midnight = Workday(old.instance, old.plan).midnight_of
    return read_changes(given, PlanClock(midnight, origin_of(old.instance).midnight))


def replanned(
    run: Run, old: Verdict, at: float | str, changes: Changes, move_cost: float | None
) -> Replanned:
    zero = origin_of(old.instance).midnight
    with blaming("at"):
        midnight = Workday(old.instance, old.plan).midnight_of_now
        now = minutes_of(at, PlanClock(midnight, zero))
    if now >= DAY or any(shifts_of(each)[-1][0] >= DAY for each in old.instance.vehicle_types):
        time = clock(on_the_clocks(zero, now))
        inform(f"Replanning from {time} on the plan's clock, which is minute {now:g}")
    move_cost = arguments(_Given, {"move_cost": move_cost})["move_cost"]
    news = news_of(old.instance, old.plan, now, changes)
    rest = rest_of_the_day(news, list(vans_of(old.plan, news)), run)

    promised = {
        stop.id: van.type.id
        for van in rest.vans
        if van.rest and van.type and van.type.start_at
        for stop in van.rest.stops[1:]
    }
    moves = MoveCost(promised, _usual_move_cost(old.plan) if move_cost is None else move_cost)
    result = warned_of(_searched(run, rest, moves))
    _warn_of_plugging_in(news, rest, result)
    reasons = _reasons(rest, old.plan)
    unserved = [replace(u, **reasons.get(u.id, {})) for u in result.plan.unserved]
    result = replace(result, plan=replace(result.plan, unserved=tuple(unserved)))
    holds = rest.verdict.is_legal and not any(van.problem for van in rest.vans)
    return Replanned(
        **vars(result),
        previous_cost=rest.verdict.cost if holds else None,
        vehicles=tuple(compared(rest.vans, result.plan)),
    )


def _usual_move_cost(plan: Plan) -> float:
    served = sum(stop.kind == "customer" for route in plan.routes for stop in route.stops)
    return _MOVE_SHARE * sum(abs(route.cost or 0.0) for route in plan.routes) / max(served, 1)


def _searched(run: Run, rest: Rest, moves: MoveCost) -> Result:
    """An instance weighs only the goods that get delivered, so the others are then added."""
    result = search(run, rest.instance, initial=rest.plan, moves=moves)
    moving = {v.id for v in rest.instance.vehicle_types if not is_parked(v)}
    carried = {
        customer.id
        for customer in rest.instance.customers
        if customer.on_board in moving and not is_nothing(customer.demand)
    }
    # What the old plan gave up has been added already.
    carried.difference_update(entry.id for entry in rest.plan.unserved)
    while left := carried.intersection(entry.id for entry in result.plan.unserved):
        carried -= left
        instance = with_dead_weight(result.instance, left)
        if (verdict := check(instance, result.plan)).is_legal:
            return replace(result, instance=instance, plan=verdict.plan)
        result = search(run, instance, initial=result.plan, moves=moves)
    return result


def _warn_of_plugging_in(news: News, rest: Rest, result: Result) -> None:
    """The window that lets a plugged van go on cannot always keep another from its plug."""
    plugged = {(van.type.id, van.plugged_at) for van in rest.vans if van.type and van.plugged_at}
    chargers = {s.id: s for s in news.after.stations if isinstance(s, Charger)}
    for charge in charges_of(result.instance, result.plan) if plugged else ():
        name, at = result.plan.routes[charge.route].vehicle_type, charge.charger.id
        is_now = math.isclose(charge.start_min, news.now, abs_tol=1e-5)
        if is_now and (name, at) not in plugged and is_unattended(chargers[at], news.now):
            warn(
                f"route {charge.route + 1}: {shown(name)} must be plugged in at {shown(at)} now, "
                "outside that charger's hours"
            )


def _reasons(rest: Rest, old: Plan) -> dict[str, dict[str, Any]]:
    """For the customers whose goods are on a vehicle that goes no further."""
    problems = {v.type.id: v.problem for v in rest.vans if v.type and is_parked(v.type)}
    earlier = {entry.id: {"reason": entry.reason, "code": entry.code} for entry in old.unserved}
    return {
        c.id: {
            "reason": f"its goods are on {shown(c.on_board)}, which {problems[c.on_board]}",
            "code": "under-way",
        }
        if problems[c.on_board]
        else earlier.get(c.id, {})
        for c in rest.instance.customers
        if c.on_board in problems
    }
