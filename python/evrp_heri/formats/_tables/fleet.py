"""The fleet file, which gives what the tables lack."""

import re
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from evrp_heri._errors import (
    Problem,
    bad_argument,
    bad_syntax,
    bad_value,
    blaming,
    collecting,
    too_large,
    unknown_format,
    warn,
)
from evrp_heri._io.files import MOST_DEPTH, read_text
from evrp_heri._io.json import read_json
from evrp_heri._model.origin import RoadSource
from evrp_heri._model.travel import Matrix
from evrp_heri._validation import nearest, rules, shown
from evrp_heri.formats._matrices import SOURCES, matrix_from
from evrp_heri.formats._matrices.asking import (
    ask_roads,
    fleets_source,
    own_profile,
)
from evrp_heri.formats._matrices.osrm import degrees_of
from evrp_heri.formats._spelling import tidied
from evrp_heri.formats._tables import units, vehicle_cells
from evrp_heri.formats._tables.cells import as_cell
from evrp_heri.formats._tables.dates import zone_named
from evrp_heri.formats._tables.rows import Item
from evrp_heri.formats._tables.settled import told_by
from evrp_heri.formats._tables.traffic import Traffic
from evrp_heri.formats._tables.values import (
    Quantity,
    names_in,
    place_id,
    speed_factor,
    working_minutes,
)
from evrp_heri.formats._tables.vehicle_cells import ELECTRIC, LEVELS, MINUTES, Share, models_of
from evrp_heri.formats._tables.vocabulary import OF_WORK, SHIFT, UNITS
from evrp_heri.formats._tables.wages import TERMS, work_out_wages
from evrp_heri.formats._tables.weekdays import days_given, days_in

_Vehicle = TypeVar("_Vehicle", bound=dict[str, Any])

MOST_TOML_BYTES = 4 << 20
# A van in a town and around it, where nothing is said of the roads.
USUAL_KMH, USUAL_DETOUR = 40, 1.3

_FIELDS = ("name", "charging", "travel", "vehicle_types")
_AMOUNTS = ("load_capacity", "initial_load", "load_kwh_per_km")
_ONLY_IN_TABLES = (*_AMOUNTS, *SHIFT, "break_window", "break_after")
_USES = {"consumption_kwh_per_km", "range_km"}
_OF_TABLE = ("depot", "columns", "codes", "defaults", "encoding", "timezone", "days")
_SERIES = ("prices", "site_load")
# The parser's work grows with the square of a dotted key's length.
_DEEP_KEY = re.compile(rf"""(\.[ \t]*([\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*){{{MOST_DEPTH}}}""")
_RATE, _KWH = Quantity(units.CONSUMPTION), Quantity(units.LEVEL, "kwh")
_OVERTIME = Quantity(UNITS["overtime_per_hour"])
# The fields of a vehicle that may be written as in a sheet.
_AS_TEXT: dict[str, Callable[[Any], Any]] = {
    "shift": vehicle_cells.periods,
    "day": days_in,
    "breaks": vehicle_cells.breaks,
    "max_duration_min": MINUTES.read,
    "max_km": Quantity(units.KM).read,
    **dict.fromkeys(OF_WORK, partial(working_minutes, quantity=Quantity(units.MINUTES, "min"))),
    "cost_per_hour": Quantity(units.PER_HOUR).wages,
    "overtime_per_hour": partial(vehicle_cells.overtime_rate, quantity=_OVERTIME),
    "speed_factor": partial(speed_factor, quantity=Quantity(units.TIMES)),
    "max_charge_kw": Quantity(units.KW).curve,
    "max_ac_kw": Quantity(units.KW).read,
    "consumption_kwh_per_km": partial(vehicle_cells.consumption, quantity=_RATE),
    "skills": names_in,
    "profile": place_id,
    "reload_depots": vehicle_cells.reload_depots,
    **dict.fromkeys(LEVELS, partial(vehicle_cells.level, quantity=_KWH, otherwise="")),
}


