"""Matches the changes with the day and its plan."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from evrp_heri._errors import InputError, Problem, bad_value, blaming, collecting, inform, warn
from evrp_heri._io.files import FilePath
from evrp_heri._model.calendar import DAY_MIN, Clocks, clocks_of
from evrp_heri._model.changes import EVERY_VEHICLE, Changes
from evrp_heri._model.instance import Instance, places_of
from evrp_heri._model.origin import marked, origin_of
from evrp_heri._model.places import Customer, Place
from evrp_heri._model.plan import Plan
from evrp_heri._model.power import Charge, charges_of
from evrp_heri._model.resumed import Resumed, Tracked
from evrp_heri._model.summary import some
from evrp_heri._model.travel import Euclidean, Haversine, Matrix, tables_of
from evrp_heri._model.vehicles import shifts_of
from evrp_heri._solver.grown_matrix import GrownMatrix
from evrp_heri._solver.replan.shifts import routes_by_vehicle
from evrp_heri._solver.replan.workday import Workday
from evrp_heri._solver.results import Verdict
from evrp_heri._validation import nearest, plain, shown, validate
from evrp_heri.formats._changes import PlanClock, minutes_of, read_changes
from evrp_heri.formats._options import Options

# The index of a vehicle's first route, or the id of a single vehicle that has none.
VanKey = int | str


class Report(NamedTuple):
    """From one vehicle. A `Report()` says that it runs as planned."""

    position: Place | None = None
    level_kwh: float | None = None
    reserve_kwh: float | None = None
    delay_min: float = 0.0
    broken_down: bool = False


@dataclass(frozen=True)
class News:
    now: float
    changes: Changes
    before: Instance
    # Checked.
    plan: Plan
    # Whether the stop that a vehicle is bound for, and a charge that has begun, count as done.
    finishes: bool
    # The whole day with what is added and changed, and its stations' new capacities.
    after: Instance
    # Those of `after`, and the vehicles' positions.
    places: Mapping[str, Place]
    past: Resumed
    tracked: Mapping[str, Tracked]
    clocks: Clocks
    cancelled: frozenset[str]
    changed: frozenset[str]
    done: frozenset[str]
    not_done: frozenset[str]
    reports: Mapping[VanKey, Report]
    overtime: Mapping[VanKey, float]
    # The old plan's, by the indices of the route and the stop.
    charges: Mapping[tuple[int | None, int], Charge]


def changes_to(
    old: Verdict, given: Mapping[str, Any] | FilePath | None, options: Options | None = None
) -> Changes:
    midnight = Workday(old.instance, old.plan).midnight_of
    clock = PlanClock(midnight, origin_of(old.instance).midnight)
    return read_changes({} if given is None else given, old.instance, clock, options)


def news_of(old: Verdict, at: float | str, changes: Changes, finishes: bool) -> News:
    instance, plan, clocks = old.instance, old.plan, clocks_of(old.instance, old.plan)
    past = instance.resumed or Resumed(at_min=0.0, fleet=instance.vehicle_types)
    with blaming("at"):
        midnight = Workday(instance, plan).midnight_of_now
        now = minutes_of(at, PlanClock(midnight, clocks.midnight))
        if now < past.at_min:
            times = f"{clocks.time(now)} is past; the day is fixed up to {clocks.time(past.at_min)}"
            raise InputError(times, code="contradiction")
    if max(now, *(shifts_of(each)[-1][0] for each in instance.vehicle_types)) >= DAY_MIN:
        inform(f"Replanning from {clocks.time(now)}, which is minute {now:g} of the plan")

    stops = (stop for route in plan.routes for stop in route.stops if stop.kind == "customer")
    begun = {s.id: s.start_min for s in stops if s.start_min < now and s.id not in changes.not_done}
    gone = set(past.served).difference(customer.id for customer in instance.customers)
    served = dict.fromkeys((*gone, *changes.done), "is done")
    served |= {name: f"began at {clocks.time(minute)}" for name, minute in begun.items()}
    faults: list[str] = [*_customer_faults(instance, changes, served)]
    for field in ("close", "plugs"):
        faults += _unknown(
            field, getattr(changes, field), (s.id for s in instance.stations), "station"
        )
    vans, positions = _Vans(instance, plan, past), {}
    with collecting(faults):
        positions = _positions(instance, changes)
    reports = vans.reports(changes, positions, faults)
    overtime = vans.keyed("overtime_min", changes.overtime_min, faults)
    if faults:
        raise InputError(*faults)

    if again := [customer for customer in changes.add if customer.id in gone]:
        warn(f"add: {some(again)}: has been served today already, and is planned again")
    cancelled = set(changes.cancel)
    for sender in instance.customers:
        if sender.deliver_to and cancelled & (pair := {sender.id, sender.deliver_to}):
            cancelled |= pair - served.keys()
    with blaming(origin_of(changes).file or "changes"):
        after = _applied(instance, changes, positions.values())
    return News(
        now=now,
        changes=changes,
        before=instance,
        plan=plan,
        finishes=finishes or _has_loops(instance),
        after=after,
        places={place.id: place for place in (*positions.values(), *places_of(after))},
        past=past,
        tracked={each.id: each for each in past.vehicles},
        clocks=clocks,
        cancelled=frozenset(cancelled),
        changed=frozenset(fields["id"] for fields in changes.change),
        done=frozenset(changes.done),
        not_done=frozenset(changes.not_done),
        reports=reports,
        overtime=overtime,
        charges={(each.route, each.stop): each for each in charges_of(instance, plan)},
    )


def _has_loops(instance: Instance) -> bool:
    """Where the way from a place to itself is a drive, a route cannot start at its next stop."""
    roads = instance.travel
    return isinstance(roads, Matrix) and any(table.diagonal().any() for table in tables_of(roads))


def _applied(instance: Instance, changes: Changes, positions: Iterable[Place]) -> Instance:
    plugs = {**changes.plugs, **dict.fromkeys(changes.close, 0)}
    customers = {customer.id: customer for customer in instance.customers}
    for index, fields in enumerate(changes.change):
        kept = plain(customers[fields["id"]])
        if fields.keys() & {"window", "windows"}:
            kept = {name: kept[name] for name in kept.keys() - {"window", "windows"}}
        with blaming(f"change[{index}] {shown(fields['id'])}"):
            customers[fields["id"]] = Customer(**validate(Customer, kept | dict(fields)))
    changed = [customers[fields["id"]] for fields in changes.change]
    travel = _roads(instance, changes, changed, list(positions))
    is_same = travel is instance.travel and not (changes.add or changes.add_vehicles)
    if is_same and not (plugs or changes.change):
        return instance
    # Its `busy` spans might not fit the new count. The rest of the day gets those that do.
    stations = [
        replace(station, capacity=int(plugs[station.id]), busy=())
        if station.id in plugs
        else station
        for station in instance.stations
    ]

    def as_given(at: re.Match[str]) -> str:
        index = int(at[2]) - len(getattr(instance, at[1]))
        return f"add{'_vehicles' * (at[1] != 'customers')}[{index}]" if index >= 0 else at[0]

    try:
        after = replace(
            instance,
            customers=[*customers.values(), *changes.add],
            vehicle_types=[*instance.vehicle_types, *changes.add_vehicles],
            stations=stations,
            travel=travel,
        )
    except InputError as error:
        item = r"(customers|vehicle_types)\[(\d+)\]"
        raise InputError(*(p.reworded(re.sub(item, as_given, p)) for p in error.problems)) from None
    return marked(after, origin_of(instance))


def _roads(
    instance: Instance, changes: Changes, changed: list[Customer], positions: list[Place]
) -> Euclidean | Haversine | Matrix:
    """What gave the day's matrix is asked for the places that are new or have moved."""
    travel = changes.travel or instance.travel
    if not isinstance(travel, Matrix):
        return travel
    if instance.travel.traffic and not travel.traffic:
        if any(period.speed_factor is None for period in instance.travel.traffic):
            fault = "travel: the day has durations by period, so a new matrix needs its traffic too"
            raise InputError(fault, code="missing-field")
        travel = replace(travel, traffic=instance.travel.traffic)
    if not changes.travel and origin_of(instance).roads:
        travel = GrownMatrix.of(instance).with_asked([*changed, *changes.add, *positions]).whole()
    lacking = {place.id for place in (*changes.add, *positions)}.difference(travel.ids)
    if lost := next((place.id for place in positions if place.id in lacking), None):
        raise InputError(
            f"position: the travel matrix has no roads from {shown(lost)}; give the id of a place, "
            "or a travel that has this one",
            code="unknown-id",
        )
    return travel


