"""The whole matrix, put together from blocks that OSRM's table service accepts."""

import re
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import InputError, tell_progress
from evrp_heri._roads.cache import Cache
from evrp_heri._roads.router import RefusalError, Router, Spot
from evrp_heri._validation import shown

_Floats = NDArray[np.float64]
_Indices = NDArray[np.intp]

_KIND = "block"


class Roads(NamedTuple):
    """Infinity is no road. `waypoints` has where each source was put: lat, lon and km moved.

    `estimated` has the row and column of each leg that OSRM took as straight, for want of a road.
    """

    metres: _Floats
    seconds: _Floats
    waypoints: _Floats
    estimated: _Indices
    requests: int


@contextmanager
def fetched_table(
    router: Router, sources: Mapping[str, Spot], destinations: Mapping[str, Spot]
) -> Iterator[Roads]:
    """In the order of the spots, which are by id. Only what the cache lacks is asked for.

    If the block refuses the roads, the cache forgets them, so that the next run asks again.
    """
    # The rows of single orders would fill the cache with blocks that every run has to look through.
    with closing(Cache(router.key if sources == destinations else None)) as cache:
        table = _Table(router, cache, sources, destinations)
        table.recall()
        table.complete()
        rows = [table.rows[spot] for spot in sources.values()]
        columns = [table.columns[spot] for spot in destinations.values()]
        cells = _cells(np.array(rows), np.array(columns))
        metres, seconds, is_estimated = (each[cells] for each in table.tables)
        estimated = np.argwhere(is_estimated) if is_estimated.any() else np.empty((0, 2), np.intp)
        roads = Roads(metres, seconds, table.waypoints[rows], estimated, table.requests)
        # Its tables may be as large again as the roads.
        questions = table.questions
        del table
        try:
            yield roads
        except InputError:
            for question in questions:
                cache.forget(_KIND, question)
            raise


def _cells(rows: _Indices, columns: _Indices) -> Any:
    """An index for a table. Slices, where they do, save a copy and most of the time."""
    if all(len(each) and (np.diff(each) == 1).all() for each in (rows, columns)):
        return np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    return np.ix_(rows, columns)


class _Table:
    """A row for each distinct source, and a column for each distinct destination."""

    def __init__(
        self,
        router: Router,
        cache: Cache,
        sources: Mapping[str, Spot],
        destinations: Mapping[str, Spot],
    ) -> None:
        self._router, self._cache = router, cache
        self._names = {spot: name for name, spot in (*sources.items(), *destinations.items())}
        self._spots = [list(dict.fromkeys(each.values())) for each in (sources, destinations)]
        self.rows, self.columns = ({s: at for at, s in enumerate(each)} for each in self._spots)
        shape = len(self.rows), len(self.columns)
        self._is_unknown = np.ones(shape, bool)
        # Metres, seconds, and whether the leg is estimated.
        self.tables: list[NDArray[Any]] = [np.empty(shape), np.empty(shape), np.zeros(shape, bool)]
        self.waypoints = np.full((len(self.rows), 3), np.nan)
        self.questions: list[bytes] = []
        self.requests = 0

    def recall(self) -> None:
        for question in self._cache.questions(_KIND):
            (height, width), *spots = np.frombuffer(question, "<i4").reshape(-1, 2).tolist()
            rows = np.array([self.rows.get((x, y), -1) for x, y in spots[:height]])
            columns = np.array([self.columns.get((x, y), -1) for x, y in spots[height:]])
            if min(rows.max(), columns.max()) >= 0 and (kept := self._cache.get(_KIND, question)):
                waypoints, tables = np.split(np.frombuffer(kept, "<f8"), [3 * height])
                # The others are places of some other day.
                is_row, is_column = rows >= 0, columns >= 0
                tables = tables.reshape(3, height, width)[:, is_row][:, :, is_column]
                block = [waypoints.reshape(-1, 3)[is_row], *tables]
                self._fill(rows[is_row], columns[is_column], block)
                self.questions.append(question)

    def complete(self) -> None:
        most = size = self._router.most_spots
        while blocks := list(self._blocks(most)):
            try:
                for done, (rows, columns) in enumerate(blocks, 1):
                    size = len(rows) + len(columns)
                    self._ask(rows, columns)
                    tell_progress("Asking OSRM for distances", done, len(blocks))
            except RefusalError as refusal:
                if refusal.reason != "TooBig":
                    raise
                if size == 2:
                    raise InputError(f"{refusal}, even for one leg", code="road-server") from None
                most = max(size // 2, 2)

    def _blocks(self, most: int) -> Iterator[tuple[_Indices, _Indices]]:
        """New places need their whole rows, and the others only the columns of the new."""
        unknown = self._is_unknown
        is_new = unknown.all(axis=1)
        for group in (np.flatnonzero(is_new), np.flatnonzero(~is_new & unknown.any(axis=1))):
            lacking = int(unknown[group].any(axis=0).sum())
            height = max(most // 2, most - lacking)
            for rows in (group[at : at + height] for at in range(0, len(group), height)):
                columns, width = np.flatnonzero(unknown[rows].any(axis=0)), most - len(rows)
                yield from (
                    (rows, columns[at : at + width]) for at in range(0, len(columns), width)
                )

    def _ask(self, rows: _Indices, columns: _Indices) -> None:
        sources = [self._spots[0][row] for row in rows]
        destinations = [self._spots[1][column] for column in columns]
        spots = [*sources, *destinations]
        self.requests += 1
        try:
            answer = self._router.table(sources, destinations)
        except RefusalError as refusal:
            at = re.search(r"coordinate (\d{1,3})", refusal.message)
            if refusal.reason == "NoSegment" and at and int(at[1]) < len(spots):
                name = shown(self._names[spots[int(at[1])]])
                raise InputError(
                    f"OSRM has no road near {name}; is it on its map?", code="road-server"
                ) from None
            raise
        block = _block(answer, len(rows), len(columns))
        self._fill(rows, columns, block)
        if self._cache.is_open:
            question = np.array([(len(rows), len(columns)), *spots], "<i4").tobytes()
            self._cache.put(_KIND, question, b"".join(p.astype("<f8").tobytes() for p in block))
            self.questions.append(question)

    def _fill(self, rows: _Indices, columns: _Indices, block: list[NDArray[Any]]) -> None:
        self.waypoints[rows], cells = block[0], _cells(rows, columns)
        for table, part in zip(self.tables, block[1:], strict=True):
            table[cells] = part
        self._is_unknown[cells] = False


def _block(answer: dict[str, Any], height: int, width: int) -> list[NDArray[Any]]:
    """The sources' waypoints, both tables, and one of the estimated legs."""
    if "durations" in answer and "distances" not in answer:
        raise InputError(
            "OSRM gave no distances; it needs to be version 5.18 or later", code="road-server"
        )
    try:
        points = [
            (*reversed(point["location"]), point.get("distance", np.nan) / 1000)
            for point in answer["sources"]
        ]
        waypoints = np.array(points, float).reshape(height, 3)
        tables = [np.asarray(answer[name], float) for name in ("distances", "durations")]
        is_estimated = np.zeros((height, width), bool)
        for row, column in answer.get("fallback_speed_cells", ()):
            is_estimated[row, column] = True
        if all(table.shape == (height, width) for table in tables):
            for table in tables:
                table[np.isnan(table)] = np.inf
            return [waypoints, *tables, is_estimated]
    except (LookupError, TypeError, ValueError, OverflowError, AttributeError):
        pass
    raise InputError(
        f"the answer is not the table of {height} by {width} that was asked for", code="road-server"
    )
