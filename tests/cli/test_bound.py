"""Output and exit status of `bound` and `solve --bound-time`."""

import json
import sys
from pathlib import Path

import pytest

from tests.support.cases import line_instance, line_plan
from tests.support.commands import run


@pytest.fixture(autouse=True)
def _folder_with_inputs(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    line_instance().write("day.json")
    line_instance(B={"x": 150}).write("far.json")
    line_plan().write("given.json")


def test_the_bound_and_a_plans_gap_are_printed() -> None:
    done = run("bound day.json --plan given.json --time-limit 20 --threads 1")
    assert done.exit_code == 0
    assert done.stdout.startswith("Bound       124.00\nPlan        124.00 (gap 0.00 %)\n")


def test_json_follows_the_overrides() -> None:
    fields = json.loads(run("bound day.json --json --plugs P=0").stdout)
    assert fields["lower_bound"] == pytest.approx(150)
    assert (fields["is_final"], fields["is_infeasible"]) == (True, False)


def test_an_infinite_bound_is_still_json() -> None:
    done = run("bound far.json --json")
    fields = json.loads(done.stdout, parse_constant=pytest.fail)
    assert (fields["lower_bound"], fields["is_infeasible"]) == (sys.float_info.max, True)
    assert done.exit_code == 1


def test_an_illegal_plan_is_bad_input() -> None:
    done = run("bound far.json --plan given.json")
    assert done.exit_code == 2
    assert "given.json: the plan is not legal" in done.stderr


def test_solve_reports_the_gap_on_request() -> None:
    done = run("solve day.json --max-iterations 50 --bound-time 20")
    assert "Bound       124.00 (gap 0.00 %)" in done.stdout
