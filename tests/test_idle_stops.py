"""No plan keeps a station or reloading stop without which it would be legal and no dearer."""

import random
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from evrp_heri import _core
from evrp_heri._solver.from_core import plan_from
from evrp_heri._solver.prepared import prepared
from evrp_heri._solver.to_core import plan_data
from tests.support.cases import Json, line_instance, route
from tests.support.idle import idle_stops
from tests.support.line import errand, in_traffic, line, yard
from tests.support.methods import PAPER_METHODS
from tests.support.mip import solved
from tests.support.mixes import random_mix
from tests.support.traps import random_trap
from tests.support.yards import YARD, overnight, plugged

STATIONS = ("charge", "swap")


def tidied(instance: ev.Instance, *routes: ev.Route) -> ev.Plan:
    served = {stop.id for each in routes for stop in each.stops}
    left_out = [ev.Unserved(c.id) for c in instance.customers if c.id not in served]
    given, ready = ev.check(instance, ev.Plan(routes, left_out)), prepared(instance)
    assert given.is_legal, given.summary()
    data = plan_data(ready.surviving(given.plan), left_out, ready.places)
    plan = plan_from(ready, _core.without_idle_stops(ready.model, data))
    assert ev.check(instance, plan).is_legal
    assert plan.cost <= given.cost + 1e-7
    return plan


def ids(plan: ev.Plan) -> list[str]:
    return ["".join(stop.id for stop in each.stops) for each in plan.routes]


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_no_plan_of_a_random_mix_has_one(method: str) -> None:
    stops = 0
    for seed in range(200 if method == "auto" else 40):
        data = random_trap(seed) if method == "mip" or seed % 2 else random_mix(seed)
        instance = ev.Instance.from_dict(data)
        if method == "mip":
            plan = solved(instance, clones=2, max_iterations=20).plan
        else:
            plan = ev.solve(instance, max_iterations=30, threads=1).plan
        assert not list(idle_stops(instance, plan)), seed
        stops += sum(stop.kind in STATIONS for each in plan.routes for stop in each.stops)
    assert stops > 20


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_no_plan_of_the_papers_methods_has_one(method: str) -> None:
    for seed in range(6):
        instance = ev.generate("central", customers=20, seed=seed)
        plan = ev.solve(instance, method=method, max_iterations=2, threads=1).plan
        assert any(stop.kind in STATIONS for each in plan.routes for stop in each.stops)
        assert not list(idle_stops(instance, plan)), seed


def test_the_mip_does_not_spend_its_spare_clones() -> None:
    instance = ev.read(Path(__file__).parent / "cases" / "plans" / "idle-stops.json")
    result = solved(instance)
    assert result.cost == pytest.approx(74.15)
    assert not list(idle_stops(instance, result.plan))
    assert all("S1S1" not in each and "S0S0" not in each for each in ids(result.plan))


def test_plans_padded_with_stops_lose_them_and_stay_legal() -> None:
    padded = 0
    for seed in range(300):
        instance, draw = ev.Instance.from_dict(random_mix(seed, 6)), random.Random(seed)
        plan = ev.solve(instance, max_iterations=0, threads=1).plan
        routes = list(plan.routes)
        for _ in range(12 if routes and instance.stations else 0):
            index, station = draw.randrange(len(routes)), draw.choice(instance.stations)
            stops = routes[index].stops
            at, delay = draw.randrange(1, len(stops)), draw.uniform(60, 200)
            extra = ev.Stop(station.id, stops[at].start_min + delay / 2, draw.choice([0, 1]))
            later = [replace(stop, start_min=stop.start_min + delay) for stop in stops[at:]]
            longer = ev.Route(routes[index].vehicle_type, [*stops[:at], extra, *later])
            trial = [*routes[:index], longer, *routes[index + 1 :]]
            if ev.check(instance, ev.Plan(trial, plan.unserved)).is_legal:
                routes, padded = trial, padded + 1
        assert not list(idle_stops(instance, tidied(instance, *routes))), seed
    assert padded > 200


def test_a_needless_swap_goes_and_the_rest_moves_up() -> None:
    twice = route(("D", 0), ("S", 50), ("A", 65), ("B", 75), ("S", 95), ("D", 150))
    plan = tidied(line_instance(), twice)
    assert (ids(plan), plan.cost) == (["DSABD"], pytest.approx(150))
    assert plan.routes[0].stops[-1].start_min == pytest.approx(145)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "DPABD"),
        # The pause sits out a dear price, which either single charge would meet.
        ({"P": {"price_per_kwh": [[0, 1], [52, 9], [80, 1], [82, 9]]}}, "DPPABD"),
    ],
)
def test_charges_in_a_row_merge_unless_the_pause_pays(changes: Json, expected: str) -> None:
    split = route(("D", 0), ("P", 50, 2), ("P", 80, 2), ("A", 100), ("B", 110), ("D", 180))
    assert ids(tidied(line_instance(**changes), split)) == [expected]


