"""Swap stations, kinds of pack and fuel vehicles in sheets and in the fleet file."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri.formats._tables.writer import fleet_path, write_table
from tests.support.sheets import chargers, day, orders, placed, vans, warned
from tests.support.tables import DAY

pytestmark = pytest.mark.filterwarnings("error")

CASE = Path(__file__).parents[1] / "cases" / "sheets" / "swap-fleet"
TRUCKS = "Reg,Battery (kWh),kWh/km,Pack\nT1,282,1.2,Large\nT2,282,1.2,Large\nT3,141,0.8,small\n"
UNPACKED = TRUCKS.replace(",Pack", "").replace(",Large", "").replace(",small", "")
ROADS = {"travel": {"speed_kmh": 40}}
VAN = {"id": "van", "battery_kwh": 60, "consumption_kwh_per_km": 0.3}


def swap(header: str, row: str, **options: Any) -> Any:
    return chargers(f"Swap time,{header}", f"5,{row}", **options)[0]


@pytest.mark.parametrize(
    ("header", "row", "per_swap", "per_kwh"),
    [
        ("Swap price", "79", 79, 0),
        ("Swap fee (EUR)", "79", 79, 0),
        ("Swap price (CNY/kWh)", "1.6", 0, 1.6),
        ("Swap price per kWh (p)", "34", 0, 0.34),
        ("Swap price", "£0.34/kWh", 0, 0.34),
        ("Swap price (p)", "34/kWh", 0, 0.34),
        ("换电价格\uff08元/度\uff09", "1.6", 0, 1.6),
        ("Swap price,Tariff", "12,0.34", 12, 0.34),
        ("Swap price,Swap price (EUR/kWh),Tariff", "12,0.34,0", 12, 0.34),
        ("Price (p/kWh)", "34", 0, 0.34),
        ("Price", "34p/kWh", 0, 0.34),
    ],
)
def test_a_swaps_price(header: str, row: str, per_swap: float, per_kwh: float) -> None:
    station = swap(header, row)
    assert (station.price_per_swap, station.price_per_kwh) == pytest.approx((per_swap, per_kwh))


def test_a_price_that_may_be_either_is_not_guessed() -> None:
    station, (message,) = warned(swap, "Price", "79")
    assert (station.price_per_swap, station.price_per_kwh) == (0, 0)
    assert 'column E "Price"' in message
    assert "--column stations.price_per_swap=Price" in message


def test_a_swaps_tariff_repeats_daily() -> None:
    night = "Reg,Battery (kWh),kWh/km,Shift\nT,282,1,22:00-32:00\n"
    station = swap("Swap price (ct/kWh)", "0:00=20 | 8:00=30", vans=night)
    assert station.price_per_kwh == ((0, 0.2), (480, 0.3), (1440, 0.2), (1920, 0.3))


def test_the_chargers_default_price_is_not_added_to_a_swaps() -> None:
    plug, bay = chargers("kW,swap_min", "50,", ",5", defaults={"price_per_kwh": 0.79})
    assert (plug.price_per_kwh, bay.price_per_kwh) == (0.79, 0)
    assert swap("Bays", "1", defaults={"swap_price_per_kwh": 0.3}).price_per_kwh == 0.3


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("recharge_kw", "120"),
        ("Recharge (kW)", "120"),
        ("Recharge power (MW)", "0.12"),
        ("Pack charging power (kW per pack)", "120 kW"),
    ],
)
def test_the_power_of_recharging(header: str, cell: str) -> None:
    assert swap(header, cell).recharge_kw == 120


def test_a_row_recharges_by_time_or_by_power() -> None:
    header, default = "swap_min,Recharge time,recharge_kw", {"recharge_kw": 50}
    stations = chargers(header, "5,60,0", "5,60,", "5,,", defaults=default)
    assert [(s.recharge_min, s.recharge_kw) for s in stations] == [(60, None)] * 2 + [
        (math.inf, 50)
    ]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Batteries", "Large=4 | small=6"),
        ("Packs", '"Large: 4, small: 6"'),
        ("Packs", "4 x Large; 6 x small"),
        ("batteries", '"{""Large"": 4, ""small"": 6}"'),
        ("Batteries (large),Batteries (small)", "4,6"),
        ("Large packs,Small packs", "4,6"),
    ],
)
def test_packs_by_kind(header: str, row: str) -> None:
    instance = day(vans=TRUCKS, sites=placed(f"swap_min,{header}", f"5,{row}", prefix="S"))
    assert instance.stations[0].batteries == {"Large": 4, "small": 6}
    assert [truck.pack for truck in instance.vehicle_types] == ["Large", "Large", "small"]


def test_a_kind_may_be_named_in_a_column_of_its_own_or_by_a_flag() -> None:
    assert swap("Packs,Pack type", "4,Large", vans=TRUCKS).batteries == {"Large": 4}
    columns = {"batteries small": "Stock"}
    assert swap("Stock", "6", vans=TRUCKS, columns=columns).batteries == {"small": 6}


def test_a_kind_that_no_vehicle_has_is_named() -> None:
    with pytest.warns(ev.InputWarning, match='"SA".*"Lagre".*"Large"'):
        swap("Packs", "Lagre=4", vans=TRUCKS)


def test_kinds_keep_their_case_in_a_file_whose_names_are_tidied(tmp_path: Path) -> None:
    stocked = replace(DAY.stations[1], batteries={"Big One": 2})
    van = replace(DAY.vehicle_types[0], pack="Big One")
    (instance := replace(DAY, stations=[stocked], vehicle_types=[van])).write(tmp_path / "a.json")
    text = (tmp_path / "a.json").read_text("utf-8")
    (tmp_path / "a.json").write_text(text.replace('"swap_min"', '"Swap_min"'), "utf-8")
    assert ev.read(tmp_path / "a.json") == instance


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("recharge_min,recharge_kw", "60,100", "row 2.*recharge_kw or recharge_min, not both"),
        ("recharge_kw", "-5", 'row 2, column E "recharge_kw": recharge_kw must be'),
        ("recharge_kw", "fast", 'row 2, column E "recharge_kw": must be a number'),
        ("Batteries", "Large=4 | Large=2", 'column E "Batteries": must count each kind once'),
        ("Batteries", "Large=4 | 2", "must count each kind once"),
        ("Batteries", "Large=some", 'column E "Batteries": must be a number'),
        ("Batteries", "Large=1.5", 'column E "Batteries": batteries in "Large" must be a whole'),
        ("Large packs,Small packs", "4,-1", 'column F "Small packs": batteries in "small"'),
        ("Batteries,Large packs", "4,4", "gives batteries, and so does another column"),
        ("Swap price (EUR/kWh),Tariff", "0.3,0.2", "row 2, column .* gives price_per_kwh, and so"),
        ("Swap price (EUR/km)", "1", 'unknown unit "eur/km"'),
        ("Pack type", "Large", 'column E "Pack type": needs the number of such packs'),
        ("Power", "300", "does not apply to the type swap.*recharge_kw"),
    ],
)
def test_a_bad_station_is_refused(header: str, row: str, message: str) -> None:
    with pytest.raises(ev.InputError, match=message) as caught:
        warned(swap, header, row, vans=TRUCKS)
    assert len(caught.value.problems) == 1


def test_only_vehicles_of_the_packs_size_can_swap() -> None:
    sites = placed("swap_min,Packs,Pack size (kWh)", "5,3,282", "5,,141", prefix="S")
    instance = day(vans=UNPACKED, sites=sites)
    fitting = [
        [v.id for v in instance.vehicle_types if {*s.skills} <= {*v.skills}]
        for s in instance.stations
    ]
    assert fitting == [["T1", "T2"], ["T3"]]
    assert swap("Pack size (kWh)", "60").skills == ()


def test_a_size_that_fits_no_vehicle_gives_a_warning() -> None:
    with pytest.warns(ev.InputWarning, match='row 2, column E "Pack size": no vehicle .* 65 kWh'):
        assert swap("Pack size", "65").skills == ()


def test_the_callers_vehicles_are_not_changed_by_a_packs_size() -> None:
    kinds = [ev.VehicleType(**VAN), VAN | {"id": "same"}, VAN | {"id": "big", "battery_kwh": 90}]
    station = swap("Pack size", "60", vehicles=None, fleet=ROADS | {"vehicle_types": kinds})
    assert station.skills == ("60 kWh pack",)
    assert (kinds[0].skills, "skills" in kinds[1]) == ((), False)


@pytest.mark.parametrize(
    ("header", "row", "kw", "words"),
    [
        ("Packs", "4", 125, "each of its 4 packs is recharged at a share of 125 kW"),
        ("Packs,recharge_kw", "4,125", 125, ""),
        ("Packs,recharge_kw", "5,125", 125, "may draw more"),
        ("Bays", "1", None, "may draw more"),
    ],
)
def test_a_grid_connection_is_shared_out(header: str, row: str, kw: float, words: str) -> None:
    station, messages = warned(swap, f"Grid connection (kW),{header}", f"500,{row}")
    assert station.recharge_kw == kw
    assert [words in m and "row 2, column E" in m for m in messages] == [True] * bool(words)


def test_the_new_headers_stay_carried_where_they_are_something_else() -> None:
    (order,), _ = warned(orders, "Pack,Packs,Pack size,Recharge power", "box,3,12,no")
    assert list(order.extra) == ["Pack", "Packs", "Pack size", "Recharge power"]
    (van,), _ = warned(vans, "Battery (kWh),kWh/km,Pack,Fuel", "60,0.3,64,Electric")
    assert (van.pack, van.extra) == (None, {"Pack": "64", "Fuel": "Electric"})
    station, messages = warned(swap, "Packs (XL)", "4")
    assert (station.batteries, station.extra, len(messages)) == (None, {"Packs (XL)": "4"}, 1)
    roomy = "Reg,Battery (kWh),kWh/km,Capacity packs\nV,60,0.3,20\n"
    assert orders("Packs", "3", vans=roomy)[0].demand == 3


def test_a_fuel_vehicles_litres_range_and_levels_are_left_aside() -> None:
    header = "Fuel,Battery (kWh),Consumption (kWh/100km),Range,SoC,Cost per km"
    electric, diesel = vans(header, "Electric,60,25,240,80%,0.2", "Diesel,-,28 l,900,100%,0.7")
    assert (electric.battery_kwh, electric.initial_kwh) == (60, 48)
    assert diesel == ev.VehicleType("V2", count=1, cost_per_km=0.7, extra={"Fuel": "Diesel"})


@pytest.mark.parametrize("kind", [VAN, {"id": "van"}])
def test_a_type_for_all_gives_a_fuel_vehicle_only_what_it_can_have(kind: dict[str, Any]) -> None:
    common = {"reserve_kwh": "10%", "max_charge_kw": 50, "fixed_cost": 80}
    fleet = ROADS | {"vehicle_types": [kind | common]}
    header = "Model,Battery (kWh),kWh/km"
    electric, diesel = vans(header, "eVito,60,0.3", "Vito diesel,,", fleet=fleet)
    assert (electric.reserve_kwh, electric.max_charge_kw) == (6, 50)
    assert (diesel.battery_kwh, diesel.max_charge_kw, diesel.fixed_cost) == (None, math.inf, 80)


def test_a_name_is_no_fuel_for_having_such_a_word_in_it() -> None:
    instance = day(vans="Van\nIce cream\nFuel cell\n", fleet=ROADS | {"vehicle_types": [VAN]})
    assert [van.battery_kwh for van in instance.vehicle_types] == [60, 60]


def test_a_fleet_file_has_fuel_types_and_packs() -> None:
    fleet = ROADS | {"vehicle_types": [VAN | {"pack": "S"}, {"id": "diesel", "cost_per_km": 0.7}]}
    for instance in (day(vehicles=None, fleet=fleet), day(vans="id\nvan\ndiesel\n", fleet=fleet)):
        assert [(v.battery_kwh, v.pack) for v in instance.vehicle_types] == [
            (60, "S"),
            (None, None),
        ]


def test_a_table_of_fuel_vehicles_alone_has_to_say_so() -> None:
    assert vans("Payload (kg)", "900", defaults={"fuel": "diesel"})[0].battery_kwh is None
    with pytest.raises(ev.InputError, match="no column gives battery_kwh"):
        vans("Payload (kg)", "900")
    with pytest.raises(ev.InputError, match=r"row 2: battery_kwh is missing.*Fuel"):
        vans("Payload (kg)", "900", fleet=ROADS | {"vehicle_types": [{"id": "all"}]})


def test_a_battery_may_have_been_forgotten() -> None:
    (_, bare), (message,) = warned(vans, "Battery (kWh),kWh/km,Payload", "60,0.3,9", ",,9")
    assert bare.battery_kwh is None
    assert "row 3: has no battery, so it is read as a fuel vehicle" in message
    with pytest.raises(ev.InputError, match="row 3: battery_kwh is missing"):
        day(vans="Reg,Battery (kWh),kWh/km\nV1,60,0.3\nAs of March,,\n")
    for row, column in (("60,", 'C "kWh/km"'), (",0.3", 'B "Battery')):
        with pytest.raises(ev.InputError, match=f"row 2, column {column}.* is missing"):
            vans("Battery (kWh),kWh/km", row)


def test_the_swap_fleet_is_read() -> None:
    tables = {"vehicles": CASE / "vans.csv", "stations": CASE / "stations.csv"}
    instance, messages = warned(
        ev.read, CASE / "orders.csv", **tables, depot="47.26,11.39", fleet=ROADS
    )
    east = instance.stations[0]
    assert (east.price_per_swap, east.batteries, east.recharge_kw) == (12, 5, 100)
    assert east.price_per_kwh == ((0, 0.22), (480, 0.34), (1020, 0.45))
    assert [v.id for v in instance.vehicle_types if {*east.skills} <= {*v.skills}] == ["truck282"]
    assert [v.battery_kwh for v in instance.vehicle_types] == [282, 141, 75, None]
    assert ["Grid connection" in message for message in messages] == [True, True]


@pytest.mark.parametrize("kind", ["Large", "282", "007", 'a="1" | b, c', "大 电池", " x"])
def test_a_written_table_reads_back(tmp_path: Path, kind: str) -> None:
    plug, bay = DAY.stations
    stations = [
        replace(plug, price_per_kwh=0.5, extra={"Packs": "2", "Pack size": "60"}),
        replace(bay, batteries={kind: 4, "van": 0}, recharge_kw=62.5, price_per_kwh=-0.125),
        replace(bay, id="T", batteries={}, price_per_kwh=[[0, 0.2], [480, 0.3]], price_per_swap=9),
        replace(bay, id="U", batteries=0, recharge_min=30),
        replace(bay, id="V", batteries=2, busy_packs=[(0, 30.5), (60, math.inf)]),
        replace(bay, id="W", batteries={kind: 1}, busy_packs={kind: [(0, 12.125)]}),
    ]
    van = DAY.vehicle_types[0]
    kinds = [van, replace(van, id="big", pack=kind), ev.VehicleType("diesel", cost_per_km=0.7)]
    instance = replace(DAY, stations=stations, vehicle_types=kinds)
    write_table(instance, path := tmp_path / "day.csv")
    assert ev.read(path, fleet=fleet_path(path)) == instance
