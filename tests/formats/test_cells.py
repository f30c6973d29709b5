"""Numbers, times and steps in a cell: the right value or a refusal, never a guess."""

import math
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.tables import one_place

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("delimiter", "demand", "other", "value"),
    [
        (",", "1.234", "1", 1.234),
        (",", "1,234", "0.5", 1234),
        (",", "1,234", "0,5", 1.234),
        (";", "1,234", "0,5", 1.234),
        (";", "1.234", "0,5", 1234),
        (";", "1.234", "0.5", 1.234),
        (";", "0.234", "1", 0.234),
        (";", "1.234,5", "1", 1234.5),
        (",", "1,234,567", "1", 1234567),
        (";", "1'234.5", "1", 1234.5),
        (";", "1,5E+3", "1", 1500),
        (",", "1,234", "1", None),
        (";", "1,234", "1", None),
        (";", "1.234", "1", None),
        (",", "1,23,4", "1", None),
        (",", "1_000", "1", None),
        (",", "1 2", "1", None),
        (",", "2 t", "1", None),
        (",", "1e999", "1", None),
    ],
)
def test_numbers(tmp_path: Path, delimiter: str, demand: str, other: str, value: Any) -> None:
    cells = {"demand": demand, "service_min": other}
    if value is None:
        with pytest.raises(ev.InputError, match='row 3, column E "demand"'):
            one_place(tmp_path, "customer", cells, delimiter)
    else:
        assert one_place(tmp_path, "customer", cells, delimiter).demand == value


@pytest.mark.parametrize(
    ("start", "end", "window"),
    [
        ("12 AM", "12 PM", (0, 720)),
        ("12:30 am", "12:30pm", (30, 750)),
        ("8:30\u202fPM", "24:00", (1230, 1440)),
        ("20:00", "12:00 AM", (1200, 1440)),
        ("22:00", "26:00", (1320, 1560)),
        ("8h30", "9.15 Uhr", (510, 555)),
        ("08:30:30", "", (510.5, math.inf)),
        ("", "noon", (0, 720)),
        ("0", "9:00", (0, 540)),
        ("2026-03-02 22:00", "2026-03-03 02:00", (1320, 1560)),
        ("02/03/2026 22:00", "03/03/2026 02:00", (1320, 1560)),
        ("3/2/26 10:00 PM", "3/3/26 2:00 AM", (1320, 1560)),
        ("31.12.2026 22:00", "1.1.2027 02:00", (1320, 1560)),
        ("after 9am", "no later than 12:00", (540, 720)),
        ("any time", "by noon", (0, 720)),
    ],
)
def test_windows(tmp_path: Path, start: str, end: str, window: Any) -> None:
    cells = {"window_start": start, "window_end": end}
    assert one_place(tmp_path, "customer", cells).window == window


@pytest.mark.parametrize("cell", ["8:00-12:00", "8 am to 12 pm", "8:00 \u2013 12:00", "[480, 720]"])
def test_a_window_in_one_cell(tmp_path: Path, cell: str) -> None:
    assert one_place(tmp_path, "customer", {"Time window": cell}).window == (480, 720)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("1-3pm", (13, 15)),
        ("1:30 - 3 P.M.", (13.5, 15)),
        ("11-1pm", (11, 13)),
        ("12-2pm", (12, 14)),
        ("10-12pm", (10, 12)),
        ("8-5pm", (8, 17)),
        ("7-7pm", (7, 19)),
        ("08:00-9pm", (8, 21)),
        ("13-3pm", (13, 15)),
        ("9.30-11am", (9.5, 11)),
        ("9.30am-noon", (9.5, 12)),
        ("9-12 noon", (9, 12)),
        ("9am-5", (9, 17)),
        ("9am-11:30", (9, 11.5)),
        ("1pm-3:30", (13, 15.5)),
        ("noon-2", (12, 14)),
        ("6pm-12", (18, 24)),
        ("Between 1 and 3pm", (13, 15)),
        ("8-12h", (8, 12)),
        ("before 12:00", (0, 12)),
        ("Pre-10:30", (0, 10.5)),
        ("21/12/2026 08:00-10:00", (8, 10)),
        ("2026-12-21 22:00 - 2026-12-22 02:00", (22, 26)),
        ("2026-12-21T08:00+01:00/2026-12-21T10:00+01:00", (8, 10)),
        ("8.30 bis 12 Uhr", (8.5, 12)),
        ("8.30-12.00h", (8.5, 12)),
        ("0800-1200 hrs", (8, 12)),
        ("8h30 à 12h", (8.5, 12)),
        ("9:00\uff5e12:00", (9, 12)),
    ],
)
def test_a_range_as_people_write_it(tmp_path: Path, cell: str, hours: Any) -> None:
    window = one_place(tmp_path, "customer", {"Time window": cell}).window
    assert window == (60 * hours[0], 60 * hours[1])


