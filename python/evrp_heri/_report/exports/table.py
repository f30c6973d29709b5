"""One row for each stop and for each customer left out."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from evrp_heri._model.amounts import figure, is_nothing
from evrp_heri._model.instance import dimensions_of
from evrp_heri._model.places import Customer, Place, SwapStation
from evrp_heri._report.view import View
from evrp_heri._report.view.tasks import swap_cost
from evrp_heri._report.view.vehicles import Vehicle, Visit, kind_of

if TYPE_CHECKING:
    import pandas

Row = dict[str, Any]

CLOCKS = ("arrival", "start", "end")
_FIGURES = (
    *("arrival_min", "start_min", "end_min", "wait_min"),
    *("arrival_kwh", "added_kwh", "departure_kwh"),
)
_OF_CHARGES = ("charge_start_min", "charge_end_min", "max_kw")
_COORDINATES = ("x", "y", "lat", "lon")
_LEADING = {"vehicle": int, "vehicle_type": str, "stop": int, "id": str, "kind": str}
_TIMES = {**dict.fromkeys(CLOCKS, str), **dict.fromkeys(_FIGURES, float)}
_TRAILING = {"plug": int, **dict.fromkeys(("waits_for", "unserved_reason", "violations"), str)}
# These describe a route in GeoJSON, where all features share their column names.
_OF_ROUTES = ("distance_km", "cost", "energy_kwh")
# Finer digits are the noise of floating point.
_DIGITS = 9


@dataclass(frozen=True)
class Table:
    """`columns` has each column's type. A row leaves out its empty cells or has `None` there.

    Each of `clocks` is a time as text, which the column with `_min` after its name has as a number.
    """

    columns: dict[str, type]
    rows: list[Row]
    clocks: tuple[str, ...] = CLOCKS

    def cells(self) -> list[list[Any]]:
        return [[row.get(name) for name in self.columns] for row in self.rows]

    def to_dataframe(self) -> "pandas.DataFrame":
        import pandas

        frame = pandas.DataFrame(self.cells(), columns=list(self.columns), dtype=object)
        types = {int: "Int64", float: "float64", str: "string"}
        return frame.astype({name: types[kind] for name, kind in self.columns.items()})


def table_of(view: View, more: Iterable[Place] = ()) -> Table:
    """Each of `more` gets a row of its own at the end."""
    places, dimensions = view.places.values(), dimensions_of(view.instance)
    coordinates = [c for c in _COORDINATES if any(getattr(p, c) is not None for p in places)]
    of_stops, of_customers = _goods_in_use(view)
    goods = [_column(name, each) for name in (*of_stops, *of_customers) for each in dimensions]
    ours = _TIMES | dict.fromkeys(goods, float) | _rules_in_use(view) | _TRAILING
    taken = {name.casefold() for name in (*_LEADING, *ours, *_COORDINATES, *_OF_ROUTES)}
    names = _free_names((name for place in places for name in place.extra), taken, "extra_")
    extras = (name for vehicle in view.vehicles for name in vehicle.type.extra)
    of_vehicles = _free_names(extras, taken, "vehicle_")

    def goods_cells(owner: object, fields: Iterable[str]) -> Row:
        amounts = ((field, getattr(owner, field)) for field in fields)
        return {
            _column(field, each): tidy(figure(amount, each))
            for field, amount in amounts
            for each in (() if amount is None else dimensions)
        }

    def place_cells(place: Place, is_under_way: bool = False) -> Row:
        is_call = isinstance(place, Customer) and not is_under_way
        return {
            "id": place.id,
            "kind": "start" if is_under_way else kind_of(place),
            "deliver_to": getattr(place, "deliver_to", None) if is_call else None,
            **goods_cells(place, of_customers if is_call else ()),
            **{name: getattr(place, name) for name in coordinates},
            **{names[name]: text for name, text in place.extra.items()},
        }

    rows = [
        place_cells(visit.place, visit.is_under_way)
        | _visit_cells(vehicle, visit)
        | goods_cells(visit.stop, of_stops)
        | {of_vehicles[name]: text for name, text in vehicle.type.extra.items()}
        for vehicle in view.vehicles
        for visit in vehicle.visits
    ]
    rows += [place_cells(place) | {"unserved_reason": reason} for place, reason in view.left_out]
    rows += map(place_cells, more)
    columns = _LEADING | dict.fromkeys([*of_vehicles.values(), *names.values()], str) | ours
    return Table(columns | dict.fromkeys(coordinates, float), rows)


def _goods_in_use(view: View) -> tuple[list[str], list[str]]:
    """The fields of a stop, and those of a customer."""
    is_itemised = any(visit.stop.loaded is not None for visit in view.visits)
    has_pickups = not all(is_nothing(customer.pickup) for customer in view.instance.customers)
    return ["load", *["loaded", "unloaded"] * is_itemised], ["demand", *["pickup"] * has_pickups]


def _rules_in_use(view: View) -> dict[str, type]:
    kinds, customers = view.instance.vehicle_types, view.instance.customers
    uses = (
        ("deliver_to", str, any(customer.deliver_to is not None for customer in customers)),
        ("trip", int, any(kind.reload_depots for kind in kinds)),
        ("powertrain", str, view.is_mixed),
        *((name, float, bool(view.swaps)) for name in ("swapped_kwh", "swap_cost")),
        ("breaks", str, any(kind.breaks for kind in kinds)),
        *(
            (name, float, any(getattr(visit.stop, name) is not None for visit in view.visits))
            for name in _OF_CHARGES
        ),
    )
    return {name: kind for name, kind, is_used in uses if is_used}


def _column(field: str, dimension: str) -> str:
    return f"{field} {dimension}" if dimension else field


def tidy(value: float | None) -> float | None:
    return None if value is None else round(value, _DIGITS) + 0.0


def _visit_cells(vehicle: Vehicle, visit: Visit) -> Row:
    violations = [*(() if visit.number else vehicle.violations), *visit.violations]
    swap = visit.place if isinstance(visit.place, SwapStation) and visit.at_station else None
    return {
        "vehicle": vehicle.number,
        "vehicle_type": vehicle.type.id,
        "stop": visit.number,
        **{name: visit.clocks.hours(getattr(visit, name)) for name in CLOCKS},
        **{name: tidy(getattr(visit.stop, name)) for name in (*_FIGURES, *_OF_CHARGES)},
        "swapped_kwh": tidy(visit.stop.swapped_kwh),
        "swap_cost": tidy(swap_cost(swap, visit.stop)) if swap else None,
        "powertrain": vehicle.powertrain,
        "plug": visit.stop.plug,
        "trip": visit.stop.trip,
        "breaks": " | ".join("-".join(map(visit.clocks.hours, rest[:2])) for rest in visit.breaks)
        or None,
        "waits_for": visit.waits_for or None,
        "violations": "; ".join(violations) or None,
    }


def _free_names(extras: Iterable[str], taken: set[str], prefix: str) -> dict[str, str]:
    """A column name for each extra. Case is ignored, as spreadsheets and map programs do."""
    names = {name: name for name in extras}
    wanted = {name.casefold() for name in names}
    for name in names:
        if name.casefold() in taken:
            while names[name].casefold() in taken | wanted:
                names[name] = prefix + names[name]
        taken.add(names[name].casefold())
    return names
