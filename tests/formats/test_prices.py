"""Prices and a site's load from files. The expected figures are worked out from the rows."""

import csv
import datetime as dt
import io
import re
import shlex
import zoneinfo
from itertools import pairwise
from pathlib import Path
from typing import Any

import openpyxl
import pytest

import evrp_heri as ev
from tests.support.commands import run
from tests.support.sheets import day, placed

pytestmark = pytest.mark.filterwarnings("error")

CASES = Path(__file__).parents[1] / "cases" / "prices"
AGILE, ENTSOE = CASES / "agile-newest-first.csv", CASES / "entsoe-de-clock-change.csv"
LONDON: dict[str, Any] = {"timezone": "Europe/London"}


def yard(hours: str = "0:00-3:00", days: Any = "2027-01-05", **options: Any) -> Any:
    """A depot's charger that can be used in those hours."""
    depot = {"lat": 52, "lon": -1, "power_kw": 11, "charge_window": hours}
    vans = f"Reg,Battery,kWh/km,Shift\nV,60,0.2,{hours}\n"
    return day(vans=vans, depot=depot, days=days, **options).stations[0]


def prices(text: str, hours: str = "0:00-3:00", options: Any = None, **settings: Any) -> Any:
    given = {"file": io.StringIO(text), **settings}
    return yard(hours, prices=given, **(LONDON if options is None else options)).price_per_kwh


def at(steps: Any, minute: float) -> float:
    return [value for since, value in steps if since <= minute][-1]


def hourly(*values: Any, header: str = "Time,Price (p/kWh)", form: str = "2027-01-05 {}:00") -> str:
    rows = (f"{form.format(hour)},{value}\n" for hour, value in enumerate(values) if value != "x")
    return f"{header}\n{''.join(rows)}"


@pytest.mark.parametrize("column", ["value_exc_vat", "value_inc_vat"])
def test_a_suppliers_half_hours_in_utc_and_pence(column: str) -> None:
    given = {"file": AGILE, "column": column}
    steps = yard("17:00-23:00", "2027-06-07", prices=given, **LONDON).price_per_kwh
    rows = list(csv.DictReader(AGILE.read_text().splitlines()))
    assert len(steps) == len(rows)
    for row in rows:
        # British summer time is an hour ahead.
        minute = 60 * (int(row["valid_from"][11:13]) + 1) + int(row["valid_from"][14:16])
        assert (
            at(steps, minute) == at(steps, minute + 29) == pytest.approx(float(row[column]) / 100)
        )


@pytest.mark.parametrize("sequence", [1, 2])
def test_the_markets_quarters_on_the_night_that_has_an_hour_twice(sequence: int) -> None:
    given = {"file": ENTSOE, "rows": f"Sequence {sequence}", "surcharge": 0.1, "vat": "19%"}
    steps = yard("0:00-7:00", "2026-10-25", prices=given, timezone="Europe/Berlin").price_per_kwh
    quarters = list(csv.reader(ENTSOE.read_text().splitlines()))[sequence::2]
    assert len(quarters) == 32
    for index, row in enumerate(quarters):
        assert at(steps, 15 * index) == pytest.approx((float(row[3]) / 1000 + 0.1) * 1.19)


def test_a_market_in_another_zone_than_the_places() -> None:
    given = {"file": ENTSOE, "rows": "Sequence: Sequence 1"}
    steps = yard("0:00-6:00", "2026-10-25", prices=given, **LONDON).price_per_kwh
    assert steps[:2] == ((0, 0.055), (15, 0.049))


@pytest.mark.parametrize(
    ("file", "hours", "date", "zone"),
    [
        (AGILE, "17:00-23:00", "2027-06-07", "Europe/London"),
        (ENTSOE, "0:00-7:00", "2026-10-25", "CET"),
    ],
)
def test_of_two_prices_the_user_chooses_by_the_advice(
    file: Path, hours: str, date: str, zone: str
) -> None:
    with pytest.raises(ev.InputError, match=f"^{re.escape(str(file))}: .*choose") as caught:
        yard(hours, date, prices=file, timezone=zone)
    name, value = shlex.split(str(caught.value).rpartition("--prices ")[2])[0].split("=")
    assert caught.value.code == "ambiguous"
    assert (
        len(yard(hours, date, prices={"file": file, name: value}, timezone=zone).price_per_kwh) > 9
    )


