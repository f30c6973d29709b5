"""Reads the tables that make up a day: places, stations, depots and vehicles."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evrp_heri._errors import (
    InputError,
    Problem,
    bad_argument,
    blaming,
    collecting,
    contradiction,
    inform,
    missing,
    too_large,
    warn,
)
from evrp_heri._io.decoding import decoding_as
from evrp_heri._model.instance import Instance
from evrp_heri._validation import nearest, rules, shown
from evrp_heri.formats._matrices.asking import profiles_of, road_source
from evrp_heri.formats._options import Options
from evrp_heri.formats._series import entries, with_series
from evrp_heri.formats._tables.cells import Grid
from evrp_heri.formats._tables.choice import flag, listed
from evrp_heri.formats._tables.dates import zone_named
from evrp_heri.formats._tables.fleet import Fleet
from evrp_heri.formats._tables.frame import records_grid
from evrp_heri.formats._tables.layout import Layout
from evrp_heri.formats._tables.places import Places
from evrp_heri.formats._tables.rows import Item, Rows
from evrp_heri.formats._tables.settled import Role, Told, told_by, with_role
from evrp_heri.formats._tables.sources import Source
from evrp_heri.formats._tables.unused import Unused
from evrp_heri.formats._tables.values import POSITION, position
from evrp_heri.formats._tables.vehicles import Vehicles
from evrp_heri.formats._tables.vocabulary import POSITIONS
from evrp_heri.formats._tables.weekdays import days_given


class Day:
    """`problems` has the faults of whole files; those of cells stay with their tables."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.tables: list[Places] = []
        self.vehicles: Vehicles | None = None
        self.problems: list[str] = []
        told = told_by(vars(options))
        zone = zone_named(options.timezone)
        self.fleet, self.has_fleet = Fleet({}), False
        with decoding_as(options.encoding), collecting(self.problems):
            self.fleet, self.has_fleet = Fleet({} if options.fleet is None else options.fleet), True
        self._told = told.over(self.fleet.told)
        self.zone = zone or self.fleet.zone
        self.days = days_given(options.days) or self.fleet.days
        self._near = next((day for day in self.days if isinstance(day, dt.date)), None)
        self.encoding = self.fleet.encoding if options.encoding is None else options.encoding
        self.roads = road_source(options, self.fleet.roads)
        self.has_own_matrix = False
        self._depot = self.fleet.depot if options.depot is None else options.depot

    @property
    def every_table(self) -> list[Rows]:
        return [*self.tables, *filter(None, [self.vehicles])]

    def group(self, name: str) -> list[Item]:
        return [place for table in self.tables for place in table.groups[name]]

    @property
    def stations(self) -> list[Item]:
        """Also those that stand on a depot's row."""
        return [*self.group("stations"), *(s for t in self.tables for s in t.own_chargers)]

    def with_series(self, instance: Instance) -> Instance:
        """With the prices and the site's load that the arguments or the fleet file name."""
        for name, filed in self.fleet.series.items():
            given = entries(name, getattr(self.options, name), Path())
            with blaming(self.fleet.name):
                own = entries(name, filed, self.fleet.folder)
            # The day's file may come by an argument, and what stays the same from the fleet file.
            if len(given) == 1 == len(own) or not given:
                given = [entry | dict(*given) for entry in own]
            instance = with_series(instance, name, given, self.encoding)
        return instance

    def read_all(self, given: Any) -> None:
        """Raises `InputError` if the table of places cannot be read at all."""
        earlier, self.problems = self.problems, []
        with collecting(self.problems):
            source = Source(given, "places", self.encoding)
            grid = source.grid("places", self._told_of("places").columns, self.options.sheet)
            with collecting(earlier):
                self.read_vehicles(source)
            self._add(grid, "places")
        if not self.tables:
            raise InputError(*self.problems, *earlier)
        with collecting(self.problems):
            self.read_stations(source)
        with collecting(self.problems):
            self._read_depots(source)
        self.problems += earlier
        if "setup_min" in self._told.defaults:
            tell = inform if any(s["kind"] == "charge" for s in self.stations) else warn
            tell("the default of setup_min is for chargers; that of orders is parking_min")

    def read_vehicles(self, beside: Source | None = None) -> None:
        is_needed = not self.fleet.has_whole_types
        if not (grid := self._grid("vehicles", self.options.vehicles, beside, is_needed=is_needed)):
            self.fleet.take_defaults(self._told_of("vehicles").defaults)
            return
        with blaming(grid.name):
            told, fleet = self._told_of("vehicles"), self.fleet
            profiles = profiles_of(self.roads) if self.roads else fleet.profiles
            layout = Layout(grid, told, "vehicles", fleet.dimensions, profiles=profiles)
            vehicles = Vehicles(layout, self.zone, self._near)
            self._account_for(layout)
            needs = {"battery_kwh": "battery_kwh", "consumption_kwh_per_km": "range_km"}
            is_electric = len(vehicles.by_fuel) < len(layout.rows)
            for field, other in needs.items() if "vehicle_types" not in self.fleet.fields else ():
                if is_electric and not layout.fields.keys() & {field, other}:
                    raise missing(
                        f"no column gives {field}; add one, add --default {field}=VALUE, or name "
                        f"it with {flag(field)}; {listed(layout.columns)}"
                    )
            self.vehicles = vehicles

    def read_stations(self, beside: Source | None = None) -> None:
        is_needed = not self.group("stations")
        if grid := self._grid("stations", self.options.stations, beside, is_needed=is_needed):
            others = {place["id"] for table in self.tables for place in table.items}
            self._add(grid, "stations")
            self.rename_stations(set() if self.fleet.has_matrix else others)

    def rename_stations(self, taken: set[str]) -> None:
        """Two lists that were numbered apart have ids in common."""
        for table in self.tables:
            if table.layout.role == "stations" and any(s["id"] in taken for s in table.items):
                inform(f'Ids of {table.name} are in use, so each has "station" put before it')
                for station in table.items:
                    station |= {f: f"station {station[f]}" for f in ("id", "site") if f in station}

    def raise_faults(self) -> None:
        problems: list[str] = [f for table in self.every_table for f in table.gathered_faults()]
        of_fleet = map(Problem, dict.fromkeys(self.fleet.faults))
        problems += [*self.problems, *(f.reworded(f"{self.fleet.name}: {f}") for f in of_fleet)]
        if problems:
            raise InputError(*problems)

    def _read_depots(self, beside: Source) -> None:
        given, rows = self._depot, self.group("depots")
        if self._depot_id is not None:
            ids = [place["id"] for place in self.tables[0].items]
            if given not in ids:
                raise InputError(
                    "depot must be LAT,LON, such as 53.78,-1.585, or the id of a row, "
                    f"got {shown(given)}{nearest(given, ids)}",
                    code="unknown-id",
                )
        elif given is not None:
            if rows:
                raise contradiction(
                    f"{rows[0].table.name}: row {rows[0].number} is a depot, and so is the one "
                    "given by --depot or the fleet file; leave one of them out"
                )
            self._add(records_grid([self._depot_record(given)], "depot"), "depots")
        elif grid := self._grid("depots", None, beside, is_needed=not rows):
            self._add(grid, "depots")

    @property
    def _depot_id(self) -> str | None:
        is_id = isinstance(self._depot, str) and not POSITION.fullmatch(self._depot.strip())
        return self._depot if is_id else None

    def _depot_record(self, given: Any) -> Mapping[str, Any]:
        named = (
            {v["depot"] for v in self.vehicles.items if "depot" in v} if self.vehicles else set()
        )
        record = {"id": named.pop() if len(named) == 1 else "depot"}
        if isinstance(given, Mapping):
            return {**record, **given}
        fields = self.tables[0].layout.fields
        axes = ("x", "y") if "x" in fields and "lat" not in fields else ("lat", "lon")
        with blaming("depot"):
            return record | dict(zip(axes, position(given), strict=True))

    def _grid(self, role: Role, own: Any, beside: Source | None, *, is_needed: bool) -> Grid | None:
        """From its own source, or else from the workbook of the places."""
        told = self._told_of(role)
        settled = told.columns
        if role == "vehicles" and self.fleet.types:
            told = told._replace(defaults={})
        if own is not None:
            return Source(own, role, self.encoding).grid(role, settled)
        if beside and beside.has(role, settled):
            if is_needed:
                return beside.grid(role, settled)
            warn(f"{beside.name}: its sheet of {role} is not read, as they are given elsewhere")
        elif named := [(name, *part) for name, part in told._asdict().items() if part]:
            raise bad_argument(f"{named[0][0]}: {role}.{named[0][1]} names no table that is read")
        return None

    def _told_of(self, role: Role) -> Told:
        return self._told.of(role, has_stations=self.options.stations is not None)

    def _account_for(self, layout: Layout) -> None:
        for doubt in (*layout.doubts, *Unused(layout, self.zone).doubts()):
            warn(f"{layout.name}: {with_role(doubt, layout.role)}")
        if layout.name != "depot":
            inform(layout.summary())

    def _add(self, grid: Grid, role: Role) -> None:
        dimensions = list(self.fleet.dimensions)
        if self.vehicles:
            dimensions += (c.dimension for c in self.vehicles.layout.fields.values() if c.dimension)
        with blaming(grid.name):
            depot = self._depot_id if role == "places" else None
            kinds = [*(self.vehicles.items if self.vehicles else ()), *self.fleet.types]
            packs = [str(kind[f]) for f in ("pack", "id") for kind in kinds if f in kind]
            layout = Layout(
                grid, self._told_of(role), role, dict.fromkeys(dimensions), depot, packs
            )
            self._require_fit(layout)
            self.tables.append(Places(layout, self.zone, self._near))
        self._account_for(layout)

    def _require_fit(self, layout: Layout) -> None:
        """Refuses a table that the kind of travel cannot serve, in one line for all rows."""
        is_asked = self.roads is not None
        if (is_asked or self.fleet.has_matrix) and len(layout.rows) > rules.MOST_MATRIX_ROWS:
            raise too_large(
                f"has {len(layout.rows):,} places, but a matrix may have at most "
                f"{rules.MOST_MATRIX_ROWS:,} rows"
            )
        needs_positions = self.has_fleet and (
            is_asked or not (self.fleet.has_matrix or self.has_own_matrix)
        )
        if needs_positions and not layout.fields.keys() & set(POSITIONS):
            cause = (
                'the columns "lat" and "lon" are missing, and addresses are not looked up. Add '
                f"them, or name them with {flag('lat')} and {flag('lon')}"
            )
            raise missing(f"{with_role(cause, layout.role)}; {listed(layout.columns)}")
