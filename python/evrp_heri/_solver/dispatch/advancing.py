"""Moves a live plan on to a later moment."""

import time
from collections.abc import Mapping
from typing import Any

from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._solver.dispatch.live import LivePlan
from evrp_heri._solver.replan import Replanned, advanced, usual_move_cost
from evrp_heri._solver.replan.news import changes_to
from evrp_heri._solver.replan.rest import Rest
from evrp_heri._solver.results import Result
from evrp_heri._solver.run import Run

# Spent on goods on board that the repair of their route has left out.
_RECOVERY_ITERATIONS = 300


def advance(
    live: LivePlan, at: float | str, changes: Mapping[str, Any] | FilePath | None
) -> Replanned:
    run = Run(None, time_limit=None, max_iterations=None, seed=0, threads=1)
    began, old = time.perf_counter(), live.snapshot()
    given_up = {entry.id for entry in old.plan.unserved}

    def dropped() -> set[str]:
        return {entry.id for entry in live.plan.unserved} - given_up

    def solve(rest: Rest, instance: Instance, start: Plan) -> Result:
        routes = {index: index for index in range(len(start.routes))}
        holds = False
        if start is rest.plan:
            indices = (van.index for van in rest.vans if van.rest)
            routes = {was: index for index, was in enumerate(indices) if was is not None}
            holds = rest.verdict.is_legal and given_up.issuperset(u.id for u in start.unserved)
        if holds and not changes:
            reasons = {entry.id: entry for entry in old.plan.unserved}
            start = Plan(start.routes, [reasons[entry.id] for entry in start.unserved])
        live._replace(instance, start, routes=routes, repairs=not holds or bool(changes))
        carried = {each.id for each in instance.customers if each.on_board}
        if carried & dropped():
            live.improve(max_iterations=_RECOVERY_ITERATIONS, move_cost=usual_move_cost(old.plan))
        now = live.snapshot()
        return Result(
            instance=now.instance,
            plan=now.plan,
            cost=now.cost,
            missing=now.missing,
            iterations=0,
            seconds=time.perf_counter() - began,
            history=(),
        )

    new = advanced(run, old, at, changes_to(old, changes), solve, finishes=False)
    if new.instance is not live.instance:
        live._replace(new.instance, new.plan, routes={i: i for i in range(len(new.plan.routes))})
    return new
