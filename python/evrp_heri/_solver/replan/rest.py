"""The rest of the day as an ordinary instance, with what is left of the plan as a plan for it."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from evrp_heri._errors import UndrivableError
from evrp_heri._model.instance import Instance, quietly_replaced
from evrp_heri._model.places import Depot
from evrp_heri._model.plan import Plan, Unserved
from evrp_heri._model.vehicles import VehicleType, shifts_of
from evrp_heri._solver.check import check
from evrp_heri._solver.plan_charging import plan_charging
from evrp_heri._solver.replan.goods import Goods, with_dead_weight
from evrp_heri._solver.replan.news import News
from evrp_heri._solver.replan.shifts import from_then
from evrp_heri._solver.replan.stations import stations_of
from evrp_heri._solver.replan.vans import Van, is_parked, parked
from evrp_heri._solver.replan.yard import plugged_skill
from evrp_heri._solver.results import Verdict
from evrp_heri._solver.run import Run

# Of the time that is left, for finding out who is stranded.
_HOMEWARD_SHARE = 0.25


@dataclass(frozen=True)
class Rest:
    # One for each route of the old plan, and for each vehicle that has none left.
    vans: Sequence[Van]
    instance: Instance
    plan: Plan
    verdict: Verdict


def rest_of_the_day(news: News, vans: Sequence[Van], run: Run) -> Rest:
    """Vehicles that have no way home are parked where they are."""
    rest = _assembled(news, vans)
    if not (stranded := _stranded(rest, run)):
        return rest
    vans = [
        parked(van, own.id, own.start_at, news, f"is stranded: {stranded[own.id]}")
        if (own := van.type) and own.start_at and own.id in stranded
        else van
        for van in vans
    ]
    return _assembled(news, vans)


def _assembled(news: News, vans: Sequence[Van]) -> Rest:
    gone = Counter(van.before.id for van in vans if van.type or not van.rest)
    vans = [each for van in vans for each in van.by_route()]
    goods, stations = Goods(news, vans), list(stations_of(news, vans))
    asked = {skill for station in stations for skill in station.skills}
    vans = [_admitted(goods.loaded(van), asked) for van in vans]
    vehicles = list(_fleet(news, vans, gone))
    instance = quietly_replaced(
        news.after,
        depots=list(_depots(news, vehicles, goods.customers)),
        vehicle_types=vehicles,
        stations=stations,
        customers=list(goods.customers.values()),
    )
    routes = [
        replace(r, stops=[r.stops[0], *(s for s in r.stops[1:] if s.id not in news.cancelled)])
        for van in vans
        if (r := van.rest)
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
        elif vehicle.start_at or shifts_of(vehicle)[-1][1] < news.now:
            yield replace(vehicle, count=0, start_at=None, initial_load=0.0)
        else:
            left = None if vehicle.count is None else vehicle.count - gone[vehicle.id]
            yield replace(from_then(vehicle, news.now), count=left)
    yield from own.values()


def _depots(
    news: News, vehicles: Sequence[VehicleType], customers: Collection[str]
) -> Iterator[Depot]:
    """A former customer at which a vehicle stands is a depot that nobody else uses."""
    starts = {vehicle.start_at for vehicle in vehicles}
    used = {name for v in vehicles for name in (v.depot, v.end_depot, *v.reload_depots)}
    left = {vehicle.start_at for vehicle in news.before.vehicle_types} - starts - used
    yield news.after.depots[0]
    yield from (depot for depot in news.after.depots[1:] if depot.id not in left)
    for c in news.after.customers:
        if c.id in starts and c.id not in customers:
            yield Depot(c.id, x=c.x, y=c.y, lat=c.lat, lon=c.lon, extra=c.extra)


def _stranded(rest: Rest, run: Run) -> dict[str, str]:
    """The reason for each vehicle whose old route fails, and that cannot even go straight home."""
    routes, violations = rest.plan.routes, rest.verdict.violations
    failing = {routes[each.route].vehicle_type for each in violations if each.route is not None}
    suspects = {v.id for v in rest.instance.vehicle_types if v.start_at and not is_parked(v)}
    if not (suspects := suspects & failing):
        return {}
    laden = with_dead_weight(rest.instance, {c.id for c in rest.instance.customers})
    vehicles = [
        replace(vehicle, shift=shifts_of(vehicle)[0], shifts=None)
        for vehicle in laden.vehicle_types
        if vehicle.id in suspects
    ]
    starts = {vehicle.start_at for vehicle in vehicles}
    places = [replace(c, on_board=None, deliver_to=None) for c in laden.customers if c.id in starts]
    alone = quietly_replaced(laden, vehicle_types=vehicles, customers=places)
    if not (reasons := _without_a_way_home(alone, run)):
        return {}
    daring = [replace(vehicle, reserve_kwh=0.0) for vehicle in vehicles if vehicle.id in reasons]
    hopeless = _without_a_way_home(quietly_replaced(alone, vehicle_types=daring), run)
    advice = "; a lower reserve_kwh would let it go on"
    return {name: why if name in hopeless else why + advice for name, why in reasons.items()}


def _without_a_way_home(instance: Instance, run: Run) -> dict[str, str]:
    names = [vehicle.id for vehicle in instance.vehicle_types]
    homeward = [{"vehicle_type": name, "customers": []} for name in names]
    try:
        plan_charging(
            instance,
            homeward,
            time_limit=run.share_of_the_rest(_HOMEWARD_SHARE),
            max_iterations=len(names),
            threads=1,
        )
    except UndrivableError as error:
        proven = (index for index, code in error.codes.items() if code != "stopped")
        reasons = ((names[index], error.reasons[index]) for index in proven)
        return {name: reason.removeprefix(f"{name}: ") for name, reason in reasons}
    return {}
