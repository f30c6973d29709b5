"""`replan`: a live plan that is advanced and searched once."""

from collections.abc import Mapping
from typing import Any

from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._solver.dispatch.live import Dispatch
from evrp_heri._solver.replan import Replanned
from evrp_heri._solver.replan.news import changes_to
from evrp_heri._solver.run import OnProgress, Run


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
    live = Dispatch(instance, plan)
    return live._advance(at, changes_to(live.snapshot(), changes), run, move_cost)
