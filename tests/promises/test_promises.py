"""What a release promises: its names, arguments and flags, and that its files keep opening.

`surface.txt`, `study-v1/` and the JSON files are as released. Add to them; never change or remove
a line. The files with 449ad61 in their names were written by the release at that commit.
"""

import dataclasses
import inspect
import json
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
import pytest

import evrp_heri as ev
from evrp_heri.cli import main
from evrp_heri.study._options import Options
from tests.support.studies import Inline

HERE = Path(__file__).parent


def arguments(name: str, function: Any) -> Iterator[str]:
    yield name
    for position, given in enumerate(inspect.signature(function).parameters.values()):
        if given.name == "options" and name.startswith("study."):
            yield from (f"{name}({option}=)" for option in Options.__annotations__)
        elif given.name != "self" and not given.name.startswith("_"):
            place = f"{position}: " if given.kind is given.POSITIONAL_OR_KEYWORD else ""
            yield f"{name}({place}{given.name}{'' if given.default is given.empty else '='})"


def members(name: str, cls: type) -> Iterator[str]:
    yield from arguments(name, cls) if dataclasses.is_dataclass(cls) else [name]
    for member, value in inspect.getmembers(cls):
        if member.startswith("_") or hasattr(list if issubclass(cls, list) else Exception, member):
            continue
        if inspect.isroutine(value):
            yield from arguments(f"{name}.{member}", value)
        elif isinstance(value, property):
            yield f"{name}.{member}"


def exported(module: Any, prefix: str = "") -> Iterator[str]:
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from exported(value, f"{name}.")
        else:
            yield from (members if inspect.isclass(value) else arguments)(prefix + name, value)


def flags(name: str, command: click.Command) -> Iterator[str]:
    yield name
    yield from (f"{name} {flag}" for parameter in command.params for flag in parameter.opts)
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {word}", subcommand)


def surface() -> set[str]:
    return {*exported(ev), *flags("evrp-heri", main)}


def test_the_public_surface_is_the_promised_one() -> None:
    promised = set((HERE / "surface.txt").read_text().splitlines())
    # An argument that may be left out can still be given.
    kept = surface() | {name.replace("=)", ")") for name in surface()}
    assert promised - kept == set(), "a promise is broken"
    assert surface() - promised == set(), "new names are promises: list them, or make them private"


@pytest.mark.parametrize("path", sorted(HERE.glob("*.instance.json")), ids=lambda path: path.name)
def test_released_files_open_whole(path: Path) -> None:
    plan_path = path.with_name(path.name.replace("instance", "plan"))
    instance, plan = ev.read(path), ev.read_plan(plan_path)
    for opened, file in ((instance, path), (plan, plan_path)):
        assert json.loads(json.dumps(opened.to_dict())) == json.loads(file.read_bytes())
    verdict = ev.check(instance, plan)
    assert verdict.is_legal
    assert verdict.cost == pytest.approx(plan.cost, abs=1e-6)


def fields(schema: Any) -> Iterator[str]:
    for name, part in schema.get("properties", {}).items():
        if "title" in schema:
            yield f"{schema['title']}.{name}"
        yield from fields(part)
    for part in (schema.get("items"), schema.get("additionalProperties"), *choices(schema)):
        yield from fields(part) if isinstance(part, dict) else ()


def choices(schema: Any) -> list[Any]:
    return [*schema.get("anyOf", ()), *schema.get("oneOf", ())]


def fields_in(data: Any, schema: Any) -> Iterator[str]:
    if not isinstance(schema, dict):
        return
    for choice in choices(schema):
        yield from fields_in(data, choice)
    for item in data if isinstance(data, list) else ():
        yield from fields_in(item, schema.get("items"))
    own, given = schema.get("properties", {}), data if isinstance(data, dict) else {}
    # A swap station's `capacity` does not stand in for a charger's.
    if all(value in own.get(name, {}).get("enum", [value]) for name, value in given.items()):
        for name, value in given.items():
            yield f"{schema.get('title')}.{name}"
            yield from fields_in(value, own.get(name, schema.get("additionalProperties")))


def test_every_field_is_in_a_released_file() -> None:
    known, used = set(), set()
    for kind in ("instance", "plan", "dispatch"):
        schema = ev.json_schema(kind)
        # It is for editors, and never written.
        known |= {name for name in fields(schema) if not name.endswith(".$schema")}
        for path in HERE.glob(f"*.{kind}.json"):
            used.update(fields_in(json.loads(path.read_bytes()), schema))
    assert known - used == set(), "a new field is a promise: add a file that has it"


def test_a_released_live_plan_opens_whole() -> None:
    live = ev.Dispatch.read(path := HERE / "v1-live.dispatch.json")
    assert json.loads(json.dumps(live.to_dict())) == json.loads(path.read_bytes())
    assert (live.pins, live.locks) == ({"N"}, {1})


def test_a_released_study_folder_is_gone_on_from(tmp_path: Path) -> None:
    out = shutil.copytree(HERE / "study-v1" / "out", tmp_path / "out")
    records = {path: path.read_bytes() for path in (out / "runs").iterdir()}
    plans = [ev.read_plan(path) for path in sorted((out / "plugs").iterdir())]
    header = (out / "plugs.csv").read_bytes().splitlines()[0]

    def again(executor: Inline) -> ev.study.Table:
        day = HERE / "study-v1" / "queue.json"
        return ev.study.plugs(day, counts=[1, 2], max_iterations=50, out=out, executor=executor)

    table = again(first := Inline())
    assert [job.initial for job in first.jobs[:2]] == plans
    assert [row.cost for row in table.rows] == pytest.approx([plan.cost for plan in plans])
    assert (out / "plugs.csv").read_bytes().startswith(header)
    assert len(list((out / "plugs").iterdir())) == len(plans)
    assert {path: path.read_bytes() for path in records} == records
    resumed = again(second := Inline())
    assert all(row.is_resumed for row in resumed.rows)
    assert not second.jobs
