"""Columns that give no field, codes and defaults, and advice that is tested by following it."""

from typing import Any

import pytest

import evrp_heri as ev
from tests.support.sheets import VANS, advised, chargers, day, orders, placed, vans, warned

pytestmark = pytest.mark.filterwarnings("error")

VAN = "Battery,kWh/km,"


@pytest.mark.parametrize(
    ("read", "header", "rows", "words"),
    [
        (orders, "Priority", ["B"], "cannot be read as priority"),
        (orders, "Customer priority", ["1", "500"], "cannot be read as priority"),
        (orders, "是否冷链", ["是", "否"], "a rule"),
        (orders, "Allekirjoitus", ["x", ""], "a rule"),
        (orders, "Hissi", ["1", "0"], "a rule"),
        (orders, "Van", ["V1", ""], "a rule"),
        (orders, "Vaihe", ["ok", "peruttu", "ok"], "codes"),
        (orders, "Vaihe", ["OK", "Peruttu"], "codes"),
        (orders, "Tipo", ["recogida", "entrega"], "codes"),
        (orders, "Category", ["Chilled", "Ambient"], "a rule"),
        (orders, "Vehicle size", ["S", "L"], "a rule"),
        (orders, "Confirmed", ["Y", "N"], "a rule"),
        (orders, "Type,Invoice", ["pickup,T7", "delivery,t7"], "pair=Invoice"),
        (orders, "Kylmä", ["Kyllä", "Ei"], "a rule"),
        (orders, "Aikaikkuna", ["9h-12h", "14h-16h"], "to read it"),
        (orders, "Weight,Jednostka", ["0.5,t", "0.2,t"], 'the units of column D "Weight"'),
        (orders, "Weight,Yksikkö", ["0.5,tonnia", "200,kg"], "the units of"),
        (orders, "Predecessor", ["", "A", ""], "ids of rows that go together"),
        (orders, "Pickup address", ["1 High St", "2 Low St"], "where the goods come from"),
        (orders, "Nouto leveys,Nouto pituus", ["52.5123,-1.5123"], "another position"),
        (orders, "Adresse geo", ["POINT (-1.5 52.5)"], "another position"),
        (orders, "Tilaus", ["7", "8", "7", "8"], "may pair its rows"),
        (orders, "Zeitfenster", ["8-12 Uhr"], "to read it"),
        (orders, "Entladezeit (Std)", ["0.5"], "to read it"),
        (orders, "Price", ["19.99"], "does not apply to the type customer"),
        (orders, "Service time per pallet", ["5"], 'unknown unit "/pallet"'),
        (orders, "Hours,Hours", ["9:00-17:00,"], "window=D"),
        (orders, "Status", ["Open", "Cancelled"], "every row is planned"),
        (chargers, "kW,Price", ["50,£0.35/min"], 'unknown unit "£/min"'),
        (chargers, "kW,Status Code", ["50,E", "50,E", "50,T"], "status:T=out"),
        (chargers, "kW,Notes", ["50,", "50,out of order"], "looks like a status"),
        (chargers, "kW,Pack size (kWh)", ["50,282"], "a rule"),
        (vans, f"{VAN}Max trips", ["60,0.2,20"], "a rule"),
        (vans, f"{VAN}Home lat,Home lon", ["60,0.2,52.5,-1.2"], "another position"),
        (vans, f"{VAN}Available", ["60,0.2,Yes", "60,0.2,No"], "row 3 is left out"),
    ],
)
def test_a_doubt_ends_by_its_advice(read: Any, header: str, rows: Any, words: str) -> None:
    _, doubts = warned(read, header, *rows)
    assert words in doubts[0]
    _, left = warned(read, header, *rows, **advised(*doubts))
    assert [doubt for doubt in left if "is left out" not in doubt] == []


@pytest.mark.parametrize(
    ("read", "header", "rows"),
    [
        (orders, "City,Postcode,Notes", ["Leeds,LS1,", "Leeds,LS1,ring", "York,YO1,", "York,YO1,"]),
        (orders, "客户地址,联系电话,备注", ["a,1,x", "a,1,x", "b,2,"]),
        (orders, "Created,Order value", ["2026-01-01 10:00,52.2", "2026-01-02 11:00,13.1"]),
        (orders, "Geocoded lat,Geocoded lon", ["52.11,-1.01"]),
        (orders, "Status", ["Confirmed", "Open", "Paid", "Packed", "Unassigned"]),
        (orders, "Type,Kundenart", ["Home,privat", "Shop,Gewerbe", "Home,privat"]),
        (orders, "Zone,Payment,Paid,Category", ["A,Cash,Y,Food", "B,Card,N,Drink"] * 2),
        (orders, "Payment status,House no", ["Paid,1-3", "Due,12-14", "Paid,1-3"]),
        (orders, "Weight,Size,Nimi", ["5,L,Anna", "6,M,Pekka"]),
        (orders, "Weight (kg),Unit", ["5,KG"]),
        (orders, "Parking", ["behind the shop"]),
        (chargers, "kW,Parking", ["50,Free"]),
        (chargers, "kW,State,ZIP,Operator", ["50,MA,02101,A", "50,MA,02102,A", "50,NY,10001,B"]),
        (
            vans,
            f"{VAN}Year,Model,Driver",
            ["60,0.2,2022,E,Jo", "60,0.2,2022,E,Jo", "60,0.2,2021,F,"],
        ),
    ],
)
def test_what_only_describes_a_row_is_quiet(read: Any, header: str, rows: Any) -> None:
    assert len(read(header, *rows)) == len(rows)


