"""The checker catches each kind of broken plan, and works out a legal one's figures."""

import math
from dataclasses import replace

import pytest

import evrp_heri as ev
from tests.support.cases import Json, line_instance, line_plan, route

LEGAL = line_plan()


def charging(kwh: float, delay: float = 0) -> ev.Plan:
    """The legal plan with another amount, timed for a charge that takes `kwh + delay` minutes."""
    t = max(kwh, 0) + delay
    return ev.Plan([route(("D", 0), ("P", 50, kwh), ("A", 60 + t), ("B", 70 + t), ("D", 140 + t))])


def two_vans(station: str, gap: float) -> ev.Plan:
    kwh = 4 if station == "P" else None
    return ev.Plan(
        [
            route(("D", t), (station, 50 + t, kwh), (customer, 65 + t), ("D", 135 + t))
            for customer, t in (("A", 0), ("B", gap))
        ]
    )


def with_route(*stops: tuple[object, ...]) -> ev.Plan:
    return ev.Plan([*LEGAL.routes, route(*stops)])


def faults(instance: ev.Instance, plan: ev.Plan) -> list[tuple[object, ...]]:
    found = ev.check(instance, plan).violations
    return [(v.kind, v.route, v.stop, v.id, round(v.amount, 6)) for v in found]


BROKEN = [
    ({}, with_route(("D", 0), ("P", 50, 0)), ("wrong_depot", 1, 1, "P", 1)),
    ({}, with_route(), ("wrong_depot", 1, None, None, 1)),
    ({}, with_route(("D", 0), ("D", 0), ("D", 0)), ("depot_mid_route", 1, 1, "D", 1)),
    ({}, charging(4, delay=-1.5), ("before_arrival", 0, 2, "A", 1.5)),
    ({"A": {"window": [70, 90]}}, LEGAL, ("before_window", 0, 2, "A", 6)),
    ({"B": {"window": [0, 72]}}, LEGAL, ("after_window", 0, 3, "B", 2)),
    ({"P": {"window": [0, 45]}}, LEGAL, ("after_window", 0, 1, "P", 5)),
    ({"van": {"shift": [3, 500]}}, LEGAL, ("before_shift", 0, 0, "D", 3)),
    ({"van": {"shift": [0, 140]}}, LEGAL, ("after_shift", 0, 4, "D", 4)),
    ({"van": {"max_duration_min": 100}}, LEGAL, ("too_long", 0, None, None, 44)),
    ({"van": {"max_km": 100}}, LEGAL, ("too_far", 0, None, None, 20)),
    ({"van": {"max_stops": 1}}, LEGAL, ("too_many_stops", 0, None, None, 1)),
    ({"van": {"load_capacity": 5}}, LEGAL, ("overloaded", 0, None, None, 2)),
    ({}, charging(3), ("battery_low", 0, 4, "D", 1)),
    ({"van": {"reserve_kwh": 2}}, LEGAL, ("battery_low", 0, 4, "D", 2)),
    ({"van": {"initial_kwh": 17}}, LEGAL, ("battery_low", 0, 4, "D", 3)),
    ({"van": {"battery_kwh": 40}}, charging(-2), ("negative_charge", 0, 1, "P", 2)),
    ({}, charging(13), ("overcharged", 0, 1, "P", 3)),
    ({"top": {"charging": "full"}}, LEGAL, ("not_filled", 0, 1, "P", 6)),
    ({"van": {"max_charge_kw": 30}}, LEGAL, ("before_arrival", 0, 2, "A", 4)),
    ({"P": {"capacity": 0}}, LEGAL, ("station_closed", 0, 1, "P", 1)),
    ({"P": {"capacity": 1}}, two_vans("P", 3.9), ("no_free_plug", 1, 1, "P", 1)),
    ({"S": {"capacity": 1}}, two_vans("S", 0), ("no_free_plug", 1, 1, "S", 1)),
    ({"S": {"batteries": 1}}, two_vans("S", 900), ("no_charged_pack", 1, 1, "S", 1)),
    (
        {"S": {"batteries": 1, "recharge_min": 60}},
        two_vans("S", 64),
        ("no_charged_pack", 1, 1, "S", 1),
    ),
    ({"van": {"count": 1}}, two_vans("P", 0), ("too_many_vehicles", 1, None, None, 1)),
    ({}, with_route(("D", 0), ("S", 50), ("A", 65), ("D", 135)), ("served_twice", 1, 2, "A", 1)),
    ({}, ev.Plan([], [ev.Unserved("A")]), ("forgotten", None, None, "B", 1)),
    ({}, replace(LEGAL, unserved=[ev.Unserved("A")]), ("wrongly_unserved", None, None, "A", 1)),
    ({}, replace(LEGAL, unserved=[ev.Unserved("P")]), ("wrongly_unserved", None, None, "P", 1)),
    ({}, replace(LEGAL, cost=120), ("wrong_cost", None, None, None, 4)),
]


