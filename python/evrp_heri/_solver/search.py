"""Runs one of the core's methods."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from evrp_heri import _core
from evrp_heri._model.instance import Instance
from evrp_heri._model.parameters import HacoParameters
from evrp_heri._model.plan import Plan
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.results import Result
from evrp_heri._solver.run import Run
from evrp_heri._solver.to_core import plan_data


class MoveCost(NamedTuple):
    """What the default engine charges itself for a move. It is no part of the plan's cost."""

    # The id of the vehicle type that a customer has been promised to, by the customer's id.
    vehicle_types: Mapping[str, str]
    each: float


def search(
    run: Run,
    instance: Instance,
    method: str = "auto",
    parameters: HacoParameters | None = None,
    initial: Plan | None = None,
    moves: MoveCost | None = None,
) -> Result:
    problem = prepared(instance)
    start = None if initial is None else plan_data(problem.surviving(initial), (), problem.places)
    model = problem.model
    if moves is not None:
        promised = (moves.vehicle_types.get(name, "") for name in problem.customers)
        model = model.with_move_cost(list(map(problem.types.get, promised)), moves.each)
    solve = partial(_core.solve, model, method, parameters, start)
    return run.result(instance, solve)