def test_a_merged_charge_keeps_off_the_turns_of_others() -> None:
    instance = line_instance(P={"capacity": 1})
    split = route(("D", 0), ("P", 50, 2), ("P", 80, 2), ("A", 100), ("D", 170))
    between = route(("D", 0), ("P", 52, 4), ("B", 100), ("D", 170))
    plan = tidied(instance, split, between)
    assert ids(plan) == ["DPAD", "DPBD"]
    assert [each.stops[1].start_min for each in plan.routes] == [80, 52]


def test_stations_stay_as_a_short_cut_and_go_together_as_a_detour() -> None:
    def through_both(direct_km: float) -> list[str]:
        km = [[0, direct_km, 1, None], [1, 0, None, None], [None, None, 0, 1], [None, 1, None, 0]]
        instance = ev.Instance(
            travel=ev.Matrix(ids=list("DAPQ"), distance_km=km, duration_min=km),
            depots=[ev.Depot("D")],
            customers=[ev.Customer("A")],
            stations=[ev.Charger(name, power_kw=10) for name in "PQ"],
            vehicle_types=[ev.VehicleType("van", battery_kwh=9, consumption_kwh_per_km=1)],
        )
        return ids(tidied(instance, route(("D", 0), ("P", 1, 0), ("Q", 2, 0), ("A", 3), ("D", 4))))

    assert (through_both(4), through_both(3)) == (["DPQAD"], ["DAD"])


NEAR = {"A": {"x": 20}, "B": {"x": 20}, "P": {"x": 10}}


@pytest.mark.parametrize(
    ("van", "second", "kept"),
    [({}, {}, "DABD"), ({"load_capacity": 6}, {}, "DADBD"), ({}, {"release_min": 45}, "DADBD")],
)
def test_a_reload_stays_only_if_it_is_needed(van: Json, second: Json, kept: str) -> None:
    instance = line_instance(
        van={"reload_depots": ["D"], **van}, A={"x": 20}, B={"x": 20, **second}
    )
    assert ids(tidied(instance, route(("D", 0), ("A", 20), ("D", 50), ("B", 70), ("D", 100)))) == [
        kept
    ]


@pytest.mark.parametrize(("end_kwh", "kept"), [(0, "DA"), (17, "DAP")])
def test_an_open_route_ends_at_a_station_only_for_end_kwh(end_kwh: float, kept: str) -> None:
    instance = line_instance(van={"returns": False, "end_kwh": end_kwh}, **NEAR)
    assert ids(tidied(instance, route(("D", 0), ("A", 20), ("P", 40, 3)))) == [kept]


def test_later_stops_move_up_to_a_window_and_to_their_goods() -> None:
    van = {"reload_depots": ["D"], "load_capacity": 4}
    windows = {"x": 20, "windows": [[0, 15], [25, 99]]}
    instance = line_instance(van=van, P={"x": 10}, A=windows, B={"x": 20, "release_min": 58})
    given = route(("D", 0), ("P", 10, 2), ("A", 40), ("D", 70), ("B", 90), ("D", 120))
    assert [stop.start_min for stop in tidied(instance, given).routes[0].stops] == [
        0,
        25,
        58,
        78,
        108,
    ]


@pytest.mark.parametrize(
    ("window", "start", "times", "breaks"),
    [
        ([0, 15], 10, [0, 50, 80], (10,)),
        ([0, 45], 25, [0, 55, 85], (25,)),
        ([0, 90], 85, [0, 20, 50], (None,)),
    ],
)
def test_a_break_keeps_its_time_while_it_is_due(
    window: list[float], start: float, times: list[float], breaks: tuple[float | None]
) -> None:
    instance = line_instance(van={"breaks": [{"duration_min": 30, "window": window}]}, **NEAR)
    given = route(("D", 0), ("P", 10, 2), ("A", 70), ("D", 130))
    (shorter,) = tidied(instance, replace(given, breaks=[start])).routes
    assert ([stop.start_min for stop in shorter.stops], shorter.breaks) == (times, breaks)


@pytest.mark.parametrize("kwh", [0, 3])
def test_a_depot_charge_that_is_not_needed_is_dropped(kwh: float) -> None:
    instance = line_instance(**YARD | {"van": {"battery_kwh": 30, "initial_kwh": 24}})
    stops = overnight("van", 10, "A", "B").stops[1:]
    first = tidied(instance, ev.Route("van", [plugged(60, 10, kwh), *stops])).routes[0].stops[0]
    assert (first.start_min, first.charge_start_min, first.added_kwh) == (60, None, None)


def test_a_reload_that_is_needed_loses_only_its_idle_charge() -> None:
    van = {"battery_kwh": 60, "initial_kwh": 28, "load_capacity": 4, "reload_depots": ["D"]}
    first, later = overnight("van", 10, "A").stops[:-1], route(("B", 250), ("D", 320)).stops
    given = ev.Route("van", [*first, plugged(190, 190, 0), *later])
    (kept,) = tidied(line_instance(**YARD | {"van": van}), given).routes
    assert [stop.charge_start_min for stop in kept.stops] == [10, None, None, None, None]


