"""What a reader knows beyond an instance's fields, and a report can use. It is never saved."""

import datetime as dt
from dataclasses import dataclass
from typing import TypeVar

_T = TypeVar("_T")


@dataclass(frozen=True)
class Origin:
    """The unit of amounts that are bare numbers, and the server that gave the road matrix.

    `midnight` is minute 0 in the places' time zone, where both the date and the zone are known.
    `file` is where a replan's changes were read from.
    """

    load_unit: str = ""
    osrm: str | None = None
    midnight: dt.datetime | None = None
    file: str = ""


def origin_of(instance: object) -> Origin:
    return getattr(instance, "_origin", Origin())


def marked(instance: _T, origin: Origin) -> _T:
    """Sets the origin of an instance that has just been built."""
    object.__setattr__(instance, "_origin", origin)
    return instance
