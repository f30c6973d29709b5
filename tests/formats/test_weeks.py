"""Sheets for several shifts and days."""

import datetime as dt
import math
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri.formats._tables.writer import fleet_path, write_table
from tests.support.sheets import day, placed, warned

pytestmark = pytest.mark.filterwarnings("error")

VAN = "Reg,Battery,kWh/km,"
DAYS = f"{VAN}Shift,Break\nV,60,0.2,7:00-16:00,30 min 11:00-13:00\n"
# A Monday, and the Wednesday after.
MON_WED = placed("Date", "2027-01-04", "2027-01-06")


def on(days: Any, start: float, end: float) -> tuple[tuple[float, float], ...]:
    return tuple((1440 * day + 60 * start, 1440 * day + 60 * end) for day in days)


def hours(item: Any) -> Any:
    name = "shift" if isinstance(item, ev.VehicleType) else "window"
    return getattr(item, f"{name}s") or (getattr(item, name),)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Date,window", ["2027-01-04,9:00-11:00", "2027-01-06,before 12:00"]),
        ("Delivery date,window", ["04/01/2027,9:00-11:00", "06/01/2027,AM"]),
        ("Delivery date,window", ["1/4/2027,9:00-11:00", "1/6/2027,AM"]),
        ("Day,window", ["Mon 4 Jan 2027,9-11am", "06-Jan-27,AM"]),
        ("Day,window", ["Monday,9:00-11:00", "wed,AM"]),
        ("window", ["Mon 9:00-11:00", "0:00-12:00 Wed"]),
        (
            "earliest,latest",
            ["2027-01-04 9:00,2027-01-04 11:00", "2027-01-06 0:00,2027-01-06 12:00"],
        ),
    ],
)
def test_orders_on_their_days_and_vans_on_each(header: str, rows: list[str]) -> None:
    found = day(placed(header, *rows), DAYS)
    (van,) = found.vehicle_types
    assert list(map(hours, found.customers)) == [on([0], 9, 11), on([2], 0, 12)]
    assert (van.shifts, tuple(b.window for b in van.breaks)) == (
        on(range(3), 7, 16),
        on(range(3), 11, 13),
    )
    assert found.date == (dt.date(2027, 1, 4) if "27" in rows[1] else None)


def test_an_order_may_have_any_day_or_some() -> None:
    rows = [
        "2027-01-04,",
        "2027-01-08,",
        ",",
        "any,9:00-10:00",
        '"Tue, Thu",9:00-10:00',
        "Wed-Thu,",
    ]
    rows += [
        ",Mon-Tue 9:00-10:00; Fri 14:00-15:00; Sat closed",
        "2027-01-05 to 2027-01-06,after 14:00",
    ]
    found = day(placed("Day,window", *rows), DAYS)
    assert list(map(hours, found.customers[2:])) == [
        ((0, math.inf),),
        on(range(5), 9, 10),
        on([1, 3], 9, 10),
        on([2, 3], 0, 24),
        on([0, 1], 9, 10) + on([4], 14, 15),
        on([1, 2], 14, 24),
    ]


@pytest.mark.parametrize(
    "vans",
    [
        f"{VAN}Shift\nV,60,0.2,Mon-Tue 7:00-16:00; Wed 8:00-12:00\n",
        f"{VAN}Shifts\nV,60,0.2,Wed 8:00-12:00 | Mon and Tue 7am-4pm\n",
        f"{VAN}Days,Start,End\nV,60,0.2,Mo-Di,7:00,16:00\nV,,,Mi,8:00,12:00\n",
        f"{VAN}Date,Shift\nV,60,0.2,2027-01-04..2027-01-05,7:00-16:00\nV,60,0.2,2027-01-06,8:00-12:00\n",
        f"{VAN}Shift\n"
        + "".join(f"V,60,0.2,2027-01-0{d} 7:00-16:00\n" for d in (3, 4, 5, 7))
        + "V,60,0.2,2027-01-06 8:00-12:00\n",
    ],
)
def test_a_vans_shifts_in_a_cell_or_in_rows(vans: str) -> None:
    (van,) = day(MON_WED, vans).vehicle_types
    assert (van.count, van.shifts) == (1, on([0, 1], 7, 16) + on([2], 8, 12))


