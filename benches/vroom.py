"""The server's answers to VROOM's input, beside pyvroom's."""

import json
import time

from benches.protocol import Protocol
from benches.table import Table, gap
from evrp_heri._vroom import Problem
from tests.support.vroom_inputs import by_pyvroom, working_day
from tests.support.vroom_judge import rank

_INPUTS = {100: 8, 1000: 2}


def beside_pyvroom(protocol: Protocol, table: Table) -> None:
    """Both replies are replayed under VROOM's rules."""
    table.subtitle("Requests without options, on one thread; seconds of CPU, from JSON to JSON.")
    for tasks, number in ((tasks, n) for tasks, count in _INPUTS.items() for n in range(count)):
        if not protocol.only.search(name := f"tasks-{tasks}-{number}"):
            continue
        text = json.dumps(request := working_day(tasks, number))
        theirs, its_seconds = by_pyvroom(request)
        _, its_missing, its_cost = rank(request, theirs)
        for seed in protocol.seeds():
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
        table.summary(f"{tasks:,} tasks: seconds", table.column("seconds", prefix))
        table.summary(f"{tasks:,} tasks: its seconds", table.column("its_seconds", prefix))
        table.summary(
            f"{tasks:,} tasks: share of its time", table.column("share", prefix), ("<=", 0.2)
        )
    ranks = (((r["missing"], r["cost"]), (r["its_missing"], r["its_cost"])) for r in table.rows)
    table.failures("fewer tasks, or as many and dearer", (ours > its for ours, its in ranks))
