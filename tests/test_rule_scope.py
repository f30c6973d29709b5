"""Every method but the default honours each rule beyond the paper's, or names it."""

import re
from pathlib import Path

import pytest

import evrp_heri as ev
from tests.support.brute_force import departures
from tests.support.brute_force.rules import best_plan
from tests.support.cases import Json, line_instance, route
from tests.support.methods import PAPER_METHODS
from tests.support.rule_mixes import RULES, tiny_day, tiny_grid_day
from tests.support.timing_mixes import tiny_timed_day
from tests.support.yards import hilly

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

METHODS = (*PAPER_METHODS, "mip")
DEPOTS = {"depots": [{"id": "D", "x": 0, "y": 0}, {"id": "E", "x": 9, "y": 0}]}
STRAIGHT, QUICKER = {"metric": "euclidean", "speed_kmh": 60}, {"from_min": 9, "speed_factor": 2}
ONES = dict.fromkeys(("distance_km", "duration_min"), [[1] * 5] * 5)
BY_BIKE = {"metric": "matrix", "ids": list("DPSAB"), "profiles": {"bike": ONES}} | ONES
BEYOND_THE_BOUND: dict[str, Json] = {
    '`end_depot` (vehicle type "van")': {"top": DEPOTS, "van": {"end_depot": "E"}},
    '`returns` (vehicle type "van")': {"van": {"returns": False}},
    '`reload_depots` (vehicle type "van")': {"van": {"reload_depots": ["D"]}},
    "`energy_km` (travel)": hilly(1.1),
    '`load_kwh_per_km` (vehicle type "van")': {"van": {"load_kwh_per_km": 0.01}},
    '`setup_min` (station "P")': {"P": {"setup_min": 2}},
    '`charger` (depot "D")': {"D": {"charger": "P"}},
    '`start_at` (vehicle type "van")': {"van": {"start_at": "A"}},
    '`shifts` (vehicle type "van")': {"van": {"shifts": [[0, 200], [300, 500]]}},
    "`traffic` (travel)": {"top": {"travel": STRAIGHT | {"traffic": [QUICKER]}}},
    '`profile` (vehicle type "van")': {"top": {"travel": BY_BIKE}, "van": {"profile": "bike"}},
    '`speed_factor` (vehicle type "van")': {"van": {"speed_factor": 2}},
    '`late_min` (customer "A")': {"A": {"window": [0, 9], "late_min": 90}},
    '`late_cost_per_min` (customer "A")': {"A": {"window": [0, 9], "late_cost_per_min": 1}},
}
USES: dict[str, Json] = BEYOND_THE_BOUND | {
    "amounts in several dimensions (kg, m3)": {
        "A": {"demand": {"kg": 1, "m3": 1}},
        "B": {"demand": 0},
    },
    '`pickup` (customer "B")': {"B": {"pickup": 1}},
    '`deliver_to` (customer "A")': {"A": {"deliver_to": "B"}},
    '`windows` (customer "A")': {"A": {"windows": [[0, 70], [90, 200]]}},
    '`release_min` (customer "A")': {"A": {"release_min": 5}},
    '`skills` (customer "A")': {"A": {"skills": ["lift"]}},
    '`skills` (station "S")': {"S": {"skills": ["pack"]}},
    '`site_kw` (station "P")': {"P": {"site_kw": 20}},
    '`windows` (station "S")': {"S": {"windows": [[0, 70], [90, 200]]}},
    '`efficiency` (station "P")': {"P": {"efficiency": 0.9}},
    '`peak_cost_per_kw` (station "P")': {"P": {"peak_cost_per_kw": 1}},
    '`max_ac_kw` (vehicle type "van")': {"P": {"current": "ac"}, "van": {"max_ac_kw": 7}},
    '`leave_kwh` (vehicle type "van")': {"van": {"initial_kwh": 15, "leave_kwh": 16}},
    '`busy` (station "S")': {"S": {"busy": [[0, 9]]}},
    '`end_kwh` (vehicle type "van")': {"van": {"end_kwh": 1}},
    '`max_km` (vehicle type "van")': {"van": {"max_km": 130}},
    '`max_driving_min` (vehicle type "van")': {"van": {"max_driving_min": 130}},
    '`setup_min` (customer "A")': {"A": {"setup_min": 3}},
    '`priority` (customer "B")': {"B": {"priority": 1}},
    'steps in `cost_per_hour` (vehicle type "van")': {"van": {"cost_per_hour": [[0, 1], [9, 2]]}},
    '`max_stops` (vehicle type "van")': {"van": {"max_stops": 1}},
    '`breaks` (vehicle type "van")': {"van": {"breaks": [{"duration_min": 9, "window": [0, 60]}]}},
}


@pytest.mark.parametrize("words", USES)
def test_a_rule_is_refused_by_name(tmp_path: Path, words: str) -> None:
    instance = line_instance(**USES[words])
    for method in METHODS:
        with pytest.raises(ev.InputError, match=re.escape(f'"{method}" does not honour {words}')):
            ev.solve(instance, method=method, max_iterations=1)
    with pytest.raises(ev.InputError, match=re.escape(f"the MIP does not honour {words}")):
        ev.write_mip(instance, tmp_path / "model.lp")


@pytest.mark.parametrize("method", METHODS)
def test_the_same_problem_in_the_new_fields_is_solved(method: str) -> None:
    van = {"load_capacity": {"kg": 5}, "skills": ["lift"], "end_depot": "D", "shift": [30, 900]}
    first = {"demand": {"kg": 3}, "skills": ["lift"], "windows": [[0, 500], [400, 900]]}
    instance = line_instance(van=van, A=first, B={"demand": {"kg": 4}, "release_min": 30})
    assert ev.solve(instance, method=method, max_iterations=50).cost == pytest.approx(248)


