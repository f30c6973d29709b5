"""One run of a study."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from evrp_heri._model.bills import bills_of
from evrp_heri._model.bound import Bound
from evrp_heri._model.fleet import vehicle_numbers
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Costs, Plan
from evrp_heri._model.power import charges_of
from evrp_heri._model.queueing import queue_minutes
from evrp_heri.study._job import Found

Setting = Mapping[str, str | float]


@dataclass(frozen=True, kw_only=True)
class Row:
    """One instance under one setting, method and seed. A failed run has `None` for each figure.

    Attributes:
        instance: Its name, which no other instance of the table has.
        setting: What the study varies, such as `{"plugs": 2}`.
        method: The method of the search.
        seed: The seed of the search.
        cost: The plan's cost.
        costs: That cost by part.
        status: The cost of an `"incomplete"` plan lacks the customers that it leaves out.
        missing: How many required customers are left out.
        vehicles: How many vehicles drive.
        distance_km: The length of all routes.
        charges: How many charges the plan has, at stations and depots.
        swaps: How many swaps it has.
        wait_min: The plan's waiting at stations.
        queue_min: The queueing for plugs and bays if no vehicle left late to avoid it.
        seconds: The time of this row's searches.
        is_resumed: Whether they were all read from `out`.
        bound: The lower bound on the cost, from `method="mip"`.
        error: Why the run failed.
        plan: The plan that it found.
        unserved: The ids of the required customers that are left out.
        drained_kwh: What the batteries hold less at the end of the day than at its start.
        drained_cost: Of putting that back. It is no part of `cost`.
        shortfall_kwh: The part of it that the depots' chargers have no room for.
        yearly_cost: Of what the variant buys.
        is_borrowed: Whether the plan is that of another seed, which served more customers.
        energy_kwh: What the batteries take, by charges and swaps.
        peak_kw: The highest draw of any of the fleet's own sites while a vehicle charges there.
        days: The working days that the instance holds, which is 1 without `shifts`.
    """

    instance: str
    setting: Setting
    method: str
    seed: int
    status: Literal["complete", "incomplete", "failed"]
    cost: float | None = None
    costs: Costs | None = None
    missing: int | None = None
    vehicles: int | None = None
    distance_km: float | None = None
    charges: int | None = None
    swaps: int | None = None
    wait_min: float | None = None
    queue_min: float | None = None
    seconds: float | None = None
    bound: Bound | None = None
    error: str | None = None
    is_resumed: bool = False
    plan: Plan | None = field(default=None, repr=False)
    unserved: tuple[str, ...] = ()
    drained_kwh: float | None = None
    drained_cost: float | None = None
    shortfall_kwh: float | None = None
    yearly_cost: float = 0.0
    is_borrowed: bool = False
    energy_kwh: float | None = None
    peak_kw: float | None = None
    days: int = 1

    @property
    def total(self) -> float | None:
        """`cost` and `drained_cost`."""
        return None if self.cost is None else self.cost + (self.drained_cost or 0.0)


def figures(instance: Instance, outcome: Found) -> dict[str, Any]:
    """The fields of a row that come from its search."""
    required = {customer.id for customer in instance.customers if customer.skip_penalty is None}
    routes = outcome.plan.routes
    halts = [stop for route in routes for stop in route.stops if stop.kind in ("charge", "swap")]
    bills = bills_of(instance, charges_of(instance, outcome.plan))
    return vars(outcome) | {
        "status": "incomplete" if outcome.missing else "complete",
        "unserved": tuple(entry.id for entry in outcome.plan.unserved if entry.id in required),
        "costs": outcome.plan.costs,
        "vehicles": len(set(vehicle_numbers(instance, outcome.plan))),
        "energy_kwh": outcome.plan.energy_kwh or 0.0,
        "peak_kw": max((bill.peak_kw for bill in bills), default=0.0),
        "distance_km": math.fsum(route.distance_km or 0 for route in routes),
        "charges": sum(stop.added_kwh is not None for route in routes for stop in route.stops),
        "swaps": sum(stop.kind == "swap" for stop in halts),
        "wait_min": math.fsum(stop.wait_min or 0 for stop in halts),
        "queue_min": queue_minutes(instance, outcome.plan),
    }


def record(row: Row) -> dict[str, Any]:
    """A row as the cells of a table. Released columns keep their places."""
    parts = asdict(row.costs) if row.costs else dict.fromkeys(Costs.__match_args__)
    peaks, lateness = parts.pop("peaks"), parts.pop("lateness")
    counted = ("vehicles", "distance_km", "charges", "swaps", "wait_min", "queue_min", "seconds")
    priced = ("drained_kwh", "shortfall_kwh", "drained_cost", "total", "yearly_cost")
    return {
        "instance": row.instance,
        **{name: worded(value) for name, value in row.setting.items()},
        **{name: getattr(row, name) for name in ("method", "seed", "status", "missing", "cost")},
        **{f"cost_{part}": cost for part, cost in parts.items()},
        **{name: getattr(row, name) for name in counted},
        "lower_bound": row.bound and row.bound.lower_bound,
        "bound_condition": row.bound and row.bound.condition,
        "error": row.error,
        **{name: getattr(row, name) for name in priced},
        "is_borrowed": row.is_borrowed,
        "unserved": ", ".join(row.unserved),
        "cost_peaks": peaks,
        **{name: getattr(row, name) for name in ("energy_kwh", "peak_kw", "days")},
        "cost_lateness": lateness,
    }


def label(setting: Setting) -> str:
    return " ".join(str(worded(value)) for value in setting.values())


def worded(value: str | float) -> str | float:
    return "unlimited" if value == math.inf else value
