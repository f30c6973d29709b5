"""Output and exit status of `solve`, `check`, `convert` and `charge`."""

from pathlib import Path

import pytest

import evrp_heri as ev
from tests.support.cases import line_instance, line_plan
from tests.support.commands import run


@pytest.fixture(autouse=True)
def _folder_with_inputs(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    line_instance().write("day.json")
    line_instance(B={"x": 150}).write("far.json")
    line_plan().write("given.json")
    Path("routes.json").write_text('[["B", "A"]]')


@pytest.mark.parametrize(
    "command",
    [
        "solve day.json --time-limit 5 --max-iterations 50 --seed 1 --threads 2",
        "solve day.json --method haco",
        "solve day.json --initial given.json --max-iterations 1",
        "charge day.json routes.json",
    ],
)
def test_a_plan_is_written_and_summarised(command: str) -> None:
    done = run(f"{command} --out plan.json")
    assert done.exit_code == 0
    for words in ("Cost        124.00", "charging", "Vehicles    1", "Swaps       0", "Waiting"):
        assert words in done.stdout
    assert done.stderr == "Plan written to plan.json\n"
    assert run("check day.json plan.json").exit_code == 0


def test_an_incomplete_plan_is_written_with_status_1() -> None:
    done = run("solve far.json --max-iterations 50 --out plan.json")
    assert done.exit_code == 1
    assert "1 required customer not served" in done.stdout
    assert [left_out.id for left_out in ev.read_plan("plan.json").unserved] == ["B"]
    assert run("check far.json plan.json").exit_code == 0


def test_check_lists_violations_with_status_1() -> None:
    done = run("check day.json given.json --charging full")
    assert done.exit_code == 1
    assert 'route 1, stop 1, "P": stops 6 kWh short' in done.stdout


def test_an_undrivable_route_gives_status_1_and_no_plan() -> None:
    done = run("charge far.json routes.json --out plan.json")
    assert done.exit_code == 1
    assert "route 1 cannot be driven" in done.stderr
    assert not Path("plan.json").exists()


def test_convert_applies_overrides() -> None:
    assert run("convert day.json --out new.json --plugs S=1 --plugs 3").exit_code == 0
    assert ev.read("new.json") == line_instance(P={"capacity": 3}, S={"capacity": 1})
    assert run("convert new.json --out new.json --plugs unlimited --charging full").exit_code == 0
    assert ev.read("new.json") == line_instance(top={"charging": "full"}, S={"capacity": 1})


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve absent.json", "absent.json: cannot be read"),
        ("solve given.json", 'format must be "evrp-heri/instance"'),
        ("solve day.json --method gsk", 'must be one of "auto", "haco"'),
        ("solve day.json --time-limit -1", "time_limit must be at least 0"),
        ("solve day.json --time-limit nan", "time_limit must be a finite number"),
        ("solve day.json --seed x", "--seed"),
        ("solve day.json --plugs many", "--plugs must be a whole number"),
        ("solve day.json --plugs Q=1", '"Q" is not a station'),
        ("solve day.json --out day.json", "would overwrite the input"),
        ("solve absent.json --out no/folder/plan.json", "plan.json: No such file"),
        ("solve absent.json --out .", "Is a directory"),
        ("check day.json day.json", 'format must be "evrp-heri/plan"'),
        ("charge day.json far.json", 'format must be "evrp-heri/plan"'),
        ("convert day.json", "--out"),
    ],
)
def test_bad_input_gives_status_2_and_a_message(command: str, message: str) -> None:
    done = run(command)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
