"""Energy may be paid for, but nobody drives for that alone."""

from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest

import evrp_heri as ev
from tests.support.cases import line_instance
from tests.support.methods import PAPER_METHODS
from tests.support.rule_mixes import grid_day

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

CASE = Path(__file__).parents[1] / "cases" / "plans" / "negative-price.json"


def km(result: ev.Result) -> float:
    return sum(route.distance_km for route in result.plan.routes)


def test_a_van_takes_all_that_is_paid_for() -> None:
    for result in (ev.solve(CASE, max_iterations=20), ev.plan_charging(CASE, [["A"]])):
        assert result.plan.routes[0].stops[0].charge_end_min == pytest.approx(300)
        assert result.cost == pytest.approx(100 - 22 * 0.04)


@pytest.mark.parametrize("seed", range(40))
def test_a_night_in_the_yard_costs_the_least_of_all_its_minutes(seed: int) -> None:
    random, day = Random(seed), ev.read(CASE)
    prices = [round(random.uniform(-0.15, 0.3), 2) for _ in range(16)]
    tariff = [(30 * step, price) for step, price in enumerate(prices)]
    initial = random.choice([5, 20, 40])
    day = replace(
        day,
        stations=[replace(day.stations[0], power_kw=12, price_per_kwh=tariff, window=(0, 480))],
        vehicle_types=[replace(day.vehicle_types[0], initial_kwh=initial, shift=(480, 580))],
    )
    # A minute gives 0.2 kWh, and the charge may pause, so it takes the cheapest whole minutes.
    paid = np.concatenate([[0], np.cumsum(np.sort(np.repeat(prices, 30)) * 0.2)])
    least = paid[5 * max(25 - initial, 0) : 5 * (60 - initial) + 1].min()
    assert ev.plan_charging(day, [["A"]]).cost == pytest.approx(100 + least, abs=1e-4)


def test_a_stop_on_the_way_fills_up_while_it_pays() -> None:
    result = ev.solve(line_instance(P={"price_per_kwh": -1}), max_iterations=50)
    assert km(result) == pytest.approx(120)
    # It has used 10 kWh on the way out, and 4 more on coming back to the charger.
    assert result.plan.costs.charging == pytest.approx(-14)


@pytest.mark.parametrize("cost_per_km", [0, 0.01])
def test_no_detour_and_no_route_is_added_to_be_paid(cost_per_km: float) -> None:
    depot = {"id": "D", "x": 0, "y": 0, "charger": "P"}
    day = line_instance(
        top={"depots": [depot]},
        van={"battery_kwh": 60, "initial_kwh": 30, "cost_per_km": cost_per_km, "cost_per_hour": 1},
        P={"y": 10, "price_per_kwh": -100},
    )
    result = ev.solve(day, max_iterations=200)
    assert (len(result.plan.routes), km(result)) == (1, pytest.approx(120))
    assert result.plan.costs.charging == pytest.approx(-3000)


def test_any_day_drives_as_if_the_price_were_0_and_costs_no_more() -> None:
    gains = 0
    for seed in range(60):
        days = []
        for low in (0, -0.5):
            day = grid_day(seed)
            for station in day["stations"]:
                if station["kind"] == "charge":
                    station["price_per_kwh"] = [[0, 0.3], [60, low], [300, 0.2]]
            days.append(ev.Instance.from_dict(day))
        free, paid = (ev.solve(day, max_iterations=100, threads=1) for day in days)
        unchanged = ev.check(days[1], replace(free.plan, cost=None)).cost
        assert km(paid) <= km(free) + 1e-6, seed
        assert paid.cost <= unchanged + 1e-6, seed
        gains += paid.cost < unchanged - 1e-6
    assert gains >= 5


@pytest.mark.parametrize("method", ["mip", *PAPER_METHODS])
def test_the_other_methods_refuse_it_by_name(method: str) -> None:
    with pytest.raises(ev.InputError, match=r'a negative `price_per_kwh` \(station "P"'):
        ev.solve(line_instance(P={"price_per_kwh": -1}), method=method)


def test_the_bound_refuses_it_by_name() -> None:
    with pytest.raises(ev.InputError, match="a negative `price_per_kwh`"):
        ev.bound(line_instance(P={"price_per_kwh": [[0, 1], [60, -1]]}))


def test_the_report_shows_it(tmp_path: Path) -> None:
    ev.solve(CASE, max_iterations=20).write_report(tmp_path / "plan.html")
    assert "-0.88" in (tmp_path / "plan.html").read_text(encoding="utf-8")
