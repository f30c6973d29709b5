"""VROOM's input, answered by its rules and in its reply."""

import json
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri._vroom import Problem
from tests.support.commands import run
from tests.support.vroom_inputs import any_rules, by_pyvroom, working_day
from tests.support.vroom_judge import rank

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

CASES = Path(__file__).parent / "cases/vroom"
# Five places on a line, 600 s and 10 km apart.
LINE = {
    name: [[step * abs(a - b) for b in range(5)] for a in range(5)]
    for name, step in (("durations", 600), ("distances", 10_000))
}
BATTERY = {"id": "van", "battery_kwh": 12, "consumption_kwh_per_km": 0.2}
PLUG = {"id": "P", "location_index": 3, "power_kw": 12, "price_per_kwh": 10}


def answer(request: dict[str, Any], iterations: int = 300, **options: Any) -> dict[str, Any]:
    return Problem(request, "input", **options).solve(max_iterations=iterations, threads=1)[1]


def on_line(*jobs: dict[str, Any], **vehicle: Any) -> dict[str, Any]:
    return {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0} | vehicle],
        "jobs": [{"id": n, "location_index": 4} | job for n, job in enumerate(jobs or [{}], 1)],
        "matrices": {"car": LINE},
    }


def case(name: str) -> Any:
    return json.loads((CASES / f"rules/{name}.json").read_text())


def timeline(reply: dict[str, Any]) -> list[tuple[str, int, int, int]]:
    steps = reply["routes"][0]["steps"]
    return [(s["type"], s["arrival"], s["waiting_time"], s["service"]) for s in steps]


