"""Matches the changes with the day and its plan."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from evrp_heri._errors import InputError, Problem, blaming, collecting
from evrp_heri._model.changes import Changes
from evrp_heri._model.clocks import on_the_clocks
from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import marked, origin_of
from evrp_heri._model.places import Customer, SwapStation
from evrp_heri._model.plan import Plan
from evrp_heri._model.power import Charge, charges_of
from evrp_heri._report.view.words import clock
from evrp_heri._solver.replan.shifts import routes_by_vehicle
from evrp_heri._validation import nearest, plain, shown, validate

# The index of a vehicle's first route, or the id of a single vehicle that has none.
VanKey = int | str


class Report(NamedTuple):
    """From one vehicle. A `Report()` says that it runs as planned."""

    level_kwh: float | None = None
    reserve_kwh: float | None = None
    delay_min: float = 0.0
    broken_down: bool = False


@dataclass(frozen=True)
class News:
    now: float
    before: Instance
    # The whole day with its added and changed customers, and its stations' new capacities.
    after: Instance
    cancelled: frozenset[str]
    changed: frozenset[str]
    reports: Mapping[VanKey, Report]
    # The old plan's, by the indices of the route and the stop.
    charges: Mapping[tuple[int | None, int], Charge]

    @property
    def has_orders(self) -> bool:
        """Whether a customer has been added or changed."""
        return bool(self.changed) or len(self.after.customers) > len(self.before.customers)


def news_of(instance: Instance, plan: Plan, now: float, changes: Changes) -> News:
    """`plan` is checked."""
    stops = (stop for route in plan.routes for stop in route.stops)
    begun = {s.id: s.start_min for s in stops if s.kind == "customer" and s.start_min < now}
    faults: list[str] = [*_customer_faults(instance, changes, begun)]
    faults += _station_faults(instance, changes)
    reports: dict[VanKey, Report] = {}
    with collecting(faults):
        reports = _reports(instance, plan, changes)
    if faults:
        raise InputError(*faults)

    cancelled = set(changes.cancel)
    for sender in instance.customers:
        if sender.deliver_to and cancelled & (pair := {sender.id, sender.deliver_to}):
            cancelled |= pair - begun.keys()
    changed = frozenset(fields["id"] for fields in changes.change)
    with blaming(origin_of(changes).file or "changes"):
        after = _applied(instance, changes)
    charges: dict[tuple[int | None, int], Charge] = {
        (charge.route, charge.stop): charge for charge in charges_of(instance, plan)
    }
    return News(now, instance, after, frozenset(cancelled), changed, reports, charges)


def _applied(instance: Instance, changes: Changes) -> Instance:
    plugs = {**changes.plugs, **dict.fromkeys(changes.close, 0)}
    if not (plugs or changes.add or changes.change or changes.travel):
        return instance
    customers = {customer.id: customer for customer in instance.customers}
    for index, fields in enumerate(changes.change):
        kept = plain(customers[fields["id"]])
        if fields.keys() & {"window", "windows"}:
            kept = {name: kept[name] for name in kept.keys() - {"window", "windows"}}
        with blaming(f"change[{index}] {shown(fields['id'])}"):
            customers[fields["id"]] = Customer(**validate(Customer, kept | dict(fields)))
    # Its `busy` spans might not fit the new count. The rest of the day gets those that do.
    stations = [
        replace(station, capacity=int(plugs[station.id]), busy=())
        if station.id in plugs
        else station
        for station in instance.stations
    ]
    everyone, travel = [*customers.values(), *changes.add], changes.travel or instance.travel

    def as_given(at: re.Match[str]) -> str:
        index = int(at[1]) - len(customers)
        return f"add[{index}]" if index >= 0 else at[0]

    try:
        after = replace(instance, customers=everyone, stations=stations, travel=travel)
    except InputError as error:
        faults = (p.reworded(re.sub(r"customers\[(\d+)\]", as_given, p)) for p in error.problems)
        raise InputError(*faults) from None
    return marked(after, origin_of(instance))


def _unknown(
    field: str, names: Iterable[str], known: Iterable[str], kind: str
) -> Iterator[Problem]:
    ids = dict.fromkeys(known)
    for name in names:
        if name not in ids:
            fault = f"{field}: {shown(name)} is not a {kind}{nearest(name, ids)}"
            yield Problem(fault, "unknown-id")


def _customer_faults(
    instance: Instance, changes: Changes, begun: Mapping[str, float]
) -> Iterator[Problem]:
    named = {"cancel": changes.cancel, "change": [fields["id"] for fields in changes.change]}
    for field, names in named.items():
        yield from _unknown(field, names, (c.id for c in instance.customers), "customer")
        for name in (name for name in names if name in begun):
            time = clock(on_the_clocks(origin_of(instance).midnight, begun[name]))
            yield Problem(f"{field}: the service of {shown(name)} began at {time}", "contradiction")


def _station_faults(instance: Instance, changes: Changes) -> Iterator[Problem]:
    stations = {station.id: station for station in instance.stations}
    yield from _unknown("close", changes.close, stations, "station")
    yield from _unknown("plugs", changes.plugs, stations, "station")
    for name, bays in changes.plugs.items():
        station = stations.get(name)
        # Its `busy` spans may stand for packs that are recharging.
        if isinstance(station, SwapStation) and station.busy and bays > (station.capacity or bays):
            fault = f"plugs: {shown(name)} has busy spans, so its bays cannot become more"
            yield Problem(fault, "unsupported")


def _reports(instance: Instance, plan: Plan, changes: Changes) -> dict[VanKey, Report]:
    sizes = {vehicle.id: vehicle.battery_kwh for vehicle in instance.vehicle_types}
    told: dict[VanKey, dict[str, Any]] = defaultdict(dict)
    faults: list[str] = []
    for field in Report._fields:
        given = getattr(changes, field)
        for name in given:
            with collecting(faults), blaming(field):
                key = _key(name, instance, plan)
                value = told[key][field] = True if field == "broken_down" else given[name]
                size = sizes[key if isinstance(key, str) else plan.routes[key].vehicle_type]
                if field.endswith("_kwh") and (size is None or value > size):
                    most = "no battery" if size is None else f"a battery of {shown(size)} kWh"
                    raise InputError(
                        f"{shown(name)} has {most}, got {shown(value)}", code="bad-value"
                    )
    if faults:
        raise InputError(*faults)
    return {key: Report(**fields) for key, fields in told.items()}


def _key(name: str, instance: Instance, plan: Plan) -> VanKey:
    counts = {vehicle.id: vehicle.count for vehicle in instance.vehicle_types}
    numbers = {str(index + 1): own[0] for own in routes_by_vehicle(plan) for index in own}
    routes = [index for index, route in enumerate(plan.routes) if route.vehicle_type == name]
    if len(vehicles := {numbers[str(index + 1)] for index in routes}) == 1:
        return vehicles.pop()
    if counts.get(name) == 1:
        return name
    if name in numbers:
        return numbers[name]
    if name in counts:
        raise InputError(
            f"{shown(name)} drives {len(routes)} routes; give the route's number", code="ambiguous"
        )
    raise InputError(
        f"{shown(name)} is neither a vehicle type nor the number of one of the "
        f"{len(numbers)} routes{nearest(name, counts)}",
        code="unknown-id",
    )
