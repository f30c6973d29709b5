"""Starts the scripts that work with `osrm-bindings`, each in a process of its own.

Its calls hold the GIL, cannot be interrupted, and abort on bad data. The scripts import nothing of
this package, since that would take longer than most tables.
"""

import importlib.util
import marshal
import os
import platform
import subprocess
from contextlib import suppress
from io import BufferedReader
from pathlib import Path
from typing import Any, cast

from evrp_heri._child import interpreters
from evrp_heri._errors import MissingExtraError, unsupported

_INSTEAD = "; or else run an OSRM server, and give its address as --osrm"


def installed() -> tuple[str, Path]:
    """A Python that can import the bindings, and their folder."""
    spec = importlib.util.find_spec("osrm")
    home = Path(spec.origin).parent if spec and spec.origin else None
    # An unrelated package has the same name.
    if home is None or not (home / "bin" / "osrm-extract").exists():
        raise MissingExtraError(f'a map needs the "roads" extra{_way_to_get_it()}', name="osrm")
    if not (pythons := interpreters()):
        raise unsupported(f"a map needs a Python interpreter that can be started{_INSTEAD}")
    return pythons[0], home


def _way_to_get_it() -> str:
    if platform.system() == "Darwin":
        has_wheel = _version(platform.mac_ver()[0]) >= [15]
    else:
        library, version = platform.libc_ver()
        is_usual = platform.system() == "Linux" and platform.machine() in ("x86_64", "aarch64")
        has_wheel = is_usual and library == "glibc" and _version(version) >= [2, 28]
    if not has_wheel:
        systems = "macOS 15 or later, and for Linux with glibc 2.28 or later on x86-64 or ARM64"
        return f", whose osrm-bindings are built only for {systems}; use one of those{_INSTEAD}"
    if _version(platform.python_version()) < [3, 12]:
        return (
            f", whose osrm-bindings are built only for Python 3.12 or later, not for "
            f"{platform.python_version()}; install both under a later Python{_INSTEAD}"
        )
    return ': pip install "osrm-bindings>=26,<27"'


def _version(text: str) -> list[int]:
    return [int(part) for part in text.split(".") if part.isdecimal()]


class Script:
    """Messages pass by `marshal`. The process ends when its input closes, as with this one's death.

    It has a session of its own, so that a signal to the terminal's processes leaves it to tidy up.
    """

    def __init__(self, name: str, *arguments: Path) -> None:
        python, home = installed()
        command = [python, "-I", "-S", Path(__file__).with_name(name), home, *arguments]
        pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        # Huge pages, where glibc has them, save a third of a table's time.
        env = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1", **os.environ}
        self.process = subprocess.Popen(
            list(map(str, command)), **pipes, env=env, start_new_session=True
        )
        self.output = cast(BufferedReader, self.process.stdout)

    def send(self, message: Any) -> None:
        assert self.process.stdin
        # `receive` tells why it has ended.
        with suppress(BrokenPipeError):
            self.process.stdin.write(marshal.dumps(message))
            self.process.stdin.flush()

    def receive(self) -> Any:
        try:
            return marshal.load(self.output)
        except EOFError:
            raise self.death() from None

    def death(self) -> ChildProcessError:
        assert self.process.stderr
        words = self.process.stderr.read().decode(errors="replace").strip().rpartition("\n")[2]
        return ChildProcessError(words or f"it ended with status {self.process.wait()}")

    def close(self) -> None:
        for pipe in filter(None, (self.process.stdin, self.output, self.process.stderr)):
            with suppress(OSError):
                pipe.close()
        self.process.wait()
