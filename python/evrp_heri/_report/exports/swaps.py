"""A row for each swap, with its bill and the packs that it leaves."""

from evrp_heri._report.exports.table import (
    Clock,
    Table,
    clock_cells,
    duty_cells,
    duty_columns,
    tidy,
)
from evrp_heri._report.view import View

_CLOCKS = ("start", "end", "recharged")
_COLUMNS: dict[str, type] = {
    **{"stop": int, "pack": str},
    **dict.fromkeys(_CLOCKS, Clock),
    **dict.fromkeys(("arrival_kwh", "swapped_kwh", "swap_cost"), float),
    "packs_left": int,
    **{f"{name}_min": float for name in _CLOCKS},
}


def swap_table(view: View) -> Table:
    rows = []
    for swap, stock in view.swaps:
        visit = swap.visit
        minutes = {"start": visit.start, "end": visit.end}
        minutes |= {"recharged": swap.recharged} if swap.is_recharged else {}
        rows.append(
            {"station": swap.place.id, "bay": visit.stop.plug}
            | duty_cells(view, swap.duty)
            | {"stop": visit.number, "pack": swap.pack}
            | clock_cells(visit.clocks, **minutes)
            | {f"{name}_min": tidy(minute) for name, minute in minutes.items()}
            | {"arrival_kwh": tidy(visit.stop.arrival_kwh), "swapped_kwh": tidy(swap.kwh)}
            | {"swap_cost": tidy(swap.cost), "packs_left": stock.left(visit.start)}
        )
    return Table({"station": str, "bay": int} | duty_columns(view) | _COLUMNS, rows)
