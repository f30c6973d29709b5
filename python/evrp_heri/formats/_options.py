"""What `read` takes."""

import datetime as dt
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, Protocol

from evrp_heri._io.files import FilePath, Readable, holding


class _DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


Table = FilePath | Readable | _DataFrame | Sequence[Mapping[str, Any]]
Document = FilePath | Readable | Mapping[str, Any]
Source = Table | Document
Depot = str | Sequence[float] | Mapping[str, Any]
Days = str | dt.date | Sequence[str | dt.date]
Series = Table | Mapping[str, Any]
Profiles = Mapping[str, FilePath]
Rounding = Literal["none", "nearest", "dimacs"]


@dataclass(frozen=True, kw_only=True)
class Options:
    """As in `read`, where they are described."""

    fleet: Any = None
    vehicles: Any = None
    stations: Any = None
    depot: Any = None
    osrm: str | None = None
    map: Any = None
    profiles: Any = None
    sheet: str | None = None
    rounding: Rounding | None = None
    columns: Mapping[str, str | Sequence[str]] | None = None
    codes: Mapping[str, Mapping[Any, Any]] | None = None
    defaults: Mapping[str, Any] | None = None
    encoding: str | None = None
    timezone: str | None = None
    days: Any = None
    prices: Any = None
    site_load: Any = None

    def given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]


@contextmanager
def as_paths(source: Any, options: Options) -> Iterator[tuple[Any, Options]]:
    """Makes a `Path` of each file and of each buffer, which can then be read as a file is."""
    with ExitStack() as stack:

        def path_of(given: Any, name: str) -> Any:
            if isinstance(given, (str, os.PathLike)):
                return Path(given)
            if not callable(getattr(given, "read", None)):
                return given
            return stack.enter_context(holding(given, name, suffix_of))

        names = options.given("fleet", "vehicles", "stations")
        paths = {name: path_of(getattr(options, name), name) for name in names}
        yield path_of(source, "buffer"), replace(options, **paths)


def suffix_of(name: str, content: bytes) -> str:
    """Of a buffer without a name."""
    if content.startswith(b"PK\3\4"):
        return ".xlsx"
    if re.match(rb"[\s\0\xef\xbb\xbf\xfe\xff]*\{", content[:1000]):
        return ".json"
    return ".toml" if name == "fleet" else ".csv"
