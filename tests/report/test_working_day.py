"""Trips, breaks, goods and open ends in the page, the table, the workbook and the map."""

import csv
import io
import json
from datetime import timedelta
from typing import Any

import openpyxl
import pytest

import evrp_heri as ev
from evrp_heri._report.view import View
from tests.support.cases import route
from tests.support.days import hostile, on_the_globe, queue, words_of


def day(**van: Any) -> ev.Verdict:
    """Two trips at 1 km a minute: a pair on the first, and an open end on the second."""
    instance = ev.Instance(
        travel=ev.Euclidean(speed_kmh=60),
        depots=[ev.Depot("D", x=0, y=0, reload_min=10), ev.Depot("E", x=0, y=40)],
        customers=[
            ev.Customer("A", x=10, y=0, demand={"kg": 90}, pickup={"parcels": 1}, deliver_to="B"),
            ev.Customer("B", x=20, y=0, windows=[(0, 5), (25, 30)], pickup={"kg": 5}),
            ev.Customer("C", x=0, y=30, demand={"kg": 80, "parcels": 2}, release_min=50),
        ],
        vehicle_types=[
            ev.VehicleType(
                "van",
                battery_kwh=100,
                consumption_kwh_per_km=1,
                load_capacity={"kg": 100, "parcels": 5},
                reload_depots=["D"],
                breaks=[ev.Break(duration_min=15, window=(60, 80))],
                extra={"Driver": "Sam"},
                **(van or {"returns": False}),
            )
        ],
    )
    stops = route(("D", 0), ("A", 10), ("B", 25), ("D", 50), ("C", 105), *[("E", 115)] * bool(van))
    verdict = ev.check(instance, ev.Plan([ev.Route("van", stops.stops, breaks=[70])]))
    assert verdict.is_legal, verdict.summary()
    return verdict


@pytest.mark.parametrize(
    "expected",
    [
        "van · Driver: Sam · 00:00\u201301:45 · 3 customers · 2 trips · 70 km · ends at C",
        "D Trip 1 Depart: load 90 kg",
        "A Deliver 90 kg; collect 1 parcel for B",
        "B Deliver 1 parcel from A; collect 5 kg 00:20 00:25",
        "Waits 5 min for the window to open; starts 00:25",
        "by 00:05, 00:25\u201300:30",
        "D Trip 2 Reload: unload 5 kg; load 80 kg, 2 parcels 00:45 01:00",
        "Waits 5 min for the goods to be ready",
        "Break Rest 15 min on the way 01:10 01:25",
        "C Deliver 80 kg, 2 parcels 01:45 01:45",
        "End of an open route",
    ],
)
def test_the_page_tells_the_day(expected: str) -> None:
    assert expected in words_of(day())


def test_the_plan_names_the_driver() -> None:
    assert day().plan.to_dict()["routes"][0]["extra"] == {"Driver": "Sam"}


def test_the_table_has_a_column_for_each_dimension() -> None:
    day().write_stops(buffer := io.StringIO())
    rows = list(csv.DictReader(buffer.getvalue().splitlines()))
    names = ("Driver", "trip", "loaded kg", "unloaded parcels", "deliver_to", "breaks")
    assert [[row[name] for name in names] for row in rows] == [
        ["Sam", "1", "90.0", "0.0", "", ""],
        ["Sam", "1", "0.0", "0.0", "B", ""],
        ["Sam", "1", "5.0", "1.0", "", ""],
        ["Sam", "2", "80.0", "0.0", "", ""],
        ["Sam", "2", "0.0", "2.0", "", "01:10-01:25"],
    ]


@pytest.mark.parametrize(("van", "last"), [({}, [0, 30]), ({"end_depot": "E"}, [0, 40])])
def test_a_route_is_drawn_to_where_it_ends(van: Any, last: list[int]) -> None:
    (ax,) = day(**van).plot().axes
    drawn = [line.get_xydata().tolist() for line in ax.lines if len(line.get_xdata())]
    assert drawn[:3] == [[[0, 0], [10, 0]], [[10, 0], [20, 0]], [[20, 0], [0, 0]]]
    assert drawn[-1][-1] == last
    assert ("End of an open route" in words_of(day(**van))) == (not van)


