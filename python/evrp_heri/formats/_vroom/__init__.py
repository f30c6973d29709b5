"""The JSON input of VROOM, with batteries from a fleet file and stations from a table."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evrp_heri._errors import InputError, blaming, inform, warn
from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import Origin, marked
from evrp_heri._model.travel import Matrix
from evrp_heri.formats._day import Day
from evrp_heri.formats._doubts import warn_of_doubts
from evrp_heri.formats._fleet import USUAL_KMH, completed
from evrp_heri.formats._options import Options
from evrp_heri.formats._table import by_the_clock, instance_of
from evrp_heri.formats._vroom.document import Costs, Document, document_from
from evrp_heri.formats._vroom.items import Fields, Items
from evrp_heri.formats._vroom.travel import hours_per_km, matrix_of, row_of, tables_of

_COSTS = ("fixed_cost", "cost_per_km", "cost_per_hour")


def read_vroom(data: Mapping[str, Any], name: str, options: Options) -> Instance:
    day = Day(options)
    with blaming(name):
        if options.given("vehicles", "depot") or day.fleet.depot is not None:
            raise InputError(
                "has its own vehicles and depots; add batteries with a fleet file",
                code="bad-argument",
            )
        document = document_from(data)
        items = Items(document, day.zone)
        tables = {} if day.osrm else tables_of(data, document.vehicles[0].profile)
    day.has_own_matrix = bool(tables)
    day.read_stations()
    day.raise_faults()
    vehicles, stations = day.fleet.filled_in(items.vehicles), day.group("stations")
    for vehicle in vehicles:
        completed(vehicle, None)
        if "battery_kwh" not in vehicle and "consumption_kwh_per_km" not in vehicle:
            vehicle |= {"battery_kwh": 0, "consumption_kwh_per_km": 0}
    day.rename_stations({customer["id"] for customer in items.customers})
    places = [*items.depots, *items.customers, *stations]
    with blaming(name):
        if tables:
            rows = items.rows | {station["id"]: row_of(station) for station in stations}
            day.fleet.fields["travel"] = _matrix(day, tables, places, rows, name)
        else:
            day.fleet.resolve_travel(places, options.osrm)
    groups = {"depots": items.depots, "customers": items.customers, "stations": stations}
    instance = instance_of(day, day.fleet.fields | groups | {"vehicle_types": vehicles}, name)
    instance = _with_costs(_at_speed(instance, document), document, vehicles, name)
    instance = by_the_clock(instance, day, name)
    _tell_differences(document, items, name, has_zone=day.zone is not None)
    if instance.depots[0].lat is not None:
        warn_of_doubts(instance, name)
    return marked(instance, Origin(osrm=day.osrm))


def _matrix(
    day: Day, tables: Mapping[str, Any], places: list[Fields], rows: Mapping[str, Any], name: str
) -> Matrix:
    travel = day.fleet.fields.get("travel", {})
    speed = travel.get("speed_kmh", USUAL_KMH) if isinstance(travel, dict) else None
    if not isinstance(speed, (int, float)) or not 0 < speed < 1e4 or travel.keys() - {"speed_kmh"}:
        raise InputError(
            "has its own matrices, so a fleet file's travel may only give speed_kmh",
            code="contradiction",
        )
    if "distances" not in tables:
        is_vital = "vehicle_types" in day.fleet.fields and "speed_kmh" not in travel
        (warn if is_vital else inform)(
            f"{name}: has no distances, so they are its durations at {speed:g} km/h"
        )
    return matrix_of(tables, [place["id"] for place in places], rows, speed)


def _at_speed(instance: Instance, document: Document) -> Instance:
    travel, factor = instance.travel, document.vehicles[0].speed_factor
    if factor == 1:
        return instance
    if isinstance(travel, Matrix):
        return replace(instance, travel=replace(travel, duration_min=travel.duration_min / factor))
    return replace(instance, travel=replace(travel, speed_kmh=travel.speed_kmh * factor))


def _with_costs(instance: Instance, document: Document, given: list[Fields], name: str) -> Instance:
    """VROOM pays for the hours of driving alone, where `cost_per_hour` pays for all."""
    travel, vehicles = instance.travel, []
    pace, is_exact = (
        hours_per_km(travel) if isinstance(travel, Matrix) else (1 / travel.speed_kmh, True)
    )
    for vehicle, theirs, fields in zip(
        instance.vehicle_types, document.vehicles, given, strict=True
    ):
        if theirs.costs is None and fields.keys() & _COSTS:
            vehicles.append(vehicle)
            continue
        costs = theirs.costs or Costs()
        per_km = costs.per_km + costs.per_hour * pace
        vehicles.append(replace(vehicle, fixed_cost=costs.fixed, cost_per_km=per_km))
        if costs.per_hour and not is_exact:
            is_exact = True
            warn(
                f"{name}: per_hour is charged by the km, at the {1 / pace:.1f} km/h of a typical "
                "leg, so the cost is close to VROOM's but not the same"
            )
    return replace(instance, vehicle_types=vehicles)


def _tell_differences(document: Document, items: Items, name: str, *, has_zone: bool) -> None:
    if items.midnight:
        hint = "" if has_zone else "; for local clock times, add --timezone"
        inform(f"Times of {name} count from {items.midnight:%Y-%m-%d %H:%M %Z}{hint}")
    spots = Counter((task.location, task.location_index) for task in document.tasks)
    if any(t.setup and spots[t.location, t.location_index] > 1 for t in document.tasks):
        warn(f"{name}: setup is spent at every task, also after another at the same location")
    if any(vehicle.breaks for vehicle in document.vehicles):
        inform(f"A break of {name} is left out of a route that does not run past its window's end")
