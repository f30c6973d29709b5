"""Charges at depots, a site's power and vans under way, in the report and the tables."""

import csv
import io
import math
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

import evrp_heri as ev
from evrp_heri._report.view import View
from evrp_heri.cli import main
from tests.support.cases import line_instance, line_plan, route
from tests.support.days import words_of
from tests.support.rosters import MONDAY, night, week
from tests.support.rule_mixes import grid_day
from tests.support.yards import YARD, plugged, shared_night


def page(checked: ev.Result | ev.Verdict) -> str:
    checked.write_report(buffer := io.BytesIO())
    return buffer.getvalue().decode()


def rows(content: bytes) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_a_sites_power_is_the_sum_of_its_charges_beside_its_limit_and_tariff() -> None:
    (site,) = View(shared_night()).sites
    assert site.power == [(0, 0), (10, 60), (20, 90), (30, 30), (60, 0)]
    assert site.limit == [(0, 60), (20, 90), (60, 90)]
    assert site.tariffs == {"": [(0, 40, 1, 0.5), (40, 60, 2, 1)]}
    assert site.use == "40 kWh, peak 90 kW at 00:20"


def test_a_charge_in_the_yard_holds_a_plug_and_is_no_low_point_of_the_battery() -> None:
    view = View(shared_night())
    lanes = [[(v.vehicle, v.start, v.end) for v in lane] for lane in view.stations[0].lanes]
    assert lanes == [[(2, 10, 30)], [(1, 20, 60)]]
    assert view.duties[0].battery[0] == (60, 80)
    task = "Depart: charge 20 kWh at plug 2, at no more than 30 kW, 00:20\N{EN DASH}01:00"
    assert view.visits[0].task == task


def test_a_charge_while_reloading_rises_when_it_flows() -> None:
    van = {"battery_kwh": 40, "initial_kwh": 28, "reload_depots": ["D"]}
    stops = [*route(("D", 0), ("A", 60)).stops, plugged(130, 140, 20)]
    plan = ev.Plan([ev.Route("van", [*stops, *route(("B", 220), ("D", 290)).stops])])
    (vehicle,) = View(ev.check(line_instance(**YARD | {"van": van}), plan)).duties
    assert vehicle.battery[3:6] == [(130, 10), (140, 10), (160, 60)]


def test_the_schedule_is_written_in_the_order_of_plugging_in(tmp_path: Path) -> None:
    shared = shared_night()
    shared.instance.write(tmp_path / "night.json")
    shared.plan.write(tmp_path / "plan.json")
    files = [str(tmp_path / name) for name in ("night.json", "plan.json", "yard.csv")]
    done = CliRunner().invoke(main, ["report", *files[:2], "--yard-schedule", files[2]])
    assert done.exit_code == 0, done.output
    columns = ("vehicle", "plug", "start", "end", "to_percent", "max_kw", "departure")
    assert [[row[name] for name in columns] for row in rows(Path(files[2]).read_bytes())] == [
        ["2", "1", "00:10", "00:30", "80.0", "", "01:00"],
        ["1", "2", "00:20", "01:00", "80.0", "30.0", "01:00"],
    ]
    for more, fault in ((["--yard-schedule", files[1]], "must end in"), ([], "--out")):
        refused = CliRunner().invoke(main, ["report", *files[:2], *more])
        assert (refused.exit_code, fault in refused.output) == (2, True)


def test_both_workbooks_have_the_schedule_and_the_stops_have_the_charge() -> None:
    shared = shared_night()
    for write in (shared.write_stops, shared.write_yard_schedule):
        write(buffer := io.BytesIO(), format="xlsx")
        assert b'name="Yard"' in zipfile.ZipFile(buffer).read("xl/workbook.xml")
    shared.write_stops(buffer := io.BytesIO())
    first = rows(buffer.getvalue())[0]
    assert (first["charge_start_min"], first["charge_end_min"]) == ("20.0", "60.0")


@pytest.mark.parametrize(
    "expected",
    [
        "Night from Mon 4 Jan to Tue 5 Jan D · 3 charges · 1 cable to move",
        "Mon 4 Jan 18:00 1 a AC, plug 1 Tue 5 Jan 02:00 Tue 5 Jan 07:00 10 → 50 % 16.0 "
        "8 kW 00:00\u201302:00 Mon 4 Jan 18:00 3 c DC, plug 1",
        "Tue 5 Jan 02:00 Move the cable from vehicle 1 (a), ready at Tue 5 Jan 02:00, "
        "to vehicle 2 (b) "
        "Tue 5 Jan 02:00 2 b AC, plug 1 Tue 5 Jan 03:00 Tue 5 Jan 07:20 10 → 30 % 8.0 8 kW",
    ],
)
def test_the_staff_read_who_goes_where_and_which_cable_to_move(expected: str) -> None:
    assert expected in words_of(night(**MONDAY))


