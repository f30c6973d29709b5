"""A checked plan in a few lines of text."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from evrp_heri._model.bills import bills_of
from evrp_heri._model.cables import moved_cables
from evrp_heri._model.calendar import Clocks, clocks_of, duration, overrun, working_days
from evrp_heri._model.fleet import vehicle_numbers
from evrp_heri._model.instance import Instance
from evrp_heri._model.on_arrival import on_arrival
from evrp_heri._model.plan import Costs, Plan, day_min
from evrp_heri._model.power import charges_of
from evrp_heri._model.summary import count
from evrp_heri._model.vehicles import runs_on_fuel
from evrp_heri._validation import shown

_MOST_LINES = 10


def plan_lines(instance: Instance, plan: Plan, missing: Sequence[str], *more: str) -> Iterator[str]:
    """The plan is legal."""
    clocks = clocks_of(instance, plan)
    stops = [stop for route in plan.routes for stop in route.stops]
    visits = Counter(stop.kind for stop in stops)
    drivers = dict(zip(vehicle_numbers(instance, plan), plan.routes, strict=True))
    fleet = Counter(route.vehicle_type for route in drivers.values())
    km = sum(route.distance_km or 0 for route in plan.routes)
    kwh = sum(stop.added_kwh or 0 for stop in stops)
    queueing = sum(stop.wait_min or 0 for stop in stops if stop.kind in ("charge", "swap"))
    early = sum(stop.wait_min or 0 for stop in stops if stop.kind == "customer")

    yield f"Cost        {plan.cost:,.2f}"
    for part, cost in asdict(plan.costs or Costs()).items():
        if cost:
            name = "demand charge" if part == "peaks" else part.replace("_", " ")
            yield f"  {name:<15}{cost:>14,.2f}"
    served = visits["customer"]
    yield f"Customers   {served:,} of {served + len(plan.unserved):,} served"
    types = ", ".join(
        f"{used} {name}" if max(fleet.values()) > 1 else name for name, used in fleet.items()
    )
    routes = f", on {count(len(plan.routes), 'route')}" * (len(plan.routes) > len(drivers))
    yield f"Vehicles    {len(drivers):,}" + f" ({types})" * (len(fleet) > 1) + routes
    yield from _day_lines(instance, plan, clocks)
    share = plan.electric_share or 0
    is_mixed = 0 < share < 1 or any(map(runs_on_fuel, instance.vehicle_types))
    yield f"Distance    {km:,.1f} km" + (f", {100 * share:.1f} % electric" if is_mixed else "")
    at_depots = [stop.added_kwh or 0 for stop in stops if stop.charge_start_min is not None]
    part = f", {len(at_depots):,} of them at depots ({sum(at_depots):,.1f} kWh)"
    charges = visits["charge"] + len(at_depots)
    yield f"Charges     {charges:,} ({kwh:,.1f} kWh){part if at_depots else ''}"
    yield from _yard_lines(instance, plan, clocks)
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
    yield from _hour_lines(instance, plan, clocks)
    yield from more

    if missing:
        yield f"Incomplete: {count(len(missing), 'required customer')} not served"
        required = set(missing)
        left_out = [unserved for unserved in plan.unserved if unserved.id in required]
        yield from _first_few([f"{shown(u.id)}: {clocks.reason(u)}" for u in left_out])


def _first_few(lines: Sequence[str]) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[:_MOST_LINES])
    if len(lines) > _MOST_LINES:
        yield f"  and {len(lines) - _MOST_LINES:,} more, listed in the plan"


def _hour_lines(instance: Instance, plan: Plan, clocks: Clocks) -> Iterator[str]:
    if len(days := sorted(map(day_min, plan.routes))) > 1:
        ends = f"shortest day {duration(days[0])}, longest {duration(days[-1])}"
        yield f"Hours       {ends}, without waiting"
    late, longer = [], []
    drivers = vehicle_numbers(instance, plan), working_days(instance, plan)
    for number, day, route in zip(*drivers, plan.routes, strict=True):
        late += [
            (stop.late_min, f"{shown(stop.id)}, at {clocks.time(stop.start_min)}")
            for stop in route.stops
            if stop.late_min
        ]
        if route.overtime_min:
            when = f", {clocks.day(day)}" * (clocks.today is None)
            longer.append((route.overtime_min, f"vehicle {number} ({route.vehicle_type}){when}"))
    for name, noun, found in (("Late", "customer", late), ("Overtime", "route", longer)):
        if found:
            total = overrun(sum(minutes for minutes, _ in found))
            yield f"{name:<12}{count(len(found), noun)}, {total} in all"
            found.sort(key=lambda each: -each[0])
            yield from _first_few([f"{who}: {overrun(minutes)}" for minutes, who in found])


def _day_lines(instance: Instance, plan: Plan, clocks: Clocks) -> Iterator[str]:
    days = defaultdict(list)
    numbers = vehicle_numbers(instance, plan)
    for day, number, route in zip(working_days(instance, plan), numbers, plan.routes, strict=True):
        days[day].append((number, route))
    if len(days) == 1 and (clocks.midnight or clocks.today is None):
        yield f"Day         {clocks.day(min(days))}"
    if len(days) > 1:
        yield f"Days        {len(days):,}, from {clocks.day(min(days))} to {clocks.day(max(days))}"
        for day, driven in sorted(days.items())[:_MOST_LINES]:
            vehicles = count(len({number for number, _ in driven}), "vehicle")
            served = sum(stop.kind == "customer" for _, route in driven for stop in route.stops)
            km = sum(route.distance_km or 0 for _, route in driven)
            yield f"  {clocks.day(day):<12}{vehicles}, {count(served, 'customer')}, {km:,.1f} km"
        if len(days) > _MOST_LINES:
            yield f"  and {len(days) - _MOST_LINES:,} more"


def _yard_lines(instance: Instance, plan: Plan, clocks: Clocks) -> Iterator[str]:
    charges = charges_of(instance, plan)
    for bill in list(bills_of(instance, charges))[:_MOST_LINES]:
        drawn = f"{bill.kwh:,.1f} kWh at the meter, peak {bill.peak_kw:,.1f} kW"
        yield f"Site        {shown(bill.site.id)}: {drawn}"
        if (untimed := on_arrival(instance, plan, bill)) and untimed.cost_differs:
            change = f"{abs(untimed.saving):,.2f} {'less' if untimed.saving > 0 else 'more'}"
            yield f"  costs {bill.cost:,.2f}, which is {change} than charging on arrival"
    if moves := moved_cables(charges):
        first = f"{'the first ' * (len(moves) > 1)}at {clocks.time(moves[0].to.start_min)}"
        yield f"Cables      {len(moves):,} to move from a parked vehicle, {first}"