def _positions(instance: Instance, changes: Changes) -> dict[str, Place]:
    """By the vehicle's name as it was given."""
    places = {place.id: place for place in (*places_of(instance), *changes.add)}
    rows = getattr(changes.travel or instance.travel, "ids", ())
    found: dict[str, Place] = {}
    for van, given in changes.position.items():
        if isinstance(given, str) and given not in places and given not in rows:
            raise InputError(*_unknown("position", [given], places, "place"))
        if not isinstance(given, str) and given.id in places:
            raise InputError(f"position: the id {shown(given.id)} is in use", code="duplicate-id")
        new = Place(given) if isinstance(given, str) else given
        name = new.id or free_name(f"position of {van}", places)
        found[van] = places.setdefault(name, replace(new, id=name))
    return found


def free_name(wanted: str, taken: Mapping[str, object]) -> str:
    return wanted if wanted not in taken else free_name(wanted + "'", taken)


def _unknown(
    field: str, names: Iterable[str], known: Iterable[str], kind: str
) -> Iterator[Problem]:
    ids = dict.fromkeys(known)
    for name in names:
        if name not in ids:
            fault = f"{field}: {shown(name)} is not a {kind}{nearest(name, ids)}"
            yield Problem(fault, "unknown-id")


def _customer_faults(
    instance: Instance, changes: Changes, served: Mapping[str, str]
) -> Iterator[Problem]:
    """`served` says why, for each customer that is."""
    ids = [customer.id for customer in instance.customers]
    named = {"cancel": changes.cancel, "change": [fields["id"] for fields in changes.change]}
    for field, names in (named | {"not_done": changes.not_done}).items():
        yield from _unknown(field, names, (*ids, *served), "customer")
        for name in filter(served.__contains__, names):
            fault = f"{field}: the service of {shown(name)} {served[name]}"
            yield Problem(fault, "contradiction")
    earlier = instance.resumed.served if instance.resumed else ()
    yield from _unknown("done", changes.done, (*ids, *earlier), "customer")
    for c in instance.customers:
        if c.deliver_to in served and c.id not in served:
            fault = f"{shown(c.deliver_to)} is done, but not its pickup at {shown(c.id)}"
            yield Problem(fault, "contradiction")


