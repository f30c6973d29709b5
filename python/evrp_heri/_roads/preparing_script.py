"""Prepares a map. Its arguments are the bindings' folder, the map, the profile and the target.

The target appears whole or not at all. Messages are percentages, and at last `None` or a fault.
When the input closes, the work is stopped and its draft removed.
"""

import marshal
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_UNUSED_S = 30 * 24 * 3600
# How far the work is at a line of OSRM's log. Contraction, the rest, gives its own percentage.
_PERCENTS = {
    "Parse ways and nodes": 3,
    "Parsing finished": 25,
    "Generating edge-expanded graph": 30,
    "Generating edge-expanded edges": 35,
    "Generating guidance turns": 42,
    "Building r-tree": 48,
    "initializing node priorities": 50,
}


class _Preparation:
    def __init__(self, home: Path, region: Path, profile: Path, target: Path) -> None:
        self.home, self.region, self.profile, self.target = home, region, profile, target
        self.draft, self.percent = target.with_name("draft"), 0

    def run(self) -> None:
        import fcntl
        import resource

        # OSRM aborts on a bad file.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # One at a time: each takes all cores, and a draft that is found is then a dead one's.
        with self.target.with_name("lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if self.target.exists():
                return
            try:
                self._clear()
                self.draft.mkdir()
                self._build()
                for file in self.draft.iterdir():
                    with file.open("rb") as content:
                        os.fsync(content)
                self.draft.rename(self.target)
            finally:
                shutil.rmtree(self.draft, ignore_errors=True)

    def _clear(self) -> None:
        shutil.rmtree(self.draft, ignore_errors=True)
        for other in self.target.parent.glob("*.map"):
            if other.stat().st_mtime < time.time() - _UNUSED_S:
                shutil.rmtree(other.rename(self.draft))

    def _build(self) -> None:
        before = self.region.stat()
        extract = ("extract", self.region, "--profile", self.profile, "--output", "map")
        log = "".join(self._log(*extract))
        # OSRM keeps places off islands of under 1,000 roads, but all of a tiny map is one of those.
        if "(0 large" in log and (roads := re.search(r"Generated (\d+) nodes", log)):
            list(self._log(*extract, "--small-component-size", min(int(roads[1]) // 4, 1000)))
        if before.st_ctime_ns != self.region.stat().st_ctime_ns:
            raise OSError("the file changed while it was read")
        for line in self._log("contract", "map.osrm"):
            if self.percent >= 50 and (share := re.search(r" (\d+)%", line)):
                self._tell(50 + int(share[1]) * 49 // 100)

    def _log(self, tool: str, *arguments: object) -> Iterator[str]:
        command = [f"{self.home}/bin/osrm-{tool}", *map(str, arguments)]
        # A profile of the user's own may use the library of OSRM's.
        library = {"LUA_PATH": f"{self.home}/share/profiles/?.lua;;"}
        output: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        line = cause = ""
        with subprocess.Popen(
            command, cwd=self.draft, env=os.environ | library, errors="replace", **output
        ) as process:
            try:
                for line in process.stdout or ():
                    self._tell(max(at * (words in line) for words, at in _PERCENTS.items()))
                    if found := re.search(r"(?:what\(\):|\[error\]|uncaught exception)(.*)", line):
                        cause = cause or found[1]
                    yield line
                process.wait()
            finally:
                process.kill()
        if process.returncode == -signal.SIGKILL:
            raise OSError("OSRM was killed, as for want of memory; try a smaller region")
        if process.returncode:
            raise ValueError(re.sub(r"\(?(at )?src/.*", "", cause or line).strip())

    def _tell(self, percent: int) -> None:
        if percent > self.percent:
            self.percent = percent
            _send(percent)


def _send(message: Any) -> None:
    os.write(1, marshal.dumps(message))


def _watch(main: int) -> None:
    os.read(0, 1)
    signal.pthread_kill(main, signal.SIGTERM)


def _leave(*_: object) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.exit(1)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, _leave)
    threading.Thread(target=_watch, args=(threading.get_ident(),), daemon=True).start()
    try:
        _Preparation(*map(Path, sys.argv[1:])).run()
        _send(None)
    except (OSError, ValueError) as fault:
        _send((isinstance(fault, ValueError), str(fault)))
