"""What programs rely on beside Python's names: routes, codes, extras, and columns and keys.

Each `.txt` file is as released. Add to it; never change or remove a line.
"""

import csv
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import openpyxl
import pytest

import evrp_heri as ev
from evrp_heri._errors import Code
from evrp_heri._generator import KINDS
from evrp_heri._server.app import ENDPOINTS
from evrp_heri._server.errors import STATUSES
from evrp_heri._server.openapi import description
from evrp_heri._solve import METHODS
from evrp_heri.cli import status
from tests.support.commands import run
from tests.support.studies import Inline

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
# The released files hold the fields of these.
IN_FILES = ("Instance", "Plan", "Customer", "VehicleType", "Matrix")


def described(name: str, shape: Any) -> Iterator[str]:
    """A schema's keys and choices. A key that may be absent ends in `?`."""
    if not isinstance(shape, dict) or shape.get("title") in IN_FILES:
        return
    if "$ref" in shape:
        yield f"{name} is {shape['$ref'].rpartition('/')[2]}"
    yield from (f"{name} = {value}" for value in shape.get("enum", ()))
    for key, part in shape.get("properties", {}).items():
        yield f"{name}.{key}" + "?" * (key not in shape.get("required", ()))
        yield from described(f"{name}.{key}", part)
    for part in (shape.get("items"), *shape.get("anyOf", ()), *shape.get("oneOf", ())):
        yield from described(name, part)


def http() -> Iterator[str]:
    whole = description(ENDPOINTS, has_token=False)
    for name, shape in whole["components"]["schemas"].items():
        yield from described(name, shape)
    for path, methods in whole["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield from (f"{route} {each['in']}.{each['name']}" for each in operation["parameters"])
            bodies = {"body": operation.get("requestBody", {}), **operation["responses"]}
            for role, body in bodies.items():
                yield from [f"{route} {role}"] * bool(body)
                # What the page sends and gets changes with the page.
                for media in () if path.startswith("/page/") else body.get("content", {}).values():
                    yield from described(f"{route} {role}", media.get("schema"))


def codes() -> Iterator[str]:
    def found(pattern: str, name: str) -> list[str]:
        return re.findall(pattern, (ROOT / "rust/core/src" / name).read_text(encoding="utf-8"))

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    left_out = ev.plan_charging(ev.read(HERE / "study-v1/queue.json"), []).plan.unserved
    groups = {
        "error": get_args(Code),
        "http": [f"{code} {number}" for code, number in STATUSES.items()],
        "exit": [f"{name} {number}" for name, number in vars(status).items() if name.isupper()],
        "unserved": [*found(r'=> "([a-z-]+)"', "model/reason.rs"), left_out[0].code],
        "violation": found(r'\(\s*"([a-z_]+)",', "check/violation.rs"),
        "method": METHODS,
        "generate": KINDS,
        "extra": project["optional-dependencies"].keys() - {"docs", "lint", "test"},
    }
    return (f"{group} {word}" for group, words in groups.items() for word in words)


def keys(name: str, data: Any) -> Iterator[str]:
    for item in data if isinstance(data, list) else ():
        yield from keys(name, item)
    for key, value in data.items() if isinstance(data, dict) else ():
        yield f"{name}.{key}"
        yield from keys(f"{name}.{key}", value)


def header(path: str) -> list[str]:
    return next(csv.reader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def reports(verdict: ev.Verdict) -> Iterator[str]:
    writers = {"stops.csv": verdict.write_stops, "yard.csv": verdict.write_yard_schedule}
    for name, write in (writers | {"tomorrow.csv": verdict.write_tomorrow}).items():
        write(name)
        yield from (f"{name} {column}" for column in header(name))
    verdict.write_stops("stops.xlsx")
    for sheet in openpyxl.load_workbook("stops.xlsx"):
        if sheet.title in ("Stops", "Yard", "Swaps"):
            yield from (f"xlsx {sheet.title} {cell.value}" for cell in sheet[1])
    if verdict.instance.depots[0].lat is not None:
        verdict.write_geojson("plan.geojson")
        for feature in json.loads(Path("plan.geojson").read_bytes())["features"]:
            yield from keys(f"geojson {feature['geometry']['type']}", feature["properties"])


def printed() -> Iterator[str]:
    """The JSON of the commands."""
    for kind in ("instance", "plan"):
        Path(f"{kind}.json").write_bytes((HERE / f"v1-euclidean.{kind}.json").read_bytes())
    Path("order.json").write_text('{"id": "N", "x": 1, "y": 0, "windows": [[0, 0], [30, 500]]}')
    for line in (
        "bound instance.json --plan plan.json --time-limit 0.1",
        "stress instance.json plan.json --days 2",
        "quote instance.json plan.json --order order.json",
    ):
        yield from keys(line.split()[0], json.loads(run(f"{line} --json").stdout))


def outputs() -> Iterator[str]:
    for path in HERE.glob("*.instance.json"):
        yield from reports(ev.check(path, str(path).replace(".instance.", ".plan.")))
    yield from printed()

    # The payloads are OCPP's, and all else in a reply is VROOM's.
    messages = ev.ocpp(HERE / "v1-week.instance.json", HERE / "v1-week.plan.json")
    yield from (f"ocpp.{key}" for key in messages[0])
    run(f"solve {HERE / 'v1-request.vroom.json'} --max-iterations 50 --vroom-out reply.json")
    reply = json.loads(Path("reply.json").read_bytes())
    yield from (key for key in keys("vroom", reply) if "evrp_heri" in key)

    # These columns also keep their places.
    table = ev.study.batch([HERE / "study-v1/queue.json"], max_iterations=10, executor=Inline())
    for name, write in {"batch.csv": table.write, "summary.csv": table.write_summaries}.items():
        write(name)
        yield from (f"{name} {place}: {column}" for place, column in enumerate(header(name)))


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
@pytest.mark.parametrize("listing", [http, codes, outputs])
def test_it_is_as_promised(listing: Any, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    promised = set((HERE / f"{listing.__name__}.txt").read_text(encoding="utf-8").splitlines())
    present = set(listing())
    # A key of a request that was needed may become optional.
    kept = present | {line.removesuffix("?") for line in present if " body." in line}
    assert promised - kept == set(), "a promise is broken"
    assert present - promised == set(), "these are new promises: list them"
