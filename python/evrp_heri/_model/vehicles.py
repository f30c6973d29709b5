"""The fleet."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from evrp_heri._validation import rules


@dataclass(frozen=True, slots=True)
class VehicleType:
    """Identical vehicles, each of which drives at most one route.

    `None` means the first depot, any number of vehicles, or a full battery at the start.
    """

    id: rules.Id
    _: KW_ONLY
    depot: Annotated[str | None, rules.optional(rules.ID)] = None
    count: rules.Count = None
    load_capacity: rules.Limit = math.inf
    battery_kwh: rules.Amount
    consumption_kwh_per_km: rules.Amount
    initial_kwh: rules.OptionalAmount = None
    reserve_kwh: rules.Amount = 0.0
    max_charge_kw: rules.PowerLimit = math.inf
    can_swap: rules.Flag = True
    fixed_cost: rules.Amount = 0.0
    cost_per_km: rules.Amount = 1.0
    cost_per_hour: rules.Amount = 0.0
    shift: rules.Window = rules.ANY_TIME
    max_duration_min: rules.Limit = math.inf
