"""Settings of single methods."""

from dataclasses import dataclass
from typing import Annotated

from evrp_heri._validation import adopt, arguments, rules

_Share = Annotated[float, rules.number(0, 1)]
_Exponent = Annotated[float, rules.number(0, 100)]
_Positive = Annotated[float, rules.number(1e-12, rules.LARGEST_AMOUNT)]
_Iterations = Annotated[int | None, rules.optional(rules.whole(1, 2**63 - 1))]


@dataclass(frozen=True, kw_only=True)
class HacoParameters:
    """The settings of `method="haco"`. The defaults are the paper's, where it gives one.

    Attributes:
        ants: m, how many plans are built in each iteration.
        pheromone_weight: alpha, the weight of the pheromone in an ant's choice.
        heuristic_weight: beta, the weight of the heuristic in that choice.
        evaporation: rho, the share of pheromone lost in each iteration.
        greediness: q0, how often an ant takes the best move and not a random one.
        low_battery: E_th, the state of charge below which stations attract an ant.
        customer_pull: gamma, the pull of customers on a well-charged vehicle.
        station_pull: delta, the pull of stations on a nearly empty one.
        iterations: maxIter. Default: 300 below 50 customers, else 100.
        patience: Iterations without a better plan that end the run. Default: 30 or 10, as above.
        deposit: Q, as a multiple of the first iteration's best cost.
        initial_pheromone: tau(0), the pheromone on each leg at the start.
        neighbours: How many nearby customers the operators look at.
        full_descent: Improves each ant's plan until none of the five operators can (section
            4.2.3), and not by one operator (section 4.2.1). Slower, and the plans are cheaper.
    """

    ants: Annotated[int, rules.whole(1, 10_000)] = 20
    pheromone_weight: _Exponent = 1.0
    heuristic_weight: _Exponent = 5.0
    evaporation: _Share = 0.2
    greediness: _Share = 0.6
    low_battery: _Share = 0.3
    customer_pull: rules.Amount = 0.4
    station_pull: rules.Amount = 0.6
    iterations: _Iterations = None
    patience: _Iterations = None
    deposit: _Positive = 0.01
    initial_pheromone: _Positive = 1.0
    neighbours: Annotated[int, rules.whole(1, rules.MOST_CUSTOMERS)] = 20
    full_descent: rules.Flag = False

    def __post_init__(self) -> None:
        adopt(self, arguments(HacoParameters, vars(self)))
