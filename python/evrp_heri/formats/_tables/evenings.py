"""A depot's charger that opens in the evening, for the shift of the day after."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from evrp_heri._errors import InputError, inform
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger, Customer, SwapStation
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._validation import shown
from evrp_heri.formats._tables.clock import DAY, as_clock

_Window = tuple[float, float]


def from_the_evening_before(
    instance: Instance, by_clock: Collection[str], daily: Mapping[str, Collection[str]]
) -> Instance:
    """If there is such a charger, starts the clock a day earlier: all else moves to the second day.

    `daily` has, for each field with steps, the chargers at which those hold on every day.
    """
    at_depots = {depot.charger for depot in instance.depots}
    chargers = (s for s in instance.stations if s.id in at_depots and s.id in by_clock)
    evenings = {s.id: s for s in chargers if _is_evening(s.window, instance)}
    if not evenings:
        return instance
    for name, charger in evenings.items():
        for field, ids in daily.items():
            if isinstance(getattr(charger, field), tuple) and name not in ids:
                raise InputError(
                    f"{shown(name)} opens the evening before the shift, so the steps of its "
                    f"{field} must be clock times before 24:00, which hold on every day",
                    code="unsupported",
                )
    name, charger = next(iter(evenings.items()))
    inform(
        f"{shown(name)} opens at {as_clock(charger.window[0])} on the evening before the shift, so "
        "the plan's clock starts on that day, and 8:00 of the shift is 32:00 or 08:00 +1d"
    )
    return replace(
        instance,
        customers=list(map(_customer, instance.customers)),
        stations=[_station(s, s.id in evenings, daily) for s in instance.stations],
        vehicle_types=list(map(_vehicle, instance.vehicle_types)),
    )


def _is_evening(window: _Window, instance: Instance) -> bool:
    starts, ends = zip(*(vehicle.shift for vehicle in instance.vehicle_types), strict=True)
    opens, closes = window
    return bool(
        min(starts) < opens < DAY and (opens >= max(ends) or (opens >= DAY / 2 and closes > DAY))
    )


def _later(window: _Window) -> _Window:
    return window if window == (0, math.inf) else (window[0] + DAY, window[1] + DAY)


def _customer(customer: Customer) -> Customer:
    windows = customer.windows and list(map(_later, customer.windows))
    release_min = customer.release_min and customer.release_min + DAY
    return replace(
        customer, window=_later(customer.window), windows=windows, release_min=release_min
    )


def _station(
    station: Charger | SwapStation, is_evening: bool, daily: Mapping[str, Collection[str]]
) -> Charger | SwapStation:
    """At the evening's charger, a busy span from its opening on is of that evening."""
    stays_from = station.window[0] if is_evening else math.inf
    changes: dict[str, Any] = {
        "window": station.window if is_evening else _later(station.window),
        "busy": [span if span[0] >= stays_from else _later(span) for span in station.busy],
    }
    for field, ids in daily.items():
        if isinstance(steps := getattr(station, field, None), tuple) and station.id not in ids:
            changes[field] = [(since and since + DAY, value) for since, value in steps]
    return replace(station, **changes)


def _vehicle(vehicle: VehicleType) -> VehicleType:
    breaks = [replace(rest, window=_later(rest.window)) for rest in vehicle.breaks]
    return replace(vehicle, shift=(vehicle.shift[0] + DAY, vehicle.shift[1] + DAY), breaks=breaks)
