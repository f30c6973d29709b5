"""Which roads a vehicle's profile stands for."""

from pathlib import Path

from evrp_heri._errors import InputError, bad_argument
from evrp_heri._io.confinement import permit
from evrp_heri._model.origin import RoadSource
from evrp_heri._roads.router import Router
from evrp_heri._validation import nearest, shown

# The profile that is the plain roads.
PLAIN = "car"
# The profiles that come with OSRM, by the names that they go by.
BUILT_IN = {"car": "car", "bicycle": "bicycle", "bike": "bicycle", "foot": "foot"}


def is_address(source: object) -> bool:
    return isinstance(source, str) and source.strip().lower().startswith(("http://", "https://"))


def router_for(source: RoadSource, profile: str | None) -> Router:
    """Nothing is read or asked before its first use."""
    profile = profile or PLAIN
    roads = source.profiles.get(profile)
    for name in (source.osrm, source.map, roads):
        if name is not None:
            permit(name, "a file that was sent cannot name a map or a server; leave that out")
    if is_address(roads) or (roads is None and profile == PLAIN and source.map is None):
        from evrp_heri._roads.server import Server

        return Server(roads or source.osrm)
    if source.map is None:
        raise bad_argument(
            f"the profile {shown(profile)} needs an OSRM server of its own: add --profile "
            f"{profile}=URL, or profiles= in Python; or take all roads from --map"
        )
    from evrp_heri._roads.map import Map

    if isinstance(roads, Path):
        return Map(source.map, roads)
    if (name := roads or profile).lower() not in BUILT_IN:
        known = [*BUILT_IN, *(() if roads else source.profiles)]
        raise InputError(
            f"unknown profile {shown(name)}{nearest(name, known)}; a map has car, bicycle and "
            f"foot, and --profile {profile}=FILE.lua, or profiles= in Python, adds your own",
            code="unknown-id",
        )
    return Map(source.map, BUILT_IN[name.lower()])
