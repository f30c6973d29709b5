"""Overtime and guaranteed hours, as the steps of `cost_per_hour` and a part of `fixed_cost`."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from evrp_heri._errors import warn
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tables.cells import few
from evrp_heri.formats._tables.vehicle_cells import Multiple

TERMS = ("guaranteed_min", "overtime_after_min", "overtime_per_hour")
# A plan tells overtime by a paid step before it, so that one is never left empty.
_LEAST_STEP_MIN = 1e-3


def work_out_wages(vehicles: Iterable[dict[str, Any]]) -> None:
    """In place. Terms that lack their other half are warned of, and change nothing."""
    ignored = defaultdict(list)
    for vehicle in vehicles:
        if cause := _with_steps(vehicle, *(vehicle.pop(name, None) for name in TERMS)):
            ignored[cause].append(shown(vehicle.get("id")))
    for cause, names in ignored.items():
        warn(f"{few(names, 5)}: {cause}")


def _with_steps(vehicle: dict[str, Any], paid: Any, after: Any, extra: Any) -> str:
    """Returns what is ignored, and why."""
    rate, fixed = vehicle.get("cost_per_hour", 0), vehicle.get("fixed_cost") or 0
    if not (paid or after or extra) or not rules.is_number(fixed):
        return ""
    if not rules.is_number(rate) or not 0 < rate < rules.UNLIMITED:
        return "overtime and guaranteed hours are ignored, as cost_per_hour is no single rate"
    paid, cause = paid or 0, ""
    extra = extra * rate if isinstance(extra, Multiple) else extra
    steps = {0: 0, paid: rate}
    if bool(after) != bool(extra):
        cause = "overtime is ignored, as it needs both overtime_after_min and overtime_per_hour"
    elif extra and extra <= rate:
        cause = "overtime is ignored, as its rate is not above cost_per_hour; write it in full"
    elif extra and after < rules.UNLIMITED:
        after = max(after, paid)
        steps = {0: 0, min(paid, after - _LEAST_STEP_MIN): rate, after: extra}
    vehicle["cost_per_hour"] = list(steps.items()) if len(steps) > 1 else rate
    vehicle["fixed_cost"] = fixed + rate * paid / 60
    return cause
