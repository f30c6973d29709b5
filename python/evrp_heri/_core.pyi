from collections.abc import Sequence
from typing import Any, TypeAlias, TypedDict, final, type_check_only

__all__ = [
    "VERSION",
    "Catalogue",
    "Day",
    "Draft",
    "Minutes",
    "Model",
    "Pricer",
    "Refused",
    "Tables",
    "Undrivable",
    "Unsupported",
    "available_cores",
    "check",
    "margins",
    "plan_charging",
    "refills",
    "solve",
    "states_at",
    "stress",
    "without_idle_stops",
]

VERSION: str

class Unsupported(Exception): ...
class Undrivable(Exception): ...
class Refused(Exception): ...

@final
class Model:
    def __new__(cls, data: dict[str, Any]) -> Model: ...
    def rules(self) -> list[tuple[str, str]]: ...

@final
class Draft:
    def checked(self, model: Model) -> Checked: ...

@final
class Tables:
    def __new__(cls, rows: Sequence[int], km: Any, minutes: Any, energy_km: Any) -> Tables: ...
    def period(self, minutes: Any) -> Minutes: ...

@final
class Minutes: ...

@final
class Day:
    @property
    def cost(self) -> float: ...
    @property
    def unserved(self) -> list[int]: ...
    def __len__(self) -> int: ...
    def ids(self) -> list[int]: ...
    def has(self, customer: int) -> bool: ...
    def route_of(self, customer: int) -> int | None: ...
    def is_locked(self, route: int) -> bool: ...
    def with_lock(self, route: int, is_locked: bool) -> Day: ...
    def differences(self, later: Day) -> list[tuple[int | None, int | None, bool]]: ...

@final
class Catalogue:
    def __new__(cls, model: Model) -> Catalogue: ...
    def start(self, plan: dict[str, Any], ids: Sequence[int | None], repairs: bool) -> Day: ...
    def push(self, order: dict[str, Any]) -> None: ...
    def pop(self) -> None: ...
    def skills(self) -> list[str]: ...
    def add_skill(self, name: str, holders: Sequence[int]) -> None: ...
    def add_dimension(self) -> None: ...
    # Each way's day, its route as it was and as it is, and each stop's position and start.
    def ways(
        self,
        day: Day,
        customer: int,
        target: tuple[int | None, int | None, bool, int | None],
        limit: int,
        slot: tuple[int, tuple[float, float]] | None,
    ) -> list[tuple[Day, int | None, int, list[tuple[int, float]]]]: ...
    def without(self, day: Day, customer: int) -> Day: ...
    def with_the_unserved(self, day: Day, settings: dict[str, Any]) -> Day: ...
    # With the iterations and the history.
    def improved(
        self,
        day: Day,
        pinned: Sequence[int],
        move_cost: float,
        promised: Sequence[tuple[int, int]] | None,
        settings: dict[str, Any],
    ) -> tuple[Day, int, list[tuple[float, int, float, int, int]]]: ...
    def drafted(self, day: Day, draft: Draft) -> Day: ...
    def same_vehicle(self, day: Day, route: int) -> list[int]: ...
    def count_from_1(self) -> None: ...
    def route_name(self, route: int) -> str: ...
    def customers(self, day: Day) -> list[int]: ...
    def order_of(self, day: Day, customer: int) -> list[int]: ...
    # Its vehicle type, customers and cost.
    def route(self, day: Day, index: int) -> tuple[int, list[int], float]: ...
    def checked(self, day: Day, model: Model, seconds: float | None) -> Checked: ...

@final
class Pricer:
    def __new__(cls, model: Model, time_limit: float, threads: int) -> Pricer: ...
    def cancel(self) -> None: ...
    def must_stop(self) -> bool: ...
    def seconds_left(self) -> float: ...
    def can_ascend(self) -> bool: ...
    def ascend(
        self, duals: list[float], bounds: list[float], target: float, seconds: float
    ) -> tuple[list[float], list[float], bool]: ...
    def can_price(self) -> bool: ...
    def counting_bounds(self) -> list[float]: ...
    def price(
        self, question: dict[str, Any]
    ) -> tuple[float, float, list[tuple[float, list[int]]]]: ...

# A stop's position, the steps of its `max_kw`, `charge_start_min`, `charge_end_min` and `charger`.
_Charged: TypeAlias = tuple[
    int, list[tuple[float, float]] | None, float | None, float | None, str | None
]

@type_check_only
class Checked(TypedDict):
    # Vehicle type, the fields of each `Stop` up to `plug`, cargo, charges, km, cost, breaks,
    # `vehicle`, and the minutes of driving, of overtime and of each late stop by its position.
    # The cargo is the trip with `load`, `loaded` and `unloaded`, for an instance that needs them.
    routes: list[
        tuple[
            str,
            list[tuple[Any, ...]],
            list[tuple[int | None, list[list[float]]]],
            list[_Charged],
            float,
            float,
            tuple[float | None, ...],
            int | None,
            tuple[float, float, list[tuple[int, float]]],
        ]
    ]
    unserved: list[int]
    # The text and the code for each of `unserved`, if they are stated.
    reasons: list[tuple[str, str]] | None
    missing: tuple[str, ...]
    violations: list[tuple[str, int | None, int | None, int | None, float, str]]
    cost: float
    costs: tuple[float, ...]

@type_check_only
class Solved(Checked):
    iterations: int
    history: list[tuple[float, int, float, int, int]]
    # The index, the reason and its code of each given route that is left out.
    skipped: list[tuple[int, str, str]]
    # With a balance: dearer plans for the same customers, whose days are more even.
    more_even: list[Checked]

@type_check_only
class Stressed(TypedDict):
    # For each route: the days on which it is stranded, below its reserve, late and over its
    # shift, and the sum of its delays.
    routes: list[tuple[int, int, int, int, float]]
    # The days on which any route is.
    fleet: list[int]
    # Of each route's stops in the scenario as it is given.
    start_min: list[list[float]]
    # The same five figures over all routes of that day, with one more station closed.
    stations: list[tuple[int, tuple[int, int, int, int, float]]]

@type_check_only
class State(TypedDict):
    # The stop that a vehicle is at or bound for, and whether the work there has begun.
    stop: int
    has_begun: bool
    # What the rest of the drive there takes, and what it has charged there so far.
    ahead_kwh: float
    charged_kwh: float

def solve(
    model: Model,
    method: str,
    parameters: object | None,
    initial: dict[str, Any] | None,
    settings: dict[str, Any],
) -> Solved: ...
def plan_charging(
    model: Model,
    routes: Sequence[tuple[Sequence[int], int | None, Sequence[int]]],
    skips: bool,
    settings: dict[str, Any],
) -> Solved: ...
def check(model: Model, plan: dict[str, Any]) -> Checked: ...
def without_idle_stops(model: Model, plan: dict[str, Any]) -> Checked: ...
def stress(model: Model, plan: dict[str, Any], question: dict[str, Any]) -> Stressed: ...
def margins(model: Model, plan: dict[str, Any]) -> list[tuple[float, float]]: ...
def refills(
    model: Model, plan: dict[str, Any], consumption: float
) -> list[list[tuple[int, float]]]: ...
def states_at(model: Model, plan: dict[str, Any], minute: float) -> list[State | None]: ...
def available_cores() -> int: ...
