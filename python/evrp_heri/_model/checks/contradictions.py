"""Errors between fields that are each valid: pairs, amounts, chargers and vehicles under way."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

from evrp_heri._errors import Code, Problem
from evrp_heri._model.amounts import UNNAMED, dimensions, figure, is_nothing, names_in
from evrp_heri._model.checks.roads import profile_faults, road_faults
from evrp_heri._model.checks.shifts import shift_faults
from evrp_heri._model.checks.sites import charger_faults
from evrp_heri._model.packs import busy_packs_of, packs_of
from evrp_heri._model.places import Charger, Customer, Depot, SwapStation, chargers_of
from evrp_heri._model.vehicles import VehicleType, runs_on_fuel
from evrp_heri._validation import nearest, rules, shown

# The checker's: spans that overlap by no more do not meet.
_TOLERANCE = 1e-6
# The index of an item in its list, and what is wrong with it.
_Faults = Iterator[tuple[int, Problem]]


def contradictions(fields: Mapping[str, Any]) -> Iterator[Problem]:
    """`fields` are an instance's, each valid alone."""
    customers, stations, vehicles = fields["customers"], fields["stations"], fields["vehicle_types"]

    def named(group: str, faults: _Faults) -> Iterator[Problem]:
        for index, fault in faults:
            yield fault.reworded(f"{group}[{index}] {shown(fields[group][index].id)}: {fault}")

    yield from road_faults(fields["travel"])
    yield from named("customers", _windows(customers))
    yield from named("customers", _pairs(customers))
    yield from _amounts(customers, vehicles)
    yield from named("depots", _depots(fields["depots"], stations))
    yield from named("stations", _stations(stations))
    yield from named("stations", _windows(stations))
    yield from named("stations", charger_faults(stations))
    yield from named("vehicle_types", _fuel(vehicles))
    yield from named("vehicle_types", _breaks(vehicles))
    yield from named("vehicle_types", profile_faults(vehicles, fields["travel"]))
    yield from named("vehicle_types", shift_faults(vehicles, fields["depots"][0].id))
    yield from named("vehicle_types", _vehicles(vehicles, fields))
    yield from named("customers", _on_board(customers, vehicles))


def _windows(places: Sequence[Customer | Charger | SwapStation]) -> _Faults:
    for index, place in enumerate(places):
        if place.windows is not None and place.window != rules.ANY_TIME:
            yield index, Problem("give window or windows, not both", "contradiction")


def _pairs(customers: Sequence[Customer]) -> _Faults:
    senders = [(i, c.id, c.deliver_to) for i, c in enumerate(customers) if c.deliver_to is not None]
    ids = dict.fromkeys(customer.id for customer in customers) if senders else {}
    partners: dict[str, str] = {}
    hints_left = 10  # Each takes a pass over all ids.
    for index, sender, receiver in senders:
        code: Code = "contradiction"
        if receiver == sender:
            fault = "deliver_to names the customer itself; leave it out to send to the depot"
        elif receiver not in ids:
            hints_left -= 1
            hint = nearest(receiver, (i for i in ids if i != sender)) if hints_left >= 0 else ""
            fault = f"deliver_to {shown(receiver)} is not one of the customers{hint}"
            code = "unknown-id"
        elif taken := next((name for name in (sender, receiver) if name in partners), None):
            fault = (
                f"deliver_to {shown(receiver)} puts {shown(taken)} in a second pair, beside that "
                f"with {shown(partners[taken])}; list the place once for each pair"
            )
        else:
            partners |= {sender: receiver, receiver: sender}
            continue
        yield index, Problem(fault, code)


def _amounts(customers: Sequence[Customer], vehicles: Sequence[VehicleType]) -> Iterator[Problem]:
    """A bare number that says nothing, such as a demand of 0, goes with either form."""
    fields: tuple[tuple[str, Sequence[Customer | VehicleType], str, float], ...] = (
        ("vehicle_types", vehicles, "load_capacity", math.inf),
        ("customers", customers, "demand", 0.0),
        ("customers", customers, "pickup", 0.0),
        ("vehicle_types", vehicles, "initial_load", 0.0),
        ("vehicle_types", vehicles, "load_kwh_per_km", 0.0),
    )
    first: dict[bool, str] = {}
    for group, items, field, default in fields:
        for index, item in enumerate(items):
            amount = getattr(item, field)
            is_bare = type(amount) is float
            if is_bare not in first and not (is_bare and amount == default):
                first[is_bare] = f"{group}[{index}] {shown(item.id)}: {field} is {shown(amount)}"
    if len(first) == 2:
        fault = f"{first[True]}, but {first[False]}; give every amount by dimension, or none"
        yield Problem(fault, "contradiction")
    if (found := len(dimensions(vehicles, customers))) > rules.MOST_DIMENSIONS:
        fault = f"amounts: at most {rules.MOST_DIMENSIONS} dimensions are supported, got {found:,}"
        yield Problem(fault, "too-large")


