"""Driving times, lateness and wages worked out from an instance's data, without the package."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

Json = dict[str, Any]
Span = tuple[float, float]


@dataclass(frozen=True)
class Leg:
    """`paces` has the minutes that all of it would take, from each minute of the day on."""

    km: float
    energy_km: float
    paces: tuple[Span, ...]

    def driven(self, leave: float, rests: Iterable[Span] = ()) -> Span:
        """The arrival and the minutes at the wheel. A rest is a pace at which it takes for ever."""
        rests = list(rests)
        edges = {edge for edge, _ in self.paces} | {edge for rest in rests for edge in rest}
        ahead, at_wheel = 1.0, 0.0
        for start, end in pairwise([leave, *sorted(e for e in edges if e > leave), math.inf]):
            whole = next(minutes for edge, minutes in reversed(self.paces) if edge <= start)
            if ahead * whole > 1e-9 and any(a <= start < b for a, b in rests):
                continue
            if start + ahead * whole <= end:
                return start + ahead * whole, at_wheel + ahead * whole
            ahead, at_wheel = ahead - (end - start) / whole, at_wheel + end - start
        raise AssertionError("the last pace has no end")


def leg_of(travel: Json, van: Json, a: Json, b: Json) -> Leg:
    """A missing road is infinite."""
    roads = travel["profiles"][van["profile"]] if "profile" in van else travel

    def cell(table: list[list[float | None]]) -> float:
        value = table[travel["ids"].index(a["id"])][travel["ids"].index(b["id"])]
        return math.inf if value is None else value

    if travel["metric"] == "matrix":
        km, plain = cell(roads["distance_km"]), cell(roads["duration_min"])
        energy_km = cell(roads.get("energy_km", roads["distance_km"]))
    else:
        km = energy_km = _straight_km(travel, a, b)
        plain = 60 * km / travel["speed_kmh"]
    if km + plain + energy_km == math.inf:
        return Leg(math.inf, math.inf, ((-math.inf, math.inf),))
    paces = [(-math.inf, plain)]
    for period in roads.get("traffic", ()):
        table = period.get("duration_min")
        paces.append((period["from_min"], cell(table) if table else plain / period["speed_factor"]))
    speed = van.get("speed_factor", 1)
    return Leg(km, energy_km, tuple((edge, minutes / speed) for edge, minutes in paces))


def _straight_km(travel: Json, a: Json, b: Json) -> float:
    if travel["metric"] == "euclidean":
        return math.dist((a["x"], a["y"]), (b["x"], b["y"]))

    def point(place: Json) -> tuple[float, float, float]:
        lat, lon = math.radians(place["lat"]), math.radians(place["lon"])
        return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)

    angle = 2 * math.asin(math.dist(point(a), point(b)) / 2)
    return 6371.0088 * angle * travel.get("detour_factor", 1)


def windows_of(place: Json) -> list[list[float]]:
    return place.get("windows") or [place.get("window", [0, math.inf])]


def late_by(customer: Json, start: float) -> float:
    """Infinite before every window."""
    ends = [closes for opens, closes in windows_of(customer) if opens <= start + 1e-9]
    return max(start - max(ends), 0) if ends else math.inf


def most_late(customer: Json) -> float:
    return customer.get("late_min", math.inf if customer.get("late_cost_per_min") else 0)


def work_min(customer: Json, km: float) -> float:
    return customer.get("service_min", 0) + (customer.get("setup_min", 0) if km else 0)


def wages(van: Json, minutes: float) -> float:
    rate = van.get("cost_per_hour", 0)
    steps = pairwise([*(rate if isinstance(rate, list) else [[0, rate]]), [math.inf, 0]])
    return sum(own * (min(b, minutes) - a) for (a, own), (b, _) in steps if a < minutes) / 60
