"""A small table of places and its fleet, for the tests of the readers."""

import datetime as dt
from pathlib import Path
from typing import Any

import openpyxl

import evrp_heri as ev

VAN = {"id": "van", "battery_kwh": 40, "consumption_kwh_per_km": 0.25}
FLEET = {"travel": {"speed_kmh": 40}, "vehicle_types": [VAN]}
TOML = """\
[travel]
speed_kmh = 40

[[vehicle_types]]
id = "van"
battery_kwh = 40
consumption_kwh_per_km = 0.25
"""
CSV = """\
id,type,name,lat,lon,demand,service_min,window_start,window_end,capacity,power_kw,swap_min
hub,depot,,52.5,13.4,,,,,,,
007,customer,Müller & Söhne,52.52,13.45,2.5,10,8:30,13:00,,,
B,customer,,52.48,13.35,1200,5,,,,,
P,charge,,52.51,13.3,,,,,2,50,
S,swap,,52.45,13.5,,,,,1,,6
"""
DAY = ev.Instance(
    travel=ev.Haversine(speed_kmh=40),
    depots=[ev.Depot("hub", lat=52.5, lon=13.4)],
    vehicle_types=[ev.VehicleType(**VAN)],
    customers=[
        ev.Customer(
            "007",
            lat=52.52,
            lon=13.45,
            demand=2.5,
            service_min=10,
            window=(510, 780),
            extra={"name": "Müller & Söhne"},
        ),
        ev.Customer("B", lat=52.48, lon=13.35, demand=1200, service_min=5),
    ],
    stations=[
        ev.Charger("P", lat=52.51, lon=13.3, capacity=2, power_kw=50),
        ev.SwapStation("S", lat=52.45, lon=13.5, capacity=1, swap_min=6),
    ],
)


def saved(folder: Path, content: str | bytes, name: str = "places.csv") -> Path:
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_csv(folder: Path, content: str | bytes = CSV, **fleet: Any) -> ev.Instance:
    return ev.read(saved(folder, content), fleet=FLEET | fleet)


def one_place(folder: Path, kind: str, cells: dict[str, str], delimiter: str = ",") -> Any:
    """The place that a row with these cells gives. The other rows hold only whole numbers."""
    rows = [
        ["id", "type", "x", "y", *cells],
        ["hub", "depot", "0", "0", *[""] * len(cells)],
        ["A", kind, "3", "4", *(f'"{cell}"' for cell in cells.values())],
    ]
    instance = read_csv(folder, "\n".join(map(delimiter.join, rows)))
    return [*instance.customers, *instance.stations][0]


def workbook() -> openpyxl.Workbook:
    """The table with numbers and times as such."""
    book = openpyxl.Workbook()
    for line in CSV.splitlines():
        name, *cells = line.split(",")
        book.active.append([name, *map(_typed, cells)])
    return book


def _typed(cell: str) -> Any:
    if ":" in cell:
        return dt.time(*map(int, cell.split(":")))
    return float(cell) if cell[:1].isdigit() else cell or None
