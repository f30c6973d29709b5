"""A route as it is drawn, in the km of a layout."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evrp_heri._report.view.duties import Duty
from evrp_heri._report.view.embedding import Floats
from evrp_heri._report.view.layout import Layout
from evrp_heri._report.view.roads import Bends

_MOST_SPOTS = 12


class Line(NamedTuple):
    """A leg to or from a depot, or the run of legs in between. `legs` has each one's points."""

    is_at_depot: bool
    legs: list[Floats]

    @property
    def points(self) -> Floats:
        return np.concatenate([self.legs[0], *(leg[1:] for leg in self.legs[1:])])


def lines_of(duty: Duty, layout: Layout, bends: Bends) -> list[Line]:
    lines: list[Line] = []
    for before, visit in pairwise(duty.visits):
        start, end = before.place, visit.place
        leg = np.array([layout.points[start.id], layout.points[end.id]])
        road = bends.get((duty.type.profile, start.id, end.id))
        if layout.project and road is not None:
            leg = np.concatenate([leg[:1], layout.project(road[:, ::-1]), leg[1:]])
        is_at_depot = "depot" in (before.stop.kind, visit.stop.kind)
        if is_at_depot or not lines or lines[-1].is_at_depot:
            lines.append(Line(is_at_depot, []))
        lines[-1].legs.append(leg)
    return lines


def label_spots(lines: Sequence[Line]) -> Floats:
    """Where a route's number may go, best first: halfway along its longest legs between stops."""
    found = []
    for line in lines:
        for leg in line.legs:
            along = np.append(0, np.linalg.norm(np.diff(leg, axis=0), axis=1).cumsum())
            middle = [np.interp(along[-1] / 2, along, axis) for axis in leg.T]
            found.append((line.is_at_depot, -along[-1], middle))
    return np.array([middle for *_, middle in sorted(found)[:_MOST_SPOTS]]).reshape(-1, 2)
