"""Lateness, parking, priorities, wages and breaks by hours worked, in sheets and the fleet file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri._errors import listening
from evrp_heri._model.vehicles import wages_for
from evrp_heri.formats._options import Options
from evrp_heri.formats._tables.additions import more_orders
from evrp_heri.formats._tables.tomorrow import write_tomorrow
from tests.support.commands import run
from tests.support.sheets import advised, chargers, day, orders, placed, vans, warned
from tests.support.tables import DAY, FLEET, TOML, VAN, read_csv

pytestmark = pytest.mark.filterwarnings("error")


def van(header: str, row: str, **options: Any) -> ev.VehicleType:
    return vans(f"Battery,kWh/km,{header}", f"60,0.2,{row}", **options)[0]


def typed(folder: Path, defaults: Any = None, **fields: Any) -> ev.VehicleType:
    return read_csv(folder, vehicle_types=[VAN | fields], defaults=defaults).vehicle_types[0]


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("late_cost_per_min", "0.5", "late_cost_per_min", 0.5),
        ("Late cost per hour", "30", "late_cost_per_min", 0.5),
        ("Late penalty (p/min)", "50", "late_cost_per_min", 0.5),
        ("Late fee", "£30/h", "late_cost_per_min", 0.5),
        ("late_min", "15", "late_min", 15),
        ("Max lateness (h)", "0.25", "late_min", 15),
        ("Grace period", "0:15", "late_min", 15),
        ("Max late", "0", "late_min", 0),
        ("Parking", "4 min", "setup_min", 4),
        ("Parking time (s)", "240", "setup_min", 4),
        ("setup_min", "4", "setup_min", 4),
        ("停车时间(分钟)", "4", "setup_min", 4),
    ],
)
def test_an_orders_usual_headers(header: str, cell: str, field: str, value: float) -> None:
    (order,) = orders(header, cell)
    assert (getattr(order, field), order.extra) == (value, {})


@pytest.mark.parametrize(
    ("read", "header", "cell"),
    [
        (orders, "Late fee", "25"),
        (orders, "Late (min)", "12"),
        (orders, "Parking", "behind the shop"),
        (orders, "Parking", "£2"),
        (orders, "Priority", "B"),
        (orders, "Priority", "250"),
        (chargers, "kW,Parking time", "50,120"),
        (chargers, "kW,Priority", "50,2"),
        (vans, "Battery,kWh/km,Profile", "60,0.2,high roof"),
        (vans, "Battery,kWh/km,Max driving", "60,0.2,9"),
        (vans, "Battery,kWh/km,Guaranteed hours", "60,0.2,40"),
        (vans, "Battery,kWh/km,Overtime after", "60,0.2,17:00"),
        (vans, "Battery,kWh/km,Speed factor", "60,0.2,80"),
    ],
)
def test_cells_that_do_not_suit_are_still_carried(read: Any, header: str, cell: str) -> None:
    (item,), _ = warned(read, header, cell)
    title, text = (each.split(",")[-1] for each in (header, cell))
    role = {orders: "", chargers: "stations.", vans: "vehicles."}[read]
    assert item.extra == {title: text}
    assert (item,) == read(header, cell, columns={f"{role}extra": title})


@pytest.mark.parametrize(
    ("header", "cells", "expected", "note"),
    [
        ("Priority", ["Urgent", "HIGH", "normal", "", "Low"], [100, 10, 1, 1, 0], ""),
        ("Priority", ["yes", ""], [10, 1], ""),
        ("Priority", ["P1", "P3", ""], [100, 10, 0], ""),
        ("Priority", ["80", "0", "5"], [80, 0, 5], "a larger number is read as more important"),
        ("priority", ["1", "2"], [1, 2], "a larger number is read as more important"),
        ("Priority (1 = highest)", ["1", "2", "5"], [100, 30, 1], "1 is read as the most"),
    ],
)
def test_priorities(header: str, cells: list[str], expected: list[int], note: str) -> None:
    notes: list[str] = []
    with listening(notes.append):
        assert [order.priority for order in orders(header, *cells)] == expected
    assert [note in each for each in notes if "important" in each] == [True] * bool(note)


def test_codes_give_another_scale() -> None:
    found = orders("Priority", "A", "B", codes={"priority": {"A": 50, "B": "low"}})
    assert [order.priority for order in found] == [50, 0]


def test_numbers_that_may_be_ranks_are_warned_of_with_both_ways_out() -> None:
    (first, _), (doubt,) = warned(orders, "Priority", "1", "3")
    assert (first.priority, first.extra) == (1, {"Priority": "1"})
    ways = ({"columns": {name: title}} for name, title in advised(doubt)["columns"].items())
    assert [[o.priority for o in orders("Priority", "1", "3", **way)] for way in ways] == [
        [100, 10],
        [1, 3],
    ]


def test_defaults_are_for_orders_and_setup_stays_the_chargers(tmp_path: Path) -> None:
    defaults = {"late_cost_per_min": "30/h", "late_min": "1 h", "parking_min": 4, "setup_min": 2}
    instance = read_csv(tmp_path, defaults=defaults | {"priority": "high"})
    rules = {"late_cost_per_min": 0.5, "late_min": 60, "setup_min": 4, "priority": 10}
    assert instance.customers == tuple(replace(each, **rules) for each in DAY.customers)
    assert instance.stations == (replace(DAY.stations[0], setup_min=2), DAY.stations[1])
    own, other = orders("Setup,Max late", "9,0", ",", defaults={"parking_min": 4, "late_min": 5})
    assert [(o.setup_min, o.late_min) for o in (own, other)] == [(9, 0), (4, 5)]
    with pytest.warns(ev.InputWarning, match="that of orders is parking_min"):
        day(defaults={"setup_min": 2})


def test_an_order_that_a_replan_adds_has_them_too(tmp_path: Path) -> None:
    (tmp_path / "fleet.toml").write_text(f"{TOML}[defaults]\nparking_min = 4\nsetup_min = 2\n")
    (tmp_path / "more.csv").write_text("id,lat,lon\nN,52.5,13.41\n")
    options = Options(fleet=tmp_path / "fleet.toml")
    (order,) = more_orders(tmp_path / "more.csv", DAY, None, lambda *_: 0, options)
    assert order.setup_min == 4


def test_both_ends_of_a_job_are_parked_at_and_may_be_late() -> None:
    text = placed("Pickup lat,Pickup lon,Parking,Max late", "52.3,-1.3,4,15")
    assert [(each.setup_min, each.late_min) for each in day(text).customers] == [(4, 15)] * 2


@pytest.mark.parametrize(
    ("header", "row", "field", "value"),
    [
        ("Max driving hours", "9", "max_driving_min", 540),
        ("Driving limit", "4:30", "max_driving_min", 270),
        ("max_driving_min", "20", "max_driving_min", 20),
        ("Speed factor", "80%", "speed_factor", 0.8),
        ("Cost per hour", "0=24 | 8h=36", "cost_per_hour", ((0, 24), (480, 36))),
    ],
)
def test_a_vans_usual_headers(header: str, row: str, field: str, value: Any) -> None:
    assert getattr(van(header, row), field) == value


@pytest.mark.parametrize(
    ("header", "row", "paid"),
    [
        ("Overtime after (h),Overtime rate", "8,36", [48, 144, 264]),
        ("Regular hours,Overtime rate", "8,1.5x", [48, 144, 264]),
        ("Overtime after,OT rate", "8:00,1.5", [48, 144, 264]),
        ("Min hours", "4", [96, 144, 240]),
        ("Guaranteed hours,Overtime after,Overtime per hour", "4,8 h,150%", [96, 144, 264]),
        ("Guaranteed (h),overtime_after_min,overtime_per_hour", "8,480,36", [192, 192, 264]),
    ],
)
def test_what_days_of_two_six_and_ten_hours_are_paid(header: str, row: str, paid: Any) -> None:
    own = van(f"Fixed cost,Hourly rate,{header}", f"50,24,{row}")
    found = [own.fixed_cost - 50 + wages_for(own, 60 * hours) for hours in (2, 6, 10)]
    assert found == pytest.approx(paid, abs=1e-3)


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("Hourly rate,Overtime rate", "24,36", "needs both"),
        ("Hourly rate,Overtime rate,Regular hours", "24,12,8", "not above cost_per_hour"),
        ("Min hours", "4", "cost_per_hour is no single rate"),
    ],
)
def test_half_a_wage_rule_is_warned_of(header: str, row: str, words: str) -> None:
    own, (doubt,) = warned(van, header, row)
    assert (words in doubt, own.cost_per_hour in (0, 24), own.fixed_cost) == (True, True, 0)


@pytest.mark.parametrize(
    ("header", "row", "after"),
    [
        ("Break", "30 min after 6 h", (180, 360)),
        ("Break", "30 min within 4.5 hours of work", (135, 270)),
        ("Break", "after 4-6 h for 30 min", (240, 360)),
        ("Break", "30 min after 90 min to 6h", (90, 360)),
        ("Break (min),Break after (h)", "30,6", (180, 360)),
        ("Break (min),Break after", "30,0-6 h", (0, 360)),
    ],
)
def test_breaks_by_hours_worked(header: str, row: str, after: Any) -> None:
    assert van(header, row).breaks == (ev.Break(duration_min=30, after_min=after),)


def test_such_a_break_is_neither_repeated_nor_moved_with_the_days() -> None:
    row = "Mon-Tue 7:00-16:00,30 min after 6 h | 10:00-10:15"
    sites = placed("kW,Plugged in", "11,overnight", prefix="S")
    own = van("Shift,Break", row, sites=sites)
    assert [rest.after_min or rest.window for rest in own.breaks] == [
        (180, 360),
        (1440 + 600,) * 2,
        (2880 + 600,) * 2,
    ]


def test_a_fleet_file_has_them_for_a_type_or_for_all(tmp_path: Path) -> None:
    terms = {"cost_per_hour": 24, "overtime_after_min": "8 h", "overtime_per_hour": "1.5x"}
    terms |= {"guaranteed_min": 240, "max_driving_min": "9 h", "breaks": "30 min after 6 h"}
    terms |= {"max_stops": 20, "max_km": "100 mi", "speed_factor": "80%"}
    expected = ev.VehicleType(
        **VAN,
        fixed_cost=96,
        cost_per_hour=((0, 0), (240, 24), (480, 36)),
        max_driving_min=540,
        breaks=(ev.Break(duration_min=30, after_min=(180, 360)),),
        max_stops=20,
        max_km=160.9344,
        speed_factor=0.8,
    )
    assert typed(tmp_path, **terms) == typed(tmp_path, terms) == expected
    assert typed(tmp_path, terms, max_stops=5).max_stops == 5
    listed = van("Driver", "Jo", fleet={"travel": FLEET["travel"], "defaults": terms})
    assert replace(listed, **VAN, count=None, extra={}) == expected


def test_a_cell_beats_its_type_and_that_beats_the_files_default() -> None:
    types = [VAN, VAN | {"id": "bike", "max_km": 40}]
    fleet = FLEET | {"vehicle_types": types, "defaults": {"max_km": 200}}
    found = vans("Type,Max km", "van,", "bike,", "bike,60", fleet=fleet)
    assert [each.max_km for each in found] == [200, 40, 60]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"guaranteed_min": [4]}, "guaranteed_min: must be a number"),
        ({"guaranteed_min": -60, "cost_per_hour": 9}, "guaranteed_min: must not be negative"),
        ({"cost_per_hour": "0=24 | 8=36"}, "8 may be hours or minutes"),
        ({"speed_factor": "0%"}, "speed_factor: must be a speed above 0"),
        ({"breaks": "30 min after a while"}, "breaks"),
        ({"defaults": {"depot": "hub"}}, "defaults: depot: is for a table of vehicles"),
    ],
)
def test_bad_terms_are_refused(fields: Any, words: str, tmp_path: Path) -> None:
    with pytest.raises(ev.InputError, match=words):
        typed(tmp_path, **fields)


def test_a_written_table_reads_back(tmp_path: Path) -> None:
    rules = {"late_cost_per_min": 0.25, "late_min": 0, "setup_min": 3, "priority": 2}
    first, second = DAY.customers
    kind = ev.VehicleType(
        **VAN,
        cost_per_hour=[(0, 0), (20, 24)],
        max_driving_min=20,
        speed_factor=1.25,
        breaks=[ev.Break(duration_min=5, after_min=(10, 20))],
    )
    customers = [
        replace(first, **rules, extra={"Priority": "high", "Parking": "7"}),
        replace(second, late_min=float("inf"), priority=1),
    ]
    (instance := replace(DAY, customers=customers, vehicle_types=[kind])).write(tmp_path / "a.json")
    done = run(f"convert {tmp_path.as_posix()}/a.json --out {tmp_path.as_posix()}/a.csv")
    assert "read back" not in done.stderr
    assert ev.read(tmp_path / "a.csv", fleet=tmp_path / "a.fleet.json") == instance
    write_tomorrow(instance, ev.Plan([]), tmp_path / "vans.csv", None)
    (again,) = day(vans=(tmp_path / "vans.csv").read_text("utf-8-sig")).vehicle_types
    assert replace(again, initial_kwh=None) == instance.vehicle_types[0]
