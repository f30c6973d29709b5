"""Random points. They use `Random.random` alone, whose sequence Python keeps between versions."""

import math
from collections.abc import Sequence
from random import Random
from typing import TypeVar

Point = tuple[float, float]
_Item = TypeVar("_Item")


def position(x: float, y: float) -> dict[str, float]:
    """Coordinates to the nearest 10 m, which also hides how platforms differ in the last bit."""
    return {"x": round(x, 2) + 0.0, "y": round(y, 2) + 0.0}


def in_disc(random: Random, centre: Point, radius: float) -> Point:
    distance, angle = radius * math.sqrt(random.random()), math.tau * random.random()
    return centre[0] + distance * math.cos(angle), centre[1] + distance * math.sin(angle)


def below(random: Random, limit: int) -> int:
    return int(limit * random.random())


def between(random: Random, low: float, high: float) -> float:
    return low + (high - low) * random.random()


def one_of(random: Random, items: Sequence[_Item]) -> _Item:
    return items[below(random, len(items))]
