"""The words shown on hover or tap. The first line is the heading."""

from collections.abc import Iterator

from evrp_heri._model.power import Charge
from evrp_heri._report.view import View
from evrp_heri._report.view.duties import Visit
from evrp_heri._report.view.words import amount, capital, details


def of_visit(view: View, visit: Visit) -> str:
    return "\n".join([visit.place.id, *details(visit.place), *_visit_lines(view, visit)])


def of_charge(view: View, charge: Charge) -> str:
    duty = view.duties[charge.route]
    kw = amount(max(draw.metered_kw for draw in charge.draws), 1)
    return "\n".join(
        [
            f"Vehicle {duty.vehicle}: {duty.name}",
            f"{charge.charger.id}, {duty.clocks.period(charge.start_min, charge.end_min)}",
            f"{amount(charge.metered_kwh, 1)} kWh at the meter, at up to {kw} kW",
        ]
    )


def of_places(view: View) -> dict[str, str]:
    lines = {name: [name, *details(place)] for name, place in view.places.items()}
    for depot in view.depots:
        lines[depot.id].append("Depot")
    for station in view.stations:
        lines[station.place.id] += [station.equipment, station.use]
    for place, reason in view.left_out:
        lines[place.id].append(f"Not served: {reason}")
    for duty in view.duties:
        for visit in duty.visits:
            if visit.is_under_way:
                time = visit.clocks.time(visit.start)
                lines[visit.place.id].append(f"Vehicle {duty.vehicle} is here at {time}")
            elif visit.stop.kind == "customer":
                lines[visit.place.id] += _visit_lines(view, visit)
    return {name: "\n".join(words) for name, words in lines.items()}


def _visit_lines(view: View, visit: Visit) -> Iterator[str]:
    duty = view.duties[visit.route]
    trip = f", trip {visit.stop.trip}" if duty.trips > 1 and visit.stop.trip else ""
    yield f"Vehicle {duty.vehicle}{trip}, stop {visit.number}"
    yield from filter(None, [capital(view.when(duty))])
    if visit.waiting:
        yield f"{visit.clocks.time(visit.arrival)}  {capital(visit.waiting)}"
    yield f"{visit.clocks.period(visit.start, visit.end)}  {visit.task}"
    yield from (rest.words for rest in visit.breaks)
    if visit.window and not visit.at_station:
        yield f"Window {visit.window}"
    yield from filter(None, [visit.lateness])
    if duty.battery:
        yield f"Battery {duty.levels(visit)}"
    yield from (f"Violation: {words}" for words in visit.violations)
