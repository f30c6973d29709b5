"""When an instance's clock starts, and what a reader knows beyond its fields."""

import datetime as dt
import zoneinfo
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

from evrp_heri._validation import nearest, rules
from evrp_heri._validation.hints import Takes

_T = TypeVar("_T")


@dataclass(frozen=True)
class RoadSource:
    """A server's address or a map, and by name the address, profile or file of other roads."""

    osrm: str | None
    map: Path | None
    profiles: Mapping[str, str | Path]


@dataclass(frozen=True)
class Origin:
    """The unit of amounts that are bare numbers, and what gave the road matrix.

    `file` is where a replan's changes were read from, and `roster` the table that the vehicles were
    read from. None of these is saved.

    `midnight` is minute 0, from the instance's `date`; `None` without one. Without a `timezone`
    it is naive: it names days and clock times, with no change of the clocks, but no instant.
    """

    load_unit: str = ""
    roads: RoadSource | None = None
    midnight: dt.datetime | None = None
    file: str = ""
    roster: Any = None


def origin_of(instance: Any) -> Origin:
    origin = getattr(instance, "_origin", Origin())
    if getattr(instance, "date", None) is None:
        return replace(origin, midnight=None)
    zone = zone_of(instance.timezone) if instance.timezone else None
    return replace(origin, midnight=dt.datetime.combine(instance.date, dt.time(), zone))


def marked(instance: _T, origin: Origin) -> _T:
    """Sets the origin of an instance that has just been built."""
    object.__setattr__(instance, "_origin", origin)
    return instance


def zone_of(name: object) -> dt.tzinfo:
    """Raises `ValueError` for an unknown one. Its `str` is its name."""
    if isinstance(name, str):
        if name.upper() == "UTC":
            return dt.timezone.utc
        with suppress(zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            return zoneinfo.ZoneInfo(name)
    hint = nearest(name, sorted(zoneinfo.available_timezones()))
    raise ValueError(f"must be a time zone{hint or ' such as Europe/London'}")


def date_of(given: object) -> dt.date:
    """Raises `ValueError` for anything but a date, or its text with the year first."""
    with suppress(ValueError):
        date = dt.date.fromisoformat(str(given).removesuffix(" 00:00:00"))
        # At the calendar's edges, neither a zone nor a further day could be applied.
        if str(given).startswith(str(date)) and 1 < date.year < 9000:
            return date
    raise ValueError('must be a date such as "2027-01-05"')


_DATE = {"type": "string", "pattern": "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"}
_ZONE = rules.parsed_by(lambda name: str(zone_of(name)), {"type": "string", "minLength": 1})
Date = Annotated[Takes[dt.date | None, str], rules.optional(rules.parsed_by(date_of, _DATE))]
Zone = Annotated[str | None, rules.optional(_ZONE)]