@pytest.mark.parametrize(
    "text",
    [
        hourly(10, -2.5, 30),
        hourly(0.1, -0.025, 0.3, header="time,price"),
        hourly("10p", "-2.5p", "30p", header="Start,Rate", form="5 Jan 2027 {}:00"),
        hourly(100, -25, 300, header="Start,Price [EUR/MWh]", form="05/01/2027 0{}:00:00"),
        hourly(100, -25, 300, header="Start,Price [EUR/MWh]", form="01/05/2027 0{}:00:00"),
        hourly(10, -2.5, 30, header="Date,Time,p/kWh", form="2027-01-05,{}:00"),
        hourly(10, -2.5, 30, header="Date,Hour,p/kWh", form="2027-01-05,{}"),
        hourly("x", 10, -2.5, *[30] * 22, header="Date,Hour,p/kWh", form="2027-01-05,{}"),
        hourly(10, -2.5, 30, header="Hour,p/kWh", form="{}"),
        hourly("x", 10, -2.5, 30, header="Time (UTC+1),p/kWh"),
        hourly("x", 10, -2.5, 30, header="Period ending,p/kWh"),
        hourly("x", 10, -2.5, 30, form="2027-01-05T0{}:00:00+01:00"),
        hourly(10, -2.5, 30, header="Prices of 2027-01-05\n\nTime,Price\n,p/kWh") + "Total,37.5\n",
        hourly(
            100, -25, 300, header="At,Currency,Price [Currency/MWh]", form="2027-01-05 {}:00,EUR"
        ),
        hourly(10, -2.5, 30, header="At,kWh,Price (ct/kWh)", form="2027-01-05 {}:00,7"),
        "Datum;von;bis;Preis (ct/kWh)\n05.01.2027;00:00;00:59;10,00\n05.01.2027;01:00;01:59;-2,50\n"
        "05.01.2027;02:00;02:59;30,00\n",
        "Start date;End date;DE [€/MWh]\nJan 5, 2027 12:00 AM;Jan 5, 2027 1:00 AM;100\n"
        "Jan 5, 2027 1:00 AM;Jan 5, 2027 2:00 AM;-25\n"
        "Jan 5, 2027 2:00 AM;Jan 6, 2027 12:00 AM;300\n",
        "Period,p/kWh\n0:00-1:00,10\n1:00-2:00,-2.5\n2:00-0:00,30\n",
        "2027-01-05 0:00,0.1\n2027-01-05 1:00,-0.025\n2027-01-05 2:00,0.3\n2027-01-05 2:00,0.3\n",
    ],
)
def test_layouts(text: str) -> None:
    assert prices(text) == ((0, 0.1), (60, -0.025), (120, 0.3))


