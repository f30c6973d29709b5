"""VROOM's seconds, which count from 1970 or from any moment, as minutes on the plan's clock."""

import datetime as dt
import math

from evrp_heri.formats._vroom.document import Document

# A window that opens from the first of these on does so in seconds since 1970.
_TIMESTAMP, _LARGEST = 1e8, 2**32 - 1
_DAY = 86_400
# One that closes so long after the last has opened has a large number for "never".
_NEVER = 365 * _DAY


class Clock:
    """With timestamps, minute 0 is a `midnight`: that of the first, or `days_early` before it."""

    def __init__(self, document: Document, zone: dt.tzinfo | None, leg_s: float | None) -> None:
        """`leg_s` is the longest drive, or `None` if the vehicles get their shifts elsewhere."""
        shifts = [vehicle.time_window or (0, _LARGEST) for vehicle in document.vehicles]
        windows = shifts + [window for task in document.tasks for window in task.time_windows]
        windows += [w for v in document.vehicles for rest in v.breaks for w in rest.time_windows]
        last = max(start for start, _ in windows)
        self._never = min(last + _NEVER, _LARGEST)
        self.midnight, self.days_early = None, 0
        if not _TIMESTAMP <= last < _LARGEST or any(0 < end < _TIMESTAMP for _, end in windows):
            return
        first = earliest = min(time for window in windows for time in window if time >= _TIMESTAMP)
        if leg_s is not None and min(shifts)[0] < _TIMESTAMP:
            # Such a vehicle may leave at any time, and serve first whatever is open by then.
            early = (t for t in document.tasks if min(t.time_windows or [(0, 0)])[0] < _TIMESTAMP)
            earliest -= 2 * leg_s + min(sum(t.setup + t.service + leg_s for t in early), _DAY)
        day, eve = (
            dt.datetime.fromtimestamp(t, zone or dt.timezone.utc) for t in (first, earliest)
        )
        self.midnight = eve.replace(hour=0, minute=0, second=0, microsecond=0)
        self.days_early = (day.date() - eve.date()).days

    @property
    def zero_s(self) -> float:
        return self.midnight.timestamp() if self.midnight else 0

    def window(self, seconds: tuple[float, float]) -> list[float]:
        start, end = ((time - self.zero_s) / 60 for time in seconds)
        return [max(start, 0), end if seconds[1] < self._never else math.inf]
