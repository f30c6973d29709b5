"""The few figures that sum a plan up."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from evrp_heri._model.calendar import duration, overrun
from evrp_heri._model.plan import day_min
from evrp_heri._model.results import Searched
from evrp_heri._model.summary import count
from evrp_heri._report.view import View
from evrp_heri._report.view.duties import kind_of
from evrp_heri._report.view.words import amount

_MOST_TYPES = 3


class Headline(NamedTuple):
    name: str
    value: str
    note: str


def headlines_of(view: View) -> list[Headline]:
    visits, duties, vehicles = view.visits, view.duties, view.vehicles
    customers = len(view.instance.customers)
    fleet = Counter(vehicle.duties[0].type.id for vehicle in vehicles)
    types = [f"{used:,} \N{MULTIPLICATION SIGN} {name}" for name, used in fleet.items()]
    models = ", ".join(types) if len(types) <= _MOST_TYPES else count(len(types), "type")
    if all(kind.count == 1 for kind in view.instance.vehicle_types):
        models = f"of {len(view.instance.vehicle_types):,}"
    trips = sum(duty.trips for duty in duties)
    work = [count(len(duties), "route")] * (len(duties) > len(vehicles))
    work += [count(trips, "trip")] * (trips > len(duties))
    when = f"on {count(len(view.days), 'day')}" if visits else ""
    if visits and len(view.days) == 1:
        when = view.days[0].clocks.period(min(v.start for v in visits), max(v.end for v in visits))
    return [
        Headline("Cost", f"{view.checked.cost:,.2f}", _bound(view)),
        Headline("Customers served", f"{customers - len(view.left_out):,}", f"of {customers:,}"),
        Headline(
            "Vehicles",
            f"{len(vehicles):,}",
            "; ".join(filter(None, [models, *work])),
        ),
        Headline(
            "Distance",
            _short(sum(duty.km for duty in duties), "km"),
            when and f"driven {when}",
        ),
        *_of_hours(view),
        *(_of_batteries(view) if view.has_batteries else [_electric_share(view)]),
        *_of_sites(view),
    ]


def _short(value: float, unit: str) -> str:
    return f"{amount(value, 1) if abs(value) < 1000 else f'{value:,.0f}'} {unit}"


def _of_hours(view: View) -> Iterator[Headline]:
    routes = view.checked.plan.routes
    if len(days := sorted(map(day_min, routes))) > 1:
        note = f"shortest {duration(days[0])}; without waiting"
        yield Headline("Longest day", duration(days[-1]), note)
    if isinstance(view.checked, Searched) and (extra := view.checked.balance_cost) is not None:
        yield Headline("Cost of balance", f"{extra:,.2f}", "above the cheapest plan found")
    if late := [visit.stop.late_min or 0 for visit in view.late]:
        note = f"at {count(len(late), 'customer')}; at most {overrun(late[0])}"
        yield Headline("Late", overrun(sum(late)), note)
    if over := [route.overtime_min for route in routes if route.overtime_min]:
        yield Headline("Overtime", overrun(sum(over)), f"on {count(len(over), 'route')}")


def _electric_share(view: View) -> Headline:
    km = sum(duty.km for duty in view.duties if duty.powertrain == "fuel")
    share = 100 * (view.checked.plan.electric_share or 0)
    return Headline("Electric share", f"{share:.1f} %", f"of the km; {amount(km, 1)} km on fuel")


def _of_batteries(view: View) -> Iterator[Headline]:
    if view.is_mixed:
        yield _electric_share(view)
    notes = []
    has_swaps = any(station.kind == "swap" for station in view.instance.stations)
    for kind in ("charge", "swap") if has_swaps else ("charge",):
        kwh = [visit.kwh for visit in view.refills if kind_of(visit.place) == kind]
        notes.append(
            count(len(kwh), kind) + f" ({amount(sum(kwh), 1)} kWh)" * bool(kwh and view.swaps)
        )
    total, note = sum(visit.kwh for visit in view.refills), ", ".join(notes)
    if in_yards := sum(turn.visit.kwh for turn in view.yard_schedule):
        note += f"; {amount(total - in_yards, 1)} kWh on the road"
    yield Headline("Energy taken" if view.swaps else "Charged", _short(total, "kWh"), note)
    waits = sum(len(station.waiting) for station in view.stations)
    spared = sum(visit.spared_min for visit in view.visits if visit.is_spared)
    yield Headline(
        "Waiting at stations",
        duration(sum(station.wait_min for station in view.stations)),
        f"{duration(spared)} avoided by coming later" if spared else count(waits, "wait"),
    )


def _of_sites(view: View) -> Iterator[Headline]:
    if bills := [site.bill for site in view.sites]:
        highest = max(bills, key=lambda bill: bill.peak_kw)
        peaks = sum(bill.demand_charge for bill in bills)
        note = f"at {highest.site.id}" + f"; demand charge {peaks:,.2f}" * bool(peaks)
        yield Headline("Peak", f"{amount(highest.peak_kw, 1)} kW", note)
    if untimed := [s.untimed for s in view.sites if s.untimed and s.untimed.cost_differs]:
        saving = sum(each.saving for each in untimed)
        name = "Saved by timing" if saving > 0 else "Lost by timing"
        yield Headline(name, f"{abs(saving):,.2f}", "against charging on arrival")


def _bound(view: View) -> str:
    result = view.checked
    if not isinstance(result, Searched) or result.bound is None:
        return ""
    bound = result.bound
    if math.isinf(bound.lower_bound):
        words = "no plan serves every required customer"
    else:
        gap = "" if result.gap is None else f", gap {100 * result.gap:.2f} %"
        words = f"lower bound {bound.lower_bound:,.2f}{gap}"
    return words if bound.condition is None else f"{words}; holds only for {bound.condition}"
