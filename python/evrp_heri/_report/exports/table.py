"""One row for each stop and for each customer left out."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from evrp_heri._model.places import Customer, Place
from evrp_heri._report.view import View
from evrp_heri._report.view.vehicles import Vehicle, Visit, kind_of
from evrp_heri._report.view.words import elapsed

if TYPE_CHECKING:
    import pandas

Row = dict[str, Any]

CLOCKS = ("arrival", "start", "end")
_FIGURES = (
    *("arrival_min", "start_min", "end_min", "wait_min"),
    *("arrival_kwh", "added_kwh", "departure_kwh", "load"),
)
_COORDINATES = ("x", "y", "lat", "lon")
_LEADING = {"vehicle": int, "vehicle_type": str, "stop": int, "id": str, "kind": str}
_TRAILING = {
    **dict.fromkeys(CLOCKS, str),
    **dict.fromkeys((*_FIGURES, "demand"), float),
    "plug": int,
    **dict.fromkeys(("waits_for", "unserved_reason", "violations"), str),
}
# The last two describe a route in GeoJSON, where all features share their column names.
_OURS = (*_LEADING, *_TRAILING, *_COORDINATES, "distance_km", "cost")


@dataclass(frozen=True)
class Table:
    """`columns` has each column's type. A row leaves out its empty cells or has `None` there."""

    columns: dict[str, type]
    rows: list[Row]

    def cells(self) -> list[list[Any]]:
        return [[row.get(name) for name in self.columns] for row in self.rows]

    def to_dataframe(self) -> "pandas.DataFrame":
        import pandas

        frame = pandas.DataFrame(self.cells(), columns=list(self.columns), dtype=object)
        types = {int: "Int64", float: "float64", str: "string"}
        return frame.astype({name: types[kind] for name, kind in self.columns.items()})


def table_of(view: View, more: Iterable[Place] = ()) -> Table:
    """Each of `more` gets a row of its own at the end."""
    places = view.places.values()
    names = _free_names(name for place in places for name in place.extra)
    coordinates = [c for c in _COORDINATES if any(getattr(p, c) is not None for p in places)]

    def place_cells(place: Place) -> Row:
        return {
            "id": place.id,
            "kind": kind_of(place),
            "demand": place.demand if isinstance(place, Customer) else None,
            **{name: getattr(place, name) for name in coordinates},
            **{names[name]: text for name, text in place.extra.items()},
        }

    rows = [
        place_cells(visit.place) | _visit_cells(vehicle, visit)
        for vehicle in view.vehicles
        for visit in vehicle.visits
    ]
    rows += [place_cells(place) | {"unserved_reason": reason} for place, reason in view.left_out]
    rows += map(place_cells, more)
    columns = _LEADING | dict.fromkeys(names.values(), str) | _TRAILING
    return Table(columns | dict.fromkeys(coordinates, float), rows)


def _visit_cells(vehicle: Vehicle, visit: Visit) -> Row:
    violations = [*(() if visit.number else vehicle.violations), *visit.violations]
    return {
        "vehicle": vehicle.number,
        "vehicle_type": vehicle.type.id,
        "stop": visit.number,
        **{name: elapsed(getattr(visit, name)) for name in CLOCKS},
        **{name: getattr(visit.stop, name) for name in (*_FIGURES, "plug")},
        "waits_for": visit.waits_for or None,
        "violations": "; ".join(violations) or None,
    }


def _free_names(extras: Iterable[str]) -> dict[str, str]:
    """A column name for each extra. Case is ignored, as spreadsheets and map programs do."""
    names = {name: name for name in extras}
    wanted, taken = {name.casefold() for name in names}, set(_OURS)
    for name in names:
        if name.casefold() in taken:
            while names[name].casefold() in taken | wanted:
                names[name] = f"extra_{names[name]}"
        taken.add(names[name].casefold())
    return names
