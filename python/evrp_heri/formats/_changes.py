"""The changes that `replan` takes, from a mapping or a small file, and its time of day."""

import datetime as dt
import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from evrp_heri._errors import ambiguous, bad_value, blaming, missing
from evrp_heri._io.files import FilePath
from evrp_heri._model.changes import EVERY_VEHICLE, Changes
from evrp_heri._model.clocks import real_minutes
from evrp_heri._model.frames import is_frame
from evrp_heri._model.instance import Instance, places_of
from evrp_heri._model.origin import Origin, marked
from evrp_heri._model.places import Depot
from evrp_heri._model.travel import Euclidean
from evrp_heri._validation import rules, shown, validate
from evrp_heri.formats._options import Options
from evrp_heri.formats._spelling import tidied
from evrp_heri.formats._tables.additions import more_orders, more_vehicles
from evrp_heri.formats._tables.cells import as_cell
from evrp_heri.formats._tables.clock import DAY, clock_minutes
from evrp_heri.formats._tables.fleet import load
from evrp_heri.formats._tables.values import POSITION, position
from evrp_heri.formats._tables.vehicle_cells import MINUTES
from evrp_heri.formats._tables.windows import Times, both_ends, each_window, is_clock_time, is_dated

_LATER_DAY = re.compile(r"\s*\+(\d{1,3}) ?d$")
_NAMES = ("cancel", "done", "not_done", "close", "broken_down")
_TABLES: dict[str, Callable[..., Any]] = {"add": more_orders, "add_vehicles": more_vehicles}


class PlanClock(NamedTuple):
    """`midnight` takes a span of clock times, and gives the minute from which they count.

    `zero` is the plan's minute 0, where its date is known.
    """

    midnight: Callable[[float, float], float]
    zero: dt.datetime | None

    def times(self, *cells: Any) -> Times:
        if not self.zero:
            return Times(cells)
        times = Times([*cells, f"{self.zero.date()} 0:00"], self.zero.tzinfo)
        times.calendar.today = self.zero.date()
        return times

    def minute(self, cell: Any, read: float, later: float) -> float:
        """Of a cell that has been read, and that is so much later if it is by the clock."""
        is_real = not _is_by_clock(cell) or (self.zero and is_dated(cell))
        return read if is_real else real_minutes(self.zero, read + later)


def minutes_of(time: object, clock: PlanClock) -> float:
    """Minutes, or a time of day as text. One like `8:00 +1d` or `32:00` is on the plan's clock."""
    minutes = time = as_cell(time) if isinstance(time, dt.time) else time
    if isinstance(time, str) and time.strip()[:1].isalnum() and time.strip().lower() != "none":
        text, *days = _LATER_DAY.split(time.strip())
        if re.fullmatch(r"[1-9]|1\d|2[0-4]|0\d+", text):
            raise ambiguous(f'{text} may be minutes or a time of day; write "8:30" or "510 min"')
        # Beside a clock time, any other small number is refused as unclear too.
        minutes = clock.times(text, "0:00").start(text, MINUTES) + DAY * sum(map(int, days[:1]))
        later = 0 if days or minutes > DAY else clock.midnight(minutes, minutes)
        minutes = clock.minute(text, minutes, later)
    if not isinstance(minutes, (int, float)) or not rules.is_number(minutes) or not minutes >= 0:
        raise bad_value(f'must be a time such as "12:00", or minutes from 0, got {shown(time)}')
    if minutes > rules.LARGEST_TIME:
        raise bad_value(f"must be at most {rules.LARGEST_TIME:g}, got {shown(time)}")
    return float(minutes)


def _window(cell: Any, clock: PlanClock) -> list[float]:
    first, last = both_ends(cell)
    start, end = clock.times(first, last).span(first, last, MINUTES)
    times = [t for text, t in ((first, start), (last, end)) if _is_by_clock(text) and t < math.inf]
    later = clock.midnight(times[0], times[-1]) if times and times[0] <= DAY else 0
    return [clock.minute(first, start, later), clock.minute(last, end, later)]


