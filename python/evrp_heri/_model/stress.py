"""What `stress` returns."""

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass, field

from evrp_heri._model.summary import count
from evrp_heri._validation import shown

_RISKS = ("stranded", "below reserve", "late", "over shift")


@dataclass(frozen=True, slots=True)
class Risk:
    """The shares of the days replayed on which a vehicle comes to harm; in one scenario, 0 or 1.

    Attributes:
        stranded: Its battery runs empty.
        below_reserve: It misses `reserve_kwh`, `leave_kwh` or `end_kwh`.
        late: A stop starts later than its last window and its `late_min` allow.
        over_shift: It passes the end of its shift, `max_duration_min` or `max_driving_min`.
    """

    stranded: float
    below_reserve: float
    late: float
    over_shift: float


@dataclass(frozen=True, slots=True)
class VehicleStress:
    """How much one route can take. Its two margins are the plan's own, and may be infinite.

    Attributes:
        vehicle_type: The id of its type.
        spare_consumption: The share by which consumption may rise before it is stranded, if it can
            fill up at its planned refills.
        spare_min: How much later it may reach its tightest stop, with the lateness allowed there.
        risk: How often it comes to harm.
        delay_min: How much later than planned it ends, on average over the days on which it does.
        start_min: The times of the stops that it reaches in the scenario, without any scatter.
    """

    vehicle_type: str
    spare_consumption: float
    spare_min: float
    risk: Risk
    delay_min: float
    start_min: tuple[float, ...] = field(repr=False)


@dataclass(frozen=True, slots=True)
class Outage:
    """The scenario with one more station out.

    Attributes:
        station: That station's id.
        stranded: How many vehicles are then stranded.
        below_reserve: How many fall below their reserve.
        late: How many are late.
        over_shift: How many pass their shift.
        delay_min: The delay of all vehicles together.
    """

    station: str
    stranded: int
    below_reserve: int
    late: int
    over_shift: int
    delay_min: float


@dataclass(frozen=True, kw_only=True)
class Stress:
    """How much a plan can take.

    Attributes:
        days: How many random days were replayed, or `None` for one scenario.
        risk: The risk that any vehicle comes to harm.
        vehicles: One for each of the plan's routes, in their order.
        outages: One for each station that the plan uses, first the one that it leans on most.
    """

    days: int | None
    risk: Risk
    vehicles: tuple[VehicleStress, ...] = field(repr=False)
    outages: tuple[Outage, ...] = field(repr=False)

    def summary(self) -> str:
        """A line for each vehicle, and the station that the plan leans on most."""
        rows = [["Vehicle", "spare energy", "spare min", *_RISKS, "delay min"]]
        for number, each in enumerate(self.vehicles, 1):
            spare = _limited(100 * each.spare_consumption, " %"), _limited(each.spare_min)
            delay = "" if each.risk.stranded == 1 else f"{each.delay_min:,.1f}"
            rows.append([f"{number} {each.vehicle_type}", *spare, *self._cells(each.risk), delay])
        rows.append(["Any", "", "", *self._cells(self.risk), ""])
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        table = ("  ".join([r[0].ljust(first), *map(str.rjust, r[1:], widths)]) for r in rows)
        title = "One scenario" if self.days is None else count(self.days, "random day")
        return "\n".join([title, *map(str.rstrip, table), *self._leaning()])

    def _cells(self, risk: Risk) -> list[str]:
        if self.days is None:
            return ["yes" if share else "no" for share in astuple(risk)]
        return [f"{100 * share:.1f} %" for share in astuple(risk)]

    def _leaning(self) -> Iterator[str]:
        for outage in self.outages[:1]:
            counts = zip(astuple(outage)[1:], _RISKS, strict=False)
            yield (
                f"The plan leans most on {shown(outage.station)}. Without it: "
                f"{', '.join(f'{vehicles} {risk}' for vehicles, risk in counts)}."
            )


def _limited(value: float, unit: str = "") -> str:
    return "unlimited" if math.isinf(value) else f"{round(value, 1) + 0.0:,.1f}{unit}"
