"""The study of the grid connection, on a night whose figures are known."""

import csv
import math
from pathlib import Path

import pytest
from click.testing import CliRunner

import evrp_heri as ev
from evrp_heri import study
from evrp_heri.cli import main
from evrp_heri.study._fields import changed
from tests.support import rosters
from tests.support.cases import Json, line_instance
from tests.support.studies import quick
from tests.support.yards import YARD, hilly


def night(**charger: object) -> ev.Instance:
    """The van needs 20 kWh before it leaves at minute 120, and the first hour is free."""
    changes: Json = {
        "P": YARD["P"] | {"price_per_kwh": [[0, 0], [60, 1]], "window": [0, 119]} | charger,
        "S": {"capacity": 0},
        "van": YARD["van"] | {"shift": [120, 260]},
    }
    return line_instance(**YARD | changes)


def test_a_larger_connection_moves_the_charge_into_the_cheap_hour() -> None:
    rows = study.site_power(night(), limits=[math.inf, 5, 10, 15], **quick()).rows
    assert [row.setting["site_kw"] for row in rows] == [5, 10, 15, math.inf]
    assert rows[0].status == "incomplete"
    assert [row.costs.charging for row in rows[1:]] == pytest.approx([10, 5, 0], abs=1e-3)
    assert [row.charges for row in rows[1:]] == [1, 1, 1]


@pytest.mark.parametrize("charger", [{"site_kw": [[0, 20], [60, 60]]}, {"capacity": 2}])
def test_the_usual_limits_surround_todays(charger: Json) -> None:
    rows = study.site_power(night(**charger), **quick()).rows
    assert [row.setting["site_kw"] for row in rows] == [15, 30, 45, 60, 90, 120, math.inf]


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({}, "no depot has a charger and no charger a site_kw"),
        ({"station": "S"}, 'station "S" is not a charger'),
        ({"limits": [-1]}, "limits"),
        ({"limits": [5, 5]}, "limits"),
    ],
)
def test_bad_input_is_named(options: Json, fault: str) -> None:
    with pytest.raises(ev.InputError, match=fault):
        study.site_power(line_instance(), **quick(**options))


def test_the_command_writes_a_table_and_a_plot(tmp_path: Path) -> None:
    pytest.importorskip("matplotlib")
    night().write(tmp_path / "night.json")
    flags = ["--limits", "12.5,unlimited", "--max-iterations", "50", "--workers", "1"]
    words = ["study", "site-power", str(tmp_path / "night.json"), "--out", str(tmp_path), *flags]
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert [line.split()[1] for line in result.stdout.splitlines()] == [
        "site_kw",
        "12.5",
        "unlimited",
    ]
    assert (tmp_path / "site-power.png").exists()


def test_a_study_shows_the_energy_the_peak_and_the_demand_charge(tmp_path: Path) -> None:
    """At 0.5 a kW, the 20 kWh are all taken in the free hour; at 2, over both."""
    grid = {"peak_cost_per_kw": [0.5, 2]}
    table = study.compare(night(), grid=grid, out=tmp_path, **quick(seeds=[0]))
    figures = [(row.energy_kwh, row.peak_kw, row.costs.peaks) for row in table.rows]
    assert figures == [pytest.approx(each, abs=0.01) for each in ((20, 20, 10), (20, 10, 20))]
    assert all(heading in str(table) for heading in ("demand charge", "kWh", "peak kW"))
    for name in ("compare.csv", "compare-summary.csv"):
        last = list(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines()))[-1]
        cells = [float(last[column]) for column in ("energy_kwh", "peak_kw", "cost_peaks")]
        assert cells == pytest.approx(figures[-1])


@pytest.mark.parametrize("who", ["", "DC.", "chargers.", "AC+DC."])
def test_a_shared_connection_is_varied_where_it_is_given(who: str) -> None:
    day = changed({f"{who}site_kw": 30, f"{who}peak_paid_kw": 5}, rosters.night().instance)
    assert [(each.site_kw, each.peak_paid_kw) for each in day.stations] == [(30, 5), (math.inf, 0)]


def test_the_usual_limits_count_every_charger_of_a_site_and_its_building() -> None:
    day = rosters.night({"site_kw": math.inf}).instance
    rows = study.site_power(day, **quick(max_iterations=5)).rows
    assert rows[-2].setting["site_kw"] == 10 + 10 + 8


def test_one_way_of_giving_times_replaces_the_other() -> None:
    changes = {"shift": [0, 9000], "chargers.window": [0, 60], "leave_kwh": 25}
    day = changed({"battery_kwh": 100}, changed(changes, rosters.week().instance))
    (van,), (yard,) = day.vehicle_types, day.stations
    assert (van.shifts, van.leave_kwh, yard.windows, yard.window) == (None, 50, None, (0, 60))
    assert changed({"shifts": [[0, 9], [9, 99]]}, day).vehicle_types[0].shift == (0, math.inf)


def test_a_year_has_fewer_weeks_than_days() -> None:
    table = study.compare(rosters.week(days=5).instance, grid={"count": [1]}, **quick(seeds=[0]))
    (row,) = table.rows
    assert (row.vehicles, len(row.plan.routes), row.days) == (1, 5, 5)
    assert table.best.yearly_total == pytest.approx(50 * row.total)


def test_a_study_does_not_resume_from_other_slopes(tmp_path: Path) -> None:
    rows = [
        study.batch(line_instance(**hilly(factor)), out=tmp_path, **quick()).rows[0]
        for factor in (1, 1, 1.1)
    ]
    assert [row.is_resumed for row in rows] == [False, True, False]
