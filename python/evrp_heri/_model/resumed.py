"""What the rest of a day remembers of its past. None of it bears on which plans are legal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from evrp_heri._model.places import Depot
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._validation import record, rules

_MOST = rules.LARGEST_AMOUNT


@dataclass(frozen=True, slots=True, kw_only=True)
class Tracked:
    """One vehicle that has set to work or has reported.

    Attributes:
        id: That of its own vehicle type, for as long as it has one.
        of: The type in `fleet` to which it belongs.
        level_kwh: Its last known level, which it has at its `start_at` or `back_min`.
        kwh_per_min: What it uses until then.
        due_min: The minute past which it works overtime.
        problem: Why it goes no further.
    """

    id: rules.Id
    of: rules.Id
    level_kwh: rules.OptionalAmount = None
    kwh_per_min: Annotated[float, rules.number(-_MOST, _MOST)] = 0.0
    due_min: Annotated[float | None, rules.optional(rules.number(0, rules.LARGEST_TIME))] = None
    problem: rules.Text = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Resumed:
    """What later calls and reports need to know of a day's past. It bears on no rule.

    Attributes:
        at_min: The present moment, up to which the day is fixed.
        fleet: The vehicle types as they were first given.
        vehicles: Each vehicle that has set to work or has reported.
        served: The customers that are done.
        collected: The customers whose `demand` came from another customer, so that no depot has it.
    """

    at_min: rules.Minutes
    fleet: Annotated[Sequence[VehicleType], rules.items(record(VehicleType), least=1)]
    vehicles: Annotated[Sequence[Tracked], rules.items(record(Tracked))] = ()
    served: rules.Ids = ()
    collected: rules.Ids = ()


def stand_ins(depots: Sequence[Depot], vehicles: Sequence[VehicleType]) -> set[str]:
    """The depots that only say where a vehicle under way is."""
    used = {name for v in vehicles for name in (v.depot, v.end_depot, *v.reload_depots)}
    starts = {vehicle.start_at for vehicle in vehicles} - used
    return {depot.id for depot in depots[1:] if depot.id in starts}
