"""What the page, the figures and the exports all show. The dear parts are worked out on use."""

from collections.abc import Callable
from dataclasses import asdict
from functools import cached_property
from typing import NamedTuple

from evrp_heri._model.instance import places_of
from evrp_heri._model.origin import origin_of
from evrp_heri._model.places import Customer, Place
from evrp_heri._model.plan import Costs
from evrp_heri._model.queueing import queues
from evrp_heri._model.results import Checked, Judged, Searched
from evrp_heri._model.summary import count
from evrp_heri._model.vehicles import is_electric, runs_on_fuel
from evrp_heri._report.view.axis import Axis, time_axis
from evrp_heri._report.view.convergence import Convergence, convergence_of
from evrp_heri._report.view.layout import Layout, layout_of
from evrp_heri._report.view.packs import Stock, Swap
from evrp_heri._report.view.roads import Bends, bends_of, leg_km
from evrp_heri._report.view.sites import Site, site_chargers, sites_of
from evrp_heri._report.view.stations import stations_of
from evrp_heri._report.view.vehicles import Vehicle, Visit, vehicles_of
from evrp_heri._report.view.waits import explain_other_waits
from evrp_heri._report.view.words import Clocks

_COST_NAMES = {"fixed": "Vehicles", "skip_penalties": "Skipped customers"}


class LeftOut(NamedTuple):
    place: Customer
    reason: str


class Fault(NamedTuple):
    """A violation, with its vehicle counted from 1."""

    vehicle: int | None
    message: str


class YardCharge(NamedTuple):
    """A stop at a depot, with its time at the plug."""

    vehicle: Vehicle
    visit: Visit
    charge: Visit


class View:
    def __init__(self, checked: Checked) -> None:
        self.checked = checked
        self.instance = instance = checked.instance
        self.title = instance.name.strip() or "Route plan"
        self.clocks = Clocks(origin_of(instance).midnight)
        self.places = {place.id: place for place in places_of(instance)}
        self._violations = checked.violations if isinstance(checked, Judged) else ()
        self.vehicles = list(vehicles_of(instance, checked.plan, self.places, self._violations))
        self.visits = [visit for vehicle in self.vehicles for visit in vehicle.visits]
        # The charges and swaps, with those at depots.
        self.refills = [visit for vehicle in self.vehicles for visit in vehicle.refills]
        for (route, stop), minutes in (
            {} if self._violations else queues(instance, checked.plan)
        ).items():
            self.vehicles[route].visits[stop].spared_min = minutes
        self.stations = list(stations_of(instance.stations, self.vehicles, self.clocks))
        self.has_batteries = not all(map(runs_on_fuel, instance.vehicle_types))
        self.is_mixed = len(set(map(is_electric, instance.vehicle_types))) > 1
        self.load_unit = origin_of(instance).load_unit
        for vehicle in self.vehicles:
            explain_other_waits(vehicle.visits)

    @cached_property
    def left_out(self) -> list[LeftOut]:
        """The customers on no route, required ones first."""
        served = {visit.place.id for visit in self.visits if visit.serves}
        reasons = {unserved.id: unserved.reason for unserved in self.checked.plan.unserved}
        places = [place for place in self.instance.customers if place.id not in served]
        places.sort(key=lambda place: place.skip_penalty is not None)
        return [LeftOut(p, reasons.get(p.id) or "the plan gives no reason") for p in places]

    @cached_property
    def faults(self) -> list[Fault]:
        return [
            Fault(None, v.message)
            if v.route is None
            else Fault(v.route + 1, v.message.replace("route", "Vehicle", 1))
            for v in self._violations
        ]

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
        return bends_of(self.instance, [[v.place for v in car.visits] for car in self.vehicles])

    @cached_property
    def leg_km(self) -> Callable[[Place, Place], float]:
        return leg_km(self.instance)

    @cached_property
    def day(self) -> Axis:
        return time_axis((m for v in self.visits for m in (v.arrival, v.start, v.end)), self.clocks)

    @cached_property
    def station_hours(self) -> Axis:
        minutes = (minute for v in self.refills for minute in (v.queued_from, v.start, v.end))
        return time_axis(minutes, self.clocks)

    @cached_property
    def sites(self) -> list[Site]:
        chargers = site_chargers(self.instance)
        return list(sites_of(chargers, self.checked._draws(), self.clocks)) if chargers else []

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
    def yard_schedule(self) -> list[YardCharge]:
        """By depot, in the order in which the vehicles are plugged in."""
        found = [
            YardCharge(car, v, v.charge) for car in self.vehicles for v in car.visits if v.charge
        ]
        return sorted(found, key=lambda each: (each.visit.place.id, each.charge.start))

    @cached_property
    def convergence(self) -> Convergence | None:
        return convergence_of(self.checked) if isinstance(self.checked, Searched) else None
