"""Moves a live plan on to a later moment."""

from dataclasses import replace

from evrp_heri._model.amounts import is_nothing
from evrp_heri._model.changes import Changes
from evrp_heri._model.plan import Plan
from evrp_heri._model.results import Progress
from evrp_heri._model.vehicles import is_parked
from evrp_heri._solver.dispatch.improving import Improved, improved
from evrp_heri._solver.dispatch.starting import continuing, first_state, repaired_state, within
from evrp_heri._solver.dispatch.state import State
from evrp_heri._solver.replan import Replanned, replanned
from evrp_heri._solver.replan.goods import with_dead_weight
from evrp_heri._solver.replan.news import News
from evrp_heri._solver.replan.rest import Rest
from evrp_heri._solver.replan.trouble import drivable_rest, without_unused_overtime
from evrp_heri._solver.results import Result
from evrp_heri._solver.run import Run

# The default `move_cost`, as a share of the old plan's cost for each customer served.
_MOVE_SHARE = 0.1
# Without a search, these are spent on goods on board that the repair of their route has left out.
_RECOVERY_ITERATIONS = 300


def advanced(
    state: State, news: News, search: Run | None, move_cost: float | None
) -> tuple[State, Replanned]:
    """The `search` comes before overtime and undelivered goods are settled, as it bears on both."""
    run = search or Run(
        None, time_limit=None, max_iterations=_RECOVERY_ITERATIONS, seed=state.steps, threads=1
    )
    move_cost = _usual_move_cost(news.plan) if move_cost is None else move_cost
    rest = drivable_rest(news, run)
    on_the_road = (van for van in rest.vans if van.type and van.type.start_at)
    promised = {stop.id: van.name for van in on_the_road for stop in van.ahead}
    # A search finds better places for the unserved if they have none yet.
    new = _taken_over(state, news, rest, None if search else run)
    found, carried, is_open = Improved(new), _carried(rest), True
    while is_open:
        if search or carried & new.unserved():
            found = improved(new, run, move_cost, promised if search else None)
            new = found.state.explained_anew(run.share_of_the_rest(1))
        # An instance weighs only the goods that get delivered, so the others are then added.
        if is_open := bool(left := carried & new.unserved()):
            carried -= left
            new, is_open = within(new, with_dead_weight(new.instance(), left))
    now = new.verdict(new.instance())
    if (instance := without_unused_overtime(now.instance, now.plan)) is not now.instance:
        new, _ = within(new, instance)
        now = new.verdict(instance)

    last = Progress(run.seconds(), found.iterations, now.cost, len(new.day), len(now.missing))
    worse = (p for p in found.history if (p.missing, p.cost - 1e-6) > (last.missing, last.cost))
    result = Result(
        **{name: getattr(now, name) for name in ("instance", "plan", "cost", "missing")},
        iterations=last.iterations,
        seconds=last.seconds,
        history=(*worse, last),
    )
    return new, replanned(news, rest, run.reported(result))


def _taken_over(state: State, news: News, rest: Rest, placing: Run | None) -> State:
    """Routes that hold stay, and the others are repaired. `placing` fits the unserved in."""
    old_ids, indices = state.day.ids(), (van.index for van in rest.vans if van.rest)
    ids = {index: old_ids[was] for index, was in enumerate(indices) if was is not None}
    reasons = {entry.id: entry for entry in news.plan.unserved}
    left_out = [reasons.get(entry.id) for entry in rest.plan.unserved]
    if rest.verdict.is_legal and all(left_out) and news.changes == Changes():
        plan = replace(rest.verdict.plan, unserved=list(filter(None, left_out)))
        return continuing(state, first_state(rest.instance, plan, ids))
    new = continuing(state, repaired_state(rest.instance, rest.plan, ids))
    if placing is None:
        return new
    day = new.catalogue.core.with_the_unserved(new.day, placing.settings(new.catalogue.ready))
    return replace(new, day=day).explained_anew()


def _carried(rest: Rest) -> set[str]:
    """The customers whose goods are on a moving vehicle, but for those given up before."""
    moving = {v.id for v in rest.instance.vehicle_types if not is_parked(v)}
    customers = rest.instance.customers
    carried = {c.id for c in customers if c.on_board in moving and not is_nothing(c.demand)}
    return carried.difference(entry.id for entry in rest.plan.unserved)


def _usual_move_cost(plan: Plan) -> float:
    served = sum(stop.kind == "customer" for route in plan.routes for stop in route.stops)
    return _MOVE_SHARE * sum(abs(route.cost or 0.0) for route in plan.routes) / max(served, 1)