def book_of(verdict: ev.Verdict) -> openpyxl.Workbook:
    verdict.write_stops(buffer := io.BytesIO(), format="xlsx")
    return openpyxl.load_workbook(buffer)


def test_each_driver_has_a_sheet_that_prints() -> None:
    book = book_of(day())
    assert book.sheetnames == ["Stops", "Summary", "1 van"]
    assert ("Vehicle 1", "van", "Driver: Sam") in [row[:3] for row in book["Summary"].values]
    sheet = book["1 van"]
    headings, *rows = list(sheet.values)[3:]
    assert rows[3][1] == "Waits 5 min for the window to open; starts 00:25"
    columns = {name: [row[i] for row in rows if row[2]] for i, name in enumerate(headings)}
    assert columns["Stop"] == ["D", "A", "B", "D", "Break", "C"]
    assert columns["Leg km"] == [None, 10, 10, 20, None, 30]
    assert columns["Battery %"] == [100, 90, 80, 60, None, 30]
    assert columns["Arrive"][-1] == timedelta(minutes=105)
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.print_title_rows) == (True, "$1:$4")


def test_a_stop_links_to_a_map() -> None:
    spots = {"D": (10, 179), "P": (10, 179.5), "A": (12, 180.5), "B": (11, 178), "S": (9, 177)}
    link = book_of(on_the_globe(**spots))["1 van"]["J7"].hyperlink.target
    assert link.endswith("query=12.000000,-179.500000")


def test_no_sheet_holds_a_formula() -> None:
    cells = [cell for sheet in book_of(hostile()) for row in sheet.rows for cell in row]
    assert [cell.data_type for cell in cells if cell.value == "=1+1"][2:]
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_what_no_clock_shows_is_not_reported() -> None:
    plan = ev.Plan([route(("D", 0), ("A", 60 + 4 / 60), ("B", 70 + 4 / 60 + 5e-13), ("D", 141))])
    verdict = ev.check(queue().instance, plan)
    assert [visit.waiting for visit in View(verdict).visits[1:3]] == ["", ""]
    assert verdict.to_dataframe()["wait_min"][2] == 0


def test_every_export_goes_to_a_buffer() -> None:
    verdict = on_the_globe(D=(1, 1), P=(1, 2), A=(2, 2), B=(2, 1), S=(3, 3))
    verdict.write_geojson(text := io.StringIO())
    verdict.write_report(picture := io.BytesIO(), format="pdf")
    verdict.plan.write(plan := io.BytesIO())
    assert json.loads(text.getvalue())["type"] == "FeatureCollection"
    assert picture.getvalue().startswith(b"%PDF")
    assert ev.read_plan(io.BytesIO(plan.getvalue())) == verdict.plan
    with pytest.raises(ev.InputError, match="a buffer of bytes"):
        verdict.write_stops(io.StringIO(), format="xlsx")
    with pytest.raises(ev.InputError, match="format must be one of csv, xlsx"):
        verdict.write_stops(io.BytesIO(), format="html")


@pytest.mark.parametrize(
    ("tiles", "attribution", "message"),
    [
        ("http://127.0.0.1/{z}/{x}/{y}.png", None, "must credit its makers"),
        ("http://127.0.0.1/tile.png", "Me", "tiles must be an address"),
        ("http://127.0.0.1; script-src */{z}/{x}/{y}", "Me", "tiles must be an address"),
        ("http://127.0.0.1/{z}/{x}/{y}.png", "Me", "a base map needs lat and lon"),
    ],
)
def test_a_base_map_that_cannot_be_drawn(tiles: str, attribution: Any, message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        queue().write_report(io.StringIO(), tiles=tiles, attribution=attribution)
