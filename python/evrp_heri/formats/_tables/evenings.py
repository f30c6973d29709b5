"""Charging on the evening before the first shift, which starts the plan's clock a day earlier."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from evrp_heri._errors import inform, unsupported
from evrp_heri._model.clocks import Span, retimed, with_each
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import chargers_of
from evrp_heri._model.vehicles import VehicleType, is_electric, shifts_of
from evrp_heri._validation import shown
from evrp_heri.formats._tables.clock import DAY, as_clock
from evrp_heri.formats._tables.hours import spelt_out
from evrp_heri.formats._tables.rows import Item
from evrp_heri.formats._tables.week import Week

# When a vehicle is home whose shift has no end.
_DUSK = 18 * 60
# Shifts that end this close together end one working day.
_ONE_EVENING = 6 * 60


def with_evenings(
    instance: Instance, week: Week, rows: Mapping[str, Item], daily: Mapping[str, Collection[str]]
) -> tuple[Instance, int]:
    """The instance, and by how many days its clock now starts earlier.

    `rows` are those of the stations whose times are by the clock. `daily` has, for each field with
    steps, the stations at which those hold on every day.
    """
    at_depots = {name for depot in instance.depots for name in chargers_of(depot)}
    yards = {s.id: s for s in instance.stations if s.id in at_depots and s.id in rows}
    hours = {name: h for name in yards if (h := _hours(rows[name], instance, week))}
    eves = {name: h["window"][0][0] for name, h in hours.items() if h["window"][0][0] < 0}
    for name, opens in eves.items():
        for field, ids in daily.items():
            if isinstance(getattr(yards[name], field), tuple) and name not in ids:
                raise unsupported(
                    f"{shown(name)} opens the evening before the shift, so the steps of its "
                    f"{field} must be clock times before 24:00, which hold on every day"
                )
        if name == next(iter(eves)):
            inform(
                f"{shown(name)} opens at {as_clock(opens + DAY)} on the evening before the shift, "
                "so the plan's clock starts on that day, and 8:00 of the shift is 32:00"
            )
    later = DAY * bool(eves)

    def move(span: Span) -> Span:
        return span[0] + later, span[1] + later

    def moved(item: Any) -> Any:
        item = retimed(item, move, [field for field, ids in daily.items() if item.id in ids])
        if isinstance(item, VehicleType) or item.id not in hours:
            return item
        windows, busy = (list(map(move, spans)) for spans in hours[item.id].values())
        return replace(item, **spelt_out("window", windows), busy=busy)

    return with_each(instance, moved) if hours else instance, later // DAY


def _hours(row: Item, instance: Instance, week: Week) -> dict[str, list[Span]]:
    """Its `window` and `busy` from the day before on, if it has anything to do with that day."""
    shifts = [span for vehicle in instance.vehicle_types for span in shifts_of(vehicle)]
    starts, ends = zip(*shifts, strict=True)
    is_once = week.count == 1 and not any(vehicle.shifts for vehicle in instance.vehicle_types)

    def is_evening(opens: float, closes: float) -> bool:
        is_after_work = opens >= max(ends) or (opens >= DAY / 2 and closes > DAY)
        return min(starts) < opens < DAY and (is_after_work or week.count > 1)

    if row.is_on_return:
        windows = sorted(set(_homecomings(row["id"], instance)))
    else:
        before = [(a + DAY, b + DAY) for a, b in week.spans(row.periods["window"], [-1])]
        before = [span for span in before if is_evening(*span)]
        if not before:
            return {}
        # One day's work has only the evening before it.
        days = week.spans(row.periods["window"], range(week.count))
        windows = [(a - DAY, b - DAY) for a, b in before]
        windows = sorted(windows + [span for span in days if not (is_once and span in before)])
    if not windows:
        return {}
    early = [span for span in week.spans(row.periods["busy"], [-1]) if span[0] >= windows[0][0]]
    busy = week.spans(row.periods["busy"], range(week.count))
    busy = [(a, b) for a, b in busy if not (is_once and (a - DAY, b - DAY) in early)]
    return {"window": windows, "busy": early + busy}


def _homecomings(charger: str, instance: Instance) -> Iterator[Span]:
    """The moments at which its vehicles are plugged in. With no time between, no cable is moved."""
    depots = {depot.id for depot in instance.depots if charger in chargers_of(depot)}
    vans = [v for v in instance.vehicle_types if (v.depot or instance.depots[0].id) in depots]
    rotas = [shifts_of(van) for van in vans if is_electric(van) and van.count != 0]
    eves = [_first_days_end(shifts) - DAY for shifts in rotas]
    # Who is home when is not known for the day before, so it is when the last may be.
    for eve in set(eves):
        last = max(other for other in eves if other <= eve + _ONE_EVENING)
        yield last, last
    for (start, end), (following, _) in (pair for shifts in rotas for pair in pairwise(shifts)):
        # Between two shifts of a day, time is short and drivers are about.
        yield (start, following) if start // DAY == following // DAY else (end, end)


def _first_days_end(shifts: Sequence[Span]) -> float:
    midnight = shifts[0][0] // DAY * DAY
    end = max(end for start, end in shifts if start < midnight + DAY)
    is_open = end == math.inf or end - shifts[0][0] >= DAY
    return max(midnight + _DUSK, shifts[0][0]) if is_open else end
