"""Roads from a server or a map, for each profile."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import (
    InputError,
    bad_argument,
    blaming,
    contradiction,
    inform,
    missing,
    too_large,
    unsupported,
    warn,
)
from evrp_heri._model.instance import Instance, places_of
from evrp_heri._model.origin import Origin, RoadSource, marked
from evrp_heri._model.places import Place
from evrp_heri._model.summary import count
from evrp_heri._model.travel import Matrix
from evrp_heri._roads.choice import BUILT_IN, PLAIN, is_address, router_for
from evrp_heri._roads.router import Router, spot_of
from evrp_heri._validation import nearest, rules, shown, validate
from evrp_heri.formats._matrices.osrm import Degrees, doubts_about, some
from evrp_heri.formats._options import Options

# By the name of a matrix's table.
Tables = dict[str, NDArray[np.float64]]


def road_source(options: Options, fleets: RoadSource | None = None) -> RoadSource | None:
    """What the arguments of `read` name, or else the fleet file."""
    own, fleets = _source(vars(options), Path()), fleets or RoadSource(None, None, {})
    plain = own if options.given("osrm", "map") else fleets
    if plain.osrm is not None or plain.map is not None:
        return replace(plain, profiles={**fleets.profiles, **own.profiles})
    if own.profiles:
        raise bad_argument("profiles need the plain roads too: add --map FILE or --osrm URL")
    return None


def fleets_source(travel: Any, folder: Path) -> RoadSource:
    """What a fleet file's `travel` names. It may have only profiles, for a flag's map or server."""
    fields = dict(travel) if isinstance(travel, Mapping) else {}
    if is_asked := fields.get("map") is not None or is_address(fields.get("osrm")):
        _require_only(fields, ("osrm", "map", "profiles", "metric", "ids"))
    if isinstance(profiles := fields.get("profiles"), Mapping):
        fields["profiles"] = {}
        for name, given in profiles.items():
            if isinstance(given, Mapping) and is_address(given.get("osrm")):
                given = {"roads" if key == "osrm" else key: each for key, each in given.items()}
            if isinstance(given, Mapping) and (is_asked or "roads" in given):
                with blaming(f"profiles: {shown(name)}"):
                    _require_only(given, ["roads"])
            roads = given.get("roads") if isinstance(given, Mapping) else given
            if isinstance(roads, (str, os.PathLike)) or (is_asked and roads is not None):
                fields["profiles"][name] = roads
    return _source(fields if is_asked else fields | {"osrm": None}, folder)


def _source(given: Mapping[str, Any], folder: Path) -> RoadSource:
    osrm, region, profiles = map(given.get, ("osrm", "map", "profiles"))
    if osrm is not None and region is not None:
        raise bad_argument("give osrm or map, not both; a profile may have a server of its own")
    if region is not None and (not isinstance(region, (str, os.PathLike)) or is_address(region)):
        raise bad_argument(f"map must be the path of an OpenStreetMap file, got {shown(region)}")
    if not isinstance(profiles := {} if profiles is None else profiles, Mapping):
        raise bad_argument(f"profiles must give the roads of each name, got {shown(profiles)}")
    named = {own_profile(n) or PLAIN: _roads_named(n, each, folder) for n, each in profiles.items()}
    return RoadSource(osrm, None if region is None else (folder / region).absolute(), named)


def _require_only(given: Mapping[str, Any], known: Sequence[str]) -> None:
    for name in (name for name in given if name not in known):
        if name == "energy_km":
            raise unsupported("energy_km needs the other tables as files, not from a server or map")
        if name.startswith(("distance_", "duration_", "speed_kmh")):
            raise bad_argument(f"give the roads by osrm, by map or by {name}, not by two of them")
        raise InputError(f"unknown field {shown(name)}{nearest(name, known)}", code="unknown-field")


def _roads_named(name: Any, roads: Any, folder: Path) -> str | Path:
    if not (isinstance(name, str) and name and isinstance(roads, (str, os.PathLike)) and roads):
        kinds = "an OSRM address, a .lua file, or car, bicycle or foot"
        raise bad_argument(f"profiles: {shown(name)} must be {kinds}, got {shown(roads)}")
    is_file = str(roads).lower().endswith(".lua") and not is_address(roads)
    return (folder / roads).absolute() if is_file else str(roads)


def own_profile(profile: Any) -> Any:
    """A vehicle's, but `None` for one that is the plain roads."""
    return None if str(profile).lower() == PLAIN else profile


def profiles_of(source: RoadSource) -> list[str]:
    """The names by which a column of profiles is known."""
    return [*source.profiles, *BUILT_IN, *map(str.title, BUILT_IN)]


