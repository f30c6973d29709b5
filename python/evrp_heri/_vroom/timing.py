"""VROOM's rules of time in an instance's fields: its breaks, times by type, and free ends."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evrp_heri._errors import contradiction, too_large, unsupported
from evrp_heri._model.instance import Instance, places_of, quietly_replaced
from evrp_heri._model.travel import Haversine, Matrix, Profile, roads_of, with_tables
from evrp_heri._model.vehicles import Break, VehicleType
from evrp_heri._validation import rules
from evrp_heri.formats._globe import straight_km
from evrp_heri.formats._vroom import Request
from evrp_heri.formats._vroom.document import Vehicle, name_of
from evrp_heri.formats._vroom.items import ANYWHERE

_APART_KM = 1e-9


class Timed:
    """`instance` has real km, and its legal plans are legal for VROOM.

    A task lasts as long as it takes the quickest type. `longer` has, by type and place, the minutes
    that another takes on top. They are part of its roads from there.
    """

    def __init__(self, request: Request) -> None:
        self.request, given = request, request.instance
        self.places = places_of(given)
        self.ensure_room(1)
        self.index = {place.id: index for index, place in enumerate(self.places)}
        self.customers = {customer.id: customer for customer in given.customers}
        tasks = zip(request.document.roles, request.document.tasks, strict=True)
        self.tasks = {name_of(role, task.id): (role, task) for role, task in tasks}
        # VROOM tells places apart by their rows if it has matrices, and else by their positions.
        rows = request.rows if request.has_matrices else {}
        keys = [
            p.id if p.id == ANYWHERE else (p.lon, p.lat) if rows.get(p.id) is None else rows[p.id]
            for p in self.places
        ]
        numbers = {key: number for number, key in enumerate(keys)}
        self.sites = np.array([numbers[key] for key in keys])
        self.has_setup = self.by_place([each.setup_min for each in given.customers]) > 0
        least = self.by_place([each.setup_min + each.service_min for each in given.customers])
        self.longer = {
            kind: (sum(self.minutes_of(kind)) - least).round(9)
            for kind in {vehicle.type for vehicle in request.document.vehicles}
        }
        self.roads = with_tables(self._as_matrix(given.travel), self.freed)
        self.instance = self._instance()

    @property
    def vehicles(self) -> Iterator[tuple[VehicleType, Vehicle]]:
        return zip(self.request.instance.vehicle_types, self.request.document.vehicles, strict=True)

    def ensure_room(self, mixes: int) -> None:
        """Each has its own tables, and together they are no larger than the largest matrix."""
        size = len(self.places)
        most = min(rules.MOST_MATRIX_ROWS**2 // size**2, rules.MOST_PROFILES + 1)
        if not most:
            raise too_large(f"there may be {rules.MOST_MATRIX_ROWS:,} places, not {size:,}")
        if mixes > most:
            raise too_large(
                f"with {size:,} places, the vehicles may have {most} mixes of profile, times by "
                "type and costs"
            )

    def by_place(self, of_tasks: Sequence[float]) -> Any:
        given = self.request.instance
        return np.pad(np.array(of_tasks, float), (len(given.depots), len(given.stations)))

    def minutes_of(self, kind: str) -> list[Any]:
        """The setups and the services of a type, by place."""
        times = (task.times(kind) for _, task in self.tasks.values())
        return [self.by_place(seconds) / 60 for seconds in zip(*times, strict=True)]

    def freed(self, table: Any) -> Any:
        if (row := self.index.get(ANYWHERE)) is not None:
            table = table.copy()
            table[row] = table[:, row] = 0
        return table

    def minding_setups(self, km: Any) -> Any:
        """A setup is spent after a leg of any length, so none but those within a site have none."""
        if not self.has_setup.any():
            return km
        is_within = self.sites[:, None] == self.sites
        return np.where(self.has_setup, np.where(is_within, 0, np.maximum(km, _APART_KM)), km)

    def _as_matrix(self, travel: Any) -> Matrix:
        ids = list(self.index)
        if isinstance(travel, Matrix):
            if list(travel.ids) == ids:
                return travel
            row = {name: row for row, name in enumerate(travel.ids)}
            cells = np.ix_(*[[row[name] for name in ids]] * 2)
            return with_tables(travel, lambda table: table[cells], ids=ids)
        assert isinstance(travel, Haversine)
        spots = np.array([(place.lat, place.lon) for place in self.places])
        km = np.array([straight_km(spot, spots) for spot in spots]) * travel.detour_factor
        minutes = 60 * km / travel.speed_kmh
        return Matrix(ids=ids, distance_km=km, duration_min=minutes, traffic=travel.traffic)

    def _instance(self) -> Instance:
        found: dict[str | None, Profile] = {}
        vehicles = []
        for own, theirs in self.vehicles:
            longer, name = self.longer[theirs.type], own.profile
            if longer.any():
                name = f"{name or 'car'} for {theirs.type!r} at speed {own.speed_factor:g}"
            if name not in found:
                self.ensure_room(len(found) + 1)
                roads = roads_of(self.roads, own.profile)
                if longer.any() and roads.traffic:
                    raise unsupported("times by type cannot be honoured in traffic")
                found[name] = Profile(
                    distance_km=self.minding_setups(roads.distance_km),
                    duration_min=roads.duration_min + own.speed_factor * longer[:, None],
                    energy_km=roads.energy_km,
                    traffic=roads.traffic,
                )
            breaks = [
                _with_room(rest, longer.max(initial=0))
                for rest in breaks_of(self.request, own, theirs)
                if rest.window[1] < math.inf
            ]
            # The limit would count those minutes as driving. The search gets it in another way.
            limit = math.inf if longer.any() else own.max_driving_min
            own = replace(own, profile=name, max_driving_min=limit)
            vehicles.append(replace(own, breaks=breaks) if theirs.breaks else own)
        return on_roads(self.request.instance, vehicles, found)


def on_roads(
    instance: Instance, vehicles: Sequence[VehicleType], roads: Mapping[str | None, Profile]
) -> Instance:
    """The search finds neighbours on the plain roads, so those are some vehicle's."""
    plain = None if None in roads else next(iter(roads))
    fields = {name: getattr(roads[plain], name) for name in Profile.__dataclass_fields__}
    profiles = {name: own for name, own in roads.items() if name and name != plain}
    travel = Matrix(ids=[place.id for place in places_of(instance)], profiles=profiles, **fields)
    vehicles = [replace(v, profile=None) if v.profile == plain else v for v in vehicles]
    return quietly_replaced(instance, travel=travel, vehicle_types=vehicles)


