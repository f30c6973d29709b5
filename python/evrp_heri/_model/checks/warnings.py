"""Fields that are valid, but cannot be what their author meant."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, permutations

from evrp_heri._model.amounts import names_in
from evrp_heri._model.places import Charger, Customer, SwapStation
from evrp_heri._model.summary import some
from evrp_heri._model.vehicles import (
    Break,
    VehicleType,
    battery_of,
    break_window,
    is_electric,
    pack_of,
    skills_of,
    swaps,
)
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
    if stocked := [s for s in stations if isinstance(s, SwapStation) and s.batteries]:
        yield from _unknown_packs(stocked, vehicles)
        yield from _mixed_packs(stocked, vehicles)
    if optional := [c for c in customers if c.priority and c.skip_penalty is not None]:
        yield f"{some(optional)}: priority has no effect beside a skip_penalty, which decides alone"
    if endless := [v for v in vehicles if any(_end(b) == math.inf for b in v.breaks)]:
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


def _unknown_packs(
    stations: Sequence[SwapStation], vehicles: Sequence[VehicleType]
) -> Iterator[str]:
    known = dict.fromkeys(pack_of(vehicle) for vehicle in vehicles if swaps(vehicle))
    holders: dict[str, list[SwapStation]] = {}
    for station in stations:
        for kind in station.batteries if isinstance(station.batteries, Mapping) else ():
            if kind not in known:
                holders.setdefault(kind, []).append(station)
    for kind in list(holders)[:_MOST_NAMED]:
        yield (
            f"{some(holders[kind])}: batteries has the kind {shown(kind)}, but no vehicle type "
            f"that swaps has that pack, so none takes one{nearest(kind, known)}"
        )


def _mixed_packs(stations: Sequence[SwapStation], vehicles: Sequence[VehicleType]) -> Iterator[str]:
    """The pack that one vehicle hands in goes to the next that takes from the same stock."""
    swappers = [v for v in vehicles if swaps(v) and is_electric(v) and v.count != 0]
    stocks: dict[tuple[frozenset[str], str | None], list[SwapStation]] = {}
    for station in stations:
        packs = station.batteries
        for kind in filter(packs.get, packs) if isinstance(packs, Mapping) else [None]:
            stocks.setdefault((frozenset(station.skills), kind), []).append(station)
    faults = (
        f"{some(holders)}: {fault}"
        for (skills, kind), holders in stocks.items()
        if (fault := _mix(kind, swappers, skills))
    )
    yield from islice(faults, _MOST_NAMED)


def _mix(kind: str | None, swappers: Sequence[VehicleType], skills: frozenset[str]) -> str | None:
    takers = [v for v in swappers if kind in (None, pack_of(v)) and skills <= skills_of(v)]
    if other := next((v for v in takers if v.battery_kwh != takers[0].battery_kwh), None):
        sizes = " and ".join(f"{battery_of(v):g} kWh ({shown(v.id)})" for v in (takers[0], other))
        if kind is None:
            advice = "give batteries by kind, and each vehicle type its pack"
            return f"one stock of batteries serves packs of {sizes}; {advice}"
        return f"the pack {shown(kind)} is one of {sizes}; give each size its own pack"
    if len(named := list(dict.fromkeys(v.pack for v in takers if v.pack))) > 1:
        kinds = f"{shown(named[0])} and {shown(named[1])}"
        return f"one stock of batteries serves the packs {kinds}; give batteries by kind"
    return None


def _end(rest: Break) -> float:
    return break_window(rest, 0.0)[1]


def _are_crowded(breaks: Sequence[Break]) -> bool:
    """Those by the clock, or those by hours worked. Whether both kinds fit depends on the start."""
    kinds = ([b for b in breaks if (b.after_min is None) == by_clock] for by_clock in (True, False))
    return any(map(_do_not_fit, kinds))


def _do_not_fit(breaks: Sequence[Break]) -> bool:
    def fit(order: Sequence[Break]) -> bool:
        clock = 0.0
        for rest in order:
            start = max(clock, break_window(rest, 0.0)[0])
            if start > _end(rest):
                return False
            clock = start + rest.duration_min
        return True

    # Of many, each run of a few that follow one another is tried.
    by_deadline = sorted(breaks, key=_end)
    firsts = range(max(len(breaks) - _FEW_BREAKS, 0) + 1)
    return not all(any(map(fit, permutations(by_deadline[i : i + _FEW_BREAKS]))) for i in firsts)
