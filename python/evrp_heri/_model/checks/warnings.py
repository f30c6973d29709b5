"""Skills, dimensions and breaks that are valid, but cannot be what their author meant."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations

from evrp_heri._model.amounts import names_in
from evrp_heri._model.places import Charger, Customer, SwapStation
from evrp_heri._model.summary import some
from evrp_heri._model.vehicles import Break, VehicleType, skills_of
from evrp_heri._validation import nearest, shown

_MOST_NAMED = 10
# Every order of so many breaks can be tried at once.
_FEW_BREAKS = 6


def warnings_about(
    customers: Sequence[Customer],
    stations: Sequence[Charger | SwapStation],
    vehicles: Sequence[VehicleType],
) -> Iterator[str]:
    yield from _skills(customers, vehicles, "serve")
    yield from _skills(stations, vehicles, "use")
    yield from _dimensions(customers, vehicles)
    if endless := [v for v in vehicles if any(b.window[1] == math.inf for b in v.breaks)]:
        yield f"{some(endless)}: the window of a break has no end, so that break is never due"
    if crowded := [vehicle for vehicle in vehicles if _are_crowded(vehicle.breaks)]:
        yield (
            f"{some(crowded)}: the breaks cannot all be taken within their windows, so no route "
            "can last through all of them"
        )


def _skills(
    places: Sequence[Customer | Charger | SwapStation], vehicles: Sequence[VehicleType], verb: str
) -> Iterator[str]:
    askers: dict[frozenset[str], list[Customer | Charger | SwapStation]] = {}
    for place in places:
        if place.skills:
            askers.setdefault(frozenset(place.skills), []).append(place)
    held = [skills_of(vehicle) for vehicle in vehicles] if askers else []
    known = sorted(set().union(*held))
    unmet = [asked for asked in askers if not any(asked <= skills for skills in held)]
    for asked in unmet[:_MOST_NAMED]:
        if unknown := sorted(asked.difference(known)):
            lack, hint = f"the skill {shown(unknown[0])}", nearest(unknown[0], known)
        else:
            lack, hint = f"all of the skills {', '.join(map(shown, sorted(asked)))}", ""
        yield f"{some(askers[asked])}: no vehicle type has {lack}, so none can {verb} it{hint}"


def _dimensions(customers: Sequence[Customer], vehicles: Sequence[VehicleType]) -> Iterator[str]:
    """Either side may have dimensions to spare. One without a match on both sides is suspect."""
    limited = names_in(vehicle.load_capacity for vehicle in vehicles)
    if weighed := names_in(vehicle.load_kwh_per_km for vehicle in vehicles):
        yield from _weightless(weighed, customers, vehicles)
    if not limited:
        return
    carried = names_in(amount for c in customers for amount in (c.demand, c.pickup))
    for name in carried:
        if name not in limited:
            users = [c for c in customers if name in names_in((c.demand, c.pickup))]
            yield (
                f"{some(users)}: no load_capacity has the dimension {shown(name)}, so it is "
                f"unlimited{nearest(name, limited)}"
            )
    for name in limited:
        if name not in carried and (hint := nearest(name, (c for c in carried if c in limited))):
            users_of = [v for v in vehicles if name in names_in([v.load_capacity])]
            yield f"{some(users_of)}: no customer has the dimension {shown(name)}{hint}"


def _weightless(
    weighed: Sequence[str], customers: Sequence[Customer], vehicles: Sequence[VehicleType]
) -> Iterator[str]:
    known = names_in(amount for c in customers for amount in (c.demand, c.pickup))
    known += names_in(amount for v in vehicles for amount in (v.load_capacity, v.initial_load))
    for name in weighed:
        if known and name not in known:
            users = [v for v in vehicles if name in names_in([v.load_kwh_per_km])]
            yield (
                f"{some(users)}: nothing has the dimension {shown(name)} of load_kwh_per_km, so it "
                f"adds no consumption{nearest(name, known)}"
            )


def _are_crowded(breaks: Sequence[Break]) -> bool:
    def fit(order: Sequence[Break]) -> bool:
        clock = 0.0
        for rest in order:
            start = max(clock, rest.window[0])
            if start > rest.window[1]:
                return False
            clock = start + rest.duration_min
        return True

    # Of many, each run of a few that follow one another is tried.
    by_deadline = sorted(breaks, key=lambda rest: rest.window[1])
    firsts = range(max(len(breaks) - _FEW_BREAKS, 0) + 1)
    return not all(any(map(fit, permutations(by_deadline[i : i + _FEW_BREAKS]))) for i in firsts)
