"""The graph: a node for each depot, customer and station clone, and arcs by vehicle type."""

import re
from collections.abc import Callable, Iterator
from dataclasses import fields

import numpy as np

from evrp_heri._errors import InputError
from evrp_heri._exact.mip.places import Places
from evrp_heri._exact.mip.program import Array
from evrp_heri._exact.mip.reach import Reach, reach_of
from evrp_heri._model.instance import Instance
from evrp_heri._model.packs import packs_of, recharge_minutes
from evrp_heri._model.places import Charger, SwapStation
from evrp_heri._model.vehicles import consumption_of

MOST_ARCS = 250_000
_LONGEST_LABEL = 24


def refuse_if_large(instance: Instance, station_nodes: int) -> None:
    nodes = len(instance.depots) + len(instance.customers) + station_nodes
    if (arcs := len(instance.vehicle_types) * nodes**2) > MOST_ARCS:
        raise InputError(
            f"too large for the MIP: {nodes:,} depots, customers and station clones make "
            f"{arcs:,} arcs over all vehicle types, and the limit is {MOST_ARCS:,}; "
            'use fewer clones or method "auto"',
            code="too-large",
        )


class Network:
    """Depots and customers keep their index as nodes; a station's clones follow one another.

    Attributes:
        place, label: By node.
        kind, tail, head, km, minutes, kwh: By arc; `kind` is the vehicle type.
        reach: Each type's `Reach`, stacked, with places still as places.
        limited: The stations at which a plan could want more stops than they have clones.
    """

    def __init__(self, places: Places, clones: int, checkpoint: Callable[[], None]) -> None:
        self.places, self.instance, self.clones = places, places.instance, clones
        self.vehicles = places.vehicles
        by_type = [reach_of(places, vehicle, checkpoint) for vehicle in self.vehicles]
        self.reach = Reach(
            *(np.stack([getattr(r, f.name) for r in by_type]) for f in fields(Reach))
        )
        self.is_reachable = np.asarray(self.reach.can_drive.any(axis=(0, 1)))

        wanted = np.array([_most_stops(place) for place in places.all])
        wanted[places.is_station & ~self.is_reachable] = 0
        self.limited = np.flatnonzero(wanted > clones)
        copies = np.minimum(wanted, clones).astype(int)
        refuse_if_large(self.instance, int(copies[places.is_station].sum()))
        self.place = np.repeat(np.arange(len(copies)), copies)
        self.size = len(self.place)
        self.is_depot = self.place < len(self.instance.depots)

        can_drive = self.reach.can_drive[:, self.place][:, :, self.place]
        # Clones are used in order of time, so no arc leads to an earlier one.
        can_drive &= ~np.tril(self.place[:, None] == self.place)
        self.kind, self.tail, self.head = np.nonzero(can_drive)
        self.origin, self.target = self.place[self.tail], self.place[self.head]
        self.km = places.km[self.origin, self.target]
        self.minutes = places.minutes[self.origin, self.target]
        self.kwh = self.km * np.array([*map(consumption_of, self.vehicles)])[self.kind]
        self.leaves, self.returns = self.is_depot[self.tail], self.is_depot[self.head]
        self.is_inner = ~self.leaves & ~self.returns

        names = _labels([place.id for place in places.all])
        self.label = names[self.place]
        for place, _, nodes in self.stations():
            self.label[nodes] = [f"{names[place]}.{turn + 1}" for turn in range(len(nodes))]
        self.type_label = _labels([vehicle.id for vehicle in self.vehicles])

    def by_type(self, field: str) -> Array:
        return np.array([getattr(vehicle, field) for vehicle in self.vehicles])

    def stations(self) -> Iterator[tuple[int, Charger | SwapStation, Array]]:
        """The place, record and clones of each station that has any."""
        for place, station in enumerate(self.places.all):
            if isinstance(station, (Charger, SwapStation)) and self.is_reachable[place]:
                yield place, station, np.flatnonzero(self.place == place)

    def most(self, nodes: Array, values: Array) -> Array:
        """By node, the largest of the values given for it, and at least 0."""
        largest = np.zeros(self.size)
        np.maximum.at(largest, nodes, values)
        return largest

    def least(self, nodes: Array, values: Array) -> Array:
        """By node, the smallest of the values given for it, or 0 if there is none."""
        smallest = np.full(self.size, np.inf)
        np.minimum.at(smallest, nodes, values)
        return np.where(np.isfinite(smallest), smallest, 0)


def _most_stops(place: object) -> float:
    if isinstance(place, SwapStation) and recharge_minutes(place, 0) == np.inf:
        return sum(packs_of(place).values()) or np.inf
    return np.inf if isinstance(place, (Charger, SwapStation)) else 1.0


def _labels(ids: list[str]) -> Array:
    """Distinct, and safe in LP and MPS files: an id that has to change gains its index."""
    plain = [re.sub("[^A-Za-z0-9]", "", name)[:_LONGEST_LABEL] for name in ids]
    labels = [name if name == ids[at] else f"{name}#{at}" for at, name in enumerate(plain)]
    return np.array(labels, dtype=object)