def test_stops_merge_by_the_energy_of_the_load_and_keep_their_throttle() -> None:
    instance = line_instance(van={"load_kwh_per_km": 0.01}, P={"setup_min": 2, "site_kw": 30})
    halts = [ev.Stop("P", 50, 4, max_kw=30), ev.Stop("P", 60, 4.2, max_kw=30)]
    later = route(("A", 90), ("B", 100), ("D", 170)).stops
    (merged,) = tidied(instance, ev.Route("van", [ev.Stop("D", 0), *halts, *later])).routes
    assert [stop.id for stop in merged.stops] == list("DPABD")
    assert merged.stops[1].end_min == pytest.approx(50 + 2 + 2 * 8.2)


def test_no_stop_moves_up_into_power_that_another_van_draws() -> None:
    instance = line_instance(P={"site_kw": 60})
    other = route(("D", 0), ("P", 50, 4), ("B", 64), ("D", 134))
    idle = route(("D", 0), ("P", 50, 0), ("P", 54, 4), ("A", 68), ("D", 138))
    plan = tidied(instance, idle, other)
    assert (ids(plan), plan.routes[0].stops[1].start_min) == (["DPAD", "DPBD"], 54)


@pytest.mark.parametrize(("second_kwh", "kept"), [(None, [0, None]), (20, [None, 80])])
def test_a_charge_stays_if_a_later_route_needs_it(
    second_kwh: float | None, kept: list[Any]
) -> None:
    day = yard(shifts=[[60, 90], [200, 300]], initial_kwh=20, count=1)
    later = errand("B", 200, second_kwh and 80, vehicle=0)
    plan = tidied(day, errand("A", 60, 0, vehicle=0), later)
    starts = [each.stops[0].charge_start_min for each in plan.routes]
    assert starts == kept


def test_a_charge_stays_for_leave_kwh() -> None:
    plans = (tidied(yard(initial_kwh=20, leave_kwh=kwh), errand("A", 60, 0)) for kwh in (20, 21))
    assert [plan.routes[0].stops[0].added_kwh for plan in plans] == [None, 20]


@pytest.mark.parametrize(
    ("site", "start"),
    [
        ({}, 50),
        ({"site_kw": 60}, 54),
        ({"peak_cost_per_kw": 1}, 54),
        ({"peak_cost_per_kw": 1, "peak_paid_kw": 120}, 50),
    ],
)
def test_no_stop_moves_up_to_lift_the_peak_of_a_shared_site(site: Json, start: float) -> None:
    day = line({"A": 60, "B": 60}, {"P": 50, "Q": 50}, battery_kwh=116, P=site, Q={"site": "P"})
    other = route(("D", 0), ("Q", 50, 4), ("B", 64), ("D", 134))
    idle = route(("D", 0), ("P", 50, 0), ("P", 54, 4), ("A", 68), ("D", 138))
    plan = tidied(day, idle, other)
    assert (ids(plan), plan.routes[0].stops[1].start_min) == (["DPAD", "DQBD"], start)


def test_later_stops_move_up_to_a_stations_window_and_past_a_pause() -> None:
    hours = {"windows": [[0, 40], [52, 99]]}
    instance = line({"A": 60}, {"P": 50, "Q": 50}, battery_kwh=116, P=hours)
    paused = ev.Stop("P", 70, 4, max_kw_steps=[(0, 60), (54, 0), (72, 60)])
    stops = [*route(("D", 0), ("Q", 60, 0)).stops, paused, *route(("A", 99), ("D", 180)).stops]
    (shorter,) = tidied(instance, ev.Route("van", stops)).routes
    assert [stop.start_min for stop in shorter.stops] == pytest.approx([0, 52, 84, 144])


def test_the_stops_after_an_idle_one_move_up_in_traffic_and_may_stay_late() -> None:
    late = {"window": [0, 10], "late_cost_per_min": 1, "setup_min": 4}
    instance = in_traffic(line({"C": 30}, {"S": 20}, C=late), {20: 0.5})
    plan = tidied(instance, route(("D", 0), ("S", 20, 15), ("C", 55), ("D", 119)))
    assert [(stop.id, stop.start_min) for stop in plan.routes[0].stops] == [
        ("D", 0), ("C", 40), ("D", 104),
    ]  # fmt: skip


def test_the_stops_after_an_idle_one_stay_where_moving_up_means_more_driving() -> None:
    instance = line({"C": 30}, {"S": 20}, initial_kwh=100, max_driving_min=60)
    instance = in_traffic(instance, {30: 0.5, 60: 1})
    plan = tidied(instance, route(("D", 0), ("S", 20, 40), ("C", 70), ("D", 100)))
    assert (ids(plan), plan.routes[0].driving_min) == (["DCD"], 60)
