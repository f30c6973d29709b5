"""The rows and columns that new orders add to a road matrix."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import InputError, bad_value, contradiction, missing
from evrp_heri._model.instance import Instance, places_of
from evrp_heri._model.origin import RoadSource, origin_of
from evrp_heri._model.places import Place
from evrp_heri._model.travel import TABLES, Matrix, Period, Profile, tables_of
from evrp_heri._validation import nearest, rules, shown
from evrp_heri._validation.labels import Frozen

# By the name of a table: the figures from a stop to each of the matrix's ids, and back.
# `profiles` and `traffic` have the same for theirs, by name and in order.
Roads = Mapping[str, Any]
# By direction, then by table as in `tables_of`, then by place.
_Lines = NDArray[np.float64]
_Spot = tuple[float | None, float | None]
_Part = Matrix | Profile | Period

_MOST_QUOTED = 16


class _Added(NamedTuple):
    id: str
    spot: _Spot
    # With the places before it.
    lines: _Lines


@dataclass(frozen=True)
class GrownMatrix:
    """A matrix with more places, none of which has cost a copy of it."""

    matrix: Matrix
    rows: Mapping[str, int]
    # What can be asked for all of a new place's roads, and then where each row is, if known.
    source: RoadSource | None
    spots: Sequence[_Spot]
    added: tuple[_Added, ...] = ()
    # The last answers, so that an order which was quoted is added without asking again.
    _quoted: dict[Any, tuple[_Added, ...]] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, instance: Instance) -> "GrownMatrix":
        matrix, source = instance.travel, origin_of(instance).roads
        assert isinstance(matrix, Matrix)
        if len(list(tables_of(matrix))) > 2 * (1 + len(matrix.profiles)):
            source = None
        known = {place.id: (place.lat, place.lon) for place in places_of(instance) if source}
        spots = [known.get(name, (None, None)) for name in matrix.ids if source]
        return cls(matrix, {name: row for row, name in enumerate(matrix.ids)}, source, spots)

    def row_of(self, name: str) -> int | None:
        latest = (each.lines.shape[2] for each in reversed(self.added) if each.id == name)
        return next(latest, self.rows.get(name))

    def with_order(self, stops: Sequence[Place], roads: Sequence[Roads | None]) -> "GrownMatrix":
        """`roads` are for the stops that it lacks, unless it has a `source`."""
        grown = self if any(each is not None for each in roads) else self.with_asked(stops)
        for stop, own in zip(stops, roads, strict=True):
            grown = grown.with_asked([stop]) if own is None else grown._with_given(stop, own)
            if grown.row_of(stop.id) is None:
                way = "its lat and lon" if self.source else "its row and column as roads"
                fault = f"order {shown(stop.id)}: id is not in the travel matrix's ids; give {way}"
                raise InputError(fault, code="unknown-id")
        return grown

    def with_asked(self, places: Sequence[Place]) -> "GrownMatrix":
        """With those that have a position and no row yet, or one from when they were elsewhere."""
        if self.source is None:
            return self
        spots = [*self.spots, *(each.spot for each in self.added)]
        new = tuple(
            (place.id, spot)
            for place in {place.id: place for place in places}.values()
            if None not in (spot := (place.lat, place.lon))
            if (row := self.row_of(place.id)) is None or spots[row] != spot
        )
        if not new:
            return self
        if new not in self._quoted:
            if len(self._quoted) >= _MOST_QUOTED:
                del self._quoted[next(iter(self._quoted))]
            self._quoted[new] = self._asked(new, spots)
        return replace(self, added=self.added + self._quoted[new])

    def lines(self, row: int) -> _Lines:
        """A row's figures with every place, by direction and then by table.

        The plain roads and then each profile have km, minutes, `energy_km`, and the minutes of each
        period that has its own.
        """
        first = len(self.rows)
        if row < first:
            tables = list(tables_of(self.matrix))
            own = np.array([[table[row] for table in tables], [table[:, row] for table in tables]])
        else:
            own = np.pad(self.added[row - first].lines, ((0, 0), (0, 0), (0, 1)))
        later = [each.lines[::-1, :, row, None] for each in self.added[max(row - first + 1, 0) :]]
        order: list[int] = []
        every: list[Matrix | Profile] = [self.matrix, *self.matrix.profiles.values()]
        for roads in every:
            km, has_energy = max(order, default=-1) + 1, roads.energy_km is not None
            periods = sum(period.duration_min is not None for period in roads.traffic)
            order += [km, km + 1, km + 2 * has_energy]
            order += range(km + 2 + has_energy, km + 2 + has_energy + periods)
        return np.concatenate([own, *later], axis=2)[:, order]

    def whole(self) -> Matrix:
        if not self.added:
            return self.matrix
        each_tables = iter(zip(*(each.lines.swapaxes(0, 1) for each in self.added), strict=True))
        # A table that was shared stays so, unless its rows have come to differ.
        done: dict[tuple[int, bytes], NDArray[np.float64]] = {}

        def table_of(old: NDArray[np.float64]) -> NDArray[np.float64]:
            lines = next(each_tables)
            if (key := (id(old), b"".join(line.tobytes() for line in lines))) not in done:
                table = done[key] = np.pad(old, (0, len(lines)))
                for row, line in enumerate(lines, len(old)):
                    table[row, :row], table[:row, row] = line
                table.flags.writeable = False
            return done[key]

        def grown(part: Any, **more: Any) -> Any:
            more |= {name: table_of(getattr(part, name)) for name in _names(part)}
            if traffic := getattr(part, "traffic", ()):
                more["traffic"] = tuple(map(grown, traffic))
            if profiles := getattr(part, "profiles", {}):
                more["profiles"] = Frozen({name: grown(each) for name, each in profiles.items()})
            return replace(part, **more)

        whole: Matrix = grown(self.matrix, ids=tuple(self._ids()))
        return whole

    def _with_given(self, stop: Place, roads: Roads) -> "GrownMatrix":
        if self.row_of(stop.id) is not None:
            raise contradiction(f"roads: {shown(stop.id)} is in the travel matrix already")
        if (size := len(self.rows) + len(self.added)) >= rules.MOST_MATRIX_ROWS:
            fault = f"a matrix may have at most {rules.MOST_MATRIX_ROWS:,} rows"
            raise InputError(f"order {shown(stop.id)}: {fault}", code="too-large")
        lines = np.stack([*_given(roads, self.matrix, size, f"roads of {shown(stop.id)}")], axis=1)
        return replace(self, added=(*self.added, _Added(stop.id, (stop.lat, stop.lon), lines)))

    def _ids(self, *more: str) -> list[str]:
        """The row from before a place was moved stays for `undo`, under another name."""
        ids = [*self.matrix.ids, *(each.id for each in self.added), *more]
        last = {name: row for row, name in enumerate(ids)}
        for row, name in enumerate(ids if len(last) < len(ids) else ()):
            while last.setdefault(name, row) != row:
                name = ids[row] = f"{name}'"
        return ids

    def _asked(self, new: Sequence[tuple[str, _Spot]], spots: list[_Spot]) -> tuple[_Added, ...]:
        """There is no road to a row whose place is gone, and whose position with it."""
        from evrp_heri.formats._matrices.asking import ask_lines

        assert self.source
        first, ids = len(spots), self._ids(*(name for name, _ in new))
        every = enumerate([*spots, *(spot for _, spot in new)])
        known = {row: (y, x) for row, (y, x) in every if y is not None and x is not None}
        degrees, profiles = {ids[row]: known[row] for row in known}, (None, *self.matrix.profiles)
        lines = np.full((len(new), 2, 2 * len(profiles), len(ids)), math.inf)
        for index, profile in enumerate(profiles):
            there, back = ask_lines(self.source, profile, degrees, len(new))
            for table, name in enumerate(there, 2 * index):
                lines[:, :, table, list(known)] = np.stack([there[name], back[name].T], axis=1)
        return tuple(_Added(*each, lines[i, :, :, : first + i]) for i, each in enumerate(new))


def _names(part: _Part) -> list[str]:
    return [name for name in TABLES if getattr(part, name, None) is not None]


def _given(roads: Any, part: _Part, size: int, place: str) -> Iterator[_Lines]:
    """Both ways for each of `tables_of` the part."""
    names, periods = _names(part), getattr(part, "traffic", ())
    profiles = getattr(part, "profiles", {})
    has_tables = any(map(_names, periods))
    wanted = [*names, *["traffic"] * has_tables, *["profiles"] * bool(profiles)]
    _require_just(wanted, roads, place)
    own = {name: _both_ways(roads[name], size, f"{place}: {name}") for name in names}
    yield from own.values()
    if has_tables:
        if not rules.is_list(given := roads["traffic"]) or len(given) != len(periods):
            fault = f"traffic must be a list of {len(periods)}: each period's roads, or null"
            raise bad_value(f"{place}: {fault}")
        is_missing = np.isinf([*own.values()])
        for index, period in enumerate(periods):
            where = f"{place}: traffic[{index}]"
            for lines in _given({} if given[index] is None else given[index], period, size, where):
                if (np.isinf(lines) != is_missing[1])[~np.delete(is_missing, 1, 0).any(0)].any():
                    raise contradiction(f"{where}: has null in other cells than the plain times")
                yield lines
    if profiles:
        _require_just(list(profiles), roads["profiles"], f"{place}: profiles")
    for name, profile in profiles.items():
        yield from _given(roads["profiles"][name], profile, size, f"{place}: profile {shown(name)}")


def _require_just(names: Sequence[str], roads: Any, place: str) -> None:
    if not isinstance(roads, Mapping):
        wanted = f"an object with {' and '.join(names)}" if names else "null"
        raise bad_value(f"{place} must be {wanted}, got {shown(roads)}")
    for name in roads:
        if name not in names:
            fault = f"the matrix has no table {shown(name)}{nearest(name, names)}"
            raise InputError(f"{place}: {fault}", code="unknown-field")
    for name in names:
        if name not in roads:
            raise missing(f"{place}: {name} is missing")


def _both_ways(given: Any, size: int, place: str) -> _Lines:
    if not rules.is_list(given) or len(given) != 2 or not all(map(rules.is_list, given)):
        raise bad_value(f"{place} must be two lists: from it to each of the ids, and back")
    lines = np.empty((2, size))
    for index, (line, part) in enumerate(zip(given, ("row", "column"), strict=True)):
        if len(line) != size:
            fault = f"needs {size:,} entries, one for each of the matrix's ids, got {len(line):,}"
            raise contradiction(f"{place}: its {part} {fault}")
        is_plain = isinstance(line, np.ndarray) and line.ndim == 1 and line.dtype.kind in "fiu"
        lines[index] = line if is_plain else [_figure(cell) for cell in line]
        is_good = (lines[index] >= 0) & (
            (lines[index] <= rules.LARGEST_TIME) | np.isinf(lines[index])
        )
        if not is_good.all():
            at = int(is_good.argmin())
            raise bad_value(
                f"{place}: entry {at} of its {part} must be a number from 0 to "
                f"{rules.LARGEST_TIME:g}, or null or infinity for no road, got {shown(line[at])}"
            )
    return lines


def _figure(cell: Any) -> float:
    """NaN for what is no figure."""
    if cell is None or (rules.is_number(cell) and cell == math.inf):
        return math.inf
    return float(cell) if rules.is_number(cell) and abs(cell) <= rules.LARGEST_TIME else math.nan
