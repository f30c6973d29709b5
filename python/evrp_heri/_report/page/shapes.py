"""SVG path data and CSS positions. Charts are 100 by 100, and stretch to fit."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from evrp_heri._report.view.axis import Axis
from evrp_heri._report.view.convergence import Convergence
from evrp_heri._report.view.duties import Duty
from evrp_heri._report.view.packs import Stock
from evrp_heri._report.view.sites import Block, Profile, Site
from evrp_heri._report.view.yard import Turn, Watch

Point = tuple[float, float]

# The least share of a chart's width and height, in percent, that has room for a number.
_ROOM = (2.5, 6.5)


def line(points: Iterable[Point]) -> str:
    steps = "L".join(f"{x:g} {y:g}" for x, y in points)
    return steps and f"M{steps}"


def dots(points: Iterable[Point]) -> str:
    """Lines of no length, whose round caps keep their size at any zoom."""
    return "".join(f"M{x:g} {y:g}h0" for x, y in points)


def span(axis: Axis, start: float, end: float) -> str:
    left = axis.percent(start)
    return f"left:{left:g}%;width:{max(axis.percent(end) - left, 0):.2f}%"


def grid(axis: Axis) -> str:
    """A CSS image with a line at each tick. They are uneven where the clocks change."""
    lines = (
        f"#0000 0 {x:g}%,var(--rule) 0 calc({x:g}% + 1px)" for x in map(axis.percent, axis.ticks)
    )
    return f"linear-gradient(to right,{','.join(lines)},#0000 0)"


def battery(duty: Duty, day: Axis) -> dict[str, str]:
    """Paths by their class. The scale stretches for a plan that passes empty or full."""
    bends = duty.battery
    percents = [percent for _, percent in bends]
    levels = Axis(min(0, *percents), max(100, *percents), {})

    def through(points: Iterable[Point]) -> str:
        return line((day.percent(minute), 100 - levels.percent(level)) for minute, level in points)

    def across(level: float) -> str:
        return through([(day.low, level), (day.high, level)])

    refills = (duty.battery_at(visit)[1:] for visit in duty.refills_on_the_way)
    reserve = duty.percent(duty.type.reserve_kwh)
    return {
        "area": through([(bends[0][0], 0), *bends, (bends[-1][0], 0)]),
        "grid": "".join(map(across, (0, 50, 100))),
        "limit": across(reserve) if reserve else "",
        "curve": through(bends),
        "refill": "".join(map(through, refills)),
    }


def below_vehicles(site: Site, *, is_stacked: bool) -> dict[str, str]:
    """Paths by their class. Without the vehicles' bands, one area stands for them all."""
    total, load = (_filled(each, site.hours, site.kw) for each in (site.power, site.load))
    area = "" if is_stacked else total["area"]
    return {"grid": total["grid"], "area": area, "load": load["area"] * site.has_load}


def above_vehicles(site: Site) -> dict[str, str]:
    def treads(profile: Profile) -> list[list[Point]]:
        return _treads(profile, site.hours, site.kw)

    paid = [(minute, site.paid_kw) for minute in (site.hours.low, site.hours.high)]
    return {
        "untimed": line(point for tread in treads(site.untimed_power) for point in tread),
        "total": line(point for tread in treads(site.power) for point in tread),
        "paid": "".join(map(line, treads(paid))) * bool(site.paid_kw),
        "limit": "".join(map(line, treads(site.limit))),
    }


def band(site: Site, blocks: Sequence[Block]) -> str:
    """An outline for each run of blocks without a pause."""
    runs: list[list[Block]] = []
    for block in blocks:
        if runs and runs[-1][-1].end == block.start:
            runs[-1].append(block)
        else:
            runs.append([block])
    # The scale of the chart runs down.
    x, y = site.hours.percent, Axis(site.kw.high, site.kw.low, {}).percent
    return "".join(
        f"M{x(run[0].start):g} {y(run[0].low_kw):g}"
        + "".join(f"V{y(block.high_kw):g}H{x(block.end):g}" for block in run)
        + "".join(f"V{y(block.low_kw):g}H{x(block.start):g}" for block in reversed(run))
        + "Z"
        for run in runs
    )


def middle(site: Site, blocks: Sequence[Block]) -> str:
    """The position of a band's number: in its largest block, if that has room."""
    x, y = site.hours.percent, site.kw.percent
    sizes = {b: (x(b.end) - x(b.start), y(b.high_kw) - y(b.low_kw)) for b in blocks}
    roomy = [block for block, (w, h) in sizes.items() if w >= _ROOM[0] and h >= _ROOM[1]]
    if not roomy:
        return ""
    block = max(roomy, key=lambda each: math.prod(sizes[each]))
    return at(site, (block.start + block.end) / 2, (block.low_kw + block.high_kw) / 2)


def at(site: Site, minute: float, kw: float) -> str:
    return f"left:{site.hours.percent(minute):g}%;bottom:{site.kw.percent(kw):g}%"


def turn(shown: Turn, watch: Watch) -> dict[str, str]:
    """Its time on the plug, and its power."""
    charge, x = shown.charge, watch.hours.percent
    bars = (
        f"M{x(d.start_min):g} 100V{100 - 100 * d.kw / watch.most_kw:.0f}H{x(d.end_min):g}V100Z"
        for d in charge.draws
    )
    return {"held": f"M{x(charge.start_min):g} 100H{x(charge.end_min):g}", "band": "".join(bars)}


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
