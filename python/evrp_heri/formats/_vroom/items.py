"""VROOM's tasks and vehicles as the places and vehicle types of an instance."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from evrp_heri._errors import contradiction
from evrp_heri._validation import rules
from evrp_heri.formats._tables.windows import Period
from evrp_heri.formats._vroom.document import NO_LIMIT, Document, Task, Vehicle, name_of
from evrp_heri.formats._vroom.times import Clock

Fields = dict[str, Any]
# The depot of routes that start or end at any task. Its roads are made free once they are known.
ANYWHERE = "anywhere"


class Items:
    """`rows` has each place's index in the matrices, where it has one.

    `plain` is the profile whose roads are the instance's own. `as_vroom` leaves out the breaks.
    """

    def __init__(
        self, document: Document, clock: Clock, plain: str, *, has_matrix: bool, as_vroom: bool
    ) -> None:
        self.rows: dict[str, int] = {}
        self._window = clock.window
        # Beside a matrix, VROOM only hands the positions back, so they need not be degrees.
        spots = np.abs(np.reshape(document.locations, (-1, 2)))
        self._axes: tuple[str, ...] = ("lon", "lat")
        if has_matrix and (spots > (360, 90)).any():
            self._axes = () if (spots > rules.LARGEST_COORDINATE).any() else ("x", "y")
        self._depots: dict[object, Fields] = {}
        self.dimensions = _dimensions(document)
        self._plain_roads, self._as_vroom = plain, as_vroom
        self._kinds = {vehicle.type for vehicle in document.vehicles}
        self._is_by_type = any(t.setup_per_type or t.service_per_type for t in document.tasks)
        self.vehicles = list(map(self._vehicle, document.vehicles))
        self.depots = list(self._depots.values())
        self.customers = list(self._customers(document))

    def _customers(self, document: Document) -> Iterator[Fields]:
        for job in document.jobs:
            customer = self._customer(str(job.id), job, job.skills, job.delivery or job.amount)
            yield customer | {"pickup": self._amount(job.pickup), "priority": job.priority}
        for shipment in document.shipments:
            sender, receiver = (
                self._customer(name_of(role, task.id), task, shipment.skills, ())
                | {"priority": shipment.priority}
                for role, task in (("pickup", shipment.pickup), ("delivery", shipment.delivery))
            )
            yield sender | {"pickup": self._amount(shipment.amount), "deliver_to": receiver["id"]}
            yield receiver

    def _customer(
        self, name: str, task: Task, skills: Sequence[int], demand: Sequence[float]
    ) -> Fields:
        windows = list(map(self._window, task.time_windows))
        setups, services = zip(*map(task.times, self._kinds), strict=True)
        return {
            **self._place(name, task.location, task.location_index),
            "extra": {"description": task.description} if task.description else {},
            "service_min": min(services) / 60,
            "setup_min": min(setups) / 60,
            "demand": self._amount(demand),
            "skills": _skills(skills),
            **({"windows": windows} if windows[1:] else {"window": next(iter(windows), None)}),
        }

    def _vehicle(self, vehicle: Vehicle) -> Fields:
        ends = (vehicle.start, vehicle.start_index), (vehicle.end, vehicle.end_index)
        start = self._depot(*ends[0]) if vehicle.has_start else self._depot(*ends[1], ANYWHERE)
        texts = {"description": vehicle.description, "type": vehicle.type}
        fields = {"id": str(vehicle.id), "count": 1, "depot": start}
        fields["extra"] = {name: text for name, text in texts.items() if text}
        if not vehicle.has_end and self._is_by_type:
            # What a type takes longer at a task is on the road from it, so the last needs one too.
            fields["end_depot"] = self._depot(*ends[0], ANYWHERE)
        elif not vehicle.has_end:
            fields["returns"] = False
        elif (end := self._depot(*ends[1])) != start:
            fields["end_depot"] = end
        breaks = [
            {"duration_min": rest.service / 60, "window": self._window(rest.time_windows[0])}
            for rest in vehicle.breaks
            if not self._as_vroom
        ]
        metres, seconds = vehicle.max_distance, vehicle.max_travel_time
        shift = self._window(vehicle.time_window) if vehicle.time_window else None
        tasks = vehicle.max_tasks
        # VROOM rounds the factor on its times to hundredths.
        speed = (
            100 / int(100 / vehicle.speed_factor + 0.5) if self._as_vroom else vehicle.speed_factor
        )
        optional = {
            "load_capacity": self._amount(vehicle.capacity) if vehicle.capacity else (),
            "shift": [Period(shift[0], shift[1])] if shift else (),
            "skills": _skills(vehicle.skills),
            "breaks": breaks,
            "max_km": () if metres is None or metres >= NO_LIMIT else metres / 1000,
            "max_driving_min": () if seconds is None or seconds >= NO_LIMIT else seconds / 60,
            "max_stops": () if tasks is None or tasks >= NO_LIMIT else tasks,
            "speed_factor": () if speed == 1 else speed,
            "profile": () if vehicle.profile == self._plain_roads else vehicle.profile,
        }
        return fields | {name: value for name, value in optional.items() if value not in ((), [])}

    def _depot(
        self, location: tuple[float, float] | None, index: int | None, name: str = ""
    ) -> str:
        if (key := name or (location, index)) not in self._depots:
            name = name or f"depot {len(self._depots) + 1}"
            self._depots[key] = self._place(name, location, index)
        return str(self._depots[key]["id"])

    def _place(self, name: str, location: tuple[float, float] | None, index: int | None) -> Fields:
        if index is not None:
            self.rows[name] = index
        return {"id": name, **dict(zip(self._axes, location or (), strict=False))}

    def _amount(self, figures: Sequence[float]) -> Any:
        if len(self.dimensions) < 2:
            return figures[0] if figures else 0.0
        return dict(zip(self.dimensions, figures, strict=False))


def _skills(numbers: Sequence[int]) -> list[str]:
    """A bare number would be taken for the id of a vehicle."""
    return [f"skill {number}" for number in numbers]


def _dimensions(document: Document) -> list[str]:
    amounts = [vehicle.capacity for vehicle in document.vehicles]
    amounts += [each for job in document.jobs for each in (job.amount, job.delivery, job.pickup)]
    amounts += [shipment.amount for shipment in document.shipments]
    sizes = sorted(set(map(len, amounts)) - {0})
    if sizes[1:]:
        raise contradiction(
            f"amounts must all be as long, but some have {sizes[0]} and some {sizes[1]}"
        )
    return [f"of amount {number}" for number in range(1, sum(sizes) + 1)]
