"""The edits of a live plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeVar

from evrp_heri import _core
from evrp_heri._errors import InputError, blaming
from evrp_heri._io.files import FilePath, Readable, Writable
from evrp_heri._io.json import write_json
from evrp_heri._model.changes import Changes
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._model.saved import Saved
from evrp_heri._solver.check import legal_plan
from evrp_heri._solver.dispatch.advancing import advanced
from evrp_heri._solver.dispatch.answers import Edit, Quotes
from evrp_heri._solver.dispatch.history import History
from evrp_heri._solver.dispatch.improving import improved
from evrp_heri._solver.dispatch.orders import Order
from evrp_heri._solver.dispatch.placing import (
    ANYWHERE,
    Anywhere,
    pinnable,
    place_of,
    route_index,
    target_of,
    ways_to_add,
    ways_to_move,
)
from evrp_heri._solver.dispatch.starting import first_state, with_goods_left
from evrp_heri._solver.grown_matrix import Roads
from evrp_heri._solver.plan_charging import plan_charging
from evrp_heri._solver.replan import Replanned
from evrp_heri._solver.replan.goods import without
from evrp_heri._solver.replan.news import changes_to, news_of
from evrp_heri._solver.results import Verdict
from evrp_heri._solver.run import CancelToken, Run
from evrp_heri._validation import arguments, rules, shown
from evrp_heri.formats import read_saved
from evrp_heri.formats._arguments import as_instance

_Self = TypeVar("_Self", bound="Dispatch")


@dataclass
class _Given:
    move_cost: Annotated[float, rules.AMOUNT]


class Dispatch:
    """A live plan: quote, add, move and cancel orders, with undo.

    `instance` and `plan` are a legal pair after every call. An edit that cannot be made raises
    `InputError` and changes nothing. Calls from several threads take turns.
    """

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
        return self.snapshot().plan

    @property
    def cost(self) -> float:
        """That of `plan`, without building it."""
        with self._history.held() as state:
            return state.day.cost

    @property
    def pins(self) -> frozenset[str]:
        """The customers who are pinned to their vehicles."""
        with self._history.held() as state:
            return state.pins

    @property
    def locks(self) -> frozenset[int]:
        """The locked routes, as indices into `plan.routes`."""
        with self._history.held() as state:
            return state.locks()

    def snapshot(self) -> Verdict:
        """`instance` and `plan` of one moment, with a summary and reports."""
        return self._history.verdict()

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
        with self._history.held() as state:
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
        with self._history.held() as state:
            target = target_of(state, route, position, vehicle_type)
            known = len(state.catalogue.customers)
            try:
                new = ways_to_add(state, order, roads, target, None).cheapest("add", target)
            except BaseException:
                state.catalogue.truncate(known)
                raise
            return self._history.become(new)

    def move(
        self,
        customer: str,
        route: int | Anywhere | None = ANYWHERE,
        *,
        position: int | None = None,
        vehicle_type: str | None = None,
    ) -> Edit:
        """Moves a customer and any partner, or serves an unserved one. The rest is as for `add`."""
        with self._history.held() as state:
            target = target_of(state, route, position, vehicle_type)
            return self._history.become(
                ways_to_move(state, customer, target, None).cheapest("move", target)
            )

    def cancel(self, customer: str) -> Edit:
        """Removes a customer, with its partner, from the plan and from the instance."""
        with self._history.held() as state:
            catalogue, place = state.catalogue, place_of(state, customer)
            route, cannot = state.day.route_of(place), f"cannot cancel {shown(customer)}"
            if route is not None and state.day.is_locked(route):
                fault = f"its route, {catalogue.core.route_name(route)}, is locked"
                raise InputError(f"{cannot}: {fault}", code="refused-edit")
            order = [catalogue.customer(own) for own in catalogue.core.order_of(state.day, place)]
            ids = {stop.id for stop in order}
            try:
                day = catalogue.core.without(state.day, place)
            except _core.Refused as refusal:
                raise InputError(f"{cannot}: {refusal.args[0]}", code="refused-edit") from None
            new = replace(state, day=day, pins=state.pins - ids, lineup=object())
            if any(stop.on_board or stop.id in catalogue.starts for stop in order):
                new = with_goods_left(new, without(self.instance, ids), cannot)
            return self._history.become(new)

    def pin(self, customer: str) -> Edit:
        """Keeps a customer on its vehicle."""
        with self._history.held() as state:
            pins = state.pins | {pinnable(state, customer)}
            return self._history.become(replace(state, pins=pins))

    def unpin(self, customer: str) -> Edit:
        """Ends a pin."""
        with self._history.held() as state:
            place_of(state, customer)
            return self._history.become(replace(state, pins=state.pins - {customer}))

    def lock(self, route: int) -> Edit:
        """Keeps a route's customers and their order: it gains none, and loses none."""
        with self._history.held() as state:
            return self._history.become(
                replace(state, day=state.day.with_lock(route_index(state, route), True))
            )

    def unlock(self, route: int) -> Edit:
        """Ends a lock."""
        with self._history.held() as state:
            return self._history.become(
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
        with self._history.held() as state:
            limits = {
                "time_limit": time_limit,
                "max_iterations": max_iterations,
                "threads": threads,
            }
            run = Run(None, cancel, seed=state.steps if seed is None else seed, **limits)
            return self._history.become(improved(state, run, move_cost).state.explained_anew())

    def advance(
        self, at: float | str, changes: Mapping[str, Any] | FilePath | None = None
    ) -> Replanned:
        """Freezes the day up to `at`, and applies the `changes`. Both are as for `replan`.

        `instance` and `plan` become the rest of the day. Routes that still hold stay as they are,
        the others are repaired, and new orders go where they fit; `improve` looks further.
        Routes are numbered anew: the result's `vehicles` have the old and the new indices.
        """
        with self._history.held():
            return self._advance(at, changes_to(self.snapshot(), changes))

    def _advance(
        self,
        at: float | str,
        changes: Changes,
        search: Run | None = None,
        move_cost: float | None = None,
    ) -> Replanned:
        """With a `search` it is `replan`, whose vehicles finish what they are bound for."""
        if move_cost is not None:
            move_cost = arguments(_Given, {"move_cost": move_cost})["move_cost"]
        with self._history.held() as state:
            news = news_of(self.snapshot(), at, changes, finishes=search is not None)
            state, new = advanced(state, news, search, move_cost)
            self._history.become(state)
        return new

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
        """Builds a live plan from the content of its file."""
        return cls._from_saved(Saved.from_dict(data))

    @classmethod
    def read(cls: type[_Self], path: FilePath | Readable) -> _Self:
        """Opens what `write` has saved. Raises `InputError` for a bad file."""
        return read_saved(path, cls._from_saved)

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_saved, (self._saved(),)

    def _saved(self) -> Saved:
        with self._history.held():
            return Saved(
                self.instance, self.plan, tuple(sorted(self.pins)), tuple(sorted(self.locks))
            )

    @classmethod
    def _from_saved(cls: type[_Self], saved: Saved) -> _Self:
        with blaming("plan"):
            live = cls(saved.instance, saved.plan)
        state = live._history.state
        with blaming("pins"):
            pins = frozenset(pinnable(state, customer) for customer in saved.pins)
        day = state.day
        with blaming("locks"):
            for route in saved.locks:
                day = day.with_lock(route_index(state, route), True)
        live._history = History(replace(state, day=day, pins=pins))
        return live

    def _count_from_1(self) -> None:
        """For the command line, whose routes and positions count so."""
        self._history.state.catalogue.count_from_1()
