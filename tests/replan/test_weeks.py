"""Replanning in a yard with smart charging, and in the middle of several shifts."""

import random
from dataclasses import replace
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.cases import Json
from tests.support.joining_weeks import TwoChargesError, joined
from tests.support.line import errand, plan_of, route, yard
from tests.support.planted import planted_day

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

SHIFTS = [(60, 100), (200, 300), (400, 500)]
DAYS: Json = {"shifts": SHIFTS, "A": {"window": [60, 100]}, "B": {"window": [200, 300]}}
# Home with 5 kWh at minute 80, and plugged in from 150 to 165.
WEEK = plan_of(errand("A", 60, 0, 25, vehicle=1), errand("B", 200, 150, 15, vehicle=1))
# 5 kWh by minute 10, nothing until 100, and 15 kWh by minute 115.
PAUSED = [(0, 30), (10, 0), (100, 60)]
NIGHT = plan_of(errand("A", 200, 0, max_kw_steps=PAUSED))


def replan(instance: ev.Instance, plan: ev.Plan, at: float, changes: Any = None) -> ev.Replanned:
    new = ev.replan(instance, plan, at, changes, max_iterations=30, threads=1)
    saved = ev.Instance.from_dict(new.instance.to_dict())
    assert ev.check(saved, new.plan).violations == ()
    return new


def types(new: ev.Replanned) -> dict[str, ev.VehicleType]:
    return {vehicle.id: vehicle for vehicle in new.instance.vehicle_types}


def test_a_van_at_home_keeps_its_level_and_its_later_shifts() -> None:
    new = replan(yard(**DAYS, count=3), WEEK, 90)
    own, pool = types(new)["van#2"], types(new)["van"]
    assert (own.count, own.initial_kwh, own.shifts, own.start_at) == (1, 5, (*SHIFTS[1:],), None)
    assert (pool.count, pool.initial_kwh, pool.shifts) == (2, 0, ((90, 100), *SHIFTS[1:]))
    assert (new.previous_cost, new.is_complete) == (20, True)


def test_a_van_whose_routes_are_over_can_drive_again() -> None:
    order = {"id": "N", "x": 2, "y": 0, "window": [400, 450]}
    day = yard(**DAYS, count=2, initial_kwh=3, Y={"window": [0, 150]}, Z={"capacity": 0})
    # It has 3 kWh left, and the other van 3 too, until it reports more.
    assert replan(day, WEEK, 350, {"add": [order]}).missing == ("N",)
    (driven,) = replan(day, WEEK, 350, {"add": [order], "level_kwh": {"van": 4}}).plan.routes
    assert (driven.vehicle_type, driven.stops[0].departure_kwh) == ("van#2", 4)


def test_a_van_on_the_road_keeps_the_limits_of_its_later_routes() -> None:
    rests = [{"duration_min": 5, "window": [230, 240]}]
    new = replan(yard(**DAYS, count=2, max_duration_min=30, fixed_cost=7, breaks=rests), WEEK, 65)
    own = types(new)["van#2"]
    assert (own.start_at, own.initial_kwh, own.shifts) == ("A", 15, ((70, 90), *SHIFTS[1:]))
    assert (own.max_duration_min, own.fixed_cost, len(own.breaks)) == (30, 7, 1)
    assert new.previous_cost == 10 + 20 + 2 * 7
    assert [change.old_route for change in new.vehicles][:2] == [0, 1]


def test_a_van_on_its_way_home_charges_once_it_is_back() -> None:
    cheap = {"price_per_kwh": [[0, 0], [85, 1]]}
    news = {"level_kwh": {"2": 6}, "delay_min": {"van": 4}}
    new = replan(yard(**DAYS, count=2, Y=cheap, Z=cheap, fixed_cost=1), WEEK, 75, news)
    own = types(new)["van#2"]
    assert (own.start_at, own.initial_kwh, own.shifts) == (None, 1, (*SHIFTS[1:],))
    assert (own.back_min, new.plan.costs.fixed) == (84, 1)
    charges = (r.stops[0].charge_start_min for r in new.plan.routes if r.vehicle_type == own.id)
    assert all(start is None or start >= 84 for start in charges)


def test_in_its_last_shift_a_van_is_as_any_other() -> None:
    own = types(replan(yard(**DAYS | {"shifts": SHIFTS[:2]}, max_km=25), WEEK, 205))["van#2"]
    assert (own.shift, own.shifts, own.max_km, own.fixed_cost) == ((210, 300), None, 15, 0)


