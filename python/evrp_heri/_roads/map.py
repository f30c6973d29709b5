"""The roads of an OpenStreetMap file."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from evrp_heri import _core
from evrp_heri._errors import InputError
from evrp_heri._roads.prepared_maps import prepared_map
from evrp_heri._roads.programs import Script
from evrp_heri._roads.router import RefusalError, Spot

# Each process searches from all destinations again, so it needs this many rows to be worth it.
_ROWS_A_PROCESS = 250

# By prepared map, a process that waits for the next `Map`, if they are kept.
_kept: dict[Path, Script] | None = None


def keep_processes(are_kept: bool) -> None:
    """For a server's worker: loading a map takes longer than most tables."""
    global _kept
    for script in (_kept or {}).values():
        script.close()
    _kept = {} if are_kept else None


class Map:
    """A `Router`, whose processes last until it is closed."""

    key: str | None = None
    # OSRM takes over 100 bytes a cell while it answers.
    most_spots = 3000

    def __init__(self, region: Path, profile: str | Path) -> None:
        self.name = str(region)
        self._region, self._profile = region, profile
        self._scripts: list[Script] = []
        self._is_answering = False

    def prepare(self) -> None:
        """Does now what its first use would."""
        _ = self._data

    def table(self, sources: Sequence[Spot], destinations: Sequence[Spot]) -> dict[str, Any]:
        count = max(min(_core.available_cores(), len(sources) // _ROWS_A_PROCESS), 1)
        shares = list(pairwise(len(sources) * share // count for share in range(count + 1)))
        tables, points = np.empty((2, len(sources), len(destinations))), []
        with self._running(count) as scripts:
            for script, (first, last) in zip(scripts, shares, strict=True):
                script.send(("table", _question(sources[first:last], destinations)))
            for script, (first, last) in zip(scripts, shares, strict=True):
                points += _answer(script)["sources"]
                for rows in tables[:, first:last]:
                    if script.output.readinto(rows) != rows.nbytes:
                        raise script.death()
        return {"sources": points, "distances": tables[0], "durations": tables[1]}

    def route(self, spots: Sequence[Spot]) -> dict[str, Any]:
        with self._running(1) as (script,):
            script.send(("route", {"coordinates": _degrees(spots)}))
            return _answer(script)

    def close(self) -> None:
        is_sound = self._scripts and not self._is_answering
        if is_sound and _kept is not None and self._data not in _kept:
            _kept[self._data] = self._scripts.pop(0)
        for script in self._scripts:
            script.process.kill()
        while self._scripts:
            self._scripts.pop().close()

    @cached_property
    def _data(self) -> Path:
        return prepared_map(self._region, self._profile)

    @contextmanager
    def _running(self, count: int) -> Iterator[list[Script]]:
        if _kept and (kept := _kept.pop(self._data, None)):
            if kept.process.poll() is None:
                self._scripts.append(kept)
            else:
                kept.close()
        while len(self._scripts) < count:
            self._scripts.append(Script("answering_script.py", self._data))
        try:
            self._is_answering = True
            yield self._scripts[:count]
            self._is_answering = False
        except ChildProcessError as death:
            advice = f"if its prepared map is damaged, delete {self._data.parent}"
            raise InputError(f"OSRM failed: {death}; {advice}", code="road-server") from None


def _question(sources: Sequence[Spot], destinations: Sequence[Spot]) -> dict[str, Any]:
    """Each spot is put on its road once."""
    index = {spot: at for at, spot in enumerate(dict.fromkeys([*sources, *destinations]))}
    return {
        # OSRM takes no fewer than two.
        "coordinates": _degrees([*index] * (2 if len(index) == 1 else 1)),
        "sources": [index[spot] for spot in sources],
        "destinations": [index[spot] for spot in destinations],
    }


def _degrees(spots: Sequence[Spot]) -> list[tuple[float, float]]:
    return [(lon / 1e6, lat / 1e6) for lon, lat in spots]


def _answer(script: Script) -> dict[str, Any]:
    answer: dict[str, Any] = script.receive()
    if answer["code"] != "Ok":
        raise RefusalError(answer["code"], answer["message"])
    return answer
