"""As many breaks as the core's mask has bits."""

from dataclasses import replace

import evrp_heri as ev
from tests.support.cases import line_instance


def test_four_breaks_a_day_are_taken_on_each_of_sixteen_days() -> None:
    day, midnights = line_instance(), range(0, 16 * 1440, 1440)
    opening = [midnight + minute for midnight in midnights for minute in (430, 460, 490, 520)]
    van = replace(
        day.vehicle_types[0],
        count=1,
        battery_kwh=1000,
        shifts=[(midnight + 420, midnight + 1020) for midnight in midnights],
        breaks=[ev.Break(duration_min=5, window=(start, start + 10)) for start in opening],
    )
    # Each is an hour away, so its route is out from 7:00 until after 9:00.
    customers = [
        replace(day.customers[0], id=f"C{midnight}", window=(midnight + 480, midnight + 490))
        for midnight in midnights
    ]
    result = ev.solve(replace(day, vehicle_types=[van], customers=customers), max_iterations=100)
    assert result.is_complete
    taken = [at for r in result.plan.routes for at, start in enumerate(r.breaks) if start]
    assert sorted(taken) == list(range(64))
