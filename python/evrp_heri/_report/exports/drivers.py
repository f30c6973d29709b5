"""The workbook's summary, and a sheet for each driver that prints on a page's width."""

import math
import re
from collections.abc import Container, Iterable, Iterator
from itertools import zip_longest
from typing import Any

from evrp_heri._model.vehicles import runs_on_fuel
from evrp_heri._report.exports.cells import Cells, Time
from evrp_heri._report.view import View
from evrp_heri._report.view.headlines import headlines_of
from evrp_heri._report.view.vehicles import Vehicle, Visit
from evrp_heri._report.view.words import details, goods

_MAP = "https://www.google.com/maps/search/?api=1&query={:.6f},{:.6f}"
# Each column's width in characters.
_OF_SUMMARY = {"Vehicle": 20, "Type": 18, "Details": 30, "Depart": 9, "End": 9, "Customers": 11}
_OF_SUMMARY |= {"km": 9, "Lowest battery": 15, "Cost": 11, "kWh taken": 11}
_OF_DRIVER = {"#": 4, "Stop": 14, "Details": 38, "Task": 30, "Arrive": 8, "Leave": 8}
_OF_DRIVER |= {"Window": 14, "Leg km": 8, "Battery %": 10, "Load": 14, "Map": 6}
_OF_BATTERIES = ("Lowest battery", "kWh taken", "Battery %")
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\'\x00-\x1f\ufffe\uffff\U00010000-\U0010ffff]")
_LONGEST_NAME = 31


def write_summary(cells: Cells, view: View) -> None:
    widths = _widths(_OF_SUMMARY, has_battery=view.has_batteries)
    sheet = cells.page("Summary", view.title, view.status, list(widths.values()))
    row = 3
    for headline in headlines_of(view):
        cells.write_row(sheet, row, list(headline), is_ruled=False)
        row += 1
    cells.write_headings(sheet, row := row + 1, list(widths))
    for vehicle in view.vehicles:
        ends = (
            [_time(view, vehicle.visits[0].start), _time(view, vehicle.end)]
            if vehicle.visits
            else [None] * 2
        )
        about = [vehicle.type.id, "\n".join(details(vehicle.type)), *ends, vehicle.customers]
        figures = [round(vehicle.km, 1), vehicle.lowest, round(vehicle.cost, 2)]
        figures.append(round(vehicle.energy_kwh, 1) if vehicle.battery else None)
        cells.write_row(sheet, row := row + 1, _kept(_OF_SUMMARY, widths, [None, *about, *figures]))
        cells.write_link(
            sheet, row, 0, f"internal:'{_name(vehicle)}'!A1", f"Vehicle {vehicle.number}"
        )
    faults = [(None, fault.message) for fault in view.faults]
    lists: dict[str, list[Any]] = {
        "Not served": [(p.id, reason) for p, reason in view.left_out],
        "Violations": faults,
    }
    for heading, entries in lists.items():
        if entries:
            cells.write_headings(sheet, row := row + 2, [heading, "Why"])
        for entry in entries:
            cells.write_row(sheet, row := row + 1, list(entry), is_ruled=False)


def write_driver(cells: Cells, view: View, vehicle: Vehicle) -> None:
    title = f"Vehicle {vehicle.number}: {vehicle.type.id}"
    warning = [view.status] if view.faults else []
    note = " \N{MIDDLE DOT} ".join([*details(vehicle.type), vehicle.outline, view.title, *warning])
    widths = _widths(_OF_DRIVER, has_battery=not runs_on_fuel(vehicle.type))
    sheet = cells.page(_name(vehicle), title, note, list(widths.values()))
    cells.write_headings(sheet, 3, list(widths))
    sheet.repeat_rows(0, 3)
    sheet.freeze_panes(4, 0)
    for row, (visit, values) in enumerate(_rows(view, vehicle), 4):
        cells.write_row(sheet, row, _kept(_OF_DRIVER, widths, values))
        if visit and visit.place.lat is not None and (lon := visit.place.lon) is not None:
            address = _MAP.format(visit.place.lat, lon - 360 * (lon > 180))
            cells.write_link(sheet, row, len(widths) - 1, address, "Map")


def _widths(columns: dict[str, int], *, has_battery: bool) -> dict[str, int]:
    return {name: n for name, n in columns.items() if has_battery or name not in _OF_BATTERIES}


def _kept(columns: Iterable[str], kept: Container[str], values: list[Any]) -> list[Any]:
    return [value for name, value in zip_longest(columns, values) if name in kept]


def _rows(view: View, vehicle: Vehicle) -> Iterator[tuple[Visit | None, list[Any]]]:
    for visit in vehicle.visits:
        before = vehicle.visits[visit.number - 1] if visit.number else None
        km = view.leg_km(before.place, visit.place) if before else math.inf
        waiting = visit.waiting[:1].upper() + visit.waiting[1:]
        rests = (rest.words for rest in visit.breaks if rest.start >= visit.arrival)
        for rest in visit.breaks_on_the_way:
            yield (
                None,
                [None, "Break", None, rest.task, _time(view, rest.start), _time(view, rest.end)],
            )
        yield (
            visit,
            [
                visit.number,
                visit.place.id,
                "\n".join(details(visit.place)),
                "\n".join(filter(None, [visit.task, waiting, *rests, *visit.violations])),
                _time(view, visit.arrival) if before else None,
                None if vehicle.is_return(visit) else _time(view, visit.end),
                visit.window,
                round(km, 1) if math.isfinite(km) else None,
                _level(vehicle, visit) if vehicle.battery else None,
                goods(visit.stop.load or 0.0, view.load_unit) if vehicle.carries_goods else None,
            ],
        )


def _name(vehicle: Vehicle) -> str:
    """The number keeps two sheets' names apart."""
    return f"{vehicle.number} {_NOT_IN_A_NAME.sub(' ', vehicle.type.id)}"[:_LONGEST_NAME].strip()


def _time(view: View, minutes: float) -> Time:
    """A spreadsheet cuts the seconds off, where the report rounds them."""
    return Time(view.clocks.show(math.floor(minutes + 0.5)))


def _level(vehicle: Vehicle, visit: Visit) -> int | str:
    """A number, or text where the stop changes it."""
    text = vehicle.levels(visit).removesuffix(" %")
    return int(text) if text.isdecimal() else text
