"""The fields of traffic, vehicles' roads, lateness and hours: what they refuse, and their files."""

import json
import math
import pickle
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from jsonschema import Draft202012Validator

import evrp_heri as ev
from evrp_heri._model.travel import with_twins
from tests.support.cases import Json, line, line_instance
from tests.support.timing_mixes import timed_day

IDS = ["D", "P", "S", "A", "B"]
ONES = [[1.0] * 5] * 5
GAP = [[1.0] * 5] * 3 + [[1.0, 1.0, 1.0, 1.0, None]] + [[1.0] * 5]
BIKE = {"distance_km": ONES, "duration_min": ONES}


def straight(*periods: Json) -> Json:
    return {"top": {"travel": {"metric": "euclidean", "speed_kmh": 60, "traffic": periods}}}


def matrix(**fields: Any) -> Json:
    return {"top": {"travel": {"metric": "matrix", "ids": IDS} | BIKE | fields}}


def period(minute: float, pace: Any) -> Json:
    is_factor = isinstance(pace, (int, float))
    return {"from_min": minute, "speed_factor" if is_factor else "duration_min": pace}


def rest(**fields: Any) -> Json:
    return {"van": {"breaks": [{"duration_min": 30} | fields]}}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        (
            straight(period(60, 1), period(60, 2)),
            "travel.traffic[1]: from_min must be later than that of the period before (60.0)",
        ),
        (straight(period(0, 0)), "travel.traffic[0]: speed_factor must be at least 0.001, got 0"),
        (straight(period(0, -1)), "speed_factor must be at least 0.001, got -1"),
        (straight({"from_min": 0}), "travel.traffic[0]: give speed_factor or duration_min"),
        (straight({"speed_factor": 1}), "travel.traffic[0]: from_min is missing"),
        (straight(period(0, 1) | {"factor": 1}), 'field "factor"; did you mean "speed_factor"?'),
        (straight(period(0, ONES)), "travel.traffic[0]: duration_min needs a matrix"),
        (straight(*(period(m, 1) for m in range(2001))), "traffic must have at most 2000 entries"),
        (matrix(traffic=[period(0, 1) | period(0, ONES)]), "or duration_min, not both"),
        (matrix(traffic=[period(0, [[1]])]), "traffic[0]: duration_min has 1 rows, but ids has 5"),
        (matrix(traffic=[period(0, [[1, 2]])]), "travel.traffic[0]: duration_min must be square"),
        (matrix(traffic=[period(0, GAP)]), 'has no road from "A" to "B", but the plain durations'),
        (matrix(duration_min=GAP, traffic=[period(0, ONES)]), 'has a road from "A" to "B", but'),
        (matrix(profiles=[BIKE]), "profiles must be an object with each profile under its name"),
        (matrix(profiles={"": BIKE}), "profiles must name each profile"),
        (matrix(profiles={str(n): BIKE for n in range(33)}), "must have at most 32 profiles"),
        (matrix(profiles={"bike": 3}), "travel.profiles: bike must be an object with named"),
        (matrix(profiles={"bike": {"distance_km": ONES}}), '["bike"]: duration_min is missing'),
        (matrix(profiles={"bike": BIKE | {"ids": IDS}}), '["bike"]: unknown field "ids"'),
        (
            matrix(profiles={"bike": BIKE | {"energy_km": [[1]]}}),
            'travel.profiles["bike"]: energy_km has 1 rows, but ids has 5 entries',
        ),
        (
            matrix(profiles={"bike": BIKE | {"traffic": [period(9, GAP)]}}),
            'travel.profiles["bike"].traffic[0]: duration_min has no road',
        ),
        (
            matrix(profiles={"bike": BIKE}) | {"van": {"profile": "Bike"}},
            '"van": profile "Bike" is not one of the travel\'s profiles; did you mean "bike"?',
        ),
        ({"van": {"profile": "bike"}}, "the travel's profiles; only a matrix has any"),
        ({"van": {"speed_factor": 0}}, '"van": speed_factor must be at least 0.001'),
        ({"van": {"cost_per_hour": [[60, 24]]}}, "cost_per_hour steps must start from 0"),
        ({"van": {"cost_per_hour": [[0, -1]]}}, "step 0: value must be at least 0"),
        (rest(window=[0, 9], after_min=[0, 9]), "breaks[0]: give window or after_min, not both"),
        (rest(after_min=[9, 0]), "after_min must not end before it starts"),
        ({"A": {"late_min": -1}}, '"A": late_min must be at least 0'),
        ({"A": {"priority": 101}}, '"A": priority must be at most 100'),
        ({"A": {"priority": 1.5}}, '"A": priority must be a whole number'),
    ],
)
def test_a_fault_is_refused_by_name(changes: Json, fault: str) -> None:
    with pytest.raises(ev.InputError) as caught:
        line_instance(**changes)
    (problem,) = caught.value.problems
    assert fault in problem


def test_a_road_without_a_distance_is_missing_whatever_a_period_says() -> None:
    for table in (ONES, GAP):
        day = line_instance(**matrix(distance_km=GAP, traffic=[period(0, table)]))
        stops = [ev.Stop(name, 20 * at) for at, name in enumerate("DABD")]
        verdict = ev.check(day, ev.Plan([ev.Route("van", stops)]))
        assert [violation.kind for violation in verdict.violations] == ["no_road"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (rest(after_min=[180, None]), "the window of a break has no end"),
        ({"van": {"breaks": [{"duration_min": 30, "after_min": [60, 70]}] * 2}}, "cannot all be"),
        ({"A": {"priority": 5, "skip_penalty": 9}}, '"A": priority has no effect beside'),
    ],
)
def test_a_field_that_cannot_be_meant_is_warned_of(changes: Json, words: str) -> None:
    with pytest.warns(ev.InputWarning, match=words):
        line_instance(**changes)


