"""Tables and a fleet file, together an instance."""

import datetime as dt
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from evrp_heri._errors import InputError, Problem, blaming, collecting, contradiction, inform, warn
from evrp_heri._io.decoding import decoding_as
from evrp_heri._model.amounts import is_nothing
from evrp_heri._model.clocks import Span
from evrp_heri._model.instance import Instance, quietly_replaced
from evrp_heri._model.origin import Origin, marked
from evrp_heri._model.travel import Matrix
from evrp_heri._model.vehicles import shifts_of
from evrp_heri._validation import shown
from evrp_heri._validation.rules import ANY_TIME
from evrp_heri.formats._options import Options
from evrp_heri.formats._plausibility import warn_if_implausible
from evrp_heri.formats._tables import units
from evrp_heri.formats._tables.choice import flag
from evrp_heri.formats._tables.clock import DAY, as_clock
from evrp_heri.formats._tables.columns import words_of
from evrp_heri.formats._tables.day import Day
from evrp_heri.formats._tables.evenings import with_evenings
from evrp_heri.formats._tables.fleet import complete
from evrp_heri.formats._tables.hours import open_on, orders_on, spelt_out, vehicles_on
from evrp_heri.formats._tables.nights import (
    in_real_minutes,
    with_daily_steps,
    with_daily_traffic,
    with_night_times,
)
from evrp_heri.formats._tables.packs import fit_packs
from evrp_heri.formats._tables.places import Places
from evrp_heri.formats._tables.roster import Roster
from evrp_heri.formats._tables.rows import Item
from evrp_heri.formats._tables.signs import is_about, likeness
from evrp_heri.formats._tables.tomorrow import roster_of
from evrp_heri.formats._tables.values import Daily
from evrp_heri.formats._tables.vocabulary import GOODS, STEPPED
from evrp_heri.formats._tables.week import Week
from evrp_heri.formats._tables.whereabouts import start_where_they_are
from evrp_heri.formats._tables.yards import tie_chargers, with_own_chargers

_NO_FLEET = (
    "a table of places needs vehicles: add --vehicles FILE or --fleet FILE, or vehicles= or "
    'fleet= in Python; "evrp-heri init" writes an example'
)
_NO_DEPOT = 'no row has the type "depot"; add one, or --depot LAT,LON, or depot= in Python'
_ONE_VEHICLE = "; rows of one vehicle need shifts that do not overlap"
_MOST_TONNES = 100
_GROUPS = ("depots", "customers", "stations")
_OF_FLEET = re.compile(r"name|charging|travel|vehicle_types")
_ITEM = re.compile(r'(depots|customers|stations|vehicle_types)\[(\d+)\](?: "(?:[^"\\]|\\.)*")?')


def read_table(source: Any, options: Options) -> Instance:
    day = Day(options)
    day.read_all(source)
    name = day.tables[0].name
    if not day.problems and not day.vehicles and options.fleet is None:
        day.problems.append(Problem(f"{name}: {_NO_FLEET}", "missing-field"))
    instance, week = _assemble(day, name)
    with blaming(name):
        instance, early = by_the_clock(instance, day, week, name)
    instance = day.with_series(_dated(instance, day, week, early))
    if not day.tables[0].layout.rows:
        warn(f"{name}: has no row below its header")
    by_clock = week.count > 1 or any(table.by_clock or table.by_date for table in day.tables)
    warn_if_implausible(instance, name, by_clock=by_clock)
    goods = [c for table in day.every_table for c in table.layout.fields.values() if c.dimension]
    named = (u for table in day.every_table for u in table.load_units.values())
    unit = next(filter(None, (*(units.load_unit(c.dimension) for c in goods), *named)), "")
    of_days = () if week.is_aligned else _doubts_about_days(day)
    for doubt in (*_doubts_about_load(instance, day.tables[0], unit), *of_days):
        warn(f"{name}: {doubt}")
    roster = (
        Roster.of(day.vehicles)
        if day.vehicles
        else roster_of(instance.vehicle_types, are_whole=False)
    )
    return marked(instance, Origin(unit, day.roads, roster=roster))


