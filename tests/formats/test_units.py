"""A unit is understood whole or refused by name: in a header, a cell, a format and a column."""

from pathlib import Path
from typing import Any

import openpyxl
import pytest

import evrp_heri as ev
from evrp_heri.formats._tables.units import PER_KWH
from evrp_heri.formats._tables.values import Quantity
from tests.support.sheets import BARE_VANS, VANS, chargers, orders, vans, warned

pytestmark = pytest.mark.filterwarnings("error")

MILE = 1.609344


@pytest.mark.parametrize(
    ("header", "cell", "kg"),
    [
        ("Weight (tons)", "0.5", 500),
        ("Weight (g)", "500", 0.5),
        ("Weight (approx. kg)", "5", 5),
        ("Weight (gross)", "5", 5),
        ("Weight (kg/order)", "5", 5),
        ("weight_lbs", "100", 45.359237),
        ("重量\uff08吨\uff09", "0.5", 500),
        ("重量/吨", "0.5", 500),
        ("重量(斤)", "100", 50),
        ("重量", "0.5吨", 500),
        ("Weight,Weight Unit", "0.6,t", 600),
        ("UoM,Weight", "t,0.6", 600),
        ("Weight,Yksikkö", "600,kg", 600),
        ("Weight,Unit", "600,4B", 600),
        ("Weight,Business unit", "600,Retail", 600),
        ("Weight,Size", "600,L", 600),
        ("Weight,Currency", "600,EUR", 600),
        ("Weight,Packaging", "600,box", 600),
        ("Weight,Unit type", "600,pallet", 600),
    ],
)
def test_a_load_is_put_into_the_vans_unit(header: str, cell: str, kg: float) -> None:
    assert orders(header, cell, vans=VANS)[0].demand == pytest.approx(kg)


@pytest.mark.parametrize(
    ("header", "cell", "fleet", "demand"),
    [
        ("Demand (crates)", "5", BARE_VANS, 5),
        ("Demand (trays)", "5", BARE_VANS, 5),
        ("Demand (trays)", "5", VANS.replace("Payload (kg)", "Capacity (trays)"), 5),
        ("Roll cages", "5", VANS.replace("Payload (kg)", "Capacity (roll cages)"), 5),
        ("Weight (kg)", "5", VANS.replace("(kg)", "(incl. driver)"), 5),
        ("Qty,UoM", "5,EA", BARE_VANS, 5),
        ("Weight (kg)", "500", BARE_VANS.replace("800", "1.2 t"), 0.5),
        ("Pickup weight (t),Weight (kg)", "0.2,5", BARE_VANS, 5),
    ],
)
def test_goods_may_be_counted_in_anything(header: str, cell: str, fleet: str, demand: Any) -> None:
    (order,) = orders(header, cell, vans=fleet)
    assert (order.demand, order.pickup) == (demand, 200 * header.startswith("Pickup"))


@pytest.mark.parametrize(
    ("header", "cells", "fleet", "named"),
    [
        ("Weight (stone)", ["5"], VANS, '"stone"'),
        ("Weight (stone)", ["5"], BARE_VANS, '"stone"'),
        ("Demand (trays)", ["5"], VANS, '"trays"'),
        ("Weight (kg/pallet)", ["5"], VANS, '"kg/pallet"'),
        ("Weight", ["5 st", "6 st", "7 st"], VANS, r'"st".*likewise rows 3, 4'),
        ("Gewicht,Einheit", ["1,t", "5,Ztr", "6,Ztr"], VANS, 'row 3.*"ztr"'),
        ("Service (min/pallet)", ["5"], VANS, '"min/pallet"'),
        ("Service", ["5 min per pallet"], VANS, '"min/pallet"'),
    ],
)
def test_an_unknown_unit_is_refused_once(header: str, cells: Any, fleet: str, named: str) -> None:
    with pytest.raises(ev.InputError, match=named) as caught:
        orders(header, *cells, vans=fleet)
    assert caught.value.codes == ("unknown-unit",)


@pytest.mark.parametrize("header", ["Minutes per pallet", "Time/parcel", "Stay in days"])
def test_a_named_column_keeps_its_unit(header: str) -> None:
    with pytest.raises(ev.InputError, match="unknown unit"):
        orders(header, "5", columns={"service_min": header})


