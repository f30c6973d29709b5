"""What each swap takes and costs, and the charged packs that it leaves."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from evrp_heri._model.calendar import duration
from evrp_heri._model.packs import busy_packs_of, kind_taken, packs_of, recharge_minutes
from evrp_heri._model.places import SwapStation
from evrp_heri._model.summary import count
from evrp_heri._model.vehicles import pack_of
from evrp_heri._report.view.axis import Axis, number_axis
from evrp_heri._report.view.duties import Duty, Visit
from evrp_heri._report.view.sites import Profile
from evrp_heri._report.view.tasks import swap_cost

# The checker's: a pack that is full so soon after a swap starts is in time for it.
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Swap:
    place: SwapStation
    duty: Duty
    visit: Visit

    @property
    def kwh(self) -> float:
        return self.visit.stop.swapped_kwh or 0.0

    @property
    def cost(self) -> float:
        return swap_cost(self.place, self.visit.stop)

    @property
    def pack(self) -> str:
        return pack_of(self.duty.type)

    @property
    def recharged(self) -> float:
        """When the pack that is handed in is full, if ever."""
        return self.visit.end + recharge_minutes(self.place, self.kwh)

    @property
    def is_recharged(self) -> bool:
        return self.recharged < math.inf


@dataclass(frozen=True)
class Stock:
    """A station's `size` packs of one kind. Without a `kind` they serve every vehicle."""

    place: SwapStation
    kind: str | None
    size: int | None
    swaps: Sequence[Swap]

    @property
    def name(self) -> str:
        return f"{self.place.id}, {self.kind}" if self.kind else self.place.id

    @cached_property
    def _changes(self) -> tuple[list[float], list[float]]:
        """When packs go, and when they are back."""
        spans = [(swap.visit.start, swap.recharged) for swap in self.swaps]
        spans += busy_packs_of(self.place).get(self.kind, ())
        return sorted(start for start, _ in spans), sorted(end - _TOLERANCE for _, end in spans)

    def _drained(self, minute: float) -> int:
        taken, returned = (bisect_right(minutes, minute) for minutes in self._changes)
        return taken - returned

    @property
    def needed(self) -> int:
        """The fewest packs with which these swaps could be made at their times."""
        return max([min(len(self.swaps), 1), *map(self._drained, self._changes[0])])

    def runs_out(self, since: float, until: float) -> bool:
        """Whether none is charged at some moment of the period."""
        moments = (since + _TOLERANCE, *(m for m in self._changes[0] if m > since))
        return self.size is not None and any(
            self._drained(moment) >= self.size
            for moment in moments
            if moment < until - 2 * _TOLERANCE
        )

    def left(self, minute: float) -> int | None:
        """The charged packs, less one that is taken just then. An illegal plan takes it below 0."""
        return None if self.size is None else self.size - self._drained(minute)

    def levels(self, hours: Axis) -> Profile:
        inner = (m for minutes in self._changes for m in minutes if hours.low < m < hours.high)
        return [(m, self.left(m) or 0) for m in (hours.low, *sorted(set(inner)), hours.high)]

    @cached_property
    def packs(self) -> Axis:
        size = self.size or 0
        axis = number_axis([0, size, size - self.needed, 1])
        ticks = {n: f"{n:,.0f}" for n in axis.ticks if math.isclose(n, round(n))}
        return Axis(axis.low, axis.high, ticks)

    def use(self, hours: Axis) -> str:
        packs = f"{self.needed:,} of {count(self.size or 0, 'pack')} needed"
        parts = [count(len(self.swaps), "swap"), packs]
        spans = pairwise(self.levels(hours) if self.size else ())
        if (empty := sum(until - since for (since, left), (until, _) in spans if left <= 0)) >= 0.5:
            parts.append(f"none charged for {duration(empty)}")
        return ", ".join(parts)


def swaps_of(duties: Iterable[Duty]) -> list[Swap]:
    return [
        Swap(visit.place, duty, visit)
        for duty in duties
        for visit in duty.refills
        if isinstance(visit.place, SwapStation)
    ]


def stocks_of(swaps: Sequence[Swap]) -> Iterator[Stock]:
    """Of the one station that these swaps are at."""
    place = swaps[0].place
    sizes = packs_of(place)
    by_kind: dict[str | None, list[Swap]] = {kind: [] for kind, size in sizes.items() if size}
    for swap in swaps:
        by_kind.setdefault(kind_taken(place, swap.duty.type), []).append(swap)
    for kind, taken in by_kind.items():
        yield Stock(place, kind, sizes.get(kind, 0) if sizes else None, taken)
