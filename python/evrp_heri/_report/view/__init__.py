"""What the page, the figures and the exports all show. The dear parts are worked out on use."""

import re
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import NamedTuple

from evrp_heri._model.bills import bills_of
from evrp_heri._model.calendar import DAY_MIN, clocks_of
from evrp_heri._model.changes import Compared
from evrp_heri._model.instance import places_of
from evrp_heri._model.on_arrival import on_arrival
from evrp_heri._model.origin import origin_of
from evrp_heri._model.places import Customer, Place
from evrp_heri._model.plan import Costs
from evrp_heri._model.power import Charge, charges_of
from evrp_heri._model.queueing import queues
from evrp_heri._model.results import Checked, Judged, Searched
from evrp_heri._model.resumed import stand_ins
from evrp_heri._model.summary import count
from evrp_heri._model.vehicles import is_electric, runs_on_fuel
from evrp_heri._report.view.axis import Axis
from evrp_heri._report.view.changes import Notice, notices_of
from evrp_heri._report.view.clipboard import for_drivers, line_of, titles_of
from evrp_heri._report.view.convergence import Convergence, convergence_of
from evrp_heri._report.view.days import (
    Day,
    Timed,
    days_of,
    tell_where_to_plug_in,
    vehicles_of,
)
from evrp_heri._report.view.duties import Duty, Visit, duties_of
from evrp_heri._report.view.layout import Layout, layout_of
from evrp_heri._report.view.packs import Stock, Swap
from evrp_heri._report.view.roads import Bends, bends_of, leg_km
from evrp_heri._report.view.sites import Site
from evrp_heri._report.view.stations import stations_of
from evrp_heri._report.view.waits import explain_other_waits
from evrp_heri._report.view.yard import Turn, Watch, watches_of

_COST_NAMES = {"fixed": "Vehicles", "skip_penalties": "Skipped customers", "peaks": "Demand charge"}


class LeftOut(NamedTuple):
    place: Customer
    reason: str


class Fault(NamedTuple):
    """A violation, with its vehicle counted from 1."""

    vehicle: int | None
    message: str


