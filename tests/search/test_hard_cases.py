"""Inputs on which a search easily drops customers or misses a tiny optimum."""

import csv
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

import evrp_heri as ev
from tests.support.sparse_roads import planted

CASES = Path(__file__).parents[1] / "cases" / "plans"
with (CASES / "reference.csv").open(encoding="utf-8", newline="") as file:
    BEST = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", BEST)
def test_it_finds_the_best_known_plan(name: str, seed: int) -> None:
    result = ev.solve(CASES / f"{name}.json", max_iterations=3000, seed=seed, threads=1)
    assert result.is_complete
    assert result.cost <= BEST[name] + 1e-3


@pytest.mark.parametrize("name", ["wrong-van", "needless-skip", "break-before-release"])
def test_it_matches_a_witness_under_tight_rules(name: str) -> None:
    instance = ev.read(CASES / f"{name}.json")
    result = ev.solve(instance, max_iterations=6000, threads=1)
    assert result.is_complete
    assert (
        result.cost <= ev.check(instance, ev.read_plan(CASES / f"{name}.witness.json")).cost + 1e-3
    )


@pytest.mark.parametrize("no_road", [None, 100_000])
@pytest.mark.parametrize(
    "shape",
    [
        {"customers": 13},
        {"customers": 300},
        {"customers": 25, "extra_roads": 1},
        {"customers": 30, "routes": 3, "extra_roads": 1},
        {"customers": 40, "routes": 4, "extra_roads": 2, "windows": True},
        {"customers": 60, "routes": 2, "extra_roads": 5},
    ],
    ids=str,
)
def test_it_finds_a_hidden_plan_on_sparse_one_way_roads(
    shape: dict[str, Any], no_road: float | None
) -> None:
    data, hidden_cost = planted(1, no_road=no_road, **shape)
    result = ev.solve(ev.Instance.from_dict(data), max_iterations=4000, threads=1)
    assert result.is_complete
    assert result.cost <= hidden_cost + 1e-6


def test_a_reason_does_not_claim_more_than_was_tried() -> None:
    data, _ = planted(0, 4)
    data["vehicle_types"][0]["shift"] = [0, 1]
    result = ev.solve(ev.Instance.from_dict(data), max_iterations=100, threads=1)
    assert len(result.plan.unserved) == 4
    for unserved in result.plan.unserved:
        assert "on a route of its own" in unserved.reason
        assert unserved.reason.endswith("though one may exist")


def test_a_fleet_listed_van_by_van_is_planned_as_by_model() -> None:
    by_model = ev.generate("city", 60, seed=2)
    vans = [
        replace(model, id=f"{model.id}#{number}", count=1)
        for model in by_model.vehicle_types
        for number in range(model.count)
    ]
    costs = [
        ev.solve(instance, max_iterations=10_000, threads=1).cost
        for instance in (by_model, replace(by_model, vehicle_types=vans))
    ]
    assert costs[1] == pytest.approx(costs[0], rel=0.02)
