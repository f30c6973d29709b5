"""Replays a plan on days that differ from the one it was made for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from evrp_heri import _core
from evrp_heri._errors import InputError, Problem
from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._model.stress import Outage, Risk, Stress, VehicleStress
from evrp_heri._solver.check import legal_plan
from evrp_heri._solver.prepared import prepared
from evrp_heri._validation import arguments, nearest, rules, shown
from evrp_heri.formats._arguments import as_instance

_SPREAD = 0.1
# Narrow enough that 10 for 10 % is refused.
_More = Annotated[float, rules.number(-0.9, 4)]
_Share = Annotated[float | None, rules.optional(rules.number(0, 1))]


@dataclass
class _Question:
    consumption: _More
    driving: _More
    service: _More
    closed: rules.Ids
    days: Annotated[int | None, rules.optional(rules.whole(1, 10**9))]
    spread: _Share
    outage: _Share
    seed: Annotated[int, rules.whole(0, 2**64 - 1)]


def stress(
    instance: Instance | FilePath,
    plan: Plan | FilePath,
    *,
    consumption: float = 0.0,
    driving: float = 0.0,
    service: float = 0.0,
    closed: Sequence[str] = (),
    days: int | None = None,
    spread: float | None = None,
    outage: float | None = None,
    seed: int = 0,
) -> Stress:
    """Shows how much a legal plan can take, in one scenario or on random days around it.

    Vehicles keep their stops and start nothing before its planned time. They queue as they
    arrive, and charge what they then need.

    Args:
        instance: The problem, or the path of its file.
        plan: A legal plan for it.
        consumption: So much more energy for each km; 0.1 is 10 % more.
        driving: So much more time for each leg, on top of any traffic.
        service: So much more time for service, parking and reloading.
        closed: Stations that are out. A vehicle takes the open one with the shortest detour.
        days: So many random days. Without it, the scenario is replayed once as it is.
        spread: How far consumption and times scatter on those days; by default 0.1.
        outage: The chance that a station is out on one of them; by default 0.
        seed: The same seed gives the same days.

    Raises:
        InputError: The input is bad, or the plan is not legal.
    """
    more = {"consumption": consumption, "driving": driving, "service": service}
    given = {"closed": closed, "days": days, "spread": spread, "outage": outage, "seed": seed}
    asked = arguments(_Question, more | given)
    instance = as_instance(instance)
    stations = dict.fromkeys(station.id for station in instance.stations)
    faults = [
        Problem(f"closed: {shown(name)} is not a station{nearest(name, stations)}", "unknown-id")
        for name in asked["closed"]
        if name not in stations
    ]
    unused = (name for name in ("spread", "outage") if days is None and asked[name] is not None)
    faults += (Problem(f"{n} is for random days; give days too", "bad-argument") for n in unused)
    if faults:
        raise InputError(*faults)

    routes, ready = legal_plan(instance, plan).plan.routes, prepared(instance)
    question = asked | {
        **{name: 1 + asked[name] for name in more},
        "closed": [ready.places[name] for name in asked["closed"]],
        "spread": _SPREAD if spread is None else asked["spread"],
        "outage": asked["outage"] or 0.0,
    }
    given_routes = ready.route_data(routes)
    data = _core.stress(ready.model, given_routes, question)

    replayed, vehicles = asked["days"] or 1, []
    figures = _core.margins(ready.model, given_routes), data["routes"], data["start_min"]
    for route, spare, tally, times in zip(routes, *figures, strict=True):
        risk = Risk(*(bad / replayed for bad in tally[:4]))
        delay = tally[4] / max(replayed - tally[0], 1)
        vehicles.append(VehicleStress(route.vehicle_type, *spare, risk, delay, tuple(times)))
    outages = [Outage(ready.ids[place], *tally) for place, tally in data["stations"]]
    return Stress(
        days=asked["days"],
        risk=Risk(*(bad / replayed for bad in data["fleet"])),
        vehicles=tuple(vehicles),
        outages=tuple(sorted(outages, key=_harm, reverse=True)),
    )


def _harm(outage: Outage) -> tuple[float, ...]:
    return outage.stranded, outage.late + outage.over_shift, outage.below_reserve, outage.delay_min