def test_all_other_columns_may_be_declared_carried() -> None:
    (order,) = orders("Sequence,Fragile", "1,Y", columns={"extra": "*"})
    assert order.extra == {"Sequence": "1", "Fragile": "Y"}
    (order,) = orders("Weight", "5", columns={"extra": "Weight"})
    assert (order.demand, order.extra) == (0, {"Weight": "5"})


def test_a_further_load_is_planned_by_its_advice() -> None:
    _, (doubt,) = warned(orders, "Weight (kg),Qty", "5,3", vans=VANS)
    assert 'a "load_capacity other"' in doubt
    fleet = VANS.replace("(kg)", "(kg),load_capacity other").replace("800", "800,9")
    (order,) = orders("Weight (kg),Qty", "5,3", vans=fleet, **advised(doubt))
    assert order.demand == {"kg": 5, "other": 3}


@pytest.mark.parametrize("word", ["Out of service", "FAULTED", "Außer Betrieb", "故障", "No"])
def test_a_dead_charger_is_left_out(word: str) -> None:
    found, (doubt,) = warned(chargers, "kW,Status", f"50,{word}", "50,In service", "50,")
    assert [charger.id for charger in found] == ["SB", "SC"]
    assert f'holds "{word}", so row 2 is left out' in doubt


def test_an_order_is_left_out_only_by_the_users_word() -> None:
    found = orders("Status", "Cancelled", "OK", codes={"status": {"cancelled": "out"}})
    assert [order.id for order in found] == ["B"]


def test_codes_of_types_are_refused_until_they_are_explained() -> None:
    table = placed("Type,Weight,kW", "1,,", "2,5,", "2,6,", "3,,50")
    with pytest.raises(ev.InputError, match=r"type:1=TYPE .*type:2=TYPE .*type:3=TYPE") as caught:
        day(table, depot="A")
    options = advised(str(caught.value))
    options["codes"]["type"] = {"1": "depot", 2: "customer", 3.0: "charge"}
    found = day(table, depot=None, **options)
    assert (len(found.depots), len(found.customers), found.stations[0].power_kw) == (1, 2, 50)


def test_codes_that_may_be_of_the_goods_are_doubted() -> None:
    found, (doubt,) = warned(orders, "Type,Weight", "1,5", "2,6")
    assert (len(found), "may hold the types of places" in doubt) == (2, True)


@pytest.mark.parametrize("header", ["Type", "Category"])
def test_a_code_without_loads_may_be_that_of_a_visit(header: str) -> None:
    found, (doubt,) = warned(orders, f"{header},Weight", "1,5", "2,", "1,6")
    assert (len(found), "may hold the types of places" in doubt) == (3, True)


@pytest.mark.parametrize("rows", [["1,5,", "2,,50"], ["1,5,", "2,,", "3,,"]])
def test_but_not_beside_a_power_or_another_such_code(rows: list[str]) -> None:
    with pytest.raises(ev.InputError, match="holds types"):
        orders("Type,Weight,kW", *rows)


@pytest.mark.parametrize(
    ("read", "header", "rows", "words"),
    [
        (orders, "Delivery day", ["2026-01-13", "2026-07-13"], "several dates"),
        (chargers, "kW,Stav", ["50,Funkční", "50,Porucha"], "looks like a status"),
        (vans, f"{VAN}Current level", ["60,0.2,40", "60,0.2,50"], "may matter"),
        (chargers, "kW,Working", ["50,1", "50,0"], "status:0=out"),
    ],
)
def test_a_doubt_in_two_rows(read: Any, header: str, rows: Any, words: str) -> None:
    (doubt,) = warned(read, header, *rows)[1]
    assert words in doubt


def test_unknown_types_among_known_ones_are_one_fault() -> None:
    with pytest.raises(ev.InputError, match=r'row 3 and 2 more, .* got "c", "f"') as caught:
        day(placed("Type", "depot", "c", "c", "f"), depot=None)
    assert len(caught.value.problems) == 1


