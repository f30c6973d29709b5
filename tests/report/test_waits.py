"""The cause given for each wait."""

import pytest

import evrp_heri as ev
from evrp_heri._report.view import View
from tests.support.cases import Json, line_instance, route
from tests.support.days import queue


def waiting(verdict: ev.Verdict) -> list[str]:
    return [vehicle.visits[1].waiting for vehicle in View(verdict).duties]


@pytest.mark.parametrize(
    ("start", "charger", "words"),
    [
        (54, {}, "waits 4 min for vehicle 1"),
        (54, {"capacity": 2}, "waits 4 min as planned"),
        (54, {"capacity": None}, "waits 4 min as planned"),
        (50, {"capacity": 2}, ""),
        (54, {"price_per_kwh": [[0, 2], [52, 1]]}, "waits 4 min for vehicle 1"),
        (70, {"price_per_kwh": [[0, 2], [70, 1]]}, "waits 20 min for vehicle 1 and a lower price"),
        (70, {"price_per_kwh": [[0, 1], [70, 2]], "capacity": 2}, "waits 20 min as planned"),
    ],
)
def test_a_vehicle_is_blamed_only_if_it_filled_the_station(
    start: float, charger: Json, words: str
) -> None:
    verdict = queue(start, P=charger)
    assert verdict.is_legal
    assert waiting(verdict) == ["", words]


def visits(instance: ev.Instance, *stops: tuple[float, tuple[object, ...]]) -> ev.Verdict:
    """A route for each departure and stop."""
    routes = [route(("D", leaves), stop, ("D", 500)) for leaves, stop in stops]
    return ev.check(instance, ev.Plan(routes))


def test_a_queue_names_everyone_ahead_and_takes_a_row_for_each_that_waits_at_once() -> None:
    instance = line_instance(P={"capacity": 1, "window": [60, 900]})
    starts = [(0, 60), (0, 64), (0, 68), (22, 72), (40, 90)]
    verdict = visits(instance, *((leaves, ("P", start, 4)) for leaves, start in starts))
    assert waiting(verdict) == [
        "waits 10 min for the station to open",
        "waits 14 min for the station to open and vehicle 1",
        "waits 18 min for the station to open and vehicles 1 and 2",
        "arrives just as vehicle 3 leaves",
        "",
    ]
    station = View(verdict).stations[0]
    assert (len(station.lanes), len(station.queues), station.wait_min) == (1, 3, 42)


def test_of_two_plugs_the_one_that_is_taken_over_counts() -> None:
    stops = [(0, ("P", 50, 9)), (0, ("P", 50, 4)), (0, ("P", 54, 4))]
    verdict = visits(line_instance(P={"capacity": 2}), *stops)
    assert waiting(verdict) == ["", "", "waits 4 min for vehicle 2"]


def test_a_wait_for_a_pack_is_told_from_one_for_a_bay() -> None:
    instance = line_instance(S={"capacity": 1, "batteries": 1, "recharge_min": 60})
    verdict = visits(instance, (0, ("S", 50)), (10, ("S", 115)))
    assert waiting(verdict) == ["", "waits 55 min for a charged pack"]


def test_an_early_arrival_waits_for_the_window() -> None:
    verdict = visits(line_instance(A={"window": [150, 200]}), (0, ("A", 150)), (0, ("B", 60.5)))
    assert waiting(verdict) == ["waits 1 h 30 min for the window to open", "waits 1 min as planned"]


def test_a_queue_that_is_avoided_by_leaving_later_shows() -> None:
    later = route(("D", 4), ("P", 54, 4), ("B", 68), ("D", 138))
    view = View(ev.check(queue().instance, ev.Plan([queue().plan.routes[0], later])))
    ((spared,),) = view.stations[0].queues
    assert (spared.queued_from, spared.start, view.stations[0].wait_min) == (50, 54, 0)
    assert spared.waiting.endswith("which avoids a queue of 4 min")
