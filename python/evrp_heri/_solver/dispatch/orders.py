"""Checks a new order without a look at the others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from evrp_heri._errors import InputError, bad_argument, warn
from evrp_heri._model.amounts import Amount
from evrp_heri._model.checks.contradictions import contradictions
from evrp_heri._model.checks.structure import size_faults, structure_faults
from evrp_heri._model.checks.warnings import warnings_about
from evrp_heri._model.instance import Instance
from evrp_heri._model.places import Customer, Depot
from evrp_heri._model.travel import Euclidean
from evrp_heri._validation import record, rules, shown, validate

Order = Customer | Mapping[str, Any] | Sequence[Customer | Mapping[str, Any]]

_NOTHING_ELSE: dict[str, Any] = {"depots": [Depot("depot")], "stations": (), "vehicle_types": ()}
_NOTHING_ELSE["travel"] = Euclidean(speed_kmh=1)


@dataclass
class _Given:
    order: Annotated[Sequence[Customer], rules.items(record(Customer))]


def stops_of(order: Order, metric: str) -> tuple[Customer, ...]:
    """A valid customer, or a pair with the pickup first."""
    given = [order] if isinstance(order, (Customer, Mapping)) else order
    if not rules.is_list(given) or len(given) not in (1, 2):
        wanted = "a Customer, a mapping of its fields, or a list of two for a pair"
        raise bad_argument(f"an order is {wanted}, got {shown(order)}")
    given = [dict(stop) if isinstance(stop, Mapping) else stop for stop in given]
    stops: tuple[Customer, ...] = validate(_Given, {"order": given})["order"]
    if len(stops) == 1 and stops[0].deliver_to not in (None, stops[0].id):
        fault = (
            f"deliver_to {shown(stops[0].deliver_to)} makes it a pair; give both stops in a list"
        )
        raise InputError(f"order {shown(stops[0].id)}: {fault}", code="contradiction")
    # Only `check_among` knows the vehicles.
    loose = [replace(stop, on_board=None) if stop.on_board else stop for stop in stops]
    fields = {"customers": loose, "travel": {"metric": metric}}
    _raise([*structure_faults(fields), *contradictions(fields | _NOTHING_ELSE)])
    if len(stops) == 2 and not (stops[0].deliver_to or stops[1].deliver_to):
        fault = "are no pair; give the pickup a deliver_to, or make an order of each"
        raise InputError(
            f"{shown(stops[0].id)} and {shown(stops[1].id)} {fault}", code="contradiction"
        )
    return stops if stops[0].deliver_to else stops[::-1]


def check_among(stops: Sequence[Customer], instance: Instance) -> None:
    """For the rare order that could contradict the rest of an instance."""
    fields = vars(instance) | {"customers": (*stops, *instance.customers)}
    _raise([*size_faults(fields), *contradictions(fields)])
    known = set(warnings_about(instance.customers, (), instance.vehicle_types))
    for warning in warnings_about(fields["customers"], (), instance.vehicle_types):
        if warning not in known:
            warn(warning)


def amounts_of(stops: Sequence[Customer]) -> list[Amount]:
    """Those that have a form: a bare 0 goes with either."""
    return [amount for stop in stops for amount in (stop.demand, stop.pickup) if amount != 0.0]


def _raise(faults: Sequence[Any]) -> None:
    if faults:
        raise InputError(
            *(each.reworded(each.replace("customers[", "order[", 1)) for each in faults)
        )
