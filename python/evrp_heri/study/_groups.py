"""Means over rows, and whether they can be compared."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from math import nan
from statistics import fmean

from evrp_heri.study._row import Row, label, record


class Group:
    """The rows that share a line of text or a point of a plot."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        self._records = [record(row) for row in rows if row.status != "failed"]

    def mean(self, column: str) -> float:
        """Over the runs that gave a plan."""
        return fmean(cells[column] for cells in self._records) if self._records else nan

    @property
    def caveat(self) -> str:
        """Why the means cannot be set beside those of other groups; empty if they can."""
        times = Counter(row.status for row in self.rows if row.status != "complete")
        if len(self.rows) == 1:
            return "".join(times)
        return ", ".join(f"{n} of {len(self.rows)} {status}" for status, n in times.items())


def grouped(rows: Iterable[Row], key: Callable[[Row], str]) -> dict[str, Group]:
    members: dict[str, list[Row]] = {}
    for row in rows:
        members.setdefault(key(row), []).append(row)
    return {name: Group(group) for name, group in members.items()}


def by_instance(rows: Iterable[Row]) -> dict[str, Group]:
    return grouped(rows, lambda row: row.instance)


def by_setting(rows: Iterable[Row]) -> dict[str, Group]:
    return grouped(rows, lambda row: label(row.setting))


def solved(rows: Sequence[Row]) -> list[Row]:
    """Without the instances that failed under every setting, as they tilt no comparison."""
    names = {row.instance for row in rows if row.status != "failed"}
    return [row for row in rows if row.instance in names]