def test_the_vans_days_are_those_of_undated_orders() -> None:
    kind = {"id": "van", "battery_kwh": 60, "range_km": 200, "shifts": "6:00-12:00 | 13:00-21:00"}
    fleet = {"travel": {"speed_kmh": 40}, "vehicle_types": [kind | {"days": "weekdays"}]}
    found = day(placed("window", "9:00-10:00"), vehicles=None, fleet=fleet)
    assert found.vehicle_types[0].shifts == tuple(
        sorted(on(range(5), 6, 12) + on(range(5), 13, 21))
    )
    assert found.customers[0].windows == on(range(5), 9, 10)


def test_rows_of_one_van_keep_their_own_breaks_and_the_first_level() -> None:
    rows = [
        "V,60,0.2,Tue 10:00-18:00,14:00-14:30,90%,Jo",
        "V,60,0.2,Mon 6:00-15:00,10:00-10:30,20%,Sam",
    ]
    (van,) = day(vans="\n".join([f"{VAN}Shift,Break,SoC,Driver", *rows])).vehicle_types
    assert sorted(rest.window[0] for rest in van.breaks) == [600, 1440 + 840]
    assert (van.initial_kwh, van.extra) == (12, {"Driver": "Jo / Sam"})


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["V,60,0.2,6:00-14:00 | 13:00-21:00"], 'row 2, column D "Shift": .*must not overlap'),
        (["V,60,0.2,6:00-14:00", "V,60,0.2,13:00-21:00"], "row 3, .*row 2; .* do not overlap"),
        (["V,60,0.2,6:00-12:00", "V,50,0.2,13:00-21:00"], 'row 3, column B "Battery": .*row 2'),
        (["V,60,0.2,Sat 6:00-12:00"], "no vehicle has a shift on 2027-01-04 to 2027-01-06"),
        (["V,60,0.2,6:00-9:00 Mon 6:00-12:00"], "must give each time its days"),
    ],
)
def test_shifts_that_cannot_be(rows: list[str], words: str) -> None:
    with pytest.raises(ev.InputError, match=words) as caught:
        day(MON_WED, "\n".join([f"{VAN}Shift", *rows]))
    assert len(caught.value.problems) == 1


def test_hours_tariffs_and_loads_repeat_on_each_day() -> None:
    header = "kW,Opening hours,Tariff,Site load (kW),busy"
    rows = [
        "50,8:00-18:00,0:00=1 | 7:00=2,0:00=5 | 9:00=9,12:00-13:00",
        "50,Tue-Sun 9:00-12:00,,,",
        "50,Sat 9:00-12:00,,,",
    ]
    depot = {"lat": 52, "lon": -1, "window": "Mon, Wed 8:00-20:00"}
    found = day(MON_WED, DAYS, placed(header, *rows, prefix="S"), depot=depot)
    first, second, third = found.stations
    assert (first.windows, first.busy) == (on(range(3), 8, 18), on(range(3), 12, 13))
    assert [since for since, _ in first.price_per_kwh] == [t for s in on(range(3), 0, 7) for t in s]
    assert [kw for _, kw in first.site_load_kw] == [5, 9] * 3
    assert (second.windows, third.capacity) == (on([1, 2], 9, 12), 0)
    assert found.vehicle_types[0].shifts == on([0, 2], 8, 16)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Date,window", ["2027-01-04,1:00-3:00", "2027-01-05,23:00-24:00"]),
        ("window", ["2027-01-05 1:00-3:00", "2027-01-05 23:00-24:00"]),
    ],
)
def test_a_morning_belongs_to_the_night_shift_before_it(header: str, rows: list[str]) -> None:
    vans = f"{VAN}Shift,Break\nV,60,0.2,22:00-30:00,2:00-2:30\n"
    found, doubts = warned(day, placed(header, *rows), vans)
    assert ["the morning after" in doubt for doubt in doubts] == [True] * ("Date" in header)
    (van,) = found.vehicle_types
    assert list(map(hours, found.customers)) == [on([0], 25, 27), on([1], 23, 24)]
    assert (found.date, van.shifts) == (dt.date(2027, 1, 4), on([0, 1], 22, 30))
    assert tuple(rest.window for rest in van.breaks) == on([0, 1], 26, 26)


