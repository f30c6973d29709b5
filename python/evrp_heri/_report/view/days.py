"""The duties by day, and by vehicle."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from evrp_heri._model.calendar import Clocks
from evrp_heri._report.view.axis import Axis, time_axis
from evrp_heri._report.view.duties import Duty
from evrp_heri._report.view.sites import Site
from evrp_heri._report.view.stations import Station
from evrp_heri._report.view.tasks import plug_of
from evrp_heri._report.view.words import capital


class Timed:
    """The axes of time that some duties need."""

    duties: Sequence[Duty]
    clocks: Clocks

    @cached_property
    def hours(self) -> Axis:
        visits = (visit for duty in self.duties for visit in duty.visits)
        return time_axis((m for v in visits for m in (v.arrival, v.start, v.end)), self.clocks)

    @cached_property
    def station_hours(self) -> Axis:
        visits = (visit for duty in self.duties for visit in duty.refills)
        return time_axis((m for v in visits for m in (v.queued_from, v.start, v.end)), self.clocks)


@dataclass(frozen=True)
class _Duties:
    duties: Sequence[Duty]

    @property
    def customers(self) -> int:
        return sum(duty.customers for duty in self.duties)

    @property
    def km(self) -> float:
        return sum(duty.km for duty in self.duties)

    @property
    def energy_kwh(self) -> float:
        return sum(duty.energy_kwh for duty in self.duties)

    @property
    def cost(self) -> float:
        return sum(duty.cost for duty in self.duties)


@dataclass(frozen=True)
class Vehicle(_Duties):
    """Its duties are in the order of time."""

    number: int

    @property
    def name(self) -> str:
        return self.duties[0].name


@dataclass(frozen=True)
class Day(_Duties, Timed):
    """The duties of one day, by vehicle, and the stations and sites as they use them."""

    index: int
    clocks: Clocks
    stations: Sequence[Station]
    sites: Sequence[Site]

    @property
    def name(self) -> str:
        return capital(self.clocks.day(self.index))

    @property
    def begins(self) -> float:
        return self.clocks.start_of(self.index)

    @property
    def ends(self) -> float:
        return self.clocks.start_of(self.index + 1)

    @property
    def vehicles(self) -> int:
        return len({duty.vehicle for duty in self.duties})


def tell_where_to_plug_in(vehicle: Vehicle) -> None:
    """Adds the next duty's charge to each return, as that driver may be the one to plug in."""
    for duty, later in pairwise(each for each in vehicle.duties if each.visits):
        if charge := later.visits[0].charge:
            back, time = duty.visits[-1], duty.clocks.time(charge.start)
            when = "on arrival" if time == duty.clocks.time(back.end) else time
            back.task += f"; plug in{plug_of(charge.stop)}, {when}"


def vehicles_of(duties: Sequence[Duty]) -> list[Vehicle]:
    own = defaultdict(list)
    for duty in sorted(duties, key=lambda each: (each.vehicle, each.start)):
        own[duty.vehicle].append(duty)
    return [Vehicle(driven, number) for number, driven in own.items()]


def days_of(
    vehicles: Sequence[Vehicle], stations: Sequence[Station], sites: Sequence[Site]
) -> list[Day]:
    own = defaultdict(list)
    for duty in (duty for vehicle in vehicles for duty in vehicle.duties):
        own[duty.day].append(duty)
    days = []
    for day, duties in sorted(own.items()):
        routes = {duty.route for duty in duties}
        used = [each for station in stations if (each := station.on(day)).lanes]
        drawn = [part for site in sites if (part := site.on(day, routes))]
        days.append(Day(duties, day, duties[0].clocks, used, drawn))
    return days
