"""Tomorrow's vans. Each van drives a known distance, so its level is known without the plan."""

import io
import math
from pathlib import Path
from typing import Any

import openpyxl
import pytest

import evrp_heri as ev
from tests.support.commands import run

pytestmark = pytest.mark.filterwarnings("error")

# 100 km and 62 km, in opposite directions, and too heavy for one van.
ORDERS = [{"id": "A", "x": 50, "y": 0, "demand": 6}, {"id": "B", "x": -31, "y": 0, "demand": 6}]
FLEET = {"travel": {"speed_kmh": 60}, "depot": [0, 0]}
VAN = {"id": "van", "battery_kwh": 50, "consumption_kwh_per_km": 0.25, "load_capacity": 10}


def read(vehicles: Any, orders: Any = ORDERS, **fleet: Any) -> ev.Instance:
    return ev.read(orders, vehicles=vehicles, fleet=FLEET | fleet)


def solved(instance: ev.Instance) -> ev.Result:
    result = ev.solve(instance, max_iterations=30, threads=1)
    assert result.is_complete
    return result


def levels(instance: ev.Instance) -> dict[str, tuple[Any, float]]:
    return {v.id: (v.count, round(v.initial_kwh, 6)) for v in instance.vehicle_types}


@pytest.mark.parametrize(
    ("header", "today", "tomorrow"),
    [
        ("SoC", ["90%", "40%", "10%"], ["40%", "9%", "10%"]),
        ("SoC (%)", ["90", "40", "10"], ["40", "9", "10"]),
        ("SoC", ["0,9", "0,4", "0,1"], ["0,4", "0,09", "0,1"]),
        ("Charge (kWh)", ["45", "20", "5"], ["20", "4,5", "5"]),
        ("Charge", ["45 kWh", "40%", "5000 Wh"], ["20 kWh", "9%", "5 kWh"]),
        ("Charge", ["90", "40", "10"], ["40%", "9%", "10%"]),
    ],
)
def test_only_the_levels_of_the_users_sheet_change(
    header: str, today: list[str], tomorrow: list[str]
) -> None:
    def sheet(cells: list[str]) -> str:
        rows = (f"V{n};+44 11{n};50;{cell};0,25;10;-\r\n" for n, cell in enumerate(cells))
        return f"Our vans\r\nReg;Phone;Battery;{header};kWh/km;Payload;Break\r\n{''.join(rows)}"

    solved(read(io.StringIO(sheet(today)))).write_tomorrow(out := io.StringIO(newline=""))
    assert out.getvalue() == sheet(tomorrow)
    assert levels(read(io.StringIO(out.getvalue()))) == {
        "V0": (1, 20),
        "V1": (1, 4.5),
        "V2": (1, 5),
    }


def test_a_row_of_several_vans_is_split_and_a_missing_level_added(tmp_path: Path) -> None:
    vans = io.StringIO("Name,Count,Payload\nvan,3,10\n")
    solved(read(vans, vehicle_types=[VAN])).write_tomorrow(tmp_path / "v.csv")
    found = levels(read(tmp_path / "v.csv", vehicle_types=[VAN]))
    assert (found.pop("van"), sorted(found.values())) == ((1, 50), [(1, 25), (1, 34.5)])


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_vans_of_a_fleet_file_or_an_instance_get_a_table(tmp_path: Path, suffix: str) -> None:
    kind = VAN | {"shift": [420, 960], "breaks": "12:00-12:30", "skills": ["=1+1"], "max_ac_kw": 7}
    diesel = {"id": "diesel", "count": 1, "fixed_cost": 999}
    today, path = read(None, vehicle_types=[kind, diesel]), tmp_path / f"vans.{suffix}"
    whole = ev.Instance.from_dict(today.to_dict())
    for instance, fleet in ((today, {"vehicle_types": [kind, diesel]}), (whole, {})):
        solved(instance).write_tomorrow(path)
        rest, *used, other = read(path, **fleet).vehicle_types
        assert (rest.count, sorted(van.initial_kwh for van in used)) == (None, [25, 34.5])
        assert (other.battery_kwh, other.fixed_cost) == (None, 999)
        for field in ("shift", "breaks", "skills", "max_ac_kw", "load_capacity"):
            assert getattr(used[0], field) == getattr(today.vehicle_types[0], field)


