"""`evrp-heri ocpp`, the user's names, and bad input."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.cases import Json
from tests.support.charge_points import WHEN, yard
from tests.support.commands import run

COMMAND = "ocpp day.json plan.json --date 2027-01-05 --timezone UTC --out out.json"
HEADER = "charger,plug,charge_point,connector\n"


@pytest.fixture(autouse=True)
def verdict(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> ev.Verdict:
    monkeypatch.chdir(tmp_path)
    verdict = yard({"added_kwh": 10, "max_kw": 7}, {"added_kwh": 20}, capacity=3)
    verdict.instance.write("day.json")
    verdict.plan.write("plan.json")
    return verdict


def written() -> list[Json]:
    return json.loads(Path("out.json").read_text(encoding="utf-8"))


def test_the_command_writes_what_python_returns() -> None:
    flags = "--ocpp-version 2.0.1 --unit A --voltage 240 --phases v0=1 --phases 3 --stack-level 2"
    done = run(f"{COMMAND} {flags} --max-periods 6 --clear")
    assert done.exit_code == 0
    assert "Tue 2027-01-05 at 18:00, and the last leaves on Wed 2027-01-06 at 06:00" in done.stderr
    options = {"version": "2.0.1", "unit": "A", "voltage": 240, "phases": {"v0": 1}}
    options |= {"stack_level": 2, "max_periods": 6, "clear": True}
    assert written() == ev.ocpp("day.json", "plan.json", **WHEN, **options)
    assert [message["action"][:3] for message in written()] == ["Cle", "Set", "Set"]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}yard,1,007,2\nyard,2,Süd,1\nyard,3,007,1\n",
        "Our yard\n\nEVSE ID;Charge point;Plug;Note\n2;007;1;a, b\n1.0;Süd;2\n;;\n1;007;3;\n",
    ],
)
def test_named_connectors_get_their_plugs_profiles_and_idle_ones_nothing(text: str) -> None:
    Path("names.csv").write_text(text, encoding="utf-8")
    assert run(f"{COMMAND} --connectors names.csv").exit_code == 0
    found = {}
    for message in written():
        schedule = message["payload"]["csChargingProfiles"]["chargingSchedule"]
        limits = [period["limit"] for period in schedule["chargingSchedulePeriod"]]
        found[message["charge_point"], message["payload"]["connectorId"]] = max(limits)
    assert found == {("007", 2): 10.2, ("Süd", 1): 31.9, ("007", 1): 0}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "the file is empty"),
        ("a,b\n1,2", 'no column "plug"'),
        ("plug,charge_point\n1,A", 'no column "connector"'),
        ("plug,charge_point,connector,evse\n1,A,1,1", "two columns give the connector"),
        (f"{HEADER}yard,1,A,1", 'the plan uses plug 2 of "yard", which has no name'),
        (f"{HEADER}yard,1,A,0", 'row 2: connector must be a whole number from 1, got "0"'),
        (f"{HEADER}yard,1.5,A,1", "row 2: plug must be a whole number"),
        (f"{HEADER}yard,4,A,1", 'row 2: there is no plug 4, as "yard" has 3'),
        (f"{HEADER}yard,1,,1", "row 2: charge_point must be one line of text"),
        (f"{HEADER}yard,1,A,1,2", "row 2 has more cells than the header"),
        (f"{HEADER}yrad,1,A,1", 'row 2: "yrad" is no charger of a depot; did you mean "yard"?'),
        (f"{HEADER}yard,1,A,1\nyard,1,A,2", 'row 3: plug 1 of "yard" is given twice'),
        (f"{HEADER}yard,1,A,1\nyard,2,A,1", 'row 3: connector 1 of "A" is given twice'),
    ],
)
def test_a_fault_in_the_names_is_placed(text: str, words: str) -> None:
    Path("names.csv").write_text(text)
    done = run(f"{COMMAND} --connectors names.csv")
    assert (done.exit_code, Path("out.json").exists()) == (2, False)
    assert f"names.csv: {words}" in done.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"date": None, "timezone": None}, "no date and no timezone; give --date"),
        ({"date": "05/01/2027"}, "date must be a date"),
        ({"timezone": "Europe/Lodnon"}, "Europe/London"),
        ({"version": "2.1"}, "version"),
        ({"unit": "kW"}, "unit"),
        ({"voltage": 400}, "voltage"),
        ({"phases": 0}, "phases must be 1, 2 or 3"),
        ({"phases": {"v1": True}}, 'phases of "v1" must be'),
        ({"phases": {"V1": 1}}, 'did you mean "v1"'),
        ({"stack_level": -1}, "stack_level"),
        ({"max_periods": 0}, "max_periods"),
        ({"connectors": [1]}, "a mapping or a file's path"),
        ({"connectors": {"yard": "A"}}, r"must be \(charger, plug\)"),
    ],
)
def test_a_bad_argument_is_named(options: dict[str, Any], words: str) -> None:
    with pytest.raises(ev.InputError, match=words) as caught:
        ev.ocpp("day.json", "plan.json", **WHEN | options)
    assert caught.value.code == "bad-argument"


def test_an_illegal_plan_is_refused() -> None:
    done = run(f"{COMMAND} --plugs 1")
    assert (done.exit_code, Path("out.json").exists()) == (2, False)
    assert "plan.json: the plan is not legal" in done.stderr


def test_an_incomplete_plan_is_written(verdict: ev.Verdict) -> None:
    ev.Plan(verdict.plan.routes[:1], [ev.Unserved("c1")]).write("plan.json")
    assert run(COMMAND).exit_code == 1
    assert len(written()) == 1


def test_a_plan_that_needs_no_charge_gives_an_empty_list(verdict: ev.Verdict) -> None:
    routes = [replace(r, stops=[ev.Stop("D", 1800), *r.stops[1:]]) for r in verdict.plan.routes]
    ev.Plan(routes).write("plan.json")
    done = run(COMMAND)
    assert (done.exit_code, written()) == (0, [])
    assert "no charge at a depot" in done.stderr


@pytest.mark.parametrize("name", ["day.json", "plan.json", "names.csv"])
def test_no_input_is_overwritten(name: str) -> None:
    Path("names.csv").write_text(f"{HEADER}yard,1,A,1\nyard,2,A,2")
    done = run(f"{COMMAND} --connectors names.csv --out {name}")
    assert done.exit_code == 2
    assert "would overwrite the input file" in done.stderr
