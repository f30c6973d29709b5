"""What a task has at hand in its worker process."""

import ctypes
import json
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from evrp_heri import InputError, InputWarning
from evrp_heri._child import Send
from evrp_heri._errors import MissingExtraError, bad_syntax, too_large, unsupported
from evrp_heri._io.confinement import confined
from evrp_heri._io.files import sealed
from evrp_heri._io.json import read_json
from evrp_heri._server.errors import HttpError
from evrp_heri._server.settings import Settings
from evrp_heri._solver.run import stopping_when
from evrp_heri._validation import rules, shown
from evrp_heri.formats._tables.fleet import load

_T = TypeVar("_T")
_libc = ctypes.CDLL(None) if sys.platform == "linux" else None


@dataclass
class Work:
    """`send` passes news to the handler. Any search ends by itself once the task is to stop."""

    settings: Settings
    send: Send
    warnings: list[str] = field(default_factory=list)

    def limits(self, time_limit: Any, threads: Any) -> dict[str, Any]:
        """The two as `solve` takes them, which also refuses those that are no numbers."""
        most_time, most_threads = self.settings.max_time, self.settings.threads
        asked = ("time_limit", time_limit, most_time), ("threads", threads, most_threads)
        for name, value, most in asked:
            if rules.is_number(value) and value > most:
                raise too_large(f"{name} may be {most:g} at most here, got {shown(value)}")
        return {"time_limit": time_limit, "threads": most_threads if threads is None else threads}

    def roads(self) -> dict[str, Any]:
        """The server's roads, as arguments of `read`."""
        if (roads := self.settings.roads) is None:
            return {}
        return {"osrm": roads.osrm, "map": roads.map, "profiles": roads.profiles or None}

    def own_files(self) -> AbstractContextManager[None]:
        """Within it the server's `fleet` and `stations` may be read, and what that fleet names."""
        fleet, stations = self.settings.fleet, self.settings.stations
        files = [path for path in (fleet, stations) if path]
        if fleet:
            with confined(files), suppress(InputError):
                files += [fleet.parent / text for text in _texts(load(fleet, "fleet"))]
        return confined(files)


def perform(
    settings: Settings,
    function: Callable[..., _T],
    arguments: tuple[Any, ...],
    send: Send,
    should_stop: Callable[[], bool],
) -> _T:
    """Every task runs in here, so none can open what a request names."""
    work, roads = Work(settings, send), settings.roads
    own: list[str | Path | None] = (
        [roads.osrm, roads.map, *roads.profiles.values()] if roads else []
    )
    with warnings.catch_warnings(), confined(filter(None, own)), stopping_when(should_stop):
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda text, *_, **__: work.warnings.append(str(text))
        try:
            return function(work, *arguments)
        except (InputError, HttpError):
            raise
        except MissingExtraError as error:
            raise unsupported(str(error)) from None
        except Exception:
            # A pickle would drop the traceback, which the log needs.
            raise RuntimeError(traceback.format_exc()) from None
        finally:
            ask_glibc("malloc_trim", 0)


def ask_glibc(function: str, *arguments: int) -> None:
    """Left alone, it keeps the memory that the largest request has taken."""
    if call := getattr(_libc, function, None):
        call(*arguments)


def parsed(body: bytes) -> dict[str, Any]:
    """A body that is a JSON object. An empty one has no fields."""
    with sealed({"the body": body}):
        data = read_json("the body") if body.strip() else {}
    if not isinstance(data, dict):
        raise bad_syntax(f"the body must be an object with named fields, got {shown(data)}")
    return data


def encoded(data: Any) -> bytes:
    return json.dumps(data, separators=(",", ":"), allow_nan=False).encode()


def _texts(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, (dict, list)):
        for part in data.values() if isinstance(data, dict) else data:
            yield from _texts(part)
