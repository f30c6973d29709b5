"""Arguments that may be given as an object or as the path of a file."""

from collections.abc import Mapping
from typing import Any

from evrp_heri._errors import bad_argument
from evrp_heri._io.files import FilePath
from evrp_heri._model.frames import is_frame
from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan, validated
from evrp_heri._validation import shown
from evrp_heri.formats import read, read_plan
from evrp_heri.formats._options import Source


def as_instance(instance: Instance | Source, **options: Any) -> Instance:
    """`options` are those of `read`."""
    if isinstance(instance, Instance):
        if given := [name for name, value in options.items() if value is not None]:
            raise bad_argument(f"{given[0]} is for reading a file or a table, not for an Instance")
        return instance
    if not (
        isinstance(instance, (Mapping, list)) or hasattr(instance, "read") or is_frame(instance)
    ):
        _require_path(instance, "an Instance")
    return read(instance, **options)


def as_plan(plan: Plan | FilePath) -> Plan:
    if isinstance(plan, Plan):
        return validated(plan)
    _require_path(plan, "a Plan")
    return read_plan(plan)


def _require_path(value: object, other: str) -> None:
    if not isinstance(value, str) and not hasattr(value, "__fspath__"):
        raise bad_argument(f"expected {other} or the path of a file, got {shown(value)}")
