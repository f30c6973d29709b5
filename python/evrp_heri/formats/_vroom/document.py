"""VROOM's input as records, without the fields that cannot be honoured."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from evrp_heri._errors import InputError, Problem
from evrp_heri._validation import record, rules, validate

_WHOLE, _FIGURE = rules.whole(0, 2**64 - 1), rules.number(0, rules.LARGEST_AMOUNT)


def _pair(value: Any) -> tuple[float, float]:
    if not rules.is_list(value) or len(value) != 2 or not all(map(rules.is_number, value)):
        raise ValueError("must be a list of two numbers")
    if not all(abs(number) < 1e20 for number in value):
        raise ValueError("must be finite")
    return float(value[0]), float(value[1])


_PAIR = rules.parsed_by(_pair)
_Pair = Annotated[tuple[float, float] | None, rules.optional(_PAIR)]
_Pairs = Annotated[Sequence[tuple[float, float]], rules.items(_PAIR)]
_Whole = Annotated[int | None, rules.optional(_WHOLE)]
_Figure = Annotated[float, _FIGURE]
_Figures = Annotated[Sequence[float], rules.items(_FIGURE)]
_Skills = Annotated[Sequence[int], rules.items(_WHOLE)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Task:
    id: Annotated[int, _WHOLE]
    description: rules.Text = ""
    location: _Pair = None
    location_index: _Whole = None
    setup: _Figure = 0
    service: _Figure = 0
    time_windows: _Pairs = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Job(Task):
    """`amount` is the former name of `delivery`."""

    amount: _Figures = ()
    delivery: _Figures = ()
    pickup: _Figures = ()
    skills: _Skills = ()
    priority: _Figure = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Shipment:
    pickup: Annotated[Task, record(Task)]
    delivery: Annotated[Task, record(Task)]
    amount: _Figures = ()
    skills: _Skills = ()
    priority: _Figure = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Costs:
    fixed: _Figure = 0
    per_hour: _Figure = 3600
    per_km: _Figure = 0
    per_task_hour: _Figure = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Break:
    id: _Whole = None
    description: rules.Text = ""
    service: _Figure = 0
    time_windows: _Pairs = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Vehicle:
    id: Annotated[int, _WHOLE]
    description: rules.Text = ""
    type: rules.Text = ""
    profile: rules.Text = "car"
    start: _Pair = None
    start_index: _Whole = None
    end: _Pair = None
    end_index: _Whole = None
    capacity: _Figures = ()
    costs: Annotated[Costs | None, rules.optional(record(Costs))] = None
    skills: _Skills = ()
    time_window: _Pair = None
    breaks: Annotated[Sequence[Break], rules.items(record(Break))] = ()
    speed_factor: Annotated[float, rules.number(0.01, 5)] = 1
    max_tasks: _Whole = None


@dataclass(frozen=True, kw_only=True)
class Document:
    vehicles: Annotated[Sequence[Vehicle], rules.items(record(Vehicle), least=1)]
    jobs: Annotated[Sequence[Job], rules.items(record(Job))] = ()
    shipments: Annotated[Sequence[Shipment], rules.items(record(Shipment))] = ()

    @property
    def tasks(self) -> list[Task]:
        return [*self.jobs, *(task for s in self.shipments for task in (s.pickup, s.delivery))]


_UNKNOWN = 'unknown field "{}"'
_NOT_HONOURED = {
    "max_travel_time": "max_duration_min in a fleet file limits the whole route's time",
    "max_distance": "a battery in a fleet file limits the range",
    "steps": "start from a plan with --initial",
    "max_load": "a break is taken whatever is on board",
    "setup_per_type": "a task takes every vehicle the same time",
    "service_per_type": "a task takes every vehicle the same time",
}


def document_from(data: Mapping[str, Any]) -> Document:
    given = {name: data[name] for name in data if name not in ("matrices", "matrix", "options")}
    try:
        document = Document(**validate(Document, given))
    except InputError as error:
        raise InputError(*map(_explained, error.problems)) from None
    if faults := list(_not_honoured(document)):
        raise InputError(*faults, code="unsupported")
    return document


def _explained(problem: Problem) -> Problem:
    for field, advice in _NOT_HONOURED.items():
        item, is_named, _ = problem.partition(_UNKNOWN.format(field))
        if is_named:
            return Problem(f"{item}{field} cannot be honoured; {advice}", "unsupported")
    return problem


def _not_honoured(document: Document) -> Iterator[str]:
    vehicles = document.vehicles
    for field in ("profile", "speed_factor"):
        if len({getattr(vehicle, field) for vehicle in vehicles}) > 1:
            yield f"vehicles: a {field} that differs cannot be honoured; all drive the same roads"
    priorities = {job.priority for job in document.jobs} | {s.priority for s in document.shipments}
    if len(priorities) > 1:
        yield "a priority that differs cannot be honoured; all tasks count the same"
    for index, vehicle in enumerate(vehicles):
        if vehicle.start is None and vehicle.start_index is None:
            yield f"vehicles[{index}]: a route without a start cannot be honoured"
        if vehicle.costs and vehicle.costs.per_task_hour:
            yield f"vehicles[{index}]: per_task_hour cannot be honoured"
        if any(len(rest.time_windows) != 1 for rest in vehicle.breaks):
            yield f"vehicles[{index}]: breaks can be honoured only with one of time_windows each"