def ask_roads(
    source: RoadSource,
    ids: Sequence[str],
    degrees: Degrees,
    profiles: Iterable[Any] = (),
    traffic: Mapping[str | None, Any] = {},
) -> Matrix:
    """With the source's profiles and these further ones. `traffic` is by profile."""
    names = dict.fromkeys(n for n in (*source.profiles, *profiles) if n and isinstance(n, str))
    names.pop(PLAIN, None)
    if len(names) > rules.MOST_PROFILES:
        raise too_large(f"there may be {rules.MOST_PROFILES} profiles, not {len(names)}")
    # A name that is unknown is refused before any long wait.
    routers = {name: router_for(source, name) for name in (None, *names)}
    found: dict[str | None, dict[str, Any]] = {}
    for name, router in routers.items():
        with _asking(router, name, ids, degrees):
            tables, requests = _fetched(router, name, ids, degrees, slice(None), slice(None))
        found[name] = {**tables, "traffic": traffic.get(name) or ()}
        asked = f"in {count(requests, 'request')}" if requests else "all from the cache"
        how = f"{_label(router, name)}{f', {asked}' * bool(router.key)}"
        inform(f"Roads between {count(len(ids), 'place')} by {how}")
    return Matrix(**validate(Matrix, {"ids": ids, **found.pop(None), "profiles": found}))


def on_asked_roads(instance: Instance, options: Options, profiles: Sequence[Any]) -> Instance:
    """It keeps its traffic. `profiles` are its vehicles', where they had to be left out."""
    source = road_source(options)
    if source is None:
        return instance
    vehicles = [
        replace(vehicle, profile=own_profile(profile or vehicle.profile))
        for vehicle, profile in zip_longest(instance.vehicle_types, profiles)
    ]
    every = {None: instance.travel, **getattr(instance.travel, "profiles", {})}
    traffic = {name: roads.traffic for name, roads in every.items()}
    if any(period.duration_min is not None for periods in traffic.values() for period in periods):
        raise contradiction("its traffic has driving times of its own, which fit no other roads")
    places = places_of(instance)
    ids, named = [place.id for place in places], [vehicle.profile for vehicle in vehicles]
    travel = ask_roads(source, ids, degrees_at(places), named, traffic)
    return marked(replace(instance, travel=travel, vehicle_types=vehicles), Origin(roads=source))


def degrees_at(places: Iterable[Place]) -> Degrees:
    return {p.id: (p.lat, p.lon) for p in places if p.lat is not None and p.lon is not None}


def ask_lines(
    source: RoadSource, profile: str | None, degrees: Degrees, new: int
) -> tuple[Tables, Tables]:
    """Only the rows of the last `new` places, and only their columns."""
    router, ids, last = router_for(source, profile), list(degrees), slice(-new, None)
    with _asking(router, profile, ids, degrees):
        rows, _ = _fetched(router, profile, ids, degrees, last, slice(None))
        return rows, _fetched(router, profile, ids, degrees, slice(None), last)[0]


def _label(router: Router, profile: str | None) -> str:
    return router.name if profile is None else f"{router.name}, profile {shown(profile)}"


@contextmanager
def _asking(
    router: Router, profile: str | None, ids: Sequence[str], degrees: Degrees
) -> Iterator[None]:
    try:
        with blaming(_label(router, profile)):
            if lost := [shown(name) for name in ids if name not in degrees]:
                raise missing(f"OSRM needs lat and lon, which are missing for {some(lost)}")
            if len(ids) > (most := rules.MOST_MATRIX_ROWS):
                raise too_large(f"a matrix may have {most:,} rows, not {len(ids):,}")
            yield
    finally:
        router.close()


def _fetched(
    router: Router,
    profile: str | None,
    ids: Sequence[str],
    degrees: Degrees,
    rows: slice,
    columns: slice,
) -> tuple[Tables, int]:
    """The checked tables, and how many requests they took."""
    from evrp_heri._roads.table import fetched_table

    sides = ids[rows], ids[columns]
    sources, destinations = ({name: spot_of(*degrees[name]) for name in side} for side in sides)
    with fetched_table(router, sources, destinations) as roads:
        doubts = doubts_about(roads, list(sources), list(destinations), degrees)
        tables = {"distance_km": roads.metres / 1000, "duration_min": roads.seconds / 60}
    for table in tables.values():
        table.flags.writeable = False
    for doubt in doubts:
        warn(f"{_label(router, profile)}: {doubt}")
    return tables, roads.requests
