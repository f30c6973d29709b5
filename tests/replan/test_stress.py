"""A replay gives the plan's own times, and the figures worked out by hand when disturbed."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.commands import run
from tests.support.line import line, planned, route
from tests.support.rule_mixes import mixed_day

NONE = ev.Risk(0, 0, 0, 0)


def there_and_back(kwh: float = 20, leaves: float = 0, customer: str = "C") -> ev.Route:
    """To the customer at km 30, and a charge at km 20 on the way home. A kWh takes a minute."""
    stops = [("D", 0), (customer, 30), ("S", 40, kwh), ("D", 60 + kwh)]
    return route(*((name, leaves + minute, *more) for name, minute, *more in stops))


def day(**changes: Any) -> ev.Instance:
    return line({"C": 30}, {"S": 20}, battery_kwh=50, **changes)


def pair(**station: Any) -> tuple[ev.Instance, ev.Plan]:
    """The second van starts at the station just as the first is done."""
    instance = line({"C": 30, "E": 30}, {"S": 20}, battery_kwh=50, S=station)
    return instance, ev.Plan([there_and_back(10), there_and_back(10, 10, "E")])


@pytest.mark.parametrize("seeds", [range(first, first + 50) for first in range(0, 200, 50)])
def test_no_disturbance_gives_back_the_plans_times(seeds: range) -> None:
    for seed in seeds:
        instance, plan = mixed_day(seed)
        found = ev.stress(instance, plan)
        assert found.risk == NONE, seed
        for vehicle, driven in zip(found.vehicles, plan.routes, strict=True):
            assert vehicle.start_min == tuple(stop.start_min for stop in driven.stops), seed
            assert vehicle.delay_min == 0, seed


def test_the_spare_consumption_is_where_a_van_is_first_stranded() -> None:
    tried = 0
    for seed in range(60):
        instance, plan = mixed_day(seed)
        # A pack that is gone, or power that never comes, strands a van sooner.
        if any(s.kind == "swap" or s.site_kw != math.inf for s in instance.stations):
            continue
        for index, vehicle in enumerate(ev.stress(instance, plan).vehicles):
            if vehicle.spare_consumption < 3:
                around = (vehicle.spare_consumption + step for step in (-1e-3, 1e-3))
                found = [ev.stress(instance, plan, consumption=c).vehicles[index] for c in around]
                assert [each.risk.stranded for each in found] == [0, 1], seed
                tried += 1
    assert tried > 10


def test_a_van_charges_what_it_then_needs() -> None:
    (van,) = ev.stress(day(), ev.Plan([there_and_back(10)]), consumption=0.2).vehicles
    # It comes with 2 kWh and needs 24.
    assert van.start_min == pytest.approx((0, 30, 40, 82))
    assert (van.risk, van.delay_min, van.spare_consumption) == (NONE, pytest.approx(12), 0.25)


def test_the_reserve_goes_before_the_van_is_stranded() -> None:
    instance, plan = day(reserve_kwh=5), ev.Plan([there_and_back()])
    assert ev.stress(instance, plan, consumption=0.2).risk == ev.Risk(0, 1, 0, 0)
    (van,) = ev.stress(instance, plan, consumption=0.3).vehicles
    assert (van.risk.stranded, van.start_min) == (1, (0, 30))


@pytest.mark.parametrize(
    ("changes", "risk", "spare_min"),
    [
        ({"C": {"window": (0, 32)}}, ev.Risk(0, 0, 1, 0), 2),
        ({"C": {"window": (0, 33)}}, NONE, 3),
        ({"S": {"window": (0, 41)}}, ev.Risk(0, 0, 1, 0), 1),
        ({"shift": (0, 85)}, ev.Risk(0, 0, 0, 1), 5),
        ({"max_duration_min": 85}, ev.Risk(0, 0, 0, 1), 5),
    ],
)
def test_slower_roads(changes: dict[str, Any], risk: ev.Risk, spare_min: float) -> None:
    (van,) = ev.stress(day(**changes), ev.Plan([there_and_back()]), driving=0.1).vehicles
    assert van.start_min == pytest.approx((0, 33, 44, 86))
    assert (van.risk, van.spare_min) == (risk, spare_min)


def test_a_missed_window_means_waiting_for_the_next() -> None:
    instance = day(C={"windows": [(0, 31), (50, 60)]})
    (van,) = ev.stress(instance, ev.Plan([there_and_back()]), driving=0.1).vehicles
    assert (van.start_min[1], van.risk) == (50, NONE)


@pytest.mark.parametrize(
    ("station", "start", "home"),
    [
        ({}, 50, 92),
        ({"capacity": 1}, 62, 104),
        ({"capacity": 1, "busy": [(70, 75)]}, 75, 117),
        # It draws 30 kW until the first van is done at minute 62.
        ({"site_kw": 90}, 50, 98),
        ({"site_kw": [[0, math.inf], [10, 90]]}, 50, 98),
    ],
)
def test_vans_share_plugs_and_power(station: dict[str, Any], start: float, home: float) -> None:
    _, second = ev.stress(*pair(**station), consumption=0.2).vehicles
    assert second.start_min[2:] == pytest.approx((start, home))


def test_a_van_waits_for_a_charged_pack() -> None:
    instance, _ = pair()
    swap = ev.SwapStation("S", x=20, y=0, swap_min=5, batteries=1, recharge_min=20)
    first = route(("D", 0), ("C", 30), ("S", 40), ("D", 65))
    second = route(("D", 0), ("E", 30), ("S", 65), ("D", 90))
    found = ev.stress(replace(instance, stations=[swap]), ev.Plan([first, second]), driving=0.1)
    assert [van.start_min[2] for van in found.vehicles] == pytest.approx([44, 69])


@pytest.mark.parametrize(
    ("window", "taken", "home"),
    [
        pytest.param((40, 60), 40, 92, id="still while charging"),
        pytest.param((40, 42), 40, 107, id="by the roadside, as its window closes"),
        pytest.param((80, 85), None, 107, id="one that the plan does without"),
    ],
)
def test_breaks(window: tuple[float, float], taken: float | None, home: float) -> None:
    instance = day(breaks=[ev.Break(duration_min=15, window=window)])
    plan = ev.Plan([replace(there_and_back(), breaks=[taken])])
    assert ev.stress(instance, plan, driving=0.2).vehicles[0].start_min[-1] == pytest.approx(home)


def test_longer_service_and_reloading() -> None:
    instance = line({"C": 5}, {}, C={"service_min": 10}, D={"reload_min": 20}, reload_depots=["D"])
    plan = ev.Plan([route(("D", 0), ("D", 0), ("C", 25), ("D", 40))])
    assert ev.stress(instance, plan, service=0.5).vehicles[0].start_min == (0, 0, 35, 55)


def test_a_van_goes_round_a_closed_station() -> None:
    instance = line({"C": 30}, {"S": 20, "near": 35, "out of reach": 0}, battery_kwh=50)
    plan = ev.Plan([there_and_back()])
    (van,) = ev.stress(instance, plan, closed=["S"]).vehicles
    # It comes with 15 kWh, and needs 35.
    assert (van.start_min, van.risk) == (pytest.approx((0, 30, 40, 95)), NONE)
    assert ev.stress(instance, plan, closed=["S", "near"]).risk.stranded == 1


def test_the_plan_leans_most_on_the_station_that_nothing_replaces() -> None:
    instance = line({"C": 30, "W": -30}, {"S": 20, "near": 21, "west": -20}, battery_kwh=50)
    west = route(("D", 0), ("W", 30), ("west", 40, 20), ("D", 80))
    found = ev.stress(instance, ev.Plan([there_and_back(), west]))
    assert [(each.station, each.stranded) for each in found.outages] == [("west", 1), ("S", 0)]
    assert 'leans most on "west". Without it: 1 stranded' in found.summary()


def test_random_days_follow_their_distribution_and_their_seed() -> None:
    plan = ev.Plan([there_and_back()])
    found = ev.stress(day(), plan, days=20_000, spread=0.2)
    # The chance that a log-normal factor with a mean of 1 passes 1.25.
    chance = math.erfc((math.log(1.25) + 0.2**2 / 2) / 0.2 / math.sqrt(2)) / 2
    assert found.risk.stranded == pytest.approx(chance, abs=0.01)
    assert found == ev.stress(day(), plan, days=20_000, spread=0.2)
    assert found != ev.stress(day(), plan, days=20_000, spread=0.2, seed=1)
    outages = ev.stress(day(), plan, days=5_000, spread=0, outage=0.3)
    assert outages.risk.stranded == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"consumption": 10}, "consumption must be at most 4"),
        ({"closed": ["s"]}, 'closed: "s" is not a station'),
        ({"closed": "S"}, "closed must be a list"),
        ({"days": 0}, "days must be at least 1"),
        ({"spread": 0.2}, "spread is for random days"),
    ],
)
def test_bad_questions_are_refused(options: dict[str, Any], message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        ev.stress(day(), ev.Plan([there_and_back()]), **options)


def test_an_illegal_plan_is_refused() -> None:
    with pytest.raises(ev.InputError, match="the plan is not legal"):
        ev.stress(day(), ev.Plan([there_and_back(1)]))


def test_the_report_shows_the_margins(tmp_path: Path) -> None:
    ev.check(day(shift=(0, 87)), ev.Plan([there_and_back()])).write_report(tmp_path / "r.html")
    section = (tmp_path / "r.html").read_text("utf-8").split('id="margins"')[1].split("</sec")[0]
    assert ">25 %<" in section
    assert ">7 min<" in section


def test_the_command(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    planned(day(), ev.Plan([there_and_back()]))
    assert run("stress day.json plan.json").stdout.startswith("1,000 random days")
    assert run("stress day.json plan.json --days 7 --days 2027-01-05").stdout.startswith("7 random")
    found = json.loads(run("stress day.json plan.json --consumption 30% --json").stdout)
    assert (found["days"], found["risk"]["stranded"]) == (None, 1)
    assert found["vehicles"][0]["spare_min"] is None
    unclear = run("stress day.json plan.json --driving 10")
    assert (unclear.exit_code, "write 10%" in unclear.stderr) == (2, True)
