"""Runs HiGHS on a program. Import this only on use: it loads the library."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from evrp_heri._errors import InputError
from evrp_heri._exact.mip.messages import Job, Report
from evrp_heri._exact.mip.program import Array, Numbers, Program

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)
_STOPPED = (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt)
# Big-M relaxations say little, so time goes to finding plans and not to strong branching.
_TUNING = {"mip_heuristic_effort": 0.3, "mip_pscost_minreliable": 0}
_LARGEST_OPTION = 2**31 - 1
_REPORT_EVERY_SECONDS = 0.02
_RESCALE = 'the numbers may span too wide a range; rescale them or use method "auto"'


def loaded(numbers: Numbers, **options: Any) -> highspy.Highs:
    """A silent solver that holds the program."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    row, column, value = map(np.concatenate, zip(*numbers.entries, strict=True))
    is_entry = np.flatnonzero(value)
    order = is_entry[np.argsort(row[is_entry], kind="stable")]
    rows = len(numbers.row_low)
    status = highs.passModel(
        len(numbers.cost),
        rows,
        len(order),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        numbers.cost,
        numbers.low,
        numbers.high,
        numbers.row_low,
        numbers.row_high,
        np.searchsorted(row[order], np.arange(rows + 1)).astype(np.int32),
        column[order].astype(np.int32),
        value[order],
        numbers.is_whole.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise InputError(f"HiGHS refuses the model: {_RESCALE}", code="unsupported")
    return highs


def write(program: Program, path: Path) -> None:
    """Writes in the format that the suffix names."""
    highs = loaded(program.numbers())
    for column, name in enumerate(program.column_names()):
        highs.passColName(column, name)
    for row, name in enumerate(program.row_names()):
        highs.passRowName(row, name)
    if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(f"HiGHS could not write {path}")


def search(job: Job, send: Callable[[Report], None], must_stop: Callable[[], bool]) -> None:
    """Sends each better solution, the bound as it rises, and a last report.

    HiGHS keeps a scheduler for each thread, fixed at its first size. So this needs a thread that
    has not run HiGHS, and the linear programs get another.
    """
    nodes = _LARGEST_OPTION if job.max_nodes is None else min(job.max_nodes, _LARGEST_OPTION)
    highs = loaded(
        job.numbers,
        threads=job.threads,
        random_seed=job.seed % _LARGEST_OPTION,
        mip_max_nodes=nodes,
        time_limit=job.seconds,
        mip_feasibility_tolerance=job.tolerance,
        mip_rel_gap=0.0,
        mip_abs_gap=1e-6,
        **_TUNING,
    )
    if job.start is not None:
        highs.setSolution(len(job.start[0]), job.start[0].astype(np.int32), job.start[1])
    next_report, last_found = 0.0, None

    def found(values: Array, nodes: int) -> None:
        nonlocal last_found
        if last_found is None or not np.array_equal(values, last_found):
            last_found = values
            send(Report(nodes, values=cleaner.submit(_cleaned, job, values).result()))

    def attend(event: Any) -> None:
        nonlocal next_report
        event.interrupt(must_stop())
        if time.perf_counter() >= next_report:
            next_report = time.perf_counter() + _REPORT_EVERY_SECONDS
            send(Report(event.data_out.mip_node_count, event.data_out.mip_dual_bound))

    highs.cbMipInterrupt.subscribe(attend)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: found(np.array(event.data_out.mip_solution), event.data_out.mip_node_count)
    )
    with ThreadPoolExecutor(1) as cleaner:
        highs.run()
        highs.resetGlobalScheduler(True)
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in _INFEASIBLE:
            send(Report(max(info.mip_node_count, 0), math.inf, is_final=True))
            return
        if status != _Status.kOptimal and status not in _STOPPED:
            raise InputError(
                f'HiGHS ended with "{highs.modelStatusToString(status)}": {_RESCALE}',
                code="unsupported",
            )
        if highs.getSolution().value_valid:
            found(np.array(highs.getSolution().col_value), info.mip_node_count)
    send(Report(info.mip_node_count, info.mip_dual_bound, is_final=status == _Status.kOptimal))


def _cleaned(job: Job, values: Array) -> Array:
    """The cheapest, and then earliest, solution with these whole values.

    Within the solver's tolerance an arc at 0.999999 loosens its big-M rows by more than a plan
    may break a limit. With the arcs fixed they are exact.
    """
    numbers, whole = job.numbers, job.numbers.is_whole
    low, high = (np.where(whole, values.round(), side) for side in (numbers.low, numbers.high))
    fixed = replace(numbers, low=low, high=high, is_whole=np.zeros_like(whole))
    cost = np.where(whole, 0, numbers.cost)
    highs = loaded(replace(fixed, cost=cost), threads=1, primal_feasibility_tolerance=1e-8)
    for is_last in (False, True):
        highs.run()
        if highs.getModelStatus() != _Status.kOptimal:
            break
        values = np.array(highs.getSolution().col_value)
        if not is_last:
            priced = np.flatnonzero(cost).astype(np.int32)
            highs.addRow(-math.inf, float(cost @ values), len(priced), priced, cost[priced])
            times = job.times.astype(np.int32)
            highs.changeColsCost(len(times), times, np.ones(len(times)))
            highs.clearSolver()
    return values
