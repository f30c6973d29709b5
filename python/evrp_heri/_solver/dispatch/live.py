"""The edits of a live plan."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeVar

from evrp_heri import _core
from evrp_heri._errors import InputError, blaming
from evrp_heri._io.files import FilePath, Readable, Writable
from evrp_heri._io.json import write_json
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._model.saved import Saved
from evrp_heri._solver.check import legal_plan
from evrp_heri._solver.dispatch.answers import Edit, Quotes
from evrp_heri._solver.dispatch.history import History
from evrp_heri._solver.dispatch.orders import Order
from evrp_heri._solver.dispatch.placing import (
    ANYWHERE,
    Anywhere,
    place_of,
    route_index,
    target_of,
    ways_to_add,
    ways_to_move,
)
from evrp_heri._solver.dispatch.starting import (
    continuing,
    first_state,
    repaired_state,
    with_goods_left,
)
from evrp_heri._solver.dispatch.state import State
from evrp_heri._solver.grown_matrix import Roads
from evrp_heri._solver.plan_charging import plan_charging
from evrp_heri._solver.replan.goods import without
from evrp_heri._solver.results import Verdict
from evrp_heri._solver.run import CancelToken, Run
from evrp_heri._validation import arguments, rules, shown
from evrp_heri.formats import read_saved
from evrp_heri.formats._arguments import as_instance

_Self = TypeVar("_Self", bound="LivePlan")


@dataclass
class _Given:
    move_cost: Annotated[float, rules.AMOUNT]


class LivePlan:
    def __init__(self, instance: Instance | FilePath, plan: Plan | FilePath | None = None) -> None:
        """The plan must be legal. Without one, every customer starts unserved."""
        instance = as_instance(instance)
        plan = plan_charging(instance, []).plan if plan is None else legal_plan(instance, plan).plan
        self._history = History(first_state(instance, plan, {}))

    def __repr__(self) -> str:
        day = self._history.state.day
        return f"<{type(self).__name__} routes: {len(day)}, cost: {day.cost}>"

    @property
    def instance(self) -> Instance:
        """With the orders that have been added, and without those that have been cancelled."""
        return self._history.instance()

    @property
    def plan(self) -> Plan:
        """Built and checked when it is first read after an edit."""
        return self._history.plan()

    @property
    def cost(self) -> float:
        """That of `plan`, without building it."""
        with self._history.mutex:
            return self._history.state.day.cost

    @property
    def pins(self) -> frozenset[str]:
        with self._history.mutex:
            return self._history.state.pins

    @property
    def locks(self) -> frozenset[int]:
        """Indices into `plan.routes`."""
        with self._history.mutex:
            return self._history.state.locks()

    def snapshot(self) -> Verdict:
        """`instance` and `plan` of one moment, with a summary and reports."""
        with self._history.mutex:
            instance, plan = self.instance, self.plan
        return legal_plan(instance, plan)

    def quote(
        self,
        order: Order | str,
        limit: int | None = None,
        *,
        route: int | Anywhere | None = ANYWHERE,
        position: int | None = None,
        vehicle_type: str | None = None,
        roads: Roads | Sequence[Roads | None] | None = None,
    ) -> Quotes:
        """What `add` would cost, or for the id of a customer `move`. It changes nothing.

        By default it gives the 3 cheapest routes, of which one may be a spare vehicle's. An order
        with several `windows` gets a quote for each instead. `limit` is the most to return.
        """
        with self._history.mutex:
            state = self._history.state
            target = target_of(state, route, position, vehicle_type)
            if isinstance(order, str):
                return ways_to_move(state, order, target, limit).quotes()
            known = len(state.catalogue.customers)
            try:
                return ways_to_add(state, order, roads, target, limit).quotes()
            finally:
                state.catalogue.truncate(known)

    def add(
        self,
        order: Order,
        route: int | Anywhere | None = ANYWHERE,
        *,
        position: int | None = None,
        vehicle_type: str | None = None,
        roads: Roads | Sequence[Roads | None] | None = None,
    ) -> Edit:
        """Serves a new customer, or a list of two that are a pair, in the cheapest way.

        Args:
            order: A `Customer` or a mapping of its fields.
            route: An index into `plan.routes`, or `None` for a spare vehicle.
            position: How many of that route's customers are to come before it.
            vehicle_type: Of the spare vehicle.
            roads: For an id that the instance's matrix lacks: by the name of each table, its row
                and its column in the order of `instance.travel.ids`. For a pair, a list of two.
        """
        with self._history.step() as state:
            target = target_of(state, route, position, vehicle_type)
            known = len(state.catalogue.customers)
            try:
                new = ways_to_add(state, order, roads, target, None).cheapest("add", target)
            except BaseException:
                state.catalogue.truncate(known)
                raise
            return self._become(new)

    def move(
        self,
        customer: str,
        route: int | Anywhere | None = ANYWHERE,
        *,
        position: int | None = None,
        vehicle_type: str | None = None,
    ) -> Edit:
        """Serves a customer, with its partner, elsewhere or at last. The rest is as for `add`."""
        with self._history.step() as state:
            target = target_of(state, route, position, vehicle_type)
            return self._become(
                ways_to_move(state, customer, target, None).cheapest("move", target)
            )

    def cancel(self, customer: str) -> Edit:
        """Removes a customer, with its partner, from the plan and from the instance."""
        with self._history.step() as state:
            catalogue, place = state.catalogue, place_of(state, customer)
            route, cannot = state.day.route_of(place), f"cannot cancel {shown(customer)}"
            if route is not None and state.day.is_locked(route):
                raise InputError(
                    f"{cannot}: its route, routes[{route}], is locked", code="refused-edit"
                )
            order = [catalogue.customer(own) for own in catalogue.core.order_of(state.day, place)]
            ids = {stop.id for stop in order}
            try:
                day = catalogue.core.without(state.day, place)
            except _core.Refused as refusal:
                raise InputError(f"{cannot}: {refusal.args[0]}", code="refused-edit") from None
            new = replace(state, day=day, pins=state.pins - ids, lineup=object())
            if any(stop.on_board or stop.id in catalogue.starts for stop in order):
                new = with_goods_left(new, without(self.instance, ids), cannot)
            return self._become(new)

    def pin(self, customer: str) -> Edit:
        """Keeps a customer on its vehicle."""
        with self._history.step() as state:
            if state.day.route_of(place_of(state, customer)) is None:
                raise InputError(
                    f"cannot pin {shown(customer)}: it is on no route", code="refused-edit"
                )
            return self._become(replace(state, pins=state.pins | {customer}))

    def unpin(self, customer: str) -> Edit:
        with self._history.step() as state:
            place_of(state, customer)
            return self._become(replace(state, pins=state.pins - {customer}))

    def lock(self, route: int) -> Edit:
        """Keeps a route's customers and their order: it gains none, and loses none."""
        with self._history.step() as state:
            return self._become(
                replace(state, day=state.day.with_lock(route_index(state, route), True))
            )

    def unlock(self, route: int) -> Edit:
        with self._history.step() as state:
            return self._become(
                replace(state, day=state.day.with_lock(route_index(state, route), False))
            )

    def improve(
        self,
        time_limit: float | None = None,
        *,
        max_iterations: int | None = None,
        move_cost: float = 0.0,
        seed: int | None = None,
        threads: int | None = 1,
        cancel: CancelToken | None = None,
    ) -> Edit:
        """Searches for a better plan that keeps the pins and locks, and for room for the unserved.

        A customer changes its vehicle only to save more than `move_cost`. The limits are as for
        `solve`. Without a `seed`, each step takes another.
        """
        move_cost = arguments(_Given, {"move_cost": move_cost})["move_cost"]
        with self._history.step() as state:
            limits = {
                "time_limit": time_limit,
                "max_iterations": max_iterations,
                "threads": threads,
            }
            run = Run(None, cancel, seed=state.steps if seed is None else seed, **limits)
            pinned, catalogue = sorted(place_of(state, pin) for pin in state.pins), state.catalogue
            day = catalogue.core.improved(
                state.day, pinned, move_cost, run.settings(catalogue.ready)
            )
            return self._become(replace(state, day=day).explained_anew())

    def undo(self) -> Edit:
        """Goes back one step, exactly. The last 10,000 are kept."""
        return self._history.undo()

    def redo(self) -> Edit:
        """Makes the step again that was last undone, unless there has been an edit since."""
        return self._history.redo()

    def to_dict(self) -> dict[str, Any]:
        """The content of its file: the instance, the plan, pins and locks, but no history."""
        return self._saved().to_dict()

    def write(self, path: FilePath | Writable) -> None:
        """Saves it as JSON. The file is replaced whole or not at all."""
        write_json(path, self._saved().document())

    @classmethod
    def from_dict(cls: type[_Self], data: Mapping[str, Any]) -> _Self:
        return cls._from_saved(Saved.from_dict(data))

    @classmethod
    def read(cls: type[_Self], path: FilePath | Readable) -> _Self:
        """Opens what `write` has saved. Raises `InputError` for a bad file."""
        return read_saved(path, cls._from_saved)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_saved, (self._saved(),)

    def _saved(self) -> Saved:
        with self._history.mutex:
            return Saved(
                self.instance, self.plan, tuple(sorted(self.pins)), tuple(sorted(self.locks))
            )

    @classmethod
    def _from_saved(cls: type[_Self], saved: Saved) -> _Self:
        with blaming("plan"):
            live = cls(saved.instance, saved.plan)
        with blaming("pins"):
            for customer in saved.pins:
                live.pin(customer)
        with blaming("locks"):
            for route in saved.locks:
                live.lock(route)
        live._history = History(replace(live._history.state, steps=0))
        return live

    def _become(self, state: State) -> Edit:
        before = self._history.state
        self._history.state = replace(state, steps=before.steps + 1)
        return before.edit_to(state)

    def _one_step(self) -> AbstractContextManager[State]:
        """All edits within are one step for `undo`, and none is made if an exception ends it."""
        return self._history.step()

    def _replace(
        self,
        instance: Instance,
        plan: Plan,
        *,
        routes: Mapping[int, int],
        repairs: bool = False,
    ) -> None:
        """Takes another instance and plan. `routes` has the new index of each route that goes on.

        With `repairs` the plan need not be legal, and whoever it lacks goes where there is room.
        """
        with self._history.step() as state:
            old = state.day.ids()
            ids = {new: old[was] for was, new in routes.items() if was < len(old)}
            if repairs:
                new = repaired_state(instance, plan, ids)
            else:
                new = first_state(instance, legal_plan(instance, plan).plan, ids)
            self._become(continuing(state, new, serves_the_rest=repairs))
