"""Clock times given to `replan` mean the day of the deliveries."""

import datetime as dt
import math
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.commands import run
from tests.support.line import line

NOON = Path(__file__).parents[1] / "cases/replan/noon"
QUICK: dict[str, Any] = {"max_iterations": 20, "threads": 1}
YARD: dict[str, Any] = {"D": {"charger": "S"}, "S": {"window": ["18:00", "31:00"]}}
DAYS = {
    "plain": line({"A": 10}, {}, shift=["7:00", "17:00"]),
    "late": line({"A": 10}, {}, shift=["14:00", "23:30"]),
    "evening": line({"A": 10}, {"S": 0}, shift=["31:00", "41:00"], **YARD),
    "night": line({"A": 10}, {}, shift=["22:00", "30:00"]),
    "windows": line({"A": 10}, {}, A={"window": ["33:00", "34:00"]}),
    "long": line({"A": 800}, {}, shift=["8:00", "60:00"], battery_kwh=2000),
}


def replanned(day: str, at: Any, changes: Any = None) -> ev.Replanned:
    return ev.replan(DAYS[day], ev.solve(DAYS[day], **QUICK).plan, at, changes, **QUICK)


@pytest.mark.parametrize(
    ("day", "at", "hours"),
    [
        ("plain", "5:00", 5),
        ("plain", "23:00", 23),
        ("late", "0:30", 0.5),
        ("evening", "12:00", 36),
        ("evening", "2 pm", 38),
        ("evening", "3:00", 27),
        ("evening", "17:30", 41.5),
        ("evening", "22:00", 22),
        ("evening", "36:00", 36),
        ("evening", "12:00 +0d", 12),
        ("evening", "22:00\N{NO-BREAK SPACE}+1d", 46),
        ("evening", 720, 12),
        ("evening", "720", 12),
        ("night", "21:00", 21),
        ("night", "23:00", 23),
        ("night", "0:00", 24),
        ("night", "2:00", 26),
        ("night", "6:30", 30.5),
        ("windows", "9:00", 33),
        ("long", "7:00", 7),
        ("long", "12:00", 12),
    ],
)
def test_the_present_moment(day: str, at: Any, hours: float) -> None:
    assert replanned(day, at).instance.resumed.at_min == 60 * hours


@pytest.mark.parametrize(
    ("day", "given", "hours"),
    [
        ("plain", "13:00-16:00", (13, 16)),
        ("evening", "13:00-16:00", (37, 40)),
        ("evening", "1-4pm", (37, 40)),
        ("evening", ["13:00", "16:00"], (37, 40)),
        ("evening", [dt.time(13), dt.time(16)], (37, 40)),
        ("evening", "before 16:00", (0, 40)),
        ("evening", "after 13:00", (37, math.inf)),
        ("evening", "18:00-20:00", (42, 44)),
        ("evening", "23:00-25:00", (47, 49)),
        ("evening", "37:00-40:00", (37, 40)),
        ("evening", "0:00-40:00", (0, 40)),
        ("evening", [2220, 2400], (37, 40)),
        ("night", "0:00-3:00", (24, 27)),
        ("night", "before 3:00", (0, 27)),
        ("night", "20:00-23:00", (20, 23)),
        ("night", "23:00-25:00", (23, 25)),
    ],
)
def test_a_new_window(day: str, given: Any, hours: tuple[float, float]) -> None:
    changes = {"add": {"id": "N", "x": 5, "y": 0, "window": given}}
    assert replanned(day, 0, changes).instance.customers[-1].window == tuple(60 * h for h in hours)


def test_changed_windows_and_releases() -> None:
    change = {"id": "A", "windows": "8:00-9:00 | 14:00-15:00", "release_min": "7:30"}
    (customer,) = replanned("evening", "5:00", {"change": change}).instance.customers
    assert (customer.windows, customer.release_min) == (((1920, 1980), (2280, 2340)), 1890)


def test_a_bare_hour_gets_advice_that_works() -> None:
    with pytest.raises(ev.InputError, match='write "8:30" or "510 min"'):
        replanned("plain", "12")
    assert replanned("plain", "12 min").is_complete


def test_noon_twice_over_with_an_evening_charger(tmp_path: Path, monkeypatch: Any) -> None:
    monkeypatch.chdir(NOON)
    rest, later, quick = tmp_path / "rest.json", tmp_path / "later.json", "--max-iterations 20"
    done = run(
        f"replan day.csv plan.json --vehicles vans.csv --at 12:00 --changes news.toml {quick} "
        f"--threads 1 --instance-out {rest.as_posix()} --out {later.as_posix()}"
    )
    assert "minute 2160" in done.stderr
    windows = {customer.id: customer.window for customer in ev.read(rest).customers}
    assert windows["rush"] == (2220, 2400)
    assert "York" not in windows
    assert ev.check(rest, later).is_complete
    again = ev.replan(rest, later, "16:30", **QUICK)
    assert again.instance.customers == ()


def test_a_late_fault_of_an_added_customer_names_the_file(tmp_path: Path) -> None:
    (news := tmp_path / "news.toml").write_text('[[add]]\nid = "A"\nx = 1\ny = 0\n')
    with pytest.raises(ev.InputError, match=r'news\.toml: add\[0\] "A"') as caught:
        replanned("plain", "7:00", news)
    assert caught.value.codes == ("duplicate-id",)
