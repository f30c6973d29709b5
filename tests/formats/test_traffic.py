"""Traffic and vehicles' own roads, from a fleet file."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest

import evrp_heri as ev
from tests.support.commands import run
from tests.support.sheets import day, placed

pytestmark = pytest.mark.filterwarnings("error")

RUSH = "7:30=60% | 9:30=100%"
FAR = [[0, 10], [10, 0]]
ROADS = {"distance_km": FAR, "duration_min": FAR, "ids": ["A", "depot"]}


def rota(shift: str = "6:00-18:00", more: str = "") -> str:
    return f"Reg,Battery,kWh/km,Shift,Profile\nV,60,0.2,{shift},{more}\n"


def periods(traffic: Any, shift: str = "6:00-18:00", **options: Any) -> list[tuple[float, float]]:
    fleet = {"travel": {"speed_kmh": 40, "traffic": traffic}}
    travel = day(vans=rota(shift), fleet=fleet, **options).travel
    return [(period.from_min, period.speed_factor) for period in travel.traffic]


def on_days(*days: int) -> list[tuple[float, float]]:
    return [(1440 * day + since, pace) for day in days for since, pace in ((450, 0.6), (570, 1))]


@pytest.mark.parametrize(
    "traffic",
    [
        RUSH,
        "9:30 am=1; 7:30 am=0.6",
        "7:30-9:30 60%",
        [["7:30", "60%"], ["9:30", 1]],
        [{"from_min": "7:30", "speed_factor": 0.6}, {"from_min": 570, "speed_factor": 1}],
    ],
)
def test_the_ways_to_type_a_rush_hour(traffic: Any) -> None:
    assert periods(traffic) == on_days(0)


def test_the_day_is_a_circle() -> None:
    assert periods("22:00-5:00 120%; 16:00-18:00 70%") == [
        *((0, 1.2), (300, 1), (960, 0.7), (1080, 1), (1320, 1.2))
    ]
    assert periods("80%") == [(0, 0.8)]


def test_it_repeats_on_every_day_of_the_plan() -> None:
    assert periods(RUSH, "Mon-Wed 6:00-18:00") == on_days(0, 1, 2)
    assert periods(RUSH, "22:00-34:00") == on_days(0, 1)
    assert periods("450=60% | 570=100%", "22:00-34:00") == on_days(0)


def test_a_plan_that_starts_the_evening_before_has_it_on_the_day_of_work() -> None:
    sites = placed("kW,Plugged in", "11,overnight", prefix="S")
    assert periods(RUSH, sites=sites) == on_days(0, 1)
    assert periods("450=60% | 570=100%", sites=sites) == on_days(1)


def test_it_follows_the_clocks_and_is_written_back(tmp_path: Path) -> None:
    spring = {"days": "2027-03-27..2027-03-28", "timezone": "Europe/London"}
    assert periods(RUSH, **spring)[2:] == [(1440 + 450 - 60, 0.6), (1440 + 570 - 60, 1)]
    instance = day(vans=rota(), fleet={"travel": {"speed_kmh": 40, "traffic": RUSH}}, **spring)
    instance.write(tmp_path / "a.json")
    run(f"convert {tmp_path.as_posix()}/a.json --out {tmp_path.as_posix()}/a.csv")
    assert ev.read(tmp_path / "a.csv", fleet=tmp_path / "a.fleet.json").travel == instance.travel


def test_it_needs_no_roads_beside_it() -> None:
    with pytest.warns(ev.InputWarning, match="no roads are given"):
        assert (
            day(vans=rota(), fleet={"travel": {"traffic": RUSH}}).travel.traffic[0].from_min == 450
        )


def test_a_period_may_have_its_own_file(tmp_path: Path) -> None:
    (tmp_path / "plain.csv").write_text(",A,depot\nA,0,600\ndepot,600,0\n")
    (tmp_path / "rush.csv").write_text(",depot,A\ndepot,0,1800\nA,900,0\n")
    (tmp_path / "fleet.toml").write_text(
        '[travel]\ndistance_m = "plain.csv"\nduration_s = "plain.csv"\n'
        'traffic = "7:30=rush.csv | 9:30=100%"\n'
    )
    depot = {"lat": 52.1, "lon": -1.001, "power_kw": 7}
    fleet = tmp_path / "fleet.toml"
    roads = day(vans=rota("Mon-Tue 6:00-18:00"), fleet=fleet, depot=depot).travel
    assert roads.ids == ("A", "depot", "depot charger")
    assert [period.from_min for period in roads.traffic] == [450, 570, 1890, 2010]
    assert roads.traffic[2].duration_min is roads.traffic[0].duration_min
    assert roads.traffic[2].duration_min.tolist() == [[0, 15, 15], [30, 0, 0], [30, 0, 0]]


def test_a_profile_has_its_own_traffic_and_a_column(tmp_path: Path) -> None:
    bike = {"distance_km": FAR, "duration_min": np.multiply(FAR, 3), "traffic": "12:00-13:00 90%"}
    fleet = {"travel": ROADS | {"traffic": RUSH, "profiles": {"Cargo Bike": bike}}}
    vans = rota(more="Cargo Bike") + "W,60,0.2,6:00-18:00,car\n"
    instance = day(vans=vans, fleet=fleet, depot="52.1,-1.1")
    assert [van.profile for van in instance.vehicle_types] == ["Cargo Bike", None]
    own = instance.travel.profiles["Cargo Bike"].traffic
    assert [p.from_min for p in (*instance.travel.traffic, *own)] == [450, 570, 720, 780]
    instance.write(tmp_path / "a.json")
    run(f"convert {tmp_path.as_posix()}/a.json --out {tmp_path.as_posix()}/a.csv")
    assert ev.read(tmp_path / "a.csv", fleet=tmp_path / "a.fleet.json") == instance
    with pytest.raises(ev.InputError, match='row 3, column E "Profile": profile "bik" is not one'):
        day(vans=vans.replace(",car", ",bik"), fleet=fleet, depot="52.1,-1.1")


def test_bikes_without_their_roads_are_warned_of() -> None:
    with pytest.warns(ev.InputWarning, match='"Profile" may matter to the plan'):
        assert day(vans=rota(more="bike")).vehicle_types[0].profile is None


@pytest.mark.parametrize(
    ("traffic", "words"),
    [
        ("7:30=60 | 9:30=100", "60 is no factor"),
        ("7:30=0% | 9:30=100%", "must be a speed above 0"),
        ("7:30=60% | 16:00=70% | 9:30=100%", "in order, but 9:30 follows 16:00"),
        ("7:30=60% | 7:30=100%", "in order, but 7:30 follows 7:30"),
        ("7:30-9:30 60%; 9:00-10:00 80%", "ends at 9:30, but the next starts at 9:00"),
        ("7:30=rush.csv | 9:30=100%", '"rush.csv" needs roads that are a matrix'),
        ("7:30=slow | 9:30=100%", "must be a number"),
        ({"7:30": 0.6}, "must be a list"),
    ],
)
def test_bad_traffic_is_named(traffic: Any, words: str) -> None:
    with pytest.raises(ev.InputError, match=rf"fleet: travel\W+traffic.*{words}"):
        periods(traffic)
