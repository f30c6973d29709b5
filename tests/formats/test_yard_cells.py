"""The fields of smart charging in sheets, and the usual yard in one cell."""

from typing import Any

import pytest

import evrp_heri as ev
from tests.support.sheets import chargers, day, placed, vans, warned

pytestmark = pytest.mark.filterwarnings("error")

VANS = "Reg,Battery,kWh/km,Shift\n"
MON_WED = placed("Date", "2027-01-04", "2027-01-06")


def yard(cell: str, *shifts: str, orders: str = "id,lat,lon\nA,52.1,-1\n") -> ev.Instance:
    rows = "".join(f"V{number},60,0.2,{shift}\n" for number, shift in enumerate(shifts))
    return day(orders, VANS + rows, depot={"lat": 52, "lon": -1, "kW": 11, "Plugged in": cell})


def in_hours(charger: Any) -> list[tuple[float, float]]:
    return [(start / 60, end / 60) for start, end in charger.windows or [charger.window]]


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("min_kw", "4.2", "min_kw", 4.2),
        ("Min power (W)", "1400", "min_kw", 1.4),
        ("Efficiency", "92%", "efficiency", 0.92),
        ("Efficiency (%)", "92", "efficiency", 0.92),
        ("efficiency", "0.925", "efficiency", 0.925),
        ("Current", "AC (3-phase)", "current", "ac"),
        ("AC/DC", "dc", "current", "dc"),
        ("Building load (kW)", "-12", "site_load_kw", -12),
        ("site_load_kw", "0=5 | 480=30", "site_load_kw", ((0, 5), (480, 30))),
        ("Demand charge (£/kW/month)", "9.5", "peak_cost_per_kw", 9.5),
        ("peak_cost_per_kw", "950p", "peak_cost_per_kw", 9.5),
        ("peak_paid_kw", "80", "peak_paid_kw", 80),
        ("windows", "6:00-9:00 | 15:00-17:00", "windows", ((360, 540), (900, 1020))),
    ],
)
def test_a_chargers_fields(header: str, cell: str, field: str, value: Any) -> None:
    assert getattr(chargers(f"kW,{header}", f"22,{cell}")[0], field) == value
    if field != "windows":
        depot = {"lat": 52, "lon": -1, "kW": 22, header: cell}
        assert getattr(day(depot=depot).stations[0], field) == value


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("max_ac_kw", "7.4", "max_ac_kw", 7.4),
        ("On-board charger", "11 kW", "max_ac_kw", 11),
        ("Max DC (kW)", "80", "max_charge_kw", 80),
        ("leave_kwh", "45", "leave_kwh", 45),
        ("Target SoC", "80%", "leave_kwh", 48),
    ],
)
def test_a_vans_fields(header: str, cell: str, field: str, value: float) -> None:
    assert getattr(vans(f"Battery,kWh/km,{header}", f"60,0.2,{cell}")[0], field) == value
    fleet = {"travel": {"speed_kmh": 40}, "vehicle_types": [{"id": "van", field: cell}]}
    assert getattr(day(fleet=fleet).vehicle_types[0], field) == value


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Site", ["Leeds", "Leeds"]),
        ("site", ["SA", "SB"]),
        ("Site", ["", "SA"]),
        ("Current", ["32 A", "AC"]),
        ("Efficiency", ["high", "low"]),
        ("Days", ["Mon-Fri", "Sat"]),
    ],
)
def test_cells_that_do_not_suit_are_carried_as_before(header: str, cells: list[str]) -> None:
    found, _ = warned(chargers, f"kW,{header}", *(f"22,{cell}" for cell in cells))
    assert [charger.extra.get(header, "") for charger in found] == cells
    assert {(c.site, c.current, c.efficiency) for c in found} == {(None, "dc", 1)}


def test_a_depots_chargers_share_a_site() -> None:
    sites = placed("kW,Site,Grid connection", "11,SA,60", "50,SA,60", "22,SA,", prefix="S")
    for named in ("SA, SB", ["SA", "SB"]):
        found = day(sites=sites, depot={"lat": 52, "lon": -1, "charger": named})
        assert found.depots[0].charger == ("SA", "SB")
    assert [(s.site, s.site_kw > 60) for s in found.stations] == [
        (None, False),
        *[("SA", True)] * 2,
    ]


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("site", ["22,", "22,SA", "22,SX"], 'row 4, column E "site": site "SX" is not one of'),
        ("site", ["22,", "22,SA", "22,SB"], 'row 4, column E "site": site "SB" has a site itself'),
        ("Min kW", ["22,30"], 'row 2, column E "Min kW": min_kw must be at most power_kw'),
    ],
)
def test_a_fault_is_named_by_its_cell(header: str, rows: list[str], words: str) -> None:
    with pytest.raises(ev.InputError, match=words):
        chargers(f"kW,{header}", *rows)


@pytest.mark.parametrize(
    "cell",
    ["overnight", "On return", "end of shift", "plugged in at the end of the day, and left there"],
)
def test_the_usual_yard_is_plugged_in_once_all_are_home(cell: str) -> None:
    found = yard(cell, "7:00-16:00", "8:00-17:30")
    assert (in_hours(found.stations[0]), found.vehicle_types[0].shift) == (
        [(17.5, 17.5)],
        (1860, 2400),
    )


@pytest.mark.parametrize(
    ("cell", "shifts", "windows", "begins"),
    [
        ("overnight", [""], [(18, 18)], 24),
        ("at 19:00", ["7:00-16:00"], [(19, 19)], 31),
        ("overnight", ["22:00-30:00"], [(6, 6)], 22),
        ("overnight", ["7:00-16:00", "22:00-30:00"], [(16, 16), (30, 30)], 31),
        ("overnight", ["6:00-12:00 | 13:00-21:00"], [(21, 21), (30, 37)], 30),
        ("12:00-13:00 | 18:00-20:00", ["7:00-16:00"], [(18, 20), (36, 37)], 31),
    ],
)
def test_when_vans_are_plugged_in(cell: str, shifts: list[str], windows: Any, begins: int) -> None:
    found = yard(cell, *shifts)
    van = found.vehicle_types[0]
    assert (in_hours(found.stations[0]), (van.shifts or [van.shift])[0][0]) == (
        windows,
        60 * begins,
    )


@pytest.mark.parametrize(
    ("cell", "windows"),
    [
        ("overnight", [(16, 16), (40, 40), (64, 64)]),
        ("16:00-19:00", [(16, 19), (40, 43), (64, 67), (88, 91)]),
        ("Mon-Tue 16:00-19:00", [(40, 43), (64, 67)]),
    ],
)
def test_and_on_each_of_several_days(cell: str, windows: Any) -> None:
    found = yard(cell, "7:00-16:00", orders=MON_WED)
    sunday = 24 * (4 - found.date.day) - 24
    assert [(a - sunday, b - sunday) for a, b in in_hours(found.stations[0])] == windows
    assert found.vehicle_types[0].shifts[0][0] / 60 - sunday == 31


@pytest.mark.parametrize("header", ["window", "Charging hours"])
def test_the_one_cell_ties_a_charger_to_the_only_depot(header: str) -> None:
    sites = placed(f"kW,{header}", "11,overnight", "50,", "22,overnight", prefix="S")
    assert day(sites=sites).depots[0].charger == ("SA", "SC")
    with pytest.raises(ev.InputError, match=r"row 2, column E .*one of the depots must name it"):
        day(placed("type", "depot", "depot", "customer"), sites=sites, depot=None)
