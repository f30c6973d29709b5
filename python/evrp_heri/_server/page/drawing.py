"""A live plan as the parts of the page, drawn by the report's code."""

from collections import Counter
from collections.abc import Collection
from functools import cache
from typing import Any

import jinja2

from evrp_heri._model.amounts import dimensions
from evrp_heri._model.cables import night_warnings
from evrp_heri._model.calendar import DAY_MIN
from evrp_heri._model.clocks import real_minutes
from evrp_heri._model.readiness import stay_at_home_warnings
from evrp_heri._model.results import Checked
from evrp_heri._model.travel import Euclidean
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._report import page
from evrp_heri._report.page.sheet import Sheet
from evrp_heri._report.tiles import Tiles
from evrp_heri._report.view import View
from evrp_heri._report.view.headlines import headlines_of


def drawing(
    checked: Checked, pins: Collection[str], locks: Collection[int], tiles: Tiles | None
) -> str:
    view = View(checked)
    is_on_globe = all(place.lat is not None for place in view.places.values())
    sheet = Sheet(view, tiles if is_on_globe else None)
    return _template().render(
        view=view,
        sheet=sheet,
        headlines=headlines_of(view),
        pins=pins,
        locks=locks,
        warnings=[
            *stay_at_home_warnings(view.instance),
            *night_warnings(view.instance, checked.plan),
        ],
        spares=_spares(view),
        facts=_facts(view, sheet, pins, locks),
    )


def _spares(view: View) -> list[VehicleType]:
    """The types that have a vehicle, or a shift, without a route."""
    used = Counter(duty.type.id for duty in view.duties)
    return [
        kind
        for kind in view.instance.vehicle_types
        if kind.count is None or used[kind.id] < kind.count * len(kind.shifts or [0])
    ]


def _facts(
    view: View, sheet: Sheet, pins: Collection[str], locks: Collection[int]
) -> dict[str, Any]:
    """For the scripts. A place is its index on the map, and a route its index in the plan."""
    instance, clocks = view.instance, view.clocks
    is_flat = isinstance(instance.travel, Euclidean) or instance.depots[0].lat is None
    days = [day.index for day in view.days] or [clocks.first]
    return {
        "title": view.title,
        "date": instance.date and str(instance.date),
        "timezone": instance.timezone,
        "hasYard": bool(view.yard_schedule),
        "axes": ["x", "y"] if is_flat else ["lat", "lon"],
        "dimensions": dimensions(instance.vehicle_types, instance.customers),
        # Each hour's minute in the plan, which is not 60 after the last where the clocks change.
        "hours": [
            real_minutes(clocks.midnight, minute) for minute in range(0, _end_of(days[-1]), 60)
        ],
        "firstDay": days[0],
        "ids": list(sheet.index),
        "pins": [sheet.index[name] for name in pins],
        "routes": [
            {
                "vehicle": duty.vehicle,
                "day": duty.day,
                "who": "v" + view.who(duty)[1:],
                "name": duty.name,
                "outline": duty.outline,
                "isLocked": duty.route in locks,
                "stops": [
                    {
                        "place": sheet.index[visit.place.id],
                        "serves": visit.serves,
                        "time": duty.clocks.time(visit.start),
                        "task": view.about(visit.place) if visit.serves else visit.task,
                        "late": visit.lateness,
                    }
                    for visit in duty.visits
                ],
            }
            for duty in view.duties
        ],
    }


def _end_of(day: int) -> int:
    """A shift may run into the next day."""
    return (min(day, 400) + 2) * DAY_MIN


@cache
def _template() -> jinja2.Template:
    report = page.environment()
    loaders = [jinja2.PackageLoader(__package__), jinja2.PackageLoader(page.__name__)]
    return report.overlay(loader=jinja2.ChoiceLoader(loaders)).get_template("board.html")
