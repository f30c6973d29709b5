"""The map in SVG units: its longer side is 1,000 and y runs down."""

import math
from typing import Any

import numpy as np

from evrp_heri._report.page import shapes, tips
from evrp_heri._report.page.shapes import Point
from evrp_heri._report.tiles import Tiles
from evrp_heri._report.view import View
from evrp_heri._report.view.duties import Duty
from evrp_heri._report.view.embedding import Floats
from evrp_heri._report.view.layout import mercator_layout
from evrp_heri._report.view.lines import label_spots, lines_of

_SIDE = 1000


class Sheet:
    def __init__(self, view: View, tiles: Tiles | None) -> None:
        self._view, self.tiles = view, tiles
        self._layout = mercator_layout(list(view.places.values())) if tiles else view.layout
        self._lines = [lines_of(duty, self._layout, view.bends) for duty in view.duties]
        points = np.array(list(self._layout.points.values()))
        every = np.concatenate([points, *(line.points for lines in self._lines for line in lines)])
        (west, _), (_, north) = every.min(axis=0), every.max(axis=0)
        self._corner, (width, height) = np.array([west, north]), np.ptp(every, axis=0).tolist()
        self.unit_km = unit = max(width, height, 0.1) / _SIDE
        self.width, self.height = round(width / unit), round(height / unit)
        self.at = dict(zip(self._layout.points, self._placed(points), strict=True))
        self.index = {name: number for number, name in enumerate(self.at)}
        self.spots = [self._placed(label_spots(lines)) for lines in self._lines]

    def route(self, duty: Duty) -> dict[str, str]:
        """Paths by their class. The legs at a depot are drawn fainter, as they all overlap."""
        paths = {"approach": "", "tour": ""}
        for line in self._lines[duty.route]:
            paths["approach" if line.is_at_depot else "tour"] += shapes.line(
                self._placed(line.points)
            )
        customers = (self.at[v.place.id] for v in duty.visits if v.serves)
        ends = [self.at[duty.visits[-1].place.id]] if duty.is_open else []
        marks = {"finish": ends, "dots": list(customers)}
        return paths | {name: shapes.dots(points) for name, points in marks.items()}

    def data(self) -> dict[str, Any]:
        """For the script: each place's point and words, and each route's places."""
        view, words = self._view, tips.of_places(self._view)
        data = {
            "size": [self.width, self.height],
            "unitKm": self.unit_km,
            "depots": len(view.instance.depots),
            "customers": len(view.instance.customers),
            "places": [[*point, words[name]] for name, point in self.at.items()],
            "routes": [[self.index[v.place.id] for v in car.visits] for car in view.duties],
            "spots": self.spots,
        }
        if self.tiles:
            half = math.pi * self._layout.radius_km
            ((west, north),) = self._placed(np.array([(-half, half)]))
            world = {"west": west, "north": north, "side": 2 * half / self.unit_km}
            data["tiles"] = {"address": self.tiles.address, **world}
        return data

    def _placed(self, km: Floats) -> list[Point]:
        units = ((km - self._corner) * (1, -1) / self.unit_km).round(3) + 0.0
        return [(x, y) for x, y in units.tolist()]
