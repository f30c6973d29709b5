"""A plan's minutes as times of day, with dates where they are known and plain words otherwise.

Days are indices from that of minute 0.
"""

import datetime as dt
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from evrp_heri._model.clocks import Span, on_the_clocks, real_minutes
from evrp_heri._model.instance import Instance
from evrp_heri._model.origin import origin_of
from evrp_heri._model.plan import Plan, Route, Unserved
from evrp_heri._model.vehicles import VehicleType, shift_at, shifts_of

DAY_MIN = 24 * 60
# Only an illegal plan has a time further off, which may be beyond the calendar.
_MOST_DAYS = 36_500
_NEIGHBOURS = {-1: "the day before", 1: "next day"}
# A time as the core writes it, or an id in quotes, which is to stay as it is.
_IN_A_MESSAGE = re.compile(r'"(?:[^"\\]|\\.)*"|\b(\d\d):(\d\d)\b(?:\s([+-]\d+)d\b)?')


def whole(minutes: float) -> int:
    # `round` would send 8:30.5 down and 8:31.5 up.
    return math.floor(minutes + 0.5)


def duration(minutes: float) -> str:
    hours, minute = divmod(whole(minutes), 60)
    return f"{hours:,} h {minute:02} min" if hours > 0 else f"{whole(minutes)} min"


def overrun(minutes: float) -> str:
    """Of lateness or overtime, which is never "0 min"."""
    return duration(minutes) if whole(minutes) else "under 1 min"


def elapsed(minutes: float) -> str:
    """`08:30`, or `25:30` on the next day, which a spreadsheet reads as a time."""
    hours, minute = divmod(abs(whole(minutes)), 60)
    return f"{'-' if whole(minutes) < 0 else ''}{hours:02}:{minute:02}"


