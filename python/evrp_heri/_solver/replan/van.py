"""One vehicle at the present moment: what it has done, and what is left of its route."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from evrp_heri._model.plan import Route, Stop
from evrp_heri._model.vehicles import VehicleType, shifts_of
from evrp_heri._solver.replan.shifts import latest_end

# The checker's.
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Van:
    """`index` is that of its present or next route in the old plan, if it has one."""

    index: int | None
    # Its type in the old plan.
    before: VehicleType
    route: Route
    # The stops that are over or will be finished, with any charge that was broken off cut short.
    # A customer that it has passed without serving has no `kind`.
    done: Sequence[Stop] = ()
    ahead: Sequence[Stop] = ()
    # Its own id, once it is not just any vehicle of its old type. Without a `type` it is finished.
    name: str = ""
    type: VehicleType | None = None
    # What is left of its route, as a route of the new instance.
    rest: Route | None = None
    # As in `Tracked`.
    level_kwh: float | None = None
    kwh_per_min: float = 0.0
    due: float | None = None
    problem: str = ""
    # The overtime that it may work.
    allowance_min: float = 0.0
    # The charger at which it stands plugged in, with nothing yet decided for the time to come.
    plugged_at: str | None = None
    # With shifts, its other routes in the old plan.
    earlier: Sequence["Van"] = ()
    later: Sequence["Van"] = ()

    @property
    def has_overtime(self) -> bool:
        """Whether its type may end later than it is due."""
        if self.type is None or self.due is None:
            return False
        return latest_end(self.type, shifts_of(self.type)[0][0]) > self.due + TOLERANCE

    def by_route(self) -> Iterator["Van"]:
        """One for each of its routes, in the order of time. Only this one has its `type`."""
        yield from (replace(each, name=self.name) for each in self.earlier)
        yield self
        for each in self.later:
            route = each.route
            if self.rest is None or self.problem:
                yield replace(each, name=self.name, problem=self.problem)
            else:
                rest = self.driving(route.stops, route.breaks)
                yield replace(each, rest=replace(rest, vehicle=self.rest.vehicle))

    def driving(self, stops: Sequence[Stop], starts: Sequence[float | None]) -> Route:
        """A route of its new type. `starts` are those of its old one's breaks, then of any more."""
        own = self.type or self.before
        rules = zip(self.before.breaks, starts, strict=False)
        breaks = [start for rule, start in rules if any(rule is kept for kept in own.breaks)]
        breaks += starts[len(self.before.breaks) :]
        return Route(own.id, stops, breaks=breaks, vehicle=0 if own.shifts else None)

    def parked(self, place: str, now: float, dimensions: Sequence[str], problem: str) -> "Van":
        """As a route of one stop, which only holds its goods."""
        own = self.type or self.before
        vehicle = VehicleType(
            self.name,
            start_at=place,
            returns=False,
            shift=(now, now),
            count=1,
            max_stops=0,
            load_capacity=dict.fromkeys(dimensions, 0.0) if any(dimensions) else 0.0,
            battery_kwh=own.battery_kwh,
            consumption_kwh_per_km=own.consumption_kwh_per_km,
            initial_kwh=own.initial_kwh,
            can_swap=False,
            skills=own.skills,
            extra=own.extra,
        )
        rest = Route(self.name, [Stop(place, now)])
        return replace(self, type=vehicle, rest=rest, problem=problem, due=None)


def trip_start(done: Sequence[Stop]) -> int:
    """The index of the stop that began the last trip."""
    return max((index for index, stop in enumerate(done) if stop.kind == "depot"), default=0)
