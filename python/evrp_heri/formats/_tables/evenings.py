"""A depot's charger that opens in the evening, for the shift of the day after."""

import math
from collections.abc import Collection, Mapping
from typing import Any

from evrp_heri._errors import InputError, inform
from evrp_heri._model.clocks import Span, retimed, with_each
from evrp_heri._model.instance import Instance
from evrp_heri._validation import shown
from evrp_heri.formats._tables.clock import DAY, as_clock


def from_the_evening_before(
    instance: Instance, by_clock: Collection[str], daily: Mapping[str, Collection[str]]
) -> Instance:
    """If there is such a charger, starts the clock a day earlier: all else moves to the second day.

    `daily` has, for each field with steps, the chargers at which those hold on every day.
    """
    at_depots = {depot.charger for depot in instance.depots}
    chargers = (s for s in instance.stations if s.id in at_depots and s.id in by_clock)
    evenings = {s.id: s for s in chargers if _is_evening(s.window, instance)}
    if not evenings:
        return instance
    for name, charger in evenings.items():
        for field, ids in daily.items():
            if isinstance(getattr(charger, field), tuple) and name not in ids:
                raise InputError(
                    f"{shown(name)} opens the evening before the shift, so the steps of its "
                    f"{field} must be clock times before 24:00, which hold on every day",
                    code="unsupported",
                )
    name, charger = next(iter(evenings.items()))
    inform(
        f"{shown(name)} opens at {as_clock(charger.window[0])} on the evening before the shift, so "
        "the plan's clock starts on that day, and 8:00 of the shift is 32:00 or 08:00 +1d"
    )

    def moved(item: Any) -> Any:
        # At the evening's charger, a span from its opening on is of that evening.
        stays_from = item.window[0] if item in evenings.values() else math.inf
        same = [field for field, ids in daily.items() if item.id in ids]
        return retimed(item, lambda s: s if s[0] >= stays_from else (s[0] + DAY, s[1] + DAY), same)

    return with_each(instance, moved)


def _is_evening(window: Span, instance: Instance) -> bool:
    starts, ends = zip(*(vehicle.shift for vehicle in instance.vehicle_types), strict=True)
    opens, closes = window
    return bool(
        min(starts) < opens < DAY and (opens >= max(ends) or (opens >= DAY / 2 and closes > DAY))
    )
