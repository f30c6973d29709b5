"""The package's own JSON instances."""

from pathlib import Path

from evrp_heri._json import read_json
from evrp_heri._model.instance import Instance


def read(path: Path) -> Instance:
    return Instance.from_dict(read_json(path))