@pytest.mark.parametrize("path", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
def test_the_cost_is_that_of_pyvroom(path: Path) -> None:
    summary = answer(json.loads(path.read_text()))["summary"]
    assert (summary["unassigned"], summary["cost"]) == (0, 7200)


def test_one_job_with_a_priority_outranks_three_without() -> None:
    assert [job["id"] for job in answer(case("priority"))["unassigned"]] == [2, 3, 4]


def test_the_quickest_way_is_taken_and_not_the_shortest() -> None:
    summary = answer(case("time-vs-km"))["summary"]
    assert (summary["cost"], summary["distance"]) == (1800, 33_000)


def test_a_break_is_taken_even_after_the_last_job() -> None:
    assert timeline(answer(case("break-always"))) == [
        ("start", 400, 0, 0),
        ("job", 1000, 0, 0),
        ("break", 1600, 12_800, 1800),
        ("end", 16_200, 0, 0),
    ]


def test_a_break_is_taken_even_before_a_late_departure() -> None:
    rest = {"id": 1, "service": 600, "time_windows": [[0, 1000]]}
    request = on_line({"time_windows": [[9000, 9000]]}, breaks=[rest])
    assert timeline(answer(request))[1:3] == [("break", 1000, 0, 600), ("job", 4000, 5000, 0)]


@pytest.mark.parametrize(("shift_ends", "unassigned"), [(5400, 0), (5399, 1)])
def test_the_shift_must_have_room_for_the_break(shift_ends: int, unassigned: int) -> None:
    request = on_line(time_window=[0, shift_ends], breaks=[{"id": 1, "service": 600}])
    assert rank(request, answer(request))[1] == unassigned


@pytest.mark.parametrize(("service", "unassigned"), [(900, 0), (1300, 1)])
def test_no_break_falls_into_what_a_type_takes_longer(service: int, unassigned: int) -> None:
    rest = {"id": 1, "service": 600, "time_windows": [[2500, 3600]]}
    job = {"time_windows": [[2400, 2400]], "service_per_type": {"slow": service}}
    request = on_line(job, type="slow", breaks=[rest])
    request["vehicles"].append({"id": 2, "start_index": 0, "max_tasks": 0})
    assert rank(request, answer(request))[1] == unassigned


def test_replies_hold_by_vrooms_rules_whatever_the_input_uses() -> None:
    for seed in range(150):
        request = any_rules(seed, 12)
        rank(request, answer(request, 50))


def test_replies_are_those_of_pyvroom_or_better() -> None:
    alike = 0
    for seed in range(60):
        request = any_rules(seed)
        for task in request["jobs"] + [
            s[n] for s in request["shipments"] for n in ("pickup", "delivery")
        ]:
            task.pop("setup_per_type", None)
            task.pop("service_per_type", None)
        for vehicle in request["vehicles"]:
            vehicle.pop("speed_factor", None)
        ours, theirs = answer(request, 1000), by_pyvroom(request)[0]
        *served, cost = rank(request, theirs)
        assert rank(request, ours) <= (*served, 1.02 * cost), seed
        assert ours["summary"].keys() - {"distance"} == theirs["summary"].keys()
        for route in ours["routes"]:
            # pyvroom prints no distances.
            for part in (route, *route["steps"]):
                del part["distance"]
            alike += route in theirs["routes"]
    assert alike > 50


def test_a_working_day_is_no_dearer_than_by_pyvroom() -> None:
    request = working_day(100, 0)
    problem = Problem(request, "input")
    reply = problem.solve(**problem.limits(1) | {"time_limit": None})[1]
    # Its answer at exploration level 5.
    assert rank(request, reply) <= (0, 0, 66_159)


def test_the_judge_finds_faults() -> None:
    request = on_line({"time_windows": [[3000, 4000]]})
    reply = answer(request)
    changes = {"max_distance": 79_999}, {"breaks": [{"id": 1}]}, {"costs": {"fixed": 1}}
    for stricter in (on_line({"time_windows": [[0, 2999]]}), *(on_line(**c) for c in changes)):
        with pytest.raises(AssertionError):
            rank(stricter, reply)


def test_the_search_starts_from_the_steps() -> None:
    steps = [{"type": "start"}, *({"type": "job", "id": n} for n in (1, 2, 3)), {"type": "end"}]
    request = on_line({}, {"location_index": 1}, {"location_index": 3}, steps=steps)
    assert [answer(request, n)["summary"]["cost"] for n in (0, 100)] == [7200, 4800]


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (on_line() | {"options": {"c": True}}, "options: c, the plan mode"),
        (on_line() | {"options": {"l": -1}}, "options: l must"),
        (on_line() | {"options": {"g": True}}, "g needs the longitude"),
        (on_line() | {"jobs": []}, "no jobs and no shipments"),
        (on_line(start_index=None, end_index=None), "needs a start or an end"),
        (on_line(breaks=[{"id": 1, "max_load": [1]}]), "max_load cannot be honoured"),
        (on_line(breaks=[{"id": 1, "time_windows": [[0, 1], [5, 6]]}]), "several time_windows"),
        (on_line(breaks=[{"id": 1, "service": 9}], time_window=[0, 8]), "breaks do not fit"),
        (on_line(steps=[{"type": "job", "id": 2}]), 'no task "2"'),
        (on_line(steps=[{"type": "job", "id": 1}] * 2), "steps: .* already"),
        (on_line(steps=[{"type": "job", "id": 1}], max_travel_time=9), "steps cannot be driven"),
        (
            on_line(costs={"per_hour": 1})
            | {"matrices": {"car": LINE | {"costs": LINE["durations"]}}},
            "allows no per_hour",
        ),
        (
            on_line()
            | {"vehicles": [{"id": n, "end_index": 0, "costs": {"per_km": n}} for n in range(34)]},
            "may have 33 mixes",
        ),
        (on_line() | {"evrp_heri": {"stations": "stations.csv"}}, "must be a list of objects"),
        (on_line() | {"evrp_heri": {"travel": {"map": "a.osm"}}}, 'unknown field "travel"'),
        (on_line() | {"evrp_heri": {"vehicle_types": [BATTERY | {"kwh": 1}]}}, "unknown field"),
    ],
)
def test_a_refusal_names_its_cause(request_: dict[str, Any], message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        answer(request_)


def test_options_set_the_effort() -> None:
    def limits(**options: Any) -> dict[str, Any]:
        return Problem(on_line() | {"options": options}, "input").limits(4)

    usual = limits()
    assert limits(x=9, t=64, l="soon", c=None, other=1) == usual
    assert limits(x=3, t=2) == usual | {
        "max_iterations": usual["max_iterations"] // 4,
        "threads": 2,
    }
    assert 90 < limits(l=100)["time_limit"] < 100


def electric(request: dict[str, Any]) -> dict[str, Any]:
    return request | {"evrp_heri": {"vehicle_types": [BATTERY], "stations": [PLUG]}}


def test_a_charge_is_a_break_at_its_station_and_is_paid() -> None:
    reply = answer(electric(on_line(breaks=[{"id": 1, "service": 60}])))
    (charge,) = (step for step in reply["routes"][0]["steps"] if "evrp_heri" in step)
    # 80 km take 4 kWh more than the battery has, and those take 20 minutes.
    assert (charge["type"], charge["id"], charge["location_index"]) == ("break", 2, 3)
    assert (charge["description"], charge["service"]) == ("Charge 4.0 kWh at P", 1200)
    assert charge["evrp_heri"]["added_kwh"] == 4
    assert reply["summary"]["cost"] == 4800 + 40


def test_a_break_within_a_charge_cuts_it_in_two() -> None:
    rest = {"id": 1, "service": 300, "time_windows": [[2100, 2100]]}
    request = on_line({"time_windows": [[3600, 3600]]}, breaks=[rest], time_window=[0, 6000])
    assert timeline(answer(electric(request)))[1:5] == [
        ("break", 1800, 0, 300),
        ("break", 2100, 0, 300),
        ("break", 2400, 0, 600),
        ("job", 3600, 0, 0),
    ]


def test_replies_with_charges_hold_by_vrooms_rules() -> None:
    charges = 0
    for seed in range(80):
        request = any_rules(seed)
        for vehicle in request["vehicles"]:
            vehicle.pop("max_travel_time", None)
        stations = [
            {"id": "P", "location_index": 0, "kind": "charge", "power_kw": 9, "capacity": 1}
        ]
        stations.append({"id": "S", "location_index": 1, "kind": "swap", "swap_min": 30})
        reply = answer(
            request, 50, fleet={"vehicle_types": [BATTERY | {"battery_kwh": 4}]}, stations=stations
        )
        rank(request, reply)
        for route in reply["routes"]:
            added = 0
            for step in route["steps"]:
                assert 0.2 * step["distance"] / 1000 <= 4 + added + 0.01
                added += step.get("evrp_heri", {}).get("added_kwh", 0)
            charges += added > 0
    assert charges > 40


def test_a_fleet_files_break_and_costs_are_in_the_reply() -> None:
    own = {"breaks": [{"duration_min": 10, "after_min": [20, 20]}], "cost_per_km": 2}
    reply = answer(on_line(), fleet={"vehicle_types": [BATTERY | {"battery_kwh": 99} | own]})
    assert timeline(reply)[1:3] == [("break", 1200, 0, 600), ("job", 3000, 0, 0)]
    assert reply["summary"]["cost"] == 160


def test_traffic_from_a_fleet_file_is_driving_time() -> None:
    fleet = {"travel": {"traffic": [{"from_min": 0, "speed_factor": 0.5}]}}
    rest = {"id": 1, "service": 600, "time_windows": [[1000, 1000]]}
    reply = answer(on_line(breaks=[rest], time_window=[0, 10_200]), fleet=fleet)
    assert (reply["summary"]["duration"], timeline(reply)[-1][1]) == (9600, 10_200)


def test_a_read_file_has_the_batteries_of_its_extra_key() -> None:
    instance = ev.read(electric(on_line()))
    assert (instance.vehicle_types[0].battery_kwh, instance.stations[0].id) == (12, "P")


def test_a_speed_in_the_fleet_file_stands_in_for_roads() -> None:
    request = {"vehicles": [{"id": 1, "start": [0, 0]}], "jobs": [{"id": 1, "location": [0, 1]}]}
    reply = answer(request | {"options": {"g": True}}, fleet={"travel": {"speed_kmh": 36}})
    (route,) = reply["routes"]
    # A degree of latitude.
    assert (route["distance"], route["duration"], route["geometry"]) == (111_195, 11_119, "??_ibE?")


def test_solve_writes_the_reply_beside_a_plan_in_real_km(tmp_path: Path) -> None:
    source, reply, plan = CASES / "rules/time-vs-km.json", tmp_path / "a.json", tmp_path / "b.json"
    done = run(f"solve {source} --vroom-out {reply} --out {plan} --report {tmp_path}/c.html")
    assert (done.exit_code, "with its cost of 1,800" in done.stderr) == (0, True)
    assert rank(case("time-vs-km"), json.loads(reply.read_text())) == (0, 0, 1800)
    assert ev.read_plan(plan).routes[0].distance_km == 33
    assert ev.check(source, plan).is_legal


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("input.json --vroom-out input.json", "would overwrite the input"),
        ("input.json --vroom-out a.json --out a.json", "would overwrite the plan"),
        ("input.json --vroom-out a.json --margin 5%", "does not go with --margin"),
        ("other.json --vroom-out a.json", "needs vehicles, and jobs or shipments"),
    ],
)
def test_solve_refuses(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, flags: str, message: str
) -> None:
    monkeypatch.chdir(tmp_path)
    Path("input.json").write_text(json.dumps(on_line()))
    Path("other.json").write_text("[]")
    done = run(f"solve {flags}")
    assert (done.exit_code, message in done.stderr, Path("a.json").exists()) == (2, True, False)