def test_shifts_keep_to_the_clocks_when_those_change(tmp_path: Path) -> None:
    table = placed("Date,window", "2026-03-28,9:00-10:00", ",2026-03-30 9:00-10:00")
    depot = {"lat": 52, "lon": -1, "kW": 11, "Plugged in": "overnight"}
    found = day(table, DAYS, depot=depot, timezone="Europe/London")
    assert found.vehicle_types[0].shifts == on([1], 7, 16) + on([2, 3], 6, 15)
    assert hours(found.stations[0]) == on([0, 1], 16, 16) + on([2], 15, 15)
    assert hours(found.customers[1]) == on([3], 8, 9)
    write_table(found, path := tmp_path / "week.csv")
    again = ev.read(path, fleet=fleet_path(path))
    assert (again, again.date, again.timezone) == (found, found.date, "Europe/London")


def test_the_user_may_choose_the_days() -> None:
    table = placed("Date,window", "2027-01-04,9:00-10:00", "2027-01-06,9:00-10:00", ",")
    vans = f"{VAN}Days,Shift\nV,60,0.2,Mon-Fri,7:00-16:00\nW,60,0.2,Mon,7:00-16:00\n"
    found, (doubt,) = warned(day, table, vans, days="2027-01-06")
    assert doubt == 'not for 2027-01-06, and so left out: "A"'
    assert [(c.id, c.window) for c in found.customers] == [("B", (540, 600)), ("C", (0, math.inf))]
    assert [(v.count, v.shifts) for v in found.vehicle_types] == [(1, None), (0, None)]
    assert day(table, vans, days="2027-01-04..2027-01-10").vehicle_types[0].shifts == on(
        range(5), 7, 16
    )
    for days, words in [
        ("2027-01-09", "no vehicle has a shift"),
        ("5/1/2027", "the year first"),
        ("soon", "days: must be"),
    ]:
        with pytest.raises(ev.InputError, match=words):
            warned(day, table, vans, days=days)


def test_a_date_whose_month_is_in_doubt_is_used_only_once_it_is_settled() -> None:
    table = placed("Date", "01/05/2027")
    assert day(table).date is None
    assert day(table, days="2027-01-05").date == dt.date(2027, 1, 5)
    assert day(table, timezone="Europe/Paris").date == dt.date(2027, 5, 1)


def test_days_that_cannot_be_read_are_not_passed_over() -> None:
    with pytest.raises(ev.InputError, match='row 4, column D "Date": must be days such as'):
        day(placed("Date", "2027-01-04", "2027-01-05", "2027-01-o6"))
    with pytest.warns(ev.InputWarning, match="cannot be read as day"):
        day(placed("Date", "46391", "46392"))


def test_what_only_sounds_like_days_makes_no_week() -> None:
    vans = f"{VAN}Date,Shift\nV,60,0.2,2026-12-30,7:00-16:00\nW,60,0.2,2026-12-31,7:00-16:00\n"
    found = day(placed("Date,Opening hours", "2027-01-04,Mon-Fri 9:00-17:00"), vans)
    assert (found.customers[0].window, found.vehicle_types[1].shift) == ((540, 1020), (420, 960))
    found, (doubt,) = warned(day, placed("Date", "2026-01-14", "2026-09-14"), DAYS)
    assert ("holds several dates" in doubt, found.vehicle_types[0].shifts) == (True, None)
    found, (doubt,) = warned(day, placed("window", "Mon-Fri 9:00-17:00; Sat 9:00-12:00"), DAYS)
    assert ("add --days" in doubt, found.customers[0].window) == (True, (540, 1020))
