"""The routes that draw a live plan, and write its files."""

import io
import json
from collections.abc import Callable, Mapping
from functools import partial

from starlette.responses import Response

from evrp_heri import Dispatch, Verdict, ocpp
from evrp_heri._errors import bad_argument
from evrp_heri._io.json import write_json
from evrp_heri._server.endpoints import JSON, Call, Endpoint, reply
from evrp_heri._server.errors import refusal
from evrp_heri._server.openapi import object_of
from evrp_heri._server.page.drawing import drawing
from evrp_heri._server.work import Work
from evrp_heri._validation.shapes import Shape

_Writer = Callable[[Verdict, io.BytesIO, Mapping[str, str]], None]

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_TEXT, _VERSION = {"type": "string"}, {"type": "integer"}
# A header has little room.
_MOST_WARNINGS, _LONGEST_WARNING = 4, 400


def _drawn(work: Work, live: Dispatch) -> str:
    return drawing(live.snapshot(), live.pins, live.locks, work.settings.tiles)


async def _drawing(call: Call) -> Response:
    if "settled" in call.request.query_params:
        await call.services.plans.settled(call.id)
    version, html = await call.services.plans.look(call.id, _drawn)
    return reply({"version": version, "html": html})


def _drivers(day: Verdict, file: io.BytesIO, _: Mapping[str, str]) -> None:
    day.write_stops(file, format="xlsx")


def _yard(day: Verdict, file: io.BytesIO, _: Mapping[str, str]) -> None:
    day.write_yard_schedule(file, format="xlsx")


def _report(day: Verdict, file: io.BytesIO, _: Mapping[str, str]) -> None:
    day.write_report(file)


def _profiles(day: Verdict, file: io.BytesIO, query: Mapping[str, str]) -> None:
    date, zone, version = (query.get(name) for name in ("date", "timezone", "ocpp_version"))
    if version not in (None, "1.6", "2.0.1"):
        raise bad_argument("ocpp_version must be 1.6 or 2.0.1")
    profiles = partial(ocpp, day.instance, day.plan, date=date, timezone=zone)
    write_json(file, profiles(version="2.0.1") if version == "2.0.1" else profiles())


def _written(
    work: Work, live: Dispatch, write: _Writer, query: Mapping[str, str]
) -> tuple[bytes, list[str]]:
    write(live.snapshot(), file := io.BytesIO(), query)
    return file.getvalue(), [text[:_LONGEST_WARNING] for text in work.warnings[:_MOST_WARNINGS]]


def _download(name: str, what: str, media: str, write: _Writer, **query: Shape) -> Endpoint:
    async def answer(call: Call) -> Response:
        asked = dict(call.request.query_params)
        version, (content, warnings) = await call.services.plans.look(
            call.id, _written, write, asked
        )
        if asked.get("version", str(version)) != str(version):
            raise refusal("outdated", f"the plan is at version {version} now")
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(content, 200, headers | {"X-Warnings": json.dumps(warnings)}, media)

    path, summary = f"/page/plans/{{id}}/{name}", f"Download {what}"
    return Endpoint("GET", path, answer, summary, gives=media, query={"version": _VERSION, **query})


ENDPOINTS = [
    Endpoint(
        "GET",
        "/page/plans/{id}/drawing",
        _drawing,
        "Draw a live plan for the page",
        gives=object_of(version=int, html=str),
        query={"settled": _TEXT},
    ),
    _download("drivers.xlsx", "the drivers' sheets", _WORKBOOK, _drivers),
    _download("yard.xlsx", "the yard schedule", _WORKBOOK, _yard),
    _download("report.html", "the report", "text/html", _report),
    _download(
        "ocpp.json",
        "the OCPP charging profiles",
        JSON,
        _profiles,
        date=_TEXT,
        timezone=_TEXT,
        ocpp_version={"enum": ["1.6", "2.0.1"]},
    ),
]
