"""JSON instances and plans, as written by us and as damaged by others."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evrp_heri as ev
from tests.support.cases import line, line_instance, line_plan
from tests.support.mixes import random_mix

TEXT = json.dumps(line(A={"id": "Müller & Söhne"}), indent=1, ensure_ascii=False)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_every_unicode_form_reads_alike(tmp_path: Path, encoding: str, newline: str) -> None:
    path = tmp_path / "DAY.JSON"
    path.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert ev.read(path) == line_instance(A={"id": "Müller & Söhne"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \n", "the file is empty"),
        (
            TEXT.encode().replace("ü".encode(), b"\xfc"),
            r"line \d+: byte 0xfc is not valid UTF-8; save the file as UTF-8",
        ),
        (TEXT[:200].encode(), "is the file cut off"),
        (TEXT.replace('"demand": 4', '"demand": NaN').encode(), '"B": demand must be a finite'),
        (TEXT.replace('"demand": 4', '"demand": 1e999').encode(), '"B": demand must be a finite'),
        (TEXT.replace('"demand": 4', '"x": 4').encode(), '"B": the field "x" is given twice'),
        (TEXT.replace('"demand": 4', "demand: 4").encode(), r"line \d+, column 4: not valid JSON"),
        ((TEXT * 2).encode(), "extra data"),
        (b"[" * 200_000, "nested too deeply"),
        (b"9" * 10_000, "digits"),
        (b"[]", "must be an object"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused_by_name(tmp_path: Path, content: bytes, message: str) -> None:
    path = tmp_path / "day.json"
    path.write_bytes(content)
    with pytest.raises(ev.InputError, match=f"day.json: .*{message}"):
        ev.read(path)


@pytest.mark.parametrize(("name", "message"), [("a.json", "cannot be read"), ("a.doc", "end in")])
def test_a_wrong_path_is_bad_input(tmp_path: Path, name: str, message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        ev.read(tmp_path / name)


@pytest.mark.parametrize("seed", range(10))
def test_a_written_instance_reads_back(tmp_path: Path, seed: int) -> None:
    instance = ev.Instance.from_dict(random_mix(seed))
    instance.write(tmp_path / "day.json")
    assert ev.read(tmp_path / "day.json") == instance
    assert "Infinity" not in (tmp_path / "day.json").read_text()


def test_a_written_plan_reads_back(tmp_path: Path) -> None:
    plan = ev.check(line_instance(), line_plan()).plan
    plan.write(tmp_path / "plan.json")
    assert ev.read_plan(tmp_path / "plan.json") == plan
    data = json.loads((tmp_path / "plan.json").read_text())
    assert (data["format"], data["version"], data["cost"]) == ("evrp-heri/plan", 1, 124)


def test_a_misspelt_field_in_a_plan_is_refused() -> None:
    stops = [{"id": "P", "start_min": 0, "add_kwh": 1}]
    with pytest.raises(ev.InputError, match='did you mean "added_kwh"'):
        ev.Plan.from_dict({"routes": [{"vehicle_type": "van", "stops": stops}]})


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "C0", "swap"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["id", "x"]), inner)
    ),
    max_leaves=5,
)


def damage(data: Any, draw: st.DataObject) -> None:
    """Replaces one value, at any depth, with junk."""
    key = draw.draw(st.sampled_from(list(data if isinstance(data, dict) else range(len(data)))))
    if isinstance(data[key], (dict, list)) and data[key] and draw.draw(st.integers(0, 3)):
        damage(data[key], draw)
    else:
        data[key] = draw.draw(JUNK)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 50), st.data())
def test_a_damaged_instance_is_refused_or_usable(seed: int, draw: st.DataObject) -> None:
    data = random_mix(seed, most_customers=4)
    damage(data, draw)
    try:
        instance = ev.Instance.from_dict(data)
    except ev.InputError:
        return
    nobody = ev.Plan([], [ev.Unserved(customer.id) for customer in instance.customers])
    assert ev.check(instance, nobody).is_legal


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.data())
def test_a_damaged_plan_is_refused_or_judged(draw: st.DataObject) -> None:
    data = line_plan().to_dict()
    damage(data, draw)
    with suppress(ev.InputError):
        report = ev.check(line_instance(), ev.Plan.from_dict(data))
        assert ev.Plan.from_dict(report.plan.to_dict()) == report.plan
