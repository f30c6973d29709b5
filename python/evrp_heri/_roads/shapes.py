"""The roads that each leg takes, from OSRM's route service."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import InputError, MissingExtraError, tell_progress, warn
from evrp_heri._model.origin import RoadSource
from evrp_heri._roads.cache import Cache
from evrp_heri._roads.choice import router_for
from evrp_heri._roads.router import RefusalError, Router, Spot

Leg = tuple[Spot, Spot]
# A row for each bend: longitude and latitude.
Shape = NDArray[np.float64]

_MOST_SPOTS = 100


def fetch_shapes(
    source: RoadSource, profile: str | None, routes: Sequence[Sequence[Spot]]
) -> dict[Leg, Shape]:
    """A leg whose shape cannot be had is left out with a warning, as the plan holds without it."""
    try:
        router = router_for(source, profile)
    except InputError as fault:
        warn(f"some routes are drawn straight: {fault}")
        return {}
    shapes: dict[Leg, Shape] = {}
    legs = {leg for route in routes for leg in pairwise(route) if leg[0] != leg[1]}
    cause = "OSRM has no route there"
    with closing(router), closing(Cache(router.key)) as cache:
        for leg in legs:
            if kept := cache.get("leg", _question(leg)):
                shapes[leg] = np.frombuffer(kept, "<f8").reshape(-1, 2)
        runs = [run for route in routes for run in _runs(route, legs - shapes.keys())]
        try:
            for done, run in enumerate(runs, 1):
                for leg, shape in _ask(router, run):
                    shapes[leg] = shape
                    cache.put("leg", _question(leg), shape.astype("<f8").tobytes())
                tell_progress("Asking OSRM for the routes' roads", done, len(runs))
        except (InputError, MissingExtraError) as fault:
            cause = str(fault)
    if lacking := len(legs - shapes.keys()):
        warn(f"{router.name}: {lacking:,} of {len(legs):,} legs are drawn straight: {cause}")
    return shapes


def _question(leg: Leg) -> bytes:
    return np.array(leg, "<i4").tobytes()


def _runs(route: Sequence[Spot], wanted: set[Leg]) -> list[list[Spot]]:
    """The stretches of the route whose legs are all wanted."""
    runs: list[list[Spot]] = []
    for start, end in filter(wanted.__contains__, pairwise(route)):
        if not runs or runs[-1][-1] != start or len(runs[-1]) == _MOST_SPOTS:
            runs.append([start])
        runs[-1].append(end)
    return runs


def _ask(router: Router, run: list[Spot]) -> Iterator[tuple[Leg, Shape]]:
    try:
        answer = router.route(run)
    except RefusalError as refusal:
        if refusal.reason != "NoRoute" and (refusal.reason != "TooBig" or len(run) == 2):
            raise
        if len(run) > 2:
            yield from _ask(router, run[: len(run) // 2 + 1])
            yield from _ask(router, run[len(run) // 2 :])
        return
    try:
        for leg, found in zip(pairwise(run), answer["routes"][0]["legs"], strict=True):
            bends = [bend for step in found["steps"] for bend in step["geometry"]["coordinates"]]
            shape = np.array(bends, float).reshape(len(bends), 2)
            if not (np.abs(shape) <= (180, 90)).all():
                raise ValueError
            yield leg, shape[np.append(True, np.diff(shape, axis=0).any(axis=1))]
    except (LookupError, TypeError, ValueError, OverflowError):
        raise InputError(
            "the answer is not the route that was asked for", code="road-server"
        ) from None