def test_the_table_has_dates_power_and_the_cable() -> None:
    night(**MONDAY).write_yard_schedule(buffer := io.BytesIO())
    names = ("vehicle", "charger", "start_date", "start", "end_date", "end", "cable_from", "power")
    assert [[row[name] for name in names] for row in rows(buffer.getvalue())] == [
        ["1", "AC", "2027-01-04", "18:00", "2027-01-05", "02:00", "", "8 kW 00:00\u201302:00"],
        ["3", "DC", "2027-01-04", "18:00", "2027-01-05", "03:00", "", "5 kW 01:00\u201303:00"],
        ["2", "AC", "2027-01-05", "02:00", "2027-01-05", "03:00", "1", "8 kW"],
    ]
    assert "Cables      1 to move from a parked vehicle, at 02:00" in night().summary()


def test_each_night_of_a_week_prints_on_a_page_of_its_own() -> None:
    week().write_yard_schedule(buffer := io.BytesIO(), format="xlsx")
    sheet = openpyxl.load_workbook(buffer)["Yard by night"]
    titles = [cell for cell in sheet["A"] if str(cell.value).startswith("Night")]
    assert [cell.value for cell in titles] == [
        f"Night before day {day}: no cable to move at D" for day in (1, 2, 3)
    ]
    assert [each.id for each in sheet.row_breaks.brk] == [cell.row - 1 for cell in titles[1:]]
    assert sheet.cell(titles[1].row + 2, 1).value == "18:00 the day before"


@pytest.mark.parametrize(
    ("plugged_in", "title"),
    [
        (660, "Night before day 2"),
        (1560, "Night before day 2"),
        (1900, "Night before day 3"),
        (3300, "During day 3"),
    ],
)
def test_a_charge_is_on_the_list_of_those_who_plug_it_in(plugged_in: float, title: str) -> None:
    plan = ev.Plan([ev.Route("van", [plugged(3400, plugged_in, 1), ev.Stop("D", 3400)])])
    (watch,) = View(ev.check(line_instance(**YARD), plan)).watches
    assert watch.title == title


def test_a_day_for_which_nothing_charges_says_so() -> None:
    given = week()
    routes = [
        replace(each, stops=[ev.Stop("D", each.stops[0].start_min), *each.stops[1:]])
        for each in given.plan.routes[:2]
    ]
    words = words_of(ev.check(given.instance, ev.Plan([*routes, *given.plan.routes[2:]])))
    assert (
        re.findall(r"(?:No station is used|Nothing is plugged in) for day (\d)", words) == ["1"] * 2
    )


def test_a_yard_that_is_left_alone_says_when_it_is_open() -> None:
    verdict = night({"window": (0, math.inf), "windows": [(1080, 1080), (1560, 1560)]}, **MONDAY)
    assert "open at Mon 18:00, 02:00" in words_of(verdict)


def test_only_a_plan_that_charges_at_a_site_has_these_sections() -> None:
    sections = {'id="power"', 'id="yard"'}
    assert set(re.findall(r'id="\w+"', page(shared_night()))) >= sections
    assert not sections & set(re.findall(r'id="\w+"', page(ev.check(line_instance(), line_plan()))))


@pytest.mark.parametrize("place", ["A", "P", "S"])
def test_a_van_under_way_does_nothing_where_it_starts(place: str) -> None:
    plan = ev.Plan([route((place, 0), ("D", 60))], [ev.Unserved("A"), ev.Unserved("B")])
    verdict = ev.check(line_instance(van={"start_at": place}), plan)
    view = View(verdict)
    assert (view.duties[0].customers, len(view.left_out), view.refills) == (0, 2, [])
    assert view.visits[0].task == "Under way"
    assert '<g class="van ' in page(verdict)
    verdict.write_stops(buffer := io.BytesIO())
    assert [rows(buffer.getvalue())[0][name] for name in ("kind", "demand")] == ["start", ""]


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_any_mix_can_be_shown_within_its_limits() -> None:
    limited = 0
    for seed in range(100):
        result = ev.solve(ev.Instance.from_dict(grid_day(seed)), max_iterations=20, threads=1)
        assert not re.search(r' d="[^"]*(nan|inf)', page(result)), seed
        for site in View(result).sites:
            limited += site.has_limit
            assert max(kw for _, kw in site.power) <= max(kw for _, kw in site.limit) + 1e-6, seed
    assert limited > 2