@pytest.mark.filterwarnings("error")
def test_breaks_by_the_clock_and_by_hours_worked_do_not_crowd_each_other() -> None:
    breaks = [{"duration_min": 30, name: [60, 70]} for name in ("window", "after_min")]
    assert len(line_instance(van={"breaks": breaks}).vehicle_types[0].breaks) == 2


@pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")
def test_random_days_come_back_from_files_and_pickles(tmp_path: Path) -> None:
    schema = Draft202012Validator(ev.json_schema("instance"))
    for seed in range(30):
        day = ev.Instance.from_dict(timed_day(seed, 4, shifts=seed % 5 == 0))
        day.write(path := tmp_path / "day.json")
        assert ev.read(path) == day == pickle.loads(pickle.dumps(day))
        copy = pickle.loads(pickle.dumps(day))
        assert json.loads(path.read_bytes()) == day.to_dict() == copy.to_dict()
        schema.validate(day.to_dict())


def week_of_tables(size: int) -> ev.Instance:
    """Two tables a day, as writable arrays, on the plain roads and on a profile."""
    km, rush, calm, bike = np.random.default_rng(0).integers(1, 900, (4, size, size)) / 10
    for table in (km, rush, calm, bike):
        table[1, 2] = math.inf
    periods = [
        ev.Period(from_min=1440 * day + minute, duration_min=table)
        for day in range(7)
        for minute, table in ((420, rush), (600, calm))
    ]
    ids = [str(number) for number in range(size)]
    profiles = {"id": ev.Profile(distance_km=bike, duration_min=bike, traffic=periods[:1])}
    return ev.Instance(
        travel=ev.Matrix(
            ids=ids, distance_km=km, duration_min=km, traffic=periods, profiles=profiles
        ),
        depots=[ev.Depot("0")],
        vehicle_types=[ev.VehicleType("van"), ev.VehicleType("bike", profile="id")],
        customers=ev.Customer.from_arrays(id=ids[1:]),
    )


def test_a_table_that_comes_back_every_day_is_held_once(tmp_path: Path) -> None:
    day = week_of_tables(120)
    day.write(path := tmp_path / "week.json")
    grown = replace(day, travel=with_twins(day.travel, {"twin": "3"}))
    for each in (day, ev.read(path), pickle.loads(pickle.dumps(day)), grown):
        assert len({id(period.duration_min) for period in each.travel.traffic}) == 2
        assert (each == day) == (each is not grown)
    variant = replace(day, customers=day.customers[:5])
    assert variant.travel.traffic[3].duration_min is day.travel.traffic[1].duration_min
    assert len(pickle.dumps([day, variant])) < 8 * 2 * 120**2


def test_a_part_of_the_places_drives_in_the_same_tables() -> None:
    day = week_of_tables(30)
    tables = day.travel.traffic[0].duration_min, day.travel.traffic[1].duration_min
    for customers in (day.customers[20:21], day.customers[7:8], day.customers[::-1]):
        first, *others = (customer.id for customer in customers)
        for leaves, table in zip((1860, 2040), tables, strict=True):
            stops = [ev.Stop("0", leaves), ev.Stop(first, 2500), ev.Stop("0", 2800)]
            plan = ev.Plan([ev.Route("van", stops)], list(map(ev.Unserved, others)))
            (route,) = ev.check(replace(day, customers=customers), plan).plan.routes
            assert route.stops[1].arrival_min == pytest.approx(leaves + table[0, int(first)])


def test_any_one_table_tells_two_instances_apart() -> None:
    day = week_of_tables(5)
    roads, other = day.travel, day.travel.distance_km + 1
    traffic = [*roads.traffic[:-1], replace(roads.traffic[-1], duration_min=other)]
    profiles = {"id": replace(roads.profiles["id"], energy_km=other)}
    assert replace(day, travel=replace(roads)) == day
    assert replace(day, travel=replace(roads, traffic=traffic)) != day
    assert replace(day, travel=replace(roads, profiles=profiles)) != day


def test_slopes_keep_the_traffic_and_the_profiles() -> None:
    roads = week_of_tables(5).travel
    heights = dict.fromkeys(roads.ids, 0)
    hilly = roads.with_slopes(heights, mass_kg=2000, consumption_kwh_per_km=0.2)
    assert hilly == replace(roads, energy_km=roads.distance_km)


def test_frames_of_periods_and_profiles_are_ordered_by_their_labels() -> None:
    frame = pytest.importorskip("pandas").DataFrame([[0, 7], [3, 0]], list("ba"), list("ba"))
    tables = {"distance_km": frame, "duration_min": frame}
    periods = [ev.Period(from_min=0, duration_min=frame)]
    roads = ev.Matrix(ids="ab", **tables, profiles={"bike": ev.Profile(**tables, traffic=periods)})
    assert roads.profiles["bike"].traffic[0].duration_min.tolist() == [[0, 3], [7, 0]]


def test_a_profiles_name_keeps_its_case_in_a_loosely_spelt_file(tmp_path: Path) -> None:
    own = {"Distance_km": ONES, "duration_min": ONES, "Traffic": [period("7:30", 0.5)]}
    data = line(**matrix(profiles={"Cargo Bike": own}), van={"Profile": "Cargo Bike"})
    (path := tmp_path / "day.json").write_text(json.dumps(data))
    assert ev.read(path).travel.profiles["Cargo Bike"].traffic[0].from_min == 450
