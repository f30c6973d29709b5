"""Times, axes, the layout and the convergence curve."""

import math

import numpy as np
import pytest

import evrp_heri as ev
from evrp_heri._model import calendar
from evrp_heri._report.view import View, words
from evrp_heri._report.view.axis import number_axis, time_axis
from evrp_heri._report.view.embedding import embedded
from tests.support.days import on_the_globe, queue, searched


@pytest.mark.parametrize(
    ("minutes", "clock", "elapsed"),
    [
        (510.5, "08:31", "08:31"),
        (59.6, "01:00", "01:00"),
        (-1e-9, "00:00", "00:00"),
        (1439.9, "00:00\xa0+1d", "24:00"),
        (1530, "01:30\xa0+1d", "25:30"),
        (-10, "23:50\xa0-1d", "-00:10"),
    ],
)
def test_minutes_become_clock_times(minutes: float, clock: str, elapsed: str) -> None:
    assert (words.clock(minutes), calendar.elapsed(minutes)) == (clock, elapsed)


def test_an_axis_holds_its_values_with_a_few_distinct_ticks() -> None:
    dice = np.random.default_rng(0)
    for low, span in 10 ** dice.uniform(-6, 18, (300, 2)):
        for axis in (make([low, low + span]) for make in (time_axis, number_axis)):
            assert 0 <= axis.percent(low) <= axis.percent(low + span) <= 100
            assert 2 <= len(set(axis.ticks.values())) == len(axis.ticks) <= 11


@pytest.mark.parametrize("east", [-179.9, 180.1])
def test_the_date_line_is_no_seam(east: float) -> None:
    spots = {"D": (0, 179.9), "P": (0, east), "S": (0.2, 179.9), "A": (0, 180), "B": (0, -180)}
    layout = View(on_the_globe(**spots)).layout
    moves = {name: np.subtract(layout.points[name], layout.points["D"]) for name in "PS"}
    assert moves["P"] == pytest.approx([22.24, 0], abs=0.01)
    assert moves["S"] == pytest.approx([0, 22.24], abs=0.01)
    assert not layout.caveat


@pytest.mark.parametrize("spots", [{}, {"A": (50, 8)}])
def test_places_without_coordinates_are_laid_out_from_the_roads(spots: dict) -> None:
    layout = View(on_the_globe(**spots)).layout
    assert math.dist(layout.points["D"], layout.points["A"]) == pytest.approx(60)
    assert math.dist(layout.points["P"], layout.points["A"]) == pytest.approx(10)
    assert "from the road distances" in layout.caveat


def apart(points: np.ndarray) -> np.ndarray:
    return np.linalg.norm(points[:, None] - points, axis=2)


def test_the_layout_recovers_a_plane_also_from_short_roads_only() -> None:
    km = apart(np.random.default_rng(0).uniform(0, 100, (200, 2)))
    assert apart(embedded(km)) == pytest.approx(km, abs=1e-6)
    assert np.abs(apart(embedded(np.where(km < 30, km, np.inf))) - km).mean() < 3


@pytest.mark.parametrize("km", [[[0]], [[0, 0], [0, 0]], [[0, np.inf], [np.inf, 0]]])
def test_places_are_apart_only_if_no_road_joins_them(km: list[list[float]]) -> None:
    table = np.array(km, dtype=float)
    assert ((apart(embedded(table)) > 0) == np.isinf(table)).all()


def test_the_battery_is_level_while_the_vehicle_waits() -> None:
    bends = [(0, 100), (50, 50), (54, 50), (58, 70), (68, 60), (78, 60), (138, 0)]
    assert np.array(View(queue()).duties[1].battery) == pytest.approx(np.array(bends))


def test_convergence_leaves_out_plans_that_served_fewer() -> None:
    bound = ev.Bound(lower_bound=100, is_final=True, seconds=1)
    search = View(searched(queue(), bound=bound)).convergence
    assert search.steps == [(0.2, 400), (0.5, 248), (1.0, 248)]
    assert search.costs.low <= search.bound == 100
