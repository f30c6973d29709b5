"""The options that all studies share."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Annotated, Any, TypedDict, TypeVar

from evrp_heri._errors import InputError
from evrp_heri._io.files import FilePath
from evrp_heri._model.parameters import HacoParameters
from evrp_heri._solver.run import Run
from evrp_heri._validation import arguments, nearest, rules, shown

_T = TypeVar("_T")
_MOST_WORKERS = 1024


class Options(TypedDict, total=False):
    seeds: Iterable[int]
    time_limit: float | None
    max_iterations: int | None
    threads: int
    parameters: HacoParameters | None
    out: FilePath | None
    workers: int | None
    executor: Executor | None
    on_progress: Callable[[int, int], object] | None
    drained_price: float | None


_CLASSES: dict[str, tuple[Any, str]] = {
    "parameters": (HacoParameters, "HacoParameters"),
    "out": ((str, os.PathLike), "the path of a folder"),
    "executor": (Executor, "a concurrent.futures.Executor, such as Dask's client.get_executor()"),
    "on_progress": (Callable, "a function"),
}


@dataclass
class _Numbers:
    seeds: Annotated[tuple[int, ...], rules.items(rules.whole(0, 2**64 - 1))]
    threads: Annotated[int, rules.whole(1, rules.MOST_THREADS)]
    workers: Annotated[int | None, rules.optional(rules.whole(1, _MOST_WORKERS))]
    drained_price: rules.OptionalAmount


def checked(options: Options) -> Options:
    """With the defaults filled in. A fault that would fail every run is raised before any."""
    given: dict[str, Any] = dict(options)
    known = Options.__annotations__
    for name, value in given.items():
        if name not in known:
            raise TypeError(f"unexpected keyword argument {shown(name)}{nearest(name, known)}")
        if name in _CLASSES and value is not None and not isinstance(value, _CLASSES[name][0]):
            raise InputError(
                f"{name} must be {_CLASSES[name][1]}, got {shown(value)}", code="bad-argument"
            )
    if given.get("workers") is not None and given.get("executor") is not None:
        raise InputError(
            "workers counts local processes; leave it out when giving an executor",
            code="bad-argument",
        )
    time_limit, max_iterations = options.get("time_limit"), options.get("max_iterations")
    Run(None, time_limit=time_limit, max_iterations=max_iterations, seed=0, threads=1)
    numbers = arguments(
        _Numbers,
        {
            "seeds": listed("seeds", options.get("seeds", [0])),
            "threads": options.get("threads", 1),
            "workers": options.get("workers"),
            "drained_price": options.get("drained_price"),
        },
    )
    return {
        **options,
        "seeds": distinct("seeds", numbers["seeds"]),
        "threads": numbers["threads"],
        "workers": numbers["workers"],
        "drained_price": numbers["drained_price"],
        # One type for each number, so that 5 and 5.0 resume each other's runs.
        "time_limit": None if time_limit is None else float(time_limit),
        "max_iterations": None if max_iterations is None else int(max_iterations),
    }


def listed(name: str, values: Iterable[_T]) -> list[_T]:
    if isinstance(values, (str, bytes, Mapping)) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list, got {shown(values)}", code="bad-argument")
    if not (items := list(values)):
        raise InputError(f"{name} must not be empty", code="bad-argument")
    return items


def distinct(name: str, values: Iterable[_T]) -> list[_T]:
    times = Counter(values)
    if repeated := [value for value, count in times.items() if count > 1]:
        raise InputError(f"{name}: {shown(repeated[0])} is given twice", code="bad-argument")
    return list(times)
