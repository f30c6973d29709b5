"""The few figures that sum a plan up."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from evrp_heri._model.results import Searched
from evrp_heri._model.summary import count
from evrp_heri._report.view import View
from evrp_heri._report.view.vehicles import kind_of
from evrp_heri._report.view.words import amount, duration

_MOST_TYPES = 3


class Headline(NamedTuple):
    name: str
    value: str
    note: str


def headlines_of(view: View) -> list[Headline]:
    visits, vehicles = view.visits, view.vehicles
    customers = len(view.instance.customers)
    fleet = Counter(vehicle.type.id for vehicle in vehicles)
    types = [f"{used:,} \N{MULTIPLICATION SIGN} {name}" for name, used in fleet.items()]
    models = ", ".join(types) if len(types) <= _MOST_TYPES else count(len(types), "type")
    if all(kind.count == 1 for kind in view.instance.vehicle_types):
        models = f"of {len(view.instance.vehicle_types):,}"
    trips = sum(vehicle.trips for vehicle in vehicles)
    day = (
        view.clocks.period(min(v.start for v in visits), max(v.end for v in visits))
        if visits
        else ""
    )
    return [
        Headline("Cost", f"{view.checked.cost:,.2f}", _bound(view)),
        Headline("Customers served", f"{customers - len(view.left_out):,}", f"of {customers:,}"),
        Headline(
            "Vehicles",
            f"{len(vehicles):,}",
            "; ".join(filter(None, [models, count(trips, "trip") * (trips > len(vehicles))])),
        ),
        Headline(
            "Distance",
            f"{amount(sum(vehicle.km for vehicle in vehicles), 1)} km",
            day and f"driven {day}",
        ),
        *(_of_batteries(view) if view.has_batteries else [_electric_share(view)]),
    ]


def _electric_share(view: View) -> Headline:
    km = sum(vehicle.km for vehicle in view.vehicles if vehicle.powertrain == "fuel")
    share = 100 * (view.checked.plan.electric_share or 0)
    return Headline("Electric share", f"{share:.1f} %", f"of the km; {amount(km, 1)} km on fuel")


def _of_batteries(view: View) -> Iterator[Headline]:
    if view.is_mixed:
        yield _electric_share(view)
    notes = []
    for kind in ("charge", "swap"):
        kwh = [visit.kwh for visit in view.refills if kind_of(visit.place) == kind]
        notes.append(
            count(len(kwh), kind) + f" ({amount(sum(kwh), 1)} kWh)" * bool(kwh and view.swaps)
        )
    total, note = sum(visit.kwh for visit in view.refills), ", ".join(notes)
    if in_yards := sum(charge.kwh for _, _, charge in view.yard_schedule):
        note += f"; {amount(total - in_yards, 1)} kWh on the road"
    yield Headline("Energy taken" if view.swaps else "Charged", f"{amount(total, 1)} kWh", note)
    waits = sum(len(station.waiting) for station in view.stations)
    spared = sum(visit.spared_min for visit in view.visits if visit.is_spared)
    yield Headline(
        "Waiting at stations",
        duration(sum(station.wait_min for station in view.stations)),
        f"{duration(spared)} avoided by coming later" if spared else count(waits, "wait"),
    )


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
