"""A charger that stands on its depot's row, and the spans of time that a station's cells hold."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evrp_heri._model.travel import TABLES, Matrix
from evrp_heri.formats._tables.rows import Item
from evrp_heri.formats._tables.vehicle_cells import period
from evrp_heri.formats._tables.vocabulary import OF_CHARGER
from evrp_heri.formats._tables.windows import both_ends, each_window, overnight

_POSITION = ("x", "y", "lat", "lon")


def own_charger(depot: Item) -> Item | None:
    """Moves those fields from the depot to a station in the same spot, and ties the two."""
    fields = {name: depot.pop(name) for name in OF_CHARGER if name in depot}
    if not fields:
        return None
    if "charge_window" in fields:
        fields["window"] = fields.pop("charge_window")
    charger = Item(depot.table, depot.number)
    charger |= {name: depot[name] for name in _POSITION if name in depot}
    charger |= {"id": f"{depot['id']} charger", "kind": "charge", **fields}
    depot["charger"] = charger["id"]
    return charger


def night(cell: Any) -> list[float]:
    """A period that may pass midnight, as `18:00-7:00` does."""
    return [] if cell in (0, "0") else period(overnight(both_ends(cell)))


def spans(cell: Any) -> list[list[float]]:
    """`8:00-9:00 | 14:00-14:30`."""
    return [] if cell in (0, "0") else list(map(period, each_window(cell)))


def with_own_chargers(roads: Matrix, depots: Sequence[Item], chargers: Sequence[Item]) -> Matrix:
    """Gives each charger that the matrix lacks the roads of its depot."""
    row = {name: index for index, name in enumerate(roads.ids)}
    lacking = {charger["id"] for charger in chargers} - row.keys()
    twins = {
        d["charger"]: row[d["id"]] for d in depots if d.get("charger") in lacking and d["id"] in row
    }
    order = [*range(len(roads.ids)), *twins.values()]
    tables = {name: np.asarray(t) for name in TABLES if (t := getattr(roads, name)) is not None}
    if not twins or any(table.shape != (len(roads.ids),) * 2 for table in tables.values()):
        return roads
    grown: dict[str, Any] = {name: table[np.ix_(order, order)] for name, table in tables.items()}
    return Matrix(ids=[*roads.ids, *twins], **grown)
