"""What each driver has to be told after a replan."""

from collections.abc import Sequence
from typing import NamedTuple

from evrp_heri._model.changes import VehicleChange, news_for
from evrp_heri._report.view.duties import Duty


class Notice(NamedTuple):
    """`duty` is the vehicle's new one, if it has any."""

    name: str
    duty: Duty | None
    lines: list[str]


def notices_of(changes: Sequence[VehicleChange], duties: Sequence[Duty]) -> list[Notice]:
    """Vehicles in trouble come first."""
    notices = []
    for change in sorted(changes, key=lambda each: (not each.problem, not each.overtime_min)):
        duty = None if change.new_route is None else duties[change.new_route]
        lines = ["has a new route"] * (change.old_route is None) + list(news_for(change))
        lines += ["has no route any more"] * (duty is None and bool(change.lost))
        if change.has_changed:
            notices.append(Notice(duty.name if duty else change.vehicle_type, duty, lines))
    return notices