def on_their_days(day: Day, week: Week, fields: dict[str, Any]) -> None:
    """Turns each `Period` in the fields of an instance into the minutes that it stands for."""
    for station in day.stations:
        open_on(week, station)
    if isinstance(vehicles := fields.get("vehicle_types"), list):
        fields["vehicle_types"] = vehicles_on(week, vehicles)


def by_the_clock(instance: Instance, day: Day, week: Week, name: str) -> tuple[Instance, int]:
    """Applies what the tables' times mean once the shifts are known.

    The number is that of the days by which the plan's clock starts before the tables' first.
    """

    def ids(kind: str) -> set[str]:
        return {place["id"] for table in day.tables for place in getattr(table, kind)}

    by_clock, by_date = ids("by_clock"), ids("by_date")
    depots = (pair for table in day.tables for pair in table.depot_hours)
    hours = {depot["id"]: week.spans(periods, range(week.count)) for depot, periods in depots}
    instance, night = _within_depot_hours(instance, hours), 0
    if week.count == 1:
        instance, night = with_night_times(
            instance, by_clock, () if week.is_aligned else by_date, name
        )
    by_clock |= by_date if week.is_aligned else set()
    rows = {station["id"]: station for station in day.stations if station["id"] in by_clock}
    rows |= {station["id"]: station for station in day.stations if station.is_on_return}
    daily = {f: {s["id"] for s in day.stations if isinstance(s.get(f), Daily)} for f in STEPPED}
    instance, evening = with_evenings(instance, week, rows, daily)
    instance = with_daily_traffic(instance, day.fleet.traffic, evening)
    return with_daily_steps(instance, daily), night + evening


def _dated(instance: Instance, day: Day, week: Week, early: int) -> Instance:
    """With its date and zone, and in real minutes."""
    calendar = next((t.calendar for t in day.every_table if t.calendar.today), None)
    first = week.date if week.is_aligned else calendar and calendar.today
    # A date whose month is in doubt is better left unknown than printed or planned by.
    if not week.is_aligned and calendar and calendar.is_open and not calendar.doubt:
        inform(f"{first} may have its day and month the other way round; to use it, add --days")
        first = None
    date = first and first - dt.timedelta(early)
    if date and day.zone:
        tables = () if week.is_aligned else day.every_table
        dated = {(table is day.vehicles, item["id"]) for table in tables for item in table.by_date}
        midnight = dt.datetime.combine(date, dt.time(), day.zone)
        instance = in_real_minutes(instance, dated, midnight, early)
    if not (date or day.zone):
        return instance
    return quietly_replaced(instance, date=date, timezone=day.zone and str(day.zone))


def _assemble(day: Day, name: str) -> tuple[Instance, Week]:
    fields: dict[str, Any] = {group: day.group(group) for group in _GROUPS}
    fleet, unread = day.fleet, list[str]()
    is_whole = all(table.is_whole for table in day.tables) and not day.problems
    depots = len(fields["depots"])
    if day.vehicles:
        has_goods = any("demand" in customer for customer in fields["customers"])
        has_matrix = fleet.has_matrix and not day.roads
        start_where_they_are(day.vehicles.items, fields["depots"], has_goods, has_matrix)
    with decoding_as(day.encoding), collecting(unread):
        places = [place for table in day.tables for place in table.items] + fields["depots"][
            depots:
        ]
        is_sound = (
            is_whole and bool(fields["depots"]) and not any(t.faults for t in day.every_table)
        )
        vans = day.vehicles.items if day.vehicles else ()
        fleet.resolve_travel(places, day.roads, vans, may_ask=is_sound and not fleet.faults)
        if is_sound and not fleet.faults:
            fleet.add_traffic()
    # With rows left out, a matrix in the table's order cannot fit.
    blamed = day.problems if day.options.given("osrm", "map", "profiles") else fleet.faults
    blamed.extend(unread if is_whole else [])
    fields |= fleet.fields
    fields["stations"] += (own := [each for table in day.tables for each in table.own_chargers])
    tie_chargers(fields["depots"], fields["stations"])
    if own and isinstance(roads := fields.get("travel"), Matrix):
        fields["travel"] = with_own_chargers(roads, fields["depots"], own)
    if day.vehicles:
        with collecting(fleet.faults):
            fields["vehicle_types"] = fleet.filled_in(day.vehicles.items, day.vehicles.by_fuel)
        day.vehicles.question_missing_batteries()
    week = _week_of(day, fields, name)
    if isinstance(vehicles := fields.get("vehicle_types"), list):
        first = fields["depots"][0]["id"] if fields["depots"] else None
        complete(vehicles, first)
        if not fleet.dimensions:
            _without_sole_dimension([*vehicles, *fields["customers"]])
    return instance_of(day, fields, name, is_whole=is_whole and not unread), week


