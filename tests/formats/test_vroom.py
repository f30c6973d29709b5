"""VROOM's JSON input."""

import copy
import math
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev

pytestmark = pytest.mark.filterwarnings("error")

# Five places on a line, 600 s apart.
SECONDS = [[600 * abs(a - b) for b in range(5)] for a in range(5)]
INPUT: dict[str, Any] = {
    "vehicles": [
        {"id": 1, "start_index": 0, "end_index": 0, "capacity": [4], "skills": [2], "type": "big"},
        {"id": 2, "start_index": 4, "capacity": [4], "costs": {"fixed": 100, "per_hour": 7200}},
    ],
    "jobs": [
        {"id": 1, "location_index": 1, "delivery": [3], "skills": [2], "service": 360},
        {
            "id": 2,
            "location_index": 3,
            "delivery": [3],
            "setup": 60,
            "time_windows": [[0, 60], [3000, 9000]],
        },
    ],
    "shipments": [
        {
            "amount": [4],
            "pickup": {"id": 1, "location_index": 2},
            "delivery": {"id": 1, "location_index": 1},
        }
    ],
    "matrices": {"car": {"durations": SECONDS}},
}
RULES = Path(__file__).parents[1] / "cases/vroom/rules"
BATTERY = {"id": "big", "battery_kwh": 4, "consumption_kwh_per_km": 0.2}


def changed(group: str, **fields: Any) -> dict[str, Any]:
    data = copy.deepcopy(INPUT)
    data[group][0].update(fields)
    return data


def test_the_cost_is_vrooms() -> None:
    result = ev.solve(INPUT, max_iterations=200, threads=1)
    # Vehicle 1 drives 2,400 s. Vehicle 2 costs 100, and drives 600 s at twice the rate.
    assert (result.is_complete, result.cost) == (True, pytest.approx(3700))
    first, second, sender, _ = result.instance.customers
    assert (first.service_min, first.skills, second.windows) == (
        6,
        ("skill 2",),
        ((0, 1), (50, 150)),
    )
    assert (second.service_min, second.setup_min) == (0, 1)
    assert (sender.id, sender.pickup, sender.deliver_to) == ("pickup 1", 4, "delivery 1")


def test_batteries_and_chargers_are_added() -> None:
    fleet = {"vehicle_types": [BATTERY], "travel": {"speed_kmh": 48}}
    stations = [{"id": 1, "kW": 50, "location_index": 2}]
    result = ev.solve(INPUT, fleet=fleet, stations=stations, max_iterations=200, threads=1)
    assert [vehicle.battery_kwh for vehicle in result.instance.vehicle_types] == [4, 0]
    assert result.is_complete
    assert "station 1" in [stop.id for route in result.plan.routes for stop in route.stops]
    with pytest.raises(ev.InputError, match='"P" needs a location_index from 0 to 4'):
        ev.read(INPUT, fleet=fleet, stations=[{"id": "P", "kW": 50}])
    with pytest.warns(ev.InputWarning, match="no distances, so they are its durations at 40"):
        ev.read(INPUT, fleet={"vehicle_types": [BATTERY]})


def test_positions_timestamps_breaks_and_a_limit_on_tasks() -> None:
    eight = 1_782_972_000  # 2026-07-02 08:00 in Berlin
    rest = {"id": 1, "service": 1800, "time_windows": [[eight + 14_400, eight + 18_000]]}
    van = {"id": 7, "start": [13.4, 52.5], "end": [13.5, 52.5], "max_tasks": 1, "breaks": [rest]}
    data = {
        "vehicles": [van | {"time_window": [eight, 2**32 - 1]}],
        "jobs": [{"id": n, "location": [13.4, 52.6], "description": "Café"} for n in (1, 2)],
    }
    fleet = {"travel": {"speed_kmh": 60}}
    result = ev.solve(data, fleet=fleet, timezone="Europe/Berlin", max_iterations=50, threads=1)
    (vehicle,) = result.instance.vehicle_types
    assert (vehicle.shift, vehicle.breaks[0].window) == ((480, math.inf), (720, 780))
    assert (vehicle.end_depot, vehicle.cost_per_km, len(result.missing)) == ("depot 2", 60, 1)
    assert result.instance.customers[0].extra == {"description": "Café"}


