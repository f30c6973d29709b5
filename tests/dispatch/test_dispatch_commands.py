"""`evrp-heri quote` and `evrp-heri move`."""

import json
from pathlib import Path

import pytest

import evrp_heri as ev
from tests.support.commands import run
from tests.support.editing import lists
from tests.support.line import line, planned


@pytest.fixture(autouse=True)
def files(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    day = line({"A": 10, "B": 20, "Z": -20}, {}, count=2, load_capacity=5)
    live = ev.Dispatch(day, ev.plan_charging(day, [["B"], ["A", "Z"]]).plan)
    planned(day, live.plan)
    live.pin("A")
    live.write("live.json")
    Path("order.json").write_text('{"id": "N", "x": 25, "y": 0, "windows": [[0, 9], [60, 90]]}')


def test_quotes_count_from_1_and_in_json_from_0() -> None:
    shown = run("quote day.json plan.json --order order.json")
    assert shown.exit_code == 0
    assert shown.stdout.startswith("01:00-01:30      +10.00  at 01:00 by route 1 (van), position 1")
    assert "00:00-00:09  no way: " in shown.stdout
    assert "routes[" not in shown.stdout
    data = json.loads(run("quote live.json --order order.json --json").stdout)
    assert [(q["route"], q["window"]) for q in data["quotes"]] == [(0, [60, 90])]
    assert data["refused"][0]["window"] == [0, 9]


def test_no_way_is_status_1() -> None:
    shown = run("""quote day.json plan.json --order '{"id": "N", "x": 1, "y": 0, "demand": 6}'""")
    assert (shown.exit_code, "the vehicle carries 5" in shown.stdout) == (1, True)


def test_a_move_writes_the_plan() -> None:
    shown = run("move day.json plan.json --customer A --route 1 --position 2 --out new.json")
    assert shown.stdout.splitlines() == [
        "Cost 80.00 (-20.00)",
        "  route 1 (van) gains A: +0.00",
        "  route 2 (van) loses A: -20.00",
    ]
    assert lists(ev.check("day.json", "new.json").plan) == [("B", "A"), ("Z",)]


def test_a_saved_live_plan_keeps_its_pins() -> None:
    shown = run("move live.json --customer A --route 1 --out new.json")
    assert (shown.exit_code, Path("new.json").exists()) == (1, False)
    assert "A is pinned to the vehicle of route 2" in shown.stderr
    assert (
        "the former route 1" in run("move live.json --customer B --out new.json --route 2").stdout
    )
    assert ev.Dispatch.read("new.json").pins == {"A"}


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("quote day.json plan.json", "either --order or --customer"),
        ("quote day.json --customer A", "give the plan too"),
        ("quote live.json --customer A --plugs 1", "--plugs is for an instance"),
        ("quote live.json --order {", "--order: "),
        ("quote live.json --order none.json", "none.json"),
        ("move live.json --customer Q", '"Q" is not one of the customers'),
        ("move live.json --customer B --route 0", "the plan has 2 routes"),
        ("move live.json --customer B --route 2 --position 4", "from 1 to 3 on route 2, got 4"),
        ("move live.json --customer B --position 1", "give that as --route"),
        ("move day.json plan.json --customer B --out plan.json", "would overwrite"),
    ],
)
def test_bad_usage_is_status_2(command: str, words: str) -> None:
    shown = run(command)
    assert (shown.exit_code, words in shown.stderr) == (2, True), shown.stderr
