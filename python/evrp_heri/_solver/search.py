"""Runs one of the core's methods."""

from typing import TYPE_CHECKING, Any

from evrp_heri import _core
from evrp_heri._model.instance import Instance
from evrp_heri._model.parameters import HacoParameters
from evrp_heri._model.plan import Plan
from evrp_heri._solver.balance import most_even
from evrp_heri._solver.from_core import plan_from
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.results import Result
from evrp_heri._solver.run import Run
from evrp_heri._solver.to_core import plan_data

if TYPE_CHECKING:
    from evrp_heri._core import Solved


def search(
    run: Run,
    instance: Instance,
    method: str = "auto",
    parameters: HacoParameters | None = None,
    initial: Plan | None = None,
    balance: float | None = None,
) -> Result:
    problem = prepared(instance)
    start = None if initial is None else plan_data(problem.surviving(initial), (), problem.places)
    more_even: list[Plan] = []

    def solve(settings: dict[str, Any]) -> "Solved":
        data = _core.solve(problem.model, method, parameters or balance, start, settings)
        more_even.extend(plan_from(problem, one) for one in data["more_even"])
        return data

    def choose(found: Result) -> Result:
        return found if balance is None else most_even(found, more_even, balance, run.retell)

    return run.result(instance, solve, amend=choose)
