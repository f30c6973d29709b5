"""A plan's charges at depots as OCPP charging profiles."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from evrp_heri._errors import bad_argument, inform, warn
from evrp_heri._io.files import FilePath
from evrp_heri._model.clocks import on_the_clocks
from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import Date, Zone, zone_of
from evrp_heri._model.plan import Plan
from evrp_heri._ocpp.connectors import Connectors, addresses
from evrp_heri._ocpp.messages import Version, Writer
from evrp_heri._ocpp.sharing import limits_for
from evrp_heri._ocpp.stays import Electrics, Unit
from evrp_heri._ocpp.warnings import warnings_about
from evrp_heri._ocpp.yards import Yard, yards_of
from evrp_heri._solver.check import legal_plan
from evrp_heri._validation import arguments, nearest, rules, shown
from evrp_heri.formats._arguments import as_instance

# What the schema of 2.0.1 takes.
_MOST_PERIODS = 1024


@dataclass
class _Request:
    date: Date
    timezone: Zone
    version: Annotated[Version, rules.one_of("1.6", "2.0.1")]
    unit: Annotated[Unit | None, rules.optional(rules.one_of("A", "W"))]
    # Wide enough for any phase's voltage, and too narrow for the 400 V between two.
    voltage: Annotated[float, rules.number(90, 350)]
    stack_level: Annotated[int, rules.whole(0, 1000)]
    max_periods: Annotated[int | None, rules.optional(rules.whole(1, 10**9))]
    clear: rules.Flag


def ocpp(
    instance: Instance | FilePath,
    plan: Plan | FilePath,
    *,
    date: dt.date | str | None = None,
    timezone: str | None = None,
    version: Literal["1.6", "2.0.1"] = "1.6",
    unit: Literal["A", "W"] | None = None,
    connectors: Connectors | None = None,
    voltage: float = 230.0,
    phases: int | Mapping[str, int] | None = None,
    stack_level: int = 0,
    max_periods: int | None = None,
    clear: bool = False,
) -> list[dict[str, Any]]:
    """Makes a `SetChargingProfile` for each connector that a legal plan uses at a depot.

    Each message is a dict of `charge_point`, `action` and `payload`. A limit is the power that the
    plan draws at the meter. Where rounding or merging changes it, the limits still keep within
    the site's and give each vehicle its energy; an `InputWarning` names any exception.

    Args:
        instance: The problem, or the path of its file.
        plan: A legal plan for it.
        date: The day whose midnight is minute 0, unless the instance knows it.
        timezone: The depots', such as `"Europe/London"`, unless the instance knows it.
        version: Of OCPP.
        unit: Of the limits. By default amperes where a charger's `current` is `"ac"`, else watts.
        connectors: The back office's names: a CSV file, or `{(charger, plug): (charge_point,
            connector)}`. By default a charger is a charge point, and its plugs are the connectors.
        voltage: Between a phase and neutral.
        phases: On how many the vehicles charge: one number, or one by vehicle type. By default 3.
        stack_level: Of the profiles.
        max_periods: The most that a charger takes in one schedule.
        clear: Begin each charge point's messages with a `ClearChargingProfile`, for a replan.

    Raises:
        InputError: The input is bad, the plan is not legal, or no such profiles are found.
    """
    when = {"date": date, "timezone": timezone}
    form = {"version": version, "unit": unit, "voltage": voltage, "stack_level": stack_level}
    asked = arguments(_Request, when | form | {"max_periods": max_periods, "clear": clear})
    instance = as_instance(instance)
    midnight = _midnight(instance, asked["date"], asked["timezone"])
    electrics = Electrics(asked["unit"], asked["voltage"], _phases(instance, phases))
    yards = yards_of(instance, legal_plan(instance, plan).plan, electrics)
    named = addresses(instance, yards, connectors)
    most = asked["max_periods"]
    if asked["version"] == "2.0.1":
        most = min(most or _MOST_PERIODS, _MOST_PERIODS)
    writer = Writer(asked["version"], midnight, asked["stack_level"], electrics)
    profiles: list[dict[str, Any]] = []
    for yard in yards:
        limits = limits_for(yard, most)
        profiles += writer.profiles(yard, limits, named)
        for warning in warnings_about(instance, yard, limits, electrics, midnight):
            warn(warning)
    inform(_outline(yards, midnight))
    clearing = writer.clearing(named) if asked["clear"] else []
    # A charge point is unlimited from when it is cleared, so its profiles follow at once.
    return sorted([*clearing, *profiles], key=lambda message: message["charge_point"])


def _outline(yards: list[Yard], midnight: dt.datetime) -> str:
    """It shows a date that is a day out, as a plan with a night begins on the eve of its routes."""
    if not (charges := [stay.charge for yard in yards for stay in yard.stays]):
        return "The plan has no charge at a depot, so there is no profile."
    minutes = min(c.start_min for c in charges), max(c.leave_min for c in charges)
    first, last = (midnight + dt.timedelta(minutes=on_the_clocks(midnight, m)) for m in minutes)
    return (
        f"The first vehicle is plugged in on {first:%a %Y-%m-%d at %H:%M}, "
        f"and the last leaves on {last:%a %Y-%m-%d at %H:%M}."
    )


def _midnight(instance: Instance, date: dt.date | None, timezone: str | None) -> dt.datetime:
    day, zone = instance.date or date, instance.timezone or timezone
    if day is None or zone is None:
        lacking = [name for name, known in (("date", day), ("timezone", zone)) if known is None]
        raise bad_argument(
            f"profiles have real times, but the instance has no {' and no '.join(lacking)}; give "
            + " and ".join(f"--{name} or {name}=" for name in lacking)
        )
    if date not in (None, day):
        warn(f"the instance has its own date, which is kept: minute 0 begins {day}")
    if timezone not in (None, zone):
        warn(f"the instance has its own timezone, {zone}, which is kept")
    return dt.datetime.combine(day, dt.time(), zone_of(zone))


def _phases(instance: Instance, given: object) -> dict[str, int]:
    """Those that are stated, by vehicle type."""
    names = dict.fromkeys(vehicle.id for vehicle in instance.vehicle_types)
    if given is None:
        return {}
    stated: Mapping[Any, Any] = given if isinstance(given, Mapping) else dict.fromkeys(names, given)
    for name, number in stated.items():
        if name not in names:
            raise bad_argument(f"phases: {shown(name)} is no vehicle type{nearest(name, names)}")
        if not rules.is_number(number) or number not in (1, 2, 3):
            whose = f" of {shown(name)}" if stated is given else ""
            raise bad_argument(f"phases{whose} must be 1, 2 or 3, got {shown(number)}")
    return {name: int(number) for name, number in stated.items()}