@pytest.mark.parametrize("limit", [{"max_km": 21}, {"max_stops": 1}])
def test_what_a_van_has_used_of_a_limit_binds_only_its_present_route(limit: Json) -> None:
    order = {"id": "N", "x": 11, "y": 0, "window": [60, 100]}
    news = {"add": [order], "level_kwh": {"van": 50}}
    day = yard(**DAYS, count=2, **limit)
    day = replace(day, vehicle_types=[replace(day.vehicle_types[0], count=1)])
    plan = plan_of(*(replace(each, vehicle=0) for each in WEEK.routes))
    new = replan(day, plan, 65, news)
    assert new.missing == ("N",)
    assert replan(
        replace(day, vehicle_types=yard(**DAYS, count=1).vehicle_types), plan, 65, news
    ).is_complete
    # With the limits of the rest of its route, it would pass them.
    unbound = replace(types(new)["van"], driven_km=0, stops_done=None)
    free = replace(new.instance, vehicle_types=[unbound])
    longer = ev.solve(free, max_iterations=30, threads=1)
    assert (longer.is_complete, len(ev.check(new.instance, longer.plan).violations)) == (True, 1)


def test_a_van_that_cannot_be_home_in_time_keeps_its_later_shifts() -> None:
    new = replan(yard(**DAYS, count=2), WEEK, 65, {"delay_min": {"van": 40}})
    assert [(each.problem, each.lost) for each in new.vehicles[:2]] == [("", ()), ("", ())]
    assert new.vehicles[0].overtime_min == pytest.approx(20)
    assert types(new)["van#2"].shifts[1:] == (*SHIFTS[1:],)
    live = ev.Dispatch(yard(**DAYS, count=2), WEEK)
    assert not live.advance(65, {"delay_min": {"van": 40}}).vehicles[1].has_changed


def test_a_finished_charge_in_the_yard_overlaps_no_second_one() -> None:
    setup = {"setup_min": 1, "capacity": 1}
    day = yard(count=1, B={"skip_penalty": 0}, Y=setup, Z=setup)
    new = replan(day, plan_of(errand("A", 60, 0)), 5, {"add": [{"id": "N", "x": 25, "y": 0}]})
    assert new.plan.routes[0].stops[0].charge_start_min >= 21


def test_the_rest_of_a_week_keeps_the_numbers_of_its_days() -> None:
    day = yard(shifts=[(420 + n * 1440, 1020 + n * 1440) for n in range(3)], initial_kwh=60)
    plan = plan_of(replace(route(("D", 3400), ("A", 3410), ("D", 3420)), vehicle=0))
    assert "Day         day 3" in replan(day, plan, 1500).summary()
    assert replan(day, plan, 3405, {"broken_down": 1}).vehicles[0].problem == (
        "broke down at 08:45 on day 3"
    )


@pytest.mark.parametrize("at", [65, 90])
def test_another_van_takes_the_later_routes_of_one_that_broke_down(at: float) -> None:
    new = replan(yard(**DAYS, count=2), WEEK, at, {"broken_down": ["van"]})
    assert [r.vehicle_type for r in new.plan.routes if r.stops[1:2] and r.stops[1].id == "B"] == [
        "van"
    ]
    (later,) = (change for change in new.vehicles if change.old_route == 1)
    assert (later.lost, later.problem[:10]) == (("B",), "broke down")


def test_the_peak_that_has_been_reached_is_paid_anyway() -> None:
    site = {"peak_cost_per_kw": 2, "site_load_kw": [[0, 8], [100, 0]], "efficiency": 0.8}
    new = replan(yard(**DAYS, Y=site), WEEK, 90)
    assert (new.instance.stations[0].peak_paid_kw, new.previous_cost) == (75 + 8, 20)


def test_a_charge_that_is_finished_is_a_load_on_its_site() -> None:
    site = {"peak_cost_per_kw": 2, "site_load_kw": [[0, 8], [2, 1], [100, 0]], "site_kw": 90}
    day = yard(Y=site, Z={"site": "Y", "efficiency": 0.8})
    new = replan(day, plan_of(errand("A", 60, 0, charger="Z")), 5)
    own, other = new.instance.stations
    assert own.site_load_kw == ((0, 1), (5, 76), (20, 1), (100, 0))
    assert (own.site_kw, own.peak_paid_kw, other.busy) == (90, 83, ((5, 20),))


def unattended(*later: list[float], **van: Any) -> ev.Instance:
    charger = {"capacity": 2, "windows": [[0, 5], *later], "price_per_kwh": 1}
    return yard(D={"charger": "Y"}, Y=charger, Z={"capacity": 0}, B={"skip_penalty": 0}, **van)


