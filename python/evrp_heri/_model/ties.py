"""What ties a depot to its charger, and a vehicle under way to its place and its goods."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

from evrp_heri._errors import Problem
from evrp_heri._model.amounts import UNNAMED, figure, is_nothing, names_in
from evrp_heri._model.places import Charger, Customer, Depot, SwapStation
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._validation import nearest, shown

# The checker's: spans that overlap by no more do not meet.
_TOLERANCE = 1e-6


def tie_faults(fields: Mapping[str, Any]) -> Iterator[Problem]:
    """`fields` are an instance's, each valid alone."""
    stations, vehicles = fields["stations"], fields["vehicle_types"]
    faults = {
        "depots": _depots(fields["depots"], stations),
        "stations": _stations(stations),
        "vehicle_types": _vehicles(vehicles, fields),
        "customers": _customers(fields["customers"], vehicles),
    }
    for group, found in faults.items():
        for index, fault in found:
            yield fault.reworded(f"{group}[{index}] {shown(fields[group][index].id)}: {fault}")


# The index of an item in its list, and what is wrong with it.
_Faults = Iterator[tuple[int, Problem]]


def _depots(depots: Sequence[Depot], stations: Sequence[Charger | SwapStation]) -> _Faults:
    chargers = {station.id: 0 for station in stations if isinstance(station, Charger)}
    for index, depot in enumerate(depots):
        if (name := depot.charger) is not None and name not in chargers:
            hint = nearest(name, chargers)
            fault = f"charger {shown(name)} is not one of the charge stations{hint}"
            yield index, Problem(fault, "unknown-id")


def _stations(stations: Sequence[Charger | SwapStation]) -> _Faults:
    """A closed station may keep its spans: nobody else comes."""
    for index, station in enumerate(stations):
        if not station.capacity or len(station.busy) <= station.capacity:
            continue
        spans = [(start, end - _TOLERANCE) for start, end in station.busy]
        changes = sorted(c for a, b in spans if a < b for c in ((a, 1), (b, -1)))
        for (minute, _), held in zip(changes, accumulate(c[1] for c in changes), strict=True):
            if held > station.capacity:
                fault = f"busy has more spans at minute {shown(minute)} than its capacity"
                yield index, Problem(f"{fault} of {station.capacity}", "contradiction")
                break


def _vehicles(vehicles: Sequence[VehicleType], fields: Mapping[str, Any]) -> _Faults:
    groups = ("depots", "customers", "stations") if any(v.start_at for v in vehicles) else ()
    places = {place.id: 0 for group in groups for place in fields[group]}
    for index, vehicle in enumerate(vehicles):
        if (name := vehicle.start_at) is None:
            if not is_nothing(vehicle.initial_load):
                fault = "initial_load needs start_at; a vehicle at its depot starts empty"
                yield index, Problem(fault, "missing-field")
            continue
        if name not in places:
            fault = f"start_at {shown(name)} is not one of the places{nearest(name, places)}"
            yield index, Problem(fault, "unknown-id")
        if vehicle.count not in (None, 1):
            fault = f"with start_at it is one vehicle, but count is {vehicle.count}"
            yield index, Problem(fault, "contradiction")
        for dimension in names_in([vehicle.initial_load]) or [UNNAMED]:
            load = figure(vehicle.initial_load, dimension)
            if load > (room := figure(vehicle.load_capacity, dimension, load)) + _TOLERANCE:
                part = f"initial_load in {shown(dimension)}" if dimension else "initial_load"
                most = f"load_capacity ({shown(room)})"
                fault = f"{part} must be at most {most}, got {shown(load)}"
                yield index, Problem(fault, "contradiction")


def _customers(customers: Sequence[Customer], vehicles: Sequence[VehicleType]) -> _Faults:
    starts = {vehicle.id: vehicle.start_at for vehicle in vehicles}
    hints: dict[str, str] = {}
    for index, customer in enumerate(customers):
        if (name := customer.on_board) is None or starts.get(name) is not None:
            continue
        if name in starts:
            fault = f"on_board {shown(name)} has no start_at; to pin a stop to it, use skills"
            yield index, Problem(fault, "contradiction")
            continue
        if name not in hints and len(hints) < 10:  # Each takes a pass over all types.
            hints[name] = nearest(name, starts)
        fault = f"on_board {shown(name)} is not one of the vehicle types{hints.get(name, '')}"
        yield index, Problem(fault, "unknown-id")
