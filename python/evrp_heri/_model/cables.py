"""Where a plan needs someone to take a cable from one parked vehicle to another."""

from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

from evrp_heri._model.clocks import on_the_clocks
from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import origin_of
from evrp_heri._model.places import windows_of
from evrp_heri._model.plan import Plan
from evrp_heri._model.power import Charge, charges_of
from evrp_heri._model.vehicles import shift_at, shifts_of
from evrp_heri._validation import shown

_DAY = 1440
_DUSK, _DAWN = 22 * 60, 6 * 60
_SMALL_HOURS = (1 * 60, 4 * 60)
_ROUNDING = 2e-6


class Move(NamedTuple):
    """At `to.start_min`, a plug goes to a vehicle from one that has not left yet."""

    off: Charge
    to: Charge


def moved_cables(charges: Iterable[Charge]) -> list[Move]:
    """In the order of time. A charger without a limit on its plugs has one for everybody."""
    last: dict[tuple[str, int | None], Charge] = {}
    moves = []
    for charge in sorted(charges, key=attrgetter("start_min")):
        if charge.charger.capacity is None or charge.end_min <= charge.start_min:
            continue
        before = last.get(plug := (charge.charger.id, charge.plug))
        if before and before.leave_min > charge.start_min + _ROUNDING:
            moves.append(Move(before, charge))
        last[plug] = charge
    return moves


def moved_at_night(instance: Instance, plan: Plan, moves: Iterable[Move]) -> Iterator[Move]:
    """Those from 22:00 to 6:00 for which nothing shows that someone is there.

    A driver is there in mid-route, and within the shift of a route that leaves before 6:00. A
    charger's window shows that someone is, unless it is open all through the small hours: then it
    says no more than that vehicles may charge overnight.
    """
    midnight = origin_of(instance).midnight
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
    for move in moves:
        charge, minute = move.to, move.to.start_min
        days, time = divmod(on_the_clocks(midnight, minute) + _DAY - _DUSK, _DAY)
        if charge.stop > 0 or not _ROUNDING < time < _DAY - _DUSK + _DAWN - _ROUNDING:
            continue
        vehicle = vehicles[plan.routes[charge.route].vehicle_type]
        begins, _ = shifts_of(vehicle)[shift_at(vehicle, charge.leave_min)]
        if begins <= minute and on_the_clocks(midnight, charge.leave_min) < days * _DAY + _DAWN:
            continue
        first, last = (days * _DAY + hour for hour in _SMALL_HOURS)
        if any(
            opens - _ROUNDING <= minute <= closes + _ROUNDING
            and on_the_clocks(midnight, opens) <= first
            and on_the_clocks(midnight, closes) >= last
            for opens, closes in windows_of(charge.charger)
        ):
            yield move


def night_warnings(instance: Instance, plan: Plan) -> Iterator[str]:
    """One for each charger at which a checked plan moves a cable at night."""
    if not any(depot.charger for depot in instance.depots):
        return
    minutes: dict[str, list[float]] = {}
    for move in moved_at_night(instance, plan, moved_cables(charges_of(instance, plan))):
        minutes.setdefault(move.to.charger.id, []).append(move.to.start_min)
    for name, (first, *others) in minutes.items():
        hour, minute = divmod(int(on_the_clocks(origin_of(instance).midnight, first)) % _DAY, 60)
        what = f"{len(others) + 1} cables at night, the first" if others else "a cable at night,"
        yield (
            f"{shown(name)}: the plan moves {what} at {hour:02}:{minute:02}, from one parked "
            "vehicle to another; if nobody is there then, give the hours in which someone plugs "
            "in as its windows"
        )
