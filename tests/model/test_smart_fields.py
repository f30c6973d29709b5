"""The fields of smart charging and several shifts: what they take, refuse and write."""

import json
import math
from dataclasses import replace
from typing import Any

import pytest
from jsonschema import Draft202012Validator

import evrp_heri as ev
from tests.support.cases import Json, line_instance
from tests.support.line import errand, line, plan_of, yard
from tests.support.smart_mixes import smart_day

TWO = [[0, 100], [200, 300]]
FUEL = {"battery_kwh": None, "consumption_kwh_per_km": None, "initial_kwh": None}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"Z": {"site": "A"}}, 'stations[1] "Z": site "A" is not one of the charge stations'),
        ({"Z": {"site": "y"}}, 'not one of the charge stations; did you mean "Y"?'),
        ({"Z": {"site": "Z"}}, '"Z": site names the charger itself'),
        ({"Z": {"site": "Y", "site_kw": 9}}, 'connection of its site "Y", so give site_kw there'),
        (
            {
                "Z": {
                    "site": "Y",
                    "site_load_kw": [[0, 1]],
                    "peak_cost_per_kw": 2,
                    "peak_paid_kw": 3,
                }
            },
            "so give site_load_kw and peak_cost_per_kw and peak_paid_kw there",
        ),
        ({"Y": {"min_kw": 61}}, '"Y": min_kw must be at most power_kw (60.0), got 61.0'),
        ({"Y": {"min_kw": 9, "power_kw": [[0, 8], [0.5, 4]]}}, "at most power_kw (8.0)"),
        ({"Y": {"efficiency": 90}}, '"Y": efficiency must be a share of at most 1, such as 0.9'),
        ({"Y": {"efficiency": 0}}, '"Y": efficiency must be at least 0.001, got 0'),
        ({"Y": {"current": "hv"}}, '"Y": current must be "dc" or "ac"'),
        ({"Y": {"peak_cost_per_kw": -1}}, '"Y": peak_cost_per_kw must be at least 0'),
        ({"Y": {"site_load_kw": [[5, 1]]}}, '"Y": site_load_kw steps must start from 0'),
        ({"Y": {"window": [0, 9], "windows": TWO}}, '"Y": give window or windows, not both'),
        ({"D": {"charger": ["Y", "Z", "Y"]}}, 'depots[0] "D": charger lists "Y" twice'),
        ({"D": {"charger": ["Y", "A"]}}, '"D": charger "A" is not one of the charge stations'),
        ({"D": {"charger": ["Y", 1]}}, '"D": charger must be text in quotes, or a list'),
        ({"leave_kwh": 61}, '"van": leave_kwh must be at most battery_kwh (60.0), got 61.0'),
        (FUEL | {"leave_kwh": 1}, "for a fuel vehicle leave out leave_kwh"),
        (FUEL | {"max_ac_kw": 7}, "for a fuel vehicle leave out max_ac_kw"),
        ({"max_ac_kw": 0}, '"van": max_ac_kw must be at least 1e-06'),
        (
            {"shifts": [[0, 100], [99, 300]]},
            '"van": shifts entry 1 starts at minute 99.0, but the one before it ends at 100.0',
        ),
        ({"shifts": [[0, None], [200, 300]]}, "but the one before it has no end"),
        ({"shifts": TWO[::-1]}, "and the one before it at 200.0; they must ascend"),
        ({"shifts": [[9, 0]]}, '"van": shifts entry 0: must not end before it starts'),
        ({"shifts": [0, 100]}, '"van": shifts must be a list of 1 to 200 shifts'),
        ({"shifts": [[n, n] for n in range(201)]}, "a list of 1 to 200 shifts"),
        ({"shifts": TWO, "shift": [0, 9]}, '"van": give shift or shifts, not both'),
        ({"shifts": TWO, "returns": False}, "the depot that it leaves, but returns is false"),
    ],
)
def test_a_contradiction_is_refused_by_name(changes: Json, fault: str) -> None:
    with pytest.raises(ev.InputError) as caught:
        yard(**changes)
    (problem,) = caught.value.problems
    assert fault in problem


def test_a_site_is_a_charger_without_a_site() -> None:
    with pytest.raises(ev.InputError, match='"X": site "Y" has a site itself, "Z"'):
        line({}, {"X": 0, "Y": 0, "Z": 0}, X={"site": "Y"}, Y={"site": "Z"})
    with pytest.raises(ev.InputError, match='"P": site "S" is not one of the charge stations'):
        line_instance(P={"site": "S"})