@pytest.mark.parametrize(
    "cell",
    ["10-12am", "8-midnight", "8-12:00", "9:00-5:00", "10pm-2", "8-12, 14:00-18:00", "8h-12"],
)
def test_a_doubtful_range_is_refused(tmp_path: Path, cell: str) -> None:
    with pytest.raises(ev.InputError, match='row 3, column E "Time window"'):
        one_place(tmp_path, "customer", {"Time window": cell})


@pytest.mark.parametrize(
    ("start", "end", "message"),
    [
        ("22:00", "2:00", "before it starts at 22:00; for the next day, write 26:00"),
        ("0.354166667", "0.5", "fraction of a day"),
        ("8.30", "12:00", "may be minutes or a time of day"),
        ("1", "3pm", "may be minutes or a time of day"),
        ("1:00", "3:00 PM", "may be morning or afternoon"),
        ("0830", "1200", "may be minutes or a time of day"),
        ("8:75", "", "no time of day"),
        ("13:00 PM", "", "no time of day"),
        ("morning", "", "must be a time such as 8:30"),
        ("2026-03-02 08:00", "2026-04-02 09:00", "the table's day is 2026-03-02"),
        ("before 12:00", "", "is no earliest time"),
        ("31/02/2026 08:00", "", "31/02/2026 is no date"),
        ("600", "500", "must not end before it starts"),
    ],
)
def test_a_doubtful_window_is_refused(tmp_path: Path, start: str, end: str, message: str) -> None:
    with pytest.raises(ev.InputError, match=f'row 3, column . "window_.*{message}'):
        one_place(tmp_path, "customer", {"window_start": start, "window_end": end})


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("service", "0:15", "service_min", 15),
        ("service", "15 min", "service_min", 15),
        ("service", "1.5 h", "service_min", 90),
        ("Service [hours]", "0.25", "service_min", 15),
        ("serviceTimeSec", "90", "service_min", 1.5),
        ("Earliest (h)", "8.5", "window", (510, math.inf)),
        ("Demand (crates)", "3", "demand", 3),
        ("skip_penalty", "€ 20", "skip_penalty", 20),
    ],
)
def test_units(tmp_path: Path, header: str, cell: str, field: str, value: Any) -> None:
    assert getattr(one_place(tmp_path, "customer", {header: cell}), field) == value


@pytest.mark.parametrize(
    ("power", "price"),
    [
        ("0=50 | 0.8=20", "0=0.3 | 1020=0.45"),
        ("0% = 50 kW; 80% = 20 kW", "12 AM = 0,30\n5 PM = 0,45"),
        ("[[0,50],[0.8,20]]", "[('0:00', 0.3), ('17:00', 0.45)]"),
    ],
)
def test_steps(tmp_path: Path, power: str, price: str) -> None:
    charger = one_place(tmp_path, "charge", {"power_kw": power, "price_per_kwh": price})
    assert charger.power_kw == ((0, 50), (0.8, 20))
    assert charger.price_per_kwh == ((0, 0.3), (1020, 0.45))


def test_a_price_in_cents(tmp_path: Path) -> None:
    charger = one_place(tmp_path, "charge", {"Power (W)": "22000", "Tariff (ct/kWh)": "45"})
    assert (charger.power_kw, charger.price_per_kwh) == (22, 0.45)


@pytest.mark.parametrize("power", ["0=50 | 80=20", "0=50 | 20", "[[0,50]", "10%=50"])
def test_bad_steps_are_refused(tmp_path: Path, power: str) -> None:
    with pytest.raises(ev.InputError, match='row 3, column E "power_kw"'):
        one_place(tmp_path, "charge", {"power_kw": power})