def _week_of(day: Day, fields: dict[str, Any], name: str) -> Week:
    """The days to plan, on which the fields are then put."""
    try:
        with blaming(name):
            vans = day.vehicles.items if day.vehicles else day.fleet.types
            week = Week(fields["customers"], vans, day.days, day.zone)
            fields["customers"] = orders_on(week, fields["customers"], may_drop=bool(day.days))
            on_their_days(day, week, fields)
    except InputError:
        # It may only follow from a bad cell.
        day.raise_faults()
        raise
    if week.count > 1:
        inform(f"Planning {week.count} days, {week}; for others, add --days")
    return week


def instance_of(
    day: Day, fields: Mapping[str, Any], name: str, *, is_whole: bool = True
) -> Instance:
    """Or an `InputError` with all the day's faults, each by the file and row that it is in."""
    if isinstance(vehicles := fields.get("vehicle_types"), list):
        for station in fields["stations"]:
            fit_packs(station, vehicles)
    try:
        instance = Instance.from_dict(fields)
    except InputError as error:
        for problem in error.problems:
            _blame(problem, day, fields, name, is_whole=is_whole)
        day.raise_faults()
        raise
    day.raise_faults()
    return instance


def _without_sole_dimension(items: list[Any]) -> None:
    """Where all goods are in one unit, they stay bare numbers, which every method takes."""
    goods = [(i, f) for i in items if isinstance(i, Item) for f in GOODS if type(i.get(f)) is dict]
    if len({dimension for item, field in goods for dimension in item[field]}) == 1:
        for item, field in goods:
            (item[field],) = item[field].values()


def _blame(
    problem: Problem, day: Day, fields: Mapping[str, Any], name: str, *, is_whole: bool
) -> None:
    at = _ITEM.match(problem)
    item = fields[at[1]][int(at[2])] if at else None
    if at and isinstance(item, Item):
        field, rest = re.findall(r"^\W*(\w*)(.*)", problem[at.end() :], re.DOTALL)[0]
        own = rest.split('"')[1] if field == "unknown" and '"' in rest else field
        # A level that is over the battery's size is as much the row's fault.
        if own in item.inherited and "at most battery_kwh" not in rest:
            fault = f"vehicle type {shown(item.inherited[own])}: {field}{rest}"
            day.fleet.faults.append(problem.reworded(fault))
            return
        if field == "duplicate":
            other = fields[(used := list(_ITEM.finditer(rest))[-1])[1]][int(used[2])]
            where = "" if other.table is item.table else f"{other.table.name}, "
            rest = f" id {shown(item['id'])}, also used in {where}row {other.number}"
            rest += _ONE_VEHICLE * (at[1] == "vehicle_types")
        is_lat = field == "lat" and "must be at" in rest
        rest += "; are lat and lon swapped?" * is_lat
        # Without its depots, every vehicle would be at fault.
        is_echo = "is not one of the" in rest and not (is_whole and fields["depots"])
        if not is_echo:
            item.fail(field, rest, problem.code)
    elif problem.startswith("depots must"):
        day.tables[0].faults += [Problem(_NO_DEPOT, "missing-field")] if is_whole else []
    elif not _OF_FLEET.match(problem) or (at and day.options.fleet is None):
        day.problems.append(problem.reworded(f"{name}: {problem}"))
    # A repeated id is the table's fault, and is reported with its rows.
    elif not problem.startswith("travel: ids has the duplicate"):
        is_echo = problem == "travel is missing" or (
            problem == "vehicle_types is missing" and bool(day.problems or day.vehicles)
        )
        day.fleet.faults += [] if is_echo else [problem.reworded(_explained(problem))]


