"""The whole matrix, put together from blocks that OSRM's table service accepts."""

import re
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evrp_heri._errors import InputError, tell_progress
from evrp_heri._roads.cache import Cache
from evrp_heri._roads.server import RefusalError, Server, Spot
from evrp_heri._validation import shown

_Floats = NDArray[np.float64]
_Indices = NDArray[np.intp]

# Sources and destinations together. By default, osrm-routed takes up to 100 times 100 of them.
_MOST_SPOTS = 200
_KIND = "block"


class Roads(NamedTuple):
    """Infinity is no road. `waypoints` has where each place was put: lat, lon and km moved.

    `estimated` has the row and column of each leg that OSRM took as straight, for want of a road.
    """

    metres: _Floats
    seconds: _Floats
    waypoints: _Floats
    estimated: _Indices
    requests: int


@contextmanager
def fetched_table(server: Server, spots: Mapping[str, Spot]) -> Iterator[Roads]:
    """In the order of `spots`, which are by id. Only what the cache lacks is asked for.

    If the block refuses the roads, the cache forgets them, so that the next run asks again.
    """
    with closing(Cache(server.key)) as cache:
        table = _Table(server, cache, spots)
        table.recall()
        table.complete()
        rows = [table.index[spot] for spot in spots.values()]
        metres, seconds = (values[np.ix_(rows, rows)] for values in table.values)
        estimated = np.argwhere(table.is_estimated[np.ix_(rows, rows)])
        roads = Roads(metres, seconds, table.waypoints[rows], estimated, table.requests)
        # Its tables are as large again as the roads.
        questions = table.questions
        del table
        try:
            yield roads
        except InputError:
            for question in questions:
                cache.forget(_KIND, question)
            raise


class _Table:
    """A row for each distinct spot. NaN is what is not known yet."""

    def __init__(self, server: Server, cache: Cache, spots: Mapping[str, Spot]) -> None:
        self._server, self._cache = server, cache
        self._names = {spot: name for name, spot in spots.items()}
        self._spots = list(self._names)
        self.index = {spot: row for row, spot in enumerate(self._spots)}
        self.values = np.full((2, len(self.index), len(self.index)), np.nan)
        self.waypoints = np.full((len(self.index), 3), np.nan)
        self.is_estimated = np.zeros(self.values.shape[1:], bool)
        self.questions: list[bytes] = []
        self.requests = 0

    def recall(self) -> None:
        for question in self._cache.questions(_KIND):
            (height, _), *spots = np.frombuffer(question, "<i4").reshape(-1, 2).tolist()
            found = np.array([self.index.get((lon, lat), -1) for lon, lat in spots])
            rows, columns = found[:height], found[height:]
            if min(rows.max(), columns.max()) >= 0 and (kept := self._cache.get(_KIND, question)):
                self._fill(rows, columns, np.frombuffer(kept, "<f8"))
                self.questions.append(question)

    def complete(self) -> None:
        most = size = _MOST_SPOTS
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
        unknown = np.isnan(self.values[0])
        is_new = unknown.diagonal()
        for group in (np.flatnonzero(is_new), np.flatnonzero(~is_new & unknown.any(axis=1))):
            lacking = int(unknown[group].any(axis=0).sum())
            height = max(most // 2, most - lacking)
            for rows in (group[at : at + height] for at in range(0, len(group), height)):
                columns, width = np.flatnonzero(unknown[rows].any(axis=0)), most - len(rows)
                yield from (
                    (rows, columns[at : at + width]) for at in range(0, len(columns), width)
                )

    def _ask(self, rows: _Indices, columns: _Indices) -> None:
        spots = [self._spots[index] for index in (*rows, *columns)]
        numbers = list(map(str, range(len(spots))))
        self.requests += 1
        try:
            answer = self._server.ask(
                "table",
                spots,
                sources=";".join(numbers[: len(rows)]),
                destinations=";".join(numbers[len(rows) :]),
                annotations="distance,duration",
            )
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
        question = np.array([(len(rows), len(columns)), *spots], "<i4")
        self._cache.put(_KIND, question.tobytes(), block.astype("<f8").tobytes())
        self.questions.append(question.tobytes())

    def _fill(self, rows: _Indices, columns: _Indices, block: _Floats) -> None:
        """An index of -1 is a place of some other day."""
        is_row, is_column = rows >= 0, columns >= 0
        self.waypoints[rows[is_row]] = block[: 3 * len(rows)].reshape(-1, 3)[is_row]
        tables = block[3 * len(rows) :].reshape(3, len(rows), len(columns))
        tables, cells = tables[:, is_row][:, :, is_column], np.ix_(rows[is_row], columns[is_column])
        self.values[0][cells], self.values[1][cells], self.is_estimated[cells] = tables


def _block(answer: dict[str, Any], height: int, width: int) -> _Floats:
    """The sources' waypoints, both tables and one of the estimated legs, in one flat array."""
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
        tables = np.array([answer["distances"], answer["durations"]], float)
        is_estimated = np.zeros((height, width))
        for row, column in answer.get("fallback_speed_cells", ()):
            is_estimated[row, column] = 1
        if tables.shape == (2, height, width):
            return np.append(waypoints, [*np.where(np.isnan(tables), np.inf, tables), is_estimated])
    except (LookupError, TypeError, ValueError, OverflowError, AttributeError):
        pass
    raise InputError(
        f"the answer is not the table of {height} by {width} that was asked for", code="road-server"
    )
