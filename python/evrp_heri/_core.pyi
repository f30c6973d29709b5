from collections.abc import Sequence
from typing import Any, TypedDict, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Undrivable",
    "Unsupported",
    "available_cores",
    "check",
    "plan_charging",
    "solve",
]

VERSION: str

class Unsupported(Exception): ...
class Undrivable(Exception): ...

@type_check_only
class Checked(TypedDict):
    # Vehicle type, number of stops, km and cost.
    routes: list[tuple[int, int, float, float]]
    places: NDArray[np.uintp]
    # 0 for none.
    plugs: NDArray[np.uintp]
    # Eight a stop, in the order of the number fields of `Stop`.
    figures: NDArray[np.float64]
    unserved: list[tuple[int, str]]
    missing: list[int]
    violations: list[tuple[str, int | None, int | None, int | None, float, str]]
    cost: float
    costs: tuple[float, float, float, float, float, float]

@type_check_only
class Solved(Checked):
    iterations: int
    history: list[tuple[float, int, float, int, int]]

def solve(
    instance: dict[str, Any],
    method: str,
    parameters: object | None,
    initial: dict[str, Any] | None,
    settings: dict[str, Any],
) -> Solved: ...
def plan_charging(
    instance: dict[str, Any],
    routes: Sequence[tuple[int | None, Sequence[int]]],
    settings: dict[str, Any],
) -> Solved: ...
def check(instance: dict[str, Any], plan: dict[str, Any]) -> Checked: ...
def available_cores() -> int: ...
