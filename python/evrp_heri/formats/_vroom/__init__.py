"""The JSON input of VROOM, with batteries from a fleet file and stations from a table."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from evrp_heri._errors import bad_argument, blaming, contradiction, inform, unsupported, warn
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
from evrp_heri.formats._tables.fleet import USUAL_KMH, Fleet, complete
from evrp_heri.formats._tables.reader import by_the_clock, instance_of, on_their_days
from evrp_heri.formats._tables.vocabulary import STEPPED
from evrp_heri.formats._tables.week import Week, with_date
from evrp_heri.formats._tables.yards import tie_chargers
from evrp_heri.formats._vroom.document import ONLY_AS_VROOM, Costs, Document, document_from
from evrp_heri.formats._vroom.items import Fields, Items
from evrp_heri.formats._vroom.own_key import own_fields
from evrp_heri.formats._vroom.times import Clock
from evrp_heri.formats._vroom.travel import (
    hours_per_km,
    in_order,
    longest_leg_s,
    row_of,
    tables_of,
    with_profiles,
)

_COSTS = ("fixed_cost", "cost_per_km", "cost_per_hour")
# What openrouteservice and Valhalla call the profiles that a map has.
_ON_A_MAP = {
    **dict.fromkeys(("driving-car", "auto"), "car"),
    **dict.fromkeys(("foot-walking", "pedestrian"), "foot"),
    "cycling-regular": "bicycle",
}


@dataclass(frozen=True, kw_only=True)
class Request:
    """The instance has the document's vehicles and tasks in their order, and `rows` their indices.

    `costs` has the custom tables by profile. Those `paid_by_fleet` keep a fleet file's costs.
    `guessed` names the table that the input needs and that nothing gave, if there is one.
    """

    document: Document
    instance: Instance
    clock: Clock
    rows: Mapping[str, int | None]
    dimensions: list[str]
    has_matrices: bool
    costs: Mapping[str, Any]
    paid_by_fleet: frozenset[str]
    tells_distances: bool
    guessed: str | None


def read_vroom(
    data: Mapping[str, Any],
    name: str,
    options: Options,
    *,
    as_vroom: bool = False,
    geometry: bool = False,
) -> Request:
    """With `as_vroom`, it takes what no instance can say, and leaves that to the caller."""
    with blaming(name):
        own, listed = own_fields(data)
    day = Day(options if listed is None else replace(options, stations=listed or None))
    if own:
        fleet = Fleet(own)
        day.fleet.fields |= fleet.fields
        day.fleet.faults += fleet.faults
        day.fleet.types = fleet.types if "vehicle_types" in own else day.fleet.types
    has_roads = bool(day.roads) or "travel" in day.fleet.fields
    with blaming(name):
        if options.given("vehicles", "depot") or day.fleet.depot is not None:
            raise bad_argument("has its own vehicles and depots; add batteries with a fleet file")
        document = document_from(data, name, as_vroom=as_vroom)
        if day.roads and day.roads.map and not data.keys() & {"matrices", "matrix"}:
            document = _on_a_map(document, day.roads.profiles)
        names = sorted({v.profile for v in document.vehicles}, key=lambda n: (n != "car", n))
        tables = tables_of(data, names[0], has_server=bool(day.roads))
        others = {n: tables_of(data, n, has_server=False) for n in names[1:] if tables}
        costs = {
            n: t.pop("costs") for n, t in ({names[0]: tables} | others).items() if "costs" in t
        }
        if costs and not as_vroom:
            raise unsupported(f"matrices: costs {ONLY_AS_VROOM}")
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
        items = Items(document, clock, plain, has_matrix=bool(tables), as_vroom=as_vroom)
    day.has_own_matrix = bool(tables)
    day.read_stations()
    day.raise_faults()
    vehicles, stations = day.fleet.filled_in(items.vehicles), day.group("stations")
    complete(vehicles, None)
    for vehicle in vehicles:
        if "battery_kwh" not in vehicle and "consumption_kwh_per_km" not in vehicle:
            vehicle |= {"battery_kwh": 0, "consumption_kwh_per_km": 0}
    has_batteries = any(vehicle.get("battery_kwh") for vehicle in vehicles)
    # A server's stations are for all requests, also those whose matrices cannot place them.
    if as_vroom and not has_batteries:
        stations = []
    # VROOM lets vehicles share an id.
    seen: Counter[str] = Counter()
    for vehicle in vehicles:
        seen[own := vehicle["id"]] += 1
        vehicle["id"] += f" ({seen[own]})" * (seen[own] > 1)
    day.rename_stations({customer["id"] for customer in items.customers})
    places = [*items.depots, *items.customers, *stations]
    ids = [place["id"] for place in places]
    rows = items.rows | {station["id"]: row_of(station) for station in stations}
    # Those of the profile that lacks the most.
    least = min([tables, *others.values()], key=len)
    needs_km = any(
        (v.costs and v.costs.per_km) or "max_km" in fields
        for v, fields in zip(document.vehicles, vehicles, strict=True)
    )
    with blaming(name):
        if tables:
            has_use = needs_km or geometry or has_batteries
            if day.roads and (not as_vroom or (has_use and len(degrees_of(places)) == len(ids))):
                rest = _roads(day, least, others, places, rows, name)
            else:
                has_roads &= not day.roads
                rest = _speed(day, least, name, is_strict=not as_vroom)
            day.fleet.fields["travel"] = with_profiles(tables, others, ids, rows, rest)
        else:
            day.fleet.resolve_travel(places, day.roads, vehicles)
        day.fleet.add_traffic()
        costs = {profile: in_order(table, ids, rows) for profile, table in costs.items()}
    groups = {"depots": items.depots, "customers": items.customers, "stations": stations}
    fields = day.fleet.fields | groups | {"vehicle_types": vehicles}
    tie_chargers([], stations)
    on_their_days(day, week := Week([], [], (), None), fields)
    instance = instance_of(day, fields, name)
    paid_by_fleet = frozenset(
        fields["id"]
        for theirs, fields in zip(document.vehicles, vehicles, strict=True)
        if theirs.costs is None and fields.keys() & _COSTS
    )
    instance, pace = _with_costs(instance, document, paid_by_fleet)
    instance, _ = by_the_clock(_on_their_day(instance, clock), day, week, name)
    if clock.midnight:
        hint = "" if day.zone else "; for local clock times, add --timezone"
        inform(f"Times of {name} count from {clock.midnight:%Y-%m-%d %H:%M %Z}{hint}")
    if not as_vroom:
        _tell_differences(document, pace, name)
    if instance.depots[0].lat is not None:
        warn_if_implausible(instance, name)
    has_degrees = all(place.lat is not None for place in places_of(instance))
    if day.zone:
        date = clock.midnight and clock.midnight.date()
        instance = quietly_replaced(instance, date=date, timezone=str(day.zone))
    instance = with_date(instance, day.days)
    instance = marked(day.with_series(instance), Origin(roads=day.roads if has_degrees else None))
    lacking = "distances" if needs_km and "distances" not in least else None
    return Request(
        document=document,
        instance=instance,
        clock=clock,
        rows=rows,
        dimensions=items.dimensions,
        has_matrices=bool(tables),
        costs=costs,
        paid_by_fleet=paid_by_fleet,
        tells_distances=geometry or needs_km or "distances" in least,
        guessed=None if has_roads else lacking if tables else "durations",
    )


def _on_a_map(document: Document, own: Container[str]) -> Document:
    known = {theirs: ours for theirs, ours in _ON_A_MAP.items() if theirs not in own}
    vehicles = [replace(v, profile=known.get(v.profile, v.profile)) for v in document.vehicles]
    return replace(document, vehicles=vehicles)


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


def _speed(day: Day, tables: Mapping[str, Any], name: str, *, is_strict: bool) -> float:
    """A server's fleet file also has the roads for requests without matrices."""
    travel = day.fleet.fields.get("travel", {})
    if not is_strict:
        travel = {k: travel[k] for k in ["speed_kmh"] if isinstance(travel, dict) and k in travel}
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


