"""VROOM's tasks and vehicles as the places and vehicle types of an instance."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from evrp_heri._errors import contradiction
from evrp_heri._validation import rules
from evrp_heri.formats._tables.windows import Period
from evrp_heri.formats._vroom.document import NO_LIMIT, Document, Task, Vehicle
from evrp_heri.formats._vroom.times import Clock

Fields = dict[str, Any]


class Items:
    """`rows` has each place's index in the matrices, where it has one.

    `plain` is the profile whose roads are the instance's own.
    """

    def __init__(self, document: Document, clock: Clock, plain: str, *, has_matrix: bool) -> None:
        self.rows: dict[str, int] = {}
        self._window = clock.window
        # Beside a matrix, VROOM only hands the positions back, so they need not be degrees.
        spots = np.abs(np.reshape(document.locations, (-1, 2)))
        self._axes: tuple[str, ...] = ("lon", "lat")
        if has_matrix and (spots > (360, 90)).any():
            self._axes = () if (spots > rules.LARGEST_COORDINATE).any() else ("x", "y")
        self._depots: dict[object, Fields] = {}
        self._dimensions = _dimensions(document)
        self._plain_roads = plain
        self.vehicles = list(map(self._vehicle, document.vehicles))
        self.depots = list(self._depots.values())
        self.customers = list(self._customers(document))

    def _customers(self, document: Document) -> Iterator[Fields]:
        for job in document.jobs:
            customer = self._customer(str(job.id), job, job.skills, job.delivery or job.amount)
            yield customer | {"pickup": self._amount(job.pickup), "priority": job.priority}
        for shipment in document.shipments:
            sender, receiver = (
                self._customer(f"{role} {task.id}", task, shipment.skills, ())
                | {"priority": shipment.priority}
                for role, task in (("pickup", shipment.pickup), ("delivery", shipment.delivery))
            )
            yield sender | {"pickup": self._amount(shipment.amount), "deliver_to": receiver["id"]}
            yield receiver

    def _customer(
        self, name: str, task: Task, skills: Sequence[int], demand: Sequence[float]
    ) -> Fields:
        windows = list(map(self._window, task.time_windows))
        return {
            **self._place(name, task.location, task.location_index),
            "extra": {"description": task.description} if task.description else {},
            "service_min": task.service / 60,
            "setup_min": task.setup / 60,
            "demand": self._amount(demand),
            "skills": _skills(skills),
            **({"windows": windows} if windows[1:] else {"window": next(iter(windows), None)}),
        }

    def _vehicle(self, vehicle: Vehicle) -> Fields:
        start = self._depot(vehicle.start, vehicle.start_index)
        texts = {"description": vehicle.description, "type": vehicle.type}
        fields = {"id": str(vehicle.id), "count": 1, "depot": start}
        fields["extra"] = {name: text for name, text in texts.items() if text}
        if vehicle.end is None and vehicle.end_index is None:
            fields["returns"] = False
        elif (end := self._depot(vehicle.end, vehicle.end_index)) != start:
            fields["end_depot"] = end
        breaks = [
            {"duration_min": rest.service / 60, "window": self._window(rest.time_windows[0])}
            for rest in vehicle.breaks
        ]
        metres, seconds = vehicle.max_distance, vehicle.max_travel_time
        shift = self._window(vehicle.time_window) if vehicle.time_window else None
        tasks = vehicle.max_tasks
        optional = {
            "load_capacity": self._amount(vehicle.capacity) if vehicle.capacity else (),
            "shift": [Period(shift[0], shift[1])] if shift else (),
            "skills": _skills(vehicle.skills),
            "breaks": breaks,
            "max_km": () if metres is None or metres >= NO_LIMIT else metres / 1000,
            "max_driving_min": () if seconds is None or seconds >= NO_LIMIT else seconds / 60,
            "max_stops": () if tasks is None or tasks >= NO_LIMIT else tasks,
            "speed_factor": () if vehicle.speed_factor == 1 else vehicle.speed_factor,
            "profile": () if vehicle.profile == self._plain_roads else vehicle.profile,
        }
        return fields | {name: value for name, value in optional.items() if value not in ((), [])}

    def _depot(self, location: tuple[float, float] | None, index: int | None) -> str:
        if (key := (location, index)) not in self._depots:
            self._depots[key] = self._place(f"depot {len(self._depots) + 1}", location, index)
        return str(self._depots[key]["id"])

    def _place(self, name: str, location: tuple[float, float] | None, index: int | None) -> Fields:
        if index is not None:
            self.rows[name] = index
        return {"id": name, **dict(zip(self._axes, location or (), strict=False))}

    def _amount(self, figures: Sequence[float]) -> Any:
        if len(self._dimensions) < 2:
            return figures[0] if figures else 0.0
        return dict(zip(self._dimensions, figures, strict=False))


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
