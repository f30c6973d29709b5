"""What carries over into the rest of the day, and what each kind of change does."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.commands import run
from tests.support.line import line, planned, route

OUT = {"A": 10, "B": 20, "C": 30}
GOODS: dict[str, Any] = {name: {"demand": 2, "service_min": 5} for name in OUT}
ROUND = ev.Plan([route(("D", 0), ("A", 10), ("B", 25), ("C", 40), ("D", 75))])
# The charge lasts from minute 40 to 60.
CHARGE = ev.Plan([route(("D", 0), ("C", 30), ("S", 40, 20), ("D", 80))])


def replan(instance: ev.Instance, plan: ev.Plan, at: Any, changes: Any = None, **more: Any) -> Any:
    new = ev.replan(instance, plan, at, changes, max_iterations=50, threads=1, **more)
    assert ev.check(new.instance, new.plan).violations == ()
    return new


def stops(new: ev.Replanned) -> list[list[str]]:
    return [[stop.id for stop in each.stops] for each in new.plan.routes]


def van(new: ev.Replanned) -> ev.VehicleType:
    return next(v for v in new.instance.vehicle_types if v.start_at)


def round_day(**fields: Any) -> ev.Instance:
    return line(OUT, {}, **GOODS | {"count": 1} | fields)


def charge_day(**fields: Any) -> ev.Instance:
    return line({"C": 30}, {"S": 20, "T": 15}, battery_kwh=50, count=1, **fields)


@pytest.mark.parametrize("at", [16, 25, 27, "0:30"])
def test_a_van_finishes_the_stop_that_it_is_at_or_bound_for(at: Any) -> None:
    instance = round_day(fixed_cost=100, max_duration_min=200, A={"pickup": 3, "service_min": 5})
    new = replan(instance, ROUND, at)
    state = van(new)
    assert (state.id, state.start_at, state.shift[0], state.initial_kwh) == ("van", "B", 30, 480)
    assert (state.fixed_cost, state.max_duration_min, state.initial_load) == (0, 170, 3)
    assert [(c.id, c.on_board) for c in new.instance.customers] == [("C", "van")]
    assert (stops(new), new.cost, new.previous_cost) == ([["B", "C", "D"]], 40, 40)
    assert not any(vehicle.has_changed for vehicle in new.vehicles)


def test_vans_that_have_not_left_stay_free_and_one_that_is_home_is_used_up() -> None:
    early = replan(round_day(count=2), ROUND, 0)
    assert early.instance.vehicle_types == round_day(count=2).vehicle_types
    late = replan(round_day(count=2), ROUND, 80, {"add": [{"id": "N", "x": 5, "y": 0}]})
    assert [(v.count, v.shift[0]) for v in late.instance.vehicle_types] == [(1, 80)]
    assert str(late.vehicles[0]) == "van (route 1, was unused): gains N"


def test_a_van_of_a_model_keeps_the_stops_that_ask_for_that_model() -> None:
    new = replan(round_day(count=3, C={"skills": ["van"], "service_min": 5}), ROUND, 20)
    assert [(v.id, v.count) for v in new.instance.vehicle_types] == [("van", 2), ("van#1", 1)]
    assert (new.is_complete, new.plan.routes[0].vehicle_type) == (True, "van#1")


def test_an_open_pair_stays_with_its_van() -> None:
    pair = {"pickup": 4, "deliver_to": "C", "service_min": 5}
    new = replan(round_day(A=pair, C=GOODS["C"] | {"skip_penalty": 1}), ROUND, 12)
    receiver = new.instance.customers[-1]
    assert (receiver.demand, receiver.on_board, receiver.skip_penalty) == (6, "van", None)


def test_breaks_that_were_taken_are_not_due_again() -> None:
    rests = [ev.Break(duration_min=10, window=(40, 60)), ev.Break(duration_min=5, window=(0, 85))]
    plan = ev.Plan([replace(route(("D", 0), ("C", 30), ("S", 40, 20), ("D", 90)), breaks=[55, 70])])
    state = van(replan(charge_day(breaks=rests), plan, 45))
    assert (state.shift[0], list(state.breaks)) == (65, rests[1:])
    late = van(replan(charge_day(breaks=rests), plan, 58, {"delay_min": {"van": 30}}))
    assert (late.shift[0], late.breaks) == (100, ())


def test_a_plug_in_use_and_its_power_carry_over() -> None:
    new = replan(charge_day(S={"capacity": 1, "site_kw": 80}), CHARGE, 45)
    station = new.instance.stations[0]
    assert (station.busy, station.site_kw) == (((45, 60),), ((0, 80), (45, 20), (60, 80)))
    assert van(new).initial_kwh == 30


def test_the_power_that_carries_over_is_that_of_the_laden_van() -> None:
    curve = {"power_kw": [(0, 60), (0.5, 30)], "site_kw": 60}
    goods = {"demand": 10}
    instance = line({"C": 15}, {"S": 10}, battery_kwh=40, load_kwh_per_km=0.2, S=curve, C=goods)
    # It comes with 10 kWh. Empty, it would come with 30 and charge more slowly.
    plan = ev.Plan([route(("D", 0), ("S", 10, 20), ("C", 45), ("D", 60))])
    site_kw = replan(instance, plan, 15).instance.stations[0].site_kw
    assert site_kw == ((0, 60), (15, 0), (20, 30), (40, 60))


def test_a_van_may_end_an_open_route_below_its_reserve() -> None:
    plan = ev.Plan([route(("D", 0), ("A", 10), ("B", 25), ("C", 40))])
    new = replan(round_day(returns=False, reserve_kwh=10), plan, 42, {"level_kwh": {"van": 1}})
    assert (stops(new), new.vehicles[0].problem) == ([["C"]], "")


def test_a_charge_in_the_yard_is_finished_and_the_past_is_closed() -> None:
    instance = line({"C": 10}, {"S": 0}, D={"charger": "S"}, battery_kwh=50, initial_kwh=0)
    leaving = ev.Stop("D", 60, 20, charge_start_min=0)
    new = replan(instance, ev.Plan([route(leaving, ("C", 70), ("D", 80))]), 5)
    own = new.instance.vehicle_types[1]
    assert (own.initial_kwh, own.shift[0], own.back_min, own.start_at) == (20, 20, 20, None)
    assert new.instance.stations[0].window[0] == 5


@pytest.mark.parametrize(
    ("packs", "expected"),
    [
        ({"batteries": 3, "recharge_min": 60}, (3, ((42, 105),))),
        ({"batteries": 1}, (0, ())),
    ],
)
def test_packs_that_were_taken_are_not_taken_again(packs: Any, expected: Any) -> None:
    swap = ev.SwapStation("S", x=20, y=0, swap_min=5, **packs)
    plan = ev.Plan([route(("D", 0), ("C", 30), ("S", 40), ("D", 65))])
    (station,) = replan(replace(charge_day(), stations=[swap]), plan, 42).instance.stations
    assert (station.batteries, station.busy_packs, station.busy) == (*expected, ((42, 45),))


def test_a_van_bound_for_a_closed_station_gets_there_and_goes_on() -> None:
    new = replan(charge_day(), CHARGE, 35, {"close": ["S"]})
    assert (stops(new), van(new).initial_kwh, new.previous_cost) == ([["S", "T", "D"]], 10, None)
    assert "van (route 1, was route 1): refills at T in place of S" in new.summary()


@pytest.mark.parametrize("changes", [{"close": "S"}, {"plugs": {"S": 0}}])
def test_a_charger_that_fails_breaks_off_its_charge(changes: Any) -> None:
    state = van(replan(charge_day(), CHARGE, 44, changes))
    assert (state.shift[0], state.initial_kwh) == (44, 14)


def test_a_reported_level_counts_from_where_the_van_is() -> None:
    # Half of the 10 km to B are still ahead.
    assert van(replan(round_day(), ROUND, 20, {"level_kwh": {"1": 100}})).initial_kwh == 95


def test_goods_that_can_no_longer_be_delivered_stay_on_board() -> None:
    instance = round_day(C=GOODS["C"] | {"window": (0, 45)})
    new = replan(instance, ROUND, 20, {"delay_min": {"van": 10}})
    assert (van(new).shift[0], new.missing, van(new).initial_load) == (40, ("C",), 2)


@pytest.mark.parametrize(
    ("changes", "load", "customers"),
    [
        ({"cancel": ["B"]}, 2, [("C", 2, "van")]),
        ({"change": [{"id": "C", "demand": 0.5}]}, 1.5, [("B", 2, "van"), ("C", 0.5, "van")]),
        ({"change": [{"id": "C", "demand": 3}]}, 2, [("B", 2, "van"), ("C", 3, None)]),
    ],
)
def test_goods_that_are_no_longer_wanted_stay_on_board(
    changes: Any, load: float, customers: Any
) -> None:
    new = replan(round_day(reload_depots=["D"]), ROUND, 12, changes)
    assert [(c.id, c.demand, c.on_board) for c in new.instance.customers] == customers
    assert (van(new).initial_load, new.is_complete) == (load, True)


def test_a_broken_vans_goods_come_back_unserved_and_stay_so() -> None:
    instance = round_day(count=2, B={"service_min": 5})
    new = replan(instance, ROUND, 20, {"broken_down": [1]})
    reason = 'its goods are on "van#1", which broke down at 00:20'
    assert new.plan.unserved == (ev.Unserved("C", reason),)
    assert sorted(stops(new)) == [["A"], ["D", "B", "D"]]
    assert replan(new.instance, new.plan, 25).plan.unserved == new.plan.unserved


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"level_kwh": {"1": 2}}, 'has 2 kWh, 3 kWh too little to reach "B"'),
        ({"level_kwh": {"1": 17}}, "needs 20 kWh"),
        ({"delay_min": {"1": 300}}, "can go on at 05:30, but its day must end by 05:00"),
    ],
)
def test_a_van_with_no_way_home_is_named_and_the_others_go_on(changes: Any, problem: str) -> None:
    instance = line(OUT | {"W": -10}, {}, **GOODS, shift=(0, 300))
    plan = ev.Plan([*ROUND.routes, route(("D", 30), ("W", 40), ("D", 50))])
    new = replan(instance, plan, 20, changes)
    assert problem in new.vehicles[0].problem
    assert problem in new.plan.unserved[-1].reason
    assert ["D", "W", "D"] in stops(new)


def test_only_the_user_lets_a_van_into_its_reserve() -> None:
    instance, low = round_day(reserve_kwh=10), {"level_kwh": {"van": 30}}
    (stuck,) = replan(instance, ROUND, 20, low).vehicles
    assert stuck.problem.endswith("a lower reserve_kwh would let it go on")
    assert stops(replan(instance, ROUND, 20, low | {"reserve_kwh": {"van": 5}})) == [["B", "D"]]
    (empty,) = replan(instance, ROUND, 20, {"level_kwh": {"van": 20}}).vehicles
    assert empty.problem.endswith("above its reserve")


def test_an_order_off_the_road_matrix_needs_a_new_one() -> None:
    def roads(**km: float) -> ev.Matrix:
        table: Any = [[abs(a - b) for b in km.values()] for a in km.values()]
        return ev.Matrix(ids=list(km), distance_km=table, duration_min=table)

    instance, order = replace(round_day(), travel=roads(D=0, **OUT)), {"add": [{"id": "N"}]}
    with pytest.raises(ev.InputError, match='"N": id is not in the travel matrix'):
        replan(instance, ROUND, 20, order)
    new = replan(instance, ROUND, 20, order | {"travel": roads(D=0, N=35, **OUT)})
    assert (new.is_complete, new.cost) == (True, 50)


@pytest.mark.parametrize(("move_cost", "moves"), [(39, True), (41, False)])
def test_a_customer_moves_only_for_the_gain_that_is_set(move_cost: float, moves: bool) -> None:
    instance = line({"B": 30, "E": 5, "F": 25}, {}, count=2)
    far = route(("D", 0), ("B", 30), ("D", 60))
    near = route(("D", 0), ("E", 5), ("F", 25), ("D", 50))
    # The first van passes F on its way home, which would save the second 40 km.
    new = replan(instance, ev.Plan([far, near]), 1, move_cost=move_cost)
    moved = ("F",) if moves else ()
    assert [(v.gained, v.lost) for v in new.vehicles] == [(moved, ()), ((), moved)]
    assert new.cost == (35 if moves else 75)


def test_progress_has_plans_for_the_rest_of_the_day() -> None:
    day = ev.generate("city", 80)
    plan, seen = ev.solve(day, max_iterations=0).plan, []
    new = ev.replan(day, plan, "8:30", time_limit=0.2, on_progress=lambda p: seen.append(p.plan()))
    assert [ev.check(new.instance, each).violations for each in seen] == [()] * len(seen)
    assert (len(seen) > 1, seen[-1], new.iterations > 0) == (True, new.plan, True)
    costs = [each.cost for each in new.history]
    assert (costs, costs[-1]) == (sorted(costs, reverse=True), new.cost)
    assert costs[0] > new.cost


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cancle": ["C"]}, 'changes: unknown field "cancle".*"cancel"'),
        ({"cancel": ["c"]}, 'cancel: "c" is not a customer'),
        ({"cancel": ["A"]}, 'cancel: the service of "A" began at 00:10'),
        ({"close": ["A"]}, 'close: "A" is not a station'),
        ({"plugs": {"S": 1.5}}, 'plugs of "S" must be a whole number'),
        ({"add": [{"id": "A", "x": 0, "y": 0}]}, '"A": duplicate id'),
        ({"add": [{"id": "N"}]}, '"N": x and y are missing'),
        ({"add": [{"id": "N", "window": "25:61-26:00"}]}, r'add\[0\] "N": window: '),
        ({"change": [{"demand": 1}]}, "must be an object with an id"),
        ({"change": [{"id": "C", "demand": -1}]}, r'change\[0\] "C": demand must be at least 0'),
        ({"delay_min": {"2": 5}}, 'delay_min: "2" is neither a vehicle type nor the number'),
        ({"delay_min": {"van": -5}}, 'delay_min of "van" must be a number from 0'),
        ({"level_kwh": {"van": 501}}, 'level_kwh: "van" has a battery of 500'),
        ([], "changes: must be an object"),
    ],
)
def test_bad_changes_are_refused_by_name(changes: Any, message: str) -> None:
    with pytest.raises(ev.InputError, match=message):
        replan(round_day(), ROUND, 20, changes)


@pytest.mark.parametrize("at", ["12", "", "soon", -1, float("nan"), True, None])
def test_an_unclear_time_is_refused(at: Any) -> None:
    with pytest.raises(ev.InputError, match=r"^at: "):
        replan(round_day(), ROUND, at)


def test_the_command(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    planned(round_day(), ROUND)
    order = 'Cancel = "B"\n[[add]]\nid = "N"\nx = 25\ny = 0\nwindow = "1:00-2:00"\n'
    Path("news.toml").write_text(order)
    common = "replan day.json plan.json --at 0:12 --max-iterations 20 --changes news.toml"
    done = run(f"{common} --delay-min van=5 --out new.json --instance-out rest.json")
    assert (done.exit_code, "gains N; loses B" in done.stdout) == (0, True)
    rest = ev.read("rest.json")
    assert (rest.customers[-1].window, rest.vehicle_types[0].shift[0]) == ((60, 120), 20)
    assert run("report rest.json new.json --out rest.html").exit_code == 0
    assert run("replan rest.json new.json --at 0:21 --broken-down van").exit_code == 1
    for flags in ("--instance-out day.json", "--out news.toml", "--out a --instance-out a"):
        assert "would overwrite" in run(f"{common} {flags}").stderr
    assert "must be VEHICLE=NUMBER" in run(f"{common} --level-kwh 5").stderr