def test_a_workbook_keeps_its_formats_and_other_sheets(tmp_path: Path) -> None:
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Vans")
    for row in (["Reg", "Battery", "SoC", "kWh/km", "Payload"], ["V", 50, 0.9, 0.25, 20]):
        sheet.append(row)
    sheet["C2"].number_format, sheet.column_dimensions["A"].width = "0%", 31
    book.save(tmp_path / "today.xlsx")
    solved(read(tmp_path / "today.xlsx")).write_tomorrow(tmp_path / "next.xlsx")
    book = openpyxl.load_workbook(tmp_path / "next.xlsx")
    assert (book.sheetnames, book["Vans"].column_dimensions["A"].width) == (["Sheet", "Vans"], 31)
    assert (book["Vans"]["C2"].value, book["Vans"]["C2"].number_format) == (0.09, "0%")


def test_a_workbooks_merged_level_and_row_of_several(tmp_path: Path) -> None:
    sheet = openpyxl.Workbook().active
    sheet.append(["Reg", "Count", "Battery", "SoC", "kWh/km", "Payload"])
    sheet.append(["V", 1, 50, 90, 0.25, 1])
    sheet.append(["W", 2, 50, None, 0.25, 10])
    sheet.merge_cells("D2:D3")
    sheet.parent.save(path := tmp_path / "today.xlsx")
    solved(read(path)).write_tomorrow(path)
    found = levels(read(path))
    assert (found.pop("V"), sorted(found.values())) == ((1, 45), [(1, 20), (1, 29.5)])


def test_after_two_shifts_each_row_has_the_last_level() -> None:
    text = "Reg,Battery,SoC,kWh/km,Payload,Shift\n"
    text += "V,50,{0},0.25,10,6:00-12:00\nV,50,{0},0.25,10,13:00-21:00\n"
    solved(read(io.StringIO(text.format("90%")))).write_tomorrow(out := io.StringIO(newline=None))
    assert out.getvalue() == text.format("9%")


@pytest.mark.parametrize("at", ["0:20", "1:30"])
def test_a_replan_knows_what_each_van_brings_home(at: str) -> None:
    vans = "Reg,Battery,kWh/km,Payload,Shift\nV,50,0.25,10,0:00-2:00\nW,50,0.25,10,0:00-2:00\n"
    today = solved(read(io.StringIO(vans)))
    rest = ev.replan(today.instance, today.plan, at, max_iterations=5, threads=1)
    saved = ev.check(ev.Instance.from_dict(rest.instance.to_dict()), rest.plan)
    fleets = []
    for result in (today, rest, saved):
        result.write_tomorrow(table := io.StringIO())
        fleets.append(read(io.StringIO(table.getvalue())).vehicle_types)
    assert fleets[0] == fleets[1] == fleets[2] != today.instance.vehicle_types


def test_the_command(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    Path("o.csv").write_text("id,x,y\nA,30,40\n")
    Path("v.csv").write_text("Reg,Battery,SoC,kWh/km\nV,45,100%,0.25\n")
    files = "o.csv --vehicles v.csv --depot 0,0"
    run(f"solve {files} --max-iterations 5 --out p.json")
    assert run(f"tomorrow {files} p.json --out next.csv").exit_code == 0
    assert f",{math.floor(1000 * 20 / 45) / 10}%," in Path("next.csv").read_text()
    assert "would overwrite" in run(f"tomorrow {files} p.json --out v.csv").stderr
    assert "written as .csv" in run(f"tomorrow {files} p.json --out next.pdf").stderr
    done = run("tomorrow o.csv --vehicles next.csv --depot 0,0 p.json --out later.csv")
    assert (done.exit_code, Path("later.csv").exists()) == (2, False)
