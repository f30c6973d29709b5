"""What the server was started with. A request can change none of it."""

from dataclasses import dataclass, field
from pathlib import Path

from evrp_heri._model.origin import RoadSource
from evrp_heri._report.tiles import Tiles


@dataclass(frozen=True, kw_only=True)
class Settings:
    """As the options of `serve`, where they are described. `max_body` is in bytes."""

    host: str
    port: int
    token: str | None = field(repr=False)
    allow_hosts: tuple[str, ...]
    allow_origins: tuple[str, ...]
    database: Path | None
    keep_days: float
    max_body: int
    max_time: float
    threads: int
    jobs: int
    queue: int
    roads: RoadSource | None
    fleet: Path | None
    stations: Path | None
    tiles: Tiles | None