def test_a_cost_of_time_on_roads_of_several_speeds_is_said_to_differ() -> None:
    metres = [[seconds**1.3 for seconds in row] for row in SECONDS]
    with pytest.warns(ev.InputWarning, match="per_hour is charged by the km"):
        ev.read(INPUT | {"matrices": {"car": {"durations": SECONDS, "distances": metres}}})


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (changed("vehicles", steps=[{"type": "job", "id": 1}]), "steps cannot be honoured"),
        (changed("vehicles", profile="bike"), 'profile "bike" has no durations'),
        (changed("vehicles", start_index=None), "without a start"),
        (changed("vehicles", breaks=[{"id": 1}]), "without time_windows cannot"),
        (changed("vehicles", costs={"per_task_hour": 1}), "per_task_hour cannot"),
        (changed("jobs", priority=101), "priority must be at most 100"),
        (changed("jobs", service_per_type={"big": 9}), "service_per_type cannot"),
        (changed("jobs", delivry=[1]), 'did you mean "delivery"'),
        (changed("jobs", time_window=[0, 9]), r'jobs\[0\]: .* did you mean "time_windows"'),
        (changed("jobs", timeWindows=[[0, 9]]), 'did you mean "time_windows"'),
        (changed("jobs", setup_time=9), 'did you mean "setup"'),
        (changed("vehicles", time_windows=[[0, 9]]), 'did you mean "time_window"'),
        (changed("vehicles", max_distanse=9), 'did you mean "max_distance"'),
        (changed("vehicles", costs={"fixd": 9}), r'vehicles\[0\].costs: .* did you mean "fixed"'),
        (INPUT | {"shipment": [{}]}, 'did you mean "shipments"'),
        (INPUT | {"matrices": {"car": {"durations": SECONDS, "distance": 1}}}, '"distances"'),
        (changed("jobs", delivery=[1, 2]), "some have 1 and some 2"),
        (changed("jobs", id=2), "duplicate id"),
        (changed("jobs", location_index=5), '"1" needs a location_index from 0 to 4'),
        (changed("jobs", location=[1]), "location must be a list of two numbers"),
        (INPUT | {"matrices": {"car": {"durations": SECONDS, "costs": SECONDS}}}, "costs cannot"),
        (INPUT | {"matrices": {"bike": {}}}, 'profile "car" has no durations'),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(data: Any, message: str) -> None:
    with pytest.raises(ev.InputError, match=f"instance: .*{message}"):
        ev.read(data)


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[1].glob("cases/vroom/*.json")), ids=lambda path: path.stem
)
def test_the_cost_is_that_of_pyvroom(path: Path) -> None:
    result = ev.solve(path, max_iterations=50, threads=1)
    assert (result.is_complete, result.cost) == (True, pytest.approx(7200))


@pytest.mark.parametrize("never", [99_999_999, 10**9, 1_767_227_400, 2**31 - 1, 2**53])
@pytest.mark.parametrize("start", [0, 28_800])
def test_a_large_end_is_never(start: int, never: int) -> None:
    data = changed("vehicles", time_window=[start, never])
    data["jobs"][1]["time_windows"] = [[0, never]]
    instance = ev.read(data)
    assert instance.vehicle_types[0].shift == (start / 60, math.inf)
    assert instance.customers[1].window == (0, math.inf)


MIDNIGHT = 1_767_225_600


def stamped(hour: float, **vehicle: Any) -> dict[str, Any]:
    opens = MIDNIGHT + 3600 * hour
    return {
        "vehicles": [{"id": 1, "start_index": 0} | vehicle],
        "jobs": [{"id": 1, "location_index": 4, "time_windows": [[opens, opens + 60]]}],
        "matrix": SECONDS,
    }


@pytest.mark.parametrize(
    ("data", "minute"),
    [
        (stamped(8), 480),
        (stamped(0.5), 1470),
        (stamped(0.5, time_window=[0, 2**31 - 1]), 1470),
        (stamped(1, time_window=[MIDNIGHT, 2**31 - 1]), 60),
    ],
)
def test_the_clock_starts_early_enough_to_reach_the_first_timestamp(data: Any, minute: int) -> None:
    stations = [{"id": "P", "kW": 50, "location_index": 2, "window": "0:10-9:00"}]
    result = ev.solve(data, stations=stations, max_iterations=20, threads=1)
    midnight = minute - minute % 1440
    assert result.is_complete
    assert result.instance.customers[0].window == (minute, minute + 1)
    assert result.instance.stations[0].window == (midnight + 10, midnight + 540)


