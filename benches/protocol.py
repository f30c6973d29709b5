"""What all tables share: loading a set, and solving and checking under the same limits."""

import csv
import math
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any, Literal, TypeVar

import evrp_heri
from benches.table import gap
from evrp_heri import Instance, Plan, Result

_Value = TypeVar("_Value")

SECONDS_PER_CUSTOMER = 0.1
# The time limit stops growing here, at a minute.
MOST_CUSTOMERS = 600
# A quick run's share of the time limit.
QUICK = 0.1
INSTANCES = Path(__file__).parents[1] / "instances"
_FLAGS = {"yes": "1", "no": "0"}

Rounding = Literal["none", "nearest", "dimacs"]
Judge = Callable[[dict[str, Any], dict[str, Any]], tuple[float, list[str], list[str]]]


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    instance: Instance
    reference: dict[str, float]
    rounding: Rounding | None


@dataclass(frozen=True)
class Run:
    result: Result
    seconds: float

    @property
    def cost(self) -> float:
        """Infinite for a plan that leaves a customer out, so that it meets no target."""
        return self.result.cost if self.result.is_complete else math.inf

    @property
    def vehicles(self) -> int:
        return len(self.result.plan.routes)


def means(runs: list[Run]) -> dict[str, float]:
    return {
        "cost": fmean(run.cost for run in runs),
        "vehicles": fmean(run.vehicles for run in runs),
        "iterations": round(fmean(run.result.iterations for run in runs)),
    }


def spread(runs: list[Run]) -> float:
    """How far the dearest run is above the cheapest, in per cent."""
    return gap(max(run.cost for run in runs), min(run.cost for run in runs))


def per_second(runs: list[Run]) -> float:
    return sum(run.result.iterations for run in runs) / sum(run.seconds for run in runs)


@dataclass(frozen=True)
class Protocol:
    data: Path
    only: re.Pattern[str]
    chosen_seeds: list[int] | None
    seconds_per_customer: float
    threads: int
    judge: Judge | None
    filo2: Path | None = None

    def seeds(self, count: int = 1) -> list[int]:
        return self.chosen_seeds or list(range(count))

    def time_limit(self, instance: Instance) -> float:
        return self.seconds_per_customer * min(len(instance.customers), MOST_CUSTOMERS)

    def scaled(self, seconds: float) -> float:
        """A time that a table states, under this protocol's limit."""
        return seconds * self.seconds_per_customer / SECONDS_PER_CUSTOMER

    def cases(
        self,
        folder: str,
        pattern: str,
        names: str = "",
        rounding: Rounding | None = None,
        read: Callable[[Path], Instance] | None = None,
    ) -> Iterator[Case]:
        """The files of a set that match a glob pattern and a regex of names, in natural order."""
        with (self.data / folder / "reference.csv").open(encoding="utf-8", newline="") as file:
            rows = {row.pop("instance"): row for row in csv.DictReader(file)}
        paths = (self.data / folder).glob(pattern)
        for path in sorted(paths, key=lambda p: re.sub(r"\d+", lambda m: m[0].zfill(9), p.stem)):
            if re.search(names, path.stem) and self.only.search(path.stem):
                cells = rows.get(path.stem, {}).items()
                reference = {key: float(_FLAGS.get(text, text)) for key, text in cells if text}
                instance = read(path) if read else evrp_heri.read(path, rounding=rounding)
                yield Case(path.stem, path, instance, reference, rounding)

    def run(self, instance: Instance, seed: int, **options: Any) -> Run:
        options = {"time_limit": self.time_limit(instance), "threads": self.threads} | options
        started = time.perf_counter()
        result = evrp_heri.solve(instance, seed=seed, **options)
        seconds = time.perf_counter() - started
        self.check(instance, result.plan)
        return Run(result, seconds)

    def runs(self, instance: Instance, seeds: int = 1, **options: Any) -> list[Run]:
        return [self.run(instance, seed, **options) for seed in self.seeds(seeds)]

    def in_turns(self, *instances: Instance) -> list[list[Run]]:
        """Three seeds on each, in turns, so that a drift in the machine's speed meets all."""
        turns = [[self.run(instance, seed) for instance in instances] for seed in self.seeds(3)]
        return [list(runs) for runs in zip(*turns, strict=True)]

    def check(self, instance: Instance, plan: Plan) -> None:
        """Ends the table at an illegal plan."""
        faults = [str(violation) for violation in evrp_heri.check(instance, plan).violations]
        # `round_km` is this package's own field, which another checker would ignore.
        if self.judge and not (fields := instance.to_dict())["travel"].get("round_km"):
            faults += self.judge(fields, plan.to_dict())[1]
        if faults:
            raise RuntimeError(f"illegal plan for {instance.name}: {'; '.join(faults[:5])}")


def fastest(call: Callable[[], _Value], repeats: int) -> tuple[_Value, float]:
    """A call's result, and the milliseconds of its fastest repeat."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        value = call()
        times.append(1000 * (time.perf_counter() - started))
    return value, min(times)
