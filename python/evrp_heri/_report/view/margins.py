"""What each route has to spare, in words."""

import math
from typing import NamedTuple

from evrp_heri._model.calendar import duration
from evrp_heri._model.vehicles import runs_on_fuel
from evrp_heri._report.view import View
from evrp_heri._report.view.duties import Duty
from evrp_heri._report.view.words import amount


class Margin(NamedTuple):
    duty: Duty
    consumption: str
    time: str


def margins_of(view: View) -> list[Margin]:
    """Of the legal routes, the one with the least energy to spare first."""
    legal = [duty for duty in view.duties if duty.is_legal]
    routes = [view.checked.plan.routes[duty.route] for duty in legal]
    figures = zip(view.checked._margins(routes), legal, strict=True)
    return [
        Margin(
            duty,
            ""
            if runs_on_fuel(duty.type)
            else "any"
            if math.isinf(share)
            else f"{amount(100 * share, 1)} %",
            "any" if math.isinf(minutes) else duration(round(minutes, 3)),
        )
        for (share, minutes), duty in sorted(figures, key=lambda each: each[0])
    ]
