"""Lateness, overtime, traffic and vehicles' own roads in the summary, the page and the exports."""

import io
import json
from dataclasses import replace
from typing import Any

import numpy as np
import openpyxl
import pytest

import evrp_heri as ev
from evrp_heri._model.queueing import queues
from tests.support.cases import line_instance, route
from tests.support.days import searched, words_of

HALF_SPEED = [ev.Period(from_min=0, speed_factor=0.5), ev.Period(from_min=60, speed_factor=1)]


def day() -> ev.Verdict:
    """At half speed until minute 60. A is reached at 90 and parked at; B is waited for."""
    soft = {"window": [0, 78], "late_cost_per_min": 0.5, "setup_min": 5}
    instance = line_instance(
        van={"battery_kwh": 99, "cost_per_hour": [[0, 60], [140, 120]]},
        A=soft | {"extra": {"Name": "Deli"}},
        B={"x": 30, "window": [150, 200]},
        top={"travel": ev.Euclidean(speed_kmh=60, traffic=HALF_SPEED)},
    )
    routes = [route(("D", 0), ("A", 90), ("D", 165)), route(("D", 100), ("B", 150), ("D", 190))]
    verdict = ev.check(instance, ev.Plan(routes))
    assert verdict.is_legal, verdict.summary()
    return verdict


def test_the_summary_says_who_is_late_and_who_works_longer() -> None:
    lines = [" ".join(line.split()) for line in day().summary().splitlines()]
    assert "lateness 6.00" in lines
    assert lines[-5:] == [
        "Hours shortest day 1 h 10 min, longest 2 h 45 min, without waiting",
        "Late 1 customer, 12 min in all",
        '"A", at 01:30: 12 min',
        "Overtime 1 route, 25 min in all",
        "vehicle 1 (van): 25 min",
    ]


def test_what_the_balance_cost_is_told_only_if_there_was_one() -> None:
    result = searched(day(), balance_cost=day().cost / 51)
    assert "(2.0 %) more than the cheapest" in result.summary()
    assert f"Cost of balance {result.balance_cost:.2f}" in words_of(result)
    assert "alance" not in searched(day()).summary() + words_of(searched(day()))


@pytest.mark.parametrize(
    "expected",
    [
        "1 customer served late A : Late by 12 min , at 01:30 (window by 01:18). Vehicle 1 Deli",
        "Longest day 2 h 45 min shortest 1 h 10 min",
        "Overtime 25 min on 1 route",
        "1 customer · 120 km · 1 late · overtime 25 min",
        "A Deliver 3 01:30 01:45 by 01:18 88 % 0 Late by 12 min Deli",
        "Lateness 6.00",
    ],
)
def test_the_page_tells(expected: str) -> None:
    assert expected in words_of(day())


def book_of(verdict: ev.Verdict) -> openpyxl.Workbook:
    verdict.write_stops(buffer := io.BytesIO(), format="xlsx")
    return openpyxl.load_workbook(buffer)


def test_the_exports_tell() -> None:
    sums = (
        day().to_dataframe().groupby("vehicle")[["late_min", "driving_min", "overtime_min"]].sum()
    )
    assert sums.to_numpy().tolist() == [[12, 150, 25], [0, 60, 0]]
    book = book_of(day())
    assert book["1 van"]["A2"].value.count("overtime 25 min") == 1
    assert book["1 van"]["B7"].value == "Late by 12 min · Deli"
    rows = list(book["Summary"].values)
    assert [row[-2:] for row in rows if str(row[0]).startswith("Vehicle ")] == [(12, 25), (0, 0)]
    assert rows[-1][:2] == ("A", "Late by 12 min. Vehicle 1")


def on_roads(**roads: Any) -> ev.Instance:
    far = 50 * (1 - np.eye(5))
    travel = ev.Matrix(ids=list("DPSAB"), distance_km=far, duration_min=far, **roads)
    spots = {name: {"x": None, "y": None, "lat": 50, "lon": 8} for name in "DPSAB"}
    spots["P"]["capacity"] = 1
    return line_instance(
        **spots, van={"battery_kwh": 99, "initial_kwh": 50}, top={"travel": travel}
    )


def test_a_bike_has_the_km_of_its_own_roads() -> None:
    near = 7 * (1 - np.eye(5))
    instance = on_roads(profiles={"bike": ev.Profile(distance_km=near, duration_min=3 * near)})
    instance = replace(instance, vehicle_types=[replace(instance.vehicle_types[0], profile="bike")])
    verdict = ev.check(instance, ev.Plan([route(("D", 0), ("A", 21), ("D", 52))]))
    assert [cell.value for cell in book_of(verdict)["1 van"]["G"][3:]] == ["Leg km", None, 7, 7]
    verdict.write_geojson(text := io.StringIO())
    assert json.loads(text.getvalue())["features"][0]["properties"]["driving_min"] == 42


@pytest.mark.parametrize("slow", [{"speed_factor": 0.5}, {"duration_min": 100 * (1 - np.eye(5))}])
def test_the_queue_that_a_later_start_avoids_is_that_in_the_earlier_traffic(slow: Any) -> None:
    instance = on_roads(traffic=[ev.Period(from_min=0, **slow), HALF_SPEED[1]])
    # Had the second left at 0, it would have come at 80 with the first, and not at 50.
    routes = [
        route(("D", leave), ("P", start, 30), (name, start + 80), ("D", start + 140))
        for leave, start, name in ((0, 80, "A"), (60, 110, "B"))
    ]
    verdict = ev.check(instance, ev.Plan(routes))
    assert verdict.is_legal, verdict.summary()
    assert queues(instance, verdict.plan) == {(1, 1): pytest.approx(30)}