@pytest.mark.parametrize(("changes", "plan", "fault"), BROKEN, ids=[c[2][0] for c in BROKEN])
def test_one_broken_rule_gives_one_violation(changes: Json, plan: ev.Plan, fault: object) -> None:
    assert faults(line_instance(**changes), plan) == [fault]


def test_every_violation_is_listed_in_route_order() -> None:
    found = faults(line_instance(van={"can_swap": False}), two_vans("S", 0))
    assert found == [("cannot_swap", 0, 1, "S", 1), ("cannot_swap", 1, 1, "S", 1)]


def test_a_road_missing_from_one_table_is_missing_in_that_direction_only() -> None:
    roads = {"distance_km": [[0, 1, 1]] * 3, "duration_min": [[0, None, 1], [1, 0, 1], [1, 1, 0]]}
    travel = {"metric": "matrix", "ids": ["B", "A", "D"], **roads}
    instance = line_instance(top={"travel": travel, "stations": []})
    there, back = ([route(("D", 0), (a, 1), (b, 20), ("D", 40))] for a, b in ("AB", "BA"))
    assert faults(instance, ev.Plan(there)) == []
    assert faults(instance, ev.Plan(back)) == [("no_road", 0, 2, "A", 1)]


@pytest.mark.parametrize(
    ("changes", "plan"),
    [
        ({}, charging(4 - 5e-7)),
        ({"top": {"charging": "full"}}, charging(10)),
        ({"P": {"capacity": 1}}, two_vans("P", 4)),
        ({"S": {"capacity": 1, "swap_min": 0}}, two_vans("S", 0)),
        ({"S": {"batteries": 1, "recharge_min": 60}}, two_vans("S", 65)),
        ({"van": {"load_capacity": 7, "shift": [0, 144], "max_duration_min": 144}}, LEGAL),
        ({"van": {"max_km": 120, "max_stops": 2}}, LEGAL),
    ],
)
def test_a_limit_that_is_just_met_is_legal(changes: Json, plan: ev.Plan) -> None:
    assert faults(line_instance(**changes), plan) == []


def test_a_stop_gets_the_dispatchers_figures() -> None:
    stops = ev.check(line_instance(), charging(4, delay=7)).plan.routes[0].stops
    assert stops[1] == ev.Stop("P", 50, 4, "charge", 50, 0, 54, 10, 14, 7, 1)
    assert stops[2] == ev.Stop("A", 71, None, "customer", 64, 7, 81, 12, 12, 4, None)


@pytest.mark.parametrize(("gap", "plugs"), [(1, [1, 2]), (4, [1, 1])])
def test_a_stop_takes_the_lowest_free_plug(gap: float, plugs: list[int]) -> None:
    plan = ev.check(line_instance(), two_vans("P", gap)).plan
    assert [r.stops[1].plug for r in plan.routes] == plugs