@pytest.mark.parametrize("method", METHODS)
def test_smart_fields_that_change_nothing_are_solved(method: str) -> None:
    van = {"shifts": [[30, 900]], "load_capacity": 5, "max_ac_kw": 1, "leave_kwh": 20, "count": 2}
    charger = {"min_kw": 4, "site_load_kw": 9, "peak_paid_kw": 3, "windows": [[0, None]]}
    plan = ev.solve(line_instance(van=van, P=charger), method=method, max_iterations=50).plan
    assert plan.cost == pytest.approx(248)
    assert sorted(route.vehicle for route in plan.routes) == [0, 1]
    assert min(route.stops[0].start_min for route in plan.routes) >= 30


@pytest.mark.parametrize("method", METHODS)
def test_rules_of_timing_that_change_nothing_are_solved(method: str) -> None:
    van = {"cost_per_hour": [[0, 6], [60, 6]], "speed_factor": 1}
    instance = line_instance(van=van, A={"late_cost_per_min": 1})
    assert ev.solve(instance, method=method, max_iterations=50).cost == pytest.approx(124 + 14.4)


def test_the_mip_keeps_a_lone_entry_of_windows() -> None:
    result = ev.solve(line_instance(A={"windows": [[300, 310]]}), method="mip")
    assert result.cost == pytest.approx(124)
    result = ev.solve(line_instance(P={"windows": [[300, 310]]}), method="mip")
    assert result.cost == pytest.approx(124)


@pytest.mark.parametrize("words", BEYOND_THE_BOUND)
def test_the_bound_refuses_what_could_undercut_it(words: str) -> None:
    instance, seen = line_instance(**USES[words]), []
    with pytest.raises(ev.InputError, match=re.escape(f"the bound does not honour {words}")):
        ev.bound(instance)
    with pytest.raises(ev.InputError, match="the bound does not honour"):
        ev.solve(instance, bound_time=1, on_progress=seen.append)
    assert not seen


def test_the_bound_holds_under_the_other_rules() -> None:
    others = [rule for rule in RULES if rule not in ("end_depot", "returns", "reload_depots")]
    shares = []
    for seed in range(27):
        data = tiny_day(seed, others[seed % 9 :: 4])
        instance, plan = ev.Instance.from_dict(data), best_plan(data)
        if ev.check(instance, plan).is_complete:
            shares.append(ev.bound(instance, time_limit=5, initial=plan).lower_bound / plan.cost)
    assert len(shares) > 15
    assert 0.99 < max(shares) <= 1 + 1e-7


def test_the_bound_holds_under_wages_parking_and_limits_of_driving() -> None:
    shares = []
    for seed in range(8):
        data = tiny_timed_day(seed, ["wages", "parking", "max_driving_min", "priority"])
        instance, plan = ev.Instance.from_dict(data), departures.best_plan(data, grid_min=10)
        if not plan.unserved:
            shares.append(ev.bound(instance, time_limit=5, initial=plan).lower_bound / plan.cost)
    assert len(shares) > 3
    assert 0.7 < max(shares) <= 1 + 1e-7


@pytest.mark.parametrize("rule", ["site_kw", "busy"])
def test_the_bound_holds_at_a_station_that_is_short_of_power_or_busy(rule: str) -> None:
    days = [tiny_grid_day(seed, [rule]) for seed in range(8)]
    pairs = [(ev.Instance.from_dict(data), best_plan(data)) for data in days]
    complete = [
        (instance, plan) for instance, plan in pairs if ev.check(instance, plan).is_complete
    ]
    assert len(complete) > 2
    for instance, plan in complete:
        assert 0 < ev.bound(instance, time_limit=5, initial=plan).lower_bound <= plan.cost + 1e-6


@pytest.mark.parametrize(
    ("changes", "least", "cost"),
    [
        ({"P": {"efficiency": 0.5}}, 128, 128),
        ({"P": {"current": "ac"}, "van": {"max_ac_kw": 6, "cost_per_hour": 6}}, 142, 142),
        # 4 kWh at 1 kW.
        ({"P": {"peak_cost_per_kw": 5, "min_kw": 1}}, 124, 129),
        ({"P": {"windows": [[0, 1], [500, 600]]}, "van": {"leave_kwh": 20}}, 124, 124),
    ],
)
def test_the_bound_holds_under_smart_charging(changes: Json, least: float, cost: float) -> None:
    instance = line_instance(**changes)
    kw = 1 if "min_kw" in changes["P"] else None
    minutes = 240 if kw else 40 if "current" in changes["P"] else 4
    later = route(("A", 510 + minutes), ("B", 520 + minutes), ("D", 590 + minutes)).stops
    stops = [ev.Stop("D", 450), ev.Stop("P", 500, 4, max_kw=kw), *later]
    verdict = ev.check(instance, ev.Plan([ev.Route("van", stops)]))
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(cost))
    assert least - 1e-3 <= ev.bound(instance, time_limit=5).lower_bound <= cost + 1e-6


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        (["A", "D", "D"], '"D" is a depot; list it at an end, or before a customer'),
        (["A", "E", "B"], '"E" is not one of the reload_depots of "van"'),
        (["A", "P", "B"], '"P" is a station'),
    ],
)
def test_a_given_route_reloads_only_where_it_may(given: list[str], fault: str) -> None:
    instance = line_instance(top=DEPOTS, van={"reload_depots": ["D"]})
    with pytest.raises(ev.InputError, match=fault):
        ev.plan_charging(instance, [given])
