"""One state of a live plan, and the instance and plan that it stands for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from evrp_heri import _core
from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import marked, origin_of
from evrp_heri._model.plan import Plan, Unserved
from evrp_heri._solver.dispatch.answers import Edit, RouteChange
from evrp_heri._solver.dispatch.catalogue import Catalogue
from evrp_heri._solver.from_core import plan_from
from evrp_heri._solver.grown_matrix import GrownMatrix
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.results import Verdict
from evrp_heri._validation import adopt

# The longest that it looks for the reasons why customers are left out.
_REASONS_SECONDS = 2.0


@dataclass(frozen=True, slots=True)
class State:
    """It shares nearly all with the one before, so that a long history is small."""

    catalogue: Catalogue
    day: _core.Day
    matrix: GrownMatrix | None
    # By id: why the unserved were left out, when they last were looked at.
    reasons: Callable[[], Mapping[str, Unserved]]
    # Whether its amounts are by dimension, if that is known.
    has_named_amounts: bool | None
    pins: frozenset[str] = frozenset()
    # The same object for as long as the instance is the same.
    lineup: object = field(default_factory=object)
    steps: int = 0
    # The most ways that any of its quotes has looked for, so that an edit finds what was quoted.
    widest: list[int] = field(default_factory=lambda: [1], init=False)

    def instance(self) -> Instance:
        catalogue = self.catalogue
        first, places = catalogue.instance, catalogue.core.customers(self.day)
        count = len(first.customers)
        is_first = len(places) == count and all(p < catalogue.first + count for p in places[-1:])
        if is_first and self.matrix is catalogue.matrix:
            return first
        # Each order has been checked as it came.
        instance = object.__new__(Instance)
        adopt(instance, {name: getattr(first, name) for name in Instance.__dataclass_fields__})
        travel = first.travel if self.matrix is None else self.matrix.whole()
        adopt(instance, {"customers": tuple(map(catalogue.customer, places)), "travel": travel})
        return marked(instance, origin_of(first))

    def verdict(self, instance: Instance) -> Verdict:
        plan, missing = self._checked(instance, None)
        reasons = self.reasons() if plan.unserved else {}
        plan = replace(plan, unserved=tuple(reasons[entry.id] for entry in plan.unserved))
        cost = plan.cost or 0.0
        return Verdict(instance=instance, plan=plan, cost=cost, missing=missing, violations=())

    def explained_anew(self, seconds: float | None = None) -> "State":
        """With reasons for its own routes, which are worked out when they are first asked for."""
        seconds = _REASONS_SECONDS if seconds is None else min(seconds, _REASONS_SECONDS)

        def reasons() -> dict[str, Unserved]:
            return {e.id: e for e in bare._checked(bare.instance(), seconds)[0].unserved}

        bare = replace(self, reasons=dict)
        return replace(self, reasons=cache(reasons))

    def unserved(self) -> set[str]:
        return {self.catalogue.customer(place).id for place in self.day.unserved}

    def route_of(self, customer: str) -> int | None:
        place = self.catalogue.place_in(self.day, customer)
        return None if place is None else self.day.route_of(place)

    def locks(self) -> frozenset[int]:
        return frozenset(filter(self.day.is_locked, range(len(self.day))))

    def edit_to(self, later: "State") -> Edit:
        routes = []
        for previous, route, is_retimed in self.day.differences(later.day):
            old_type, old, old_cost = self._route(previous)
            new_type, new, cost = later._route(route)
            if is_retimed or (old_type, old) != (new_type, new):
                was, now = set(old), set(new)
                change = RouteChange(
                    route=route,
                    previous=previous,
                    vehicle_type=new_type or old_type,
                    customers=new,
                    gained=tuple(name for name in new if name not in was),
                    lost=tuple(name for name in old if name not in now),
                    extra_cost=cost - old_cost,
                )
                routes.append(change)
        cost = later.day.cost
        return Edit(cost=cost, extra_cost=cost - self.day.cost, routes=tuple(routes))

    def _route(self, index: int | None) -> tuple[str, tuple[str, ...], float]:
        if index is None:
            return "", (), 0.0
        catalogue = self.catalogue
        vehicle_type, places, cost = catalogue.core.route(self.day, index)
        customers = tuple(catalogue.customer(place).id for place in places)
        return catalogue.instance.vehicle_types[vehicle_type].id, customers, cost

    def _checked(self, instance: Instance, seconds: float | None) -> tuple[Plan, tuple[str, ...]]:
        ready = prepared(instance)
        data = self.catalogue.core.checked(self.day, ready.model, seconds)
        if faults := [violation[-1] for violation in data["violations"]]:
            raise RuntimeError(
                f"an edit made a plan that breaks a rule, which is a bug: {faults[0]}"
            )
        return plan_from(ready, data), data["missing"]
