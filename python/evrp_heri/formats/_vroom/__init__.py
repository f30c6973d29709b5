"""The JSON input of VROOM, with batteries from a fleet file and stations from a table."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from evrp_heri._errors import bad_argument, blaming, contradiction, inform, warn
from evrp_heri._model.clocks import retimed
from evrp_heri._model.instance import Instance, places_of, quietly_replaced
from evrp_heri._model.origin import Origin, marked
from evrp_heri._model.travel import Matrix, roads_of
from evrp_heri.formats._matrices.asking import ask_roads
from evrp_heri.formats._matrices.osrm import degrees_of
from evrp_heri.formats._options import Options
from evrp_heri.formats._plausibility import warn_if_implausible
from evrp_heri.formats._tables.clock import DAY
from evrp_heri.formats._tables.day import Day
from evrp_heri.formats._tables.fleet import USUAL_KMH, complete
from evrp_heri.formats._tables.reader import by_the_clock, instance_of, on_their_days
from evrp_heri.formats._tables.vocabulary import STEPPED
from evrp_heri.formats._tables.week import Week, with_date
from evrp_heri.formats._tables.yards import tie_chargers
from evrp_heri.formats._vroom.document import Costs, Document, document_from
from evrp_heri.formats._vroom.items import Fields, Items
from evrp_heri.formats._vroom.times import Clock
from evrp_heri.formats._vroom.travel import (
    hours_per_km,
    longest_leg_s,
    row_of,
    tables_of,
    with_profiles,
)

_COSTS = ("fixed_cost", "cost_per_km", "cost_per_hour")


def read_vroom(data: Mapping[str, Any], name: str, options: Options) -> Instance:
    day = Day(options)
    with blaming(name):
        if options.given("vehicles", "depot") or day.fleet.depot is not None:
            raise bad_argument("has its own vehicles and depots; add batteries with a fleet file")
        document = document_from(data, name)
        names = sorted({v.profile for v in document.vehicles}, key=lambda n: (n != "car", n))
        tables = tables_of(data, names[0], has_server=bool(day.roads))
        others = {n: tables_of(data, n, has_server=False) for n in names[1:] if tables}
        named = day.roads.profiles if day.roads else day.fleet.profiles
        plain = next((n for n in names if tables or n not in named), "")
        # A map is not made for one kind of vehicle, as a server or a matrix is.
        plain = "car" if day.roads and day.roads.map and not tables else plain
        leg_s = (
            None
            if _has_shifts(day)
            else max(longest_leg_s(document, t) for t in (tables, *others.values()))
        )
        clock = Clock(document, day.zone, leg_s)
        items = Items(document, clock, plain, has_matrix=bool(tables))
    day.has_own_matrix = bool(tables)
    day.read_stations()
    day.raise_faults()
    vehicles, stations = day.fleet.filled_in(items.vehicles), day.group("stations")
    complete(vehicles, None)
    for vehicle in vehicles:
        if "battery_kwh" not in vehicle and "consumption_kwh_per_km" not in vehicle:
            vehicle |= {"battery_kwh": 0, "consumption_kwh_per_km": 0}
    # VROOM lets vehicles share an id.
    seen: Counter[str] = Counter()
    for vehicle in vehicles:
        seen[own := vehicle["id"]] += 1
        vehicle["id"] += f" ({seen[own]})" * (seen[own] > 1)
    day.rename_stations({customer["id"] for customer in items.customers})
    places = [*items.depots, *items.customers, *stations]
    with blaming(name):
        if tables:
            rows = items.rows | {station["id"]: row_of(station) for station in stations}
            # Those of the profile that lacks the most.
            least = min([tables, *others.values()], key=len)
            rest = (
                _roads(day, least, others, places, rows, name)
                if day.roads
                else _speed(day, least, name)
            )
            day.fleet.fields["travel"] = with_profiles(
                tables, others, [p["id"] for p in places], rows, rest
            )
        else:
            day.fleet.resolve_travel(places, day.roads, vehicles)
        day.fleet.add_traffic()
    groups = {"depots": items.depots, "customers": items.customers, "stations": stations}
    fields = day.fleet.fields | groups | {"vehicle_types": vehicles}
    tie_chargers([], stations)
    on_their_days(day, week := Week([], [], (), None), fields)
    instance = instance_of(day, fields, name)
    instance = _with_costs(instance, document, vehicles, name)
    instance, _ = by_the_clock(_on_their_day(instance, clock), day, week, name)
    _tell_differences(document, clock, name, has_zone=day.zone is not None)
    if instance.depots[0].lat is not None:
        warn_if_implausible(instance, name)
    has_degrees = all(place.lat is not None for place in places_of(instance))
    if day.zone:
        date = clock.midnight and clock.midnight.date()
        instance = quietly_replaced(instance, date=date, timezone=str(day.zone))
    instance = with_date(instance, day.days)
    return marked(day.with_series(instance), Origin(roads=day.roads if has_degrees else None))


def _has_shifts(day: Day) -> bool:
    types = day.fleet.fields.get("vehicle_types")
    return isinstance(types, list) and any(
        isinstance(kind, dict) and kind.keys() & {"shift", "breaks"} for kind in types
    )


def _on_their_day(instance: Instance, clock: Clock) -> Instance:
    """The stations' hours are those of the tasks' day, also if the clock starts before it."""

    def later(span: tuple[float, float]) -> tuple[float, float]:
        return span[0] and span[0] + DAY * clock.days_early, span[1] + DAY * clock.days_early

    stations = [retimed(station, later, STEPPED) for station in instance.stations]
    return quietly_replaced(instance, stations=stations) if clock.days_early else instance


def _roads(
    day: Day,
    tables: Mapping[str, Any],
    profiles: Iterable[str],
    places: list[Fields],
    rows: Mapping[str, Any],
    name: str,
) -> Matrix | float:
    """As in VROOM, the server is asked only for what the matrices lack."""
    inform(f"{name}: its own {' and '.join(tables)} are kept, and OSRM gives only what they lack")
    if not day.roads or ("distances" in tables and None not in rows.values()):
        return USUAL_KMH
    return ask_roads(day.roads, [place["id"] for place in places], degrees_of(places), profiles)


def _speed(day: Day, tables: Mapping[str, Any], name: str) -> float:
    travel = day.fleet.fields.get("travel", {})
    speed = travel.get("speed_kmh", USUAL_KMH) if isinstance(travel, dict) else None
    if not isinstance(speed, (int, float)) or not 0 < speed < 1e4 or travel.keys() - {"speed_kmh"}:
        raise contradiction(
            "has its own matrices, so a fleet file's travel may only give speed_kmh and traffic"
        )
    if "distances" not in tables:
        is_vital = "vehicle_types" in day.fleet.fields and "speed_kmh" not in travel
        (warn if is_vital else inform)(
            f"{name}: has no distances, so they are its durations at {speed:g} km/h"
        )
    return speed


def _with_costs(instance: Instance, document: Document, given: list[Fields], name: str) -> Instance:
    """VROOM pays for the hours of driving alone, where `cost_per_hour` pays for all."""
    travel, vehicles = instance.travel, []
    paces = {
        profile: hours_per_km(roads_of(travel, profile))
        for profile in {vehicle.profile for vehicle in instance.vehicle_types}
    }
    for vehicle, theirs, fields in zip(
        instance.vehicle_types, document.vehicles, given, strict=True
    ):
        if theirs.costs is None and fields.keys() & _COSTS:
            vehicles.append(vehicle)
            continue
        costs = theirs.costs or Costs()
        pace, is_exact = paces[vehicle.profile]
        per_km = costs.per_km + costs.per_hour * pace / vehicle.speed_factor
        vehicles.append(replace(vehicle, fixed_cost=costs.fixed, cost_per_km=per_km))
        if costs.per_hour and not is_exact:
            paces[vehicle.profile] = pace, True
            warn(
                f"{name}: per_hour is charged by the km, at the {1 / pace:.1f} km/h of a typical "
                "leg, so the cost is close to VROOM's but not the same"
            )
    return replace(instance, vehicle_types=vehicles)


def _tell_differences(document: Document, clock: Clock, name: str, *, has_zone: bool) -> None:
    if clock.midnight:
        hint = "" if has_zone else "; for local clock times, add --timezone"
        inform(f"Times of {name} count from {clock.midnight:%Y-%m-%d %H:%M %Z}{hint}")
    if any(vehicle.breaks for vehicle in document.vehicles):
        inform(f"A break of {name} is left out of a route that does not run past its window's end")