class View(Timed):
    def __init__(self, checked: Checked, driver_columns: Sequence[str] | None = None) -> None:
        self.checked = checked
        self.instance = instance = checked.instance
        self.title = instance.name.strip() or "Route plan"
        self.clocks = clocks_of(instance, checked.plan)
        self.places = {place.id: place for place in places_of(instance)}
        titles = titles_of(self.places.values())
        self._for_drivers = for_drivers(titles, driver_columns)
        self.not_for_drivers = [title for title in titles if title not in self._for_drivers]
        self._violations = checked.violations if isinstance(checked, Judged) else ()
        self.duties = list(duties_of(instance, checked.plan, self.places, self._violations))
        self.vehicles = vehicles_of(self.duties)
        self.visits = [visit for duty in self.duties for visit in duty.visits]
        # The charges and swaps, with those at depots.
        self.refills = [visit for duty in self.duties for visit in duty.refills]
        for (route, stop), minutes in (
            {} if self._violations else queues(instance, checked.plan)
        ).items():
            self.duties[route].visits[stop].spared_min = minutes
        self.stations = list(stations_of(instance.stations, self.duties, self.clocks))
        self.has_batteries = not all(map(runs_on_fuel, instance.vehicle_types))
        self.is_mixed = len(set(map(is_electric, instance.vehicle_types))) > 1
        # They are drawn as vehicles, not as depots.
        self.stand_ins = stand_ins(instance.depots, instance.vehicle_types)
        self.depots = [depot for depot in instance.depots if depot.id not in self.stand_ins]
        self.load_unit = origin_of(instance).load_unit
        for duty in self.duties:
            explain_other_waits(duty.visits)
        for vehicle in self.vehicles:
            tell_where_to_plug_in(vehicle)

    def about(self, place: Place) -> str:
        """What its driver is to know of the user's own columns, in one line."""
        return line_of(place, self._for_drivers)

    @cached_property
    def left_out(self) -> list[LeftOut]:
        """The customers on no route, required ones first."""
        served = {visit.place.id for visit in self.visits if visit.serves}
        reasons = {each.id: self.clocks.reason(each) for each in self.checked.plan.unserved}
        places = [place for place in self.instance.customers if place.id not in served]
        places.sort(key=lambda place: place.skip_penalty is not None)
        return [LeftOut(p, reasons.get(p.id) or "the plan gives no reason") for p in places]

    @cached_property
    def late(self) -> list[Visit]:
        """The latest first."""
        return sorted((v for v in self.visits if v.lateness), key=lambda v: -(v.stop.late_min or 0))

    def who(self, duty: Duty) -> str:
        return ", ".join(filter(None, [f"Vehicle {duty.vehicle}", self.when(duty)]))

    @cached_property
    def notices(self) -> list[Notice] | None:
        """What a replan has changed for each driver; `None` for any other plan."""
        if isinstance(self.checked, Compared):
            return notices_of(self.checked.vehicles, self.duties)
        return None

    @cached_property
    def faults(self) -> list[Fault]:
        faults = []
        for violation in self._violations:
            message = self.clocks.in_message(violation.message)
            if violation.route is None:
                faults.append(Fault(None, message))
                continue
            duty = self.duties[violation.route]
            faults.append(Fault(duty.vehicle, re.sub(r"^route \d+", self.who(duty), message)))
        return faults

    @property
    def has_shifts(self) -> bool:
        """Whether a vehicle's number may not be that of its route."""
        return any(kind.shifts for kind in self.instance.vehicle_types)

    @property
    def names_days(self) -> bool:
        """Whether there is more to say of a duty's day than that it is the plan's."""
        return self.clocks.midnight is not None or self.clocks.today is None

    def when(self, duty: Duty) -> str:
        """Its day and, if its vehicle has several duties on that, which one it is."""
        same = [each for each in self.vehicles[duty.vehicle - 1].duties if each.day == duty.day]
        turn = next(turn for turn, each in enumerate(same, 1) if each is duty)
        day = [self.clocks.day(duty.day)] * self.names_days
        return ", ".join(day + [f"route {turn} of {len(same)}"] * (len(same) > 1))

    @property
    def dates(self) -> str:
        """The day, or the first and the last."""
        ends = dict.fromkeys(self.clocks.day(day.index) for day in self.days[:1] + self.days[-1:])
        return " to ".join(ends) * self.names_days

    @property
    def status(self) -> str:
        if self.faults:
            return f"Not legal: {count(len(self.faults), 'violation')}"
        if missing := self.checked.missing:
            return f"Incomplete: {count(len(missing), 'required customer')} not served"
        return "Legal and complete"

    @property
    def costs(self) -> dict[str, float]:
        """The parts that are not zero."""
        parts = asdict(self.checked.plan.costs or Costs())
        return {_COST_NAMES.get(name, name.title()): cost for name, cost in parts.items() if cost}

    @cached_property
    def layout(self) -> Layout:
        return layout_of(list(self.places.values()), self.instance.travel)

    @cached_property
    def bends(self) -> Bends:
        routes = [(duty.type.profile, [v.place for v in duty.visits]) for duty in self.duties]
        return bends_of(self.instance, routes)

    @cached_property
    def leg_km(self) -> Callable[[Place, Place, str | None], float]:
        return leg_km(self.instance)

    @cached_property
    def days(self) -> list[Day]:
        return days_of(self.vehicles, self.stations, self.sites)

    def watches_for(self, day: Day) -> list[Watch]:
        """Those since the last day with routes: a van may be plugged in on Friday for Monday."""
        days = [each.index for each in self.days]
        return [
            w for w in self.watches if day.index == next((d for d in days if d >= w.day), days[-1])
        ]

    @cached_property
    def by_day(self) -> Axis:
        """The whole days that have routes, with a tick at each one's start and end."""
        ticks = sorted({minute for day in self.days for minute in (day.begins, day.ends)})
        last = max(ticks[-1], ticks[0] + DAY_MIN, *(d.end for d in self.duties if d.visits))
        return Axis(ticks[0], last, dict.fromkeys(ticks, ""))

    @cached_property
    def charges(self) -> list[Charge]:
        return charges_of(self.instance, self.checked.plan)

    @cached_property
    def sites(self) -> list[Site]:
        instance, plan, sites = self.instance, self.checked.plan, []
        for bill in bills_of(instance, self.charges):
            untimed = None if self._violations else on_arrival(instance, plan, bill)
            sites.append(Site(bill, untimed, [c for c in bill.charges if c.draws], self.clocks))
        return sites

    @cached_property
    def swaps(self) -> list[tuple[Swap, Stock]]:
        """In the order of their starts, each with the stock that it takes from."""
        stocks = (stock for station in self.stations for stock in station.stocks)
        found = [(swap, stock) for stock in stocks for swap in stock.swaps]
        return sorted(found, key=lambda each: each[0].visit.start)

    @cached_property
    def stocks(self) -> list[Stock]:
        """The limited ones of the stations that are used."""
        return [s for station in self.stations for s in station.stocks if s.size is not None]

    @cached_property
    def watches(self) -> list[Watch]:
        return list(watches_of(self.duties, self.charges, self.clocks))

    @property
    def yard_schedule(self) -> list[Turn]:
        return [turn for watch in self.watches for turn in watch.turns]

    @cached_property
    def convergence(self) -> Convergence | None:
        return convergence_of(self.checked) if isinstance(self.checked, Searched) else None
