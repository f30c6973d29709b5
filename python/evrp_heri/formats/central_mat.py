"""The CENTRAL `.mat` files of Bruglieri et al."""

from pathlib import Path
from typing import Any

import numpy as np

from evrp_heri._errors import bad_syntax, bad_value, contradiction, missing, unsupported
from evrp_heri._io.files import read_bytes
from evrp_heri._model.instance import Instance
from evrp_heri.formats._central import KINDS, Row, build
from evrp_heri.formats._matlab import read_variables


def read(path: Path) -> Instance:
    structs = [value for value in read_variables(read_bytes(path)) if isinstance(value, dict)]
    if len(structs) != 1:
        raise bad_syntax(f"expected one struct with a CENTRAL instance, found {len(structs)}")
    fields = structs[0]
    columns = [_texts(fields, "id"), _texts(fields, "type")]
    axes = [_numbers(fields, "longitude"), _numbers(fields, "latitude")]
    if len({*map(len, columns), *map(len, axes)}) != 1:
        raise contradiction("the fields id, type, longitude and latitude differ in length")
    rows = [Row(*values) for values in zip(columns[0], columns[1], axes[0], axes[1], strict=True)]
    for row in rows:
        if row.kind not in ("d", "f", "c"):
            raise bad_value(f"the type of {row.id!r} must be {KINDS}, not {row.kind!r}")
    if "T_Start" in fields and _scalar(fields, "T_Start") != 0:
        raise unsupported("T_Start other than 0 is not supported")
    bays = _scalar(fields, "C_Afs")
    if not bays.is_integer():
        raise bad_value(f"C_Afs must be a whole number, not {bays}")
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
        raise missing(f"the field {name} is missing or is not a cell array of text")
    return value


def _numbers(fields: dict[str, Any], name: str) -> list[float]:
    value = fields.get(name)
    if not isinstance(value, np.ndarray):
        raise missing(f"the field {name} is missing or does not hold numbers")
    return [float(item) for item in value]


def _scalar(fields: dict[str, Any], name: str) -> float:
    values = _numbers(fields, name)
    if len(values) != 1:
        raise bad_value(f"the field {name} must be one number, not {len(values)}")
    return values[0]
