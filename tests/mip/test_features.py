"""Each rule of the instance format moves the optimum to where it is by hand."""

import math

import pytest

import evrp_heri as ev
from tests.support.cases import Json, line
from tests.support.mip import solved

APART = {"load_capacity": 4}
NO_SWAP = {"can_swap": False}
CLOSED = {"capacity": 0}
# Both vans reach the stations at minute 50, and again at 80 if they did not stop.
AT_50 = {"window": [50, 50]}

CASES: dict[str, tuple[Json, float]] = {
    "plain": ({}, 124),
    "load": ({"van": APART}, 248),
    "full charging": ({"top": {"charging": "full"}}, 130),
    "reserve": ({"van": {"reserve_kwh": 2}}, 126),
    "initial charge": ({"van": {"initial_kwh": 12}}, 132),
    "closed charger": ({"P": CLOSED}, 150),
    "fixed cost": ({"van": {"fixed_cost": 7, "cost_per_km": 2}}, 251),
    "hours": ({"van": {"cost_per_hour": 60}}, 124 + 144),
    "leaving late": ({"van": {"cost_per_hour": 60}, "A": {"window": [500, 600]}}, 124 + 144),
    "shift": ({"van": {"shift": [10, 150]}}, 248),
    "a hair too late": ({"van": {"shift": [0, 143.99999]}}, 248),
    "duration": ({"van": {"max_duration_min": 140}, "A": {"window": [500, 600]}}, 248),
    "windows": ({"A": {"window": [0, 65]}, "B": {"window": [0, 65]}}, 248),
    "optional": ({"van": APART, "B": {"skip_penalty": 100}}, 224),
    "power limit": ({"van": {"max_charge_kw": 30, "cost_per_hour": 60}}, 124 + 148),
    # From 6 kWh on the way back: 2 kWh at 60 kW, then 2 at 30.
    "curve": ({"P": {"power_kw": [[0, 60], [0.4, 30]]}, "van": {"cost_per_hour": 60}}, 124 + 146),
    "tariff": ({"P": {"price_per_kwh": [[0, 3], [300, 0.5]]}}, 122),
    "tariff cut short": ({"P": {"price_per_kwh": [[0, 0], [51, 2]]}}, 126),
    "one plug": ({"van": APART, "P": AT_50 | {"capacity": 1}}, 274),
    "two plugs": ({"van": APART, "P": AT_50 | {"capacity": 2}}, 248),
    "one bay": ({"van": APART, "P": {"price_per_kwh": 9}, "S": AT_50 | {"capacity": 1}}, 306),
    "one pack": ({"van": APART, "P": {"price_per_kwh": 9}, "S": {"batteries": 1}}, 306),
    "no swapping": ({"van": NO_SWAP, "P": {"price_per_kwh": 9}}, 156),
    "no range limit": ({"van": {"consumption_kwh_per_km": 0}}, 120),
    "no time between customers": ({"A": {"service_min": 0}, "B": {"service_min": 0}}, 124),
    "nobody": ({"top": {"customers": []}}, 0),
}


@pytest.mark.parametrize("case", CASES)
def test_the_optimum(case: str) -> None:
    changes, cost = CASES[case]
    result = solved(line(**changes), clones=2)
    assert result.is_complete
    assert (result.cost, result.bound.lower_bound) == pytest.approx((cost, cost), abs=1e-4)


@pytest.mark.parametrize(("recharge_min", "cost"), [(25, 300), (26, 306)])
def test_a_pack_comes_back_after_recharging(recharge_min: float, cost: float) -> None:
    stock = {"batteries": 1, "recharge_min": recharge_min}
    data = line(van=APART | {"shift": [0, 135]}, P={"price_per_kwh": 9}, S=stock)
    assert solved(data).cost == pytest.approx(cost)


def test_customers_in_one_spot_form_no_subtour() -> None:
    spot = [{"id": name, "x": 30, "y": 0} for name in "ABC"]
    assert solved(line(top={"customers": spot})).cost == pytest.approx(60)