class Fleet:
    """`fields` are as in an instance file once `resolve_travel` has been called."""

    def __init__(self, source: Any) -> None:
        if isinstance(source, Mapping):
            self.name, self.folder, data = "fleet", Path(), source
        elif isinstance(source, Path):
            self.name, self.folder = str(source), source.parent
            with blaming(self.name):
                data = load(source, "fleet")
        else:
            raise bad_argument(
                f"fleet must be the path of a file or a mapping, got {shown(source)}"
            )
        with blaming(self.name):
            if not isinstance(data, Mapping):
                raise bad_value(
                    f"must be an object with vehicle_types and travel, got {shown(data)}"
                )
            data = tidied(data)
            self.told = told_by(data)
            self.zone = zone_named(data.get("timezone"))
            self.days = days_given(data.get("days"))
        self.series = {name: data.get(name) for name in _SERIES}
        self.encoding, self.depot = data.get("encoding"), data.get("depot")
        self.fields = {name: data[name] for name in _FIELDS if name in data}
        known = (*_FIELDS, *_OF_TABLE, *_SERIES)
        listed = f"; the fields are {', '.join(known)}"
        self.faults: list[str] = [
            Problem(f"unknown field {shown(n)}{nearest(n, known) or listed}", "unknown-field")
            for n in data
            if n not in known
        ]
        self.types: list[dict[str, Any]] = []
        if isinstance(vehicles := data.get("vehicle_types"), (list, tuple)):
            self.fields["vehicle_types"] = [self._vehicle(*item) for item in enumerate(vehicles)]
            self.types = [kind for kind in self.fields["vehicle_types"] if isinstance(kind, dict)]
        rooms = (kind.get(field) for field in _AMOUNTS for kind in self.types)
        self.dimensions = list({str(n): 0 for r in rooms if isinstance(r, Mapping) for n in r})
        self.traffic = Traffic()
        if isinstance(travel := self.fields.get("travel"), dict) and travel:
            with blaming(self.name):
                self.fields["travel"] = travel = self.traffic.take_from(travel)
            if not travel:
                del self.fields["travel"]
        with blaming(self.name), blaming("travel"):
            self.roads = fleets_source(travel, self.folder)

    @property
    def has_whole_types(self) -> bool:
        """Or else they can only fill the gaps of a table's vehicles."""
        are_whole = ("battery_kwh" in kind and kind.keys() & _USES for kind in self.types)
        return "vehicle_types" in self.fields and all(are_whole)

    @property
    def has_matrix(self) -> bool:
        travel = self.fields.get("travel")
        if not isinstance(travel, dict):
            return isinstance(travel, Matrix)
        return bool(travel.keys() & SOURCES) or str(travel.get("metric")) == "matrix"

    @property
    def profiles(self) -> Collection[str]:
        """The names of the other roads that a vehicle may have."""
        travel = self.fields.get("travel")
        found = (
            travel.get("profiles") if isinstance(travel, dict) else getattr(travel, "profiles", ())
        )
        return found if isinstance(found, Mapping) else ()

    def add_traffic(self) -> None:
        """Once the roads are known."""
        self.fields["travel"] = self.traffic.put_on(self.fields["travel"], self.folder)

    def take_defaults(self, defaults: Mapping[str, Any]) -> None:
        """Where no table lists the vehicles, their defaults are for the types."""
        given = {}
        for field, cell in defaults.items():
            is_figure = UNITS.get(field) and field not in _ONLY_IN_TABLES
            with blaming(f"defaults: {field}"):
                if field not in _AS_TEXT and not is_figure:
                    raise bad_argument("is for a table of vehicles; give it in each vehicle type")
                given[field] = (_AS_TEXT.get(field) or Quantity(UNITS[field]).read)(cell)
        for kind in self.types:
            electric = () if "battery_kwh" in kind or "battery_kwh" in given else ELECTRIC
            kind |= {f: v for f, v in given.items() if f not in kind and f not in electric}

    def resolve_travel(
        self,
        places: Sequence[Mapping[str, Any]],
        roads: RoadSource | None,
        vehicles: Sequence[dict[str, Any]] = (),
        *,
        may_ask: bool = True,
    ) -> None:
        """Reads or asks for the matrix, if any. The places are in the order of one without labels.

        A day that has faults is not worth a wait for the roads.
        """
        ids = [place["id"] for place in places]
        degrees = degrees_of(places)
        is_flat = {name for p in places for name in p.keys() & {"x", "lat", "lon"}} == {"x"}
        if roads is not None:
            is_sound = len(degrees) == len(ids) and all(
                abs(lat) <= 90 for lat, _ in degrees.values()
            )
            named = [vehicle for vehicle in (*vehicles, *self.types) if "profile" in vehicle]
            profiles = [own_profile(vehicle["profile"]) for vehicle in named]
            # Without their roads, each of them would be one more fault.
            for vehicle in named:
                vehicle["profile"] = None
            self.fields.pop("travel", None)
            if not is_flat and not (may_ask and is_sound and places):
                self.fields["travel"] = {"metric": "haversine", "speed_kmh": USUAL_KMH}
                return
            self.fields["travel"] = ask_roads(roads, ids, degrees, profiles)
            for vehicle, profile in zip(named, profiles, strict=True):
                vehicle["profile"] = profile
        elif "travel" not in self.fields:
            detour = {} if is_flat else {"detour_factor": USUAL_DETOUR}
            self.fields["travel"] = {"speed_kmh": USUAL_KMH, **detour}
            if may_ask:
                warn(
                    f"no roads are given, so vehicles drive {USUAL_KMH} km/h on straight lines"
                    + f" made {USUAL_DETOUR} times as long" * (not is_flat)
                    + "; for real roads, add --map FILE, --osrm URL, or [travel] in a fleet file"
                )
        if not isinstance(travel := self.fields["travel"], dict):
            return
        by_position = "euclidean" if is_flat else "haversine"
        metric = travel.setdefault("metric", "matrix" if travel.keys() & SOURCES else by_position)
        if isinstance(metric, str) and metric == "matrix":
            del self.fields["travel"], travel["metric"]
            with blaming("travel"):
                self.fields["travel"] = matrix_from(travel, self.folder, ids, degrees)

    def filled_in(
        self, vehicles: Sequence[_Vehicle], by_fuel: Collection[int] = ()
    ) -> list[_Vehicle]:
        """Gives vehicles listed elsewhere what they lack, from the type of their id or model.

        A sole type that none of them names is for all, but has no battery for the rows `by_fuel`.
        """
        types = {str(kind.get("id")): kind for kind in self.types}

        def type_of(vehicle: _Vehicle) -> str | None:
            return next((n for n in (vehicle["id"], *models_of(vehicle)) if n in types), None)

        names = list(map(type_of, vehicles))
        if is_for_all := len(types) == 1 and not any(names):
            names = [*types] * len(vehicles)
        for vehicle, name in zip(vehicles, names, strict=True):
            fields, row = types[name] if name else {}, getattr(vehicle, "number", None)
            if row in by_fuel and (is_for_all or "battery_kwh" not in fields):
                fields = {field: value for field, value in fields.items() if field not in ELECTRIC}
            for field, value in fields.items():
                if field == "extra" and isinstance(value, Mapping):
                    vehicle[field] = {**value, **vehicle.get(field, {})}
                elif vehicle.keys().isdisjoint(_USES if field in _USES else [field]) or (
                    not is_for_all and self._has_files_default(vehicle, field)
                ):
                    vehicle[field] = value
                    getattr(vehicle, "inherited", {})[field] = name
        if idle := [shown(name) for name in types if name not in names]:
            warn(f"{self.name}: no vehicle has the id or the model {', '.join(idle)}")
        return list(vehicles)

    def _has_files_default(self, vehicle: Any, field: str) -> bool:
        """That is for all vehicles, so it yields to what the file says of one type."""
        default = self.told.defaults.get(f"vehicles.{field}")
        return (
            isinstance(vehicle, Item)
            and default is not None
            and vehicle.has_by_default(field, default)
        )

    def _vehicle(self, index: int, vehicle: Any) -> Any:
        if not isinstance(vehicle, dict):
            return vehicle
        vehicle, item = dict(vehicle), f"vehicle_types[{index}] {shown(vehicle.get('id', ''))}"
        for one, several in (("shift", "shifts"), ("day", "days")):
            if (given := vehicle.pop(several, None)) is not None:
                if vehicle.get(one) is not None:
                    fault = f"{item}: give {one} or {several}, not both"
                    self.faults.append(Problem(fault, "contradiction"))
                vehicle[one] = given
        for name, read in _AS_TEXT.items():
            cell = as_cell(vehicle.get(name))
            is_read = name in ("shift", "day", *TERMS)
            is_read |= name == "breaks" and rules.is_list(cell)
            is_empty = isinstance(cell, str) and not cell
            if is_read or (isinstance(cell, str) and cell):
                vehicle.pop(name, None)
            if (is_read or isinstance(cell, str)) and not is_empty:
                with collecting(self.faults), blaming(f"{item}: {name}"):
                    vehicle[name] = read(cell)
        return vehicle


