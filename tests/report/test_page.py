"""What the page and the notebook cell say."""

import html
import math
import re
from pathlib import Path

import pytest

import evrp_heri as ev
from tests.support.days import fleet, odd_days, queue, searched


def words(checked: ev.Result | ev.Verdict, folder: Path) -> str:
    checked.write_report(folder / "report.html")
    page = (folder / "report.html").read_text("utf-8")
    text = re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(text).split())


@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        ({"lower_bound": 186}, "248.00 lower bound 186.00, gap 25.00 %"),
        ({"lower_bound": 248, "condition": "short routes"}, "%; holds only for short routes"),
        ({"lower_bound": math.inf}, "no plan serves every required customer"),
    ],
)
def test_a_bound_is_shown_with_its_condition(bound: dict, expected: str, tmp_path: Path) -> None:
    result = searched(queue(), bound=ev.Bound(**bound, is_final=True, seconds=1))
    assert expected in words(result, tmp_path)


def test_a_saved_plan_says_how_to_get_the_convergence(tmp_path: Path) -> None:
    assert "evrp-heri solve --report" in words(queue(), tmp_path)
    assert "20 iterations in 1.00 s" in words(searched(queue()), tmp_path)


def test_violations_come_before_the_figures_and_count_vehicles_from_1(tmp_path: Path) -> None:
    top = words(queue(52), tmp_path).partition("Customers served")[0]
    assert 'Vehicle 2, stop 1, "P": the station is 1 over its capacity' in top


def test_a_stop_list_has_times_tasks_and_extras(tmp_path: Path) -> None:
    verdict = queue(1500, B={"extra": {"name": "Müller & Söhne"}})
    assert "2 B name: Müller & Söhne Deliver 4 01:14 +1d 01:24 +1d 60 % 0" in words(
        verdict, tmp_path
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("only a depot", "There are no stations."),
        ("no routes", "A (required): the plan gives no reason B (optional, penalty 5)"),
        ("no battery", "unlimited bays"),
        ("no coordinates", "laid out from the road distances"),
        ("nonsense", "This plan is not legal"),
    ],
)
def test_odd_days_are_explained(name: str, expected: str, tmp_path: Path) -> None:
    assert expected in words(odd_days()[name], tmp_path)


def test_a_large_plan_keeps_a_notebook_small() -> None:
    cell = fleet(20, 100)._repr_html_()
    assert "of 2,000" in cell
    assert "write_report" in cell
    assert len(cell) < 5000
