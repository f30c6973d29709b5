"""Whole days in `cases/sheets` and `cases/workbooks`, each of which invites a wrong plan."""

from pathlib import Path
from typing import Any

import openpyxl
import pytest

import evrp_heri as ev
from tests.support.commands import run
from tests.support.sheets import day, warned

CASES = Path(__file__).parents[1] / "cases"
FILES = "orders.csv --vehicles vans.csv"
LEEDS, MIDLANDS = f"{FILES} --depot 53.78,-1.585", f"{FILES} --depot 52,-1"
SHANGHAI = f"{FILES} --depot 31.2,121.45 --encoding gbk"
SITES, FLAT = f"{MIDLANDS} --stations chargers.csv", f"{FILES} --stations stations.csv --depot 0,0"
BRISTOL = "o.csv --vehicles v.csv --depot 51.5,-2.68"
TYPES = "--code type:1=depot --code type:2=customer --code type:3=charge --default power_kw=50"


def solve(monkeypatch: pytest.MonkeyPatch, folder: str, files: str) -> tuple[str, list[str]]:
    """The summary, and each warning or error."""
    monkeypatch.chdir(CASES / "sheets" / folder)
    done = run(f"solve {files} --threads 1 --max-iterations 50")
    lines = (line for line in done.stderr.splitlines() if "no roads are given" not in line)
    return done.stdout, [line for line in lines if line.startswith(("Warning", "Error", "  "))]


@pytest.mark.parametrize(
    ("folder", "files", "cost"),
    [
        ("chinese-cells", FLAT, 175),
        ("false-warning", MIDLANDS, 25.83),
        ("long-matrix", f"{FILES} --fleet fleet.toml", 24),
        ("night-window", "o.csv --vehicles v.csv --stations c.csv --fleet f.toml", 122.21),
        ("open-close", MIDLANDS, 28.91),
        ("pair-by-reference", LEEDS, 113.31),
        ("pair-in-one-row", LEEDS, 113.31),
        ("pence", f"{BRISTOL} --stations c.csv --column stations.price_per_kwh=p/kWh", 130.19),
        ("per-what", f"{FLAT} --fleet fleet.toml", 180),
        ("price-with-unit", SITES, 126.93),
        ("registry", f"{SITES} --default stations.power_kw=7 --column capacity=I", 115.64),
        ("two-columns", f"{MIDLANDS} --fleet fleet.toml", 115.64),
        ("type-codes", f"{FILES} {TYPES}", 110.6),
        ("unit-column", LEEDS, 120.98),
        ("unknown-load-unit", SHANGHAI, 52.38),
    ],
)
def test_planned_quietly(
    monkeypatch: pytest.MonkeyPatch, folder: str, files: str, cost: float
) -> None:
    summary, messages = solve(monkeypatch, folder, files)
    assert (summary.split()[:2], messages) == (["Cost", f"{cost:.2f}"], [])


@pytest.mark.parametrize(
    ("folder", "files", "words"),
    [
        ("chinese-van-columns", SHANGHAI, ['"维修", so row 3 is left out']),
        ("curve-points", "day.json", ["a step from 100 %, which never applies"]),
        ("dead-charger", SITES, ['"Out of service", so row 2 is left out']),
        ("efficiency-against-range", LEEDS, ['32 km, but column D "Range (mi)" says 230 km']),
        ("ignored-rules", BRISTOL, ['"Chilled" may']),
        ("registry", SITES, ["capacity=Level2 Ports", "--default stations.power_kw=VALUE"]),
        ("type-codes", f"{FILES} --depot 0", ["--code type:3=TYPE"]),
        ("typo-in-fleet", "day.csv --vehicles vans.csv --fleet f.toml", ["f.toml: vehicle type"]),
        ("van-position", LEEDS, []),
        (
            "../workbooks",
            "filtered.xlsx",
            ["1 hidden row,", "2 hidden rows,"],
        ),
        ("../workbooks", "merged-weight.xlsx", ["merged over rows 2 to 4"]),
    ],
)
def test_one_message_a_cause(
    monkeypatch: pytest.MonkeyPatch, folder: str, files: str, words: list[str]
) -> None:
    _, messages = solve(monkeypatch, folder, files)
    assert len(messages) == len(words)
    assert [
        word for word, message in zip(words, messages, strict=True) if word not in message
    ] == []


