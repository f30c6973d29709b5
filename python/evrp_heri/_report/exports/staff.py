"""The workbook's sheet for the yard's staff, which prints a page for each night."""

from evrp_heri._model.summary import count
from evrp_heri._report.exports.cells import Cells
from evrp_heri._report.view import View

# Each column's width in characters.
_WIDTHS = {"Plug in": 21, "Vehicle": 20, "Charger": 14, "Plug": 6, "Ready": 21, "Leaves": 21}
_WIDTHS |= {"Battery": 12, "kWh": 7, "Power at the battery": 46, "Cable": 40}
_MOVE = {"bold": True, "bg_color": "#fff1d0"}


def write_staff(cells: Cells, view: View) -> None:
    note = "A vehicle stays on its plug until it leaves, unless its cable is to be moved."
    notes = " \N{MIDDLE DOT} ".join([view.title, *[view.status] * bool(view.faults), note])
    sheet = cells.page("Yard by night", "Yard schedule", notes, list(_WIDTHS.values()))
    sheet.repeat_rows(0, 1)
    row, starts = 1, []
    for watch in view.watches:
        time, moves = watch.clocks.time, len(watch.moves)
        starts.append(row := row + 2)
        heading = f"{watch.title}: {count(moves, 'cable') if moves else 'no cable'} to move"
        cells.write(sheet, row, 0, f"{heading} at {watch.depot}", bold=True, font_size=13)
        cells.write_headings(sheet, row := row + 1, list(_WIDTHS))
        for turn in watch.turns:
            duty, charge = turn.duty, turn.charge
            values = [time(charge.start_min), f"{duty.vehicle}: {duty.name}", charge.charger.id]
            times = [time(charge.end_min), time(charge.leave_min)]
            energy = [duty.levels(turn.visit), round(turn.visit.kwh, 1), turn.power(watch.clocks)]
            line = [*values, charge.plug, *times, *energy, turn.move(watch.clocks)]
            cells.write_row(
                sheet, row := row + 1, line, is_ruled=True, **(_MOVE if turn.taken_from else {})
            )
    sheet.set_h_pagebreaks(starts[1:])
