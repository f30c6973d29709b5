"""VROOM's prices for the search, which pays by the km: each leg is as long as it is dear."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from evrp_heri._errors import contradiction, unsupported
from evrp_heri._model.instance import Instance
from evrp_heri._model.travel import Profile, roads_of
from evrp_heri._model.vehicles import VehicleType, is_electric
from evrp_heri._vroom.timing import Timed, on_roads
from evrp_heri.formats._vroom.document import Costs, Vehicle


class _Tariff(NamedTuple):
    """The shares of a leg's price, which sum to 1, so that most fleets need one table."""

    driving: float = 0
    km: float = 0
    tasks: float = 0
    custom: float = 0


def priced(timed: Timed) -> Instance:
    """Its plans are those of `timed.instance`, and cost what VROOM would say."""
    instance, vehicles = timed.instance, []
    names: dict[object, str] = {}
    found: dict[str | None, Profile] = {}
    for own, (given, theirs) in zip(instance.vehicle_types, timed.vehicles, strict=True):
        own, gauge = _with_gauge(own, given, theirs, has_stations=bool(instance.stations))
        own, tariff = _with_tariff(timed, own, theirs)
        key = own.profile, theirs.profile, tariff, tariff.tasks and theirs.type, gauge
        if key not in names:
            timed.ensure_room(len(names) + 1)
            names[key] = f"tariff {len(names)}"
            roads = roads_of(instance.travel, own.profile)
            real = roads_of(timed.roads, given.profile)
            energy = real.distance_km if real.energy_km is None else real.energy_km
            found[names[key]] = Profile(
                distance_km=timed.minding_setups(_prices(timed, real, theirs, tariff)),
                duration_min=roads.duration_min,
                energy_km=gauge and (energy if gauge == "energy" else getattr(real, gauge)),
                traffic=roads.traffic,
            )
        vehicles.append(replace(own, profile=names[key]))
    return on_roads(instance, vehicles, found)


def _with_gauge(
    own: VehicleType, given: VehicleType, theirs: Vehicle, *, has_stations: bool
) -> tuple[VehicleType, str | None]:
    """Where there is no battery and no station, one stands in for a limit whose table is taken.

    The second says what drains the battery: real energy, or the table that the limit is on.
    """
    is_spare = not (is_electric(own) or has_stations)
    battery: dict[str, Any] = {"initial_kwh": None, "reserve_kwh": 0, "end_kwh": 0}
    if given.max_driving_min < own.max_driving_min:
        if not is_spare:
            raise unsupported(
                f"vehicle {theirs.id}: max_travel_time cannot be honoured beside both times by "
                "type and batteries"
            )
        battery |= {"battery_kwh": given.max_driving_min * own.speed_factor}
        return replace(own, consumption_kwh_per_km=1, **battery), "duration_min"
    if is_spare and own.max_km < math.inf:
        battery |= {"battery_kwh": own.max_km, "max_km": math.inf}
        return replace(own, consumption_kwh_per_km=1, **battery), "distance_km"
    return own, "energy" if is_electric(own) else None


def _with_tariff(timed: Timed, own: VehicleType, theirs: Vehicle) -> tuple[VehicleType, _Tariff]:
    costs, is_custom = theirs.costs or Costs(), theirs.profile in timed.request.costs
    if is_custom and (costs.per_hour, costs.per_km) != (Costs().per_hour, 0):
        raise contradiction(f"vehicle {theirs.id}: a matrix of costs allows no per_hour or per_km")
    # A limit on the km needs the real ones, which the reader has priced at a typical speed.
    if own.id in timed.request.paid_by_fleet or own.max_km < math.inf:
        return own, _Tariff(km=1)
    rates = _Tariff(costs.per_hour / 60 / own.speed_factor, costs.per_km, costs.per_task_hour / 60)
    if is_custom:
        rates = _Tariff(tasks=rates.tasks, custom=60)
    resting = costs.per_task_hour * sum(rest.service for rest in theirs.breaks) / 3600
    own = replace(own, cost_per_km=(whole := sum(rates)), fixed_cost=costs.fixed + resting)
    return own, _Tariff(*(round(rate / whole, 12) for rate in rates)) if whole else _Tariff(km=1)


def _prices(timed: Timed, real: Profile, theirs: Vehicle, tariff: _Tariff) -> Any:
    prices = np.where(np.isfinite(real.distance_km + real.duration_min), 0.0, math.inf)
    for share, table in ((tariff.driving, real.duration_min), (tariff.km, real.distance_km)):
        prices += share and share * table
    if tariff.custom:
        prices += tariff.custom * timed.freed(timed.request.costs[theirs.profile]) / 60
    if tariff.tasks:
        setup, service = timed.minutes_of(theirs.type)
        is_apart = timed.sites[:, None] != timed.sites
        # A leg to a task with a setup has no price within a site, so none has that of its service.
        is_shared = timed.has_setup & ((~is_apart).sum(axis=0) > 1)
        prices += tariff.tasks * (service * ~is_shared + setup * is_apart)
    return prices
