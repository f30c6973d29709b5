"""What the page and the notebook cell say."""

import math

import pytest

import evrp_heri as ev
from tests.support.days import fleet, odd_days, queue, searched, words_of


@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        ({"lower_bound": 186}, "248.00 lower bound 186.00, gap 25.00 %"),
        ({"lower_bound": 248, "condition": "short routes"}, "%; holds only for short routes"),
        ({"lower_bound": math.inf}, "no plan serves every required customer"),
    ],
)
def test_a_bound_is_shown_with_its_condition(bound: dict, expected: str) -> None:
    result = searched(queue(), bound=ev.Bound(**bound, is_final=True, seconds=1))
    assert expected in words_of(result)


def test_a_saved_plan_says_how_to_get_the_convergence() -> None:
    assert "evrp-heri solve --report" in words_of(queue())
    assert "20 iterations in 1.00 s" in words_of(searched(queue()))


def test_violations_come_before_the_figures_and_count_vehicles_from_1() -> None:
    top = words_of(queue(52)).partition("Customers served")[0]
    assert 'Vehicle 2, stop 1, "P": the station is 1 over its capacity' in top


def test_a_stop_list_has_times_tasks_and_extras() -> None:
    verdict = queue(1500, B={"extra": {"name": "Müller & Söhne"}})
    assert "2 B Deliver 4 01:14 next day 01:24 next day 60 % 0 Müller & Söhne" in words_of(verdict)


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
def test_odd_days_are_explained(name: str, expected: str) -> None:
    assert expected in words_of(odd_days()[name])


def test_a_large_plan_keeps_a_notebook_small() -> None:
    cell = fleet(20, 100)._repr_html_()
    assert "of 2,000" in cell
    assert "write_report" in cell
    assert len(cell) < 5000