def test_a_workbook_a_series_and_records(tmp_path: Path) -> None:
    pandas = pytest.importorskip("pandas")
    times, values = [dt.datetime(2027, 1, 5, hour) for hour in range(3)], [0.1, 0.2, 0.3]
    book = openpyxl.Workbook()
    for row in [("Time", "Price"), *zip(times, values, strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "prices.xlsx")
    series = pandas.Series(values, pandas.DatetimeIndex(times, tz="UTC").tz_convert("Asia/Tokyo"))
    records = [{"at": time, "price": value} for time, value in zip(times, values, strict=True)]
    for source in (tmp_path / "prices.xlsx", series, records):
        assert yard(prices=source, **LONDON).price_per_kwh == ((0, 0.1), (60, 0.2), (120, 0.3))


@pytest.mark.parametrize("date", ["2026-03-29", "2026-10-25"])
@pytest.mark.parametrize("step", [15, 30, 60])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("has_ends", [False, True])
def test_times_by_the_clock_across_a_change(
    date: str, step: int, order: int, has_ends: bool
) -> None:
    zone = zoneinfo.ZoneInfo("Europe/Berlin")
    first = dt.datetime.fromisoformat(date).replace(tzinfo=zone).timestamp()
    times = [
        f"{dt.datetime.fromtimestamp(first + 60 * m, zone):%d.%m.%Y %H:%M}"
        for m in range(0, 600, step)
    ]
    rows = [f"{a}{f' - {b}' * has_ends},{n}\n" for n, (a, b) in enumerate(pairwise(times))]
    text = f"MTU,EUR/MWh\n{''.join(rows[::order])}"
    steps = prices(text, "0:00-6:00", {"days": date, "timezone": "Europe/Berlin"})
    minutes = 300 if "-03-" in date else 420
    assert steps == tuple((m, m // step / 1000) for m in range(0, minutes, step))


def test_the_evening_before_has_its_own_days_prices() -> None:
    rows = (f"2027-01-{4 + h // 24:02} {h % 24}:00,{h}\n" for h in range(17, 41))
    depot = {"lat": 52, "lon": -1, "power_kw": 11, "charge_window": "overnight"}
    vans = "Reg,Battery,SoC,kWh/km,Shift\nV,60,0%,0.2,7:00-17:00\n"
    text = io.StringIO(f"Time,p/kWh\n{''.join(rows)}")
    found = day(vans=vans, depot=depot, days="2027-01-05", prices=text)
    assert (found.date, found.stations[0].price_per_kwh[1]) == (dt.date(2027, 1, 4), (1080, 0.18))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ((10, 20), "no price from 2027-01-05 2:00 to 2027-01-05 3:00"),
        (("x", 20, 30), "no price from 2027-01-05 0:00 to 2027-01-05 1:00"),
        ((10, "x", 30, 40), "no price from 2027-01-05 1:00 to 2027-01-05 2:00"),
        (("", 20, 30), "no price from 2027-01-05 0:00 to 2027-01-05 1:00"),
        ((10, "N/A", 30), "no price from 2027-01-05 1:00 to 2027-01-05 2:00"),
    ],
)
def test_a_gap_is_an_error_unless_it_is_filled(values: Any, words: str) -> None:
    with pytest.raises(ev.InputError, match=f"^prices: has {words}.*fill=last"):
        prices(hourly(*values))
    hour = int(words.split()[4][0])
    assert at(prices(hourly(*values), fill="45p"), 60 * hour) == 0.45
    assert (
        at(prices(hourly(*values), fill="last"), 60 * hour) == values[hour - 1 if hour else 1] / 100
    )


@pytest.mark.parametrize(("fill", "source"), [("day", 22), ("week", 20)])
def test_a_gap_is_filled_from_the_same_time_on_the_clocks(fill: str, source: int) -> None:
    rows = (f"2026-10-{d} {h}:00,{d}.{h:02}\n" for d in range(14, 23) for h in range(24))
    options = {"days": "2026-10-27", **LONDON}
    steps = prices(f"Time,p/kWh\n{''.join(rows)}", "8:00-10:00", options, fill=fill)
    assert [at(steps, 480), at(steps, 599)] == pytest.approx(
        [source / 100 + h / 1e4 for h in (8, 9)]
    )


def test_a_surcharge_may_step_by_the_time_of_day() -> None:
    steps = prices(hourly(10, 10, 10), surcharge="1:30=5p | 23:00=1p")
    assert steps == ((0, 0.11), (90, 0.15))


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        (hourly(79, 80, 81, header="Time,Price (EUR)"), {}, "has no whole unit.*unit=p/kWh"),
        (hourly(10, "ten", 30), {}, 'row 3, column B "Price .p/kWh.": must be a number'),
        (hourly(10, 20, 30) + "soon,5\n", {}, 'row 5, column A "Time": must be'),
        (hourly(10, 20, 30) + "2027-02-30 1:00,5\n", {}, "row 5, .*2027-02-30 is no date"),
        (hourly(10, 20, 30) + "2027-01-05 1:00,5\n", {}, "rows 3 and 5 give two prices"),
        (hourly(10, "20,5", 30), {}, "row 3: has more cells than the header"),
        ("Hour,p/kWh\n1,5\n2,6\n3,7\n", {}, "may count from 0 or from 1"),
        ("a,b\n1,2\n", {}, "no row has a time"),
        (hourly(10, 20, 30), {"surcharge": 5}, "surcharge: 5 needs its unit"),
        (hourly(10, 20, 30), {"fill": "lsat"}, "fill must be last, day, week or a figure"),
        (hourly(10, 20, 30), {"colum": "B"}, 'unknown setting "colum"; did you mean "column"'),
        (hourly(10, 20, 30), {"rows": "Sequence 3"}, "no row has the cell"),
        (hourly(10, 20, 30), {"unit": "EUR/km"}, "unit: unknown unit"),
        (hourly(10, 20, 30), {"at": "Nowhere"}, '"Nowhere" is no station'),
        (hourly(10, 20, 30), {"options": {"days": None}}, "the plan has none; add --days"),
        (hourly(10, form="2027-01-05T0{}:00Z"), {"options": {}}, "are in a zone; .*--timezone"),
    ],
)
def test_refusals(text: str, settings: Any, words: str) -> None:
    with pytest.raises(ev.InputError, match=words):
        prices(text, **settings)


