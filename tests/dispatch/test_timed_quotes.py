"""Quotes and refusals under traffic, vehicles' roads, lateness and hours worked."""

import json
import math
from typing import Any

import pytest

import evrp_heri as ev
from tests.dispatch.test_quotes import at, cost_alone, live_of
from tests.support.editing import by_checker, lists
from tests.support.line import in_traffic, line
from tests.support.timing_mixes import TIMING_RULES, tiny_timed_day


def test_a_quote_has_lateness_parking_and_overtime() -> None:
    wages = [[0, 0], [30, 60], [40, 120]]
    live = live_of(line({"A": 10}, {}, count=1, cost_per_hour=wages), ["A"])
    order = at(20, window=(0, 15), late_cost_per_min=2, setup_min=5)
    (quote,) = live.quote(order)
    # 20 km more, 5 minutes late, and a day of 45 minutes.
    assert (quote.start_min, quote.extra_cost) == (20, pytest.approx(20 + 10 + 10 + 10))
    assert live.add(order).extra_cost == quote.extra_cost
    assert live.quote(at(20, "M", setup_min=5))[0].extra_cost == pytest.approx(0)


def test_a_slot_is_late_only_until_the_next_opens() -> None:
    live = live_of(line({"A": 10}, {}, count=1), ["A"])
    offers = live.quote(at(20, windows=[(0, 5), (12, 16), (60, 70)], late_cost_per_min=1))
    assert [(q.window, q.extra_cost) for q in offers] == [((60, 70), 20), ((12, 16), 24)]
    assert list(offers.refused) == [(0, 5)]


@pytest.mark.parametrize(
    ("van", "order", "words"),
    [
        ({"max_driving_min": 70}, {}, "drive for 80 minutes, the limit is 70"),
        ({}, {"window": (0, 30), "late_min": 6}, "at 00:40, its late_min runs out at 00:36"),
        ({"speed_factor": 0.5}, {"window": (0, 50)}, "at 01:20, the window there ends at 00:50"),
    ],
)
def test_a_refusal_has_the_rule_and_its_figures(van: Any, order: Any, words: str) -> None:
    day = line({"A": 10}, {}, count=1, shift=(0, 200), **van)
    day = in_traffic(day, {0: 0.5})
    assert words in live_of(day, ["A"]).quote(at(20, **order), route=0).reason


def test_a_light_hour_brings_an_order_within_reach() -> None:
    day = line({"A": 10}, {}, count=1)
    day = in_traffic(day, {0: 2})
    assert live_of(day, ["A"]).quote(at(40, window=(0, 20)))[0].start_min == 20


def roads_of(roads: Any) -> dict[str, Any]:
    """The row and column of the last of the ids, taken off the tables."""
    own: dict[str, Any] = {}
    for table in ("distance_km", "duration_min", "energy_km"):
        if table in roads:
            *rows, last = roads[table]
            own[table] = last[:-1], [row[-1] for row in rows]
            roads[table] = [row[:-1] for row in rows]
    periods = [roads_of(each) or None for each in roads.get("traffic", ())]
    profiles = {key: roads_of(each) for key, each in roads.get("profiles", {}).items()}
    return (
        own
        | ({"traffic": periods} if any(periods) else {})
        | ({"profiles": profiles} if profiles else {})
    )


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_an_order_with_its_own_roads_is_quoted_at_its_best_position() -> None:
    quoted = 0
    for seed in range(80):
        data = tiny_timed_day(seed, TIMING_RULES)
        whole, order = ev.Instance.from_dict(data), data["customers"].pop()
        data["travel"]["ids"] = data["travel"]["ids"][:-1]
        roads = roads_of(data["travel"])
        day = ev.Instance.from_dict(data)
        live = ev.Dispatch(day, ev.solve(day, max_iterations=30, threads=1).plan)
        for index, (route, names) in enumerate(
            zip(live.plan.routes, lists(live.plan), strict=True)
        ):
            tries = ([*names[:i], "E", *names[i:]] for i in range(len(names) + 1))
            best = min(cost_alone(whole, route.vehicle_type, each) for each in tries) - route.cost
            quotes = live.quote(order, route=index, roads=roads)
            least = min((quote.extra_cost for quote in quotes), default=math.inf)
            assert least == pytest.approx(best, abs=1e-3), seed
            if quotes:
                assert live.quote(order, roads=roads)[0].extra_cost <= least + 1e-6, seed
                live.add(order, index, roads=roads)
                assert by_checker(whole, live.plan) == pytest.approx(live.cost), seed
                saved = json.loads(json.dumps(live.to_dict()))
                assert ev.Dispatch.from_dict(saved).plan == live.plan
                live.undo()
                quoted += 1
    assert quoted > 25
