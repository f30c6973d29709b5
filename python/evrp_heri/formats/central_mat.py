"""The CENTRAL `.mat` files of Bruglieri et al."""

from pathlib import Path
from typing import Any

import numpy as np

from evrp_heri._errors import InputError
from evrp_heri._io.files import read_bytes
from evrp_heri._model.instance import Instance
from evrp_heri.formats._central import KINDS, Row, build
from evrp_heri.formats._matlab import read_variables


def read(path: Path) -> Instance:
    structs = [value for value in read_variables(read_bytes(path)) if isinstance(value, dict)]
    if len(structs) != 1:
        raise InputError(
            f"expected one struct with a CENTRAL instance, found {len(structs)}", code="bad-syntax"
        )
    fields = structs[0]
    columns = [_texts(fields, "id"), _texts(fields, "type")]
    axes = [_numbers(fields, "longitude"), _numbers(fields, "latitude")]
    if len({*map(len, columns), *map(len, axes)}) != 1:
        raise InputError(
            "the fields id, type, longitude and latitude differ in length", code="contradiction"
        )
    rows = [Row(*values) for values in zip(columns[0], columns[1], axes[0], axes[1], strict=True)]
    for row in rows:
        if row.kind not in ("d", "f", "c"):
            raise InputError(
                f"the type of {row.id!r} must be {KINDS}, not {row.kind!r}", code="bad-value"
            )
    if "T_Start" in fields and _scalar(fields, "T_Start") != 0:
        raise InputError("T_Start other than 0 is not supported", code="unsupported")
    bays = _scalar(fields, "C_Afs")
    if not bays.is_integer():
        raise InputError(f"C_Afs must be a whole number, not {bays}", code="bad-value")
    return build(
        path.stem,
        rows,
        bays=int(bays),
        shift_hours=_scalar(fields, "T_max_V"),
        battery=_scalar(fields, "V_fuel"),
        consumption=_scalar(fields, "V_fuel_rate"),
        speed=_scalar(fields, "V_speed"),
        service_hours=_scalar(fields, "T_Customer"),
        refuel_hours=_scalar(fields, "T_Afs"),
    )


def _texts(fields: dict[str, Any], name: str) -> list[str]:
    value = fields.get(name)
    if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
        raise InputError(
            f"the field {name} is missing or is not a cell array of text", code="missing-field"
        )
    return value


def _numbers(fields: dict[str, Any], name: str) -> list[float]:
    value = fields.get(name)
    if not isinstance(value, np.ndarray):
        raise InputError(
            f"the field {name} is missing or does not hold numbers", code="missing-field"
        )
    return [float(item) for item in value]


def _scalar(fields: dict[str, Any], name: str) -> float:
    values = _numbers(fields, name)
    if len(values) != 1:
        raise InputError(
            f"the field {name} must be one number, not {len(values)}", code="bad-value"
        )
    return values[0]
