"""VROOM's input as records, and which of its fields cannot be honoured."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from evrp_heri._errors import InputError, Problem, collecting, inform, warn
from evrp_heri._validation import record, rules, shown, validate
from evrp_heri._validation.labels import Frozen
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
_ByType = Annotated[Mapping[str, float], rules.named(_FIGURE, "type", rules.MOST_VEHICLE_TYPES)]
_FOR_NONE: Mapping[str, float] = Frozen({})


@dataclass(frozen=True, slots=True, kw_only=True)
class Task:
    id: Annotated[int, _WHOLE]
    description: rules.Text = ""
    location: _Pair = None
    location_index: _Whole = None
    setup: _Figure = 0
    service: _Figure = 0
    setup_per_type: _ByType = _FOR_NONE
    service_per_type: _ByType = _FOR_NONE
    time_windows: _Pairs = ()

    def times(self, kind: str) -> tuple[float, float]:
        """Its setup and its service, for a vehicle of that type."""
        setup = self.setup_per_type.get(kind, self.setup)
        return setup, self.service_per_type.get(kind, self.service)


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
class Step:
    type: Annotated[str, rules.one_of("start", "job", "pickup", "delivery", "break", "end")]
    id: _Whole = None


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
    steps: Annotated[Sequence[Step], rules.items(record(Step))] = ()

    @property
    def has_start(self) -> bool:
        return self.start is not None or self.start_index is not None

    @property
    def has_end(self) -> bool:
        return self.end is not None or self.end_index is not None

    @property
    def calls(self) -> list[str]:
        """The customers among its steps."""
        tasks = (step for step in self.steps if step.type in ("job", "pickup", "delivery"))
        return [name_of(step.type, step.id) for step in tasks]


def name_of(role: str, number: int | None) -> str:
    """The id of a task's customer."""
    return str(number) if role == "job" else f"{role} {number}"


@dataclass(frozen=True, kw_only=True)
class Document:
    vehicles: Annotated[Sequence[Vehicle], rules.items(record(Vehicle), least=1)]
    jobs: Annotated[Sequence[Job], rules.items(record(Job))] = ()
    shipments: Annotated[Sequence[Shipment], rules.items(record(Shipment))] = ()

    @property
    def tasks(self) -> list[Task]:
        return [*self.jobs, *(task for s in self.shipments for task in (s.pickup, s.delivery))]

    @property
    def roles(self) -> list[str]:
        """Of each of the tasks."""
        return ["job"] * len(self.jobs) + ["pickup", "delivery"] * len(self.shipments)

    @property
    def locations(self) -> list[tuple[float, float]]:
        ends = (end for vehicle in self.vehicles for end in (vehicle.start, vehicle.end))
        return list(filter(None, (*ends, *(task.location for task in self.tasks))))


_PARTS: dict[type, dict[str, type]] = {
    Document: {"vehicles": Vehicle, "jobs": Job, "shipments": Shipment},
    Shipment: {"pickup": Task, "delivery": Task},
    Vehicle: {"costs": Costs, "breaks": Break, "steps": Step},
}
# The one key that is not VROOM's.
OWN_KEY = "evrp_heri"
_READ_ELSEWHERE = ("matrices", "matrix", "options", OWN_KEY)
# Rules that VROOM passes over when they stand on the wrong kind of object.
_RULES = {*Job.__annotations__, "capacity", "service", "setup", "time_window", "time_windows"}
NO_LIMIT = 1e9
_NOT_HONOURED: dict[type, dict[str, str]] = {
    Break: {"max_load": "a break is taken whatever is on board"},
}
ONLY_AS_VROOM = "cannot be honoured in an instance; use solve --vroom-out, or the server"
# By the kind of object and the key: where it first stands, and the key that was meant.
_Strays = dict[tuple[type, Any], tuple[str, str | None]]


def document_from(data: Mapping[str, Any], name: str, *, as_vroom: bool) -> Document:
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
        faults += _vehicle_faults(document)
        beyond = () if as_vroom else _beyond_an_instance(document)
        faults += (Problem(f"{field} {ONLY_AS_VROOM}", "unsupported") for field in beyond)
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
        if value is None:
            continue
        if key in parts:
            known[key] = _known(value, parts[key], f"{path}.{key}".lstrip("."), strays)
        elif key in own:
            known[key] = value
        elif key not in elsewhere and not (isinstance(value, (list, dict)) and not value):
            real = meant(key, (*own, *elsewhere, *_NOT_HONOURED.get(cls, ())), data)
            if (cls, key) not in strays or (real and not strays[cls, key][1]):
                strays[cls, key] = path and f"{path}: ", real
    if cls is Job and data.keys() & {"delivery", "pickup"}:
        known.pop("amount", None)
    return known


def _vehicle_faults(document: Document) -> Iterator[Problem]:
    for index, vehicle in enumerate(document.vehicles):
        if not (vehicle.has_start or vehicle.has_end):
            yield Problem(f"vehicles[{index}]: needs a start or an end", "missing-field")
        if any(rest.time_windows[1:] for rest in vehicle.breaks):
            fault = "a break with several time_windows cannot be honoured"
            yield Problem(f"vehicles[{index}]: {fault}", "unsupported")


def _beyond_an_instance(document: Document) -> Iterator[str]:
    for index, vehicle in enumerate(document.vehicles):
        uses = {
            "a route without a start": vehicle.has_end and not vehicle.has_start,
            "steps": vehicle.calls,
            "per_task_hour": vehicle.costs and vehicle.costs.per_task_hour,
            "a break without time_windows": not all(rest.time_windows for rest in vehicle.breaks),
        }
        yield from (f"vehicles[{index}]: {field}" for field, is_used in uses.items() if is_used)
    for field in ("setup_per_type", "service_per_type"):
        if any(getattr(task, field) for task in document.tasks):
            yield field