def test_each_type_keeps_its_depot_and_count() -> None:
    data = line(van=APART)
    data["depots"].append({"id": "E", "x": 70, "y": 0})
    data["vehicle_types"].append(
        data["vehicle_types"][0] | {"id": "near", "depot": "E", "count": 1}
    )
    result = solved(data)
    assert result.cost == pytest.approx(124 + 20)
    assert {(r.vehicle_type, r.stops[-1].id) for r in result.plan.routes} == {
        ("van", "D"),
        ("near", "E"),
    }


def test_a_vehicle_may_drive_through_a_busy_charger() -> None:
    """The only roads lead through P, whose plug the van needs from minute 10 to 14."""
    no = None
    km = [[0, no, no, 10], [10, 0, no, no], [10, no, 0, no], [no, 10, 10, 0]]
    van = {"battery_kwh": 20, "consumption_kwh_per_km": 0.2, "count": 1, "load_capacity": 1}
    data = {
        "travel": {"metric": "matrix", "ids": list("DABP"), "distance_km": km, "duration_min": km},
        "depots": [{"id": "D"}],
        "customers": [{"id": name, "demand": 1} for name in "AB"],
        "stations": [{"id": "P", "kind": "charge", "power_kw": 60, "capacity": 1}],
        "vehicle_types": [
            van | {"id": "van", "initial_kwh": 2, "shift": [0, 34]},
            van | {"id": "car", "shift": [2, 32]},
        ],
    }
    result = solved(data)
    assert (result.is_complete, result.cost) == (True, pytest.approx(60))


def test_a_route_chains_stations() -> None:
    chargers = [
        {"id": f"P{x}", "kind": "charge", "x": x, "y": 0, "power_kw": 60} for x in (90, 180)
    ]
    result = solved(line(top={"stations": chargers, "customers": [{"id": "A", "x": 220, "y": 0}]}))
    assert [s.id for s in result.plan.routes[0].stops][1:-1] == ["P90", "P180", "A", "P180", "P90"]


def test_nobody_waits_without_need() -> None:
    (route,) = solved(line(van={"shift": [20, 900]})).plan.routes
    assert (route.stops[0].start_min, route.stops[-1].start_min) == pytest.approx((20, 164))


def test_an_unservable_customer_has_a_reason_and_the_rest_is_planned() -> None:
    result = solved(line(B={"x": 500}))
    assert (result.missing, result.cost) == (("B",), pytest.approx(124))
    assert "kWh" in result.plan.unserved[0].reason
    assert (result.bound.lower_bound, result.bound.condition) == (math.inf, None)


def test_serving_more_ranks_above_costing_less() -> None:
    data = line(van={"count": 1, "load_capacity": 7})
    data["customers"].append({"id": "near", "x": 1, "y": 0, "demand": 7})
    result = solved(data)
    assert (result.missing, result.cost) == (("near",), pytest.approx(124))
    assert "as well as the others" in result.plan.unserved[0].reason
    assert result.bound.lower_bound == math.inf


def test_a_bound_says_when_it_depends_on_the_clones() -> None:
    few = solved(line(van=APART), clones=1)
    assert few.bound.lower_bound == pytest.approx(274)
    assert "holds only for plans with at most 1 stop at each station" in few.summary()
    assert solved(line(P=CLOSED, S={"batteries": 2}), clones=2).bound.condition is None
    assert solved(line(van={"battery_kwh": 90})).bound.condition is None


def test_too_low_an_estimate_of_the_clones_costs_no_customer() -> None:
    """Their windows keep the customers apart, which the estimate does not foresee."""
    same_time = {"x": 60, "y": 0, "service_min": 10, "window": [64, 64]}
    customers = [same_time | {"id": f"C{index}"} for index in range(4)]
    instance = ev.Instance.from_dict(line(S=CLOSED, top={"customers": customers}))
    assert solved(instance).cost == pytest.approx(4 * 124)
    assert len(solved(instance, clones=3).missing) == 1
