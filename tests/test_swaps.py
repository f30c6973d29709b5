"""Swaps by the kWh, kinds of pack and fuel vehicles, on days that can be worked out by hand."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.cases import Json, line, line_instance, route
from tests.support.methods import PAPER_METHODS

pytestmark = pytest.mark.filterwarnings("error")

SHUT, METERED = {"capacity": 0}, {"price_per_swap": 1, "price_per_kwh": 0.2}
DIESEL = {"id": "diesel", "cost_per_km": 2}
# It swaps 10 kWh from minute 50 to 55.
SWAPPING = route(("D", 0), ("S", 50), ("A", 65), ("B", 75), ("D", 145))


def two_vans(second: Json | None = None, **station: Any) -> ev.Instance:
    """Each serves one customer, and can only swap."""
    data = line(P=SHUT, S=station, van={"count": 1, "load_capacity": 4})
    data["vehicle_types"].append(data["vehicle_types"][0] | {"id": "other"} | (second or {}))
    return ev.Instance.from_dict(data)


def in_turn(second_swap_min: float) -> ev.Plan:
    late = second_swap_min
    first = route(("D", 0), ("S", 50), ("A", 65), ("D", 135))
    second = route(("D", 0), ("S", late), ("B", late + 15), ("D", late + 85), vehicle_type="other")
    return ev.Plan([first, second])


def faults(instance: ev.Instance, plan: ev.Plan) -> list[tuple[str, int | None]]:
    return [(each.kind, each.route) for each in ev.check(instance, plan).violations]


def refills(result: ev.Result) -> list[tuple[str, float, float]]:
    stops = (s for r in result.plan.routes for s in r.stops if s.kind in ("charge", "swap"))
    return [(s.id, round(s.start_min, 4), round(s.added_kwh or s.swapped_kwh, 4)) for s in stops]


def both_ways(instance: ev.Instance) -> Iterator[ev.Result]:
    yield ev.solve(instance, max_iterations=50, threads=1)
    yield ev.plan_charging(instance, [["A", "B"]], threads=1)


@pytest.mark.parametrize(
    ("tariff", "rate"), [(0.5, 0.5), (-1, -1), ([[0, 3], [50, 2]], 2), ([[0, 3], [51, 2]], 3)]
)
def test_a_swap_pays_for_what_it_adds_at_the_price_at_its_start(tariff: Any, rate: float) -> None:
    plan = ev.check(line_instance(S={"price_per_kwh": tariff}), ev.Plan([SWAPPING])).plan
    assert (plan.costs.swaps, plan.costs.charging) == (pytest.approx(30 + 10 * rate), 0)


@pytest.mark.parametrize("stock", [1, {"box": 1}])
def test_a_pack_is_back_once_it_is_full(stock: Any) -> None:
    day = two_vans(batteries=1, recharge_kw=20)
    vans = [replace(van, pack="box") for van in day.vehicle_types]
    day = replace(day, vehicle_types=vans, stations=[replace(day.stations[1], batteries=stock)])
    assert faults(day, in_turn(85)) == []
    assert faults(day, in_turn(84.9)) == [("no_charged_pack", 1)]


def test_kinds_share_the_bays_but_not_the_packs() -> None:
    day = two_vans(batteries={"van": 1, "other": 1}, capacity=1)
    assert faults(day, in_turn(55)) == []
    assert faults(day, in_turn(54)) == [("no_free_plug", 1)]
    assert faults(two_vans(batteries={"van": 2}), in_turn(55)) == [("no_charged_pack", 1)]


@pytest.mark.parametrize(("span", "route"), [([0, 51], 0), ([52, 60], 0), ([90, 200], 1)])
def test_a_busy_pack_is_for_nobody(span: list[float], route: int) -> None:
    day = two_vans(batteries=1, recharge_kw=20, busy_packs=[span])
    assert faults(day, in_turn(85)) == [("no_charged_pack", route)]


def test_a_plan_gives_all_its_energy_and_its_electric_share(tmp_path: Path) -> None:
    data = line()
    data["vehicle_types"].append(DIESEL)
    electric = route(("D", 0), ("P", 50, 3), ("A", 63), ("S", 83), ("D", 138))
    fuel = route(("D", 0), ("B", 60), ("D", 130), vehicle_type="diesel")
    verdict = ev.check(ev.Instance.from_dict(data), ev.Plan([electric, fuel]))
    plan = verdict.plan
    assert (plan.energy_kwh, plan.swapped_kwh, plan.electric_share) == pytest.approx((14, 11, 0.5))
    swap = plan.routes[0].stops[3]
    assert (swap.swapped_kwh, swap.added_kwh) == (pytest.approx(11), None)
    assert {(s.arrival_kwh, s.departure_kwh) for s in plan.routes[1].stops} == {(None, None)}
    for words in ("240.0 km, 50.0 % electric", "Swaps       1 (11.0 kWh)", "Energy      14.0 kWh"):
        assert words in verdict.summary()
    plan.write(tmp_path / "plan.json")
    assert ev.read_plan(tmp_path / "plan.json") == plan


def test_a_fuel_vehicle_neither_charges_nor_swaps() -> None:
    day = line_instance(top={"vehicle_types": [DIESEL | {"id": "van"}]})
    charging = route(("D", 0), ("P", 50, 4), ("A", 64), ("B", 74), ("D", 144))
    assert faults(day, ev.Plan([SWAPPING])) == [("cannot_swap", 0)]
    assert faults(day, ev.Plan([charging])) == [("overcharged", 0)]
    assert day.to_dict()["vehicle_types"] == [DIESEL | {"id": "van"}]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"S": {"recharge_kw": 50, "recharge_min": 9}}, '"S": give recharge_kw or recharge_min'),
        ({"S": {"recharge_kw": 0}}, '"S": recharge_kw must be at least 1e-06'),
        ({"S": {"batteries": {"van": 1.5}}}, '"S": batteries in "van" must be a whole number'),
        ({"S": {"batteries": {"": 1}}}, '"S": batteries must name each kind'),
        ({"S": {"price_per_kwh": [[5, 1]]}}, '"S": price_per_kwh steps must start from 0'),
        ({"S": {"busy_packs": [[0, 9]]}}, '"S": busy_packs needs batteries'),
        ({"S": {"busy_packs": [[0, 9]], "batteries": {"van": 1}}}, "by kind, or neither"),
        (
            {"S": {"busy_packs": {"van": [[0, 9], [8, 20]]}, "batteries": {"van": 1}}},
            'busy_packs in "van" has more spans at minute 8.0 than its 1 batteries',
        ),
        ({"van": {"consumption_kwh_per_km": None}}, '"van": consumption_kwh_per_km is missing'),
        ({"van": {"battery_kwh": None}}, '"van": battery_kwh is missing'),
        (
            {"top": {"vehicle_types": [DIESEL | {"reserve_kwh": 5, "pack": "large"}]}},
            '"diesel": battery_kwh and .* for a fuel vehicle leave out reserve_kwh and pack',
        ),
    ],
)
def test_a_contradiction_is_named(fields: Json, words: str) -> None:
    with pytest.raises(ev.InputError, match=words):
        line_instance(**fields)


@pytest.mark.parametrize(
    ("second", "batteries", "words"),
    [
        ({}, {"van": 1, "othr": 1}, '"S": batteries has the kind "othr", .* mean "other"'),
        ({"can_swap": False}, {"van": 1, "other": 1}, '"S": batteries has the kind "other"'),
        ({"battery_kwh": 40}, 2, r'"S": one stock .* 20 kWh \("van"\) and 40 kWh .* its pack'),
        ({"battery_kwh": 40, "pack": "van"}, {"van": 2}, '"S": the pack "van" is one of 20 kWh'),
    ],
)
def test_a_doubtful_stock_gets_a_warning(second: Json, batteries: Any, words: str) -> None:
    with pytest.warns(ev.InputWarning, match=words):
        two_vans(second, batteries=batteries)


def test_a_large_pack_does_not_go_into_a_small_truck_in_silence() -> None:
    with pytest.warns(ev.InputWarning, match="282 kWh .* 141 kWh .* its pack"):
        ev.read(Path(__file__).parent / "cases" / "plans" / "one-pack-two-sizes.json")


@pytest.mark.parametrize(
    ("second", "station"),
    [
        ({}, {}),
        ({}, {"batteries": {"van": 1, "other": 1}}),
        ({}, {"batteries": 1, "skills": ["van"]}),
        ({"can_swap": False}, {"batteries": 1}),
    ],
)
def test_sizes_that_never_share_a_stock_get_none(second: Json, station: Json) -> None:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        two_vans(second | {"battery_kwh": 40}, **station)
    assert not caught


@pytest.mark.parametrize(("rate", "chosen"), [(0.2, ("S", 10)), (0.4, ("P", 4))])
def test_a_swap_is_weighed_at_its_true_price(rate: float, chosen: Any) -> None:
    for result in both_ways(line_instance(S=METERED | {"price_per_kwh": rate})):
        assert [(name, kwh) for name, _, kwh in refills(result)] == [chosen]
        assert result.cost == pytest.approx(120 + min(1 + 10 * rate, 4))


def test_a_swap_waits_for_a_lower_price() -> None:
    day = line_instance(P=SHUT, S=METERED | {"price_per_kwh": [[0, 2], [200, 0.1], [300, 2]]})
    for result in both_ways(day):
        assert (refills(result), result.cost) == ([("S", 200, 10)], pytest.approx(122))


def test_a_cheap_charger_is_used_until_the_swap_gets_dearer() -> None:
    day = line_instance(
        P={"x": 30, "power_kw": 6, "price_per_kwh": 0.1, "window": [0, 30]},
        S={"price_per_swap": 0, "price_per_kwh": [[0, 1], [80, 9]]},
        A={"x": 74},
        B={"x": 74},
    )
    for result in both_ways(day):
        assert refills(result) == [("P", 30, 3), ("S", 80, 7)]


def test_a_van_takes_what_is_paid_for_on_its_way_and_drives_no_further() -> None:
    paid = {"price_per_swap": 0, "price_per_kwh": -1}
    for result in both_ways(line_instance(P=SHUT, S=paid)):
        assert (result.plan.costs.distance, result.plan.costs.swaps) == pytest.approx((120, -14))
    for result in both_ways(line_instance(S=paid | {"y": 30, "price_per_kwh": -50})):
        assert result.cost == pytest.approx(124)


@pytest.mark.parametrize(
    ("station", "starts"),
    [
        ({"batteries": {"van": 1, "other": 1}, "capacity": 1}, [50, 55]),
        ({"batteries": 1, "recharge_kw": 20}, [50, 85]),
        ({"batteries": 1, "recharge_kw": 20, "busy_packs": [[0, 60]]}, [60, 95]),
    ],
)
def test_the_vans_take_turns_at_bays_and_packs(station: Json, starts: list[float]) -> None:
    result = ev.solve(two_vans(price_per_kwh=1, **station), max_iterations=200, threads=1)
    assert sorted(refills(result)) == [("S", start, 10) for start in starts]


def test_a_customer_beyond_a_station_without_its_pack_is_told_so() -> None:
    day = two_vans({"count": 0}, batteries={"other": 3})
    for left_out in ev.solve(day, max_iterations=20, threads=1).plan.unserved:
        assert left_out.code == "range"
        assert "S has no pack of its kind" in left_out.reason


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(("rate", "driver"), [(1, "van"), (20, "diesel")])
def test_diesel_drives_where_energy_is_dear(method: str, rate: float, driver: str) -> None:
    data = line(P=SHUT, S={"price_per_kwh": rate})
    data["vehicle_types"].append(DIESEL)
    result = ev.solve(ev.Instance.from_dict(data), method=method, max_iterations=100, threads=1)
    assert [route.vehicle_type for route in result.plan.routes] == [driver]
    assert result.cost == pytest.approx(min(150 + 10 * rate, 240))


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_the_papers_methods_pay_by_the_kwh_and_drive_on_fuel(method: str) -> None:
    result = ev.solve(line_instance(P=SHUT, S=METERED), method=method, max_iterations=20)
    ((_, _, kwh),) = refills(result)
    assert result.cost == result.history[-1].cost == pytest.approx(121 + 0.2 * kwh)
    fuel = line_instance(top={"vehicle_types": [DIESEL]})
    assert ev.solve(fuel, method=method, max_iterations=20).cost == pytest.approx(240)


@pytest.mark.parametrize(
    ("station", "words", "methods"),
    [
        ({"price_per_kwh": [[0, 1], [9, 2]]}, "`price_per_kwh` in steps", PAPER_METHODS),
        ({"batteries": {"van": 2}, "recharge_kw": 9}, "`batteries`", PAPER_METHODS),
        ({"price_per_kwh": -1}, "a negative `price_per_kwh`", (*PAPER_METHODS, "mip")),
        ({"batteries": 1, "busy_packs": [[0, 9]]}, "`busy_packs`", (*PAPER_METHODS, "mip")),
    ],
)
def test_another_method_names_what_it_refuses(station: Json, words: str, methods: Any) -> None:
    for method in methods:
        with pytest.raises(ev.InputError, match=rf'does not honour {words} \(station "S"\)'):
            ev.solve(line_instance(S=station), method=method, max_iterations=1)


def test_the_bound_counts_a_swaps_energy() -> None:
    day = line_instance(P=SHUT, S={"price_per_kwh": 2})
    assert ev.bound(day, time_limit=5).lower_bound == pytest.approx(170, abs=1e-3)
    with pytest.raises(ev.InputError, match="negative `price_per_kwh`"):
        ev.bound(line_instance(S={"price_per_kwh": -1}))


def test_on_a_hard_day_an_emptier_pack_takes_longer() -> None:
    day, plan = two_vans(batteries=1, recharge_kw=20), in_turn(85)
    # Its 12 kWh take 6 minutes more than the planned 10.
    delays = [r.delay_min for r in ev.stress(day, plan, consumption=0.2).vehicles]
    assert delays == pytest.approx([0, 6], abs=1e-3)


@pytest.mark.parametrize(
    ("station", "left"),
    [
        ({"batteries": {"van": 2, "other": 1}}, ({"van": 1, "other": 1}, ())),
        ({"batteries": 1, "recharge_kw": 20}, (1, ((56, 85),))),
        (
            {"batteries": {"van": 1, "other": 1}, "recharge_min": 60},
            ({"van": 1, "other": 1}, {"van": ((56, 115),)}),
        ),
    ],
)
def test_a_replan_knows_the_packs_that_are_left(station: Json, left: Any) -> None:
    day, first = two_vans(**station), in_turn(85).routes[0]
    later = route(("D", 60), ("S", 110), ("B", 125), ("D", 195), vehicle_type="other")
    new = ev.replan(day, ev.Plan([first, later]), 56, max_iterations=20, threads=1)
    swap = new.instance.stations[1]
    assert (swap.batteries, swap.busy_packs) == left
    assert new.is_complete


def test_a_fuel_vehicle_has_no_level_to_report() -> None:
    day = line_instance(top={"vehicle_types": [DIESEL]})
    plan = ev.solve(day, max_iterations=5, margin=0.1).plan
    with pytest.raises(ev.InputError, match='level_kwh: "diesel" has no battery'):
        ev.replan(day, plan, 20, {"level_kwh": {"diesel": 5}})
