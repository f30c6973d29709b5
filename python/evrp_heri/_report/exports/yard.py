"""The yard schedule: a row for each charge at a depot."""

from evrp_heri._model.calendar import DAY_MIN
from evrp_heri._report.exports.table import (
    Clock,
    Row,
    Table,
    day_cells,
    day_columns,
    steps_text,
    tidy,
)
from evrp_heri._report.view import View
from evrp_heri._report.view.yard import Turn, Watch

_CLOCKS = ("start", "end", "departure")
_COLUMNS: dict[str, type] = {
    **{"depot": str, "charger": str, "plug": int, "vehicle": int, "vehicle_type": str, "stop": int},
    **dict.fromkeys(_CLOCKS, Clock),
    **dict.fromkeys(("from_kwh", "added_kwh", "to_kwh", "to_percent", "max_kw"), float),
    **{f"{name}_min": float for name in _CLOCKS},
}
_MORE: dict[str, type] = {
    **{"night": str, "cable_from": int, "power": str, "max_kw_steps": str, "metered_kwh": float},
}


def yard_table(view: View) -> Table:
    rows = [_row(view, watch, turn) for watch in view.watches for turn in watch.turns]
    shifts: dict[str, type] = {"type_vehicle": int, "route": int} if view.has_shifts else {}
    days = day_columns(view, *(f"{name}_" for name in _CLOCKS))
    return Table(_COLUMNS | days | _MORE | shifts, rows)


def _row(view: View, watch: Watch, turn: Turn) -> Row:
    duty, charge, stop, clocks = turn.duty, turn.charge, turn.visit.stop, view.clocks
    row: Row = {"depot": watch.depot, "charger": charge.charger.id, "plug": charge.plug}
    row |= {"vehicle": duty.vehicle, "vehicle_type": duty.type.id, "stop": charge.stop}
    row |= {"type_vehicle": view.checked.plan.routes[duty.route].vehicle, "route": duty.route + 1}
    minutes = (charge.start_min, charge.end_min, charge.leave_min)
    for name, minute in zip(_CLOCKS, minutes, strict=True):
        row |= {
            name: Clock.of(clocks.since_midnight(minute) % DAY_MIN),
            f"{name}_min": tidy(minute),
        }
        row |= day_cells(clocks, f"{name}_", clocks.day_of(minute))
    figures = {
        "from_kwh": stop.arrival_kwh,
        "added_kwh": stop.added_kwh,
        "to_kwh": stop.departure_kwh,
        "to_percent": duty.percent(stop.departure_kwh),
        "max_kw": stop.max_kw,
        "metered_kwh": charge.metered_kwh,
    }
    return row | {
        **{name: tidy(figure) for name, figure in figures.items()},
        "night": watch.title,
        "cable_from": turn.taken_from[0].vehicle if turn.taken_from else None,
        "power": turn.power(clocks) or None,
        "max_kw_steps": steps_text(stop.max_kw_steps or ()) or None,
    }
