"""Runs one of the core's methods."""

from functools import partial

from evrp_heri import _core
from evrp_heri._model.instance import Instance
from evrp_heri._model.parameters import HacoParameters
from evrp_heri._model.plan import Plan
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.results import Result
from evrp_heri._solver.run import Run
from evrp_heri._solver.to_core import plan_data


def search(
    run: Run,
    instance: Instance,
    method: str = "auto",
    parameters: HacoParameters | None = None,
    initial: Plan | None = None,
) -> Result:
    problem = prepared(instance)
    start = None if initial is None else plan_data(problem.surviving(initial), (), problem.places)
    solve = partial(_core.solve, problem.model, method, parameters, start)
    return run.result(instance, solve)
