"""Runs in a process of their own, whose memory can be measured and capped."""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import evrp_heri
from benches.protocol import Protocol, Run


def runs_apart(
    protocol: Protocol,
    instance: evrp_heri.Instance,
    seconds: float,
    seeds: list[int],
    cap_mb: int | None = None,
) -> tuple[list[Run], float]:
    """The runs, and their highest peak of memory."""
    runs, peaks = [], []
    for seed in seeds:
        # A new process each time, so that the peak is this run's own.
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            run, peak = process.submit(
                _measure,
                replace(protocol, judge=None),
                instance,
                seed,
                seconds,
                cap_mb,
            ).result()
        protocol.check(instance, run.result.plan)
        runs.append(run)
        peaks.append(peak)
    return runs, max(peaks)


def _measure(
    protocol: Protocol, instance: evrp_heri.Instance, seed: int, seconds: float, cap_mb: int | None
) -> tuple[Run, float]:
    if cap_mb is not None and sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (cap_mb << 20, cap_mb << 20))
    return protocol.run(instance, seed, time_limit=seconds), _peak_megabytes()


def megabytes(kind: str) -> float:
    """This process's memory on Linux: `VmRSS` now, or `VmHWM` at its peak."""
    return int(Path("/proc/self/status").read_text().partition(f"{kind}:")[2].split()[0]) * 1024e-6


def _peak_megabytes() -> float:
    if sys.platform == "linux":
        # `ru_maxrss` would include the parent's peak here.
        return megabytes("VmHWM")
    else:
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1e-6


def first_plan_seconds(run: Run) -> float:
    return next((step.seconds for step in run.result.history if not step.missing), math.inf)
