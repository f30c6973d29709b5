"""Tries every path from a depot and back, and a coarse set of ways to drive each."""

import math
from collections.abc import Iterator
from itertools import pairwise, permutations, product
from typing import Any

import evrp_heri as ev
from tests.support.cases import Json


def cheapest_lone_trip(data: Json, customer: Json) -> float:
    """The least cost of a trip that the checker accepts; infinite if there is none.

    It has up to two stations before the customer and two after, and each charge is either just
    enough for the next station or a full one.
    """
    alone = only(data, customer)
    instance = ev.Instance.from_dict(alone)
    reports = (ev.check(instance, ev.Plan([route])) for route in _routes(alone))
    return min((report.cost for report in reports if report.is_legal), default=math.inf)


def only(data: Json, customer: Json) -> Json:
    """The instance with this one customer, who must be served."""
    required = {name: value for name, value in customer.items() if name != "skip_penalty"}
    alone = data | {"customers": [required]}
    if (travel := data["travel"])["metric"] == "matrix":
        names = {place["id"] for place in (*data["depots"], *data["stations"], customer)}
        kept = [at for at, name in enumerate(travel["ids"]) if name in names]
        tables = {
            key: [[travel[key][a][b] for b in kept] for a in kept]
            for key in ("distance_km", "duration_min")
        }
        alone["travel"] = travel | tables | {"ids": [travel["ids"][at] for at in kept]}
    return alone


def _routes(data: Json) -> Iterator[ev.Route]:
    stations = [station for station in data["stations"] if station.get("capacity") != 0]
    chains = [chain for length in range(3) for chain in permutations(stations, length)]
    depots = {depot["id"]: depot for depot in data["depots"]}
    for van, before, after in product(data["vehicle_types"], chains, chains):
        depot = depots[van.get("depot", data["depots"][0]["id"])]
        yield from ways_to_drive(data, van, [depot, *before, *data["customers"], *after, depot])


def paths(data: Json, van: Json, most_stops: int) -> Iterator[tuple[float, list[Json]]]:
    """The round trips that have roads and are in range, with their km."""
    depot = next(d for d in data["depots"] if d["id"] == van.get("depot", data["depots"][0]["id"]))

    def onward(path: list[Json], km: float, since_station: float) -> Iterator[Any]:
        stations = data["stations"] if sum("kind" in place for place in path) < most_stops else []
        for place in [depot, *(c for c in data["customers"] if c not in path), *stations]:
            leg = leg_between(data["travel"], path[-1], place)[0]
            stretch = since_station + leg
            if (
                place is path[-1]
                or not stretch * van["consumption_kwh_per_km"] <= van["battery_kwh"]
            ):
                continue
            if place is depot:
                yield km + leg, [*path, place]
            else:
                yield from onward([*path, place], km + leg, 0 if "kind" in place else stretch)

    return onward([depot], 0, 0)


def ways_to_drive(data: Json, van: Json, places: list[Json]) -> Iterator[ev.Route]:
    """Routes through the places in this order, some of which may break a rule."""
    legs = [leg_between(data["travel"], a, b) for a, b in pairwise(places)]
    chargers = [at for at, place in enumerate(places) if place.get("kind") == "charge"]
    choices = [True] if data["charging"] == "full" else [False, True]
    for fills in product(choices, repeat=len(chargers)):
        yield from _timed(van, places, legs, dict(zip(chargers, fills, strict=True)))


def _timed(
    van: Json, places: list[Json], legs: list[tuple[float, float]], fills: dict[int, bool]
) -> Iterator[ev.Route]:
    """The route leaving as early as it may, and leaving later by all the time that it waits."""
    size, reserve = van["battery_kwh"], van.get("reserve_kwh", 0)
    kwh = [km * van["consumption_kwh_per_km"] for km, _ in legs]
    departure = van.get("shift", [0])[0]
    for _ in range(2):
        clock, level, waited = departure, van.get("initial_kwh", size), 0.0
        stops = [ev.Stop(places[0]["id"], clock)]
        for at, place in enumerate(places[1:], 1):
            clock, level = clock + legs[at - 1][1], level - kwh[at - 1]
            earliest, latest = place.get("window", (0, math.inf))
            if not (level >= reserve - 1e-9 and clock <= min(latest, 1e9)):
                return
            start, added = max(clock, earliest), None
            waited += start - clock
            clock = start + place.get("service_min", 0) + place.get("swap_min", 0)
            if at in fills:
                until = next(i for i in range(at + 1, len(places) + 1) if _refills(places, i))
                wanted = size if fills[at] else min(reserve + sum(kwh[at:until]), size)
                added = max(wanted - level, 0)
                clock += _charging_min(van, place, level, level + added)
                level += added
            elif "swap_min" in place:
                level = size
            stops.append(ev.Stop(place["id"], start, added))
        yield ev.Route(van["id"], stops)
        if not waited:
            return
        departure += waited


def _refills(places: list[Json], at: int) -> bool:
    return at == len(places) - 1 or "kind" in places[at]


def _charging_min(van: Json, charger: Json, low: float, high: float) -> float:
    def steps(value: Any) -> list[list[float]]:
        return value if isinstance(value, list) else [[0, value]]

    size = van["battery_kwh"]
    curves = [steps(charger["power_kw"]), steps(van.get("max_charge_kw", math.inf))]
    bends = [share * size for curve in curves for share, _ in curve if low < share * size < high]
    levels, minutes = sorted([low, *bends, high]), 0.0
    for a, b in pairwise(levels):
        share = max(a + b, 0) / 2 / size
        minutes += 60 * (b - a) / min([kw for s, kw in curve if s <= share][-1] for curve in curves)
    return minutes


def leg_between(travel: Json, a: Json, b: Json) -> tuple[float, float]:
    if travel["metric"] == "matrix":
        row, column = (travel["ids"].index(place["id"]) for place in (a, b))
        leg = travel["distance_km"][row][column], travel["duration_min"][row][column]
        return (math.inf, math.inf) if None in leg else leg
    if travel["metric"] == "euclidean":
        km = math.dist((a["x"], a["y"]), (b["x"], b["y"]))
    else:
        chord = math.dist(_on_sphere(a), _on_sphere(b))
        km = 2 * 6371.0088 * math.asin(chord / 2) * travel.get("detour_factor", 1)
    return km, 60 * km / travel["speed_kmh"]


def _on_sphere(place: Json) -> tuple[float, float, float]:
    lat, lon = math.radians(place["lat"]), math.radians(place["lon"])
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)
