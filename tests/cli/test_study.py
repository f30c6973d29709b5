"""Output and exit status of `study` and `batch`."""

import csv
from pathlib import Path

import pytest
from click.testing import CliRunner, Result

from evrp_heri import _extras
from evrp_heri.cli import main
from tests.support.cases import line_instance
from tests.support.studies import queue


@pytest.fixture(autouse=True)
def _folder_with_inputs(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    queue().write("queue.json")
    line_instance().write("line.json")


@pytest.fixture
def _no_extras(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(_extras, "is_installed", lambda module: False)


def run(command: str) -> Result:
    return CliRunner().invoke(main, f"{command} --max-iterations 50", catch_exceptions=False)


def column(path: str, name: str) -> list[str]:
    with open(path, encoding="utf-8-sig", newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


def test_a_study_prints_its_table_and_writes_it_with_a_plot() -> None:
    pytest.importorskip("matplotlib")
    result = run("study plugs queue.json --counts 0-1,unlimited --out out --workers 1")
    assert result.exit_code == 0
    assert [line.split()[1:3] for line in result.stdout.splitlines()[1:]] == [
        ["0", "300.00"],
        ["1", "274.00"],
        ["unlimited", "248.00"],
    ]
    assert Path("out/plugs.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("_no_extras")
@pytest.mark.parametrize(
    ("name", "options", "varied", "values"),
    [
        ("charging", "", "charging", ["full", "partial"]),
        ("swapping", "--method haco", "swapping", ["without", "with"]),
        ("methods", "--methods haco,auto", "method", ["haco", "auto"]),
        ("haco-parameters", "--vary ants=1,2 --set greediness=1", "value", ["1", "2"]),
        ("haco-parameters", "--vary full_descent=0,1", "value", ["False", "True"]),
    ],
)
def test_without_matplotlib_the_table_is_still_written(
    name: str, options: str, varied: str, values: list[str]
) -> None:
    result = run(f"study {name} line.json {options} --out out --workers 1")
    assert result.exit_code == 0
    assert column(f"out/{name}.csv", varied) == values
    assert "pip install matplotlib" in result.stderr


@pytest.mark.usefixtures("_no_extras")
def test_the_general_study_names_the_cheapest_over_the_days() -> None:
    grid = "--vary S.open=no,yes --vary plugs=1-2 --yearly-cost plugs=0,7000 --days-per-year 200"
    result = run(
        f"study compare queue.json line.json {grid} --drained-price 0 --out out --workers 1"
    )
    assert result.exit_code == 0
    assert result.stdout.endswith(": S open, plugs 1, at 39,800 a year of 200 days.\n")
    assert column("out/compare-summary.csv", "is_complete") == ["False", "True", "True", "True"]
    assert set(column("out/compare.csv", "seed")) == {"0", "1", "2"}
    assert run("study compare queue.json --vary bays=0 --seeds 0 --workers 1").exit_code == 1


@pytest.mark.usefixtures("_no_extras")
def test_each_station_that_is_given_is_varied() -> None:
    run("study plugs queue.json --station P --station S --counts 0,2 --out out --workers 1")
    assert column("out/plugs.csv", "missing") == ["2", "0"]
    assert [round(float(cost)) for cost in column("out/plugs.csv", "cost")] == [0, 248]


@pytest.mark.usefixtures("_no_extras")
def test_a_batch_goes_on_past_a_bad_file_and_resumes() -> None:
    command = "batch gone.json queue.json --plugs 2 --out out --workers 1"
    first, again = run(command), run(command)
    assert first.exit_code == again.exit_code == 1
    assert "248.00" in first.stdout
    assert "gone.json: cannot be read" in first.stdout
    assert again.stdout == first.stdout
    assert "Resumed 1 of 2 runs" in again.stderr


@pytest.mark.usefixtures("_no_extras")
@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("batch gone.json", "gone.json: cannot be read"),
        ("batch line.json --seeds 3-1", "--seeds must be numbers or rising ranges"),
        ("batch line.json --out queue.json", "queue.json: File exists"),
        ("batch line.json --plugs many", "--plugs must be a whole number"),
        ("batch line.json --scheduler unused", 'pip install "dask[distributed]"'),
        ("batch line.json --scheduler unused --workers 2", "leave it out with --scheduler"),
        ("study plugs line.json --counts 1,two", 'got "two"'),
        ("study plugs line.json --station P --station P", 'station: "P" is given twice'),
        ("study compare line.json --vary pakcs=1", 'field "pakcs"; did you mean "packs"'),
        ("study compare line.json --vary packs", "must be like packs=2,4"),
        ("study compare line.json --vary packs=1 --vary packs=2", "--vary packs is given twice"),
        ("study compare line.json --vary shift=[0,9", "--vary shift: line 1"),
        ("study compare line.json --vary packs=1 --yearly-cost packs=dear", 'got "dear"'),
        ("study compare line.json --vary packs=1,2 --yearly-cost packs=9,500", "9500 or 9.0,500"),
        ("study charging line.json --charging full", "leave out --charging"),
        ("study haco-parameters line.json --vary ants", "must be like evaporation=0.2"),
        ("study haco-parameters line.json --set ants=1,2", "ants must be a whole number"),
    ],
)
def test_bad_usage_is_named(command: str, message: str) -> None:
    result = run(command)
    assert result.exit_code == 2
    assert message in result.stderr
