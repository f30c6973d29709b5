"""More stations never make a plan worse, however little use they are."""

from functools import cache
from pathlib import Path

import pytest

import evrp_heri as ev
from tests.support.decoys import DECOYS, needy_day, with_decoys

CASES = Path(__file__).parents[1] / "cases" / "many-stations"
NAMES = sorted(path.name.split(".")[0] for path in CASES.glob("*.witness.json"))


def sequences(plan: ev.Plan, instance: ev.Instance) -> list[list[str]]:
    customers = {customer.id for customer in instance.customers}
    return [[stop.id for stop in route.stops if stop.id in customers] for route in plan.routes]


@pytest.mark.parametrize("name", NAMES)
def test_a_usable_station_is_found_behind_the_others(name: str) -> None:
    instance = ev.read(CASES / f"{name}.json")
    witness = ev.check(instance, CASES / f"{name}.witness.json")
    result = ev.solve(instance, max_iterations=1000, threads=1)
    assert result.is_complete
    assert result.cost <= 1.005 * witness.cost
    charged = ev.plan_charging(instance, sequences(witness.plan, instance), max_iterations=300)
    assert charged.cost <= 1.005 * witness.cost


@cache
def without_decoys(seed: int) -> ev.Result:
    return ev.solve(ev.Instance.from_dict(needy_day(seed)), max_iterations=1000, threads=1)


@pytest.mark.parametrize("kind", [*DECOYS, "any"])
@pytest.mark.parametrize("seed", range(6))
def test_added_stations_lose_no_customer_and_cost_no_more(seed: int, kind: str) -> None:
    before = without_decoys(seed)
    assert before.is_complete
    for count in (12, 40, 200):
        instance = ev.Instance.from_dict(with_decoys(needy_day(seed), kind, count, seed))
        after = ev.solve(instance, max_iterations=1000, threads=1)
        assert after.is_complete, count
        assert after.cost <= 1.02 * before.cost, count
        routes = sequences(before.plan, instance)
        assert ev.plan_charging(instance, routes, max_iterations=50).cost <= 1.02 * before.cost


def test_every_station_has_its_chance_before_a_route_is_undrivable() -> None:
    """The near ones are free when the van could first be there, but not once it has charged."""
    quick = {"kind": "charge", "power_kw": 60, "y": 0}
    near = [
        {"id": f"s{n}", "x": 100 + n / 20, **quick, "window": [0, 125]} | {"price_per_kwh": 0}
        for n in range(100)
    ]
    day = needy_day(0) | {
        "customers": [{"id": "A", "x": 60, "y": 0}, {"id": "B", "x": 130, "y": 0}],
        "stations": [
            {"id": "slow", "x": 40, **quick, "power_kw": 3},
            *near,
            {"id": "far", "x": 100, **quick, "y": 25, "price_per_kwh": 0.1},
        ],
        "vehicle_types": [
            {"id": "van", "battery_kwh": 20, "consumption_kwh_per_km": 0.2, "returns": False}
            | {"initial_kwh": 9, "end_kwh": 10}
        ],
    }
    (route,) = ev.plan_charging(ev.Instance.from_dict(day), [["A", "B"]]).plan.routes
    assert [stop.id for stop in route.stops] == ["D", "slow", "A", "far", "B"]
