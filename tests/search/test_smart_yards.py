"""Yards whose charges pause: all are served where a plan is known, and at an LP's cost."""

import csv
from pathlib import Path

import numpy as np
import pytest

import evrp_heri as ev
from tests.support.cases import Json
from tests.support.line import line
from tests.support.planted_yards import LEAST_SHARE, RULES, planted_yard
from tests.support.yard_program import fixed_yard, least_cost

pytestmark = pytest.mark.filterwarnings("ignore::evrp_heri.InputWarning")

ROOT = Path(__file__).parents[2]


def solved(data: Json, iterations: int = 1000) -> ev.Result:
    return ev.solve(ev.Instance.from_dict(data), max_iterations=iterations, threads=1)


def by_minute(steps: float | list[list[float]], minutes: np.ndarray) -> np.ndarray:
    starts, values = np.array(steps if isinstance(steps, list) else [[0, steps]]).T
    return values[np.searchsorted(starts, minutes, side="right") - 1]


def test_a_planted_plan_is_legal_and_takes_most_of_the_night() -> None:
    drawn, shares = set(), []
    for seed in range(60):
        yard = planted_yard(seed)
        verdict = ev.check(ev.Instance.from_dict(yard.instance), ev.Plan.from_dict(yard.plan))
        assert (verdict.violations, verdict.missing) == ((), ()), seed
        site = yard.instance["stations"][0]
        night = np.arange(1080, max(route.stops[0].start_min for route in verdict.plan.routes))
        spare = by_minute(site["site_kw"], night) - by_minute(site.get("site_load_kw", 0), night)
        shares.append(
            verdict.plan.energy_kwh / site.get("efficiency", 1) / (spare.clip(0).sum() / 60)
        )
        drawn |= yard.rules
    assert drawn == set(RULES)
    assert LEAST_SHARE <= min(shares) < 0.8
    assert 0.999 < max(shares) < 1 + 1e-9


@pytest.mark.parametrize("seed", range(30))
def test_a_planted_yard_is_served_whole(seed: int) -> None:
    assert solved(planted_yard(seed, most_vans=10).instance).is_complete


@pytest.mark.parametrize("name", ["cheap-hours-block", "throttle-blocks"])
def test_one_vans_charge_does_not_block_the_next(name: str) -> None:
    instance = ev.read(ROOT / "tests/cases/plans" / f"{name}.json")
    known = ev.check(instance, ROOT / "tests/cases/plans" / f"{name}.witness.json")
    result = ev.solve(instance, max_iterations=1000, threads=1)
    assert (known.is_legal, known.is_complete, result.is_complete) == (True, True, True)
    assert result.cost <= known.cost + 1e-4


@pytest.mark.parametrize("seed", range(20))
def test_a_night_costs_what_the_linear_program_finds(seed: int) -> None:
    result = solved(data := fixed_yard(seed), 200)
    assert result.is_complete
    assert result.cost == pytest.approx(least_cost(data), rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_three_nights_cost_no_more_than_if_each_charged_for_its_own_day(seed: int) -> None:
    result = solved(data := fixed_yard(seed, days=3), 200)
    assert result.is_complete
    assert least_cost(data) - 1e-3 <= result.cost <= least_cost(data, may_charge_ahead=False) + 0.02


@pytest.mark.parametrize("name", ["yard-6-1", "yard-12-2", "yard-25-3"])
def test_a_kept_yard_reaches_its_optimum(name: str) -> None:
    folder = ROOT / "instances" / "smart-yards"
    optima = dict(csv.reader((folder / "reference.csv").read_text().splitlines()))
    result = ev.solve(folder / f"{name}.json", max_iterations=200, threads=1)
    assert result.is_complete
    assert result.cost == pytest.approx(float(optima[name]), rel=1e-3)


def at_three_prices(data: Json, cheap_min: float) -> list[Json]:
    """A flat price, one cheap hour among very dear ones, and a very dear peak."""
    site, *others = data["stations"]
    tariff = [[0, 40], [cheap_min, -0.1], [cheap_min + 60, 40]]
    return [
        data | {"stations": [site | {"price_per_kwh": price, "peak_cost_per_kw": peak}, *others]}
        for price, peak in ((0.2, 0), (tariff, 0), (0.2, 1e4))
    ]


@pytest.mark.parametrize("seed", range(8))
def test_no_price_costs_a_planted_yard_a_customer(seed: int) -> None:
    for data in at_three_prices(planted_yard(seed, most_vans=4).instance, 1500):
        assert solved(data, 5000).is_complete


@pytest.mark.parametrize("seed", range(8))
def test_no_price_changes_how_many_a_yard_that_is_too_small_serves(seed: int) -> None:
    data = fixed_yard(seed)
    data["stations"][0] |= {"site_kw": 1.2 * len(data["customers"]), "site_load_kw": 0}
    (missing,) = {len(solved(priced, 300).missing) for priced in at_three_prices(data, 240)}
    assert 0 < missing < len(data["customers"])


@pytest.mark.parametrize("site_kw", [20, 30, 45])
@pytest.mark.parametrize("longest", [150, 190, 230])
def test_a_break_on_the_way_out_bounds_the_wait_at_a_later_plug(site_kw: int, longest: int) -> None:
    # It ties the departure to the morning, so a late turn at R would make the route too long.
    day = line(
        dict.fromkeys("ABCE", 30),
        {"Y": 0, "R": 30},
        **{name: {"demand": 1} for name in "ABCE"},
        D={"charger": "Y"},
        Y={"site_kw": site_kw},
        R={"capacity": 1, "power_kw": 20},
        battery_kwh=35,
        initial_kwh=20,
        load_capacity=1,
        max_duration_min=longest,
        breaks=[{"duration_min": 5, "window": [0, 100]}],
    )
    for seed in range(3):
        assert ev.solve(day, max_iterations=30, threads=1, seed=seed).is_complete
