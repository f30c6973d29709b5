"""A fleet file's traffic, which is typed as a tariff is, and fits any roads."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

from evrp_heri._errors import blaming, contradiction, inform
from evrp_heri._model.instance import Instance, quietly_replaced
from evrp_heri._model.travel import Matrix, Period, roads_of
from evrp_heri._validation import record, rules, shown, validate
from evrp_heri.formats._matrices import matrix_from
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.clock import DAY, as_clock
from evrp_heri.formats._tables.values import Daily, Quantity, speed_factor

_FACTOR = Quantity(units.TIMES)
_FILES = (".csv", ".tsv", ".txt", ".npy", ".json")


@dataclass(frozen=True)
class _Roads:
    traffic: Annotated[Sequence[Period], rules.items(record(Period))]


class Traffic:
    """By the name of a profile, or `None` for the plain roads. `daily` has those by the clock."""

    def __init__(self) -> None:
        self.daily: set[str | None] = set()
        self._periods: dict[str | None, Any] = {}
        self._keys: dict[str | None, str] = {}

    def take_from(self, roads: Any, name: str | None = None) -> Any:
        """A fleet file's `travel` without it, as a server or a map may yet replace that."""
        if not isinstance(roads, dict):
            return roads
        roads = dict(roads)
        if name is None and isinstance(profiles := roads.get("profiles"), dict):
            roads["profiles"] = {key: self.take_from(each, key) for key, each in profiles.items()}
        given = roads.pop("traffic", None)
        is_typed = isinstance(given, str) or rules.is_number(given)
        if is_typed or (rules.is_list(given) and len(given) and rules.is_list(given[0])):
            with blaming(_label(name)):
                steps = _FACTOR.tariff(given, _pace, gaps="1") if given != "" else []
                self.daily |= {name} if isinstance(steps, Daily) else set()
                given = _periods(steps if isinstance(steps, list) else [[0, steps]])
        if given is not None:
            self._periods[name] = given
            self._keys[name] = "duration_s" if "duration_s" in roads else "duration_min"
        return roads

    def put_on(self, travel: Any, folder: Path) -> Any:
        """The travel is a `Matrix`, or as in an instance file."""
        for name, periods in self._periods.items():
            with blaming(_label(name)):
                if isinstance(travel, Matrix) and name in (None, *travel.profiles):
                    periods = _with_tables(periods, travel, self._keys[name], folder)
                    travel = _with(travel, name, validate(_Roads, {"traffic": periods})["traffic"])
                elif name is None and isinstance(travel, dict):
                    travel = travel | {"traffic": _with_tables(periods, None, "", folder)}
        return travel

    def tell_who_is_spared(self, instance: Instance) -> None:
        names = {vehicle.profile for vehicle in instance.vehicle_types}
        for name in sorted(names - self._periods.keys(), key=str) if None in self._periods else ():
            inform(f"The profile {shown(name)} has no traffic; to give it any, set {_label(name)}")


def _label(name: str | None) -> str:
    return "travel.traffic" if name is None else f"travel.profiles.{name}.traffic"


def _pace(cell: Any) -> dict[str, Any]:
    if isinstance(cell, str) and cell.lower().endswith(_FILES):
        return {"duration_min": cell}
    return {"speed_factor": speed_factor(cell, _FACTOR)}


def _periods(steps: Sequence[Any]) -> list[dict[str, Any]]:
    for (before, _), (since, _) in pairwise(steps):
        if since <= before:
            raise contradiction(
                f"the times must be in order, but {as_clock(since)} follows {as_clock(before)}"
            )
    return [{"from_min": since, **pace} for since, pace in steps]


def _with_tables(periods: Any, roads: Matrix | None, key: str, folder: Path) -> Any:
    """Reads each file that stands for a period's driving times."""

    @cache
    def table(file: str) -> Any:
        if roads is None:
            raise contradiction(
                f"{shown(file)} needs roads that are a matrix; give a speed, as 60%"
            )
        files = {"distance_km": roads.distance_km, key: file}
        files = {"osrm": file} if file.lower().endswith(".json") else files
        return matrix_from(files | {"ids": roads.ids}, folder, None, {}).duration_min

    def read(period: Any) -> Any:
        file = period.get("duration_min") if isinstance(period, Mapping) else None
        return {**period, "duration_min": table(file)} if isinstance(file, str) else period

    return list(map(read, periods)) if rules.is_list(periods) else periods


def _with(travel: Any, name: str | None, periods: Any) -> Any:
    roads = replace(roads_of(travel, name), traffic=periods)
    return roads if name is None else replace(travel, profiles={**travel.profiles, name: roads})


def with_periods(
    instance: Instance, change: Callable[[str | None, Sequence[Period]], Sequence[Period]]
) -> Instance:
    """With a change to the traffic of all its roads that have any."""
    travel = instance.travel
    for name in (None, *getattr(travel, "profiles", ())):
        if periods := roads_of(travel, name).traffic:
            travel = _with(travel, name, change(name, periods))
    return instance if travel is instance.travel else quietly_replaced(instance, travel=travel)


def retimed_periods(periods: Sequence[Period], move: Callable[[float], float]) -> list[Period]:
    """Of two that come to begin together, as in the hour that the clocks skip, the later holds."""
    starts = {period.from_min and move(period.from_min): period for period in periods}
    return [replace(period, from_min=since) for since, period in starts.items()]


def repeated_periods(periods: Sequence[Period], days: int) -> list[Period]:
    """One day's on each of so many, without those that change nothing."""
    found, before = [], Period(from_min=0, speed_factor=1)
    for day in range(days):
        for period in periods:
            is_same = period.duration_min is before.duration_min
            if not is_same or period.speed_factor != before.speed_factor:
                found.append(before := replace(period, from_min=day * DAY + period.from_min))
    return found
