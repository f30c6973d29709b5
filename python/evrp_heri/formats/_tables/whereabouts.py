"""Starts the vehicles whose rows have a position there."""

from collections.abc import Sequence
from typing import Any

from evrp_heri._errors import inform, warn
from evrp_heri._model.places import Place
from evrp_heri._validation import shown
from evrp_heri.formats._globe import is_near
from evrp_heri.formats._tables.cells import few
from evrp_heri.formats._tables.rows import Item

_PAIRS = (("lat", "lon"), ("x", "y"))
# A depot's own position is often that of its postcode.
_YARD_KM = 1.0


def start_where_they_are(
    vehicles: Sequence[Item], depots: list[Any], has_goods: bool, has_matrix: bool
) -> None:
    """Adds a depot for each vehicle that is away from its own, and makes that its `start_at`."""
    homes, away, ignored = {depot["id"]: depot for depot in depots}, [], []
    for van in vehicles:
        if pair := van.pop("lat_lon", None):
            van["lat"], van["lon"] = pair
        given = {axis: van.pop(axis) for pair in _PAIRS for axis in pair if axis in van}
        home = homes.get(van.get("depot")) or next(iter(homes.values()), None)
        if not given or not home or van.get("count") == 0 or "start_at" in van:
            continue
        axes = next((pair for pair in _PAIRS if {*pair} <= given.keys() & home.keys()), ())
        here, there = (Place("", **{a: each[a] for a in axes}) for each in (given, home))
        if axes and is_near(here, there, _YARD_KM):
            continue
        if not axes or has_matrix or van.get("count") != 1:
            ignored.append(str(van.number))
            continue
        place = Item(van.table, van.number)
        place |= {"id": f"position of {van['id']}", **{axis: given[axis] for axis in axes}}
        depots.append(place)
        van["start_at"] = place["id"]
        if has_goods:
            van.setdefault("reload_depots", [home["id"]])
        away.append(shown(van["id"]))
    if away:
        loading = ", empty, and may load at the depot" * has_goods
        inform(f"Away from the depot: {few(away, 5)}; each starts from its position{loading}")
    if ignored:
        warn(
            f"{vehicles[0].table.name}: row {few(ignored, 5)}: starts at its depot; a position is "
            "used for one vehicle, with both coordinates as its depot has them, and no matrix file"
        )
