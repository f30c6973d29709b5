"""Checked stops as they have really gone by the present moment."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from evrp_heri._model.places import Depot, Place
from evrp_heri._model.plan import Route, Stop
from evrp_heri._model.vehicles import Break
from evrp_heri._solver.replan.news import News


def charging(stop: Stop) -> tuple[float, float]:
    """From when to when a checked stop charges; at no time if it does not."""
    if stop.charge_start_min is not None:
        return stop.charge_start_min, stop.charge_end_min or 0.0
    return (stop.start_min, stop.end_min or 0.0) if stop.kind == "charge" else (0.0, 0.0)


def driving_min(route: Route, rules: Sequence[Break], until: float) -> float:
    """The time at the wheel on a checked route, up to then."""
    taken = zip(route.breaks, rules, strict=False)
    rests = [(start, start + rule.duration_min) for start, rule in taken if start is not None]
    total = 0.0
    for before, stop in pairwise(route.stops):
        leaves, arrives = before.end_min or 0.0, min(stop.arrival_min or 0.0, until)
        halts = sum(max(min(end, arrives) - max(start, leaves), 0.0) for start, end in rests)
        total += max(arrives - leaves - halts, 0.0)
    return total


def passed(stops: Sequence[Stop], news: News) -> list[Stop]:
    """A customer that has not been served loses its `kind`."""

    def is_missed(stop: Stop) -> bool:
        is_early = stop.start_min >= news.now and stop.id not in news.done
        return stop.kind == "customer" and (is_early or stop.id in news.not_done)

    return [replace(stop, kind=None) if is_missed(stop) else stop for stop in stops]


def over_by(stop: Stop, now: float) -> Stop:
    times = ("start_min", "end_min", "charge_start_min", "charge_end_min")
    earlier: dict[str, Any] = {name: now for name in times if (getattr(stop, name) or 0) > now}
    return replace(stop, **earlier)


def broken_off(stop: Stop, place: Place, now: float, kwh: float) -> Stop:
    """With its charge, if it has one that is not over, ending now with so much."""
    start, end = charging(stop)
    if end <= now:
        return stop
    stop = replace(stop, added_kwh=kwh, departure_kwh=(stop.arrival_kwh or 0.0) + kwh)
    if not isinstance(place, Depot):
        return replace(stop, end_min=now)
    stop = replace(stop, end_min=max(stop.start_min + place.reload_min, now), charge_end_min=now)
    if start < now:
        return stop
    return replace(stop, added_kwh=None, charge_start_min=None, charge_end_min=None)


def rest_of(whole: Stop, done: Stop, now: float) -> Stop:
    """Of a charge that has been broken off."""
    left = replace(whole, added_kwh=(whole.added_kwh or 0.0) - (done.added_kwh or 0.0))
    if whole.charge_start_min is None:
        return replace(left, start_min=now)
    return replace(left, charge_start_min=now)
