"""The words shown on hover or tap. The first line is the heading."""

from collections.abc import Iterator

from evrp_heri._report.view import View
from evrp_heri._report.view.vehicles import Vehicle, Visit
from evrp_heri._report.view.words import details


def of_visit(vehicle: Vehicle, visit: Visit) -> str:
    return "\n".join([visit.place.id, *details(visit.place), *_visit_lines(vehicle, visit)])


def of_places(view: View) -> dict[str, str]:
    lines = {name: [name, *details(place)] for name, place in view.places.items()}
    for depot in view.instance.depots:
        lines[depot.id].append("Depot")
    for station in view.stations:
        lines[station.place.id] += [station.equipment, station.use]
    for place, reason in view.left_out:
        lines[place.id].append(f"Not served: {reason}")
    for vehicle in view.vehicles:
        for visit in vehicle.visits:
            if visit.stop.kind == "customer":
                lines[visit.place.id] += _visit_lines(vehicle, visit)
    return {name: "\n".join(words) for name, words in lines.items()}


def _visit_lines(vehicle: Vehicle, visit: Visit) -> Iterator[str]:
    trip = f", trip {visit.stop.trip}" if vehicle.trips > 1 and visit.stop.trip else ""
    yield f"Vehicle {vehicle.number}{trip}, stop {visit.number}"
    if visit.waiting:
        yield f"{visit.clocks.time(visit.arrival)}  {visit.waiting.capitalize()}"
    yield f"{visit.clocks.period(visit.start, visit.end)}  {visit.task}"
    yield from (rest.words for rest in visit.breaks)
    if visit.window and not visit.at_station:
        yield f"Window {visit.window}"
    if vehicle.battery:
        yield f"Battery {vehicle.levels(visit)}"
    yield from (f"Violation: {words}" for words in visit.violations)
