"""The server's answers to VROOM's input, beside pyvroom's."""

import hashlib
import json
import time
from importlib.metadata import version

from benches.protocol import Protocol
from benches.saved import Saved
from benches.table import Table, gap
from evrp_heri._vroom import Problem
from tests.support.vroom_inputs import by_pyvroom, working_day
from tests.support.vroom_judge import rank

_INPUTS = {100: 8, 1000: 2}


def beside_pyvroom(protocol: Protocol, table: Table) -> None:
    """Both replies are replayed under VROOM's rules. pyvroom's is saved, with its time."""
    table.subtitle("Requests without options, on one thread; seconds of CPU, from JSON to JSON.")
    saved = Saved("pyvroom")
    for tasks, number in ((tasks, n) for tasks, count in _INPUTS.items() for n in range(count)):
        if not protocol.only.search(name := f"tasks-{tasks}-{number}"):
            continue
        text = json.dumps(request := working_day(tasks, number))
        key = f"{name} {hashlib.sha256(text.encode()).hexdigest()[:12]} {version('pyvroom')}"
        if key not in saved:
            theirs, seconds = by_pyvroom(request)
            saved[key] = [*rank(request, theirs)[1:], seconds]
        its_missing, its_cost, its_seconds = saved[key]
        for seed in protocol.seeds(1):
            started = time.process_time()
            problem = Problem(json.loads(text), name)
            reply = json.dumps(problem.solve(**problem.limits(1), seed=seed)[1])
            seconds = time.process_time() - started
            _, missing, cost = rank(request, json.loads(reply))
            ours = {"missing": missing, "cost": cost, "seconds": seconds}
            its = {"its_missing": its_missing, "its_cost": its_cost, "its_seconds": its_seconds}
            table.add(name, **ours, **its, gap=gap(cost, its_cost), share=seconds / its_seconds)
    for tasks in _INPUTS:
        prefix = f"tasks-{tasks}-"
        table.summary(f"{tasks:,} tasks: gap, %", table.column("gap", prefix), ("<=", 0))
        table.summary(
            f"{tasks:,} tasks: share of its time", table.column("share", prefix), ("<=", 0.2)
        )
    ranks = (((r["missing"], r["cost"]), (r["its_missing"], r["its_cost"])) for r in table.rows)
    table.failures("fewer tasks, or as many and dearer", (ours > its for ours, its in ranks))
