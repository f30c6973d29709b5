"""Each vehicle's day. Vehicles count from 1, and a vehicle's stop 0 is its departure."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Charger, Customer, Place, SwapStation
from evrp_heri._model.plan import Plan, Stop
from evrp_heri._model.results import Violation
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._report.view.words import amount, duration, opening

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
LEAST_WAIT_MIN = 1 / 60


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


@dataclass(slots=True, eq=False)
class Visit:
    """A checked stop. `waits_for` is the cause of its wait, in words.

    `ahead` holds the visits that it waits for, or the one whose plug it is timed to take over.
    """

    vehicle: int
    number: int
    place: Place
    stop: Stop
    violations: Sequence[str]
    waits_for: str = ""
    ahead: Sequence["Visit"] = field(default=(), repr=False)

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
    def waits(self) -> bool:
        return self.start - self.arrival >= LEAST_WAIT_MIN

    @property
    def at_station(self) -> bool:
        return isinstance(self.place, (Charger, SwapStation))

    @property
    def window(self) -> str:
        place = self.place
        return opening(place.window) if isinstance(place, (Customer, Charger, SwapStation)) else ""

    @property
    def task(self) -> str:
        place, plug = self.place, self.stop.plug
        if isinstance(place, Charger):
            charge = f"Charge {amount(self.stop.added_kwh or 0)} kWh"
            return f"{charge} at plug {plug}" if plug else charge
        if isinstance(place, SwapStation):
            return f"Swap the battery in bay {plug}" if plug else "Swap the battery"
        if isinstance(place, Customer):
            return f"Deliver {amount(place.demand)}" if place.demand else "Visit"
        return "Return" if self.number else "Depart"

    @property
    def waiting(self) -> str:
        """Words that follow the vehicle's name: "waits 12 min for vehicle 3", or nothing."""
        if self.waits:
            why = f"for {self.waits_for}" if self.waits_for else "as planned"
            return f"waits {duration(self.start - self.arrival)} {why}"
        return f"arrives just as vehicle {self.ahead[-1].vehicle} leaves" if self.ahead else ""


@dataclass(frozen=True)
class Vehicle:
    number: int
    type: VehicleType
    visits: Sequence[Visit]
    km: float
    cost: float
    violations: Sequence[str]

    @property
    def customers(self) -> int:
        return sum(isinstance(visit.place, Customer) for visit in self.visits)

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
        return list(dict.fromkeys(bends)) if self.type.battery_kwh else []

    def battery_at(self, visit: Visit) -> list[tuple[float, float]]:
        """Minute and percent at the visit's arrival, start and end."""
        before, after = map(self.percent, (visit.stop.arrival_kwh, visit.stop.departure_kwh))
        return [(visit.arrival, before), (visit.start, before), (visit.end, after)]

    def levels(self, visit: Visit) -> str:
        """The battery on arrival and, if it differs, on leaving."""
        percents = dict.fromkeys(round(percent) for _, percent in self.battery_at(visit))
        return " \N{RIGHTWARDS ARROW} ".join(map(str, percents)) + " %"

    @property
    def lowest(self) -> str:
        return f"{round(min(level for _, level in self.battery))} %" if self.battery else ""


def vehicles_of(
    instance: Instance, plan: Plan, places: Mapping[str, Place], violations: Sequence[Violation]
) -> Iterator[Vehicle]:
    types = {kind.id: kind for kind in instance.vehicle_types}
    broken = defaultdict(list)
    for violation in violations:
        # The location comes first, and an id in it may hold a colon.
        broken[violation.route, violation.stop].append(violation.message.rpartition(": ")[2])
    for index, route in enumerate(plan.routes):
        visits = [
            Visit(index + 1, number, places[stop.id], stop, broken.get((index, number), ()))
            for number, stop in enumerate(route.stops)
        ]
        km, cost = route.distance_km or 0.0, route.cost or 0.0
        yield Vehicle(index + 1, types[route.vehicle_type], visits, km, cost, broken[index, None])
