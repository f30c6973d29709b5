"""SVG path data and CSS positions. Charts are 100 by 100, and stretch to fit."""

import math
from collections.abc import Iterable
from itertools import pairwise

from evrp_heri._report.view.axis import Axis
from evrp_heri._report.view.convergence import Convergence
from evrp_heri._report.view.packs import Stock
from evrp_heri._report.view.sites import Profile, Site
from evrp_heri._report.view.vehicles import Vehicle

Point = tuple[float, float]


def line(points: Iterable[Point]) -> str:
    steps = "L".join(f"{x:g} {y:g}" for x, y in points)
    return steps and f"M{steps}"


def dots(points: Iterable[Point]) -> str:
    """Lines of no length, whose round caps keep their size at any zoom."""
    return "".join(f"M{x:g} {y:g}h0" for x, y in points)


def span(axis: Axis, start: float, end: float) -> str:
    left = axis.percent(start)
    return f"left:{left:g}%;width:{max(axis.percent(end) - left, 0):.2f}%"


def battery(vehicle: Vehicle, day: Axis) -> dict[str, str]:
    """Paths by their class. The scale stretches for a plan that passes empty or full."""
    bends = vehicle.battery
    percents = [percent for _, percent in bends]
    levels = Axis(min(0, *percents), max(100, *percents), {})

    def through(points: Iterable[Point]) -> str:
        return line((day.percent(minute), 100 - levels.percent(level)) for minute, level in points)

    def across(level: float) -> str:
        return through([(day.low, level), (day.high, level)])

    refills = (vehicle.battery_at(visit)[1:] for visit in vehicle.refills_on_the_way)
    reserve = vehicle.percent(vehicle.type.reserve_kwh)
    return {
        "area": through([(bends[0][0], 0), *bends, (bends[-1][0], 0)]),
        "grid": "".join(map(across, (0, 50, 100))),
        "limit": across(reserve) if reserve else "",
        "curve": through(bends),
        "refill": "".join(map(through, refills)),
    }


def power(site: Site) -> dict[str, str]:
    """Paths by their class."""
    paths = _filled(site.power, site.hours, site.kw)
    limit = "".join(map(line, _treads(site.limit, site.hours, site.kw)))
    return paths | {"curve": paths["area"], "limit": limit}


def packs(stock: Stock, hours: Axis) -> dict[str, str]:
    return _filled(stock.levels(hours), hours, stock.packs)


def _filled(profile: Profile, hours: Axis, values: Axis) -> dict[str, str]:
    drawn = [point for tread in _treads(profile, hours, values) for point in tread]
    floor = 100 - values.percent(0)
    return {
        "grid": "".join(f"M0 {100 - values.percent(value):g}h100" for value in values.ticks),
        "area": line([(drawn[0][0], floor), *drawn, (drawn[-1][0], floor)]),
        "curve": line(drawn),
    }


def _treads(profile: Profile, hours: Axis, values: Axis) -> list[list[Point]]:
    return [
        [(hours.percent(minute), 100 - values.percent(value)) for minute in (since, until)]
        for (since, value), (until, _) in pairwise(profile)
        if value < math.inf
    ]


def staircase(search: Convergence) -> str:
    (x, y), *rest = (
        (search.seconds.percent(second), 100 - search.costs.percent(cost))
        for second, cost in search.steps
    )
    return f"M{x:g} {y:g}" + "".join(dict.fromkeys(f"H{x:g}V{y:g}" for x, y in rest))
