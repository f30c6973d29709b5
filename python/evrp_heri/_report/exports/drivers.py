"""The workbook's summary, and a sheet for each vehicle that prints a page for each route."""

import math
import re
from collections.abc import Container, Iterable, Iterator
from itertools import zip_longest
from typing import Any

from evrp_heri._model.calendar import Clocks
from evrp_heri._model.vehicles import runs_on_fuel
from evrp_heri._report.exports.cells import Cells, Time
from evrp_heri._report.view import View
from evrp_heri._report.view.days import Vehicle
from evrp_heri._report.view.duties import Duty, Visit
from evrp_heri._report.view.headlines import headlines_of
from evrp_heri._report.view.words import capital, details, goods

_MAP = "https://www.google.com/maps/search/?api=1&query={:.6f},{:.6f}"
# Each column's width in characters.
_OF_SUMMARY = {"Vehicle": 20, "Type": 18, "Details": 30, "Day": 14, "Depart": 9, "End": 9}
_OF_SUMMARY |= {"Customers": 11, "km": 9, "Lowest battery": 15, "Cost": 11, "kWh taken": 11}
_OF_SUMMARY |= {"Late min": 9, "Overtime min": 13}
_OF_DRIVER = {"#": 4, "Stop": 14, "Task": 36, "Arrive": 7, "Leave": 7}
_OF_DRIVER |= {"Window": 12, "Leg km": 7, "Battery %": 9, "Load": 12, "Map": 5}
_OF_BATTERIES = ("Lowest battery", "kWh taken", "Battery %")
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\'\x00-\x1f\ufffe\uffff\U00010000-\U0010ffff]")
_LONGEST_NAME = 31
_DOT = " \N{MIDDLE DOT} "
_HEAD_ROWS = 4
# What an upright page holds below its head, on A4 or Letter.
_PAGE_POINTS = 680


def write_summary(cells: Cells, view: View) -> None:
    widths = _widths(_OF_SUMMARY, has_battery=view.has_batteries)
    if not (view.names_days or view.has_shifts):
        del widths["Day"]
    if not any(duty.overruns for duty in view.duties):
        del widths["Late min"], widths["Overtime min"]
    note = _DOT.join(filter(None, [capital(view.dates), view.status]))
    sheet = cells.page("Summary", view.title, note, list(widths.values()))
    row = 3
    for headline in headlines_of(view):
        cells.write_row(sheet, row, list(headline), is_ruled=False)
        row += 1
    cells.write_headings(sheet, row := row + 1, list(widths))
    for duty in (duty for day in view.days for duty in day.duties):
        ends = (
            [_time(duty.clocks, m) for m in (duty.start, duty.end)] if duty.visits else [None] * 2
        )
        about = [duty.name, "\n".join(details(duty.type)), capital(view.when(duty))]
        figures = [*ends, duty.customers, round(duty.km, 1), duty.lowest, round(duty.cost, 2)]
        figures.append(round(duty.energy_kwh, 1) if duty.battery else None)
        figures += (round(m or 0, 1) for m in (duty.planned.late_min, duty.planned.overtime_min))
        cells.write_row(sheet, row := row + 1, _kept(_OF_SUMMARY, widths, [None, *about, *figures]))
        cells.write_link(sheet, row, 0, f"internal:'{_name(duty)}'!A1", f"Vehicle {duty.vehicle}")
    faults = [(None, fault.message) for fault in view.faults]
    lists: dict[str, list[Any]] = {
        "Not served": [(p.id, reason) for p, reason in view.left_out],
        "Served late": [
            (v.place.id, f"{v.lateness}. {view.who(view.duties[v.route])}") for v in view.late
        ],
        "Violations": faults,
        "Changed": [(each.name, "; ".join(each.lines)) for each in view.notices or ()],
    }
    for heading, entries in lists.items():
        if entries:
            second = {"Changed": "What", "Served late": "How much"}.get(heading, "Why")
            cells.write_headings(sheet, row := row + 2, [heading, second])
        for entry in entries:
            cells.write_row(sheet, row := row + 1, list(entry), is_ruled=False)