def test_a_shift_from_the_fleet_file_is_on_the_day_of_the_timestamps() -> None:
    fleet = {"vehicle_types": [BATTERY | {"shift": "0:00-9:00"}], "travel": {"speed_kmh": 6}}
    assert ev.solve(stamped(1), fleet=fleet, max_iterations=20, threads=1).is_complete


def test_the_users_own_keys_and_empty_ones_change_nothing() -> None:
    steps = [{"type": "start"}, {"type": "end"}]
    data = changed("vehicles", stops=3, state="on", _id=7, steps=steps, max_distance=2**32 - 1)
    data["jobs"][0] |= {"location_id": "a", "service_type": 1, "steps": 2, "setup_per_type": {}}
    data["matrices"]["car"]["source"] = "ours"
    assert ev.read(data | {"meta": {"a": 1}}) == ev.read(INPUT)


def test_a_rule_on_the_wrong_object_is_ignored_with_a_warning() -> None:
    data = copy.deepcopy(INPUT)
    data["shipments"][0]["pickup"]["skills"] = [9]
    with pytest.warns(ev.InputWarning, match=r'shipments\[0\].pickup: "skills" is ignored'):
        assert ev.read(data) == ev.read(INPUT)


def test_a_near_miss_on_every_job_is_one_problem() -> None:
    jobs = [{"id": n, "location_index": 1, "time_window": [0, 9]} for n in range(50)]
    with pytest.raises(ev.InputError) as caught:
        ev.read(INPUT | {"jobs": jobs})
    assert caught.value.codes == ("unknown-field",)


def test_a_huge_cell_is_no_road() -> None:
    seconds = [[0, 2**32 - 1, 5], [5, 0, 5], [5, 5, 0]]
    jobs = [{"id": n, "location_index": n} for n in (1, 2)]
    data = {"vehicles": [{"id": 1, "start_index": 0}], "jobs": jobs, "matrix": seconds}
    (route,) = ev.solve(data, max_iterations=20, threads=1).plan.routes
    assert [stop.id for stop in route.stops] == ["depot 1", "2", "1"]


def test_vehicles_that_share_an_id_share_its_battery() -> None:
    fleet = {"vehicle_types": [BATTERY | {"id": "2"}], "travel": {"speed_kmh": 48}}
    vehicles = ev.read(changed("vehicles", id=2), fleet=fleet).vehicle_types
    assert [(each.id, each.battery_kwh) for each in vehicles] == [("2", 4), ("2 (2)", 4)]


@pytest.mark.parametrize("name", ["setup-once", "setup-at-start"])
def test_setup_is_spent_once_a_place(name: str) -> None:
    """pyvroom serves every job, for which there would be no time otherwise."""
    assert ev.solve(RULES / f"{name}.json", max_iterations=50, threads=1).is_complete


def test_priorities_are_kept() -> None:
    assert [job.priority for job in ev.read(RULES / "priority.json").customers] == [1, 0, 0, 0]
    assert [c.priority for c in ev.read(changed("shipments", priority=7)).customers] == [0, 0, 7, 7]


def test_a_vehicle_has_its_own_roads_speed_and_limits() -> None:
    data = changed("vehicles", profile="bike", speed_factor=0.5, max_travel_time=9000, max_tasks=3)
    data["matrices"]["bike"] = {"durations": [[3 * cell for cell in row] for row in SECONDS]}
    instance = ev.read(data | {"jobs": data["jobs"][:1], "shipments": []})
    bike = instance.vehicle_types[0]
    assert (bike.max_driving_min, bike.max_stops) == (150, 3)
    stops = [ev.Stop(*stop) for stop in (("depot 1", 0), ("1", 60), ("depot 1", 126))]
    verdict = ev.check(instance, ev.Plan([ev.Route("1", stops)]))
    # Each way takes 1,800 s at half the speed, and a second costs 1.
    assert (verdict.is_legal, verdict.cost) == (True, pytest.approx(7200))
    assert verdict.plan.routes[0].stops[1].arrival_min == pytest.approx(60)


def test_max_distance_is_in_metres() -> None:
    data = changed("vehicles", max_distance=12_500)
    data["matrices"]["car"]["distances"] = SECONDS
    assert [van.max_km for van in ev.read(data).vehicle_types] == [12.5, math.inf]