@pytest.mark.parametrize("vans", ["v.csv", "v-rows.csv"])
def test_one_van_drives_two_shifts(monkeypatch: pytest.MonkeyPatch, vans: str) -> None:
    summary, messages = solve(monkeypatch, "two-shifts", f"day.csv --vehicles {vans}")
    assert ("2 of 2 served" in summary, messages) == (True, [])


def test_the_van_with_the_charge_drives(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    solve(monkeypatch, "chinese-van-columns", f"{SHANGHAI} --out {tmp_path / 'plan.json'}")
    assert [route.vehicle_type for route in ev.read_plan(tmp_path / "plan.json").routes] == ["V3"]


def test_a_drive_takes_its_real_minutes(monkeypatch: pytest.MonkeyPatch) -> None:
    assert (
        "2 of 3 served"
        in solve(monkeypatch, "clock-change", f"{LEEDS} --timezone Europe/London")[0]
    )


def test_cell_formats_count_as_typed() -> None:
    names = ("unit-in-format", "pence-in-format", "percent-mixed")
    units, pence, mixed = (warned(ev.read, CASES / f"workbooks/{name}.xlsx")[0] for name in names)
    assert (units.customers[0].service_min, units.customers[0].demand) == (30, 400)
    assert units.vehicle_types[0].consumption_kwh_per_km == pytest.approx(0.4 / 1.609344)
    assert pence.stations[0].price_per_kwh == 0.26
    assert [van.initial_kwh for van in mixed.vehicle_types] == [40, 45]


def test_a_type_with_only_costs_fills_a_workbooks_vans() -> None:
    folder = CASES / "sheets" / "workbook-and-fleet"
    (van,) = warned(ev.read, folder / "day.xlsx", fleet=folder / "f.toml")[0].vehicle_types
    assert (van.id, van.battery_kwh, van.fixed_cost) == ("V1", 60, 80)


def test_any_id_gives_a_sound_workbook_which_is_no_plan(tmp_path: Path) -> None:
    found = day("id,lat,lon\nA\uffff,52.1,-1\n", "Reg,Battery,kWh/km\nV\uffff\ufffe,60,0.2\n")
    ev.solve(found, max_iterations=5).write_stops(path := tmp_path / "plan.xlsx")
    assert openpyxl.load_workbook(path).sheetnames[-1] == "1 V"
    with pytest.raises(ev.InputError, match="is a table, but a plan is the JSON file"):
        ev.check(found, path)


@pytest.mark.parametrize("flag", ["--code type=1", "--default power_kw"])
def test_a_misshapen_flag(monkeypatch: pytest.MonkeyPatch, flag: str) -> None:
    (message,) = solve(monkeypatch, "open-close", f"{MIDLANDS} {flag}")[1]
    assert f"{flag.split()[0]} must be FIELD" in message


def test_the_city_example_gives_no_warning(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.chdir(CASES.parents[1] / "examples" / "city")
    files = f"{FILES} --stations chargers.csv --fleet fleet.toml"
    done = run(f"convert {files} --out {tmp_path / 'day.json'}")
    assert (done.exit_code, "Warning" in done.stderr) == (0, False)


def test_a_van_starts_where_its_row_says(tmp_path: Path) -> None:
    orders = "id,lat,lon,kg\nA,53.9,-1.69,5\n"
    vans = "id,Latitude,Longitude,battery_kwh,range_km\n"
    vans += "away,53.96,-1.08,50,200\nin,53.781,-1.585,50,200\n"
    for name, text in (("orders.csv", orders), ("vans.csv", vans)):
        (tmp_path / name).write_text(text)
    given: Any = {"depot": "53.78,-1.585", "fleet": {"travel": {"speed_kmh": 40}}}
    day = ev.read(tmp_path / "orders.csv", vehicles=tmp_path / "vans.csv", **given)
    assert [van.start_at for van in day.vehicle_types] == ["position of away", None]
    assert (day.depots[1].lat, day.depots[1].lon) == (53.96, -1.08)
    assert day.vehicle_types[0].reload_depots == ("depot",)
    ev.solve(day, max_iterations=20, threads=1).write_tomorrow(tmp_path / "next.csv")
    later = ev.read(tmp_path / "orders.csv", vehicles=tmp_path / "next.csv", **given)
    assert [van.start_at for van in later.vehicle_types] == [None, None]
