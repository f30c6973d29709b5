"""The charges at depots, as the work of each night's staff."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from evrp_heri._model.cables import moved_cables
from evrp_heri._model.calendar import DAY_MIN, Clocks
from evrp_heri._model.power import Charge
from evrp_heri._report.view.axis import Axis, time_axis
from evrp_heri._report.view.duties import Duty, Visit
from evrp_heri._report.view.words import amount

# Who plugs in before this hour is the staff of the night that is ending.
_DAWN_MIN = 6 * 60


@dataclass(frozen=True)
class Turn:
    """A vehicle's time on a plug, at the depot stop `visit`.

    `taken_from` is the parked vehicle whose cable it gets, with the minute at which that is ready.
    """

    duty: Duty
    visit: Visit
    charge: Charge
    taken_from: tuple[Duty, float] | None

    def power(self, clocks: Clocks) -> str:
        """At the battery: `7.4 kW`, or if it pauses or varies `7.4 kW 00:30-02:00, 4 kW ...`."""
        runs: list[list[str]] = []
        for draw in self.charge.draws:
            kw, start, end = amount(draw.kw, 1), *map(clocks.face, (draw.start_min, draw.end_min))
            if runs and runs[-1][::2] == [kw, start]:
                runs[-1][2] = end
            # One of under a minute does not show on a clock.
            elif start != end or draw.end_min - draw.start_min > 1:
                runs.append([kw, start, end])
        begins = clocks.face(self.charge.start_min + self.charge.charger.setup_min)
        if len(runs) == 1 and runs[0][1] == begins:
            return f"{runs[0][0]} kW"
        return ", ".join(f"{kw} kW {start}\N{EN DASH}{end}" for kw, start, end in runs)

    def move(self, clocks: Clocks) -> str:
        """What to do first, if a cable has to be moved."""
        if self.taken_from is None:
            return ""
        other, ready = self.taken_from
        off, to = (f"vehicle {duty.vehicle} ({duty.name})" for duty in (other, self.duty))
        return f"Move the cable from {off}, ready at {clocks.time(ready)}, to {to}"


@dataclass(frozen=True)
class Watch:
    """What is plugged in at one depot in the night that ends on `day`, or during that day."""

    depot: str
    day: int
    title: str
    turns: Sequence[Turn]
    clocks: Clocks

    @property
    def moves(self) -> list[Turn]:
        return [turn for turn in self.turns if turn.taken_from]

    @cached_property
    def hours(self) -> Axis:
        charges = [turn.charge for turn in self.turns]
        minutes = (minute for each in charges for minute in (each.start_min, each.end_min))
        return time_axis(minutes, self.clocks.on(self.day))

    @cached_property
    def most_kw(self) -> float:
        return max((draw.kw for turn in self.turns for draw in turn.charge.draws), default=1.0)


def watches_of(
    duties: Sequence[Duty], charges: Sequence[Charge], clocks: Clocks
) -> Iterator[Watch]:
    """By depot and in the order of time, each with its turns in the order of plugging in."""
    taken = {
        (to.route, to.stop): (duties[off.route], off.end_min) for off, to in moved_cables(charges)
    }
    watches = defaultdict(list)
    for charge in sorted(charges, key=lambda c: (c.start_min, c.charger.id, c.plug or 0)):
        if charge.is_at_depot:
            duty, day = duties[charge.route], clocks.day_of(charge.start_min)
            visit = duty.visits[charge.stop]
            is_early = clocks.show(charge.start_min) - day * DAY_MIN < _DAWN_MIN
            stays = not is_early and clocks.day_of(charge.leave_min) > day
            turn = Turn(duty, visit, charge, taken.get((charge.route, charge.stop)))
            watches[visit.place.id, day + stays, not (is_early or stays)].append(turn)
    for (depot, day, is_by_day), turns in sorted(watches.items(), key=lambda each: each[0]):
        # A date is never left out, as the list is read on either side of midnight.
        own = clocks.on(None if clocks.midnight else day)
        yield Watch(depot, day, _title(clocks, day, is_night=not is_by_day), turns, own)


def _title(clocks: Clocks, day: int, *, is_night: bool) -> str:
    if clocks.date(day) and is_night:
        return f"Night from {clocks.day(day - 1)} to {clocks.day(day)}"
    if not clocks.date(day) and clocks.today == day:
        return "The night before" if is_night else "During the day"
    return f"{'Night before' if is_night else 'During'} {clocks.day(day)}"
