"""Other solvers on the same VRPLIB files. Each has one thread, and its set-up is not timed."""

import math
import subprocess
import time
from collections.abc import Callable, Iterable
from datetime import timedelta
from itertools import pairwise
from multiprocessing import TimeoutError as Overdue
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benches.protocol import Case, Protocol, Rounding, means
from benches.table import Table, gap

# PyVRP's name for each rounding, and the factor by which it makes the numbers whole.
ROUNDINGS = {"nearest": ("round", 1), "dimacs": ("dimacs", 10), "none": ("exact", 1000)}
# PyVRP's local search can cycle for ever. It is given up so long after its limit.
_GRACE_SECONDS = 10
# VROOM shares its time among the searches of a level, so the highest is not always the best.
_VROOM_LEVELS = (0, 5)


class Answer(NamedTuple):
    """The cost is infinite without a legal, complete plan, and NaN if the solver hangs."""

    cost: float
    seconds: float


# Takes a case, a time limit and a seed.
Peer = Callable[[Case, float, int], Answer]


def beside_pyvrp(
    protocol: Protocol, table: Table, cases: Iterable[Case], cost_unit: float = 1
) -> None:
    """Adds a row for each case, and both mean gaps over those from which PyVRP comes back."""
    for case in cases:
        seconds, best = protocol.time_limit(case.instance), case.reference["best_known"]
        row = means(protocol.runs(case.instance))
        row["cost"] *= cost_unit
        its = cost_unit * fmean(by_pyvrp(case, seconds, seed).cost for seed in protocol.seeds())
        gaps = {"gap": gap(row["cost"], best), "pyvrp_gap": gap(its, best)}
        table.add(case.name, **row, best=best, pyvrp=its, **gaps)
    if both := [row for row in table.rows if not math.isnan(row["pyvrp"])]:
        theirs = [row["pyvrp_gap"] for row in both]
        table.summary("PyVRP's mean gap, %", theirs)
        table.summary("ours on the same, %", (row["gap"] for row in both), ("<=", fmean(theirs)))


def by_pyvrp(case: Case, seconds: float, seed: int) -> Answer:
    with get_context("spawn").Pool(1) as pool:
        job = pool.apply_async(_run_pyvrp, (case.path, case.rounding or "nearest", seconds, seed))
        try:
            return job.get(seconds + _GRACE_SECONDS)
        except Overdue:
            return Answer(math.nan, math.nan)


def _run_pyvrp(path: Path, rounding: Rounding, seconds: float, seed: int) -> Answer:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    function, scale = ROUNDINGS[rounding]
    data, started = pyvrp.read(path, function), time.perf_counter()
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, False)
    cost = float(result.cost()) / scale if result.is_feasible() else math.inf
    return Answer(cost, time.perf_counter() - started)


def by_filo2(program: Path, case: Case, seed: int) -> Answer:
    """It ends by itself."""
    with TemporaryDirectory() as folder:
        command = [str(program.absolute()), str(case.path), "--outpath", f"{folder}/"]
        started = time.perf_counter()
        subprocess.run([*command, "--seed", str(seed)], check=True, stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - started
        (summary,) = Path(folder).glob("*.out")
        return Answer(float(summary.read_text(encoding="utf-8").split()[0]), seconds)


class Cvrp(NamedTuple):
    """A case with loads alone and whole distances. The depot is place 0."""

    distances: NDArray[np.int64]
    demands: list[int]
    capacity: int

    @classmethod
    def of(cls, case: Case) -> "Cvrp":
        fields = case.instance.to_dict()
        places = [*fields["depots"], *fields["customers"]]
        x, y = np.array([(place["x"], place["y"]) for place in places]).T
        distances = np.floor(np.hypot(x[:, None] - x, y[:, None] - y) + 0.5).astype(np.int64)
        demands = [int(place.get("demand", 0)) for place in places]
        return cls(distances, demands, int(fields["vehicle_types"][0]["load_capacity"]))

    @property
    def vehicles(self) -> int:
        """Enough for any good plan. Many more would only slow a solver that lists each."""
        return math.ceil(1.2 * sum(self.demands) / self.capacity) + 3

    def cost(self, routes: list[list[int]]) -> float:
        served = sorted(place for route in routes for place in route)
        loads = (sum(self.demands[place] for place in route) for route in routes)
        if served != list(range(1, len(self.demands))) or max(loads) > self.capacity:
            return math.inf
        return float(sum(self.distances[leg] for r in routes for leg in pairwise([0, *r, 0])))


def by_or_tools(case: Case, seconds: float, seed: int) -> Answer:
    """Savings, then guided local search, with no callback into Python. It takes no seed."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    cvrp = Cvrp.of(case)
    places = pywrapcp.RoutingIndexManager(len(cvrp.demands), cvrp.vehicles, 0)
    model = pywrapcp.RoutingModel(places)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(cvrp.distances.tolist()))
    model.AddVectorDimension(cvrp.demands, cvrp.capacity, True, "load")
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(round(1000 * seconds))
    started = time.perf_counter()
    found = model.SolveWithParameters(search)
    taken = time.perf_counter() - started
    routes: list[list[int]] = []
    for vehicle in range(cvrp.vehicles if found else 0):
        routes.append([])
        index = model.Start(vehicle)
        while not model.IsEnd(index := found.Value(model.NextVar(index))):
            routes[-1].append(places.IndexToNode(index))
    return Answer(cvrp.cost(routes), taken)


def by_vroom(case: Case, seconds: float, seed: int) -> Answer:
    """The better of two exploration levels, each with all of the time. It takes no seed."""
    cvrp = Cvrp.of(case)
    return min(_run_vroom(cvrp, level, seconds) for level in _VROOM_LEVELS)


def _run_vroom(cvrp: Cvrp, level: int, seconds: float) -> Answer:
    import vroom

    problem = vroom.Input()
    problem.set_durations_matrix("car", cvrp.distances.astype(np.uint32))
    for number in range(cvrp.vehicles):
        problem.add_vehicle(vroom.Vehicle(number, start=0, end=0, capacity=[cvrp.capacity]))
    for place, demand in enumerate(cvrp.demands[1:], 1):
        problem.add_job(vroom.Job(place, location=place, delivery=[demand], pickup=[0]))
    started = time.perf_counter()
    found = problem.solve(level, nb_threads=1, timeout=timedelta(seconds=seconds))
    taken = time.perf_counter() - started
    steps = (route["steps"] for route in found.to_dict()["routes"])
    return Answer(cvrp.cost([[s["id"] for s in own if s["type"] == "job"] for own in steps]), taken)
