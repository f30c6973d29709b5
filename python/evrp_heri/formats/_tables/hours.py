"""The windows, shifts and breaks that the cells of places and vehicles mean on a plan's days."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from evrp_heri._errors import contradiction, inform, warn
from evrp_heri._model.clocks import Span
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tables.cells import few
from evrp_heri.formats._tables.clock import DAY
from evrp_heri.formats._tables.rows import Item
from evrp_heri.formats._tables.week import Week
from evrp_heri.formats._tables.windows import Period
from evrp_heri.formats._tables.yards import ON_RETURN

_ALWAYS = Period(0.0, math.inf)
# The fields in which the rows of one vehicle may differ.
_BY_ROW = ("shift", "breaks", "extra", "initial_kwh")


def spelt_out(name: str, spans: Sequence[Span]) -> dict[str, Any]:
    """As `window` or `windows`, or as `shift` or `shifts`, with the other at its default."""
    one = spans[0] if len(spans) == 1 else rules.ANY_TIME
    return {name: one, f"{name}s": list(spans) if spans[1:] else None}


def orders_on(week: Week, orders: list[Item], *, may_drop: bool) -> list[Item]:
    """Without those for other days, if the user has chosen the days."""
    kept, others, early = [], [], []
    for order in orders:
        days, periods = order.pop("day", ()), order.pop("window", [])
        on = week.indices(() if any(period.since for period in periods) else days)
        if week.count > 1:
            is_fixed = len(on) < week.count
            early += [shown(order["id"])] * (is_fixed and any(_is_early(week, p) for p in periods))
            periods = [_by_night(week, period) for period in periods or [_ALWAYS] * is_fixed]
        spans = week.spans(periods, on)
        if release := order.pop("release_min", None):
            times = week.spans([release], on if release.since else on[:1])
            order["release_min"], on = (times[0][0], on) if times else (0, [])
        if on and (spans or not periods):
            order |= spelt_out("window", spans)
        elif may_drop:
            others.append(shown(order["id"]))
            continue
        else:
            order.fail("window", f" is on none of the order's days within {week}")
        kept.append(order)
    if early:
        warn(
            f"{few(early, 5)}: a window before the night shift is read as the morning after the "
            "order's day; to say so, write 2:00 as 26:00, or else put the date into the window"
        )
    if others and not kept:
        raise contradiction(f"no order is for {week}")
    if others:
        warn(f"not for {week}, and so left out: {few(others, 5)}")
    return kept


def _is_early(week: Week, period: Period) -> bool:
    return not period.since and period.end < week.begin and period.start < week.dawn


def _by_night(week: Week, period: Period) -> Period:
    """An order's day is that on which its shift starts."""
    if period.since:
        return period
    later = DAY * _is_early(week, period)
    start = period.start + later if period.start else min(week.dawn, period.end + later)
    return period._replace(start=start, end=period.end + later)


def open_on(week: Week, station: Item) -> None:
    """One that is open on none of the days is closed."""
    if station.get("window") == ON_RETURN:
        del station["window"]
        station.is_on_return = True
    station.periods = {name: station.pop(name, []) for name in ("window", "busy")}
    windows, busy = (week.spans(each, range(week.count)) for each in station.periods.values())
    if windows or not station.periods["window"]:
        station |= {"busy": busy} | spelt_out("window", windows)
    elif eve := week.spans(station.periods["window"], [-1]):
        # What is left of the day before, whose evening it may yet serve.
        station["window"] = (0, max(eve[-1][1], 0))
    else:
        station["capacity"] = 0


def vehicles_on(week: Week, vehicles: list[Any]) -> list[Any]:
    """Rows with one id become one vehicle, unless their shifts overlap."""
    kept: list[Any] = []
    rows: dict[str, Item] = {}
    for vehicle in vehicles:
        if isinstance(vehicle, dict):
            _set_shifts(week, vehicle)
        first = rows.setdefault(vehicle["id"], vehicle) if isinstance(vehicle, Item) else vehicle
        if first is vehicle or not _is_joined(first, vehicle):
            kept.append(vehicle)
    idle = []
    for vehicle in (vehicle for vehicle in kept if isinstance(vehicle, dict)):
        if not (shifts := vehicle.pop("shift")):
            vehicle["count"] = 0
            idle.append(shown(vehicle.get("id")))
        vehicle |= spelt_out("shift", shifts)
    if idle and len(idle) == len(kept):
        raise contradiction(f"no vehicle has a shift on {week}")
    if idle:
        inform(f"Without a shift on {week}: {few(idle, 5)}")
    return kept


def _set_shifts(week: Week, vehicle: dict[str, Any]) -> None:
    periods, on = vehicle.get("shift") or [_ALWAYS], week.indices(vehicle.pop("day", ()))
    if week.count > 1:
        periods = [
            p._replace(end=(p.start // DAY + 1) * DAY) if p.end == math.inf else p for p in periods
        ]
    spans = week.spans(periods, on)
    # A dated shift belongs to the day on which it starts.
    if week.is_aligned and any(period.since for period in periods):
        spans = [s for s in week.spans(periods, [-1, *on]) if s[0] // DAY in on]
    vehicle["shift"] = sorted(spans)
    if week.count > 1 and isinstance(breaks := vehicle.get("breaks"), list):
        vehicle["breaks"] = _distinct(e for rest in breaks for e in _daily(week, rest, spans))


def _daily(week: Week, rest: Any, shifts: Sequence[Span]) -> Iterator[Any]:
    """A break in each shift that reaches its time of day."""
    opens, closes = window if isinstance(window := rest.get("window"), list) else (math.inf,) * 2
    if opens >= DAY + week.dawn:
        yield rest
        return
    for start, end in shifts:
        later = start // DAY * DAY
        later += DAY * (closes + later < start)
        if opens + later < end:
            yield rest | {"window": [opens + later, closes + later]}


def _distinct(items: Any) -> list[Any]:
    return list({repr(item): item for item in items}.values())


def _is_joined(vehicle: Item, row: Item) -> bool:
    shifts = sorted([*vehicle["shift"], *row["shift"]])
    if any(later[0] < earlier[1] for earlier, later in pairwise(shifts)):
        return False
    for field in sorted(row.keys() - {*_BY_ROW, *row.inherited}):
        if field not in vehicle or field in vehicle.inherited:
            vehicle.inherited.pop(field, None)
            vehicle[field] = row[field]
        elif vehicle[field] != row[field]:
            cause = f" differs from that in row {vehicle.number}, which is the same vehicle"
            row.fail(field, f"{cause}; make them equal, or give the rows ids of their own")
    # The level is that before the first shift. The plan works out the later ones.
    is_first = bool(row["shift"]) and row["shift"][0] == shifts[0]
    if "initial_kwh" in row.keys() - row.inherited and (is_first or "initial_kwh" not in vehicle):
        vehicle["initial_kwh"] = row["initial_kwh"]
    if row["shift"]:
        before = vehicle if vehicle["shift"] else {"extra": {}}
        vehicle["breaks"] = _distinct([*before.get("breaks", ()), *row.get("breaks", ())])
        texts = {title: text.split(" / ") for title, text in before["extra"].items()}
        for title, text in row["extra"].items():
            texts.setdefault(title, []).append(text)
        vehicle["extra"] = {title: " / ".join(_distinct(each)) for title, each in texts.items()}
    vehicle["shift"] = shifts
    return True
