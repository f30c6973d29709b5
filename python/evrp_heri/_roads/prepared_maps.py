"""The cache of maps that OSRM has prepared, by their content and their profile's."""

import atexit
import hashlib
import os
import re
import shutil
import signal
import stat
import tempfile
from contextlib import closing, suppress
from functools import cache
from pathlib import Path
from typing import Any

from evrp_heri._errors import (
    InputError,
    bad_syntax,
    bad_value,
    blaming,
    inform,
    tell_progress,
    unknown_format,
    warn,
)
from evrp_heri._io.files import note_read, reading
from evrp_heri._roads import programs
from evrp_heri._roads.cache import Cache, cache_folder

_SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
_NO_MAP = "is not an OpenStreetMap file"
_REQUIRED = re.compile(rb"""\brequire\s*\(?\s*["']([\w./-]+)""")


def prepared_map(region: Path, profile: str | Path) -> Path:
    """The `.osrm` of the region, for one of OSRM's profiles or for a file."""
    _require_map(region)
    home = programs.installed()[1]
    script = profile if isinstance(profile, Path) else home / "share/profiles" / f"{profile}.lua"
    parts = [_digest(region), _digest(home / "bin" / "osrm-extract"), *_scripts(script).values()]
    target = _folder() / f"{hashlib.sha256(repr(parts).encode()).hexdigest()[:32]}.map"
    if not target.exists():
        inform(f"Preparing {region.name} for {script.stem}, once, in {target.parent}")
        _prepare(region, script, target)
    # One that is long unused is removed.
    with suppress(OSError):
        os.utime(target)
    return target / "map.osrm"


def _require_map(region: Path) -> None:
    note_read(region)
    with reading():
        if not stat.S_ISREG(region.stat().st_mode):
            raise OSError(0, "it is not a plain file")
        with region.open("rb") as file:
            start = file.read(32)
    if not region.name.endswith(_SUFFIXES):
        raise unknown_format(f"{_NO_MAP}, whose name ends in {', '.join(_SUFFIXES)}")
    if region.suffix == ".pbf" and b"OSMHeader" not in start:
        raise bad_syntax(f"{_NO_MAP}; has its download failed?")


def _digest(file: Path) -> bytes:
    """A large file is read only if it has been touched since the last time."""
    with reading():
        state = file.stat()
        marks = file, state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns
        return _digest_as(file, repr(marks).encode())


@cache
def _digest_as(file: Path, marks: bytes) -> bytes:
    with closing(Cache("digests of files")) as known:
        if not (digest := known.get("digest", marks)):
            hashed = hashlib.sha256()
            with file.open("rb") as content:
                while piece := content.read(1 << 22):
                    hashed.update(piece)
            known.put("digest", marks, digest := hashed.digest())
        return digest


def _scripts(profile: Path) -> dict[Path, bytes]:
    """The content of a profile, and of the files beside it that it requires."""
    found, waiting = dict[Path, bytes](), [profile]
    while waiting:
        note_read(script := waiting.pop())
        # Not by `read_bytes`: a server that permits a profile permits what that requires.
        with blaming(script), reading():
            found[script] = script.read_bytes()
        for name in _REQUIRED.findall(found[script]):
            other = profile.parent / f"{name.decode().replace('.', '/')}.lua"
            waiting += [other] * (other not in found and other.is_file())
    return found


def _folder() -> Path:
    try:
        if folder := cache_folder():
            (folder / "maps").mkdir(0o700, parents=True, exist_ok=True)
            return folder.absolute() / "maps"
    except (OSError, RuntimeError) as fault:
        warn(f"the prepared map is not kept, as the cache cannot be used: {fault}")
    return _passing_folder()


@cache
def _passing_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="evrp-heri-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _prepare(region: Path, profile: Path, target: Path) -> None:
    task = f"Preparing {region.name}"
    with closing(programs.Script("preparing_script.py", region, profile, target)) as script:
        try:
            message: Any = 0
            while isinstance(message, int):
                tell_progress(task, message, 100)
                message = script.receive()
        except ChildProcessError as death:
            # It could not stop its own child.
            with suppress(OSError):
                os.killpg(script.process.pid, signal.SIGKILL)
            message = False, str(death)
        finally:
            tell_progress(task, 100, 100)
    if message is None:
        return
    is_bad_input, cause = message
    if not is_bad_input:
        raise InputError(f"cannot be prepared in {target.parent}: {cause}", code="unwritable-file")
    if "no edges" in cause:
        raise bad_value(f"has no roads that {profile.name} may use")
    culprit = f"its profile {profile}" if re.search(r"lua|sol::", cause) else "it as a map"
    raise bad_syntax(f"OSRM cannot read {culprit}: {cause}")
