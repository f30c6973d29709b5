"""Readers, one module a format, chosen by the file's suffix."""

import importlib
import os
from pathlib import Path

from evrp_heri._errors import InputError, blaming
from evrp_heri._files import FilePath
from evrp_heri._json import read_json
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan
from evrp_heri._validation import shown

# Each module has `read(path: Path) -> Instance` and is imported only when needed.
_READERS = {
    ".json": "native",
    ".dat": "central_dat",
    ".evrp": "cec2020",
    ".mat": "central_mat",
    ".txt": "evrptw",
    ".vrp": "vrp",
    ".xml": "vrprep",
}


def read(path: FilePath) -> Instance:
    """Reads an instance in any supported format. Raises `InputError` for a bad file."""
    file = _as_path(path)
    with blaming(file):
        module = _READERS.get(file.suffix.lower())
        if module is None:
            known = ", ".join(_READERS)
            raise InputError(f"unknown format {shown(file.suffix)}; the name must end in {known}")
        instance: Instance = importlib.import_module(f"{__name__}.{module}").read(file)
    return instance


def read_plan(path: FilePath) -> Plan:
    """Reads a plan from JSON. Raises `InputError` for a bad file."""
    file = _as_path(path)
    with blaming(file):
        return Plan.from_dict(read_json(file))


def _as_path(path: object) -> Path:
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"expected the path of a file, got {shown(path)}")
    return Path(path)
