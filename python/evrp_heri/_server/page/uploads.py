"""The routes that read uploaded files. Nothing of an upload is kept."""

import base64
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from starlette.responses import Response

from evrp_heri import InputError, Instance
from evrp_heri._errors import listening
from evrp_heri._model.origin import origin_of
from evrp_heri._model.schema import shape_of
from evrp_heri._server.bodies import named
from evrp_heri._server.endpoints import Call, Endpoint, reply
from evrp_heri._server.errors import as_refusal
from evrp_heri._server.openapi import list_of, object_of
from evrp_heri._server.page.reading import instance_of, roles_of, tables_of
from evrp_heri._server.work import Work, encoded, parsed
from evrp_heri._validation import record, rules, shapes, validate
from evrp_heri.formats._tables.layout import noting_layouts

_MOST_FILES = 32
_ROLES = ("orders", "vehicles", "stations", "fleet", "prices", "site_load", "other")
# The page shows the columns, and times as on the clocks.
_NEEDLESS = re.compile("^Columns of |^Roads between |the plan's clock starts")
_AMOUNTS = ("demand", "pickup", "load_capacity", "initial_load", "load_kwh_per_km")
_BASE64 = {"type": "string", "contentEncoding": "base64"}
# `read` checks these.
_ByField = Annotated[Mapping[str, Any] | None, rules.parsed_by(lambda it: it, {"type": "object"})]


def _decoded(text: Any) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except (TypeError, ValueError):
        raise ValueError("must be the file's bytes in base64") from None


@dataclass
class File:
    """An uploaded file. Its name is for messages, and for a fleet file to refer to it by."""

    name: rules.Id
    content: Annotated[bytes, rules.parsed_by(_decoded, _BASE64)]
    role: Annotated[str | None, rules.optional(rules.one_of(*_ROLES))] = None


@dataclass
class Upload:
    """The files, whether the server's `roads` are for them, and the like arguments of `read`."""

    files: Annotated[Sequence[File], rules.items(record(File), 1, _MOST_FILES)]
    roads: rules.Flag = True
    columns: _ByField = None
    codes: _ByField = None
    defaults: _ByField = None
    depot: rules.OptionalId = None
    days: rules.OptionalId = None
    timezone: rules.OptionalId = None
    sheet: rules.OptionalId = None


def _unpacked(work: Work, body: bytes) -> tuple[dict[str, bytes], dict[str, str], dict[str, Any]]:
    options = validate(Upload, parsed(body))
    # With a folder, a name could stand in for one of the server's own files.
    files = {re.split(r"[/\\]", file.name)[-1]: file for file in options.pop("files")}
    contents = {name: file.content for name, file in files.items()}
    roles = roles_of(contents, {name: file.role for name, file in files.items() if file.role})
    roads = work.roads() if options.pop("roads") else {}
    return contents, roles, options | roads


def _findings(work: Work, body: bytes) -> bytes:
    contents, roles, options = _unpacked(work, body)
    day, errors, notes = None, [], list[str]()
    with noting_layouts() as layouts, listening(notes.append):
        try:
            day = _outline(instance_of(contents, roles, options))
        except InputError as error:
            errors = as_refusal(error).errors
    found = {"roles": roles, "tables": tables_of(layouts), "day": day, "errors": errors}
    notes = [note for note in notes if not _NEEDLESS.search(note)]
    return encoded(found | {"warnings": work.warnings + notes, "has_roads": bool(work.roads())})


def _outline(instance: Instance) -> dict[str, int | None]:
    counts = [kind.count for kind in instance.vehicle_types]
    vehicles = None if None in counts else sum(filter(None, counts))
    sizes = {"orders": len(instance.customers), "stations": len(instance.stations)}
    return {**sizes, "vehicles": vehicles}


def _converted(work: Work, body: bytes) -> bytes:
    instance = instance_of(*_unpacked(work, body))
    data, unit = instance.to_dict(), origin_of(instance).load_unit
    # JSON has a unit only as an amount's dimension, and the drivers' sheets are to name it.
    for item in (*data.get("customers", ()), *data["vehicle_types"]) if unit else ():
        item |= {name: {unit: item[name]} for name in _AMOUNTS if rules.is_number(item.get(name))}
    return encoded(data)


async def _read(call: Call) -> Response:
    return reply(await call.services.readers.run(_findings, call.body))


async def _instance(call: Call) -> Response:
    return reply(await call.services.readers.run(_converted, call.body))


_COLUMN = object_of(title=str, header=str, field=str | None, samples=list[str])
_FINDINGS = object_of(
    roles={"type": "object", "additionalProperties": {"enum": list(_ROLES)}},
    tables=list_of(
        object_of(name=str, role=str, rows=int, columns=list_of(_COLUMN), fields=list[str])
    ),
    day=shapes.either(object_of(orders=int, stations=int, vehicles=int | None), shapes.NULL),
    errors=list_of(named("Error")),
    warnings=list[str],
    has_roads=bool,
)
_UPLOAD = shape_of(record(Upload))

ENDPOINTS = [
    Endpoint("POST", "/page/read", _read, "Say how uploaded files are read", _UPLOAD, _FINDINGS),
    Endpoint(
        "POST", "/page/instance", _instance, "Read uploaded files", _UPLOAD, named("Instance")
    ),
]
