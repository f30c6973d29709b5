"""What `stress` returns."""

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass, field

from evrp_heri._model.summary import count
from evrp_heri._validation import shown

_RISKS = ("stranded", "below reserve", "late", "over shift")


@dataclass(frozen=True, slots=True)
class Risk:
    """Shares of the days replayed; in one scenario, 0 or 1.

    A vehicle is `stranded` when its battery runs empty, and `below_reserve` when it misses
    `reserve_kwh`, `leave_kwh` or `end_kwh`. It is `late` when a stop starts later than its last
    window and its `late_min` allow, and `over_shift` when it passes the end of its shift,
    `max_duration_min` or `max_driving_min`.
    """

    stranded: float
    below_reserve: float
    late: float
    over_shift: float


@dataclass(frozen=True, slots=True)
class VehicleStress:
    """One route. The two margins are those of the plan itself, and may be infinite.

    `spare_consumption` is the share by which consumption may rise before it is stranded, and
    `spare_min` how much later it may arrive at its tightest stop. `delay_min` is how much later
    than planned it ends, on average over the days on which it does. `start_min` has the times of
    the stops that it reaches in the scenario without any scatter.
    """

    vehicle_type: str
    spare_consumption: float
    spare_min: float
    risk: Risk
    delay_min: float
    start_min: tuple[float, ...] = field(repr=False)


@dataclass(frozen=True, slots=True)
class Outage:
    """The scenario with this station out too: counts of vehicles, and their delay in all."""

    station: str
    stranded: int
    below_reserve: int
    late: int
    over_shift: int
    delay_min: float


@dataclass(frozen=True, kw_only=True)
class Stress:
    """`vehicles` are in the order of the plan's routes. `risk` is that of any one of them.

    `outages` has each station that the plan uses, first the one that it leans on most.
    `days` is `None` for one scenario.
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