def test_energy_is_priced_as_it_flows_at_the_lower_power() -> None:
    # From 10 kWh: 2 at 60 kW to minute 52, 2 at 30 kW to minute 56, 2 at 20 kW to minute 62.
    charger = {"power_kw": [[0, 60], [0.7, 20]], "price_per_kwh": [[0, 1], [54, 10]]}
    instance = line_instance(P=charger, van={"max_charge_kw": [[0, 100], [0.6, 30]]})
    plan = ev.check(instance, charging(6, delay=6)).plan
    assert plan.routes[0].stops[1].end_min == pytest.approx(62)
    assert plan.costs.charging == pytest.approx(3 * 1 + 3 * 10)


def test_cost_is_given_by_part() -> None:
    van = {"fixed_cost": 7, "cost_per_km": 2, "cost_per_hour": 60}
    day = route(("D", 10), ("P", 60, 1), ("A", 71), ("S", 91), ("D", 146))
    report = ev.check(
        line_instance(van=van, B={"skip_penalty": 9}), ev.Plan([day], [ev.Unserved("B")])
    )
    assert report.is_legal
    assert report.is_complete
    assert report.plan.costs == ev.Costs(7, 240, 136, 1, 30, 9)
    assert report.cost == 423


def test_a_required_customer_left_out_is_legal_free_and_incomplete() -> None:
    report = ev.check(line_instance(), ev.Plan([], [ev.Unserved("A"), ev.Unserved("B")]))
    assert (report.is_legal, report.is_complete) == (True, False)
    assert (report.cost, report.missing) == (0, ("A", "B"))


@pytest.mark.parametrize(
    ("travel", "km"),
    [
        (ev.Euclidean(speed_kmh=60), math.sqrt(2)),
        (ev.Euclidean(speed_kmh=60, round_km=True), 1),
        (ev.Haversine(speed_kmh=600, detour_factor=2), 2 * math.radians(6371.0088)),
    ],
)
def test_each_metric_gives_its_distance(travel: ev.Euclidean | ev.Haversine, km: float) -> None:
    instance = ev.Instance(
        travel=travel,
        depots=[ev.Depot("D", x=0, y=0, lat=10, lon=5)],
        customers=[ev.Customer("A", x=1, y=1, lat=11, lon=5)],
        vehicle_types=[ev.VehicleType("van", battery_kwh=0, consumption_kwh_per_km=0)],
    )
    report = ev.check(instance, ev.Plan([route(("D", 0), ("A", 100), ("D", 200))]))
    assert report.cost == pytest.approx(2 * km)


def test_a_message_gives_route_stop_and_amount() -> None:
    (violation,) = ev.check(line_instance(), charging(2.75)).violations
    assert str(violation) == 'route 1, stop 4, "D": arrives 1.25 kWh short'


@pytest.mark.parametrize(
    ("changes", "ending"),
    [
        ({"A": {"window": [0, 60]}}, "starts 4 min after the window closes at 01:00"),
        ({"A": {"window": [1500, 1600]}}, "before the window opens at 01:00 +1d"),
        ({"van": {"shift": [30, 900]}}, "leaves 30 min before the shift starts at 00:30"),
        ({"van": {"shift": [0, 140]}}, "returns 4 min after the shift ends at 02:20"),
    ],
)
def test_a_message_gives_the_clock_time(changes: Json, ending: str) -> None:
    (violation,) = ev.check(line_instance(**changes), LEGAL).violations
    assert violation.route == 0
    assert violation.message.endswith(ending)


def test_names_that_the_instance_lacks_are_bad_input() -> None:
    plan = ev.Plan([route(("D", 0), ("P", 50), ("Z", 60), vehicle_type="vann")], [ev.Unserved("Y")])
    with pytest.raises(ev.InputError) as caught:
        ev.check(line_instance(), plan)
    assert caught.value.problems == (
        'routes[0]: unknown vehicle_type "vann"; did you mean "van"?',
        'routes[0].stops[1] "P": added_kwh is missing',
        'routes[0].stops[2]: unknown id "Z"',
        'unserved[0]: unknown id "Y"',
    )


def test_a_nan_in_a_plan_is_bad_input() -> None:
    with pytest.raises(ev.InputError, match=r'stops\[1\] "A": start_min must be a finite'):
        ev.check(line_instance(), with_route(("D", 0), ("A", math.nan), ("D", 9)))