def test_a_type_with_shifts_ends_where_it_starts() -> None:
    depots = {"depots": [{"id": name, "x": 0, "y": 0} for name in "DE"]}
    line_instance(top=depots, van={"shifts": TWO, "end_depot": "D"})
    with pytest.raises(ev.InputError, match='but end_depot is "D"'):
        line_instance(top=depots, van={"shifts": TWO, "depot": "E", "end_depot": "D"})


def test_all_types_together_have_a_limit_on_shifts() -> None:
    day = yard(shifts=[[n, n + 1] for n in range(200)])
    fleet = [replace(day.vehicle_types[0], id=f"van {n}") for n in range(27)]
    replace(day, vehicle_types=fleet[:25])
    with pytest.raises(ev.InputError, match=r'"van 25": at most 5,000 shifts') as caught:
        replace(day, vehicle_types=fleet)
    assert [problem.code for problem in caught.value.problems] == ["too-large"]


def test_shifts_may_touch_and_a_load_may_pass_the_limit() -> None:
    day = yard(shifts=[["6:00", "14:00"], ["14:00", None]], Y={"site_kw": 5, "site_load_kw": 9})
    assert day.vehicle_types[0].shifts == ((360, 840), (840, math.inf))


@pytest.mark.parametrize(("given", "kept"), [("Y", "Y"), (["Y"], ("Y",)), ([], None)])
def test_a_depots_charger_keeps_its_form(given: Any, kept: Any) -> None:
    day = yard(D={"charger": given})
    assert (day.depots[0].charger, day.to_dict()["depots"][0].get("charger", [])) == (kept, given)


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_instances_are_written_whole_and_fit_the_schema() -> None:
    schema = Draft202012Validator(ev.json_schema("instance"))
    for seed in range(12):
        instance = ev.Instance.from_dict(smart_day(seed, shifts=True))
        written = json.loads(json.dumps(instance.to_dict()))
        schema.validate(written)
        assert ev.Instance.from_dict(written) == instance


def test_a_file_has_the_steps_of_a_throttle_as_max_kw() -> None:
    steps = ((0, 0), (30, 11), (60, math.inf))
    plan = plan_of(errand("A", 99, 0, max_kw_steps=steps, charger="Z", vehicle=0))
    written = plan.to_dict()
    first = {"id": "D", "start_min": 99, "added_kwh": 20, "charge_start_min": 0, "charger": "Z"}
    assert written["routes"][0]["stops"][0] == first | {"max_kw": [[0, 0], [30, 11], [60, 1e15]]}
    assert written["routes"][0]["vehicle"] == 0
    Draft202012Validator(ev.json_schema("plan")).validate(written)
    stop = ev.Plan.from_dict(written).routes[0].stops[0]
    assert (stop.max_kw, stop.max_kw_steps) == (None, steps)


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"max_kw": 0}, "max_kw must be at least 1e-06"),
        ({"max_kw": [[0, -1]]}, "max_kw step 0: value must be at least 0"),
        ({"max_kw": [[5, 1]]}, "max_kw steps must start from 0"),
        ({"max_kw_steps": [[0, 1]]}, 'unknown field "max_kw_steps"'),
    ],
)
def test_a_bad_throttle_in_a_file_is_named(fields: Json, fault: str) -> None:
    stop = {"id": "D", "start_min": 0} | fields
    with pytest.raises(ev.InputError, match=r'routes\[0\]\.stops\[0\] "D": ' + fault):
        ev.Plan.from_dict({"routes": [{"vehicle_type": "van", "stops": [stop]}]})


def test_a_stop_has_one_throttle() -> None:
    with pytest.raises(ev.InputError, match="give max_kw or max_kw_steps, not both"):
        ev.check(yard(), plan_of(errand("A", 99, 0, max_kw=5, max_kw_steps=[(0, 5)])))


def test_peaks_are_written_only_if_they_cost_anything() -> None:
    without, with_peaks = (ev.Plan([], costs=ev.Costs(peaks=cost)).to_dict() for cost in (0, 7))
    assert "peaks" not in without["costs"]
    assert ev.Plan.from_dict(with_peaks).costs == ev.Costs(peaks=7)
