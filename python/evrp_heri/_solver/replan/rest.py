"""The rest of the day as an ordinary instance, with what is left of the plan as a plan for it."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from evrp_heri._model.instance import Instance, quietly_replaced
from evrp_heri._model.places import Depot
from evrp_heri._model.plan import Plan, Unserved
from evrp_heri._model.resumed import Resumed, Tracked, stand_ins
from evrp_heri._model.travel import Matrix, with_twins
from evrp_heri._model.vehicles import VehicleType, shifts_of
from evrp_heri._solver.check import check
from evrp_heri._solver.replan.goods import Goods, spot_at
from evrp_heri._solver.replan.news import News
from evrp_heri._solver.replan.shifts import from_then
from evrp_heri._solver.replan.stations import stations_of
from evrp_heri._solver.replan.van import Van
from evrp_heri._solver.replan.yard import plugged_skill
from evrp_heri._solver.results import Verdict


@dataclass(frozen=True)
class Rest:
    # One for each route of the old plan, and for each vehicle that has none left.
    vans: Sequence[Van]
    instance: Instance
    # Its routes are those of the `vans`. It may break rules, as the `verdict` says.
    plan: Plan
    verdict: Verdict


def rest_of_the_day(news: News, vehicles: Sequence[Van]) -> Rest:
    goods = Goods(news, [each for van in vehicles for each in van.by_route()])
    stations, travel = list(stations_of(news, goods.vans)), news.after.travel
    asked = {skill for station in stations for skill in station.skills}
    vans = [_admitted(van, asked) for van in goods.vans]
    types = list(_fleet(news, vans, Counter(van.before.id for van in vehicles if van.name)))
    if goods.pickups and isinstance(travel, Matrix):
        travel = with_twins(travel, goods.pickups)
    instance = quietly_replaced(
        news.after,
        depots=list(_depots(news, types, goods.customers)),
        vehicle_types=types,
        stations=stations,
        customers=list(goods.customers.values()),
        travel=travel,
        resumed=Resumed(
            at_min=news.now,
            fleet=[*news.past.fleet, *news.changes.add_vehicles],
            vehicles=_tracked(news, vehicles),
            served=goods.served,
            collected=[name for name in goods.customers if name in goods.collected],
        ),
    )
    gone = news.cancelled | news.done
    routes = [
        replace(route, stops=[route.stops[0], *(s for s in route.stops[1:] if s.id not in gone)])
        for van in vans
        if (route := van.rest)
    ]
    routed = {stop.id for route in routes for stop in route.stops[1:]}
    plan = Plan(routes, [Unserved(name) for name in goods.customers if name not in routed])
    return Rest(vans, instance, plan, check(instance, plan))


def _admitted(van: Van, asked: Collection[str]) -> Van:
    """To the charger at which it is plugged in, if that takes no other vehicle any more."""
    skill = plugged_skill(van.plugged_at or "")
    if van.type is None or skill not in asked or skill in van.type.skills:
        return van
    return replace(van, type=replace(van.type, skills=(*van.type.skills, skill)))


def _fleet(news: News, vans: Sequence[Van], gone: Counter[str]) -> Iterator[VehicleType]:
    """A type that has no vehicle left stays, as customers may name it."""
    own = {van.type.id: van.type for van in vans if van.type}
    for vehicle in news.after.vehicle_types:
        if vehicle.id in own:
            yield own.pop(vehicle.id)
        elif (vehicle.start_at and gone[vehicle.id]) or shifts_of(vehicle)[-1][1] < news.now:
            yield replace(vehicle, count=0, start_at=None, initial_load=0.0)
        else:
            left = None if vehicle.count is None else vehicle.count - gone[vehicle.id]
            yield replace(from_then(vehicle, news.now), count=left)
    yield from own.values()


def _depots(
    news: News, vehicles: Sequence[VehicleType], customers: Collection[str]
) -> Iterator[Depot]:
    day = news.after
    former = stand_ins(day.depots, day.vehicle_types)
    yield from (depots := [depot for depot in day.depots if depot.id not in former])
    known = {*customers, *(place.id for place in (*depots, *day.stations))}
    starts = dict.fromkeys(v.start_at for v in vehicles if v.start_at)
    yield from (spot_at(news.places[name]) for name in starts if name not in known)


def _tracked(news: News, vans: Sequence[Van]) -> list[Tracked]:
    found = dict(news.tracked)
    for name, report in news.reports.items():
        if isinstance(name, str) and name in found and report.level_kwh is not None:
            found[name] = replace(found[name], level_kwh=report.level_kwh)
    for van in (van for van in vans if van.name):
        old = found.get(van.name) or Tracked(id=van.name, of=van.before.id)
        found[van.name] = replace(
            old,
            level_kwh=old.level_kwh if van.level_kwh is None else van.level_kwh,
            kwh_per_min=van.kwh_per_min,
            due_min=van.due if van.has_overtime else None,
            problem=van.problem or old.problem,
        )
    return list(found.values())
