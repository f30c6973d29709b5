"""Days with few plugs and packs, and windows that are cut into slots."""

from dataclasses import replace
from pathlib import Path

import pytest

import evrp_heri as ev

CASES = Path(__file__).parents[1] / "cases" / "search"


def witness_cost(name: str) -> float:
    return ev.check(
        ev.read(CASES / f"{name}.json"), ev.read_plan(CASES / f"{name}.witness.json")
    ).cost


@pytest.mark.parametrize("seed", range(3))
def test_thirty_vans_share_one_plug(seed: int) -> None:
    result = ev.solve(CASES / "one-plug-30-vans.json", max_iterations=3000, seed=seed, threads=1)
    assert result.is_complete
    assert result.cost < witness_cost("one-plug-30-vans")


def test_slots_cost_no_more_than_the_windows_that_they_are_cut_from() -> None:
    result = ev.solve(CASES / "slots.json", max_iterations=30_000, threads=1)
    assert result.is_complete
    assert result.cost <= witness_cost("slots")


@pytest.mark.parametrize(("km", "start_min"), [(25, 25), (31, 32), (33, 33), (63, 64)])
def test_no_service_starts_between_windows_that_nearly_touch(km: float, start_min: float) -> None:
    instance = ev.Instance.from_dict(
        {
            "travel": {"metric": "euclidean", "speed_kmh": 60},
            "depots": [{"id": "depot", "x": 0, "y": 0}],
            "customers": [{"id": "c", "x": km, "y": 0, "windows": [[0, 30], [32, 62], [64, 94]]}],
            "stations": [],
            "vehicle_types": [{"id": "van", "battery_kwh": 1, "consumption_kwh_per_km": 0}],
        }
    )
    (route,) = ev.solve(instance, max_iterations=10).plan.routes
    assert route.stops[1].start_min == pytest.approx(start_min)


def test_a_generated_scarce_day_needs_its_stations() -> None:
    day = ev.generate("scarce", 60, seed=1)
    assert day == ev.generate("scarce", 60, seed=1)
    assert {station.kind for station in day.stations} == {"charge", "swap"}
    closed = replace(day, stations=[])
    assert ev.solve(day, max_iterations=500, threads=1).is_complete
    assert not ev.solve(closed, max_iterations=500, threads=1).is_complete
