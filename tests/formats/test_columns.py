"""Which column gives which field: read, refused or warned of, but never passed over."""

import math
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.tables import CSV, DAY, FLEET, TOML, VAN, one_place, read_csv, saved

pytestmark = pytest.mark.filterwarnings("error")

TWO_LOADS = "id,type,x,y,Weight (kg),Qty\nhub,depot,0,0,,\nA,customer,3,4,700,3\n"


def place(folder: Path, kind: str, cells: dict[str, str]) -> Any:
    needs_power = kind == "charge" and "kW" not in cells
    return one_place(folder, kind, cells | ({"power_kw": "22"} if needs_power else {}))


@pytest.mark.parametrize(
    ("kind", "header", "cell", "field", "value"),
    [
        ("customer", "kg", "120 kg", "demand", 120),
        ("customer", "Weight (kg)", "1.2 t", "demand", 1200),
        ("customer", "KG", "700", "demand", 700),
        ("customer", "Gross weight (kg)", "700", "demand", 700),
        ("customer", "Unload mins", "20", "service_min", 20),
        ("customer", "Time on site (h)", "0.5", "service_min", 30),
        ("customer", "Deliver by", "10:00", "window", (0, 600)),
        ("customer", "Deliver by", "before 12:00", "window", (0, 720)),
        ("customer", "Deliver from", "21/12/2026 08:00", "window", (480, math.inf)),
        ("customer", "Time slot", "1-3pm", "window", (780, 900)),
        ("charge", "Sockets", "2", "capacity", 2),
        ("charge", "Price", "0=0.1 | 420=0.3", "price_per_kwh", ((0, 0.1), (420, 0.3))),
        ("charge", "kW", "50", "power_kw", 50),
        ("charge", "Price (p/kWh)", "79", "price_per_kwh", 0.79),
        ("charge", "Tariff (EUR/MWh)", "250", "price_per_kwh", 0.25),
    ],
)
def test_a_usual_header_is_read(
    tmp_path: Path, kind: str, header: str, cell: str, field: str, value: Any
) -> None:
    assert getattr(place(tmp_path, kind, {header: cell}), field) == value


@pytest.mark.parametrize(
    ("kind", "header", "cell", "field"),
    [
        ("customer", "Pallets", "2", "demand"),
        ("customer", "No. of parcels", "2", "demand"),
        ("customer", "Volume (m³)", "1.5", "demand"),
        ("customer", "Bruttogewicht", "700", "demand"),
        ("customer", "Goods", "120 kg", "demand"),
        ("customer", "Minutes at door", "5", "service_min"),
        ("customer", "Duration", "5", "service_min"),
        ("customer", "Load time", "5", "service_min"),
        ("customer", "Hours", "9-17", "window"),
        ("customer", "Standzeit", "0:15", "service_min"),
        ("customer", "When", "21/12/2026 08:00", "window_start"),
        ("customer", "Due", "600", "window_end"),
        ("customer", "Preferred", "9am-11am", "window"),
        ("customer", "Price", "19.99", "price_per_kwh"),
        ("charge", "Ladepunkte", "2", "capacity"),
        ("charge", "Pistokkeet", "2", "capacity"),
        ("charge", "Cost", "0.79", "price_per_kwh"),
        ("charge", "Price (€/min)", "0.1", "price_per_kwh"),
    ],
)
def test_an_unused_column_that_looks_like_a_field(
    tmp_path: Path, kind: str, header: str, cell: str, field: str
) -> None:
    with pytest.warns(ev.InputWarning, match=f'column E .* add --column "?{field}=') as caught:
        assert place(tmp_path, kind, {header: cell}).extra == {header: cell}
    assert len(caught) == 1


def test_other_columns_are_carried_quietly(tmp_path: Path) -> None:
    cells = {
        "Address": "Unit 4, 12 Mill Lane",
        "Phone": "0113 496 0000",
        "Parcel ID": "400123",
        "Postcode": "10115",
        "Service level": "Next day",
        "Date": "2026-03-02",
        "Pallets": "0",
    }
    assert place(tmp_path, "customer", cells).extra == cells


def test_other_dates_than_the_deliveries_are_doubted(tmp_path: Path) -> None:
    table = TWO_LOADS.replace("Qty", "Due").replace(",3\n", ",2.3.2026\nB,customer,1,1,5,3.3.2026")
    with pytest.warns(ev.InputWarning, match='"Due" holds several dates'):
        read_csv(tmp_path, table)


@pytest.mark.parametrize(
    ("header", "message"),
    [("Massa,Floor", "no customer has a demand"), ("Weight (t),Floor", "is in tonnes")],
)
def test_a_capacity_that_cannot_bind(tmp_path: Path, header: str, message: str) -> None:
    table = TWO_LOADS.replace("Weight (kg),Qty", header)
    with pytest.warns(ev.InputWarning, match=message):
        read_csv(tmp_path, table, vehicle_types=[VAN | {"load_capacity": 800}])


@pytest.mark.parametrize(
    "headers", ["Weight (kg),Qty", "Quantity,kg", "Load,Mass", "Total kg,Qty", "kg,kg"]
)
def test_two_equal_claims_are_refused(tmp_path: Path, headers: str) -> None:
    with pytest.raises(ev.InputError, match=r"both give demand; .* --column \"?demand="):
        read_csv(tmp_path, TWO_LOADS.replace("Weight (kg),Qty", headers))


def test_an_empty_column_is_no_rival(tmp_path: Path) -> None:
    assert read_csv(tmp_path, TWO_LOADS.replace(",3\n", ",\n")).customers[0].demand == 700


@pytest.mark.parametrize(("header", "demand"), [("weight (KG)", 700), ("F", 3), ("", 0)])
def test_the_user_settles_a_column(tmp_path: Path, header: str, demand: float) -> None:
    path = saved(tmp_path, TWO_LOADS)
    fleet = saved(tmp_path, f'{TOML}[columns]\ndemand = "{header}"', "fleet.toml")
    overruled = FLEET | {"columns": {"demand": "Qty"}}
    assert ev.read(path, fleet=fleet).customers[0].demand == demand
    assert ev.read(path, fleet=overruled, columns={"demand": header}).customers[0].demand == demand


def test_a_header_of_unknown_words_with_units(tmp_path: Path) -> None:
    columns = {"id": "Nr", "type": "Art", "lat": "Breite", "service_min": "Halt sec"}
    table = CSV.replace(",10,", ",600,").replace(",5,", ",300,")
    for field, header in columns.items():
        table = table.replace(field, header, 1)
    assert ev.read(saved(tmp_path, table), fleet=FLEET, columns=columns) == DAY


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"demand": "Mass"}, 'no column "Mass" for demand; the columns are "id", "type"'),
        ({"demnd": "Qty"}, 'did you mean "demand"'),
        ({"demand": 4}, "must be a header"),
        (["demand"], "must give a header for each field"),
        ({"vehicles.id": "Reg", "demand": "Qty"}, "vehicles.id names no table that is read"),
    ],
)
def test_a_bad_choice_is_refused(tmp_path: Path, columns: Any, message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        ev.read(saved(tmp_path, TWO_LOADS), fleet=FLEET, columns=columns)


def test_a_tariff_by_the_minute_is_refused(tmp_path: Path) -> None:
    with pytest.raises(ev.InputError, match="a price per min cannot be read as price_per_kwh"):
        place(tmp_path, "charge", {"Tariff (€/min)": "0.1"})
