"""What each vehicle has to spare, in words."""

import math
from typing import NamedTuple

from evrp_heri._model.vehicles import runs_on_fuel
from evrp_heri._report.view import View
from evrp_heri._report.view.vehicles import Vehicle
from evrp_heri._report.view.words import amount, duration


class Margin(NamedTuple):
    vehicle: Vehicle
    consumption: str
    time: str


def margins_of(view: View) -> list[Margin]:
    """Of the legal routes, the one with the least energy to spare first."""
    legal = [vehicle for vehicle in view.vehicles if vehicle.is_legal]
    routes = [r for r, v in zip(view.checked.plan.routes, view.vehicles, strict=True) if v.is_legal]
    figures = zip(view.checked._margins(routes), legal, strict=True)
    return [
        Margin(
            vehicle,
            ""
            if runs_on_fuel(vehicle.type)
            else "any"
            if math.isinf(share)
            else f"{amount(100 * share, 1)} %",
            "any" if math.isinf(minutes) else duration(round(minutes, 3)),
        )
        for (share, minutes), vehicle in sorted(figures, key=lambda each: each[0])
    ]
