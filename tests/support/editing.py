"""Random edits of a live plan, each held against what it promises."""

import math
import pickle
import random
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import pytest

import evrp_heri as ev
from tests.support.mishaps import mishaps
from tests.support.planted import planted_day
from tests.support.planted_yards import planted_yard
from tests.support.smart_mixes import smart_day
from tests.support.timing_mixes import with_timing

# The cost of a legal pair. It fails for any other.
Judge = Callable[[ev.Instance, ev.Plan], float]


class Seen(NamedTuple):
    instance: ev.Instance
    plan: ev.Plan
    pins: frozenset[str]
    locks: frozenset[int]


def seen(live: ev.Dispatch) -> Seen:
    return Seen(live.instance, live.plan, live.pins, live.locks)


def lists(plan: ev.Plan) -> list[tuple[str, ...]]:
    return [tuple(s.id for s in route.stops if s.kind == "customer") for route in plan.routes]


def by_checker(instance: ev.Instance, plan: ev.Plan) -> float:
    """Through their files, since a live instance is built without validation."""
    verdict = ev.check(ev.Instance.from_dict(instance.to_dict()), ev.Plan.from_dict(plan.to_dict()))
    assert verdict.violations == ()
    return verdict.cost


def day_to_edit(seed: int, timing: bool) -> tuple[ev.Instance, ev.Plan] | None:
    """In turn: mixes of every rule, with shifts and under way, and tight days and yards.

    With `timing` they have traffic, vehicles' roads, lateness and hours worked too.
    """
    if seed % 6 >= 4:
        made = planted_day(seed, 20, yard=seed % 12 == 5, timing=timing)
        made = planted_yard(seed, 8) if seed % 6 == 4 and not timing else made
        instance = ev.Instance.from_dict(made.instance)
        return instance, ev.check(instance, ev.Plan.from_dict(made.plan)).plan
    data = smart_day(seed // 2, 16, shifts=seed % 2 == 1, under_way=seed % 6 >= 2 and seed % 4 < 2)
    instance = ev.Instance.from_dict(with_timing(data, seed) if timing else data)
    try:
        return instance, ev.solve(instance, max_iterations=20, threads=1).plan
    except ev.InputError:
        return None  # A van under way is stranded.


class Walk:
    """`done` counts the edits by kind, and the refusals."""

    def __init__(self, instance: ev.Instance, plan: ev.Plan, seed: int, judge: Judge) -> None:
        self.live, self.rng, self.judge = ev.Dispatch(instance, plan), random.Random(seed), judge
        self.past: list[Seen] = []
        self.future: list[Seen] = []
        # Orders that have been cancelled, to come again.
        self.returning: list[list[ev.Customer]] = []
        self.done: Counter[str] = Counter()
        self.now = seen(self.live)

    def step(self) -> None:
        kinds = (self.add, self.move, self.cancel, self.hold, self.improve, self.undo, self.reopen)
        self.rng.choices((*kinds, self.advance), (6, 6, 3, 3, 1, 3, 0.2, 1))[0]()

    def add(self) -> None:
        order, target = self._order(), self._target()
        if not order:
            return
        quotes = self.live.quote(order, **target)
        assert seen(self.live) == self.now
        assert [q.extra_cost for q in quotes] == sorted(q.extra_cost for q in quotes)
        assert bool(quotes) != bool(quotes.reason)
        chosen = quotes[0] if quotes else None
        if chosen and not target and not chosen.window and self.rng.random() < 0.5:
            chosen = self.rng.choice(quotes)
            target = {"route": chosen.route}
        before = self.now
        if self._edit("add", lambda: self.live.add(order, **target), {s.id for s in order}, chosen):
            assert {*self.now.instance.customers} == {*before.instance.customers, *order}
            first = next((stop for stop in order if stop.deliver_to), order[0])
            self._is_as_quoted(first.id, before, chosen)

    def move(self) -> None:
        if not (order := self._known()):
            return
        name, target, before = self.rng.choice(order).id, self._target(), self.now
        if target.get("route") is not None and self.rng.random() < 0.5:
            others = {*lists(before.plan)[target["route"]]} - {stop.id for stop in order}
            target["position"] = self.rng.randint(0, len(others)) + (name != order[0].id)
        chosen = next(iter(self.live.quote(name, **target)), None)
        if self._edit(
            "move", lambda: self.live.move(name, **target), {s.id for s in order}, chosen
        ):
            assert self.now.instance == before.instance
            self._is_as_quoted(order[0].id, before, chosen)
            if "position" in target:
                own = next(each for each in lists(self.now.plan) if name in each)
                assert own.index(name) == target["position"]

    def cancel(self) -> None:
        if not (order := self._known()):
            return
        ids, before = {stop.id for stop in order}, self.now
        if self._edit("cancel", lambda: self.live.cancel(self.rng.choice(order).id), ids):
            assert {*self.now.instance.customers} == {*before.instance.customers} - {*order}
            if not ids & {depot.id for depot in self.now.instance.depots}:
                self.returning.append([replace(stop, on_board=None) for stop in order])

    def hold(self) -> None:
        live, served = self.live, [name for each in lists(self.now.plan) for name in each]
        calls = [
            *((live.pin, name) for name in self.rng.sample(served, min(len(served), 1))),
            *((live.unpin, name) for name in sorted(live.pins)[:2]),
            *((live.lock, self.rng.randrange(len(self.now.plan.routes))) for _ in served[:1]),
            *((live.unlock, route) for route in sorted(live.locks) * 4),
        ]
        if calls:
            (call, what), before = self.rng.choice(calls), self.now
            assert self._edit("hold", lambda: call(what), set())
            assert self.now.plan == before.plan
            assert (what in self.now.pins | self.now.locks) != call.__name__.startswith("un")

    def improve(self) -> None:
        before, price = self.now, self.rng.choice((0, 0, 1, 20))
        edit = self._edit("improve", lambda: self.live.improve(max_iterations=25, move_cost=price))
        assert edit
        old, new = (_missing(each) for each in (before, self.now))
        assert new <= old
        if new == old and edit.routes:
            was = {name: self._van(before, name) for change in edit.routes for name in change.lost}
            served = {name for each in lists(self.now.plan) for name in each}
            moved = sum(
                van[0] != self._van(self.now, n)[0] for n, van in was.items() if n in served
            )
            assert edit.extra_cost + price * moved < 0
            self.done["improved"] += 1

    def advance(self) -> None:
        before, past = self.now, self.now.instance.resumed
        now = past.at_min if past else 0.0
        marks = sorted(
            s.start_min for r in before.plan.routes for s in r.stops if s.start_min > now
        )
        now = self.rng.choice(marks[:6] or [now]) + self.rng.choice((0, 1))
        news = (
            mishaps(before.instance, before.plan, now, self.rng) if self.rng.random() < 0.4 else {}
        )
        new = self.live.advance(now, news)
        self.past.append(before)
        self.future, self.now = [], seen(self.live)
        self.done["advance"] += 1
        assert (new.instance, new.plan) == self.now[:2]
        assert _is_near(self.judge(self.now.instance, self.now.plan), self.live.cost)
        after = {each.old_route: each.new_route for each in new.vehicles if not each.gained}
        assert self.now.locks <= {after.get(route) for route in before.locks}
        assert self.now.pins <= before.pins
        # With later shifts, a break by hours worked may fall due again.
        moving = (van for van in self.now.instance.vehicle_types if van.start_at and van.shifts)
        if not news and not any(rest.after_min for van in moving for rest in van.breaks):
            ahead = {name for each in lists(self.now.plan) for name in each}
            assert self.now.pins == before.pins & ahead
            assert self.now.locks == {after.get(route) for route in before.locks} - {None}

    def undo(self) -> None:
        is_undo = not self.future or self.rng.random() < 0.5
        source, other = (self.past, self.future) if is_undo else (self.future, self.past)
        call = self.live.undo if is_undo else self.live.redo
        if not source:
            with pytest.raises(ev.InputError, match="nothing to"):
                call()
            return
        call()
        other.append(self.now)
        self.now = source.pop()
        assert seen(self.live) == self.now
        assert self.live.plan.to_dict() == self.now.plan.to_dict()
        self.done[call.__name__] += 1

    def reopen(self) -> None:
        is_file = self.rng.random() < 0.5
        live = self.live
        self.live = (
            ev.Dispatch.from_dict(live.to_dict()) if is_file else pickle.loads(pickle.dumps(live))
        )
        assert seen(self.live) == self.now
        self.past, self.future = [], []

    def _edit(
        self, kind: str, call: Callable[[], ev.Edit], ids: set[str] | None = None, quote: Any = ...
    ) -> ev.Edit | None:
        """Only `ids` may change their places, if any are given. A `quote` of None means no way."""
        before = self.now
        try:
            edit = call()
        except ev.InputError as error:
            refusal: ev.InputError | None = error
        else:
            refusal = None
        if refusal is not None:
            assert (refusal.code, seen(self.live)) == ("refused-edit", before), refusal
            assert quote in (None, ...)
            self.done[f"{kind} refused"] += 1
            self.refusal = str(refusal)
            return None
        assert quote is not None
        self.past.append(before)
        self.future, self.now = [], seen(self.live)
        self.done[kind] += 1
        cost = self.judge(self.now.instance, self.now.plan)
        assert _is_near(cost, self.now.plan.cost)
        assert _is_near(cost, self.live.cost)
        assert _is_near(edit.cost, cost)
        assert _is_near(before.plan.cost + edit.extra_cost, cost)
        self._has_changed_as_told(before, edit, ids)
        return edit

    def _has_changed_as_told(self, before: Seen, edit: ev.Edit, ids: set[str] | None) -> None:
        old, new = lists(before.plan), lists(self.now.plan)
        pairs = [(change.previous, change.route) for change in edit.routes]
        rest = [
            [i for i in range(len(each)) if i not in {p[side] for p in pairs}]
            for side, each in enumerate((old, new))
        ]
        for was, now in zip(*rest, strict=True):
            assert _decisions(before.plan.routes[was]) == _decisions(self.now.plan.routes[now])
            pairs.append((was, now))
        for change in edit.routes:
            was = () if change.previous is None else old[change.previous]
            now = () if change.route is None else new[change.route]
            assert change.customers == now
            assert ({*change.gained}, {*change.lost}) == ({*now} - {*was}, {*was} - {*now})
            if ids is not None:
                assert [n for n in was if n not in ids] == [n for n in now if n not in ids]
        if ids != set():
            after = dict(pairs)
            assert self.now.locks == {after[route] for route in before.locks}
            assert all(old[route] == new[after[route]] for route in before.locks)
            assert self.now.pins == before.pins & {c.id for c in self.now.instance.customers}
            for name in self.now.pins:
                (*van, was), (*same, now) = self._van(before, name), self._van(self.now, name)
                assert van == same
                assert van[1] is not None or after[was] == now

    def _is_as_quoted(self, name: str, before: Seen, quote: ev.Quote) -> None:
        assert _is_near(self.now.plan.cost, before.plan.cost + quote.extra_cost)
        vehicle_type, _, route = self._van(self.now, name)
        stops = [stop for stop in self.now.plan.routes[route].stops if stop.kind == "customer"]
        own = stops[quote.position]
        assert (own.id, own.start_min, vehicle_type) == (name, quote.start_min, quote.vehicle_type)

    @staticmethod
    def _van(state: Seen, name: str) -> tuple[str, int | None, int]:
        index = next(i for i, each in enumerate(lists(state.plan)) if name in each)
        return state.plan.routes[index].vehicle_type, state.plan.routes[index].vehicle, index

    def _known(self) -> list[ev.Customer]:
        """A customer, or a pair with the pickup first."""
        if not (customers := self.now.instance.customers):
            return []
        one = self.rng.choice(customers)
        senders = [other for other in customers if other.deliver_to == one.id]
        return [*senders, one, *(other for other in customers if other.id == one.deliver_to)]

    def _order(self) -> list[ev.Customer]:
        """One that was cancelled, or with straight roads a twin of a known one near by."""
        instance = self.now.instance
        taken = {place.id for place in (*instance.customers, *instance.depots)}
        taken.update(instance.resumed.served if instance.resumed else ())
        free = [own for own in self.returning if not taken & {stop.id for stop in own}]
        if isinstance(instance.travel, ev.Matrix) or (free and self.rng.random() < 0.6):
            return self.rng.choice(free) if free else []
        tag, shift = f"+{self.rng.randrange(10**6)}", self.rng.uniform(-1, 1)

        def twin(stop: ev.Customer) -> ev.Customer:
            near = {"x": stop.x + shift} if stop.x is not None else {"lat": stop.lat + shift / 200}
            partner = stop.deliver_to and stop.deliver_to + tag
            return replace(stop, id=stop.id + tag, deliver_to=partner, on_board=None, **near)

        return [*map(twin, self._known())][:: self.rng.choice((1, -1))]

    def _target(self) -> dict[str, Any]:
        routes = [{"route": route} for route in range(len(self.now.plan.routes))]
        kind = self.rng.choice(self.now.instance.vehicle_types).id
        spares = [{"route": None}, {"vehicle_type": kind}]
        return self.rng.choice(
            self.rng.choice([[{}], [{}], routes or spares, routes or spares, spares])
        )


def walked(seed: int, steps: int, judge: Judge = by_checker, timing: bool = False) -> Counter[str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ev.InputWarning)
        if (day := day_to_edit(seed, timing)) is None:
            return Counter()
        walk = Walk(*day, seed, judge)
        for _ in range(steps):
            walk.step()
    return walk.done


def _missing(state: Seen) -> tuple[int, int, int]:
    left_out = {entry.id for entry in state.plan.unserved}
    missing = [c for c in state.instance.customers if c.id in left_out and c.skip_penalty is None]
    on_board = sum(each.on_board is not None for each in missing)
    return on_board, sum(each.priority for each in missing), len(missing)


def _decisions(route: ev.Route) -> Any:
    """Another route's charge may take its plug's number."""
    stops = [
        (s.id, s.start_min, s.added_kwh, s.charge_start_min, s.max_kw, s.max_kw_steps)
        for s in route.stops
    ]
    return route.vehicle_type, route.vehicle, route.breaks, stops


def _is_near(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-6)