@pytest.mark.parametrize(("unit", "room"), [("kg", "stone"), ("tons", "lb"), ("m3", "kg")])
def test_loads_that_cannot_be_converted(unit: str, room: str) -> None:
    with pytest.raises(ev.InputError, match=f"is in {unit}, but the vehicles' capacity is in"):
        orders(f"Load ({unit})", "1", vans=VANS.replace("kg", room))


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("Service (min/stop)", "5", 5),
        ("Service (in hours)", "0.5", 30),
        ("服务时间/min", "5", 5),
        ("服务时长", "15分钟", 15),
        ("Service,Service unit", "0.5,h", 30),
        ("Service", "0:5:0", 5),
    ],
)
def test_durations(header: str, cell: str, minutes: float) -> None:
    assert orders(header, cell)[0].service_min == minutes


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Price", "£0.30/kWh"),
        ("Price", "30p/kWh"),
        ("Price", "30 ct per kWh"),
        ("电价", "0.3元/度"),
        ("p/kWh", "30"),
        ("Price per kWh (p)", "30"),
        ("Price (öre/kWh)", "30"),
        ("price_eur_per_mwh", "300"),
        ("Price (EUR/MWh)", "€300"),
        ("Price (MWh)", "300"),
        ("Price (excl. VAT)", "0.3"),
        ("Price,Currency", "30,p"),
    ],
)
def test_prices(header: str, cell: str) -> None:
    assert chargers(f"kW,{header}", f"50,{cell}")[0].price_per_kwh == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("cell", "price"),
    [
        ("-0.05", -0.05),
        ("-£0.05/kWh", -0.05),
        ("\N{MINUS SIGN}5p", -0.05),
        ("0:00=-0.05 | 7:00=0.3", [[0, -0.05], [420, 0.3]]),
        ("0:00-7:00 -0.05; 7:00-24:00 0.3", [[0, -0.05], [420, 0.3]]),
    ],
)
def test_a_price_keeps_its_sign(cell: str, price: Any) -> None:
    assert Quantity(PER_KWH).tariff(cell) == price


def test_a_word_after_a_price_is_told_of() -> None:
    found, (doubt,) = warned(chargers, "kW,Tariff (standard)", "50,0.3")
    assert found[0].price_per_kwh == 0.3
    assert '"standard" is no known unit' in doubt


@pytest.mark.parametrize(
    "tariff",
    [
        "00:00-07:00 0.1; 07:00-24:00 0.3",
        "7:00-0:00=30p | 0:00-7:00=10p",
        "00:00:00-06:59:59: 0.10 | 07:00:00-23:59:59: 0.30",
        "峰 07:00至24:00\uff1a0.3元/度\uff1b谷 0点至7点\uff1a0.1元/度",
    ],
)
def test_a_tariff_as_periods(tariff: str) -> None:
    assert chargers("kW,Tariff", f"50,{tariff}")[0].price_per_kwh[:2] == ((0, 0.1), (420, 0.3))


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("Tariff", "0:00-7:00 0.1; 8:00-24:00 0.3", "ends at 7:00, but the next starts at 8:00"),
        ("电价", "电费:00:00~24:00:1.0;服务费:0.8", "one price for each period"),
        ("Tariff", "£0.35/min", 'unknown unit "£/min"'),
        ("Tariff (fils/kWh)", "30", 'unknown unit "fils/kwh"'),
        ("Capacity (kW)", "100", 'unknown unit "kw"'),
    ],
)
def test_what_a_charger_cannot_have(header: str, cell: str, message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        chargers(f"Power,{header}", f"50,{cell}")


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Cost (EUR/100km)", "20", "cost_per_km", 0.2),
        ("cost_per_km", "20 EUR/100 km", "cost_per_km", 0.2),
        ("Cost per mile (p)", "20", "cost_per_km", 0.2 / MILE),
        ("costpermile", "2", "cost_per_km", 2 / MILE),
        ("Fixed cost (£/day)", "90", "fixed_cost", 90),
        ("Charge now %", "50", "initial_kwh", 30),
        ("Charge (Wh)", "30000", "initial_kwh", 30),
        ("剩余电量", "90", "initial_kwh", 54),
        ("额定载重(吨)", "1.5", "load_capacity", 1.5),
        ("工作时间", "8:00至18:00", "shift", (480, 1080)),
    ],
)
def test_a_vans_figures(header: str, cell: str, field: str, value: Any) -> None:
    (van,) = vans(f"Battery,kWh/km,{header}", f"60,0.2,{cell}")
    assert getattr(van, field) == pytest.approx(value)


