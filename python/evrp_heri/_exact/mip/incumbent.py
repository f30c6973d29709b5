"""The best legal plan so far. Only the checker decides what is legal and what it costs."""

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from evrp_heri import _core
from evrp_heri._exact.mip.plans import Routes
from evrp_heri._model.plan import Plan, Unserved
from evrp_heri._solver.from_core import plan_from
from evrp_heri._solver.prepared import Prepared
from evrp_heri._solver.to_core import plan_data

if TYPE_CHECKING:
    from evrp_heri._core import Checked

_ROUNDING = 1e-7


class Draft(NamedTuple):
    """The best plan at a moment of the search."""

    plan: "Checked"

    def checked(self, _: _core.Model, /) -> "Checked":
        why = "the MIP has not found a plan that serves it so far", "stopped"
        return {**self.plan, "reasons": [why] * len(self.plan["unserved"])}


class Incumbent:
    """It starts as the plan without routes. `history` has the fields of `Progress`."""

    def __init__(self, instance: Prepared, clock: Callable[[], float]) -> None:
        self._instance, self._clock = instance, clock
        self.routes: Routes = []
        self.checked = self._check([])
        self.history: list[tuple[float, int, float, int, int]] = []

    @property
    def is_wanting(self) -> bool:
        """Whether it has no routes, or leaves out a required customer."""
        return not self.routes or bool(self.checked["missing"])

    def offer(self, routes: Routes, iterations: int) -> bool:
        """Keeps the legal ones of the routes if they are better, and says whether all were."""
        routes, checked = list(routes), self._check(routes)
        is_legal = not checked["violations"]
        while checked["violations"]:
            # The first is to blame; the others may only have queued behind it.
            del routes[checked["violations"][0][1] or 0]
            checked = self._check(routes)
        rank = len(checked["missing"]), checked["cost"] + _ROUNDING
        if rank < (len(self.checked["missing"]), self.checked["cost"]):
            self.routes = self._instance.surviving(plan_from(self._instance, checked))
            self.checked = checked
            self.note(iterations)
        return is_legal

    def offer_plan(self, plan: Plan, iterations: int = 0) -> None:
        self.offer(self._instance.surviving(plan), iterations)

    def note(self, iterations: int) -> None:
        cost, missing = self.checked["cost"], len(self.checked["missing"])
        self.history.append((self._clock(), iterations, cost, len(self.routes), missing))

    def most_stops_at_a_station(self) -> int:
        inner = Counter(stop.id for route in self.routes for stop in route.stops[1:-1])
        return max(
            (n for name, n in inner.items() if name not in self._instance.customers), default=0
        )

    def _check(self, routes: Routes) -> "Checked":
        instance = self._instance
        served = {stop.id for route in routes for stop in route.stops}
        left_out = [Unserved(name) for name in instance.customers if name not in served]
        return _core.without_idle_stops(
            instance.model, plan_data(routes, left_out, instance.places)
        )
