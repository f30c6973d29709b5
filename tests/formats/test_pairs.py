"""A load that goes from one customer to another: two rows, or two positions in one."""

from typing import Any

import pytest

import evrp_heri as ev
from tests.support.sheets import advised, day, orders, warned

pytestmark = pytest.mark.filterwarnings("error")

JOBS = "Order No,Type,lat,lon,Weight (kg)\n1,Pickup,52.1,-1,5\n2,Drop,52.3,-1,7\n1,Drop,52.2,-1,5\n"


def goods(customers: Any) -> list[Any]:
    return [(c.id, c.demand, c.pickup, c.deliver_to) for c in customers]


@pytest.mark.parametrize(
    "table",
    [
        JOBS,
        JOBS.replace("52.1,-1,5", "52.1,-1,"),
        JOBS.replace("52.2,-1,5", "52.2,-1,"),
        JOBS.replace("Order No", "Job Reference"),
        JOBS.replace("Order No,Type", "运单号,类型")
        .replace("Pickup", "取货")
        .replace("Drop", "送货"),
    ],
)
def test_two_rows_with_one_reference(table: str) -> None:
    assert goods(day(table).customers) == [
        ("1 pickup", 0, 5, "1 delivery"),
        ("2", 7, 0, None),
        ("1 delivery", 0, 0, None),
    ]


def test_an_unknown_key_is_doubted_and_then_named() -> None:
    table = JOBS.replace("Order No", "Tilaus")
    found, (doubt,) = warned(day, table)
    assert found.customers[0].deliver_to is None
    assert day(table, **advised(doubt)).customers[0].deliver_to == "1 delivery"


def test_pickups_under_another_header_are_not_taken_for_deliveries() -> None:
    with pytest.raises(ev.InputError, match='"Action" holds types') as caught:
        day(table := JOBS.replace("Type", "Action"))
    assert day(table, **advised(str(caught.value))).customers[0].deliver_to == "1 delivery"


def test_an_exchange_at_one_door_is_no_pair() -> None:
    table = "id,Ref,Type,lat,lon,kg\na,1,Collection,52.1,-1,5\nb,1,Delivery,52.1,-1,9\n"
    assert goods(warned(day, table)[0].customers) == [("a", 0, 5, None), ("b", 9, 0, None)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (JOBS.replace("2,Drop", "1,Drop"), '"1" is on over two rows'),
        (
            JOBS.replace("52.2,-1,5", "52.2,-1,6"),
            "row 4.* differs from that of its pickup in row 2",
        ),
    ],
)
def test_a_bad_pair_is_one_fault(table: str, message: str) -> None:
    with pytest.raises(ev.InputError, match=message) as caught:
        day(table)
    assert len(caught.value.problems) == 1


@pytest.mark.parametrize(
    "header",
    [
        "Pickup lat,Pickup lon,Latitude,Longitude",
        "from_lat,from_lng,to_lat,to_lng",
        "lat_origin,lon_origin,lat_destination,lon_destination",
        "RestaurantLatitude,RestaurantLongitude,DeliveryLatitude,DeliveryLongitude",
        "取货点纬度,取货点经度,送货点纬度,送货点经度",
    ],
)
def test_two_positions_in_one_row(header: str) -> None:
    found = day(f"id,{header},kg\nJ,52.1,-1.1,52.2,-1.2,5\nK,,,52.3,-1.3,7\n").customers
    assert goods(found) == [("J", 0, 0, None), ("J pickup", 0, 5, "J"), ("K", 7, 0, None)]
    assert [(c.lat, c.lon) for c in found[:2]] == [(52.2, -1.2), (52.1, -1.1)]


def test_each_end_has_its_own_times() -> None:
    header = "Origin,Pickup from,Pickup by,Pickup service,Deliver by,Service,Penalty"
    end, start = orders(header, '"52.5, -1.5",8:00,9:00,15,12:00,5,40')
    assert (start.window, start.service_min, start.skip_penalty) == ((480, 540), 15, 0)
    assert (end.window, end.service_min, end.skip_penalty) == ((0, 720), 5, 40)


def test_a_sole_position_is_the_stops_own() -> None:
    assert goods(day("Store lat,Store lon,kg\n52.1,-1.1,5\n").customers) == [("1", 5, 0, None)]