@dataclass(frozen=True)
class Clocks:
    """Words minutes as the clocks show them, which may change after `midnight`.

    `first` is the day of the first shift, "day 1". A time of `today` needs no day.
    """

    midnight: dt.datetime | None = None
    first: int = 0
    today: int | None = 0

    def on(self, day: int | None) -> "Clocks":
        return replace(self, today=day)

    def show(self, minutes: float) -> float:
        return on_the_clocks(self.midnight, minutes)

    def day_of(self, minutes: float) -> int:
        return int(self.show(whole(minutes)) // DAY_MIN)

    def start_of(self, day: int) -> float:
        return real_minutes(self.midnight, day * DAY_MIN)

    def date(self, day: int) -> dt.date | None:
        if self.midnight is None or abs(day) > _MOST_DAYS:
            return None
        return self.midnight.date() + dt.timedelta(days=day)

    def day(self, day: int) -> str:
        """`Tue 5 Jan`, or `day 2`."""
        date = self.date(day)
        return f"{date:%a} {date.day} {date:%b}" if date else f"day {day - self.first + 1:,}"

    def near(self, day: int) -> str:
        """A day in the fewest words that tell it from `today`."""
        if self.today is None or abs(day - self.today) > 1:
            return self.day(day)
        return f"{date:%a}" if (date := self.date(day)) else _NEIGHBOURS.get(day - self.today, "")

    def face(self, minutes: float) -> str:
        """The time of day, with its zone in the hour that comes twice."""
        minute = whole(minutes)
        shown = self.show(minute)
        if self.midnight and shown in (self.show(minute - 60), self.show(minute + 60)):
            then = self.midnight.astimezone(dt.timezone.utc) + dt.timedelta(minutes=minute)
            return f"{then.astimezone(self.midnight.tzinfo):%H:%M %Z}"
        return elapsed(shown % DAY_MIN)

    def time(self, minutes: float) -> str:
        """`08:30`; on another day `Mon 18:00`, or `18:00 the day before`."""
        day = self.day_of(minutes)
        return self.face(minutes) if day == self.today else self._of(day, self.face(minutes))

    def since_midnight(self, minutes: float) -> float:
        """The minutes on the clocks since `today` began."""
        return self.show(whole(minutes)) - DAY_MIN * (self.today or 0)

    def hours(self, minutes: float) -> str:
        return elapsed(self.since_midnight(minutes))

    def period(self, start: float, end: float) -> str:
        day, last = self.day_of(start), self.day_of(end)
        is_till_midnight = last == day + 1 and self.face(end) == "00:00"
        if day != last and not is_till_midnight:
            return f"{self._of(day, self.face(start))} to {self._of(last, self.face(end))}"
        faces = f"{self.face(start)}\N{EN DASH}{'24:00' if is_till_midnight else self.face(end)}"
        return faces if day == self.today else self._of(day, faces)

    def windows(self, spans: list[Span], first: int = 0, last: int = _MOST_DAYS) -> str:
        """Those that fall on these days, without the bounds that lie beyond them."""
        begins, ends = self.start_of(first), self.start_of(last + 1)
        words = []
        for opens, closes in [s for s in spans if s[0] < ends and s[1] >= begins] or spans:
            # A day's end is often given as 23:59.
            has_end = closes < math.inf and not (opens < ends <= closes + 1)
            if opens > begins or closes < begins:
                words.append(self.period(opens, closes) if has_end else f"from {self.time(opens)}")
            elif has_end:
                words.append(f"by {self.time(closes)}")
        return ", ".join(words)

    def in_message(self, message: str) -> str:
        """The core knows no calendar, and writes minute 1530 as `01:30 +1d`."""

        def worded(found: re.Match[str]) -> str:
            if found[1] is None:
                return found[0]
            return self.time(DAY_MIN * int(found[3] or 0) + 60 * int(found[1]) + int(found[2]))

        return _IN_A_MESSAGE.sub(worded, message)

    def reason(self, unserved: Unserved) -> str:
        """One without a `code` is in somebody else's words."""
        return self.in_message(unserved.reason) if unserved.code else unserved.reason

    def _of(self, day: int, faces: str) -> str:
        name = self.near(day)
        if self.date(day):
            return f"{name} {faces}"
        return f"{faces} on {name}" if name.startswith("day") else f"{faces} {name}".strip()


def clocks_of(instance: Instance, plan: Plan) -> Clocks:
    """With a `today` if all the routes are of the first day."""
    clocks = Clocks(origin_of(instance).midnight)
    vehicles = instance.vehicle_types
    # The rest of a week keeps the numbers of its days.
    if instance.resumed and _days_of(instance.resumed.fleet, clocks) > 1:
        vehicles = instance.resumed.fleet
    first = min((clocks.day_of(shifts_of(v)[0][0]) for v in vehicles), default=0)
    is_one_day = set(working_days(instance, plan)) <= {first}
    return Clocks(clocks.midnight, first, first if is_one_day else None)


def working_days(instance: Instance, plan: Plan) -> list[int]:
    """The day of each route: that on which its shift begins, or on which it leaves a long one."""
    clocks = Clocks(origin_of(instance).midnight)
    types = {kind.id: kind for kind in instance.vehicle_types}
    return [clocks.day_of(_begin(types[route.vehicle_type], route)) for route in plan.routes]


def days_in(instance: Instance) -> int:
    """On how many days any of the vehicles' `shifts` begins; 1 without those."""
    return _days_of(instance.vehicle_types, Clocks(origin_of(instance).midnight))


def _days_of(vehicles: Sequence[VehicleType], clocks: Clocks) -> int:
    starts = (opens for vehicle in vehicles for opens, _ in vehicle.shifts or ())
    return len(set(map(clocks.day_of, starts))) or 1


def _begin(vehicle: VehicleType, route: Route) -> float:
    leaves = route.stops[0].start_min if route.stops else 0.0
    opens, closes = shifts_of(vehicle)[shift_at(vehicle, leaves)]
    return opens if closes - opens <= DAY_MIN else max(opens, leaves)
