"""A reason names the rule that binds and by how much, under a code that stays."""

import pickle
from pathlib import Path

import pytest

import evrp_heri as ev
from tests.support.cases import Json, line, line_instance
from tests.support.rule_mixes import grid_day

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

PLANS = Path(__file__).parents[1] / "cases" / "plans"
NO_SWAP = {"capacity": 0}
APART = {"A": {"demand": 4}, "S": NO_SWAP}
LUNCH = [{"duration_min": 30, "window": [65, 66]}]

CASES: list[tuple[str, Json, str]] = [
    ("no-vehicle", {"van": {"count": 0}}, "van: there are 0 such vehicles"),
    ("skill", {"B": {"skills": ["lift"]}}, 'lacks the skill "lift"'),
    ("load", {"van": {"load_capacity": 3}}, "the load is 4, the vehicle carries 3"),
    ("range", {"B": {"x": 110}}, "it needs 24 kWh between stations around B, the battery holds 20"),
    ("window", {"B": {"window": [0, 50]}}, "reach B at 01:00, the window there ends at 00:50"),
    ("shift", {"van": {"shift": [0, 130]}}, "be back at 02:14, the shift ends at 02:10"),
    ("duration", {"van": {"max_duration_min": 130}}, "take 134 minutes, the limit is 130"),
    (
        "break",
        {"B": {"window": [60, 60]}, "van": {"breaks": LUNCH}},
        "break of 30 minutes starting between 01:05 and 01:06, by 4 minutes",
    ),
    (
        "station",
        {"P": {"window": [600, 700]}, "S": NO_SWAP, "van": {"shift": [0, 300]}},
        "with a wait at P until 10:00 it would be back at 10:54, the shift ends at 05:00",
    ),
    (
        "station",
        APART | {"P": {"capacity": 0}, "S": {"batteries": 1}, "van": {"load_capacity": 4}},
        "other vehicles take the bays or packs of S, and no other station can stand in",
    ),
    (
        "fleet",
        APART | {"van": {"count": 1, "load_capacity": 7}},
        "1 of 1 vehicles are in use; route 1 comes nearest to taking it, but the load is 8, "
        "the vehicle carries 7",
    ),
    (
        "fleet",
        {"van": {"count": 1, "shift": [0, 141]}},
        "comes nearest to taking it, but it would be back at 02:24, the shift ends at 02:21",
    ),
    ("skip-penalty", {"B": {"x": 70, "skip_penalty": 2}}, "less than its skip penalty of 2"),
]


@pytest.mark.parametrize(("code", "changes", "words"), CASES, ids=[case[0] for case in CASES])
def test_the_rule_that_binds(code: str, changes: Json, words: str) -> None:
    plan = ev.solve(line_instance(**changes), max_iterations=200, threads=1).plan
    assert plan.unserved[-1].code == code
    assert words in plan.unserved[-1].reason


def test_a_code_comes_through_files_and_the_checker(tmp_path: Path) -> None:
    instance = line_instance(van={"load_capacity": 3})
    ev.solve(instance, max_iterations=10).plan.write(tmp_path / "plan.json")
    assert [u.code for u in ev.check(instance, tmp_path / "plan.json").plan.unserved] == ["load"]
    assert [u.code for u in ev.plan_charging(instance, [["A"]]).plan.unserved] == ["not-routed"]
    assert [u.code for u in ev.solve(instance, method="mip").plan.unserved] == ["load"]


def test_a_refused_route_has_a_code() -> None:
    with pytest.raises(ev.UndrivableError) as refusal:
        ev.plan_charging(line_instance(B={"window": [0, 50]}), [["A"], ["B"]])
    assert pickle.loads(pickle.dumps(refusal.value)).codes == {1: "window"}


def test_the_last_resort_is_rare() -> None:
    days = (ev.Instance.from_dict(grid_day(seed)) for seed in range(200))
    plans = [ev.solve(day, max_iterations=150, threads=1).plan for day in days]
    codes = [left_out.code for plan in plans for left_out in plan.unserved]
    assert len(codes) > 200
    assert codes.count("no-room") <= 2
    assert not {"", "stopped"} & set(codes)


def test_a_full_charge_in_the_yard_leaves_time_for_a_choice_of_windows() -> None:
    path = PLANS / "full-yard-two-windows.json"
    cost = ev.check(path, PLANS / "full-yard-two-windows.witness.json").cost
    assert ev.solve(path, max_iterations=10).cost == pytest.approx(cost)
    assert ev.plan_charging(path, [["c8"]]).cost == pytest.approx(cost)


def test_a_break_is_fitted_around_the_wait_for_a_busy_plug() -> None:
    rest = [{"duration_min": 10, "window": [50, 60]}]
    day = line(P={"capacity": 1, "busy": [[0, 200]]}, S=NO_SWAP, van={"breaks": rest})
    day["customers"] = [day["customers"][0] | {"x": 90, "window": [0, 300]}]
    day["vehicle_types"][0]["shift"] = [0, 400]
    assert ev.solve(ev.Instance.from_dict(day), max_iterations=10).is_complete


def test_nobody_works_through_a_fixed_break_by_leaving_as_it_begins() -> None:
    noon = [{"duration_min": 60, "window": [720, 720]}]
    instance = line_instance(van={"breaks": noon, "cost_per_hour": 60, "shift": [700, 1200]})
    (route,) = ev.solve(instance, max_iterations=50).plan.routes
    assert (route.stops[0].start_min, route.breaks) == (pytest.approx(780), (None,))
