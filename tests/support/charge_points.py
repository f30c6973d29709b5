"""Charge points that keep to OCPP's rules for profiles, and vans that charge on them.

They share no code with the package. What a back office or a charger would refuse or misread
raises `AssertionError`.
"""

import datetime as dt
import math
from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

import numpy as np

import evrp_heri as ev
from tests.support.cases import Json

WHEN = {"date": "2027-01-05", "timezone": "UTC"}
MIDNIGHT = dt.datetime(2027, 1, 5, tzinfo=dt.timezone.utc)


@dataclass(frozen=True)
class Profile:
    id: int
    connector: int
    level: int
    start: dt.datetime
    seconds: int
    unit: str
    periods: list[Json]


def _time(text: str) -> dt.datetime:
    return dt.datetime.strptime(text, "%Y-%m-%dT%H:%M:%S%z")


@dataclass
class ChargePoint:
    most_periods: int = 1024
    most_level: int = 0
    voltage: float = 230
    profiles: list[Profile] = field(default_factory=list)

    def receive(self, action: str, payload: Json) -> None:
        if action == "ClearChargingProfile":
            which = payload.get("chargingProfileCriteria", payload)
            assert which["chargingProfilePurpose"] == "TxDefaultProfile"
            self.profiles = [old for old in self.profiles if old.level != which["stackLevel"]]
            return
        new = self.parsed(payload)
        rivals = [p for p in self.profiles if (p.connector, p.level) == (new.connector, new.level)]
        # 1.6 erases a profile of the same level, and 2.0.1 refuses another beside it.
        assert "connectorId" in payload or all(rival.id == new.id for rival in rivals)
        self.profiles = [p for p in self.profiles if p not in rivals and p.id != new.id] + [new]

    def parsed(self, payload: Json) -> Profile:
        if "connectorId" in payload:
            connector, profile = payload["connectorId"], payload["csChargingProfiles"]
            number, schedule = profile["chargingProfileId"], profile["chargingSchedule"]
        else:
            connector, profile = payload["evseId"], payload["chargingProfile"]
            number, (schedule,) = profile["id"], profile["chargingSchedule"]
        start, seconds = _time(schedule["startSchedule"]), schedule["duration"]
        unit, periods = schedule["chargingRateUnit"], schedule["chargingSchedulePeriod"]
        starts = [period["startPeriod"] for period in periods]
        assert connector > 0, "connector 0"
        assert profile["stackLevel"] <= self.most_level, "stack level"
        assert profile["chargingProfilePurpose"] == "TxDefaultProfile"
        assert profile["chargingProfileKind"] == "Absolute"
        assert "validFrom" not in profile
        assert _time(profile["validTo"]) == start + dt.timedelta(seconds=seconds)
        assert len(periods) <= self.most_periods, "too many periods"
        assert starts[0] == 0
        assert all(type(a) is int and a < b for a, b in pairwise([*starts, seconds]))
        for period in periods:
            assert Decimal(str(period["limit"])) * 10 % 1 == 0, "more than one decimal"
            watts = period.get("numberPhases", 0) * self.voltage if unit == "W" else 1
            assert period["limit"] == 0 or period["limit"] >= 6 * watts, "between 0 and 6 A"
        return Profile(number, connector, profile["stackLevel"], start, seconds, unit, periods)

    def kw(self, connector: int, since: dt.datetime, seconds: int, phases: int = 3) -> np.ndarray:
        """What a van on so many phases may draw in each second. Without a schedule, anything."""
        kw = np.full(seconds, np.inf)
        for profile in sorted(self.profiles, key=lambda profile: profile.level):
            if profile.connector == connector:
                offset = int((profile.start - since).total_seconds())
                starts = [*(p["startPeriod"] for p in profile.periods), profile.seconds]
                for period, span in zip(profile.periods, pairwise(starts), strict=True):
                    allowed = period.get("numberPhases", 3)
                    watts = self.voltage * min(phases, allowed) if profile.unit == "A" else 1
                    first, last = (max(offset + second, 0) for second in span)
                    kw[first:last] = float(period["limit"]) * watts / 1000
        return kw


def installed(messages: list[Json], **abilities: float) -> dict[str, ChargePoint]:
    points: dict[str, ChargePoint] = defaultdict(lambda: ChargePoint(**abilities))
    for message in messages:
        points[message["charge_point"]].receive(message["action"], message["payload"])
    return points


def _steps(value: object) -> list[list[float]]:
    return value if isinstance(value, list) else [[0, value]]


def _by_second(value: object, seconds: int) -> np.ndarray:
    series = np.zeros(seconds)
    for minute, level in _steps(value):
        series[round(60 * minute) :] = level
    return series


@dataclass
class Night:
    """What each charge gains beyond the plan's kWh, and each site's kW in each second.

    `allowed_kw` is the sum of the limits and the building's load, whatever the vans take.
    """

    surplus_kwh: list[float]
    allowed_kw: dict[str, np.ndarray]
    over_kw: float


