"""An instance in the core, to which orders are appended."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from evrp_heri import _core
from evrp_heri._model.amounts import UNNAMED, Amount, figure
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Customer, late_min_of, windows_of
from evrp_heri._model.travel import Euclidean, Matrix
from evrp_heri._model.vehicles import skills_of
from evrp_heri._solver.grown_matrix import GrownMatrix
from evrp_heri._solver.prepared import prepared


class Catalogue:
    """It has every order that any state of a live plan has had, each at a place of its own."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.ready = instance, prepared(instance)
        self.core = _core.Catalogue(self.ready.model)
        self.first = len(self.ready.ids) - len(instance.customers)
        self.customers = list(instance.customers)
        # An id that was cancelled, or whose adding was undone, may come again.
        self._later: dict[str, list[int]] = {}
        self._skills = {name: index for index, name in enumerate(self.core.skills())}
        self._has_other_goods = False
        self.starts = {vehicle.start_at for vehicle in instance.vehicle_types}
        self.served = frozenset(instance.resumed.served if instance.resumed else ())
        self.holders: dict[str, list[int]] = {}
        for index, vehicle in enumerate(instance.vehicle_types):
            for skill in skills_of(vehicle):
                self.holders.setdefault(skill, []).append(index)
        # What messages count routes and positions from.
        self.first_number = 0
        self.matrix = None
        if isinstance(instance.travel, Matrix):
            self.matrix = GrownMatrix.of(instance)
            self._rows = np.array([self.matrix.rows[name] for name in self.ready.ids])

    def count_from_1(self) -> None:
        self.core.count_from_1()
        self.first_number = 1

    def customer(self, place: int) -> Customer:
        return self.customers[place - self.first]

    def place_in(self, day: _core.Day, name: str) -> int | None:
        """Of one of the day's customers."""
        places = (self.ready.customers.get(name), *self._later.get(name, ()))
        return next((place for place in places if place is not None and day.has(place)), None)

    def is_taken(self, day: _core.Day, name: str) -> bool:
        is_fixed = self.ready.places.get(name, self.first) < self.first
        return is_fixed or self.place_in(day, name) is not None

    def push(self, stops: Sequence[Customer], matrix: GrownMatrix | None) -> int:
        """Appends a valid order whose skills some vehicle has, and returns its first place."""
        first = self.first + len(self.customers)
        goods = [amount for stop in stops for amount in (stop.demand, stop.pickup)]
        if not self._has_other_goods and any(map(self._other_goods, goods)):
            self.core.add_dimension()
            self._has_other_goods = True
        for place, stop in enumerate(stops, first):
            self.core.push(
                {
                    "id": stop.id,
                    "demand": self._amount(stop.demand),
                    "pickup": self._amount(stop.pickup),
                    "deliver_to": None if stop.deliver_to is None else place + 1,
                    "service_min": stop.service_min,
                    "windows": windows_of(stop),
                    "release_min": stop.release_min,
                    "skills": sorted({self._skill(name) for name in stop.skills}),
                    "on_board": self.ready.types.get(stop.on_board or ""),
                    "skip_penalty": stop.skip_penalty,
                    "late_cost_per_min": stop.late_cost_per_min,
                    "late_min": late_min_of(stop),
                    "setup_min": stop.setup_min,
                    "priority": stop.priority,
                    "whereabouts": self._whereabouts(stop, place, matrix),
                }
            )
            self.customers.append(stop)
            self._later.setdefault(stop.id, []).append(place)
        return first

    def truncate(self, count: int) -> None:
        """Forgets the customers after so many, which no state may have."""
        while len(self.customers) > count:
            self.core.pop()
            name = self.customers.pop().id
            self._later[name].pop()
            if not self._later[name]:
                del self._later[name]

    def _other_goods(self, amount: Amount) -> float:
        """No vehicle limits the dimensions that the instance lacked, so one figure does for all."""
        if isinstance(amount, (float, int)):
            return 0.0 if self.ready.dimensions == [UNNAMED] else amount
        return sum(each for name, each in amount.items() if name not in self.ready.dimensions)

    def _amount(self, amount: Amount) -> list[float]:
        known = [figure(amount, name) for name in self.ready.dimensions]
        return [*known, self._other_goods(amount)] if self._has_other_goods else known

    def _skill(self, name: str) -> int:
        if name not in self._skills:
            self.core.add_skill(name, self.holders[name])
            self._skills[name] = len(self._skills)
        return self._skills[name]

    def _whereabouts(self, stop: Customer, place: int, matrix: GrownMatrix | None) -> Any:
        if matrix is None:
            is_flat = isinstance(self.instance.travel, Euclidean)
            return (stop.x, stop.y) if is_flat else (stop.lat, stop.lon)
        row = matrix.row_of(stop.id) or 0
        self._rows = np.append(self._rows[:place], row)
        # A place whose row is gone was added on a path that has been undone, and is never met.
        return matrix.lines(row).take(self._rows, axis=2, mode="clip")
