"""A live plan: how long an edit takes, and how good a day is that comes one order at a time."""

import random
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from statistics import median, quantiles

import evrp_heri
from benches.protocol import Protocol
from benches.table import Table, gap
from evrp_heri import Dispatch, InputError, Instance

_CALLS = 200
_SIZES = (600, 10_000)
_ORDERS = 300
_IMPROVE_SECONDS = 0.02


def edits(protocol: Protocol, table: Table) -> None:
    """Each call is on the solved day. A move is to the cheapest route but its own."""
    for kind in ("city", "region"):
        for customers in _SIZES:
            if protocol.only.search(name := f"{kind}-{customers}"):
                table.add(name, **_timed(evrp_heri.generate(kind, customers + _CALLS)))
    for call in ("quote", "move"):
        column = f"{call}_ms"
        small = {
            row["instance"].split("-")[0]: row for row in table.rows if "-600" in row["instance"]
        }
        table.summary(f"{call} at 600, ms", [row[column] for row in small.values()], ("<", 2), max)
        growth = [
            row[column] / small[kind][column]
            for row in table.rows
            for kind, size in [row["instance"].split("-")]
            if size == "10000" and kind in small
        ]
        table.summary(f"{call} at 10,000 beside 600", growth, ("<=", 3), max)


def day_by_adds(protocol: Protocol, table: Table) -> None:
    """Solving at once gets the time that all the calls of `improve` have together."""
    for seed in protocol.seeds(5):
        instance = evrp_heri.generate("city", _ORDERS, seed=seed)
        if not protocol.only.search(name := f"city-{_ORDERS}-{seed}"):
            continue
        at_once = evrp_heri.solve(instance, time_limit=_ORDERS * _IMPROVE_SECONDS, threads=1)
        live, began = Dispatch(replace(instance, customers=())), time.perf_counter()
        for order in instance.customers:
            with suppress(InputError):
                live.add(order)
            live.improve(time_limit=_IMPROVE_SECONDS)
        seconds, refused = time.perf_counter() - began, _ORDERS - len(live.instance.customers)
        cost = live.snapshot().cost
        figures = {"cost": cost, "at_once": at_once.cost, "gap": gap(cost, at_once.cost)}
        table.add(name, **figures, refused=refused, seconds=seconds)
    table.summary("median above solving at once, %", table.column("gap"), ("<=", 3), median)
    table.summary("orders refused", table.column("refused"), ("<=", 0), sum)


def _timed(whole: Instance) -> dict[str, float]:
    instance, orders = replace(whole, customers=whole.customers[_CALLS:]), whole.customers[:_CALLS]
    plan = evrp_heri.solve(instance, max_iterations=20 * len(instance.customers), threads=1).plan
    live, rng = Dispatch(instance, plan), random.Random(0)

    def milliseconds(call: Callable[[], object], is_edit: bool) -> float:
        began = time.perf_counter()
        try:
            call()
        except InputError:
            is_edit = False
        taken = 1e3 * (time.perf_counter() - began)
        if is_edit:
            live.undo()
        return taken

    moved = [customer.id for customer in rng.sample(instance.customers, _CALLS)]
    # The best route but its own, as a dispatcher would choose.
    quoted = {name: live.quote(name) for name in moved}
    own = {stop.id: index for index, route in enumerate(plan.routes) for stop in route.stops}
    targets = {n: next((q.route for q in quoted[n] if q.route != own.get(n)), None) for n in moved}
    quotes = [milliseconds(partial(live.quote, order), False) for order in orders]
    adds = [milliseconds(partial(live.add, order), True) for order in orders]
    moves = [milliseconds(partial(live.move, name, targets[name]), True) for name in moved]
    cancels = [milliseconds(partial(live.cancel, name), True) for name in moved]
    return {
        "routes": len(plan.routes),
        "quote_ms": median(quotes),
        "quote_95_ms": quantiles(quotes, n=20)[-1],
        "add_ms": median(adds),
        "move_ms": median(moves),
        "cancel_ms": median(cancels),
    }
