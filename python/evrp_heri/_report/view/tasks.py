"""What is done at a stop, in words."""

from collections.abc import Iterator

from evrp_heri._model.amounts import is_nothing
from evrp_heri._model.calendar import Clocks
from evrp_heri._model.places import Charger, Customer, Place, SwapStation
from evrp_heri._model.plan import Stop
from evrp_heri._model.power import value_at
from evrp_heri._report.view.words import amount, capital, goods

_TOLERANCE = 1e-6


def task_at(
    place: Place, stop: Stop, verb: str, sender: Customer | None, unit: str, clocks: Clocks
) -> str:
    """`verb` is for a depot, and `sender` is whoever has this customer as `deliver_to`."""
    if stop.kind == "start":
        return "Under way"
    if isinstance(place, Charger):
        return charge_task(stop)
    if isinstance(place, SwapStation):
        bay = f" in bay {stop.plug}" if stop.plug else ""
        bill = f"{amount(stop.swapped_kwh or 0, 1)} kWh for {swap_cost(place, stop):,.2f}"
        return f"Swap the battery{bay}: {bill}"
    if isinstance(place, Customer):
        return capital("; ".join(_handed_over(place, sender, unit)) or "visit")
    moves = (("unload", stop.unloaded), ("load", stop.loaded))
    handled = [
        f"{move} {goods(what, unit)}" for move, what in moves if what and not is_nothing(what)
    ]
    if stop.charge_start_min is not None and stop.charge_end_min is not None:
        when = clocks.period(stop.charge_start_min, stop.charge_end_min)
        handled.insert(0, f"c{charge_task(stop)[1:]}, {when}")
    return f"{verb}: {'; '.join(handled)}" if handled else verb


def charge_task(stop: Stop) -> str:
    throttle = f", at no more than {amount(stop.max_kw)} kW" if stop.max_kw else ""
    return f"Charge {amount(stop.added_kwh or 0)} kWh{plug_of(stop)}{throttle}"


def plug_of(stop: Stop) -> str:
    """Words that follow a verb: " at Yard plug 2", or nothing."""
    where = " ".join(filter(None, [stop.charger, f"plug {stop.plug}" * bool(stop.plug)]))
    return where and f" at {where}"


def swap_cost(station: SwapStation, stop: Stop) -> float:
    return station.price_per_swap + (stop.swapped_kwh or 0) * price_at(station, stop.start_min)


def price_at(station: Charger | SwapStation, minute: float) -> float:
    return value_at(station.price_per_kwh, minute + _TOLERANCE)


def _handed_over(customer: Customer, sender: Customer | None, unit: str) -> Iterator[str]:
    if not is_nothing(customer.demand):
        yield f"deliver {goods(customer.demand, unit)}"
    if sender:
        yield f"deliver {goods(sender.pickup, unit)} from {sender.id}"
    if customer.deliver_to is not None:
        yield f"collect {goods(customer.pickup, unit)} for {customer.deliver_to}"
    elif not is_nothing(customer.pickup):
        yield f"collect {goods(customer.pickup, unit)}"
