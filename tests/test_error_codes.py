"""Programs tell the kinds of bad input apart by their codes."""

import ast
import copy
import json
import pickle
import re
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, get_args

import pytest

import evrp_heri as ev
from evrp_heri._child import Child
from evrp_heri._errors import Code
from tests.support.line import line, route

ROOT = Path(__file__).parents[1]
DAY = line({"A": 10, "B": 20}, {"S": 15})


def refusal(call: Callable[[], object]) -> ev.InputError:
    with pytest.raises(ev.InputError) as caught:
        call()
    return caught.value


def changed(group: str, **fields: Any) -> dict[str, Any]:
    data = DAY.to_dict()
    data[group][0] = {k: v for k, v in (data[group][0] | fields).items() if v is not None}
    return data


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (changed("customers", demand=-1), "bad-value"),
        (changed("customers", demnd=1), "unknown-field"),
        (changed("customers", id=None), "missing-field"),
        (changed("customers", x=None), "missing-field"),
        (changed("stations", kind=None), "missing-field"),
        (changed("customers", id="B"), "duplicate-id"),
        (changed("customers", deliver_to="Z"), "unknown-id"),
        (changed("customers", deliver_to="A"), "contradiction"),
        (changed("customers", window=[0, 9], windows=[[0, 9]]), "contradiction"),
        (changed("customers", on_board="lorry"), "unknown-id"),
        (changed("depots", charger="Z"), "unknown-id"),
        (changed("vehicle_types", depot="Z"), "unknown-id"),
        (changed("vehicle_types", initial_kwh=501), "contradiction"),
        (changed("vehicle_types", initial_load=1), "missing-field"),
        (DAY.to_dict() | {"depots": [{"id": "D"}] * 1001}, "too-large"),
        (DAY.to_dict() | {"version": 9}, "unknown-format"),
    ],
)
def test_a_fault_of_an_instance_has_one_code_in_code_and_in_a_file(
    data: dict[str, Any], code: str, tmp_path: Path
) -> None:
    (path := tmp_path / "day.json").write_text(json.dumps(data))
    assert refusal(lambda: ev.Instance.from_dict(data)).codes == (code,)
    assert refusal(lambda: ev.read(path)).codes == (code,)


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("a.json", "", "unreadable-file"),
        ("a.json", "{", "bad-syntax"),
        ("a.json", "[" * 100_000, "too-large"),
        ("a.xml", "<instance>", "bad-syntax"),
        ("a.vrp", "DIMENSION: 2\nFOO: 1\nEOF", "unsupported"),
        ("a.vrp", "NAME: a\nEOF", "missing-field"),
        ("a.vrp", "DIMENSION: 2.5\nEOF", "bad-value"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_of_files(name: str, text: str, code: str, tmp_path: Path) -> None:
    (tmp_path / name).write_text(text)
    assert refusal(lambda: ev.read(tmp_path / name)).codes == (code,)


@pytest.mark.parametrize(
    ("call", "codes"),
    [
        (lambda: ev.read("absent.json"), ["unreadable-file"]),
        (lambda: ev.solve(DAY, method="best"), ["bad-argument"]),
        (lambda: ev.solve(DAY, time_limit=-1, seed=-1), ["bad-argument"] * 2),
        (lambda: ev.solve(line({"A": 1}, {}, returns=False), method="haco"), ["unsupported"]),
        (lambda: ev.check(DAY, ev.Plan(routes=[route(("D", 0), ("Z", 9))])), ["unknown-id"]),
        (lambda: ev.stress(DAY, ev.Plan(routes=[])), ["illegal-plan"] * 2),
        (
            lambda: ev.stress(DAY, ev.Plan(routes=[]), closed=["Z"], spread=0.1),
            ["unknown-id", "bad-argument"],
        ),
        (lambda: ev.plan_charging(DAY, [["A", "Z", "A"]]), ["unknown-id", "duplicate-id"]),
        (
            lambda: ev.Customer.from_arrays(id=["A"], x=[1, 2], z=1),
            ["contradiction", "unknown-field"],
        ),
        (lambda: ev.study.batch(["absent.json"]), ["unreadable-file"]),
    ],
)
def test_faults_of_calls(call: Callable[[], object], codes: list[str]) -> None:
    assert list(refusal(call).codes) == codes


def build(data: dict[str, Any], *_: object) -> ev.Instance:
    return ev.Instance.from_dict(data)


def test_codes_survive_copies_and_a_child_process(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.syspath_prepend(ROOT)
    data = changed("customers", id="B", demand=-1, demnd=1)
    error = refusal(lambda: build(data))
    with closing(Child()) as child:
        errors = [error, copy.deepcopy(error), refusal(lambda: child.run(partial(build, data)))]
    errors += [pickle.loads(pickle.dumps(error, n)) for n in range(pickle.HIGHEST_PROTOCOL + 1)]
    for each in errors:
        assert each.codes == ("bad-value", "unknown-field", "duplicate-id")
        assert (each.code, each.problems) == ("bad-value", error.problems)


def test_the_manual_lists_every_code() -> None:
    section = (ROOT / "docs/reference/solving.md").read_text().partition("## Errors")[2]
    table = section.partition("| Code |")[2].partition("\n\n")[0]
    listed = [re.findall("`(.+?)`", row.split("|")[1]) for row in table.splitlines()[2:]]
    assert sorted(code for row in listed for code in row) == sorted(get_args(Code))


def is_passed_on(argument: ast.expr) -> bool:
    """Whether it is no new text, and so may be a `Problem` that has its code."""
    inner = argument.value if isinstance(argument, ast.Starred) else argument
    inner = inner.elt if isinstance(inner, (ast.GeneratorExp, ast.ListComp)) else inner
    is_text = isinstance(inner, (ast.Constant, ast.JoinedStr, ast.BinOp, ast.IfExp))
    makes_one = isinstance(inner, ast.Call) and ast.unparse(inner.func).endswith(
        ("Problem", "reworded")
    )
    return makes_one or (isinstance(argument, ast.Starred) and not is_text)


def test_no_new_text_is_raised_without_a_code() -> None:
    calls = [
        (f"{path.name}:{node.lineno}", node)
        for path in (ROOT / "python").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "InputError"
    ]
    assert len(calls) > 50
    lacking = [
        at for at, call in calls if not call.keywords and not all(map(is_passed_on, call.args))
    ]
    assert lacking == []
