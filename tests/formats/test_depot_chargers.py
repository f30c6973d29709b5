"""A depot's charger, an evening's charging and vans under way, as a sheet has them."""

import json
import math
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri.formats._tables.writer import fleet_path, write_table
from tests.support.cases import Json, line
from tests.support.rule_mixes import rest_of_day
from tests.support.tables import VAN, read_csv, saved

pytestmark = pytest.mark.filterwarnings("error")

DAY_SHIFT = [VAN | {"shift": "7:00-16:00", "initial_kwh": 0, "breaks": "30 min 11:30-13:30"}]
EVENING = """\
id,type,x,y,window,release_min,plugs,power_kw,tariff,site_kw,charge_window,busy
hub,depot,0,0,,,2,22,7:00=0.4 | 23:00=0.1,6:00=10 | 22:00=30,{},19:00-20:00 | 5:00-6:00
A,customer,30,40,9:00-11:00,8:00,,,,,,
P,charge,5,5,8:00-18:00,,,50,"[[0, 0.5], [720, 0.6]]",,,
"""


@pytest.mark.parametrize(
    "header",
    [
        "capacity,power_kw,price_per_kwh,site_kw,setup_min",
        "Connectors,kW,Price,Grid connection (kW),Setup time",
        "Plugs,Power (kW),Tariff,Site kW,Setup (min)",
    ],
)
def test_a_depots_row_may_hold_its_charger(tmp_path: Path, header: str) -> None:
    day = read_csv(
        tmp_path, f"id,type,x,y,{header}\nhub,depot,1,2,4,22,0.2,50,3\nA,customer,3,4,,,,,\n"
    )
    figures: Json = {"capacity": 4, "power_kw": 22, "price_per_kwh": 0.2, "site_kw": 50}
    assert day.stations == (ev.Charger("hub charger", x=1, y=2, setup_min=3, **figures),)
    assert day.depots[0].charger == "hub charger"


def test_a_depot_may_name_a_station_and_zeros_give_it_none(tmp_path: Path) -> None:
    table = "id,type,x,y,charger,plugs,power_kw\n"
    table += "D,depot,0,0,P,0,0\nE,depot,1,1,,0,0\nP,charge,0,0,,1,9\n"
    day = read_csv(tmp_path, table)
    assert ([depot.charger for depot in day.depots], len(day.stations)) == (["P", None], 1)


def test_columns_that_only_sound_like_these_fields_are_carried(tmp_path: Path) -> None:
    table = "id,type,x,y,Charger,Busy,On board\nD,depot,0,0,yes,,\nA,customer,1,1,,very,no\n"
    with pytest.warns(ev.InputWarning, match="is only carried"):
        day = read_csv(tmp_path, table)
    assert (day.depots[0].extra, day.depots[0].charger) == ({"Charger": "yes"}, None)
    assert day.customers[0].extra == {"Busy": "very", "On board": "no"}


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        (",2,", 'row 2, column F "plugs": is for the depot\'s charger, which needs a power_kw'),
        ("P,,22", 'row 2, column E "charger": names a station, but the row also has power_kw'),
        (",,-5", 'row 2, column G "power_kw": power_kw must be at least'),
        ("Q,,", 'row 2, column E "charger": charger "Q" is not one of the charge stations'),
    ],
)
def test_a_fault_is_named_by_its_row(tmp_path: Path, cells: str, fault: str) -> None:
    table = f"id,type,x,y,charger,plugs,power_kw\nD,depot,0,0,{cells}\nP,charge,0,0,,1,9\n"
    with pytest.raises(ev.InputError) as caught:
        read_csv(tmp_path, table)
    (problem,) = caught.value.problems
    assert fault in problem


@pytest.mark.parametrize(
    ("cell", "closes"), [("18:00-7:00", 1860), ("6pm-11pm", 1380), ("from 18:00", math.inf)]
)
def test_an_evening_puts_the_shift_on_the_second_day(
    tmp_path: Path, cell: str, closes: float
) -> None:
    day = read_csv(tmp_path, EVENING.format(cell), vehicle_types=DAY_SHIFT)
    (van,), (customer,), (public, yard) = day.vehicle_types, day.customers, day.stations
    assert (van.shift, van.breaks[0].window) == ((1860, 2400), (2130, 2250))
    assert (customer.window, customer.release_min) == ((1980, 2100), 1920)
    assert (public.window, public.price_per_kwh) == ((1920, 2520), ((0, 0.5), (2160, 0.6)))
    assert (yard.window, yard.busy) == ((1080, closes), ((1140, 1200), (1740, 1800)))
    assert yard.price_per_kwh == ((0, 0.1), (420, 0.4), (1380, 0.1), (1860, 0.4), (2820, 0.1))
    assert yard.site_kw == ((0, 30), (360, 10), (1320, 30), (1800, 10), (2760, 30))
    result = ev.solve(day, max_iterations=50, threads=1)
    assert result.plan.costs.charging == pytest.approx(0.1 * 25)


