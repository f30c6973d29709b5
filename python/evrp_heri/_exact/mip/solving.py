"""`solve(method="mip")`."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from evrp_heri import _core
from evrp_heri._errors import InputError
from evrp_heri._exact.mip.clones import default_clones
from evrp_heri._exact.mip.incumbent import Draft, Incumbent
from evrp_heri._exact.mip.messages import Job, Report
from evrp_heri._exact.mip.model import Model
from evrp_heri._exact.mip.network import Network, refuse_if_large
from evrp_heri._exact.mip.parameters import MipParameters
from evrp_heri._exact.mip.places import Places
from evrp_heri._exact.mip.plans import routes_from, start_from
from evrp_heri._exact.mip.reasons import reasons, restriction
from evrp_heri._exact.mip.supervisor import supervise
from evrp_heri._model.bound import Bound, verified
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._solver.from_core import plan_from
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.results import Result
from evrp_heri._solver.run import UNATTENDED, Run

if TYPE_CHECKING:
    from evrp_heri._core import Solved

_SECONDS_WITHOUT_A_LIMIT = 60.0
# The second is for when the solver's optimum broke a limit by less than the first lets it see.
_TOLERANCES = (1e-6, 1e-9)


def solve_mip(
    run: Run, instance: Instance, parameters: MipParameters, initial: Plan | None
) -> Result:
    refuse_if_large(instance, len(instance.stations))
    prepared(instance).refuse_rules('method "mip"', advice='; use method "auto"')
    search = _Search(instance, parameters.clones, initial)
    run.enter("search")
    result = run.result(instance, search.run)
    return replace(result, bound=search.bound(result))


class _Stopped(Exception):
    """Time ran out while the model was being built."""


class _Search:
    def __init__(self, instance: Instance, clones: int | None, initial: Plan | None) -> None:
        self._instance, self._clones, self._initial = instance, clones, initial
        self._net: Network | None = None
        self._lower_bound, self._is_final, self._nodes = 0.0, False, 0

    def run(self, settings: dict[str, Any]) -> "Solved":
        if settings["time_limit"] is None and settings["max_iterations"] is None:
            settings = settings | {"time_limit": _SECONDS_WITHOUT_A_LIMIT}
        self._settings = settings
        self._best = best = Incumbent(prepared(self._instance), settings["clock"])
        if self._initial is not None:
            best.offer_plan(self._initial)
        fallback = self._greedy_plan() if best.is_wanting else None
        with suppress(_Stopped):
            self._solve_models(Places(self._instance))
        if fallback is not None and best.is_wanting and not self._is_final:
            best.offer_plan(fallback, self._nodes)
        if not best.history:
            best.note(self._nodes)
        why = reasons(self._instance, best.checked["unserved"], self._net, self._is_final, settings)
        return {
            **best.checked,
            "reasons": why,
            "iterations": self._nodes,
            "history": best.history,
            "skipped": [],
            "more_even": [],
        }

    def bound(self, result: Result) -> Bound:
        lower_bound, condition = self._lower_bound, self._condition()
        most_stops = self._best.most_stops_at_a_station()
        is_covered = self._net is None or condition is None or most_stops <= self._net.clones
        if result.is_complete and is_covered:
            lower_bound = verified(lower_bound, result.cost)
        elif result.is_complete:
            # A plan with more stops than the model has clones may well undercut its optimum.
            lower_bound = min(lower_bound, result.cost)
        return Bound(
            lower_bound=lower_bound,
            is_final=self._is_final,
            condition=condition,
            seconds=result.seconds,
        )

    def _greedy_plan(self) -> Plan:
        """For a search that is stopped empty-handed. As a start it would flatter the MIP."""
        ready = prepared(self._instance)
        limits = self._settings | UNATTENDED | {"max_iterations": 0, "threads": 1}
        return plan_from(ready, _core.solve(ready.model, "auto", None, None, limits))

    def _condition(self) -> str | None:
        # A customer out of reach stays so with any number of clones.
        if self._net is None or self._unreachable(self._net):
            return None
        return restriction(self._net)

    def _solve_models(self, places: Places) -> None:
        clones = self._clones or max(default_clones(places), self._best.most_stops_at_a_station())
        self._solve(Network(places, clones, self._checkpoint))
        # An estimate that was too low must not cost a customer, as long as a model can be had.
        while self._clones is None and self._is_short_of_clones():
            clones *= 2
            self._is_final = False
            try:
                self._solve(Network(places, clones, self._checkpoint))
            except InputError:
                return

    def _is_short_of_clones(self) -> bool:
        net, best = self._net, self._best
        return (
            net is not None
            and self._is_final
            and len(net.limited) > 0
            and len(best.checked["missing"]) > self._unreachable(net)
            # One more customer may need a stop on the way out and another on the way back.
            and best.most_stops_at_a_station() + 2 > net.clones
        )

    def _solve(self, net: Network) -> None:
        """Serves everyone within reach or, once that is proven impossible, as many as can be."""
        model = Model(net, self._checkpoint)
        model.require(net.is_reachable[net.place])
        self._net, self._lower_bound = net, math.inf if self._unreachable(net) else 0.0
        serves_all = len(self._best.checked["missing"]) == self._unreachable(net)
        if self._search(model, serves_all) == math.inf:
            self._is_final = False
            model = Model(net, self._checkpoint)
            model.price_missing()
            self._search(model, starts_whole=True)

    def _search(self, model: Model, starts_whole: bool) -> float:
        """Returns the solver's bound, which is infinite if the model has no solution."""
        bound, is_legal = 0.0, True

        def take(report: Report) -> None:
            nonlocal bound, is_legal
            bound = max(bound, report.bound)
            self._nodes = max(self._nodes, earlier_nodes + report.nodes)
            self._is_final = report.is_final
            if report.values is not None:
                is_legal = self._best.offer(routes_from(model, report.values), self._nodes)

        for tolerance in _TOLERANCES:
            self._is_final, earlier_nodes = False, self._nodes
            supervise(self._job(model, starts_whole, tolerance), take, self._must_stop)
            if is_legal or not self._is_final:
                break
        self._lower_bound = max(self._lower_bound, bound)
        return bound

    def _job(self, model: Model, starts_whole: bool, tolerance: float) -> Job:
        settings = self._settings
        most_nodes, limit = settings["max_iterations"], settings["time_limit"]
        return Job(
            numbers=model.program.numbers(),
            start=start_from(model, self._best.routes, starts_whole),
            times=model.timing.start,
            max_nodes=most_nodes and max(most_nodes - self._nodes, 0),
            seconds=math.inf if limit is None else max(limit - settings["clock"](), 0.0),
            tolerance=tolerance,
            seed=settings["seed"],
            threads=settings["threads"],
        )

    def _unreachable(self, net: Network) -> int:
        places = net.places.index
        return sum(not net.is_reachable[places[name]] for name in self._best.checked["missing"])

    def _must_stop(self) -> bool:
        poll, limit = self._settings["poll"], self._settings["time_limit"]
        history, draft = self._best.history, Draft(self._best.checked)
        if poll is not None and poll(self._nodes, history[-1] if history else None, draft):
            return True
        return limit is not None and self._settings["clock"]() >= limit

    def _checkpoint(self) -> None:
        if self._must_stop():
            raise _Stopped