def write_driver(cells: Cells, view: View, vehicle: Vehicle) -> None:
    first = vehicle.duties[0]
    widths = _widths(_OF_DRIVER, has_battery=not runs_on_fuel(first.type))
    sheet = cells.page(_name(first), *_heading(view, first), [*widths.values()], is_upright=True)
    if len(vehicle.duties) == 1:
        sheet.repeat_rows(0, _HEAD_ROWS - 1)
        sheet.freeze_panes(_HEAD_ROWS, 0)
    row, tops = 0, []
    for duty in vehicle.duties:
        if duty is not first:
            tops.append(row := row + 1)
            cells.write_title(sheet, row, *_heading(view, duty))
        cells.write_headings(sheet, row + _HEAD_ROWS - 1, list(widths))
        row, points = row + _HEAD_ROWS, 0
        for visit, values in _rows(view, duty):
            height = cells.write_row(sheet, row, _kept(_OF_DRIVER, widths, values))
            if visit and visit.place.lat is not None and (lon := visit.place.lon) is not None:
                address = _MAP.format(visit.place.lat, lon - 360 * (lon > 180))
                cells.write_link(sheet, row, len(widths) - 1, address, "Map")
            if below := _second_line(view, visit) if visit else "":
                height += cells.write_across(sheet, row + 1, 1, below, top=0)
            # Left to the spreadsheet, a page could end between a stop's two lines.
            if (points := points + height) > _PAGE_POINTS:
                tops, points = [*tops, row], height
            row += 1 + bool(below)
    sheet.set_h_pagebreaks(tops)


def _second_line(view: View, visit: Visit) -> str:
    said = [visit.lateness, view.about(visit.place), *visit.remarks, *visit.violations]
    return _DOT.join(filter(None, said))


def _heading(view: View, duty: Duty) -> tuple[str, str]:
    title = [f"Vehicle {duty.vehicle}: {duty.name}", capital(view.when(duty))]
    note = [*details(duty.type), duty.outline, view.title, *[view.status] * bool(view.faults)]
    note += (f"Changed: {'; '.join(n.lines)}" for n in view.notices or () if n.duty is duty)
    return _DOT.join(filter(None, title)), _DOT.join(note)


def _widths(columns: dict[str, int], *, has_battery: bool) -> dict[str, int]:
    return {name: n for name, n in columns.items() if has_battery or name not in _OF_BATTERIES}


def _kept(columns: Iterable[str], kept: Container[str], values: list[Any]) -> list[Any]:
    return [value for name, value in zip_longest(columns, values) if name in kept]


def _rows(view: View, duty: Duty) -> Iterator[tuple[Visit | None, list[Any]]]:
    for visit in duty.visits:
        before = duty.visits[visit.number - 1] if visit.number else None
        km = view.leg_km(before.place, visit.place, duty.type.profile) if before else math.inf
        for rest in visit.breaks_on_the_way:
            yield None, [None, "Break", rest.task, *(_time(duty.clocks, m) for m in rest[:2])]
        yield (
            visit,
            [
                visit.number,
                visit.place.id,
                visit.task,
                _time(duty.clocks, visit.arrival) if before else None,
                None if duty.is_return(visit) else _time(duty.clocks, visit.end),
                visit.window,
                round(km, 1) if math.isfinite(km) else None,
                _level(duty, visit) if duty.battery else None,
                goods(visit.stop.load or 0.0, view.load_unit) if duty.carries_goods else None,
            ],
        )


def _name(duty: Duty) -> str:
    """The number keeps two sheets' names apart."""
    return f"{duty.vehicle} {_NOT_IN_A_NAME.sub(' ', duty.name)}"[:_LONGEST_NAME].strip()


def _time(clocks: Clocks, minutes: float) -> Time | str:
    """A time cell on the route's own day, and words on any other."""
    is_today = clocks.day_of(minutes) == clocks.today
    return Time(clocks.since_midnight(minutes)) if is_today else clocks.time(minutes)


def _level(duty: Duty, visit: Visit) -> int | str:
    """A number, or text where the stop changes it."""
    text = duty.levels(visit).removesuffix(" %")
    return int(text) if text.isdecimal() else text
