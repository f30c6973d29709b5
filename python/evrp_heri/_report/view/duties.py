"""Each route as a duty: one vehicle's work in one shift. Its stop 0 is the departure."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from evrp_heri._model.amounts import is_nothing
from evrp_heri._model.calendar import Clocks, clocks_of, duration, overrun, working_days
from evrp_heri._model.fleet import vehicle_numbers
from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import origin_of
from evrp_heri._model.places import Charger, Customer, Depot, Place, SwapStation, windows_of
from evrp_heri._model.plan import Plan, Route, Stop
from evrp_heri._model.power import chargers_by_stop
from evrp_heri._model.results import Violation
from evrp_heri._model.summary import count
from evrp_heri._model.vehicles import VehicleType, is_electric, runs_on_fuel
from evrp_heri._report.view.tasks import charge_task, task_at
from evrp_heri._report.view.words import amount, capital

# Okabe and Ito's colours, which colour-blind readers tell apart, each with a legible text colour.
# Their yellow is too faint for a line.
PALETTE = (
    ("#0072b2", "#ffffff"),
    ("#e69f00", "#000000"),
    ("#009e73", "#000000"),
    ("#cc79a7", "#000000"),
    ("#56b4e9", "#000000"),
    ("#d55e00", "#000000"),
    ("#3a3f4b", "#ffffff"),
)
# A shorter wait does not show on a clock.
_LEAST_WAIT_MIN = 0.5
_SLACK_MIN = 1e-6


def shade(vehicle: int) -> int:
    """A vehicle's index in the palette."""
    return (vehicle - 1) % len(PALETTE)


def is_dashed(vehicle: int) -> bool:
    """Every other round of the palette is, so that more routes differ."""
    return (vehicle - 1) // len(PALETTE) % 2 == 1


def kind_of(place: Place) -> str:
    if isinstance(place, (Charger, SwapStation)):
        return place.kind
    return "customer" if isinstance(place, Customer) else "depot"


class Rest(NamedTuple):
    """A break that is taken."""

    start: float
    end: float
    clocks: Clocks

    @property
    def task(self) -> str:
        return f"Rest {duration(self.end - self.start)}"

    @property
    def words(self) -> str:
        return f"Break {self.clocks.period(self.start, self.end)}"


@dataclass(slots=True, eq=False)
class Visit:
    """A checked stop of the plan's route `route`. `waits_for` is the cause of its wait, in words.

    `ahead` holds the visits that it waits for, or the one whose plug it is timed to take over.
    `breaks` are those on the way here, and while here. `charge` is a depot stop's time at the plug,
    as a visit to the charger. `spared_min` is the queueing that is avoided by arriving later.
    """

    route: int
    vehicle: int
    number: int
    place: Place
    stop: Stop
    task: str
    violations: Sequence[str]
    clocks: Clocks
    window: str = ""
    waits_for: str = ""
    ahead: Sequence["Visit"] = field(default=(), repr=False)
    breaks: tuple[Rest, ...] = ()
    charge: "Visit | None" = None
    spared_min: float = 0.0

    @property
    def arrival(self) -> float:
        return self.stop.arrival_min or 0.0

    @property
    def start(self) -> float:
        return self.stop.start_min

    @property
    def end(self) -> float:
        return self.stop.end_min or 0.0

    @property
    def kwh(self) -> float:
        """What a charge or a swap adds here."""
        return self.stop.swapped_kwh or self.stop.added_kwh or 0.0

    @property
    def waits(self) -> bool:
        return self.start - self.arrival >= _LEAST_WAIT_MIN

    @property
    def is_spared(self) -> bool:
        return not self.waits and self.spared_min >= _LEAST_WAIT_MIN

    @property
    def queued_from(self) -> float:
        """When it joins the queue, or would have."""
        return self.start - self.spared_min if self.is_spared else self.arrival

    @property
    def at_station(self) -> bool:
        return isinstance(self.place, (Charger, SwapStation)) and not self.is_under_way

    @property
    def serves(self) -> bool:
        return isinstance(self.place, Customer) and not self.is_under_way

    @property
    def is_under_way(self) -> bool:
        """Whether the vehicle is merely here when the plan begins."""
        return self.stop.kind == "start"

    @property
    def breaks_on_the_way(self) -> list[Rest]:
        return [rest for rest in self.breaks if rest.start < self.arrival]

    @property
    def waiting(self) -> str:
        """Words that follow the vehicle's name: "waits 12 min for vehicle 3", or nothing."""
        if self.waits:
            why = f"for {self.waits_for}" if self.waits_for else "as planned"
            return f"waits {duration(self.start - self.arrival)} {why}"
        if self.is_spared and not self.ahead:
            return f"comes later, and so avoids a queue of {duration(self.spared_min)}"
        if not self.ahead:
            return ""
        other = f"vehicle {self.ahead[-1].vehicle}"
        if not self.number:
            return f"takes the plug of {other}"
        spared = f", which avoids a queue of {duration(self.spared_min)}" * self.is_spared
        return f"arrives just as {other} leaves{spared}"

    @property
    def lateness(self) -> str:
        return f"Late by {overrun(self.stop.late_min)}" if self.stop.late_min else ""

    @property
    def remarks(self) -> list[str]:
        """Its wait, and the breaks that are taken here."""
        starts = f"; starts {self.clocks.time(self.start)}" * self.waits
        rests = (rest.words for rest in self.breaks if rest.start >= self.arrival)
        return [*filter(None, [capital(self.waiting) + starts]), *rests]


