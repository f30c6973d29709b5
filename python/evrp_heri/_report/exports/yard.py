"""The yard schedule: a row for each charge at a depot."""

from evrp_heri._report.exports.table import Table, tidy
from evrp_heri._report.view import View

_CLOCKS = ("start", "end", "departure")
_COLUMNS: dict[str, type] = {
    **{"depot": str, "charger": str, "plug": int, "vehicle": int, "vehicle_type": str, "stop": int},
    **dict.fromkeys(_CLOCKS, str),
    **dict.fromkeys(("from_kwh", "added_kwh", "to_kwh", "to_percent", "max_kw"), float),
    **{f"{name}_min": float for name in _CLOCKS},
}


def yard_table(view: View) -> Table:
    rows = []
    for vehicle, visit, charge in view.yard_schedule:
        stop = visit.stop
        minutes = dict(zip(_CLOCKS, (charge.start, charge.end, visit.end), strict=True))
        figures = {
            "from_kwh": stop.arrival_kwh,
            "added_kwh": stop.added_kwh,
            "to_kwh": stop.departure_kwh,
            "to_percent": vehicle.percent(stop.departure_kwh),
            "max_kw": stop.max_kw,
            **{f"{name}_min": minute for name, minute in minutes.items()},
        }
        rows.append(
            {"depot": visit.place.id, "charger": charge.place.id, "plug": stop.plug}
            | {"vehicle": vehicle.number, "vehicle_type": vehicle.type.id, "stop": visit.number}
            | {name: view.clocks.hours(minute) for name, minute in minutes.items()}
            | {name: tidy(figure) for name, figure in figures.items()}
        )
    return Table(_COLUMNS, rows, _CLOCKS)
