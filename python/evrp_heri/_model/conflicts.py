"""Fields that are each valid, but contradict each other: pairs, windows and forms of amount."""

import math
from collections.abc import Iterator, Sequence

from evrp_heri._errors import Code, Problem
from evrp_heri._model.amounts import dimensions
from evrp_heri._model.places import Customer
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._validation import nearest, rules, shown


def conflicts(customers: Sequence[Customer], vehicles: Sequence[VehicleType]) -> Iterator[Problem]:
    for index, customer in enumerate(customers):
        if customer.windows is not None and customer.window != rules.ANY_TIME:
            fault = f"{_customer(customers, index)}: give window or windows, not both"
            yield Problem(fault, "contradiction")
    yield from _pairs(customers)
    yield from _forms(customers, vehicles)
    if (found := len(dimensions(vehicles, customers))) > rules.MOST_DIMENSIONS:
        fault = f"amounts: at most {rules.MOST_DIMENSIONS} dimensions are supported, got {found:,}"
        yield Problem(fault, "too-large")


def _customer(customers: Sequence[Customer], index: int) -> str:
    return f"customers[{index}] {shown(customers[index].id)}"


def _pairs(customers: Sequence[Customer]) -> Iterator[Problem]:
    senders = [(i, c.id, c.deliver_to) for i, c in enumerate(customers) if c.deliver_to is not None]
    ids = dict.fromkeys(customer.id for customer in customers) if senders else {}
    partners: dict[str, str] = {}
    hints_left = 10  # Each takes a pass over all ids.
    for index, sender, receiver in senders:
        code: Code = "contradiction"
        if receiver == sender:
            fault = "deliver_to names the customer itself; leave it out to send to the depot"
        elif receiver not in ids:
            hints_left -= 1
            hint = nearest(receiver, (i for i in ids if i != sender)) if hints_left >= 0 else ""
            fault = f"deliver_to {shown(receiver)} is not one of the customers{hint}"
            code = "unknown-id"
        elif taken := next((name for name in (sender, receiver) if name in partners), None):
            fault = (
                f"deliver_to {shown(receiver)} puts {shown(taken)} in a second pair, beside that "
                f"with {shown(partners[taken])}; list the place once for each pair"
            )
        else:
            partners |= {sender: receiver, receiver: sender}
            continue
        yield Problem(f"{_customer(customers, index)}: {fault}", code)


def _forms(customers: Sequence[Customer], vehicles: Sequence[VehicleType]) -> Iterator[Problem]:
    """A bare number that says nothing, such as a demand of 0, goes with either form."""
    fields: tuple[tuple[str, Sequence[Customer | VehicleType], str, float], ...] = (
        ("vehicle_types", vehicles, "load_capacity", math.inf),
        ("customers", customers, "demand", 0.0),
        ("customers", customers, "pickup", 0.0),
        ("vehicle_types", vehicles, "initial_load", 0.0),
        ("vehicle_types", vehicles, "load_kwh_per_km", 0.0),
    )
    first: dict[bool, str] = {}
    for group, items, field, default in fields:
        for index, item in enumerate(items):
            amount = getattr(item, field)
            is_bare = type(amount) is float
            if is_bare not in first and not (is_bare and amount == default):
                first[is_bare] = f"{group}[{index}] {shown(item.id)}: {field} is {shown(amount)}"
    if len(first) == 2:
        fault = f"{first[True]}, but {first[False]}; give every amount by dimension, or none"
        yield Problem(fault, "contradiction")
