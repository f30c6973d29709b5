"""Days and dates in words, and plans in which a vehicle drives several routes."""

import csv
import datetime as dt
import io
import json
import re
from dataclasses import replace
from zoneinfo import ZoneInfo

import openpyxl
import pytest

import evrp_heri as ev
from evrp_heri._model.calendar import Clocks
from evrp_heri._report.view import View
from evrp_heri._report.view.axis import time_axis
from tests.support.cases import Json, line_instance, route
from tests.support.days import on_the_globe, words_of
from tests.support.rosters import DAY, MONDAY, night, week

LONDON = ZoneInfo("Europe/London")
SUNDAY: Json = {"date": "2027-01-03"}


def rows_of(checked: ev.Verdict) -> list[dict[str, str]]:
    checked.write_stops(buffer := io.StringIO())
    return list(csv.DictReader(buffer.getvalue().splitlines()))


def book_of(checked: ev.Verdict) -> openpyxl.Workbook:
    checked.write_stops(buffer := io.BytesIO(), format="xlsx")
    return openpyxl.load_workbook(buffer)


@pytest.mark.parametrize(
    ("minutes", "today", "plain", "dated"),
    [
        (1950.5, 1, "08:31", "08:31"),
        (1080, 1, "18:00 the day before", "Mon 18:00"),
        (2879.9, 1, "00:00 next day", "Wed 00:00"),
        (4410, 1, "01:30 on day 3", "Thu 7 Jan 01:30"),
        (1950, None, "08:30 on day 1", "Tue 5 Jan 08:30"),
    ],
)
def test_a_time_names_any_day_but_its_own(
    minutes: float, today: int | None, plain: str, dated: str
) -> None:
    assert Clocks(None, 1, today).time(minutes) == plain
    assert Clocks(dt.datetime(2027, 1, 4), 1, today).time(minutes) == dated


@pytest.mark.parametrize(
    ("windows", "words"),
    [
        ([(1440, 2070)], "by 10:30"),
        ([(0, 2070)], "by 10:30"),
        ([(2280, 2879)], "from 14:00"),
        ([(1440, 2880)], ""),
        ([(540, 720), (1980, 2160), (3420, 3600)], "09:00\u201312:00"),
        ([(540, 720)], "09:00\u201312:00 the day before"),
        ([(0, 720)], "00:00\u201312:00 the day before"),
    ],
)
def test_a_window_is_what_holds_on_the_drivers_day(windows: list, words: str) -> None:
    assert Clocks(None, 1, 1).windows(windows, 1, 1) == words


def test_times_and_ticks_follow_a_change_of_the_clocks() -> None:
    spring, autumn = (Clocks(dt.datetime(2027, *d, tzinfo=LONDON)) for d in ((3, 27), (10, 30)))
    assert [spring.time(m) for m in (1499, 1500, 2820)] == [
        "Sun 00:59",
        "Sun 02:00",
        "Mon 29 Mar 00:00",
    ]
    assert [autumn.face(m) for m in (1530, 1590, 1620)] == ["01:30 BST", "01:30 GMT", "02:00"]
    ticks = time_axis([1080, 1800], spring).ticks
    assert (ticks[1080], ticks[1620]) == ("18:00\nSat", "04:00\nSun")
    assert time_axis([1560, 1615], autumn).percent(1615) <= 100


@pytest.mark.parametrize("top", [{}, MONDAY])
def test_no_driver_counts_days(top: Json) -> None:
    verdict = night(**top)
    book = book_of(verdict)
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    for text in (words_of(verdict), cells, verdict.summary()):
        assert not re.search(r"[+-]\dd\b", text)
    assert "A Visit 07:20 07:20 by 10:30" in words_of(verdict)
    assert (dt.timedelta(hours=7, minutes=20),) * 2 + ("by 10:30",) == list(book["1 a"].values)[5][
        3:6
    ]
    assert book["1 a"]["A1"].value == "Vehicle 1: a" + " · Tue 5 Jan" * bool(top)
    first = rows_of(verdict)[0]
    assert (first.get("date"), first["start"]) == ("2027-01-05" if top else None, "07:00")


def test_the_cores_messages_get_their_days_but_ids_stay() -> None:
    changes: Json = {"A": {"id": "at 10:30", "window": [1500, 1600]}, "top": MONDAY}
    plan = ev.Plan([route(("D", 0), ("at 10:30", 60))], [ev.Unserved("B", "shut at 09:00 +1d")])
    verdict = ev.check(line_instance(**changes), plan)
    for text in (verdict.summary(), words_of(verdict)):
        assert re.search(r'"at 10:30": [^"]* opens at Tue 01:00', text)
    assert "shut at 09:00 +1d" in words_of(verdict)


