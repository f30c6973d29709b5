"""On the night when the clocks change, minutes are real and printed times follow the clocks."""

import csv
import datetime as dt
import json
from pathlib import Path

import openpyxl
import pytest

import evrp_heri as ev
from evrp_heri._model.clocks import on_the_clocks, real_minutes
from evrp_heri._model.origin import origin_of
from tests.support.sheets import day, placed

pytestmark = pytest.mark.filterwarnings("error")

NIGHT = "Reg,Battery,kWh/km,Shift,Break\nA,60,0.2,22:00-30:00,30 min 27:00-28:00\n"
SITE = placed("kW,Tariff", "50,0:00=0.1 | 4:00=0.3", prefix="S")


def night(*windows: str, vans: str = NIGHT) -> ev.Instance:
    return day(placed("earliest,latest", *windows), vans, SITE, timezone="Europe/London")


@pytest.mark.parametrize(
    ("eve", "morning", "lost"),
    [("2026-03-28", "2026-03-29", 60), ("2026-10-24", "2026-10-25", -60)],
)
def test_every_time_after_the_change_moves(eve: str, morning: str, lost: int) -> None:
    found = night(f"{eve} 23:00,{morning} 00:30", f"{morning} 03:00,{morning} 04:00", "27:00,28:00")
    late, (van,) = (1620 - lost, 1680 - lost), found.vehicle_types
    assert [c.window for c in found.customers] == [(1380, 1470), late, late]
    assert (van.shift, van.breaks[0].window) == ((1320, 1800 - lost), late)
    assert found.stations[0].price_per_kwh[2:] == ((1440, 0.1), (1680 - lost, 0.3))


def test_a_window_may_span_the_hour_that_comes_twice() -> None:
    found = night("2026-10-24T23:00+01:00,", "2026-10-25T01:45+01:00,2026-10-25T01:15+00:00")
    assert found.customers[1].window == (1545, 1575)


def test_a_time_that_is_skipped_is_the_moment_of_the_change() -> None:
    assert night("2026-03-28 23:00,2026-03-29 01:30").customers[0].window == (1380, 1500)


def test_dates_after_midnight_are_on_the_shifts_second_day() -> None:
    with pytest.warns(ev.InputWarning, match="next day's"):
        found = night("2026-03-29 03:00,2026-03-29 04:00")
    assert (found.customers[0].window, found.vehicle_types[0].shift) == ((1560, 1620), (1320, 1740))


def test_printed_times_follow_the_clocks(tmp_path: Path) -> None:
    vans = "Reg,Battery,kWh/km,Shift\nV,60,0.2,0:00-17:00\n"
    result = ev.solve(night("2026-03-29 09:00,2026-03-29 09:00", vans=vans), max_iterations=5)
    assert result.plan.routes[0].stops[1].start_min == 480
    result.write_stops(tmp_path / "stops.csv")
    with open(tmp_path / "stops.csv", encoding="utf-8-sig") as file:
        assert list(csv.DictReader(file))[1]["start"] == "09:00"
    result.write_stops(tmp_path / "stops.xlsx")
    for sheet in openpyxl.load_workbook(tmp_path / "stops.xlsx").worksheets[::2]:
        assert any(dt.timedelta(hours=9) in row for row in sheet.values)
    result.write_report(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "09:00\N{EN DASH}09:00" in page
    assert "08:00\N{EN DASH}08:00" not in page


@pytest.mark.parametrize("at", ["3:00", "27:00", "3:00 +1d", "2026-03-29T02:00Z", 1560])
def test_a_replans_times_follow_the_clocks(at: str | int, tmp_path: Path) -> None:
    found = night("2026-03-28 23:00,2026-03-28 23:30")
    plan = ev.solve(found, max_iterations=5).plan
    order = {"id": "N", "lat": 52.01, "lon": -1, "window": "4:30-4:30"}
    new = ev.replan(found, plan, at, {"add": [order]}, max_iterations=5, threads=1)
    assert min(van.shift[0] for van in new.instance.vehicle_types) == 1560
    assert [c.window for c in new.instance.customers if c.id == "N"] == [(1650, 1650)]
    new.write_report(tmp_path / "plan.html")
    assert "03:30" not in (tmp_path / "plan.html").read_text("utf-8")


def test_the_day_may_stand_in_a_column_of_its_own() -> None:
    table = placed("Delivery date,earliest,latest", "29/03/2026,0:30,2:30")
    assert day(table, timezone="Europe/London").customers[0].window == (30, 90)
    yard = {"lat": 52, "lon": -1, "power_kw": 11, "charge_window": "18:00-7:00"}
    vans = "Reg,Battery,kWh/km,Shift\nV,60,0.2,0:10-17:00\n"
    found = day(table, vans, depot=yard, timezone="Europe/London")
    assert found.customers[0].window == (1470, 1530)


def test_the_order_of_day_and_month_is_doubted_where_it_matters() -> None:
    table = placed("earliest,latest", "03/08/2026 01:00,03/08/2026 04:00")
    with pytest.warns(ev.InputWarning, match="read as 2026-08-03, but may be 2026-03-08"):
        day(table, timezone="America/New_York")
    assert day(table, timezone="Europe/London").customers[0].window == (60, 240)


def test_a_saved_instance_keeps_its_date_and_zone(tmp_path: Path) -> None:
    night("2026-03-28 23:00,2026-03-29 03:30").write(path := tmp_path / "night.json")
    assert json.loads(path.read_text())["date"] == "2026-03-28"
    assert origin_of(ev.read(path)).midnight.isoformat() == "2026-03-28T00:00:00+00:00"
    assert ev.read(path).timezone == "Europe/London"


def test_a_date_without_a_zone_has_no_change_of_the_clocks(tmp_path: Path) -> None:
    found = day(placed("earliest,latest", "2026-03-29 00:30,2026-03-29 03:30"))
    midnight = origin_of(found).midnight
    assert (midnight, found.customers[0].window) == (dt.datetime(2026, 3, 29), (30, 210))
    assert (on_the_clocks(midnight, 210), real_minutes(midnight, 210)) == (210, 210)
    assert on_the_clocks(origin_of(ev.read(found.to_dict(), timezone="CET")).midnight, 210) == 270


@pytest.mark.parametrize(
    ("field", "value"), [("date", "5/1/2027"), ("date", 20270105), ("timezone", "Europe/Londn")]
)
def test_a_bad_date_or_zone_is_refused(field: str, value: object) -> None:
    with pytest.raises(ev.InputError, match=f"{field} must be a "):
        ev.Instance.from_dict(day().to_dict() | {field: value})
