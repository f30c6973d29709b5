"""A plan: the decisions that fix it, and what a dispatcher reads off them."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Annotated, Any

from evrp_heri._errors import InputError
from evrp_heri._io.files import FilePath, Writable
from evrp_heri._io.json import write_json
from evrp_heri._validation import plain, record, rules, shown, validate, without_header
from evrp_heri._validation.hints import Takes, default
from evrp_heri._validation.records import WRITTEN_AS

# Wide bounds: a value that breaks a rule is for the checker to report.
_DECISION = rules.number(-1e18, 1e18)
_FIGURE = rules.number(-1e100, 1e100)
_Figure = Annotated[float | None, rules.optional(_FIGURE)]
_Amount = float | Mapping[str, float]
_GOODS = rules.optional(rules.goods(-1e100, 1e100))
_Goods = Annotated[_Amount | None, _GOODS]
# A plan from `solve` or `check` has these, and is the one that programs read them from.
_WorkedOut = Annotated[Takes[float, None], rules.optional(_FIGURE)]
# So too, but for a fuel vehicle. `Any` lets a caller test for `None` without making all do so.
_Level = Annotated[Takes[float | Any, None], rules.optional(_FIGURE)]
_Money = Annotated[float, _FIGURE]
_TOTALS = ("energy_kwh", "swapped_kwh", "electric_share")
_KINDS = rules.one_of("depot", "customer", "charge", "swap", "start")


@dataclass(frozen=True, slots=True)
class Stop:
    """One visit.

    `id`, `start_min`, `added_kwh`, `charge_start_min`, `charger` and the throttle define it. The
    other fields are worked out by `solve` and `check`, and ignored in their input.

    Attributes:
        id: The place.
        start_min: The departure at the first stop, and the return at an end depot. Elsewhere, when
            the service, charge, swap or reloading begins.
        added_kwh: What a charge adds to the battery. Required at a charger and with
            `charge_start_min`, and ignored elsewhere.
        kind: What the place is; `"start"` for the first stop of a vehicle under way.
        arrival_min: The arrival, after any break on the way.
        wait_min: The time from the arrival to the start.
        end_min: When the stop is over.
        arrival_kwh: The battery's level before any charge or swap. A fuel vehicle has none.
        departure_kwh: The level after it.
        load: The amount on board on leaving.
        plug: The plug or bay, from 1. Absent for a charge or swap that takes no time.
        extra: That of the place.
        trip: The trip, from 1, for a type with `reload_depots`. A reloading stop belongs to the
            trip that it starts.
        loaded: The amount taken on. Given if the instance has pickups, reloading, an `initial_load`
            or named dimensions.
        unloaded: The amount handed over. Given when `loaded` is.
        max_kw: The throttle: a cap on the power of the stop's charge. In a file it may step by the
            plan's minute, and 0 is then a pause in which the plug stays held. The charge ends when
            `added_kwh` has flowed.
        charge_start_min: At the first stop or a reloading stop: when a charge at the depot's
            `charger` starts.
        charge_end_min: When that charge ends.
        swapped_kwh: What a swap adds to the battery.
        max_kw_steps: In Python only: a throttle with steps, in place of `max_kw`, which is always a
            number or `None`. A file has either as `max_kw`.
        charger: With `charge_start_min`: which of the depot's chargers is used, by default the
            first. It is written where the depot has several.
        late_min: By how much service starts late, at a customer who may be late and is.
    """

    id: rules.Id
    start_min: Annotated[float, _DECISION]
    added_kwh: Annotated[float | None, rules.optional(_DECISION)] = None
    kind: Annotated[Takes[str, None], rules.optional(_KINDS)] = default(None)
    arrival_min: _WorkedOut = default(None)
    wait_min: _WorkedOut = default(None)
    end_min: _WorkedOut = default(None)
    arrival_kwh: _Level = default(None)
    departure_kwh: _Level = default(None)
    load: Annotated[Takes[_Amount, None], _GOODS] = default(None)
    plug: rules.Count = None
    extra: rules.Extra = rules.NO_EXTRA
    _: KW_ONLY
    trip: rules.Count = None
    loaded: _Goods = None
    unloaded: _Goods = None
    max_kw: Annotated[float | None, rules.throttle(is_number_allowed=True)] = None
    charge_start_min: Annotated[float | None, rules.optional(_DECISION)] = None
    charge_end_min: _Figure = None
    swapped_kwh: _Figure = None
    max_kw_steps: Annotated[
        Sequence[tuple[float, float]] | None, rules.throttle(is_number_allowed=False)
    ] = field(default=None, metadata={WRITTEN_AS: "max_kw"})
    charger: rules.OptionalId = None
    late_min: _Figure = None


@dataclass(frozen=True, slots=True)
class Route:
    """One vehicle's day, from its depot to its end.

    `vehicle_type`, `stops`, `breaks` and `vehicle` define it. `late_min`, `driving_min` and
    `overtime_min` are only given if the instance has a rule of traffic, vehicles' roads, lateness,
    parking or hours worked.

    Attributes:
        vehicle_type: The id of its type.
        stops: In order, with the depots. A depot in between starts a new trip.
        distance_km: Its length.
        cost: Its share of the plan's cost, without the sites' demand charges.
        breaks: The start of each of its type's breaks, in minutes, or `null` for one that is not
            taken. Absent entries are `null`.
        extra: That of its vehicle type.
        vehicle: For a type with `shifts`: which of its vehicles drives the route, from 0. If
            absent, the first.
        late_min: The sum of its stops' lateness.
        driving_min: The time at the wheel.
        overtime_min: The time past the first step of `cost_per_hour` that is dearer than a paid
            step before it.
    """

    vehicle_type: rules.Id
    stops: Annotated[Sequence[Stop], rules.items(record(Stop))]
    distance_km: _WorkedOut = default(None)
    cost: _WorkedOut = default(None)
    _: KW_ONLY
    breaks: Annotated[Sequence[float | None], rules.items(rules.optional(_DECISION))] = ()
    extra: rules.Extra = rules.NO_EXTRA
    vehicle: Annotated[int | None, rules.optional(rules.whole(0, 10**9))] = None
    late_min: _Figure = None
    driving_min: _Figure = None
    overtime_min: _Figure = None


@dataclass(frozen=True, slots=True)
class Unserved:
    """A customer on no route, and why.

    Attributes:
        id: The customer.
        reason: The reason in words, which may change between releases.
        extra: That of the customer.
        code: The kind of reason, on which programs may rely.
    """

    id: rules.Id
    reason: rules.Text = ""
    extra: rules.Extra = rules.NO_EXTRA
    _: KW_ONLY
    code: rules.Text = field(default="", compare=False)


@dataclass(frozen=True, slots=True)
class Costs:
    """A plan's cost by part. A file leaves out `peaks` and `lateness` if they are 0.

    Attributes:
        fixed: The routes' `fixed_cost`.
        distance: What is paid by the km.
        hours: What is paid by the hour.
        charging: The energy bought at chargers.
        swaps: All that is paid at swap stations.
        skip_penalties: Those of the optional customers who are left out.
        peaks: The sites' demand charges.
        lateness: What is paid for late service.
    """

    fixed: _Money = 0.0
    distance: _Money = 0.0
    hours: _Money = 0.0
    charging: _Money = 0.0
    swaps: _Money = 0.0
    skip_penalties: _Money = 0.0
    peaks: _Money = 0.0
    lateness: _Money = 0.0


@dataclass(frozen=True, repr=False)
class Plan:
    """Routes and the customers left out. One built in code is validated when it is used.

    The figures are typed as `solve` and `check` fill them in. A plan that is built in code, or read
    from a file without them, has `None` there.

    Attributes:
        routes: One for each vehicle that drives, and with `shifts` for each shift in which it does.
        unserved: The customers on no route. A required one adds no cost, and makes the plan
            incomplete.
        cost: The total. `check` verifies it if it is given.
        costs: The parts that sum to `cost`.
        energy_kwh: All that the batteries take, by charges and swaps.
        swapped_kwh: The swaps' part of that.
        electric_share: The part of the km, from 0 to 1, that is driven by vehicles with a
            consumption above 0. Absent if nothing is driven.
    """

    routes: Annotated[Sequence[Route], rules.items(record(Route))]
    unserved: Annotated[Sequence[Unserved], rules.items(record(Unserved))] = ()
    cost: _WorkedOut = default(None)
    costs: Annotated[Takes[Costs, None], rules.optional(record(Costs))] = default(None)
    _: KW_ONLY
    energy_kwh: _WorkedOut = default(None)
    swapped_kwh: _WorkedOut = default(None)
    electric_share: _Figure = None

    def __repr__(self) -> str:
        return (
            f"<Plan routes: {len(self.routes)}, unserved: {len(self.unserved)}, cost: {self.cost}>"
        )

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Plan":
        """Builds a plan from the content of a plan file."""
        return cls(**_fields(without_header(data, "plan"), is_file=True))

    def to_dict(self) -> dict[str, Any]:
        """The content of a plan file."""
        plan = validated(self)
        data: dict[str, Any] = {"format": "evrp-heri/plan", "version": 1}
        if plan.cost is not None:
            data["cost"] = plan.cost
        if plan.costs is not None:
            data["costs"] = {part: getattr(plan.costs, part) for part in Costs.__match_args__}
            # Earlier releases refuse a part that they do not know.
            for part in ("peaks", "lateness"):
                if not data["costs"][part]:
                    del data["costs"][part]
        data |= {name: total for name in _TOTALS if (total := getattr(plan, name)) is not None}
        return data | {"routes": plain(plan.routes), "unserved": plain(plan.unserved)}

    def write(self, path: FilePath | Writable) -> None:
        """Writes the plan as JSON. The file is replaced whole or not at all."""
        write_json(path, self.to_dict())


def validated(plan: Plan) -> Plan:
    return Plan(**_fields(vars(plan), is_file=False))


def _fields(given: Mapping[str, Any], is_file: bool) -> dict[str, Any]:
    """A plan's valid fields, with each throttle that has steps as `max_kw_steps`."""
    fields = validate(Plan, given)
    routes = list(fields["routes"])
    for index, route in enumerate(routes):
        for position, stop in enumerate(route.stops):
            if stop.max_kw_steps and (is_file or stop.max_kw is not None):
                place = f"routes[{index}].stops[{position}] {shown(stop.id)}"
                if is_file:
                    fault = 'unknown field "max_kw_steps"; a file has the steps as "max_kw"'
                    raise InputError(f"{place}: {fault}", code="unknown-field")
                fault = "give max_kw or max_kw_steps, not both"
                raise InputError(f"{place}: {fault}", code="contradiction")
        if any(type(stop.max_kw) is tuple for stop in route.stops):
            stops = (
                replace(s, max_kw=None, max_kw_steps=s.max_kw) if type(s.max_kw) is tuple else s
                for s in route.stops
            )
            routes[index] = replace(route, stops=tuple(stops))
    return fields | {"routes": tuple(routes)}


def day_min(route: Route) -> float:
    """A checked route's duration without its waits, which is what `balance` evens out."""
    if not route.stops:
        return 0.0
    waits = sum(stop.wait_min or 0 for stop in route.stops)
    return (route.stops[-1].end_min or 0) - route.stops[0].start_min - waits


def refills(stop: Stop) -> bool:
    """Whether a checked stop is a swap or a charge, at a station or at a depot."""
    return stop.kind in ("charge", "swap") or stop.charge_start_min is not None