def _depots(depots: Sequence[Depot], stations: Sequence[Charger | SwapStation]) -> _Faults:
    chargers = {station.id: 0 for station in stations if isinstance(station, Charger)}
    for index, depot in enumerate(depots):
        for name, times in Counter(chargers_of(depot)).items():
            if name not in chargers:
                hint = nearest(name, chargers)
                fault = f"charger {shown(name)} is not one of the charge stations{hint}"
                yield index, Problem(fault, "unknown-id")
            elif times > 1:
                yield index, Problem(f"charger lists {shown(name)} twice", "duplicate-id")


def _stations(stations: Sequence[Charger | SwapStation]) -> _Faults:
    """A closed station may keep its spans: nobody else comes."""
    for index, station in enumerate(stations):
        if station.capacity and (minute := _overbooked(station.busy, station.capacity)):
            fault = f"busy has more spans at minute {minute} than its capacity"
            yield index, Problem(f"{fault} of {station.capacity}", "contradiction")
        if isinstance(station, SwapStation):
            yield from ((index, fault) for fault in _packs(station))


def _packs(station: SwapStation) -> Iterator[Problem]:
    if station.recharge_kw and station.recharge_min < math.inf:
        yield Problem("give recharge_kw or recharge_min, not both", "contradiction")
    if not station.busy_packs:
        return
    if station.batteries is None:
        yield Problem("busy_packs needs batteries", "missing-field")
    elif isinstance(station.busy_packs, Mapping) != isinstance(station.batteries, Mapping):
        yield Problem("give both busy_packs and batteries by kind, or neither", "contradiction")
    else:
        packs = packs_of(station)
        for kind, spans in busy_packs_of(station).items():
            if minute := _overbooked(spans, stock := packs.get(kind, 0)):
                part = "busy_packs" if kind is None else f"busy_packs in {shown(kind)}"
                fault = f"{part} has more spans at minute {minute} than its {stock} batteries"
                yield Problem(fault, "contradiction")


def _overbooked(spans: Sequence[tuple[float, float]], most: int) -> str | None:
    """The first minute at which more spans meet, as text."""
    if len(spans) <= most:
        return None
    inner = [(start, end - _TOLERANCE) for start, end in spans]
    changes = sorted(c for a, b in inner if a < b for c in ((a, 1), (b, -1)))
    counts = zip(changes, accumulate(change for _, change in changes), strict=True)
    return next((shown(minute) for (minute, _), held in counts if held > most), None)


def _fuel(vehicles: Sequence[VehicleType]) -> _Faults:
    """A battery that was forgotten must not make a vehicle without a limit of range."""
    for index, vehicle in enumerate(vehicles):
        if not runs_on_fuel(vehicle) or vehicle.consumption_kwh_per_km is not None:
            continue
        given = {
            "initial_kwh": vehicle.initial_kwh,
            "reserve_kwh": vehicle.reserve_kwh,
            "end_kwh": vehicle.end_kwh,
            "leave_kwh": vehicle.leave_kwh,
            "max_charge_kw": vehicle.max_charge_kw != math.inf,
            "max_ac_kw": vehicle.max_ac_kw != math.inf,
            "load_kwh_per_km": not is_nothing(vehicle.load_kwh_per_km),
            "pack": vehicle.pack,
        }
        if names := [name for name, is_given in given.items() if is_given]:
            fault = (
                "battery_kwh and consumption_kwh_per_km are missing; give them, or for a fuel "
                f"vehicle leave out {' and '.join(names)}"
            )
            yield index, Problem(fault, "missing-field")


def _breaks(vehicles: Sequence[VehicleType]) -> _Faults:
    for index, vehicle in enumerate(vehicles):
        for rank, rest in enumerate(vehicle.breaks):
            ask = f"breaks[{rank}]: give window or after_min"
            if rest.window == rules.NO_WINDOW and rest.after_min is None:
                yield index, Problem(ask, "missing-field")
            elif rest.window != rules.NO_WINDOW and rest.after_min is not None:
                yield index, Problem(f"{ask}, not both", "contradiction")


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


def _on_board(customers: Sequence[Customer], vehicles: Sequence[VehicleType]) -> _Faults:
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
