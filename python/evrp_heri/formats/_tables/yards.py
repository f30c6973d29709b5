"""A depot's chargers: one on its own row, their sites, and when vehicles are plugged in."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evrp_heri._model.travel import Matrix, tables_of, with_twins
from evrp_heri.formats._tables.cells import text_of
from evrp_heri.formats._tables.clock import clock_minutes
from evrp_heri.formats._tables.rows import Item
from evrp_heri.formats._tables.values import names_in
from evrp_heri.formats._tables.vehicle_cells import periods
from evrp_heri.formats._tables.vocabulary import OF_CHARGER, OF_SITE, OVERNIGHT
from evrp_heri.formats._tables.windows import Period

# Stands for a window that follows from the shifts.
ON_RETURN = "on return"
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


def plugging(cell: Any) -> list[Period] | str:
    """Periods that may pass midnight, one time of day, or `ON_RETURN`."""
    if OVERNIGHT.fullmatch(text := text_of(cell)):
        return ON_RETURN
    if (time := clock_minutes(text.lower().removeprefix("at "))) is not None:
        return [Period(time, time)]
    return periods(cell, by_night=True)


def tie_chargers(depots: Sequence[Item], stations: Sequence[Item]) -> None:
    """Works out each `charger` and `site` that can be read only once all ids are known."""
    by_id: dict[str, dict[str, Any]] = {station["id"]: station for station in stations}
    own = {depot["id"]: depot["charger"] for depot in depots if "charger" in depot}
    for depot in depots:
        # An id may have a comma in it.
        if isinstance(named := depot.get("charger"), str) and named not in by_id:
            depot["charger"] = names_in(named) if names_in(named)[1:] else named
    tied = {name for depot in depots for name in _names(depot)}
    for station in stations:
        site = station.pop("site", "0")
        site = own[site] if isinstance(own.get(site), str) else site
        if site != station["id"] and (site != "0" or site in by_id):
            station["site"] = site
            # A sheet may repeat the connection's figures in each row that shares it.
            for field in OF_SITE:
                if field in station and station[field] == by_id.get(site, {}).get(field):
                    del station[field]
        if station.get("window") == ON_RETURN and station["id"] not in tied and depots:
            if depots[1:]:
                cause = " is that of a yard, so one of the depots must name it as its charger"
                station.fail("window", cause, "missing-field")
            names = [*_names(depots[0]), station["id"]]
            depots[0]["charger"] = names if names[1:] else names[0]


def _names(depot: Item) -> list[str]:
    return [named] if isinstance(named := depot.get("charger", []), str) else list(named)


def with_own_chargers(roads: Matrix, depots: Sequence[Item], chargers: Sequence[Item]) -> Matrix:
    """Gives each charger that the matrix lacks the roads of its depot."""
    known = set(roads.ids)
    lacking = {charger["id"] for charger in chargers} - known
    twins = {n: d["id"] for d in depots for n in _names(d) if n in lacking and d["id"] in known}
    shapes = set(map(np.shape, tables_of(roads)))
    return with_twins(roads, twins) if twins and shapes == {(len(roads.ids),) * 2} else roads
