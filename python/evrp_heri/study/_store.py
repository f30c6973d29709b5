"""Finished searches on disk, each under a digest of all that decided it."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, fields
from functools import cache
from pathlib import Path
from typing import Any

from evrp_heri import _core
from evrp_heri._errors import warn
from evrp_heri._io.drafts import at_once
from evrp_heri._io.files import read_bytes, write_text
from evrp_heri._model.bound import Bound
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._model.power import throttle_of
from evrp_heri._model.travel import Matrix, with_tables
from evrp_heri.study._job import Found, Job


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._has_failed = False
        # The instance is kept beside its digest so that no other object can take its id.
        self._digests: dict[int, tuple[Instance, str]] = {}

    def load(self, job: Job) -> Found | None:
        """`None` unless a whole, unchanged record of this very job is there."""
        key = self._key(job)
        try:
            record = _json(self._folder / f"{key}.json")
            found = record["found"]
            if record["checksum"] != _digest(key, json.dumps(found)):
                return None
            found["plan"] = Plan.from_dict(found["plan"])
            found["bound"] = found["bound"] and Bound(**found["bound"])
            return Found(**found | {"is_resumed": True})
        except (ValueError, KeyError, TypeError):
            return None

    def save(self, job: Job, found: Found) -> None:
        """A full disk costs the record, but not the study's table."""
        key = self._key(job)
        bound = found.bound and asdict(found.bound)
        data = vars(found) | {"plan": found.plan.to_dict(), "bound": bound}
        record = {"checksum": _digest(key, json.dumps(data)), "found": data}
        try:
            with at_once():
                write_text(self._folder / f"{key}.json", json.dumps(record))
        except OSError as error:
            if not self._has_failed:
                warn(f"{self._folder}: searches cannot be kept for resuming: {error.strerror}")
            self._has_failed = True

    def inherited(self, study: str, files: Sequence[Path]) -> list[Plan | None]:
        """The plans that were in these files when this build first came to the folder.

        Another build's records are under digests that this one cannot work out, but its plans
        can be gone on from. They are copied, since this build's own will replace them.
        """
        path = self._folder / f"{study}-{_digest(_build())}.starts"
        if not path.exists():
            plans = {file.name: _json(file) for file in files if file.is_file()}
            with at_once():
                write_text(path, json.dumps(plans))
        kept = _json(path)
        starts: list[Plan | None] = [None] * len(files)
        for index, file in enumerate(files):
            with suppress(ValueError, KeyError, TypeError):
                starts[index] = Plan.from_dict(kept[file.name])
        return starts

    def _key(self, job: Job) -> str:
        if id(job.instance) not in self._digests:
            self._digests[id(job.instance)] = job.instance, _instance_digest(job.instance)
        start = job.initial and [
            (
                route.vehicle_type,
                route.vehicle,
                route.breaks,
                [
                    (s.id, s.start_min, s.added_kwh, throttle_of(s), s.charge_start_min, s.charger)
                    for s in route.stops
                ],
            )
            for route in job.initial.routes
        ]
        _, instance = self._digests[id(job.instance)]
        return _digest(_build(), vars(job) | {"instance": instance, "initial": start})


def _json(path: Path) -> Any:
    """`None` for a damaged file."""
    try:
        return json.loads(read_bytes(path))
    except (ValueError, RecursionError):
        return None


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


def _instance_digest(instance: Instance) -> str:
    parts = {field.name: getattr(instance, field.name) for field in fields(instance)}
    del parts["name"]
    if isinstance(roads := instance.travel, Matrix):
        # The text of a large array leaves out its middle.
        parts["travel"] = with_tables(roads, lambda table: hashlib.sha256(table.data).hexdigest())
    return _digest(parts)


@cache
def _build() -> str:
    """Tells apart two builds of one version, whose searches may differ."""
    return _core.VERSION + hashlib.sha256(Path(_core.__file__).read_bytes()).hexdigest()
