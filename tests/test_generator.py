"""Generated instances are repeatable, servable, and hard in the way that their kind promises."""

import math
from pathlib import Path
from typing import Any

import pytest
from click.testing import CliRunner

import evrp_heri
from evrp_heri import InputError, generate
from evrp_heri.cli import main

INSTANCES = Path(__file__).parents[1] / "instances"


@pytest.mark.parametrize(
    ("kind", "customers"), [("central", 15), ("central", 50), ("congested", 25), ("region", 150)]
)
def test_the_command_writes_the_files_in_the_repository(
    tmp_path: Path, kind: str, customers: int
) -> None:
    name = f"{kind}-{customers}.json"
    arguments = ["generate", kind, "--customers", str(customers), "--out", str(tmp_path / name)]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    assert evrp_heri.read(tmp_path / name) == evrp_heri.read(INSTANCES / name)


@pytest.mark.parametrize("kind", ["central", "congested", "region"])
@pytest.mark.parametrize("customers", [0, 1, 15, 120])
def test_every_customer_is_served(kind: Any, customers: int) -> None:
    for seed in range(3):
        instance = generate(kind, customers, seed=seed)
        assert len(instance.customers) == customers
        assert evrp_heri.solve(instance, method="haco", max_iterations=1).is_complete


def test_the_seed_moves_the_customers() -> None:
    assert generate("region", 5, seed=1).customers != generate("region", 5, seed=2).customers


def test_the_plugs_of_a_congested_instance_cost_money() -> None:
    limited = [generate("congested", 25, seed=seed) for seed in range(4)]
    unlimited = [instance.with_overrides(plugs=math.inf) for instance in limited]
    costs = [sum(evrp_heri.solve(i, method="haco").cost for i in s) for s in (limited, unlimited)]
    assert costs[0] > 1.01 * costs[1]


def test_most_routes_of_a_region_are_beyond_one_battery_and_some_queue() -> None:
    routes = evrp_heri.solve(generate("region", 300), method="haco", max_iterations=2).plan.routes
    assert sum(route.distance_km > 100 for route in routes) > len(routes) / 2
    assert any(stop.wait_min for route in routes for stop in route.stops)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"kind": "regoin"}, "kind"),
        ({"customers": -1}, "customers"),
        ({"customers": 10**9}, "customers"),
        ({"stations": 0}, "stations"),
        ({"kind": "central", "stations": 4}, '"region" only'),
        ({"seed": "one"}, "seed"),
    ],
)
def test_a_bad_argument_is_named(change: dict[str, Any], message: str) -> None:
    arguments: dict[str, Any] = {"kind": "region", "customers": 5} | change
    with pytest.raises(InputError, match=message):
        generate(**arguments)