def night(
    verdict: ev.Verdict,
    points: dict[str, ChargePoint],
    *,
    midnight: dt.datetime = MIDNIGHT,
    names: dict[tuple[str, int], tuple[str, int]] | None = None,
    phases: dict[str, int] | None = None,
) -> Night:
    """Each van is plugged in as planned, and takes all it may while it has the cable."""
    data = verdict.instance.to_dict()
    items = {item["id"]: item for kind in ("stations", "vehicle_types") for item in data[kind]}
    at_depots = {depot["id"]: depot.get("charger", []) for depot in data["depots"]}
    at_depots = {name: [ids] if isinstance(ids, str) else ids for name, ids in at_depots.items()}
    turns = defaultdict(list)
    for route in verdict.plan.routes:
        for at, stop in enumerate(route.stops):
            leaves = stop.end_min if at else stop.start_min
            if stop.plug and stop.charge_start_min is not None:
                charger = stop.charger or at_depots[stop.id][0]
                turns[charger, stop.plug].append((stop.charge_start_min, leaves, route, stop))
            elif stop.plug and any(stop.id in ids for ids in at_depots.values()):
                turns[stop.id, stop.plug].append((stop.start_min, leaves, route, stop))
    seconds = 60 * math.ceil(max((t[1] for each in turns.values() for t in each), default=0)) + 60
    clock = np.arange(seconds)
    surplus, limits = [], defaultdict(lambda: np.zeros(seconds))
    for plug, visits in turns.items():
        charger, (point, connector) = items[plug[0]], names[plug] if names else plug
        visits.sort(key=lambda visit: visit[0])
        site = limits[charger.get("site", plug[0])]
        usual = points[point].kw(connector, midnight, seconds)
        for (start, leaves, route, stop), (turn, *_) in pairwise([*visits, [math.inf]]):
            own = (phases or {}).get(route.vehicle_type, 3)
            kw = usual if own == 3 else points[point].kw(connector, midnight, seconds, own)
            since, until = 60 * (start + charger.get("setup_min", 0)), 60 * min(leaves, turn)
            hours = np.clip(np.minimum(clock + 1, until) - np.maximum(clock, since), 0, 1) / 3600
            level = stop.departure_kwh - stop.added_kwh
            level = _charged(level, kw, hours, charger, items[route.vehicle_type])
            surplus.append(level - stop.departure_kwh)
            assert np.isfinite(kw[hours > 0]).all(), "no schedule while a van is plugged in"
        site += np.where(np.isfinite(usual), usual, 0)
    allowed, over = {}, -math.inf
    for name, kw in limits.items():
        allowed[name] = kw + _by_second(items[name].get("site_load_kw", 0), seconds)
        excess = allowed[name] - _by_second(items[name].get("site_kw", math.inf), seconds)
        over = max(over, excess[kw > 0].max(initial=-math.inf))
    return Night(surplus, allowed, over)


def _charged(level: float, kw: np.ndarray, hours: np.ndarray, charger: Json, van: Json) -> float:
    """The level at the end. `hours` is how long the van is there in each second."""
    size, hours = van["battery_kwh"], hours.copy()
    curves = [_steps(charger["power_kw"]), _steps(van.get("max_charge_kw", math.inf))]
    curves += [_steps(van.get("max_ac_kw", math.inf))] * (charger.get("current") == "ac")
    knees = sorted({size, *(share * size for curve in curves for share, _ in curve)})
    for knee in (knee for knee in knees if knee > max(level, 0)):
        most = min([v for share, v in curve if share * size < knee][-1] for curve in curves)
        power = np.minimum(kw * charger.get("efficiency", 1), most)
        levels = level + np.cumsum(power * hours)
        if levels[-1] <= knee:
            return float(levels[-1])
        second = np.searchsorted(levels, knee, side="right")
        hours[:second], hours[second] = 0, (levels[second] - knee) / power[second]
        level = knee
    return level


def yard(*charges: Json, **charger: object) -> ev.Verdict:
    """A legal plan with a van for each charge, which is plugged in at 18:00 and leaves at 06:00.

    A charge has fields of its stop, and under `van` those of its type. Keywords set the charger's.
    """
    plugs = {"id": "yard", "kind": "charge", "x": 0, "y": 0, "power_kw": 22, "current": "ac"}
    van = {"count": 1, "battery_kwh": 100, "initial_kwh": 10, "consumption_kwh_per_km": 0.2}
    instance = {
        "travel": {"metric": "euclidean", "speed_kmh": 60},
        "depots": [{"id": "D", "x": 0, "y": 0, "charger": "yard"}],
        "stations": [plugs | {"capacity": len(charges)} | charger],
        "vehicle_types": [{"id": f"v{n}"} | van | c.get("van", {}) for n, c in enumerate(charges)],
        "customers": [{"id": f"c{n}", "x": 10, "y": 0} for n in range(len(charges))],
    }
    routes = []
    for number, charge in enumerate(charges):
        first = {"id": "D", "start_min": 1800, "charge_start_min": 1080} | charge
        first.pop("van", None)
        calls = [(f"c{number}", 10), ("D", 20)]
        stops = [{"id": name, "start_min": first["start_min"] + later} for name, later in calls]
        routes.append({"vehicle_type": f"v{number}", "stops": [first, *stops]})
    verdict = ev.check(ev.Instance.from_dict(instance), ev.Plan.from_dict({"routes": routes}))
    assert verdict.is_legal, verdict.summary()
    return verdict
