"""The instances of a study, each under a name of its own."""

import os
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from evrp_heri._errors import InputError
from evrp_heri._io.files import FilePath
from evrp_heri._model.instance import Instance
from evrp_heri._validation import shown
from evrp_heri.formats._arguments import as_instance
from evrp_heri.study._job import Failure, failure, printable
from evrp_heri.study._options import listed

Instances = Instance | FilePath | Iterable[Instance | FilePath]


@dataclass(frozen=True)
class Source(os.PathLike[str]):
    """A path with its own way of being read, by which the command line applies its overrides."""

    path: Path
    read: Callable[[Path], Instance]

    def __fspath__(self) -> str:
        return str(self.path)


@dataclass(frozen=True)
class Case:
    name: str
    content: Instance | Failure
    path: Path | None = None


def cases_of(instances: Instances) -> list[Case]:
    """Files are read here and not by the workers, which may have no access to them."""
    if isinstance(instances, (Instance, str, os.PathLike)):
        instances = [instances]
    cases = [_case(source) for source in listed("instances", instances)]
    times = Counter(case.name for case in cases)
    wanted = [str(c.path) if c.path and times[c.name] > 1 else c.name for c in cases]
    names = unique(map(printable, wanted), "{} ({})")
    return [replace(case, name=name) for case, name in zip(cases, names, strict=True)]


def _case(source: Instance | FilePath) -> Case:
    if isinstance(source, Instance):
        return Case(source.name or "instance", source)
    if not isinstance(source, (str, os.PathLike)):
        raise InputError(
            f"instances: expected an Instance or a path, got {shown(source)}", code="bad-argument"
        )
    path = Path(source)
    read = source.read if isinstance(source, Source) else as_instance
    try:
        return Case(path.stem or str(path), read(path), path)
    except Exception as error:
        return Case(path.stem or str(path), failure(error), path)


def unique(names: Iterable[str], numbered: str) -> list[str]:
    """Numbers the repeats, also those in another case, which some file systems take for equal."""
    taken: dict[str, str] = {}
    times: Counter[str] = Counter()
    for wanted in names:
        name = wanted
        while name.casefold() in taken:
            times[wanted] += 1
            name = numbered.format(wanted, times[wanted] + 1)
        taken[name.casefold()] = name
    return list(taken.values())
