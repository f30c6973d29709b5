"""A vehicle's time at a connector, in the whole seconds and tenths of a unit that OCPP has."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from evrp_heri._model.places import Charger
from evrp_heri._model.plan import Stop
from evrp_heri._model.power import Charge, Draw, as_steps, draws_of, most_kw, throttle_of
from evrp_heri._model.vehicles import VehicleType, battery_of
from evrp_heri._validation import shown

Unit = Literal["A", "W"]
# A value for each second. Limits are in tenths of the unit.
Limits = NDArray[np.int64]
Series = NDArray[np.float64]

LEAST_AMPERES = 6
USUAL_PHASES = 3
# Of a second or a tenth: a figure that is this near a whole one is that one.
HAIR = 1e-6


@dataclass(frozen=True)
class Electrics:
    """How a power becomes a limit. `phases` has those that are stated, by vehicle type."""

    unit: Unit | None
    voltage: float
    phases: Mapping[str, int]

    def unit_at(self, charger: Charger) -> Unit:
        return self.unit or ("A" if charger.current == "ac" else "W")


class Stay:
    """From plugging in to `until_min`, when the vehicle leaves or the plug is needed again.

    Its limits hold from second `first` of the plan to before `last`.
    """

    def __init__(
        self,
        charge: Charge,
        stop: Stop,
        vehicle: VehicleType,
        until_min: float,
        last: int,
        electrics: Electrics,
    ) -> None:
        self.charge, self.vehicle, self.charger = charge, vehicle, charge.charger
        self.name = f"{shown(vehicle.id)} of route {charge.route + 1}"
        self.until_min, self.throttle = until_min, throttle_of(stop)
        self.from_kwh = (stop.departure_kwh or 0) - (stop.added_kwh or 0)
        self.kwh = kwh_of(charge.draws)
        self.first = second_before(charge.start_min + self.charger.setup_min)
        self.last = max(last, self.first)
        self.phases = electrics.phases.get(vehicle.id, USUAL_PHASES)
        self.unit = electrics.unit_at(self.charger)
        self.ampere_kw = electrics.voltage * self.phases / 1000
        self.tenth_kw = self.ampere_kw / 10 if self.unit == "A" else 1e-4
        has_floor = self.unit == "A" or self.charger.current == "ac"
        six_amperes = math.ceil(LEAST_AMPERES * self.ampere_kw / self.tenth_kw - HAIR)
        own_floor = math.floor(self.charger.min_kw / self.charger.efficiency / self.tenth_kw + HAIR)
        # The lowest limit but 0, and the highest that is of any use.
        self.least = max(six_amperes * has_floor, own_floor, 1)
        self.most = max(math.ceil(self._top_kw() / self.tenth_kw - HAIR), self.least)
        # What whole seconds may cost a charge that has none to spare, and whole tenths besides.
        self.seconds_kwh = 2 * max(draw.kw for draw in charge.draws) / 3600
        hours = sum(draw.end_min - draw.start_min for draw in charge.draws) / 60
        self.rounding_kwh = hours * self.tenth_kw * self.charger.efficiency

    def _top_kw(self) -> float:
        size = battery_of(self.vehicle)
        curves = (*as_steps(self.charger.power_kw), *as_steps(self.vehicle.max_charge_kw))
        levels = {max(share * size, self.from_kwh) + HAIR for share, _ in curves}
        top = max(most_kw(self.charger, self.vehicle, level) for level in levels)
        return top / self.charger.efficiency

    def planned(self) -> Series:
        """What the plan draws, in tenths that are not rounded yet."""
        tenths = np.zeros(self.last - self.first)
        for draw in self.charge.draws:
            since, until = (round(60 * at) - self.first for at in (draw.start_min, draw.end_min))
            tenths[since:until] = draw.metered_kw / self.tenth_kw
        return tenths

    def draws(self, limits: Limits) -> list[Draw]:
        """What flows under these limits, until the vehicle has the plan's energy."""
        kw = self.tenth_kw * self.charger.efficiency
        steps = [((self.first + at) / 60, tenths * kw) for at, tenths in periods_of(limits)]
        end = min(self.until_min, self.last / 60)
        throttle = (*(step for step in steps if step[0] < end), (end, 0.0))
        start = self.charge.start_min
        return list(draws_of(self.charger, self.vehicle, start, self.from_kwh, self.kwh, throttle))

    def lacking_kwh(self, limits: Limits) -> float:
        return self.kwh - kwh_of(self.draws(limits))

    def is_low(self) -> bool:
        """Whether the plan ever draws less than the lowest limit."""
        least_kw = (self.least - 1e-3) * self.tenth_kw
        return any(draw.metered_kw < least_kw for draw in self.charge.draws)


def kwh_of(draws: Iterable[Draw]) -> float:
    """At the battery."""
    return sum(draw.kw * (draw.end_min - draw.start_min) / 60 for draw in draws)


def second_before(minute: float) -> int:
    return math.floor(60 * minute + HAIR)


def second_after(minute: float) -> int:
    return math.ceil(60 * minute - HAIR)


def starts_of(series: Limits | Series) -> Limits:
    """The seconds at which a new value begins."""
    return np.flatnonzero(np.diff(series, prepend=series[:1] - 1))


def periods_of(limits: Limits) -> list[tuple[int, int]]:
    """Each limit, with the second from which it holds."""
    starts = starts_of(limits)
    return list(zip(starts.tolist(), limits[starts].tolist(), strict=True))


def period_count(limits: Limits | Series) -> int:
    """Without the zeros at either end, which join those between the stays."""
    running = np.flatnonzero(limits)
    return len(starts_of(limits[running[0] : running[-1] + 1])) if len(running) else 0