def test_a_paused_charge_goes_on_from_where_it_is() -> None:
    new = replan(unattended(count=1), NIGHT, 50)
    first = new.plan.routes[0].stops[0]
    assert (first.arrival_kwh, first.charge_start_min, first.added_kwh) == pytest.approx(
        (5, 50, 15)
    )
    assert new.previous_cost == pytest.approx(20 + 15)


@pytest.mark.parametrize("at", [50, 150])
@pytest.mark.parametrize("later", [(), ([900, 950],)])
def test_only_a_van_that_is_plugged_in_charges_for_an_order_at_night(at: float, later: Any) -> None:
    def order(name: str, km: float) -> Json:
        return {"id": name, "x": km, "y": 0, "window": [200, 400]}

    day = unattended(*later, count=2, shift=[200, 500])
    # A and N take 50 kWh. M would take a second van.
    new = replan(day, NIGHT, at, {"add": [order("N", 25), order("M", -26)]})
    (driven,) = new.plan.routes
    assert (driven.vehicle_type, new.missing) == ("van#1", ("M",))
    assert driven.stops[0].departure_kwh == pytest.approx(50)


def test_a_van_takes_no_second_plug_for_a_new_order() -> None:
    day = yard(count=1, B={"skip_penalty": 0})
    new = replan(day, plan_of(errand("A", 60, 0)), 5, {"add": [{"id": "N", "x": 25, "y": 0}]})
    first = new.plan.routes[0].stops[0]
    assert (first.arrival_kwh, first.added_kwh) == pytest.approx((5, 45))
    assert [station.busy for station in new.instance.stations] == [(), ()]


def test_a_warning_names_a_van_that_must_take_anothers_plug_at_night() -> None:
    day = unattended([900, 950], count=1)
    day = replace(day, vehicle_types=[*day.vehicle_types, replace(day.vehicle_types[0], id="big")])
    changes = {"change": [{"id": "A", "skills": ["big"], "window": [0, 400]}]}
    with pytest.warns(ev.InputWarning, match='"big" must be plugged in at "Y" now, outside'):
        assert replan(day, NIGHT, 50, changes).is_complete


def test_a_clock_time_is_on_the_day_that_is_left() -> None:
    day = yard(shifts=[(420 + n * 1440, 1020 + n * 1440) for n in range(3)], initial_kwh=60)
    plan = plan_of(replace(route(("D", 3400), ("A", 3410), ("D", 3420)), vehicle=0))
    second = ev.replan(day, plan, "8:00 +1d", max_iterations=0)
    assert types(second)["van"].shifts[0] == (1440 + 480, 1440 + 1020)
    third = ev.replan(second.instance, second.plan, "9:00", max_iterations=0)
    assert types(third)["van"].shifts[0][0] == 1440 + 540


def planted_week(seed: int) -> tuple[ev.Instance, ev.Plan]:
    planted = planted_day(seed, 14, smart=True, shifts=seed % 4 > 0)
    for item in (*planted.instance["vehicle_types"], *planted.plan["routes"]):
        item.pop("breaks", None)
    instance = ev.Instance.from_dict(planted.instance)
    plan = ev.Plan.from_dict(planted.plan)
    if seed % 2:
        plan = ev.solve(instance, initial=plan, max_iterations=10, threads=1).plan
    return instance, ev.check(instance, plan).plan


def test_the_pieces_of_a_week_join() -> None:
    whole_weeks = 0
    for seed in range(60):
        instance, plan = planted_week(seed)
        stops = [stop for each in plan.routes for stop in each.stops]
        marks = [t for s in stops for t in (s.start_min, s.charge_start_min) if t is not None]
        draw = random.Random(seed)
        now = draw.choice(marks) + draw.choice([0, 1, 20])
        new = ev.replan(instance, plan, now, max_iterations=10, threads=1)
        if any(each.problem == "has ended its route" for each in new.vehicles):
            # An open route has ended with goods on board, which no single plan can say.
            continue
        assert new.previous_cost is not None, seed
        assert (new.is_complete, new.cost <= new.previous_cost + 1e-6) == (True, True), seed
        if any(each.problem for each in new.vehicles):
            # An open route has ended with goods on board, which no single plan can say.
            continue
        try:
            whole = joined(instance, plan, now, new)
        except TwoChargesError:
            continue
        assert whole.violations == (), seed
        whole_weeks += 1
    assert whole_weeks > 45
