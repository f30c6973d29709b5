"""One row for each stop and for each customer left out."""

import datetime as dt
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from evrp_heri._model.amounts import figure, is_nothing
from evrp_heri._model.calendar import Clocks, elapsed
from evrp_heri._model.instance import dimensions_of
from evrp_heri._model.places import Customer, Place, SwapStation
from evrp_heri._report.view import View
from evrp_heri._report.view.duties import Duty, Visit, kind_of
from evrp_heri._report.view.tasks import swap_cost

if TYPE_CHECKING:
    import pandas

Row = dict[str, Any]

_IDS = {"id", "vehicle_type", "deliver_to", "charger"}
_INTEGER = re.compile("0|-?[1-9][0-9]{0,18}")
_CLOCKS = ("arrival", "start", "end")


class Clock(str):
    """A time as text. `minutes` is the number that a spreadsheet's cell holds."""

    minutes: float

    @classmethod
    def of(cls, minutes: float) -> "Clock":
        text = cls(elapsed(minutes))
        text.minutes = minutes
        return text


_FIGURES = (
    *("arrival_min", "start_min", "end_min", "wait_min"),
    *("arrival_kwh", "added_kwh", "departure_kwh"),
)
_OF_CHARGES = ("charge_start_min", "charge_end_min", "max_kw")
# A route's last row has these, so that a column sums up to the plan's.
_OF_HOURS = ("driving_min", "overtime_min")
_COORDINATES = ("x", "y", "lat", "lon")
_LEADING = {"stop": int, "id": str, "kind": str}
_TIMES = {**dict.fromkeys(_CLOCKS, Clock), **dict.fromkeys(_FIGURES, float)}
_TRAILING = {"plug": int, **dict.fromkeys(("waits_for", "unserved_reason", "violations"), str)}
# These describe a route in GeoJSON, where all features share their column names.
_OF_ROUTES = ("distance_km", "cost", "energy_kwh")
# Finer digits are the noise of floating point.
_DIGITS = 9


@dataclass(frozen=True)
class Table:
    """`columns` has each column's type. A row leaves out its empty cells or has `None` there."""

    columns: dict[str, type]
    rows: list[Row]

    def cells(self) -> list[list[Any]]:
        return [[plain(row.get(name)) for name in self.columns] for row in self.rows]

    def to_dataframe(self, integer_ids: bool = False) -> "pandas.DataFrame":
        import pandas

        frame = pandas.DataFrame(self.cells(), columns=list(self.columns), dtype=object)
        types = {
            int: "Int64",
            float: "float64",
            str: "string",
            Clock: "string",
            dt.date: "datetime64[s]",
        }
        dtypes = {name: types[kind] for name, kind in self.columns.items()}
        for name in _IDS.intersection(dtypes) if integer_ids else ():
            ids = [_as_integer(row.get(name)) for row in self.rows]
            frame[name] = pandas.Series(ids, dtype=object)
            if any(type(each) is int for each in ids):
                dtypes[name] = "object" if any(type(each) is str for each in ids) else "Int64"
        return frame.astype(dtypes)


def _as_integer(name: str | None) -> int | str | None:
    """Only if the number gives back the same text, which 007 would not."""
    is_integer = name is not None and _INTEGER.fullmatch(name) and abs(int(name)) < 2**63
    return int(name) if name is not None and is_integer else name


def plain(cell: Any) -> Any:
    """As a text file has it."""
    return str(cell) if isinstance(cell, (Clock, dt.date)) else cell


def day_columns(view: View, *prefixes: str) -> dict[str, type]:
    if view.clocks.midnight:
        return {f"{prefix}date": dt.date for prefix in prefixes}
    return {f"{prefix}day": int for prefix in prefixes}


def day_cells(clocks: Clocks, prefix: str, day: int) -> Row:
    """Day 1 is that of the first shift."""
    return {f"{prefix}date": clocks.date(day), f"{prefix}day": day - clocks.first + 1}


def duty_columns(view: View) -> dict[str, type]:
    """Which route it is, where the vehicle alone does not say."""
    is_named = view.names_days or view.has_shifts
    shifts: dict[str, type] = {"type_vehicle": int, "route": int} if view.has_shifts else {}
    return {"vehicle": int, "vehicle_type": str} | shifts | day_columns(view, *[""] * is_named)


