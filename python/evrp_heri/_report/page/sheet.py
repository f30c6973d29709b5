"""The map in SVG units: its longer side is 1,000 and y runs down."""

import math
from typing import Any

from evrp_heri._report.page import shapes, tips
from evrp_heri._report.page.shapes import Point
from evrp_heri._report.view import View
from evrp_heri._report.view.vehicles import Vehicle

_SIDE = 1000


class Sheet:
    def __init__(self, view: View) -> None:
        self._view = view
        xs, ys = zip(*view.layout.points.values(), strict=True)
        west, north, width, height = min(xs), max(ys), max(xs) - min(xs), max(ys) - min(ys)
        self.unit_km = unit = max(width, height, 0.1) / _SIDE
        self.width, self.height = round(width / unit), round(height / unit)
        self.at = {
            name: (round((x - west) / unit, 3), round((north - y) / unit, 3))
            for name, (x, y) in view.layout.points.items()
        }

    def route(self, vehicle: Vehicle) -> dict[str, str]:
        """Paths by their class. The legs at the depot are drawn fainter, as they all overlap."""
        points = self._points(vehicle)
        customers = (self.at[v.place.id] for v in vehicle.visits if v.stop.kind == "customer")
        return {
            "approach": shapes.line(points[:2]) + shapes.line(points[-2:]),
            "tour": shapes.line(points[1:-1]),
            "dots": shapes.dots(customers),
        }

    def far_end(self, vehicle: Vehicle) -> Point:
        """Where the vehicle's number goes."""
        points = self._points(vehicle)
        return max(points, key=lambda point: math.dist(point, points[0]))

    def data(self) -> dict[str, Any]:
        """For the script: each place's point and words, and each route's places."""
        index = {name: number for number, name in enumerate(self.at)}
        words = tips.of_places(self._view)
        return {
            "unitKm": self.unit_km,
            "places": [[*point, words[name]] for name, point in self.at.items()],
            "routes": [[index[v.place.id] for v in car.visits] for car in self._view.vehicles],
        }

    def _points(self, vehicle: Vehicle) -> list[Point]:
        return [self.at[visit.place.id] for visit in vehicle.visits]
