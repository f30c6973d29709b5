"""Errors in the vehicle types that have several shifts."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from evrp_heri._errors import Problem
from evrp_heri._model.vehicles import VehicleType
from evrp_heri._validation import rules, shown


def shift_faults(
    vehicles: Sequence[VehicleType], first_depot: str
) -> Iterator[tuple[int, Problem]]:
    total = 0
    for index, vehicle in enumerate(vehicles):
        if vehicle.shifts is None:
            continue
        for fault in (*_out_of_order(vehicle.shifts), *_beside_shifts(vehicle, first_depot)):
            yield index, Problem(fault, "contradiction")
        before, total = total, total + len(vehicle.shifts)
        if before <= rules.MOST_TYPE_SHIFTS < total:
            fault = f"at most {rules.MOST_TYPE_SHIFTS:,} shifts of all types together are supported"
            yield index, Problem(f"{fault}; give vehicles that are alike one type", "too-large")


def _out_of_order(shifts: Sequence[tuple[float, float]]) -> Iterator[str]:
    for entry, ((begins, ends), (following, _)) in enumerate(pairwise(shifts), 1):
        starts = f"shifts entry {entry} starts at minute {shown(following)}"
        if following <= begins:
            yield f"{starts}, and the one before it at {shown(begins)}; they must ascend"
        elif following < ends:
            end = "has no end" if ends >= rules.UNLIMITED else f"ends at {shown(ends)}"
            yield f"{starts}, but the one before it {end}; they must not overlap"


def _beside_shifts(vehicle: VehicleType, first_depot: str) -> Iterator[str]:
    if vehicle.shift != rules.ANY_TIME:
        yield "give shift or shifts, not both"
    rule = "with shifts it returns to the depot that it leaves"
    if not vehicle.returns:
        yield f"{rule}, but returns is false"
    elif vehicle.end_depot not in (None, vehicle.depot or first_depot):
        yield f"{rule}, but end_depot is {shown(vehicle.end_depot)}"