@dataclass(frozen=True)
class Duty:
    """`route` indexes the plan, and `vehicle` counts from 1. `clocks` are those of its `day`."""

    route: int
    vehicle: int
    name: str
    type: VehicleType
    day: int
    clocks: Clocks
    visits: Sequence[Visit]
    planned: Route
    violations: Sequence[str]

    @property
    def km(self) -> float:
        return self.planned.distance_km or 0.0

    @property
    def cost(self) -> float:
        return self.planned.cost or 0.0

    @property
    def overruns(self) -> list[str]:
        """Its late stops and its overtime, in words."""
        late, over = sum(bool(visit.lateness) for visit in self.visits), self.planned.overtime_min
        return [f"{late:,} late"] * bool(late) + ([f"overtime {overrun(over)}"] if over else [])

    @property
    def customers(self) -> int:
        return sum(visit.serves for visit in self.visits)

    @property
    def is_under_way(self) -> bool:
        return bool(self.visits) and self.visits[0].is_under_way

    @property
    def refills(self) -> list[Visit]:
        """Its charges and swaps, with those at depots."""
        return [visit.charge or visit for visit in self.visits if visit.charge or visit.at_station]

    @property
    def refills_on_the_way(self) -> list[Visit]:
        return [visit for visit in self.refills if visit.number]

    @property
    def energy_kwh(self) -> float:
        """All that it takes, by charges and swaps."""
        return sum(visit.kwh for visit in self.refills)

    @property
    def powertrain(self) -> str:
        return "electric" if is_electric(self.type) else "fuel"

    @property
    def start(self) -> float:
        return self.visits[0].start if self.visits else 0.0

    @property
    def end(self) -> float:
        return self.visits[-1].end

    @property
    def is_open(self) -> bool:
        """Whether it ends away from any depot."""
        return bool(self.visits) and not isinstance(self.visits[-1].place, Depot)

    def is_return(self, visit: Visit) -> bool:
        return visit is self.visits[-1] and not self.is_open

    @property
    def trips(self) -> int:
        return 1 + sum(isinstance(visit.place, Depot) for visit in self.visits[1:-1])

    @property
    def breaks(self) -> list[Rest]:
        return [rest for visit in self.visits for rest in visit.breaks]

    @cached_property
    def carries_goods(self) -> bool:
        return not all(is_nothing(visit.stop.load or 0.0) for visit in self.visits)

    @property
    def outline(self) -> str:
        """Its hours, customers, trips and km, and where it ends if that is not its start."""
        visits = self.visits
        parts = [self.clocks.period(self.start, self.end)] if visits else []
        parts += [
            count(self.customers, "customer"),
            *[count(self.trips, "trip")] * (self.trips > 1),
        ]
        parts.append(f"{amount(self.km, 1)} km" + " on fuel" * runs_on_fuel(self.type))
        if self.is_under_way:
            parts.append(f"under way at {visits[0].place.id}")
        if visits and visits[0].place is not visits[-1].place:
            parts.append(f"ends at {visits[-1].place.id}")
        return " \N{MIDDLE DOT} ".join(parts + self.overruns)

    @property
    def is_legal(self) -> bool:
        return not self.violations and not any(visit.violations for visit in self.visits)

    def percent(self, kwh: float | None) -> float:
        size = self.type.battery_kwh
        return 100 * (kwh or 0) / size if size else 0.0

    @cached_property
    def battery(self) -> list[tuple[float, float]]:
        """Minute and percent at each bend; nothing for a vehicle without a battery."""
        bends = [bend for visit in self.visits for bend in self.battery_at(visit)]
        if self.visits and self.visits[0].charge:
            # The day begins with the departure.
            bends = bends[len(self.battery_at(self.visits[0])) - 1 :]
        return list(dict.fromkeys(bends)) if self.type.battery_kwh else []

    def battery_at(self, visit: Visit) -> list[tuple[float, float]]:
        """Minute and percent at the visit's arrival and end, and around its work or its charge."""
        before, after = map(self.percent, (visit.stop.arrival_kwh, visit.stop.departure_kwh))
        inner = visit.charge or visit
        bends = [(visit.arrival, before), (inner.start, before), (inner.end, after)]
        return bends + [(visit.end, after)] * (inner is not visit)

    def levels(self, visit: Visit) -> str:
        """The battery on arrival and, if it differs, on leaving."""
        percents = dict.fromkeys(round(percent) for _, percent in self.battery_at(visit))
        return " \N{RIGHTWARDS ARROW} ".join(map(str, percents)) + " %"

    @property
    def lowest(self) -> str:
        return f"{round(min(level for _, level in self.battery))} %" if self.battery else ""