@pytest.mark.parametrize(
    ("cell", "shift"),
    [("5:00-20:00", "7:00-16:00"), ("from 9:00", "7:00-16:00"), ("18:00-7:00", "20:00-30:00")],
)
def test_a_charger_that_serves_the_same_day_moves_nothing(
    tmp_path: Path, cell: str, shift: str
) -> None:
    table = f"id,type,x,y,power_kw,charge_window\nhub,depot,0,0,22,{cell}\nA,customer,3,4,,\n"
    day = read_csv(tmp_path, table, vehicle_types=[VAN | {"shift": shift}])
    assert day.vehicle_types[0].shift[0] < 1440


def test_an_evenings_tariff_must_say_its_day(tmp_path: Path) -> None:
    table = EVENING.format("18:00-7:00").replace("7:00=0.4 | 23:00=0.1", "0:00=0.4 | 25:00=0.1")
    with pytest.raises(ev.InputError, match="its price_per_kwh must be clock times before 24:00"):
        read_csv(tmp_path, table, vehicle_types=DAY_SHIFT)


def test_energy_is_read_like_the_other_matrices_and_a_depot_lends_its_roads(tmp_path: Path) -> None:
    files = {"distance_km": ",A,hub\nA,0,4\nhub,5,0\n", "energy_km": ",hub,A\nhub,0,9\nA,1,0\n"}
    paths: dict[str, Any] = {n: saved(tmp_path, text, f"{n}.csv") for n, text in files.items()}
    assert ev.read_matrix(**paths, speed_kmh=30).energy_km.tolist() == [[0, 1], [9, 0]]
    table = "id,type,power_kw\nhub,depot,22\nA,customer,\n"
    roads = read_csv(tmp_path, table, travel=paths | {"speed_kmh": 30}).travel
    assert roads.ids == ("hub", "A", "hub charger")
    assert roads.energy_km.tolist() == [[0, 9, 0], [1, 0, 1], [0, 9, 0]]


def test_a_van_under_way_is_read_from_the_vehicles_and_its_goods_from_the_orders(
    tmp_path: Path,
) -> None:
    places = (
        "id,type,x,y,demand,on_board,window\nhub,depot,0,0,,,8:00-18:00\nA,customer,3,4,5,v1,\n"
    )
    vans = "id,battery_kwh,range_km,start_at,initial_load,load_kwh_per_km,shift\n"
    vans += "v1,40,160,A,2,0.001,7:00-19:00\n"
    fleet = {"travel": {"speed_kmh": 40}}
    day = ev.read(saved(tmp_path, places), vehicles=saved(tmp_path, vans, "vans.csv"), fleet=fleet)
    (van,) = day.vehicle_types
    assert (van.start_at, van.initial_load, van.load_kwh_per_km) == ("A", 2, 0.001)
    assert (van.shift, day.customers[0].on_board) == ((420, 1080), "v1")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"P": {"site_kw": 50_000}}, ["site_kw is over 20,000"]),
        ({"P": {"site_kw": [[0, 9], [22, 30]]}}, ["steps of site_kw end by minute 24"]),
        ({"van": {"load_capacity": 900, "load_kwh_per_km": 0.05}}, ["is it in Wh?"]),
        ({"van": {"initial_kwh": 0}, "D": {"charger": "P", "lat": 48, "lon": 11}}, []),
        ({"van": {"initial_kwh": 0.8, "start_at": "P"}}, []),
    ],
)
def test_only_doubtful_figures_are_warned_of(
    tmp_path: Path, recwarn: pytest.WarningsRecorder, changes: Json, words: list[str]
) -> None:
    data = line(**{"D": {"lat": 48, "lon": 11}} | changes)
    ev.read(saved(tmp_path, json.dumps(data), "day.json"))
    assert all(w in str(seen.message) for w, seen in zip(words, recwarn, strict=True))


@pytest.mark.usefixtures("recwarn")
def test_every_field_survives_being_written_as_a_table(tmp_path: Path) -> None:
    def fields(day: ev.Instance) -> list[Any]:
        sites = [
            (s.busy, getattr(s, "site_kw", 0), getattr(s, "setup_min", 0)) for s in day.stations
        ]
        vans = [(v.start_at, v.initial_load, v.load_kwh_per_km) for v in day.vehicle_types]
        return [day.travel, day.depots, sites, vans, [c.on_board for c in day.customers]]

    for seed in range(40):
        day = ev.Instance.from_dict(rest_of_day(seed))
        write_table(day, path := tmp_path / "day.csv")
        assert fields(ev.read(path, fleet=fleet_path(path))) == fields(day), seed
