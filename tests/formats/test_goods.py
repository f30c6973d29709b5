"""Dimensions, pickups, pairs, windows, skills, reloading and breaks in tables and fleet files."""

from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.tables import FLEET, VAN, one_place, read_csv

pytestmark = pytest.mark.filterwarnings("error")

ROOM = {"kg": 800, "parcels": 40}


def goods(cells: dict[str, Any], room: Any = ROOM, **options: Any) -> Any:
    places = [{"id": "A", "x": 3, "y": 4} | cells]
    fleet = FLEET | {"vehicle_types": [VAN | {"load_capacity": room}]}
    customer = ev.read(places, depot=(0, 0), fleet=fleet, **options).customers[0]
    return customer.demand, customer.pickup


@pytest.mark.parametrize(
    "cells",
    [
        {"demand kg": 120, "demand parcels": 3},
        {"demand_kg": 120, "Demand (Parcels)": "3"},
        {"Weight (kg)": "120 kg", "No. of parcels": 3},
        {"Weight (t)": 0.12, "Parcels": 3},
        {"demand": {"kg": 120, "parcels": 3}},
    ],
)
def test_two_dimensions(cells: dict[str, Any]) -> None:
    assert goods(cells) == ({"kg": 120, "parcels": 3}, 0)


def test_pickups_by_dimension_and_by_name() -> None:
    cells = {"demand kg": 1, "Pickup kg": 20, "Retour": 2}
    found = goods(cells, columns={"pickup parcels": "Retour"})
    assert found == ({"kg": 1}, {"kg": 20, "parcels": 2})


def test_one_unit_stays_a_bare_number() -> None:
    assert goods({"demand kg": 120, "pickup kg": 20}, room=800) == (120, 20)
    assert goods({"demand": 120}, room={"kg": 800}) == ({"kg": 120}, 0)


def test_the_sheet_of_vehicles_names_the_dimensions() -> None:
    orders = [{"x": 3, "y": 4, "Weight (lb)": 100, "Pallets": 2}]
    vans = [VAN | {"Payload (kg)": 800, "Pallet spaces": 6}]
    day = ev.read(orders, vehicles=vans, depot=(0, 0), fleet={"travel": FLEET["travel"]})
    assert day.vehicle_types[0].load_capacity == {"kg": 800, "pallets": 6}
    assert day.customers[0].demand == {"kg": pytest.approx(45.359237), "pallets": 2}


@pytest.mark.parametrize(
    ("cells", "room", "message"),
    [
        ({"demand": 120}, ROOM, '"demand" does not say if it is in kg or parcels'),
        ({"demand kg": 1, "demand parcels": 3}, 800, "give every amount by dimension"),
        ({"demand kg": 1, "demand parcels": -3}, ROOM, '"demand parcels": .* at least 0'),
        ({"demand kg": "3 pallets"}, ROOM, 'must be a number, got "3 pallets"'),
        ({"Load (pallets)": 3}, {"kg": 800}, "is in pallets, but the vehicles' capacity is in kg"),
    ],
)
def test_goods_that_do_not_fit_the_fleet(cells: Any, room: Any, message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        goods(cells, room)


@pytest.mark.filterwarnings("ignore:.*load_capacity")
def test_a_misspelt_dimension_is_doubted() -> None:
    with pytest.warns(ev.InputWarning, match='"demand parcles" looks like a load'):
        goods({"demand kg": 1, "demand parcles": 3})


@pytest.mark.parametrize(
    "cell",
    [
        "8:00-10:00 | 14:00-16:00",
        "8-10am, 2-4pm",
        "8:00-10:00 and 14:00-16:00",
        "8:00-10:00/14:00-16:00",
        "[[480, 600], [840, 960]]",
    ],
)
def test_two_windows_in_a_cell(tmp_path: Path, cell: str) -> None:
    assert one_place(tmp_path, "customer", {"windows": cell}).windows == ((480, 600), (840, 960))


def test_so_may_a_station(tmp_path: Path) -> None:
    cells = {"swap_min": "5", "window": "8:00-10:00; 14:00-16:00"}
    assert one_place(tmp_path, "swap", cells).windows == ((480, 600), (840, 960))


def test_a_whole_working_day(tmp_path: Path) -> None:
    table = (
        "id,type,x,y,demand,Deliver to,Release,Skills,Reload time\n"
        "hub,depot,0,0,,,,,0:20\nhome,depot,1,1,,,,,\n"
        'A,collection,3,4,50,B,9:30,"fridge, van",\nB,delivery,5,4,,,,,\n'
    )
    van = VAN | {
        "skills": "fridge",
        "reload_depots": "hub",
        "end_depot": "home",
        "end_kwh": "25%",
        "breaks": [{"duration_min": "0:30", "window": ["11:30", "1:30 PM"]}, "15:00-15:15"],
    }
    day = read_csv(tmp_path, table, vehicle_types=[van])
    assert day.depots[0].reload_min == 20
    assert day.customers[0] == ev.Customer(
        "A", x=3, y=4, pickup=50, deliver_to="B", release_min=570, skills=("fridge", "van")
    )
    (found,) = day.vehicle_types
    assert (found.skills, found.reload_depots, found.end_kwh) == (("fridge",), ("hub",), 10)
    assert [rest.window for rest in found.breaks] == [(690, 810), (900, 900)]
    with pytest.raises(ev.InputError, match=r'row 4, column F "deliver_to": .* not one of the cus'):
        read_csv(tmp_path, table.replace("Deliver to", "deliver_to").replace(",B,9", ",C,9"))


def test_deliver_to_may_be_a_name_or_a_time(tmp_path: Path) -> None:
    assert one_place(tmp_path, "customer", {"Deliver to": "Ann"}).extra == {"Deliver to": "Ann"}
    assert one_place(tmp_path, "customer", {"Deliver to": "12:00"}).window == (0, 720)
    with pytest.warns(ev.InputWarning, match='"Pickup" looks like pickup'):
        one_place(tmp_path, "customer", {"Pickup": "yes"})


def test_a_nights_second_window_and_break_are_the_next_days(tmp_path: Path) -> None:
    table = "id,type,x,y,window\nhub,depot,0,0,\nA,customer,3,4,22:00-23:00 | 2:00-3:00\n"
    van = VAN | {"shift": "21:00-30:00", "breaks": "30 min 1:00-2:00"}
    with pytest.warns(ev.InputWarning, match="next day's") as caught:
        day = read_csv(tmp_path, table, vehicle_types=[van])
    assert len(caught) == 2
    assert day.customers[0].windows == ((1320, 1380), (1560, 1620))
    assert day.vehicle_types[0].breaks[0].window == (1500, 1560)


def test_a_route_ends_within_the_hours_of_its_end_depot(tmp_path: Path) -> None:
    table = "id,type,x,y,window\nhub,depot,0,0,7:00-9:00\nhome,depot,1,1,12:00-18:00\n"
    day = read_csv(tmp_path, table, vehicle_types=[VAN | {"end_depot": "home"}])
    assert day.vehicle_types[0].shift == (420, 1080)
