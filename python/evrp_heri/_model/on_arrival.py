"""What a site would pay if nobody timed its charges at the depot.

The routes and each charge's energy and charger are the plan's. A vehicle is plugged in as soon as
it is home, the charger is open and a plug is free, and draws all that it can. The site's limit
holds, as the plan must keep it too: where power is short, whoever leaves first is served first.
"""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from evrp_heri._model.bills import Bill
from evrp_heri._model.fleet import vehicle_numbers
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import windows_of
from evrp_heri._model.plan import Plan
from evrp_heri._model.power import Charge, Draw, as_steps, metered_steps, most_kw, value_at
from evrp_heri._model.vehicles import VehicleType, battery_of

_ROUNDING = 2e-6
# Less than this does not show in a report.
_LEAST_KWH = 0.05


@dataclass(frozen=True)
class OnArrival:
    """`late` charges would lack `short_kwh` when their vehicles leave.

    `cost` has that energy at the plan's own mean price, so that it tilts the `saving` neither way.
    """

    bill: Bill
    late: int
    short_kwh: float
    cost: float
    saving: float

    @property
    def cost_differs(self) -> bool:
        return abs(self.saving) >= 0.005


@dataclass(eq=False)
class _Parked:
    """`targets` are the levels still to reach: each at which its power changes, and the last."""

    charge: Charge
    vehicle: VehicleType
    home_min: float
    level: float
    targets: list[float]
    flows_from: float = math.inf

    @property
    def lacks(self) -> float:
        return self.targets[-1] - self.level if self.targets else 0.0


def on_arrival(instance: Instance, plan: Plan, bill: Bill) -> OnArrival | None:
    """For a legal plan's bill. `None` if none of its charges is at a depot."""
    parked = _parked(instance, plan, bill.charges)
    fleet = sorted(parked, key=lambda van: (van.home_min, van.charge.start_min))
    if not fleet:
        return None
    # Vehicles that drive to one of the site's chargers stay as they are planned.
    others = [charge for charge in bill.charges if not charge.is_at_depot]
    draws = [*(draw for charge in others for draw in charge.draws), *_drawn(bill, fleet, others)]
    untimed = replace(bill, draws=draws)
    cost = untimed.cost + (bill.kwh - untimed.kwh) * bill.energy_cost / (bill.kwh or 1.0)
    short = [van.lacks for van in fleet if van.lacks >= _LEAST_KWH]
    return OnArrival(untimed, len(short), sum(short), cost, cost - bill.cost)


def _parked(instance: Instance, plan: Plan, charges: Sequence[Charge]) -> Iterator[_Parked]:
    types = {kind.id: kind for kind in instance.vehicle_types}
    numbers = vehicle_numbers(instance, plan)
    returns: dict[int, list[float]] = {}
    for number, route in zip(numbers, plan.routes, strict=True):
        returns.setdefault(number, []).extend(stop.start_min for stop in route.stops[-1:])
    for charge in (each for each in charges if each.is_at_depot and each.draws):
        route = plan.routes[charge.route]
        vehicle, stop = types[route.vehicle_type], route.stops[charge.stop]
        earlier = (m for m in returns[numbers[charge.route]] if m <= charge.start_min + _ROUNDING)
        home = stop.start_min if charge.stop else max(earlier, default=0.0)
        full = stop.departure_kwh or 0.0
        level = full - (stop.added_kwh or 0.0)
        curves = (*as_steps(charge.charger.power_kw), *as_steps(vehicle.max_charge_kw))
        knees = {share * battery_of(vehicle) for share, _ in curves}
        targets = [*sorted(kwh for kwh in knees if level < kwh < full), full]
        yield _Parked(charge, vehicle, home, level, targets)


def _drawn(bill: Bill, fleet: Sequence[_Parked], others: Sequence[Charge]) -> Iterator[Draw]:
    """From one moment at which anything changes to the next. It raises the fleet's levels."""
    site = bill.site
    taken = ((-math.inf, 0.0), *metered_steps(draw for each in others for draw in each.draws))
    hours = {name: windows_of(charger) for name, charger in bill.chargers.items()}
    held = {name: list(charger.busy) for name, charger in bill.chargers.items()}
    for charge in others:
        held[charge.charger.id].append((charge.start_min, charge.end_min))
    marks = {since for since, _ in (*as_steps(site.site_kw), *as_steps(site.site_load_kw), *taken)}
    marks |= {m for spans in (*hours.values(), *held.values()) for span in spans for m in span}
    marks |= {m for van in fleet for m in (van.home_min, van.charge.leave_min)}
    moments = [*sorted(marks), math.inf]

    def plug_in(here: Sequence[_Parked], now: float) -> None:
        in_use = Counter(van.charge.charger.id for van in here if van.flows_from < math.inf)
        in_use.update(name for name, spans in held.items() for a, b in spans if a <= now < b)
        for van in (each for each in here if each.flows_from == math.inf):
            charger = van.charge.charger
            is_free = charger.capacity is None or in_use[charger.id] < charger.capacity
            if is_free and any(a <= now <= b + _ROUNDING for a, b in hours[charger.id]):
                van.flows_from = now + charger.setup_min
                in_use[charger.id] += 1

    now, left = fleet[0].home_min, list(fleet)
    while left := [van for van in left if van.targets and now < van.charge.leave_min]:
        plug_in(here := [van for van in left if van.home_min <= now], now)
        room = value_at(site.site_kw, now) - value_at(site.site_load_kw, now) - value_at(taken, now)
        powers = dict(_shared([van for van in here if van.flows_from <= now], room))
        due = {van: now + 60 * (van.targets[0] - van.level) / kw for van, kw in powers.items()}
        setups = (van.flows_from for van in here if van.flows_from > now)
        until = min([moments[bisect_right(moments, now)], *due.values(), *setups])
        for van, kw in powers.items():
            is_reached = due[van] <= until
            van.level = van.targets.pop(0) if is_reached else van.level + kw * (until - now) / 60
            yield Draw(van.charge.charger.id, now, until, kw, kw / van.charge.charger.efficiency)
        now = until


def _shared(plugged: Sequence[_Parked], room_kw: float) -> Iterator[tuple[_Parked, float]]:
    """Each that gets any of the room at the meter, with its kW at the battery."""
    for van in sorted(plugged, key=lambda each: each.charge.leave_min):
        if room_kw <= _ROUNDING:
            return
        charger = van.charge.charger
        most = most_kw(charger, van.vehicle, (van.level + van.targets[0]) / 2)
        if (kw := min(most, room_kw * charger.efficiency)) >= min(charger.min_kw, most):
            room_kw -= kw / charger.efficiency
            yield van, kw