def complete(vehicles: Sequence[Any], first_depot: str | None) -> None:
    """Works out in place the fields that were given by way of others."""
    known = [vehicle for vehicle in vehicles if isinstance(vehicle, dict)]
    work_out_wages(known)
    for vehicle in known:
        _complete(vehicle, first_depot)


def _complete(vehicle: dict[str, Any], first_depot: str | None) -> None:
    size: Any = vehicle.get("battery_kwh")
    size = size if rules.is_number(size) and abs(size) < rules.UNLIMITED else 0
    for field in LEVELS:
        if isinstance(vehicle.get(field), Share):
            vehicle[field] = min(round(vehicle[field] * size, 9), size)
    if (km := vehicle.pop("range_km", 0)) and rules.is_number(km):
        vehicle.setdefault("consumption_kwh_per_km", size / km)
    if isinstance(vehicle.get("reload_depots"), bool):
        own = vehicle.get("depot") or first_depot
        vehicle["reload_depots"] = [own] if vehicle["reload_depots"] and own else []


def load(path: Path, kind: str) -> Any:
    if path.suffix.lower() == ".json":
        return read_json(path)
    if path.suffix.lower() != ".toml":
        raise unknown_format(f"the name of a {kind} file must end in .toml or .json")
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    text = read_text(path, MOST_TOML_BYTES)
    try:
        if not _DEEP_KEY.search(text):
            return tomllib.loads(text)
    except ValueError as error:
        hint = '; write a time in quotes, as "8:30"' if _has_bare_time(text, str(error)) else ""
        raise bad_syntax(f"not valid TOML: {error}{hint}") from None
    except RecursionError:
        pass
    raise too_large(f"nested too deeply; the limit is {MOST_DEPTH} levels")


def _has_bare_time(text: str, message: str) -> bool:
    at = re.search(r"line (\d+)", message)
    return bool(at and re.search(r"[\s\[=,]\d+:\d\d", text.split("\n")[int(at[1]) - 1]))