class _Vans:
    """Finds the vehicles that the changes name."""

    def __init__(self, instance: Instance, plan: Plan, past: Resumed) -> None:
        self._plan = plan
        self._types = {vehicle.id: vehicle for vehicle in (*past.fleet, *instance.vehicle_types)}
        self._models = {each.id: each.of for each in past.vehicles}
        self._numbers = {str(i + 1): own[0] for own in routes_by_vehicle(plan) for i in own}
        self._drivers: defaultdict[str, list[int]] = defaultdict(list)
        for index, route in enumerate(plan.routes):
            self._drivers[route.vehicle_type].append(self._numbers[str(index + 1)])

    def keyed(self, field: str, given: Mapping[str, Any], faults: list[str]) -> dict[VanKey, Any]:
        found: dict[VanKey, Any] = {}
        for name, value in given.items():
            with collecting(faults), blaming(field):
                is_for_all = (field, name) == ("overtime_min", EVERY_VEHICLE)
                found[key := name if is_for_all else self._key(name)] = value
                if field.endswith("_kwh") and value > (size := self._battery(key)):
                    most = "no battery" if size < 0 else f"a battery of {shown(size)} kWh"
                    raise bad_value(f"{shown(name)} has {most}, got {shown(value)}")
        return found

    def reports(
        self, changes: Changes, positions: Mapping[str, Place], faults: list[str]
    ) -> dict[VanKey, Report]:
        own = {"position": positions, "broken_down": dict.fromkeys(changes.broken_down, True)}
        told: dict[VanKey, dict[str, Any]] = defaultdict(dict)
        for field in Report._fields:
            for key, value in self.keyed(field, (vars(changes) | own)[field], faults).items():
                told[key][field] = value
        return {key: Report(**fields) for key, fields in told.items()}

    def _battery(self, key: VanKey) -> float:
        name = key if isinstance(key, str) else self._plan.routes[key].vehicle_type
        vehicle = self._types.get(name) or self._types.get(self._models[name])
        return -math.inf if not vehicle or vehicle.battery_kwh is None else vehicle.battery_kwh

    def _key(self, name: str) -> VanKey:
        if len(set(routes := self._drivers[name])) == 1:
            return routes[0]
        if name in self._models or (name in self._types and self._types[name].count == 1):
            return name
        if name in self._numbers:
            return self._numbers[name]
        if name in self._types:
            fault = f"{shown(name)} drives {len(routes)} routes; give the route's number"
            raise InputError(fault, code="ambiguous")
        raise InputError(
            f"{shown(name)} is neither a vehicle type nor the number of one of the "
            f"{len(self._numbers)} routes{nearest(name, self._types)}",
            code="unknown-id",
        )