@pytest.mark.parametrize(
    ("field", "header"),
    [
        ("consumption_kwh_per_km", "Consumption (l/100km)"),
        ("fixed_cost", "Lease (EUR/month)"),
        ("initial_kwh", "SoC (km)"),
    ],
)
def test_a_vans_unknown_unit(field: str, header: str) -> None:
    with pytest.raises(ev.InputError, match=header.partition("(")[2][:-1]) as caught:
        vans(f"Battery,Range,{header}", "60,200,1", columns={field: header})
    assert caught.value.codes == ("unknown-unit",)


@pytest.mark.parametrize(
    ("read", "header", "row", "message"),
    [
        (vans, "Battery,kWh/km,Range (mi)", "60,0.5,120", "range of 120 km, but .* says 193 km"),
        (vans, "Battery,Efficiency", "60,2.5", "read as 2.5 kWh/km, a range of 24 km"),
        (orders, "Weight (kg),Unit", "1,t", '"Unit" has other units than .*Weight'),
        (orders, "GPS", '"52.5, -1.5"', '"GPS" may hold another position'),
    ],
)
def test_columns_that_disagree(read: Any, header: str, row: str, message: str) -> None:
    with pytest.warns(ev.InputWarning, match=message):
        read(header, row)


def formatted(folder: Path, header: str, value: float, shape: str) -> ev.Customer:
    book = openpyxl.Workbook()
    book.active.append(["id", "lat", "lon", header])
    book.active.append([7, 52.1, -1, value])
    book.active["A2"].number_format, book.active["D2"].number_format = '"No. "0', shape
    book.save(folder / "day.xlsx")
    fleet = {"travel": {"speed_kmh": 40}}
    van = {"id": "V", "battery": 60, "kWh/km": 0.2, "Payload (kg)": 800}
    return ev.read(folder / "day.xlsx", vehicles=[van], depot="52,-1", fleet=fleet).customers[0]


@pytest.mark.parametrize(
    ("value", "shape"),
    [
        (0.6, '0.0 "t"'),
        (0.6, r"0.0\ \t;[Red]-0.0\ \t"),
        (0.6, 'General" 吨"'),
        (600, '0.0," t"'),
        (600, '0.0,"k"'),
        (600, "0.00E+00"),
        (600, "# ?/?"),
        (600, r'_(* #,##0_);_(* \(#,##0\);_(* "-"??_);_(@_)'),
    ],
)
def test_a_unit_in_a_cells_format(tmp_path: Path, value: float, shape: str) -> None:
    order = formatted(tmp_path, "Weight", value, shape)
    assert (order.id, order.demand) == ("7", 600)


@pytest.mark.parametrize("shape", ['0 "min/pallet"', "[$£-809]0.00", "0%_)"])
def test_an_unknown_unit_in_a_cells_format(tmp_path: Path, shape: str) -> None:
    with pytest.raises(ev.InputError, match=r'row 2, column D "Service": .*unknown unit'):
        formatted(tmp_path, "Service", 5, shape)


@pytest.mark.parametrize(
    ("value", "shape"), [("0.5", '0.0 "h"'), ("0,5", '@" h"'), ("30", '0 "min"'), ("30", "@")]
)
def test_a_number_stored_as_text_has_its_formats_unit(
    tmp_path: Path, value: Any, shape: str
) -> None:
    assert formatted(tmp_path, "Service", value, shape).service_min == 30


@pytest.mark.parametrize(("unit", "price"), [("₪", 45), ("RM", 45), ("paise", 0.45), ("角", 4.5)])
def test_more_currencies(unit: str, price: float) -> None:
    assert chargers(f"kW,Price ({unit}/kWh)", "50,45")[0].price_per_kwh == price


@pytest.mark.parametrize(("header", "cell"), [("Price (Rp./kWh)", "45"), ("Price", "45 Rp.")])
def test_a_currency_that_may_be_hundredths_is_doubted(header: str, cell: str) -> None:
    with pytest.warns(ev.InputWarning, match='for Rappen, write "ct"'):
        assert chargers(f"kW,{header}", f"50,{cell}")[0].price_per_kwh == 45
