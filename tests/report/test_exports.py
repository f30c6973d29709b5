"""Stops as CSV, xlsx, a DataFrame and GeoJSON."""

import csv
import json
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest

import evrp_heri as ev
from evrp_heri import _extras
from tests.support.cases import line_instance, line_plan, route
from tests.support.days import HOSTILE, hostile, odd_days, on_the_globe, queue


def csv_rows(verdict: ev.Verdict, folder: Path) -> list[dict[str, str]]:
    verdict.write_stops(folder / "stops.csv")
    with open(folder / "stops.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheet_columns(verdict: ev.Verdict, folder: Path) -> dict[str, list]:
    verdict.write_stops(folder / "stops.XLSX")
    sheet = openpyxl.load_workbook(folder / "stops.XLSX").active
    return {heading.value: cells for heading, *cells in sheet.columns}


def features(verdict: ev.Verdict, folder: Path) -> list[dict]:
    verdict.write_geojson(folder / "plan.geojson")
    return json.loads((folder / "plan.geojson").read_text("utf-8"))["features"]


def test_a_row_has_what_a_dispatcher_reads(tmp_path: Path) -> None:
    rows = csv_rows(queue(P={"extra": {"address": "1 Quay, Hull"}}), tmp_path)
    assert [row["id"] for row in rows] == list("DPADDPBD")
    assert {name: cell for name, cell in rows[5].items() if cell} == {
        **{"vehicle": "2", "vehicle_type": "van", "stop": "1", "id": "P", "kind": "charge"},
        **{"address": "1 Quay, Hull", "arrival": "00:50", "start": "00:54", "end": "00:58"},
        **{"arrival_min": "50.0", "start_min": "54.0", "end_min": "58.0", "wait_min": "4.0"},
        **{"arrival_kwh": "10.0", "added_kwh": "4.0", "departure_kwh": "14.0", "load": "4.0"},
        **{"plug": "1", "waits_for": "vehicle 1", "x": "50.0", "y": "0.0"},
    }


def test_no_customer_and_no_violation_is_lost(tmp_path: Path) -> None:
    stops = route(("D", 0), ("A", 60), ("D", 130))
    plan = ev.Plan([stops], [ev.Unserved("B", "closed")])
    rows = csv_rows(ev.check(line_instance(van={"load_capacity": 1}), plan), tmp_path)
    assert [(r["vehicle"], r["id"], r["violations"], r["unserved_reason"]) for r in rows] == [
        ("1", "D", "carries 2 more than load_capacity", ""),
        ("1", "A", "", ""),
        ("1", "D", "arrives 4 kWh short", ""),
        ("", "B", "", "closed"),
    ]


def test_an_extra_never_takes_another_columns_name() -> None:
    extra = {"load": "a", "extra_load": "b", "Start": "c", "name": "d", "NAME": "e", "cost": "f"}
    row = ev.check(line_instance(A={"extra": extra}), line_plan()).to_dataframe().iloc[2]
    names = ["extra_extra_load", "extra_load", "extra_Start", "name", "extra_NAME", "extra_cost"]
    assert "".join(row[names]) == "abcdef"
    assert (row["load"], row["start"]) == (4, "01:04")


def test_text_stays_text_in_every_export(tmp_path: Path) -> None:
    verdict = hostile()
    cells = sheet_columns(verdict, tmp_path)
    assert {cell.value for cell in cells["id"]} == set(HOSTILE)
    assert {cell.data_type for cell in cells["id"] + cells["note"] if cell.value} == {"s"}
    assert set(verdict.to_dataframe()["id"]) == set(HOSTILE)
    assert {f["properties"].get("note") for f in features(verdict, tmp_path)} >= set(HOSTILE[2:])
    assert {row["id"] for row in csv_rows(verdict, tmp_path)} ^ set(HOSTILE) == {"=1+1", "'=1+1"}


def test_a_sheet_has_real_times_and_numbers(tmp_path: Path) -> None:
    cells = sheet_columns(queue(1530), tmp_path)
    assert cells["start"][5].value == timedelta(hours=25, minutes=30)
    assert (cells["added_kwh"][5].value, cells["added_kwh"][6].value) == (4, None)


def test_text_is_not_cut_to_fit_a_cell(tmp_path: Path) -> None:
    with pytest.raises(ev.InputError, match=r"stops\.xlsx: row 4 has more text"):
        queue(A={"extra": {"note": "x" * 40_000}}).write_stops(tmp_path / "stops.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", odd_days())
def test_tables_agree_and_keep_their_types_on_odd_days(name: str, tmp_path: Path) -> None:
    verdict = odd_days()[name]
    frame = verdict.to_dataframe()
    assert list(frame) == list(sheet_columns(verdict, tmp_path))
    assert list(frame["id"]) == [row["id"] for row in csv_rows(verdict, tmp_path)]
    types = frame.dtypes[["vehicle", "id", "added_kwh"]]
    assert list(map(str, types)) == ["Int64", "string", "float64"]


def test_geojson_is_lon_lat_and_cut_at_the_date_line(tmp_path: Path) -> None:
    spots = {"D": (10, 179), "P": (10, 179.5), "A": (12, 180.5), "B": (11, 178), "S": (9, 177)}
    over, beside, *points = features(on_the_globe(**spots), tmp_path)
    assert over["geometry"]["type"] == "MultiLineString"
    out, beyond, back = over["geometry"]["coordinates"]
    assert out == [[179, 10], [179.5, 10], [180, 11]]
    assert (beyond[:2], back[-1]) == ([[-180, 11], [-179.5, 12]], [179, 10])
    assert beside["geometry"]["type"] == "LineString"
    assert (beside["properties"]["vehicle"], beside["properties"]["distance_km"]) == (2, 120)
    assert [point["properties"]["id"] for point in points] == list("DPADDPBDS")
    assert points[-1]["geometry"] == {"type": "Point", "coordinates": [177, 9]}


def test_what_cannot_be_written_is_refused(tmp_path: Path) -> None:
    with pytest.raises(ev.InputError, match='needs lat and lon, and "D" has none'):
        queue().write_geojson(tmp_path / "plan.geojson")
    with pytest.raises(ev.InputError, match=r"must end in one of \.csv, \.xlsx"):
        queue().write_stops(tmp_path / "stops.xls")
    with pytest.raises(ev.InputError, match=r"must end in one of \.html"):
        queue().write_report(tmp_path / "day.json")
    assert not list(tmp_path.iterdir())


def test_a_missing_extra_gives_the_install_command(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(_extras, "is_installed", lambda module: False)
    with pytest.raises(ImportError, match="pip install pandas"):
        queue().to_dataframe()
    with pytest.raises(ImportError, match="pip install matplotlib"):
        queue().plot()