def _with_costs(
    instance: Instance, document: Document, paid_by_fleet: Container[str]
) -> tuple[Instance, float | None]:
    """VROOM pays for the hours of driving alone, where `cost_per_hour` pays for all.

    Where speeds differ, it also gives the hours that a km is taken to last.
    """
    travel, vehicles, typical = instance.travel, [], None
    paces = {
        profile: hours_per_km(roads_of(travel, profile))
        for profile in {vehicle.profile for vehicle in instance.vehicle_types}
    }
    for vehicle, theirs in zip(instance.vehicle_types, document.vehicles, strict=True):
        if vehicle.id in paid_by_fleet:
            vehicles.append(vehicle)
            continue
        costs = theirs.costs or Costs()
        pace, is_exact = paces[vehicle.profile]
        per_km = costs.per_km + costs.per_hour * pace / vehicle.speed_factor
        vehicles.append(replace(vehicle, fixed_cost=costs.fixed, cost_per_km=per_km))
        if costs.per_hour and not is_exact:
            typical = typical or pace
    return replace(instance, vehicle_types=vehicles), typical


def _tell_differences(document: Document, pace: float | None, name: str) -> None:
    if pace:
        warn(
            f"{name}: per_hour is charged by the km, at the {1 / pace:.1f} km/h of a typical "
            "leg, so the cost is close to VROOM's but not the same"
        )
    if any(vehicle.breaks for vehicle in document.vehicles):
        inform(f"A break of {name} is left out of a route that does not run past its window's end")