def breaks_of(request: Request, own: VehicleType, theirs: Vehicle) -> list[Break]:
    """With the starts that leave room for the others and for the shift's ends.

    VROOM takes every break, and the search only those that fall within a route. With these windows
    the rest always fit before or after it.
    """
    minutes = [rest.service / 60 for rest in theirs.breaks]
    windows = [
        request.clock.window(rest.time_windows[0]) if rest.time_windows else [0, math.inf]
        for rest in theirs.breaks
    ]
    opens, closes = own.shift
    for window, length in zip(windows, minutes, strict=True):
        window[0] = max(window[0], opens)
        opens = window[0] + length
    for window, length in zip(windows[::-1], minutes[::-1], strict=True):
        window[1] = closes = min(window[1], closes - length)
    if any(start > end + 1e-9 for start, end in windows):
        raise contradiction(f"vehicle {theirs.id}: its breaks do not fit its time_window in order")
    return [
        Break(duration_min=length, window=(start, max(start, end)))
        for (start, end), length in zip(windows, minutes, strict=True)
    ]


def _with_room(rest: Break, longer_min: float) -> Break:
    """A break that is planned within a task's further minutes has to wait until they are over."""
    closes = max(rest.window[1] - longer_min, 0)
    early = max(rest.window[0] - closes, 0)
    return Break(
        duration_min=rest.duration_min + early, window=(min(rest.window[0], closes), closes)
    )