@pytest.mark.parametrize(
    ("header", "scale"), [("Load (kW)", 1), ("Consumption (kWh)", 2), ("W", 1e-3)]
)
def test_a_meters_half_hours_become_the_sites_load(header: str, scale: float) -> None:
    text = f"MPAN,Start,{header}\n" + "".join(
        f"19,2027-01-05 0:{minute},{value}\n" for minute, value in (("00", 8), ("30", -4))
    )
    steps = yard("0:00-1:00", site_load=io.StringIO(text)).site_load_kw
    assert steps == ((0, 8 * scale), (30, -4 * scale))


def test_a_load_needs_its_unit_and_goes_to_the_charger_that_has_the_connection() -> None:
    sites = placed("kW,Site limit,Site", "11,50,", "50,,SA", prefix="S")
    options = {"sites": sites, "depot": {"lat": 52, "lon": -1, "charger": "SB"}}
    text = "Time,Load\n0:00,5\n8:00,20\n18:00,6\n"
    with pytest.raises(ev.InputError, match="--site-load unit=kWh"):
        day(site_load=io.StringIO(text), **options)
    found = day(site_load={"file": io.StringIO(text), "unit": "kW"}, **options)
    assert [s.site_load_kw for s in found.stations] == [((0, 5), (480, 20), (1080, 6)), 0]


def test_from_the_command_and_the_fleet_file(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    Path("yard").mkdir()
    files = {
        "o.csv": "id,lat,lon,Date\nA,52.1,-1,2027-01-05\n",
        "v.csv": "Reg,Battery,kWh/km,Shift\nV,60,0.2,0:00-3:00\n",
        "yard/old.csv": hourly(1, 2, 3),
        "new.csv": hourly(10, 20),
        "yard/f.toml": "depot = {lat = 52, lon = -1, kW = 11}\n"
        '[prices]\nfile = "old.csv"\nsurcharge = "5p"',
    }
    for name, text in files.items():
        Path(name).write_text(text)

    def converted(more: str) -> Any:
        done = run(f"convert {more} --out out.json")
        return ev.read("out.json").stations[0].price_per_kwh if not done.exit_code else done.stderr

    tables = "o.csv --vehicles v.csv --fleet yard/f.toml"
    assert converted(tables) == ((0, 0.06), (60, 0.07), (120, 0.08))
    Path("out.json").rename("day.json")
    assert "new.csv: has no price from 2027-01-05 2:00" in converted(f"{tables} --prices new.csv")
    assert converted(f"{tables} --prices new.csv --prices fill=last") == ((0, 0.15), (60, 0.25))
    assert converted("day.json --prices new.csv --prices fill=0") == ((0, 0.1), (60, 0.2), (120, 0))
    assert (
        "would overwrite"
        in run(f"convert {tables} --prices yard/old.csv --out yard/old.csv").stderr
    )