def duties_of(
    instance: Instance, plan: Plan, places: Mapping[str, Place], violations: Sequence[Violation]
) -> Iterator[Duty]:
    types, unit = {kind.id: kind for kind in instance.vehicle_types}, origin_of(instance).load_unit
    calendar, chargers = clocks_of(instance, plan), chargers_by_stop(instance)
    drivers = zip(vehicle_numbers(instance, plan), working_days(instance, plan), strict=True)
    senders = {c.deliver_to: c for c in instance.customers if c.deliver_to is not None}
    broken = defaultdict(list)
    for violation in violations:
        # The location comes first, and an id in it may hold a colon.
        cause = violation.message.rpartition(": ")[2]
        broken[violation.route, violation.stop].append(calendar.in_message(cause))
    for index, (route, (vehicle, day)) in enumerate(zip(plan.routes, drivers, strict=True)):
        kind, clocks, visits = types[route.vehicle_type], calendar.on(day), []
        last_day = max([day, *(clocks.day_of(stop.start_min) for stop in route.stops[-1:])])
        for number, stop in enumerate(route.stops):
            place, is_return = places[stop.id], kind.returns and number == len(route.stops) - 1
            verb = "Depart" if not number else "Return" if is_return else "Reload"
            task = task_at(place, stop, verb, senders.get(stop.id), unit, clocks)
            faults = broken.get((index, number), ())
            visits.append(visit := Visit(index, vehicle, number, place, stop, task, faults, clocks))
            if isinstance(place, (Customer, Charger, SwapStation)) and not visit.is_under_way:
                visit.window = clocks.windows(windows_of(place), day, last_day)
            visit.charge = _depot_charge(visit, chargers.get((stop.id, stop.charger)))
        _place_breaks(visits, kind, route.breaks)
        is_one_of_many = kind.shifts and kind.count != 1
        name = f"{kind.id} no. {(route.vehicle or 0) + 1}" if is_one_of_many else kind.id
        yield Duty(index, vehicle, name, kind, day, clocks, visits, route, broken[index, None])


def _depot_charge(visit: Visit, charger: Charger | None) -> Visit | None:
    stop, start = visit.stop, visit.stop.charge_start_min
    if start is None or not isinstance(visit.place, Depot) or charger is None:
        return None
    # A vehicle that has yet to leave is in no queue.
    arrival = visit.start if visit.number else start
    stop = replace(stop, start_min=start, arrival_min=arrival, end_min=stop.charge_end_min)
    return replace(visit, place=charger, stop=stop, task=charge_task(stop))


def _place_breaks(visits: list[Visit], kind: VehicleType, starts: Sequence[float | None]) -> None:
    taken = zip(starts, kind.breaks, strict=False)
    spans = sorted((at, at + rule.duration_min) for at, rule in taken if at is not None)
    for rest in (Rest(*span, visits[0].clocks) for span in spans if visits):
        visit = next((v for v in visits[1:] if rest.start < v.end - _SLACK_MIN), visits[-1])
        # One that begins on arrival may be a rounding error before it.
        is_on_arrival = abs(rest.start - visit.arrival) < _SLACK_MIN
        visit.breaks += (rest._replace(start=visit.arrival) if is_on_arrival else rest,)
