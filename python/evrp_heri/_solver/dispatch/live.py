"""The state of a live plan, and its history."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._solver.check import legal_plan
from evrp_heri._solver.run import OnProgress, Run
from evrp_heri._solver.search import MoveCost, search
from evrp_heri.formats._arguments import as_instance


class LivePlan:
    def __init__(self, instance: Instance | FilePath, plan: Plan | FilePath) -> None:
        self._mutex = threading.RLock()
        self._past: list[tuple[Instance, Plan, Mapping[str, Any] | None]] = []
        self._replace(as_instance(instance), plan, day=None)

    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def plan(self) -> Plan:
        return self._plan

    @property
    def pins(self) -> frozenset[str]:
        return frozenset()

    @property
    def locks(self) -> frozenset[int]:
        return frozenset()

    def improve(
        self,
        time_limit: float | None = None,
        *,
        max_iterations: int | None = None,
        move_cost: float = 0.0,
        seed: int = 0,
        threads: int | None = 1,
        on_progress: OnProgress | None = None,
    ) -> None:
        limits = {"time_limit": time_limit, "max_iterations": max_iterations}
        run = Run(on_progress, seed=seed, threads=threads, **limits)
        promised = {stop.id: r.vehicle_type for r in self.plan.routes for stop in r.stops[1:]}
        moves = MoveCost(promised, move_cost)
        with self._one_step():
            self._plan = search(run, self.instance, initial=self.plan, moves=moves).plan

    def undo(self) -> None:
        with self._mutex:
            self._instance, self._plan, self._day = self._past.pop()

    @contextmanager
    def _one_step(self) -> Iterator[None]:
        """All edits within are one step for `undo`, and none is made if an exception ends it."""
        with self._mutex:
            before, depth = (self._instance, self._plan, self._day), len(self._past)
            try:
                yield
            except BaseException:
                self._instance, self._plan, self._day = before
                del self._past[depth:]
                raise
            self._past[depth:] = [before]

    def _replace(
        self,
        instance: Instance,
        plan: Plan | FilePath,
        *,
        day: Mapping[str, Any] | None,
        routes: Mapping[int, int] | None = None,
        repairs: bool = False,
    ) -> None:
        """Takes another instance and plan. `routes` has the new index of each route that goes on."""
        if repairs and isinstance(plan, Plan):
            run = Run(None, time_limit=None, max_iterations=0, seed=0, threads=1)
            plan = search(run, instance, initial=plan).plan
        self._instance, self._plan, self._day = instance, legal_plan(instance, plan).plan, day
