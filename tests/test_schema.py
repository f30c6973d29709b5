"""The JSON Schemas accept and refuse what the package does."""

import json
from pathlib import Path
from typing import Any

import pytest
from click.testing import CliRunner
from jsonschema import Draft202012Validator

import evrp_heri as ev
from evrp_heri.cli import main
from tests.support.mixes import random_mix
from tests.support.tables import DAY

ROOT = Path(__file__).parents[1]
INSTANCE, PLAN = (Draft202012Validator(ev.json_schema(name)) for name in ("instance", "plan"))


@pytest.mark.parametrize("document", ["instance", "plan"])
def test_the_command_prints_a_valid_schema(document: Any) -> None:
    schema = json.loads(CliRunner().invoke(main, ["schema", document]).stdout)
    Draft202012Validator.check_schema(schema)
    assert schema == ev.json_schema(document)


def test_the_shipped_files_are_valid() -> None:
    paths = [*ROOT.glob("instances/*.json"), *ROOT.glob("examples/*.json")]
    assert len(paths) > 4
    for path in paths:
        INSTANCE.validate(json.loads(path.read_bytes()))


def test_written_instances_and_plans_are_valid() -> None:
    for instance in (DAY, *(ev.Instance.from_dict(random_mix(seed)) for seed in range(12))):
        INSTANCE.validate(instance.to_dict())
        PLAN.validate(ev.solve(instance, max_iterations=5, threads=1).plan.to_dict())


@pytest.mark.parametrize("group", ["customers", "stations", "vehicle_types", "travel"])
def test_schema_and_reader_agree_on_every_field(group: str) -> None:
    schema = ev.json_schema("instance")["properties"][group]
    choices = schema.get("items", schema)
    fields = {name for one in choices.get("oneOf", [choices]) for name in one["properties"]}
    # The others are also bound by rules between fields.
    fields -= {"x", "y", "lat", "lon", "depot", "initial_kwh", "reserve_kwh"}
    fields -= {"deliver_to", "end_depot", "end_kwh", "charger", "start_at", "initial_load"}
    fields -= {"on_board", "site", "profile"}
    values = [None, True, -1, 0, 1.5, 1e13, "", "a", [], [1, None], [[0, 1]], [[0, 0]], {"a": 1}]
    for name in sorted({*fields, "unknown"}):
        for value in values:
            data = DAY.to_dict()
            # So is the form of an amount, unless it is the only one.
            for item in (*data["customers"], *data["vehicle_types"]):
                for other in ("demand", "load_capacity", "window"):
                    item.pop(other, None)
            (data[group] if group == "travel" else data[group][0])[name] = value
            try:
                is_valid = bool(ev.Instance.from_dict(data))
            except ev.InputError:
                is_valid = False
            assert INSTANCE.is_valid(data) == is_valid, (name, value)


@pytest.mark.parametrize(
    "plan",
    [
        {},
        {"routes": [], "version": 2},
        {"routes": [{"vehicle_type": "van", "stops": [{"id": "D"}]}]},
        {"routes": [], "unserved": [{"id": 7}]},
    ],
)
def test_a_bad_plan_fails_both(plan: Any) -> None:
    assert not PLAN.is_valid(plan)
    with pytest.raises(ev.InputError):
        ev.Plan.from_dict(plan)


def test_a_file_may_name_its_schema() -> None:
    data = {"$schema": "instance.schema.json", **DAY.to_dict()}
    assert INSTANCE.is_valid(data)
    assert ev.Instance.from_dict(data) == DAY
