"""A checked plan in a few lines of text."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from evrp_heri._model.plan import Costs, Plan
from evrp_heri._model.vehicles import VehicleType, runs_on_fuel
from evrp_heri._validation import shown

_MOST_REASONS = 10


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(items: Sequence[Any]) -> str:
    """The id of the first item, and how many others there are."""
    return shown(items[0].id) + (f" and {len(items) - 1:,} more" if len(items) > 1 else "")


def plan_lines(
    vehicles: Sequence[VehicleType], plan: Plan, missing: Sequence[str], *more: str
) -> Iterator[str]:
    stops = [stop for route in plan.routes for stop in route.stops]
    visits = Counter(stop.kind for stop in stops)
    fleet = Counter(route.vehicle_type for route in plan.routes)
    km = sum(route.distance_km or 0 for route in plan.routes)
    kwh = sum(stop.added_kwh or 0 for stop in stops)
    queueing = sum(stop.wait_min or 0 for stop in stops if stop.kind in ("charge", "swap"))
    early = sum(stop.wait_min or 0 for stop in stops if stop.kind == "customer")

    yield f"Cost        {plan.cost:,.2f}"
    for part, cost in asdict(plan.costs or Costs()).items():
        if cost:
            yield f"  {part.replace('_', ' '):<15}{cost:>14,.2f}"
    served = visits["customer"]
    yield f"Customers   {served:,} of {served + len(plan.unserved):,} served"
    types = ", ".join(
        f"{used} {name}" if max(fleet.values()) > 1 else name for name, used in fleet.items()
    )
    yield f"Vehicles    {len(plan.routes):,}" + (f" ({types})" if len(fleet) > 1 else "")
    share = plan.electric_share or 0
    is_mixed = 0 < share < 1 or any(map(runs_on_fuel, vehicles))
    yield f"Distance    {km:,.1f} km" + (f", {100 * share:.1f} % electric" if is_mixed else "")
    at_depots = [stop.added_kwh or 0 for stop in stops if stop.charge_start_min is not None]
    part = f", {len(at_depots):,} of them at depots ({sum(at_depots):,.1f} kWh)"
    charges = visits["charge"] + len(at_depots)
    yield f"Charges     {charges:,} ({kwh:,.1f} kWh){part if at_depots else ''}"
    if visits["swap"]:
        yield f"Swaps       {visits['swap']:,} ({plan.swapped_kwh:,.1f} kWh)"
        yield f"Energy      {plan.energy_kwh:,.1f} kWh charged and swapped"
    else:
        yield "Swaps       0"
    if reloads := sum(s.kind == "depot" for route in plan.routes for s in route.stops[1:-1]):
        yield f"Reloads     {reloads:,}"
    if breaks := sum(start is not None for route in plan.routes for start in route.breaks):
        yield f"Breaks      {breaks:,}"
    yield f"Waiting     {queueing:,.1f} min at stations, {early:,.1f} min at customers"
    yield from more

    if missing:
        yield f"Incomplete: {count(len(missing), 'required customer')} not served"
        required = set(missing)
        left_out = [unserved for unserved in plan.unserved if unserved.id in required]
        yield from (f"  {shown(u.id)}: {u.reason}" for u in left_out[:_MOST_REASONS])
        if len(left_out) > _MOST_REASONS:
            yield f"  and {len(left_out) - _MOST_REASONS:,} more, listed in the plan"