def duty_cells(view: View, duty: Duty) -> Row:
    cells = {
        "vehicle": duty.vehicle,
        "vehicle_type": duty.type.id,
        "type_vehicle": duty.planned.vehicle,
        "route": duty.route + 1,
        **day_cells(view.clocks, "", duty.day),
    }
    return {name: cells[name] for name in duty_columns(view)}


def clock_cells(clocks: Clocks, **minutes: float) -> Row:
    """From the midnight that begins the route's day, so `25:30` is on the next."""
    return {name: Clock.of(clocks.since_midnight(minute)) for name, minute in minutes.items()}


def steps_text(steps: Iterable[tuple[float, float]]) -> str:
    """`minute=kW | ...`, by the minutes of the plan."""
    return " | ".join(f"{tidy(since):.10g}={tidy(kw):.10g}" for since, kw in steps)


def table_of(view: View, more: Iterable[Place] = ()) -> Table:
    """Each of `more` gets a row of its own at the end."""
    places, dimensions = view.places.values(), dimensions_of(view.instance)
    coordinates = [c for c in _COORDINATES if any(getattr(p, c) is not None for p in places)]
    of_stops, of_customers = _goods_in_use(view)
    goods = [_column(name, each) for name in (*of_stops, *of_customers) for each in dimensions]
    ours = _TIMES | dict.fromkeys(goods, float) | _rules_in_use(view) | _TRAILING
    leading = duty_columns(view) | _LEADING
    taken = {name.casefold() for name in (*leading, *ours, *_COORDINATES, *_OF_ROUTES)}
    names = _free_names((name for place in places for name in place.extra), taken, "extra_")
    extras = (name for duty in view.duties for name in duty.type.extra)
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

    by_day = (duty for day in view.days for duty in day.duties)
    whose = [duty_cells(view, duty) for duty in view.duties]
    rows = [
        place_cells(visit.place, visit.is_under_way)
        | whose[duty.route]
        | _visit_cells(duty, visit)
        | goods_cells(visit.stop, of_stops)
        | {of_vehicles[name]: text for name, text in duty.type.extra.items()}
        for duty in (by_day if view.has_shifts else view.duties)
        for visit in duty.visits
    ]
    rows += [place_cells(place) | {"unserved_reason": reason} for place, reason in view.left_out]
    rows += map(place_cells, more)
    columns = leading | dict.fromkeys([*of_vehicles.values(), *names.values()], str) | ours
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
        *((name, float, has_hours(view)) for name in ("late_min", *_OF_HOURS)),
        ("max_kw_steps", str, any(visit.stop.max_kw_steps for visit in view.visits)),
        ("charger", str, any(visit.stop.charger for visit in view.visits)),
    )
    return {name: kind for name, kind, is_used in uses if is_used}


def has_hours(view: View) -> bool:
    """Whether its routes have the figures of lateness, driving and overtime."""
    return any(duty.planned.driving_min is not None for duty in view.duties)


def _column(field: str, dimension: str) -> str:
    return f"{field} {dimension}" if dimension else field


def tidy(value: float | None) -> float | None:
    return None if value is None else round(value, _DIGITS) + 0.0


def _visit_cells(duty: Duty, visit: Visit) -> Row:
    violations = [*(() if visit.number else duty.violations), *visit.violations]
    swap = visit.place if isinstance(visit.place, SwapStation) and visit.at_station else None
    return {
        "stop": visit.number,
        **clock_cells(visit.clocks, arrival=visit.arrival, start=visit.start, end=visit.end),
        "max_kw_steps": steps_text(visit.stop.max_kw_steps or ()) or None,
        "charger": visit.stop.charger,
        **{name: tidy(getattr(visit.stop, name)) for name in (*_FIGURES, *_OF_CHARGES)},
        "late_min": tidy(visit.stop.late_min),
        **{
            name: tidy(getattr(duty.planned, name))
            for name in _OF_HOURS
            if visit is duty.visits[-1]
        },
        "swapped_kwh": tidy(visit.stop.swapped_kwh),
        "swap_cost": tidy(swap_cost(swap, visit.stop)) if swap else None,
        "powertrain": duty.powertrain,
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
