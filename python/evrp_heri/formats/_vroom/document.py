"""VROOM's input as records, without the fields that cannot be honoured."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from evrp_heri._errors import InputError, Problem, collecting, inform, warn
from evrp_heri._validation import record, rules, shown, validate
from evrp_heri.formats._vroom.keys import meant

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
_Priority = Annotated[int, rules.whole(0, rules.MOST_PRIORITY)]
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
    """`amount` is the former name of `delivery`, and does not count beside that or `pickup`."""

    amount: _Figures = ()
    delivery: _Figures = ()
    pickup: _Figures = ()
    skills: _Skills = ()
    priority: _Priority = 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Shipment:
    pickup: Annotated[Task, record(Task)]
    delivery: Annotated[Task, record(Task)]
    amount: _Figures = ()
    skills: _Skills = ()
    priority: _Priority = 0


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
    max_distance: _Whole = None
    max_travel_time: Annotated[float | None, rules.optional(rules.number(0, 1e20))] = None


@dataclass(frozen=True, kw_only=True)
class Document:
    vehicles: Annotated[Sequence[Vehicle], rules.items(record(Vehicle), least=1)]
    jobs: Annotated[Sequence[Job], rules.items(record(Job))] = ()
    shipments: Annotated[Sequence[Shipment], rules.items(record(Shipment))] = ()

    @property
    def tasks(self) -> list[Task]:
        return [*self.jobs, *(task for s in self.shipments for task in (s.pickup, s.delivery))]

    @property
    def locations(self) -> list[tuple[float, float]]:
        ends = (end for vehicle in self.vehicles for end in (vehicle.start, vehicle.end))
        return list(filter(None, (*ends, *(task.location for task in self.tasks))))


_PARTS: dict[type, dict[str, type]] = {
    Document: {"vehicles": Vehicle, "jobs": Job, "shipments": Shipment},
    Shipment: {"pickup": Task, "delivery": Task},
    Vehicle: {"costs": Costs, "breaks": Break},
}
_READ_ELSEWHERE = ("matrices", "matrix", "options")
# Rules that VROOM passes over when they stand on the wrong kind of object.
_RULES = {*Job.__annotations__, "capacity", "service", "setup", "time_window", "time_windows"}
NO_LIMIT = 1e9
_PER_TYPE = dict.fromkeys(
    ("setup_per_type", "service_per_type"), "a task takes every vehicle the same time"
)
_NOT_HONOURED: dict[type, dict[str, str]] = {
    Vehicle: {"steps": "start from a plan with --initial"},
    Break: {"max_load": "a break is taken whatever is on board"},
    Job: _PER_TYPE,
    Task: _PER_TYPE,
}
# By the kind of object and the key: where it first stands, and the key that was meant.
_Strays = dict[tuple[type, Any], tuple[str, str | None]]


def document_from(data: Mapping[str, Any], name: str) -> Document:
    strays: _Strays = {}
    known, faults = _known(data, Document, "", strays), list[str]()
    for (cls, key), (where, real) in strays.items():
        if advice := _NOT_HONOURED.get(cls, {}).get(key):
            faults.append(Problem(f"{where}{key} cannot be honoured; {advice}", "unsupported"))
        elif real:
            fault = f"{where}unknown field {shown(key)}; did you mean {shown(real)}?"
            faults.append(Problem(fault, "unknown-field"))
        else:
            tell = warn if key in _RULES else inform
            tell(f"{name}: {where}{shown(key)} is ignored there, as in VROOM")
    with collecting(faults):
        document = Document(**validate(Document, known))
        faults += (Problem(fault, "unsupported") for fault in _not_honoured(document))
    if faults:
        raise InputError(*faults)
    return document


def _known(data: Any, cls: type, path: str, strays: _Strays) -> Any:
    """The data without the keys that the records lack."""
    if isinstance(data, (list, tuple)) and not path.endswith("]"):
        return [_known(item, cls, f"{path}[{index}]", strays) for index, item in enumerate(data)]
    if not isinstance(data, Mapping):
        return data
    own, parts, known = vars(cls)["__dataclass_fields__"], _PARTS.get(cls, {}), {}
    elsewhere = _READ_ELSEWHERE if cls is Document else ()
    for key, value in data.items():
        if key in parts:
            known[key] = _known(value, parts[key], f"{path}.{key}".lstrip("."), strays)
        elif key in own:
            known[key] = value
        elif key not in elsewhere and not _says_nothing(key, value):
            real = meant(key, (*own, *elsewhere, *_NOT_HONOURED.get(cls, ())), data)
            if (cls, key) not in strays or (real and not strays[cls, key][1]):
                strays[cls, key] = path and f"{path}: ", real
    if cls is Job and data.keys() & {"delivery", "pickup"}:
        known.pop("amount", None)
    return known


def _says_nothing(key: object, value: Any) -> bool:
    if key == "steps" and isinstance(value, list):
        return all(isinstance(s, Mapping) and s.get("type") in ("start", "end") for s in value)
    return value is None or (isinstance(value, (list, dict)) and not value)


def _not_honoured(document: Document) -> Iterator[str]:
    for index, vehicle in enumerate(document.vehicles):
        if vehicle.start is None and vehicle.start_index is None:
            yield f"vehicles[{index}]: a route without a start cannot be honoured"
        if vehicle.costs and vehicle.costs.per_task_hour:
            yield f"vehicles[{index}]: per_task_hour cannot be honoured"
        if any(len(rest.time_windows) != 1 for rest in vehicle.breaks):
            yield f"vehicles[{index}]: breaks can be honoured only with one of time_windows each"
