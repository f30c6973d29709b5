"""Plans the rest of a day anew: cuts the plan at a moment, and solves what is left."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

from evrp_heri._errors import warn
from evrp_heri._io.files import FilePath
from evrp_heri._model.amounts import is_nothing
from evrp_heri._model.changes import Changes, Compared
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger
from evrp_heri._model.plan import Plan
from evrp_heri._model.power import charges_of
from evrp_heri._model.summary import count
from evrp_heri._model.vehicles import is_parked
from evrp_heri._solver.check import check, legal_plan
from evrp_heri._solver.replan.comparison import compared
from evrp_heri._solver.replan.cut import Cutter
from evrp_heri._solver.replan.goods import with_dead_weight
from evrp_heri._solver.replan.news import News, changes_to, news_of
from evrp_heri._solver.replan.rest import Rest
from evrp_heri._solver.replan.trouble import drivable_rest, without_unused_overtime
from evrp_heri._solver.replan.yard import is_unattended
from evrp_heri._solver.results import Result, Verdict, warned_of
from evrp_heri._solver.run import OnProgress, Run
from evrp_heri._solver.search import MoveCost, search
from evrp_heri._validation import arguments, rules, shown
from evrp_heri.formats._arguments import as_instance

# The default `move_cost`, as a share of the old plan's cost for each customer served.
_MOVE_SHARE = 0.1

# Finds a legal plan for the rest of the day, or for a variant of it, from one that need not be.
Solver = Callable[[Rest, Instance, Plan], Result]


@dataclass(frozen=True, kw_only=True)
class Replanned(Compared, Result):
    """A result whose `instance` is the rest of the day. Costs are from then on.

    `previous_cost` is that of what was left of the old plan, or `None` if that no longer holds.
    """

    def summary(self) -> str:
        """As that of any result, and what has changed for each vehicle."""
        changed = [f"  {vehicle}" for vehicle in self.vehicles if vehicle.has_changed]
        cost = self.previous_cost
        old = "no longer holds" if cost is None else f"{cost:,.2f} for what was left of it"
        lines = [f"Old plan    {old}", f"Changed     {count(len(changed), 'vehicle')}"]
        if paid := sum(v.fixed_cost for v in self.instance.vehicle_types if v.start_at):
            lines.insert(
                0, f"Paid        {paid:,.2f} of the fixed cost, for routes that have begun"
            )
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
        changes: A mapping, or a JSON or TOML file. `add` and `add_vehicles` are lists or tables,
            and `change` lists customers by `id` with their new fields. `cancel`, `done` and
            `not_done` list customers, `close` stations, and `broken_down` vehicles. `plugs` is by
            station. `position`, `level_kwh`, `reserve_kwh`, `delay_min` and `overtime_min` are by
            vehicle: the id of its type, or the number of its route, from 1. `stranded_goods` is
            `"stay"`, `"resend"` or `"fetch"`, which takes `transfer_min` an order. `travel` is a
            new road matrix, for places that are not in the old one.
        move_cost: What it must save to take a customer from a vehicle that has left. By default
            a tenth of the old plan's cost for each customer.
        time_limit: As in `solve`, and so are the other arguments.

    Raises:
        InputError: The input is bad, or the plan is not legal.
    """
    limits = {"time_limit": time_limit, "max_iterations": max_iterations}
    run = Run(on_progress, **limits, seed=seed, threads=threads)
    old = legal_plan(as_instance(instance), plan)
    return replanned(run, old, at, changes_to(old, changes), move_cost)


def replanned(
    run: Run, old: Verdict, at: float | str, changes: Changes, move_cost: float | None
) -> Replanned:
    given = arguments(_Given, {"move_cost": move_cost})["move_cost"]
    each = usual_move_cost(old.plan) if given is None else given

    def solve(rest: Rest, instance: Instance, start: Plan) -> Result:
        on_the_road = (van for van in rest.vans if van.type and van.type.start_at)
        promised = {stop.id: van.name for van in on_the_road for stop in van.ahead}
        return search(run, instance, initial=start, moves=MoveCost(promised, each))

    return advanced(run, old, at, changes, solve, finishes=True)


def usual_move_cost(plan: Plan) -> float:
    served = sum(stop.kind == "customer" for route in plan.routes for stop in route.stops)
    return _MOVE_SHARE * sum(abs(route.cost or 0.0) for route in plan.routes) / max(served, 1)


def advanced(
    run: Run, old: Verdict, at: float | str, changes: Changes, solve: Solver, *, finishes: bool
) -> Replanned:
    """What `replan` and `Dispatch.advance` both do. `finishes` is as for a `Cutter`."""
    news = news_of(old, at, changes)
    rest = drivable_rest(news, list(Cutter(old.plan, news, finishes=finishes).vans()), run)
    result = warned_of(_solved(rest, solve))
    _warn_of_plugging_in(news, rest, result)
    holds = rest.verdict.is_legal and not any(van.problem and van.ahead for van in rest.vans)
    return Replanned(
        **vars(replace(result, instance=without_unused_overtime(result.instance, result.plan))),
        previous_cost=rest.verdict.cost if holds else None,
        vehicles=tuple(compared(rest.vans, result.plan, news.clocks)),
    )


def _solved(rest: Rest, solve: Solver) -> Result:
    """An instance weighs only the goods that get delivered, so the others are then added."""
    result = solve(rest, rest.instance, rest.plan)
    moving = {v.id for v in rest.instance.vehicle_types if not is_parked(v)}
    customers = rest.instance.customers
    carried = {c.id for c in customers if c.on_board in moving and not is_nothing(c.demand)}
    # What the old plan gave up has been added already.
    carried.difference_update(entry.id for entry in rest.plan.unserved)
    while left := carried.intersection(entry.id for entry in result.plan.unserved):
        carried -= left
        instance = with_dead_weight(result.instance, left)
        if (verdict := check(instance, result.plan)).is_legal:
            return replace(result, instance=instance, plan=verdict.plan)
        result = solve(rest, instance, result.plan)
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