def _explained(problem: str) -> str:
    if 'unknown field "detour_factor"' in problem:
        return "travel: detour_factor is only for places with lat and lon"
    is_level = "must be at most battery_kwh" in problem
    return problem + ('; it is in kWh, not in percent, unless written as "80%"' if is_level else "")


def _doubts_about_load(instance: Instance, places: Places, unit: str) -> Iterator[str]:
    layout, rooms = places.layout, [vehicle.load_capacity for vehicle in instance.vehicle_types]
    if all(room == math.inf for room in rooms) or layout.settled.get("demand") == "":
        return
    goods = [column for column in layout.fields.values() if column.family == "demand"]
    for column in goods:
        least = min(room if isinstance(room, float) else 0 for room in rooms)
        if not column.dimension and unit == "t" and least > _MOST_TONNES:
            yield f"{column} is in tonnes; is load_capacity, at {least:g}, in tonnes too?"
        is_count = {"qty", "quantity"} >= set(words_of(column.title)) and column.rank
        if is_count and column.dimension in units.MASSES:
            yield f"{column} is read as a weight in {unit}; settle it with {flag('demand')}"
    if all(is_nothing(c.demand) and is_nothing(c.pickup) for c in instance.customers):
        for column in layout.carried.values():
            contents = layout.contents(column)
            is_known = column.field == "id" or is_about(column) or likeness(column, contents)[0]
            if "customer" in contents.kinds and contents.are_numbers and not is_known:
                yield (
                    "the vehicles have a load_capacity, but no customer has a demand; "
                    f"name its column with {flag('demand')}, or none with --column demand="
                )
                return


def _doubts_about_days(day: Day) -> Iterator[str]:
    first, *others = day.every_table
    for table in others:
        ours, theirs = first.times.calendar.today, table.times.calendar.today
        if ours and theirs and ours != theirs:
            yield f"its first day is {ours}, but that of {table.name} is {theirs}; both are day 1"


def _within_depot_hours(instance: Instance, hours: dict[str, list[Span]]) -> Instance:
    """A depot has no window of its own, so its hours narrow the shifts of its vehicles."""
    vehicles = []
    for vehicle in instance.vehicle_types:
        depot = vehicle.depot or instance.depots[0].id
        end = (vehicle.end_depot or depot) if vehicle.returns else ""
        depot, shifts = "" if vehicle.start_at else depot, []
        for first, last in shifts_of(vehicle):
            opens = (max(a, first) for a, b in hours.get(depot, [ANY_TIME]) if b >= first)
            closes = (min(b, last) for a, b in hours.get(end, [ANY_TIME]) if a <= last)
            shift = min(opens, default=math.inf), max(closes, default=-math.inf)
            shifts += [shift] * (shift[0] <= shift[1])
        if not shifts and vehicle.count != 0:
            raise contradiction(
                f"the window of the depot {shown(depot or end)} has no time in common with the "
                f"shift of {shown(vehicle.id)}, which starts at {as_clock(first % DAY)}"
            )
        for other in vehicle.reload_depots:
            spans = hours.get(other, [ANY_TIME])
            if not all(any(a <= first and last <= b for a, b in spans) for first, last in shifts):
                warn(
                    f"{shown(vehicle.id)} may reload at {shown(other)} outside that depot's window"
                )
        vehicles.append(replace(vehicle, **spelt_out("shift", shifts)))
    return replace(instance, vehicle_types=vehicles) if hours else instance