def test_codes_for_any_field() -> None:
    columns = {"window": "Slot", "skills": "Chilled"}
    codes = {"window": {1: "8:00-12:00", 2: "PM"}, "skills": {"y": "V1", "n": ""}}
    found = orders("Slot,Chilled", "1,Y", "2,N", columns=columns, codes=codes)
    assert [(c.window, c.skills) for c in found] == [((480, 720), ("V1",)), ((720, 1440), ())]


def test_a_default_fills_gaps_and_lacking_columns() -> None:
    defaults = {"service_min": "10 min", "window": "8:00-17:00", "demand": "0.1 t"}
    found = orders("Service,Open,Close", "5,9:00,10:00", ",,", vans=VANS, defaults=defaults)
    assert [(c.service_min, c.window, c.demand) for c in found] == [
        (5, (540, 600), 100),
        (10, (480, 1020), 100),
    ]


def test_a_default_is_only_for_the_rows_that_can_have_it() -> None:
    defaults = {"power_kw": 22, "service_min": 5, "window": "9:00-10:00"}
    found = day(placed("type", "depot", "customer", "charge"), depot=None, defaults=defaults)
    assert found.stations == (ev.Charger("C", lat=52.31, lon=-1.03, power_kw=22),)
    assert (found.customers[0].window, found.vehicle_types[0].shift[0]) == ((540, 600), 0)


def test_a_fleet_file_holds_codes_and_defaults() -> None:
    fleet = {
        "travel": {"speed_kmh": 40},
        "columns": {"stations": {"power_kw": "Level", "extra": ["Gate"]}},
        "codes": {"stations": {"power_kw": {"Level 2": 7, "DC Fast": "50 kW"}}},
        "defaults": {"stations": {"capacity": 1}, "initial_kwh": "50%"},
    }
    found = day(sites=placed("Level,Gate", "Level 2,Y", "DC Fast,N", prefix="S"), fleet=fleet)
    assert [(s.power_kw, s.capacity) for s in found.stations] == [(7, 1), (50, 1)]
    assert found.vehicle_types[0].initial_kwh == 30


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"defaults": {"power_kw": 22}}, "is in w; add a unit to the default of power_kw"),
        ({"defaults": {"plugs": 2}}, 'defaults: unknown field "plugs"'),
        ({"defaults": {"capacity": "two"}}, 'the default of capacity: must be a number, got "two"'),
        ({"defaults": {"stations.id": "A"}}, "can have none"),
        ({"codes": {"stations.skills": {"a": "b"}}}, "no column gives skills"),
        ({"codes": {"stations.status": {"x": "gone"}}}, 'a status means "in" or "out"'),
        ({"codes": {"type": "depot"}}, "must give a meaning by code"),
    ],
)
def test_a_bad_code_or_default_is_one_fault(options: Any, message: str) -> None:
    with pytest.raises(ev.InputError, match=message) as caught:
        chargers("Power (W),Status", "7000,OK", "7000,OK", **options)
    assert len(caught.value.problems) == 1


def test_a_column_of_faults_is_one_message_but_two_slips_are_two() -> None:
    with pytest.raises(ev.InputError, match=r"likewise rows 3, 4, 5, 6, 7 and 2 more\)$") as caught:
        orders("demand", *"stuvwxyz")
    assert caught.value.codes == ("bad-value",)
    with pytest.raises(ev.InputError, match=r'(?s)"many".*"few"'):
        orders("demand", "many", "few")


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("AM", (0, 12)),
        ("pm", (12, 24)),
        ("6:0:0-18:0:0", (6, 18)),
        ("9:00至16:00", (9, 16)),
        ("8-12点", (8, 12)),
        ("上午9点到下午2点半", (9, 14.5)),
        ("下午2点至4点", (14, 16)),
        ("12点前", (0, 12)),
        ("22:00-次日2:00", (22, 26)),
        ("2026年3月2日 8:00-10:00", (8, 10)),
        *((always, (0, float("inf"))) for always in ("24h", "24/7", "24 hours daily", "全天")),
    ],
)
@pytest.mark.parametrize("header", ["Window", "Time slot", "时间窗"])
def test_more_ways_to_write_a_window(header: str, cell: str, hours: Any) -> None:
    assert orders(header, cell)[0].window == (60 * hours[0], 60 * hours[1])


def test_half_days_as_ends() -> None:
    found = orders("Deliver from,Deliver by", "AM,AM", "PM,PM", "6:0:0,9:5:0", "8h00,24h")
    assert [c.window for c in found] == [(0, 720), (720, 1440), (360, 545), (480, 1440)]


@pytest.mark.parametrize(
    "header",
    [
        "Open 1,Close 1,Open 2,Close 2",
        "tw1_start,tw1_end,tw2_start,tw2_end",
        "Open,Close,From 2,To 2",
    ],
)
def test_numbered_windows(header: str) -> None:
    first, second = orders(header, "8:00,9:00,10:00,11:00", "8:00,9:00,,")
    assert (first.windows, second.window) == (((480, 540), (600, 660)), (480, 540))