def _is_by_clock(cell: Any) -> bool:
    return is_clock_time(cell) or is_dated(cell) or clock_minutes(str(cell)) is not None


def read_changes(
    source: Mapping[str, Any] | FilePath,
    instance: Instance,
    clock: PlanClock,
    options: Options | None = None,
) -> Changes:
    """`options` say how to read the tables that the changes name."""
    is_file = isinstance(source, (str, os.PathLike))
    file = str(source) if is_file else "changes"
    with blaming(file):
        data = load(Path(file), "changes") if is_file else source
        if not isinstance(data, Mapping):
            raise bad_value(f"must be an object with named fields, got {shown(data)}")
        # In a tuple of its own, each value is out of the tidying's reach.
        named = tidied({name: (None, value) for name, value in data.items()})
        given = {name: value for name, (_, value) in named.items()}
        tables = {name: given.pop(name) for name in _TABLES if _is_table(given.get(name))}
        given = {name: _parsed(name, value, instance, clock) for name, value in given.items()}
        changes = Changes(**validate(Changes, given))
    for name, table in tables.items():
        table = Path(file).parent / table if isinstance(table, (str, os.PathLike)) else table
        items = _TABLES[name](table, instance, changes.travel, clock.midnight, options or Options())
        read: dict[str, Any] = {name: tuple(items)}
        changes = replace(changes, **read)
    return marked(changes, Origin(file=file))


def _is_table(value: Any) -> bool:
    return isinstance(value, (str, os.PathLike)) or is_frame(value) or hasattr(value, "read")


def _parsed(name: str, value: Any, instance: Instance, clock: PlanClock) -> Any:
    items = value if rules.is_list(value) else [value]
    if name in _NAMES:
        return [str(each) if type(each) is int else each for each in items]
    if name in ("add", "change", "add_vehicles"):
        return [_timed(name, index, tidied(item), clock) for index, item in enumerate(items)]
    if name == "overtime_min" and rules.is_number(value):
        return {EVERY_VEHICLE: value}
    if name == "position":
        if not isinstance(value, Mapping):
            raise bad_value(
                f"position must be an object with one for each name, got {shown(value)}"
            )
        return {str(van): _position(str(van), each, instance) for van, each in value.items()}
    return value


def _position(van: str, given: Any, instance: Instance) -> str | Depot:
    """A pair of numbers is in the coordinates that the instance goes by."""
    if type(given) is int or (isinstance(given, str) and not POSITION.fullmatch(given.strip())):
        return str(given)
    if isinstance(given, str) and any(place.id == given for place in places_of(instance)):
        return given
    with blaming(f"position of {shown(van)}"):
        is_flat = isinstance(instance.travel, Euclidean) or instance.depots[0].lat is None
        axes = ("x", "y") if is_flat else ("lat", "lon")
        if not isinstance(given, Mapping):
            given = dict(zip(axes, position(given), strict=True))
        given = tidied(given)
        place = Depot(**validate(Depot, {"id": van, **given}))
        if any(getattr(place, axis) is None for axis in axes):
            raise missing(f"must be the id of a place, or have {' and '.join(axes)}")
    return place if "id" in given else replace(place, id="")


def _timed(group: str, index: int, given: Any, clock: PlanClock) -> Any:
    """With its clock times in minutes."""
    if not isinstance(given, dict):
        return given
    readers: dict[str, Callable[[Any, PlanClock], Any]] = {
        "window": _window,
        "windows": lambda cell, day: [_window(each, day) for each in each_window(cell)],
        "release_min": minutes_of,
    }
    if group == "add_vehicles":
        readers = {"shift": _window, "shifts": readers["windows"]}
        # As in a sheet, an entry is one vehicle unless it says otherwise.
        given.setdefault("count", 1)
    for name, read in readers.items():
        if _has_text(given.get(name)):
            with blaming(f"{group}[{index}] {shown(given.get('id', ''))}: {name}"):
                given[name] = read(given[name], clock)
    return given


def _has_text(value: Any) -> bool:
    return any(map(_has_text, value)) if rules.is_list(value) else isinstance(value, (str, dt.time))
