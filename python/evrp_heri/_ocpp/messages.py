"""The payloads, in the words of OCPP 1.6 and 2.0.1."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from evrp_heri._model.places import Charger
from evrp_heri._ocpp.connectors import Address
from evrp_heri._ocpp.stays import USUAL_PHASES, Electrics, Limits, Stay, periods_of
from evrp_heri._ocpp.yards import Plug, Yard

Version = Literal["1.6", "2.0.1"]
_Json = dict[str, Any]

_PURPOSE = "TxDefaultProfile"
# A profile replaces any other of its id, and low ids are those that people give by hand.
_FIRST_ID = 7000


@dataclass(frozen=True)
class Writer:
    version: Version
    midnight: dt.datetime
    stack_level: int
    electrics: Electrics

    def profiles(
        self, yard: Yard, limits: Mapping[Stay, Limits], named: Mapping[Plug, Address]
    ) -> Iterator[_Json]:
        """One for each named connector of the yard. One that is not used gets 0 throughout."""
        chargers = {charger.id: charger for charger in yard.chargers}
        for plug, (charge_point, connector) in named.items():
            if charger := chargers.get(plug[0]):
                periods = _periods(yard, charger, yard.plugs.get(plug, []), limits)
                payload = self._payload(yard, charger, connector, periods)
                yield _message(charge_point, "SetChargingProfile", payload)

    def clearing(self, named: Mapping[Plug, Address]) -> Iterator[_Json]:
        """By purpose and level, as the old plan may have used other connectors."""
        for charge_point in dict.fromkeys(name for name, _ in named.values()):
            which = {"chargingProfilePurpose": _PURPOSE, "stackLevel": self.stack_level}
            payload = which if self.version == "1.6" else {"chargingProfileCriteria": which}
            yield _message(charge_point, "ClearChargingProfile", payload)

    def _payload(self, yard: Yard, charger: Charger, connector: int, periods: list[_Json]) -> _Json:
        number = _FIRST_ID + connector
        profile = {
            "stackLevel": self.stack_level,
            "chargingProfilePurpose": _PURPOSE,
            "chargingProfileKind": "Absolute",
            "validTo": self._time(yard.last),
        }
        schedule = {
            "startSchedule": self._time(yard.first),
            "duration": yard.last - yard.first,
            "chargingRateUnit": self.electrics.unit_at(charger),
            "chargingSchedulePeriod": periods,
        }
        if self.version == "1.6":
            profile = {"chargingProfileId": number, **profile, "chargingSchedule": schedule}
            return {"connectorId": connector, "csChargingProfiles": profile}
        profile = {"id": number, **profile, "chargingSchedule": [{"id": number, **schedule}]}
        return {"evseId": connector, "chargingProfile": profile}

    def _time(self, second: int) -> str:
        """Seconds are added in UTC, where the clocks never change."""
        then = self.midnight.astimezone(dt.timezone.utc) + dt.timedelta(seconds=second)
        return f"{then.replace(tzinfo=None).isoformat()}Z"


def _message(charge_point: str, action: str, payload: _Json) -> _Json:
    return {"charge_point": charge_point, "action": action, "payload": payload}


def _periods(
    yard: Yard, charger: Charger, stays: Sequence[Stay], limits: Mapping[Stay, Limits]
) -> list[_Json]:
    # By second: the limit and its phases. A stay that begins as the last one ends overwrites its 0.
    changes = {yard.first: (0, stays[0].phases if stays else USUAL_PHASES)}
    for stay in stays:
        for at, tenths in [*periods_of(limits[stay]), (stay.last - stay.first, 0)]:
            changes[stay.first + at] = tenths, stay.phases
    periods: list[_Json] = []
    before: object = None
    for second, (tenths, phases) in changes.items():
        on_ac = {"numberPhases": phases} if charger.current == "ac" else {}
        if (now := (tenths, on_ac) if tenths else ()) != before:
            periods.append({"startPeriod": second - yard.first, "limit": tenths / 10} | on_ac)
        before = now
    return periods