def test_a_night_shift_is_one_day() -> None:
    van = {"shift": [1320, 1800], "battery_kwh": 50}
    plan = ev.Plan(
        [route(("D", t), (n, t + 60), ("D", t + 130)) for t, n in ((1330, "A"), (1450, "B"))]
    )
    view = View(ev.check(line_instance(van=van), plan))
    assert [duty.outline.split(" · ")[0] for duty in view.days[0].duties] == [
        "22:10 to 00:20 next day",
        "00:10\u201302:20 next day",
    ]


def test_vehicles_are_counted_and_named_as_vehicles() -> None:
    verdict = week(**SUNDAY)
    assert verdict.is_legal, verdict.summary()
    assert (
        "Vehicles    2, on 6 routes\nDays        3, from Mon 4 Jan to Wed 6 Jan"
        in verdict.summary()
    )
    assert "  Tue 5 Jan   2 vehicles, 4 customers, " in verdict.summary()
    words = words_of(verdict)
    assert "Vehicles 2 2 \N{MULTIPLICATION SIGN} van; 6 routes" in words
    assert re.findall(r"Vehicle (\d) · (\w+) \d Jan van no\. (\d)", words) == [
        (van, day, van) for day in ("Mon", "Tue", "Wed") for van in "12"
    ]


@pytest.mark.parametrize(
    ("top", "column", "day"), [({}, "day", "2"), (SUNDAY, "date", "2027-01-05")]
)
def test_the_table_says_whose_route_and_which_day(top: Json, column: str, day: str) -> None:
    verdict = week(**top)
    row = next(row for row in rows_of(verdict) if row["route"] == "3")
    names = ("vehicle", "type_vehicle", column, "start", "start_min", "max_kw_steps")
    assert [row[name] for name in names] == ["2", "1", day, "07:00", "3300.0", "0=0 | 2910=7"]
    assert [row["route"] for row in rows_of(verdict) if row["stop"] == "0"] == list("214365")
    assert str(verdict.to_dataframe()[column][8]).startswith(day)


def test_geojson_has_the_date_as_text() -> None:
    given = on_the_globe(D=(1, 1), P=(1, 2), A=(2, 2), B=(2, 1), S=(3, 3))
    ev.check(replace(given.instance, **MONDAY), given.plan).write_geojson(text := io.StringIO())
    line, _, stop, *_ = (each["properties"] for each in json.loads(text.getvalue())["features"])
    assert (line["date"], stop["date"], stop["start"]) == ("2027-01-04", "2027-01-04", "00:00")


def test_a_vehicles_sheet_has_a_page_for_each_day() -> None:
    book = book_of(week(**SUNDAY))
    assert book.sheetnames[-2:] == ["1 van no. 1", "2 van no. 2"]
    sheet = book["2 van no. 2"]
    titles = [cell for cell in sheet["A"] if str(cell.value).startswith("Vehicle")]
    assert [cell.value[-9:] for cell in titles] == ["Mon 4 Jan", "Tue 5 Jan", "Wed 6 Jan"]
    assert [each.id for each in sheet.row_breaks.brk] == [cell.row - 1 for cell in titles[1:]]
    assert [c.value for c in sheet["B"] if str(c.value)[0] == "C"] == [
        f"C{n}" for n in (0, 1, 4, 5, 8, 9)
    ]
    assert book["Stops"]["E2"].value == dt.datetime(2027, 1, 4)


def test_a_driver_who_returns_is_told_the_plug_for_the_night() -> None:
    view = View(week())
    plugs = [duty.visits[0].stop.plug for duty in view.vehicles[0].duties[1:]]
    returns = [duty.visits[-1].task for duty in view.vehicles[0].duties]
    assert returns == [*(f"Return; plug in at plug {plug}, 18:00" for plug in plugs), "Return"]


def test_two_shifts_of_a_day_are_told_apart() -> None:
    van = {"count": 1, "shifts": [[0, 200], [300, 500]], "battery_kwh": 40}
    routes = [route(("D", t), (n, t + 60), ("D", t + 130)) for t, n in ((300, "B"), (0, "A"))]
    verdict = ev.check(line_instance(van=van), ev.Plan([replace(r, vehicle=0) for r in routes]))
    words = words_of(verdict)
    assert "Vehicle 1 · Route 1 of 2 van · 00:00" in words
    assert 'Vehicle 1, route 2 of 2, stop 2, "D": arrives 8 kWh short' in words


def test_a_week_across_a_change_of_the_clocks_shows_them() -> None:
    verdict = week(date="2027-03-26", timezone="Europe/London")
    starts = {row["date"]: row["start"] for row in rows_of(verdict) if row["stop"] == "0"}
    # The shifts are whole days of real minutes apart.
    assert starts == {"2027-03-27": "07:00", "2027-03-28": "08:00", "2027-03-29": "08:00"}
    assert [day.ends - day.begins for day in View(verdict).days] == [DAY, DAY - 60, DAY]
